"""`synth verify` on our netlists and on ones written by hand, against closed forms."""

import numpy as np
import pytest
import skrf

import synth

from support import ROOT, program
from support.circuits import delayed_model, random_model

F = np.linspace(1e8, 2e9, 20)
RL = ".subckt part a\nR1 a b 10\nL1 b 0 5n\n.ends\n"


@pytest.fixture
def verify(cli, tmp_path):
    """Verify this text against S; by default that of 10 Ω and 5 nH."""
    program("ngspice")

    def run(netlist, *options, s=None, f=F):
        z = 10 + 2j * np.pi * f * 5e-9
        data = skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50) if s is None else s)
        data.write_touchstone(tmp_path / "data")
        (tmp_path / "part.cir").write_text(netlist)
        return cli("verify", tmp_path / "part.cir", tmp_path / f"data.s{data.nports}p", *options)

    return run


def test_our_reference_export_passes(cli):
    program("ngspice")
    run = cli("verify", ROOT / "netlists" / "pifa_rlcg.sub", ROOT / "measurements" / "pifa_table2.s1p")
    assert run.status == 0
    assert all(text in run.out for text in ("passes", "2000 of 2000 samples", "passive", "bounded"))


@pytest.mark.parametrize("pins", ["ground", "reference", "pairs"])
def test_the_style_of_pins_follows_from_their_count(verify, pins):
    model = random_model(1, pairs=1, reciprocal=False)
    model = synth.Model(poles=model.poles, residues=model.residues, d=model.d)
    result = verify(synth.export(synth.synthesize(model), pins=pins), "--json", s=model.s(F)).json
    assert (result["pins"], result["faults"]) == (pins, []) and result["max_error"] < 1e-9


def test_a_vendors_style_is_read(verify, tmp_path):
    (tmp_path / "coil.inc").write_text(".SUBCKT COIL 1 2 PARAMS: LV=1n\nL1 1 2 {LV}\n.ENDS COIL\n")
    netlist = "A title\r\n.include coil.inc\r\n.SUBCKT Part 1\r\n+ 2 ; pins\r\nR1 1 3 0.01k\r\n"
    netlist += "X1 3 2 COIL PARAMS: LV=0.005µ\r\n.ENDS\r\n.END\r\n"
    result = verify(netlist, "--json", f=np.geomspace(1e3, 2e9, 30)).json
    assert (result["name"], result["samples"], result["faults"]) == ("part", 30, []) and result["rms"] < 1e-9


def test_a_wrong_value_falls_short_by_its_error(verify):
    z = 2j * np.pi * F * 5e-9
    rms = np.sqrt(np.mean(abs((z - 20) / (z + 80) - (z - 40) / (z + 60)) ** 2))
    run = verify(RL.replace("b 10", "b 30"), "--json")
    assert (run.status, run.json["faults"], run.json["rms"]) == (1, ["error"], pytest.approx(rms))
    assert verify(RL.replace("b 10", "b 30"), "--tol", 1).status == 0


def test_a_step_that_settles_too_low_falls_short_though_the_rms_error_passes(verify):
    """The data is a matched 2 ns line. The netlist adds 10 Ω with 2 nF across it, so it sags to 10/11."""
    f = np.linspace(0, 10e9, 1001)
    s = np.exp(-2j * np.pi * f * 2e-9)[:, None, None] * (1 - np.eye(2))
    line = ".subckt part a b\nT1 a 0 b 0 Z0=50 TD=2n\n.ends\n"
    good = verify(line, "--json", f=f, s=s)
    assert good.status == 0 and good.json["step"]["error"] < 2e-3
    assert good.json["step"]["duration"] > 2.2e-9
    run = verify(line.replace("T1 a", "R1 a c 10\nC1 a c 20p\nT1 c"), "--json", f=f, s=s)
    assert (run.status, run.json["faults"]) == (1, ["step"])
    assert run.json["step"]["error"] == pytest.approx(1 / 11, abs=2e-3)


def test_a_step_is_compared_in_waves_where_the_references_differ(cli, tmp_path):
    program("ngspice")
    model = random_model(2, reciprocal=False)
    model.network(np.linspace(0, 2e9, 2001)).write_touchstone(tmp_path / "data", version="2.0")
    (tmp_path / "dut.cir").write_text(synth.export(synth.synthesize(model)))
    assert (
        cli("verify", tmp_path / "dut.cir", *tmp_path.glob("data.*"), "--json").json["step"]["error"] < 2e-3
    )


def test_data_far_from_dc_has_no_step(verify):
    assert "not compared: the data has too few samples near DC" in verify(RL).out
    assert verify(RL, "--json").json["step"] is None


def test_a_corner_between_the_first_two_samples_leaves_the_step_unknown(verify):
    f = np.linspace(1e5, 1e10, 101)
    z = 1 / (2j * np.pi * f * 1e-10)[:, None, None]
    series = (z * np.eye(2) + 100 * (1 - np.eye(2))) / (z + 100)
    result = verify(".subckt block a b\nC1 a b 100p\n.ends\n", "--json", f=f, s=series).json
    assert (result["step"], result["faults"]) == (None, [])


@pytest.mark.parametrize(
    ("f", "farads"),
    [
        (np.geomspace(1e6, 3e9, 301), 100e-9),
        (np.linspace(3e5, 3e9, 1601), 100e-9),
        (np.linspace(1e7, 3e9, 300), 10e-9),
        (np.linspace(6e7, 3e9, 50), 1e-9),
    ],
)
def test_an_exact_netlist_passes_though_its_corner_is_below_the_sweep(verify, f, farads):
    through = 1 / (1 + 2j * np.pi * f * 25 * farads)[:, None, None]
    shunt = through * np.ones((2, 2)) - np.eye(2)
    netlist = f".subckt bypass a b\nR1 a b 1u\nC1 a 0 {farads}\n.ends\n"
    result = verify(netlist, "--json", f=f, s=shunt).json
    assert result["faults"] == [] and result["max_error"] < 1e-6
    assert result["step"]["error"] < 0.04 if len(f) > 50 else result["step"] is None


def test_a_wild_sample_is_left_out_as_by_the_fit(verify):
    f = np.linspace(1e8, 2e9, 100)
    z = 10 + 2j * np.pi * f * 5e-9
    run = verify(RL, "--json", f=f, s=np.where(np.arange(100) == 40, 0.9, (z - 50) / (z + 50)))
    assert (run.status, run.json["samples"]) == (0, 99) and run.json["max_error"] < 1e-9
    assert "1 wild sample left out" in run.err


def test_the_data_is_shaped_as_for_the_fit(verify):
    z = 10 + 2j * np.pi * F * 5e-9
    series = (z[:, None, None] * np.eye(2) + 100 * (1 - np.eye(2))) / (z[:, None, None] + 100)
    assert verify(RL, "--terminate", "2=short", "--json", s=series).json["rms"] < 1e-9
    assert all(words in verify(RL, s=series).err for words in ("has 1 pin,", "--terminate"))


def test_gain_beyond_the_band_is_found(verify):
    run = verify(RL.replace(".ends", "R2 a 0 -20k\n.ends"), "--json")
    assert run.status == 1 and "gain" in run.json["faults"] and "error" not in run.json["faults"]
    assert run.json["gain"] == pytest.approx(20050 / 19950, rel=1e-6) and run.json["gain_frequency"] > 2e9


def test_an_oscillator_is_caught(verify):
    result = verify(".subckt part a\nL1 a 0 5n\nC1 a 0 5p\nR1 a 0 -2k\n.ends\n", "--json").json
    assert not result["bounded"] and "transient" in result["faults"]


def test_an_unstable_circuit_without_gain_is_caught(verify):
    result = verify(RL.replace("5n", "-5n"), "--json").json
    assert result["passive"] and not result["bounded"]


def test_a_lossless_resonator_and_a_late_echo_are_bounded(verify):
    for body in ("L1 a 0 5n\nC1 a 0 5p", "T1 a 0 b 0 Z0=50 TD=90n\nR1 b 0 1meg"):
        result = verify(f".subckt part a\n{body}\n.ends\n", "--json").json
        assert result["passive"] and result["bounded"]


def test_a_netlist_with_lines_is_verified_against_a_sweep_from_1_hz(verify):
    model, f = delayed_model(4, ports=1), np.geomspace(1, 2e9, 40)
    result = verify(synth.export(synth.synthesize(model)), "--json", "--timeout", 60, s=model.s(f), f=f).json
    assert result["max_error"] < 1e-9 and result["passive"] and result["bounded"]


def test_an_amplifier_may_have_gain(verify):
    netlist = ".subckt amp a b\nR1 a 0 50\nR2 b 0 50\nG1 b 0 a 0 0.2\n.ends\n"
    run = verify(netlist, s=np.tile([[0, 0], [-5, 0]], (len(F), 1, 1)))
    assert run.status == 0 and "active, as the data is" in run.out


def test_commands_in_a_netlist_are_not_run(verify, tmp_path):
    mark = tmp_path / "mark"
    commands = f"*# echo ran > {mark}\n.control\necho ran > {mark}\n.endc\n"
    run = verify(commands + RL.replace(".ends", commands + ".ends"))
    assert run.status == 0 and "not run: .control" in run.err and not mark.exists()


def test_a_file_outside_the_folder_is_not_included(verify, tmp_path_factory):
    other = tmp_path_factory.mktemp("other") / "part.inc"
    other.write_text(RL)
    run = verify(f".include {other}\n")
    assert run.status == 2 and "left out" in run.err and "no .subckt" in run.err


def test_one_of_several_subcircuits_is_chosen_by_name(verify):
    netlist = RL + ".subckt other a\nR1 a 0 1\n.ends\n"
    assert "choose one with --name: part, other" in verify(netlist).err
    assert verify(netlist, "--name", "PART").status == 0


@pytest.mark.parametrize(
    ("netlist", "cause"),
    [
        ("define part ( a )\nend part\n", "only SPICE subcircuits"),
        (RL.replace(".ends", ""), "cut short"),
        (RL.replace("part a", "part a b c"), "has 3 pins"),
        (RL.replace("R1 a b 10", "X1 a b absent"), "ngspice says"),
        (RL.replace("10", "`date`"), "line 2"),
        (".include part.cir\n", "without end"),
    ],
)
def test_a_netlist_that_cannot_run_gets_one_message(verify, netlist, cause):
    run = verify(netlist)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err and "part.cir" in run.err


def test_without_ngspice_it_says_how_to_install_it(verify, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = verify(RL)
    assert run.status == 2 and "apt install ngspice" in run.err


def test_a_netlist_that_passes_in_s_is_cautioned_for_its_resistance(verify):
    f = np.linspace(1e6, 1e8, 40)
    z = 0.1 + 2j * np.pi * f * 5e-9
    run = verify(RL.replace("b 10", "b 0.15"), "--json", s=(z - 50) / (z + 50), f=f)
    assert run.status == 0
    told = {caution["topic"]: caution["text"] for caution in run.json["cautions"]}
    assert "off by 50%" in told["Q"]
    assert verify(RL.replace("b 10", "b 0.1"), "--json", s=(z - 50) / (z + 50), f=f).json["cautions"] == []
