import re
import shutil

import numpy as np
import pytest
from pytest import approx
from skrf import Frequency, Network

from synth.ladders.parts import Parts
from synth.matching.design import matched
from synth.matching.path import paths
from synth.matching.request import requested

from support import ROOT
from support.designs import FET

IFA = ROOT / "measurements" / "ifa" / "stub_0mm.s1p"
GSM = ("--band", "902MHz:928MHz", "--band", "1850MHz:1910MHz")


def test_the_figures_agree_with_those_of_the_saved_design(cli, tmp_path):
    path = tmp_path / "a.toml"
    run = cli("match", IFA, *GSM, "--parts", 2, "--q", 50, "--tolerance", "10%", "-o", path, "--json")
    made, checked = run.json, cli("cascade", path, "--yield", 500, "--json").json
    assert (run.status, run.err, made["goals"]) == (0, "", checked["goals"])
    assert 0 < made["yield"]["share"] == checked["yield"]["share"] < 1
    assert {part["name"]: part["value"] for part in made["parts"]} == checked["free"]
    assert made["before"]["efficiency"] == approx(0.67, abs=0.005)
    assert made["efficiency"] < made["bode_fano"] <= 1
    assert [len(other["parts"]) for other in made["others"]] == [1]
    shares = [made["efficiency"], *(other["efficiency"] for other in made["others"])]
    assert shares == sorted(shares, reverse=True)

    power = cli("power", path, "--efficiency", "80%", "--json").json
    at = made["worst_frequency"]
    radiated, reflected = (np.interp(at, power["frequency"], power[key]) for key in ("radiated", "reflected"))
    assert radiated == approx(0.8 * made["efficiency"], abs=0.005)
    in_parts = sum(part["loss"] for part in made["parts"])
    assert (1 - reflected) * 10 ** (-in_parts / 10) == approx(
        made["efficiency"], abs=0.005
    ) and in_parts > 0.01


def test_a_librarys_yield_is_that_of_the_same_parts_by_value(cli, tmp_path):
    words = (
        "match",
        "500",
        "--band",
        "100MHz",
        "--parts",
        2,
        "--tolerance",
        "20%",
        "--loss",
        "0.2dB",
        "--json",
    )
    by_value, f = cli(*words).json, np.linspace(1e7, 2e8, 20)
    for part in by_value["parts"]:
        z = (2j * np.pi * f * part["value"]) ** (1 if part["kind"] == "inductor" else -1)
        Network(frequency=Frequency.from_f(f, unit="Hz"), z=z).write_touchstone(str(tmp_path / part["name"]))
    by_file = cli(*words, "--library", tmp_path).json
    assert all(part["file"] for part in by_file["parts"])
    assert 0.2 < by_value["yield"]["share"] < 0.8
    assert by_file["yield"]["share"] == approx(by_value["yield"]["share"], abs=0.06)


@pytest.mark.parametrize("typed", ["12-j30", "12-30j", "12 − j30 Ω", "1.2e1-j30ohm"])
def test_a_typed_impedance(cli, typed):
    made = cli("match", typed, "--band", "1GHz", "--parts", 1, "--tolerance", "0%", "--json").json
    assert made["before"]["efficiency"] == approx(4 * 50 * 12 / abs(62 - 30j) ** 2)
    assert made["efficiency"] == approx(4 * 50 * 87 / 137**2)  # with its susceptance taken away, it is 87 Ω


def test_only_a_stated_goal_decides_the_status(cli):
    words = ("match", "2-j200", "--band", "90MHz:110MHz", "--parts", 1, "--tolerance", "0%")
    usual, stated = cli(*words), cli(*words, "--loss", "1dB")
    assert (usual.status, stated.status) == (0, 1)
    assert "beyond the Bode-Fano bound" in usual.err == stated.err


def test_the_report_has_the_path_the_schematic_and_the_response(cli, tmp_path):
    load = shutil.copy(IFA, tmp_path / "$x^<b>$.s1p")
    pictures = ("--report", tmp_path / "a.html", "--plot", tmp_path / "a.svg")
    run = cli("match", load, *GSM[:2], "--parts", 2, "--values", "E12", *pictures)
    parts = re.findall(r"^  ([LC]\d) +(\S+ \S+),", run.out, re.M)
    assert run.status == 0 and len(parts) == 2
    for name in ("a.html", "a.svg"):
        text = (tmp_path / name).read_text("utf-8")
        assert all(f"{part} {value}" in text for part, value in parts)
        assert all(words in text for words in ("The path at 915 MHz", ">before<", ">after<", "$x^&lt;b&gt;$"))


def test_a_transistors_summary_and_report_state_its_stability(cli, tmp_path):
    run = cli("match", FET, "--band", "1.8GHz:1.9GHz", "--parts", 2, "--report", tmp_path / "a.html")
    assert run.status == 0 and "The output" in (tmp_path / "a.html").read_text("utf-8")
    assert re.search(
        "stability .* stable with any passive source and load.*\n +unmatched +can oscillate", run.out
    )


def test_the_path_runs_along_the_charts_circles_from_the_load_to_the_centre():
    keywords = {
        "port": None,
        "most": 2,
        "z0": 50,
        "library": None,
        "substrate": None,
        "for_noise": False,
        "loss": 1,
    }
    match = matched(requested(200, (1e9, 1e9), Parts(), **keywords))
    (_, shunt), (_, series) = paths(match, 1e9, 0)
    assert [shunt[0], shunt[-1], series[-1]] == approx([0.6, series[0], 0], abs=1e-3)
    assert ((1 - shunt) / (1 + shunt)).real == approx(0.25)
    assert ((1 + series) / (1 - series)).real == approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("12-j", "--band", "1GHz"), "neither a file nor an impedance"),
        (("none.s1p", "--band", "1GHz"), "cannot be read"),
        ((IFA, "--band", "1mm"), "--band: '1mm'"),
        ((IFA, "--band", "3GHz"), "outside the data"),
        ((IFA, "--band", "1GHz", "--height", "1mm"), "needs --er"),
        ((IFA, "--band", "1GHz", "--tolerance", "5"), "in per cent"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, words, cause):
    run = cli("match", *words, "-o", tmp_path / "a.toml")
    assert (run.status, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in run.err
