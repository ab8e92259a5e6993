"""A chain that ends in a one-port, against circuits that are solved by hand."""

import numpy as np
import pytest
import skrf
from pytest import approx

from support import ngspice

F = np.linspace(0.5e9, 1.5e9, 21)
S = 2j * np.pi * F
ANTENNA = 20 + S * 10e-9 + 1 / (S * 2.5e-12)
SWEEP = 'sweep = { start = "0.5GHz", stop = "1.5GHz", points = 21 }\n'
LOAD = '{ type = "touchstone", file = "antenna.s1p" }'
PARTS = '{ type = "shunt", r = 400, c = "3pF", parallel = true }, { type = "series", r = 2, l = "4nH" }'
BRANCH = 2 + S * 4e-9 + ANTENNA
INPUT = 1 / (1 / 400 + S * 3e-12 + 1 / BRANCH)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skrf.Network(f=F, f_unit="Hz", s=(ANTENNA - 75) / (ANTENNA + 75), z0=75).write_touchstone("antenna")
    (tmp_path / "match.toml").write_text(f"{SWEEP}block = [{PARTS}, {LOAD}]")
    return tmp_path


def test_the_power_in_each_block_is_that_of_ohms_law(cli):
    volts = 2 * 50**0.5 * INPUT / (50 + INPUT)
    squared = abs(volts / BRANCH) ** 2
    tally = cli("power", "match.toml", "--efficiency", "80%", "--json", "-o", "tally.csv").json
    assert np.array(tally["lost"]) == approx(np.array([abs(volts) ** 2 / 400, 2 * squared]))
    assert tally["accepted"] == approx(20 * squared)
    assert tally["radiated"] == approx(16 * squared)
    assert tally["reflected"] == approx(abs((INPUT - 50) / (INPUT + 50)) ** 2)
    assert np.loadtxt("tally.csv", delimiter=",", skiprows=1)[:, -1] == approx(16 * squared)
    assert f"up to {16 * squared.max():.3g} W" in cli("power", "match.toml", "--efficiency", "0.8").out
    assert cli("cascade", "match.toml", "--json").json["power"]["accepted"] == approx(20 * squared)


def test_the_chain_is_written_as_a_one_port(cli, folder):
    reflection = (INPUT - 50) / (INPUT + 50)
    assert cli("cascade", "match.toml", "-o", "out.s1p", "--report", "out.html").status == 0
    assert skrf.Network("out.s1p").s.ravel() == approx(reflection)
    assert "Predicted power" in (folder / "out.html").read_text("utf-8")
    assert "name it .s1p" in cli("cascade", "match.toml", "-o", "out.s2p").err
    assert cli("cascade", "match.toml", "-o", "out.cir", "--name", "dut", "--tol", "1e-5").status == 0
    assert ngspice.s_parameters((folder / "out.cir").read_text(), [50], F).ravel() == approx(
        reflection, abs=1e-4
    )


def test_there_is_no_group_delay_into_a_one_port(cli):
    result = cli("cascade", "match.toml", "--json").json
    assert result["group_delay"] == [None] * len(F)
    assert [band["group_delay"] for band in result["pass_bands"]] == [[None, None]]
    text = cli("cascade", "match.toml").out
    assert "insertion loss up to" in text and "delay" not in text


@pytest.mark.parametrize(("low", "high", "named"), [(0.3, 1, "300 MHz"), (0, 1, "0 Hz"), (1, 2, "2 GHz")])
def test_a_goal_beyond_the_data_is_told_by_its_own_edge(cli, folder, low, high, named):
    goal = f'goal = [{{ type = "pass", band = ["{low}GHz", "{high}GHz"], return_loss = "10dB" }}]'
    (folder / "wide.toml").write_text(f"{SWEEP}block = [{LOAD}]\n{goal}")
    run = cli("cascade", "wide.toml")
    assert run.status == 2 and f"and not {named}; narrow the sweep, or the goal" in run.err


def test_tuning_finds_the_l_section(cli, folder):
    shunt = '{ type = "shunt", c = { value = "1pF", min = "0.5pF", max = "9pF" } }'
    series = '{ type = "series", l = { value = "2nH", min = "1nH", max = "20nH" } }'
    goal = 'goal = [{ type = "pass", band = ["1GHz", "1GHz"], return_loss = "50dB" }]'
    (folder / "free.toml").write_text(f"{SWEEP}block = [{shunt}, {series}, {LOAD}]\n{goal}")
    free, q, omega = (
        cli("cascade", "free.toml", "--tune", "tuned.toml", "--json").json["free"],
        1.5**0.5,
        2e9 * np.pi,
    )
    assert [*free.values()] == approx([q / 50 / omega, (20 * q - ANTENNA[10].imag) / omega], rel=0.005)


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        (f"block = [{LOAD}, {PARTS}]", "cascade", "a one-port can only be the last block"),
        (f"z0 = [50, 75]\nblock = [{LOAD}]", "cascade", "give one impedance"),
        (f"version = 2\nblock = [{LOAD}]", "cascade --layout a.svg", "only its one-port"),
        (f"block = [{LOAD}]", "cascade -o a.txt", ".s1p if the chain ends in a one-port"),
        (f"block = [{PARTS}]", "power", "no antenna"),
        (f"block = [{LOAD}]", "power --order 3", "--order is for an antenna's own file"),
    ],
)
def test_refusals(cli, folder, text, arguments, cause):
    (folder / "bad.toml").write_text(SWEEP + text)
    run = cli(*arguments.split(), "bad.toml")
    assert (run.status, cause in run.err) == (2, True), run.err
