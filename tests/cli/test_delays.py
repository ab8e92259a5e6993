"""A long cable through `fit` and the commands that take its model."""

import json

import numpy as np
import pytest

import synth
from synth.reading import touchstone_text

from support import ngspice
from support.networks import lossy_line

F = np.arange(1, 1001) * 1e7


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, f, delay in (("long.s2p", F, 30e-9), ("short.s2p", F[9::10], 1e-9)):
        (tmp_path / name).write_text(touchstone_text(lossy_line(f, delay, 47, 0.5, 3e-4)))


def test_a_long_cable_gets_delays_unasked(cli, tmp_path):
    run = cli("fit", "long.s2p", "-o", "dut.cir", "--model", "m.json", "--bit-rate", "5Gb/s", "--json")
    assert run.status == 0 and run.json["order"] < 50 and run.json["rms"] < 1e-3
    assert run.json["delays"][0] == pytest.approx(30e-9, abs=1e-9)
    assert run.json["passive"] and run.json["proved"]
    assert run.json["eye"]["height"] == pytest.approx(run.json["eye"]["data_height"], rel=0.03)
    assert json.loads((tmp_path / "m.json").read_text())["version"] == 2
    checked = cli("check", "m.json", "--json").json
    assert checked["passive"] and checked["proved"] and checked["delays"] == run.json["delays"]
    simulated = ngspice.s_parameters((tmp_path / "dut.cir").read_text(), [50, 50], F[::200])
    assert simulated == pytest.approx(synth.load_model("m.json").s(F[::200]), abs=1e-6)


def test_check_sees_the_gain_of_a_delayed_term(cli, tmp_path):
    cli("fit", "long.s2p", "--model", "m.json")
    saved = json.loads((tmp_path / "m.json").read_text())
    saved["delayed"][0]["residues"] = (1.1 * np.array(saved["delayed"][0]["residues"])).tolist()
    (tmp_path / "m.json").write_text(json.dumps(saved))
    run = cli("check", "m.json", "--json")
    assert run.status == 1 and run.json["worst"] == pytest.approx(1.1, abs=0.02) and run.json["bands"]


def test_the_flags_decide_it_outright(cli, tmp_path):
    assert cli("fit", "short.s2p", "--model", "m.json", "--json").json["delays"] == []
    assert json.loads((tmp_path / "m.json").read_text())["version"] == 1
    assert cli("fit", "short.s2p", "--delays", "--json").json["delays"]
    for option in ("--no-delays", "--topology=rlcg"):
        run = cli("fit", "long.s2p", option, "--max-order", 4, "--json")
        assert run.status == 1 and run.json["delays"] == []


@pytest.mark.parametrize("option", ["--topology=rlcg", "--order=20", "--parameter=y"])
def test_options_that_cannot_have_delays_are_refused(cli, option):
    run = cli("fit", "long.s2p", "--delays", option)
    assert run.status == 2 and f"--delays does not go with {option.split('=')[0]}" in run.err
