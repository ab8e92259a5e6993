"""The shaping flags and --strict, through the commands."""

from dataclasses import replace

import numpy as np
import pytest

import synth
import synth.fitting
from synth.data.shaping import shape
from synth.errors import warn
from synth.model import Caution
from synth.reading import touchstone_text

from support import ngspice
from support.networks import in_series, lossy_line, one_port, pair_of

F = np.linspace(1e7, 1e9, 100)
ODD = lossy_line(F, 2e-10, 45, 0.02)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = {"pair.s4p": pair_of(ODD, lossy_line(F, 2.2e-10, 60, 0.02)), "fixture.s2p": in_series(F, 7.0)}
    for name, data in (made | {"part.s1p": one_port(F, 10 + 2j * np.pi * F * 1e-8)}).items():
        (tmp_path / name).write_text(touchstone_text(data))


def test_check_names_the_option_and_the_netlist_is_the_differential_mode(cli, tmp_path):
    option = cli("check", "pair.s4p", "--json").json["pair"]
    assert f"--differential {option} " in " ".join(cli("check", "pair.s4p").out.split())
    run = cli("fit", "pair.s4p", "--differential", option, "--band", ":500MHz", "-o", "dut.cir")
    text = (tmp_path / "dut.cir").read_text()
    assert ngspice.s_parameters(text, [100, 100], F[:50:10]) == pytest.approx(ODD.s[:50:10], abs=3e-3)
    for words in ("50 of the 100 samples", "1 = differential 1,3; 2 = differential 2,4"):
        assert (run.out.count(words), text.count(words), run.err.count(words)) == (1, 1, 0)


def test_every_command_shapes_as_python_does(cli):
    flags = "--band", "0.1GHz:0.3GHz", "--terminate", "4=part.s1p", "--terminate", "1=2pF", "--ports", "3,2"
    expected = shape("pair.s4p", band=(1e8, 3e8), terminate={4: "part.s1p", 1: "2pF"}, ports=[3, 2])
    runs = [
        cli(*start, "pair.s4p", *flags, "--json").json
        for start in (["convert", "-o", "out.s2p"], ["check"], ["fit"])
    ]
    assert np.array_equal(synth.read("out.s2p").s, expected.s)
    assert all(
        run["shaping"] == runs[0]["shaping"] and run["port_names"] == ["port 3", "port 2"] for run in runs
    )
    assert runs[0]["shaping"][1:3] == ["port 4 ends in part.s1p", "port 1 ends in 2 pF"]


def test_mixed_modes_are_written_with_their_references(cli):
    assert cli("convert", "pair.s4p", "--mixed-mode", "1,3:2,4", "-o", "modes.s4p").status == 0
    assert synth.read("modes.s4p").z0[0].tolist() == [100, 100, 25, 25]
    assert cli("check", "pair.s4p", "--mixed-mode", "1,3:2,4", "--json").json["pair"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["convert", "fixture.s2p", "--terminate", "2=part.s1p", "-o", "part.s1p"], "replace an input"),
        (["fit", "part.s1p", "--left", "fixture.s2p", "-o", "link.cir"], "replace an input"),
        (["fit", "part.s1p", "pair.s4p", "--left", "missing.s2p", "-o", "out"], "missing.s2p: "),
        (["fit", "pair.s4p", "--ports", "7", "-o", "a.cir"], "pair.s4p: --ports names port 7"),
        (["fit", "part.s1p", "--bit-rate", "1Gb/s", "-o", "a.cir"], "needs a path"),
        (["fit", "pair.s4p", "--bit-rate", "10Gb/s", "-o", "a.cir"], "up to 5 GHz"),
        (["check", "model.json", "--ports", "1"], "--ports is for data"),
    ],
)
def test_one_message_and_nothing_lost(cli, tmp_path, arguments, cause):
    (tmp_path / "link.cir").symlink_to("fixture.s2p")
    synth.Model(poles=[-1.0], residues=[[[0.5]]]).save("model.json")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = cli(*arguments)
    assert (run.status, run.out, len(run.err.splitlines())) == (2, "", 1)
    assert cause in run.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_batch_leaves_its_fixture_out_and_starts_again_when_that_changes(cli, tmp_path):
    def fitted():
        (row,) = cli("fit", ".", "--left", "fixture.s2p", "--model", "out", "--json").json["files"]
        return row["status"], round(synth.load_model("out/part.json").z([1e8]).real.item(), 1)

    (tmp_path / "pair.s4p").unlink()
    assert [fitted(), fitted()] == [("done", 3), ("skipped", 3)]
    (tmp_path / "fixture.s2p").write_text(touchstone_text(in_series(F, 6.0)))
    assert fitted() == ("done", 4)


@pytest.mark.parametrize("cautions", [(), (Caution("DC", "it rests on a guess"),)])
def test_strict_makes_a_caution_status_1_and_it_is_shown_once(cli, monkeypatch, tmp_path, cautions):
    def fit(*arguments, real=synth.fitting.fit, **options):
        model = real(*arguments, **options)
        for caution in cautions:
            warn(caution.text)
        return replace(model, origin=replace(model.origin, cautions=cautions))

    monkeypatch.setattr(synth.fitting, "fit", fit)
    assert cli("fit", "part.s1p").status == 0
    run = cli("fit", "part.s1p", "--strict", "--json", "-o", "a.cir")
    assert run.json["cautions"] == [{"topic": "DC", "text": "it rests on a guess"}] * len(cautions)
    assert run.status == run.err.count("a guess") == len(cautions)
    assert (tmp_path / "a.cir").exists()
    assert "a guess" not in cli("fit", "part.s1p").err


def test_a_bit_rate_adds_the_eye_and_a_pair_leads_its_report(cli, tmp_path):
    run = cli("fit", "pair.s4p", "--bit-rate", "500Mb/s", "--report", "r.html", "--json")
    found, page = run.json["eye"], (tmp_path / "r.html").read_text()
    assert (found["path"], found["bit_rate"], found["beyond_band"]) == ("Sdd21", 5e8, True)
    assert (found["height"], found["width"]) == pytest.approx(
        (found["data_height"], found["data_width"]), 0.01
    )
    assert 0.95 < found["height"] < abs(ODD.s[0, 1, 0])
    titles = ["Differential mode", "Mode conversion", "TDR", "one bit at 500 Mb/s", "Eye of Sdd21", "Smith"]
    assert sorted(titles, key=page.index) == titles
    assert not cli("fit", "pair.s4p", "--bit-rate", "200Mb/s", "--json").json["eye"]["beyond_band"]
    assert len(page) < 600_000


def test_a_batch_lists_the_eye_of_each_file(cli):
    flags = ["--bit-rate", "200Mb/s", "--jobs", "1", "-o", "out"]
    for _ in ("done", "skipped"):
        header, _, resistor, _ = cli("fit", "pair.s4p", "fixture.s2p", *flags).out.splitlines()
        assert "eye height  eye width" in header
        height, *width = resistor.split()[6:9]
        assert float(height) == pytest.approx(100 / 107, abs=2e-3) and width == ["5", "ns"]


def test_the_check_of_a_saved_model_says_which_port_is_which(cli):
    cli("fit", "pair.s4p", "--ports", "4,3", "--model", "m.json")
    assert "1 = port 4; 2 = port 3" in cli("check", "m.json").out


def test_extract_points_from_a_long_pair_to_its_line(cli, tmp_path):
    long = pair_of(lossy_line(F, 2e-9, 45, 0.02), lossy_line(F, 2.05e-9, 55, 0.02))
    (tmp_path / "long.s4p").write_text(touchstone_text(long))
    assert "--differential 1,3:2,4 gives the line" in cli("extract", "long.s4p").err
    run = cli("extract", "long.s4p", "--differential", "1,3:2,4", "--json")
    assert run.json["figures"]["z0"] == pytest.approx(90, rel=0.03)
    assert "looks like" not in run.err + cli("extract", "pair.s4p").err
