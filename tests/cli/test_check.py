import json

import numpy as np
import pytest

import synth

from support import ROOT

A = 2 * np.pi * 10e9


def saved(tmp_path, d):
    synth.Model(poles=[-A], residues=[[[-0.55 * A]]], d=d).save(tmp_path / "m.json")
    return tmp_path / "m.json"


def test_passive_data(cli):
    run = cli("check", ROOT / "measurements/pifa_table2.s1p")
    assert (run.status, run.err) == (0, "")
    assert all(topic in run.out for topic in ("passivity", "causality", "noise", "sampling"))
    assert "NOT" not in run.out


def test_data_with_gain(cli, tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S MA\n1 .9 0\n2 1.01 -5\n3 1.02 -10\n4 .9 -15\n")
    run = cli("check", tmp_path / "a.s1p", "--json")
    assert (run.status, run.json["passive"], run.json["bands"]) == (1, False, [[2e9, 3e9]])
    assert run.json["worst"] == pytest.approx(1.02)
    assert "from 2 GHz to 3 GHz" in cli("check", tmp_path / "a.s1p").out


def test_a_model_with_gain_up_to_infinity(cli, tmp_path):
    run = cli("check", saved(tmp_path, 1.05), "--json")
    assert (run.status, run.json["passive"]) == (1, False)
    assert run.json["worst"] == pytest.approx(1.05)
    assert run.json["bands"] == [[pytest.approx(27.05e9, rel=1e-3), None]]
    assert "27.05 GHz to infinity" in cli("check", tmp_path / "m.json").out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_passive_model_saved_again_by_an_editor(cli, tmp_path, encoding):
    fields = json.loads(saved(tmp_path, 0.9).read_text())
    (tmp_path / "m.txt").write_text(json.dumps(fields, indent="\t", sort_keys=True), encoding, newline="\r\n")
    run = cli("check", tmp_path / "m.txt", "--json")
    assert (run.status, run.json["passive"], run.json["bands"]) == (0, True, [])
    assert run.json["worst"] == pytest.approx(0.9)


def test_a_model_from_a_newer_format(cli, tmp_path):
    path = saved(tmp_path, 0.9)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    run = cli("check", path)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "m.json" in run.err and "version 99" in run.err


def test_options_for_data_are_refused_for_a_model(cli, tmp_path):
    run = cli("check", saved(tmp_path, 0.9), "--conjugate")
    assert run.status == 2 and "--conjugate is for data" in run.err


def test_a_nanovna_file_gets_the_offer(cli, tmp_path):
    (tmp_path / "a.s2p").write_text("# Hz S RI R 50\n1e6 .1 0 .8 0 0 0 0 0\n2e6 .1 0 .7 0 0 0 0 0\n")
    assert "--assume-symmetry" in cli("check", tmp_path / "a.s2p").out
    run = cli("check", tmp_path / "a.s2p", "--assume-symmetry", "--json")
    assert (run.err, run.json["worst"]) == ("", pytest.approx(0.9))


def test_a_broken_file(cli, tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S MA\n1 .9 0\n2 \x1b[2J 0\n")
    run = cli("check", tmp_path / "a.s1p", "--json")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "a.s1p, line 3" in run.err and "\x1b" not in run.err


def test_a_model_past_the_limit_on_order(cli, tmp_path):
    synth.Model(poles=-np.arange(1, 2002), residues=np.ones((2001, 1, 1))).save(tmp_path / "m.json")
    run = cli("check", tmp_path / "m.json")
    assert run.status == 2 and "limit of 2000" in run.err
