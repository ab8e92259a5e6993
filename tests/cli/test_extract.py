from pathlib import Path

import numpy as np
import pytest
from skrf import Network

from support import parts


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, maker, seed=0):
    r = np.random.default_rng(seed)
    part = maker(r)
    part.sampled(r).write_touchstone(name)
    return part, f"{name}.s{part.s.shape[1]}p"


def test_json_has_the_circuit_its_values_and_figures(cli):
    part, path = written("xtal", parts.crystal)
    run = cli("extract", path, "-o", "xtal.scs", "--json", "--strict")
    assert run.status == 0 and run.json["circuit"] == "crystal" and run.json["rms"] < 1e-6
    assert run.json["values"] == pytest.approx(part.truth, rel=1e-5, abs=0)
    q = np.sqrt(part.truth["Lm"] / part.truth["Cm"]) / part.truth["Rm"]
    assert run.json["figures"]["q"] == pytest.approx(q, rel=1e-5)
    assert run.json["dialect"] == "spectre" and "subckt xtal" in Path("xtal.scs").read_text()


def test_summary_pictures_and_symbol(cli):
    _, path = written("coil", parts.spiral)
    run = cli(
        "extract", path, "-o", "coil.sub", "--symbol", "coil.asy", "--report", "coil.html", "--no-noise"
    )
    assert run.status == 0
    for words in (
        "inductor in series",
        "peak Q",
        "self resonance",
        "Rsub1",
        "±",
        "none: it was not asked for",
    ):
        assert words in run.out
    assert (
        "noiseless" in Path("coil.sub").read_text() and "ModelFile coil.sub" in Path("coil.asy").read_text()
    )
    assert (
        "Passive, and close to the data" in (page := Path("coil.html").read_text("utf-8")) and "Csub2" in page
    )


def test_shaping_comes_first(cli):
    part, path = written("mim", parts.mim)
    found = cli("extract", path, "--terminate", "2=short", "--band", f":{part.f[50]}", "--json").json
    assert found["ports"] == 1 and found["band"][1] == pytest.approx(part.f[50])
    farads = part.truth["Cs"] + part.truth["Cp1"]
    assert found["figures"]["capacitance"] == pytest.approx(farads, rel=0.002, abs=0)


def test_a_band_is_used_whole_even_where_the_circuit_fails(cli):
    f = np.linspace(1e7, 3e9, 40)
    Network(f=f, f_unit="Hz", s=-0.9 * np.exp(-2j * np.pi * f * 1e-9)).write_touchstone("stub")
    assert cli("extract", "stub.s1p", "--json").json["band"][1] < 1.5e9
    run = cli("extract", "stub.s1p", "--band", "0:1THz", "--json")
    assert run.json["band"][1] == 3e9
    assert run.status == 1 and run.json["falls_short"] and "synth fit" in run.json["cautions"][0]["text"]


def test_a_batch_of_kinds(cli):
    paths = [written(maker.__name__, maker)[1] for maker in (parts.bead, parts.ceramic)]
    run = cli("extract", *paths, "-o", "out", "--symbol", "out", "--jobs", "1")
    assert run.status == 0 and "choke" in run.out and "capacitor" in run.out
    assert {"bead.cir", "bead.sym", "ceramic.cir"} <= {path.name for path in Path("out").iterdir()}
    assert "2 skipped" in cli("extract", *paths, "-o", "out", "--symbol", "out", "--jobs", "1").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--circuit", "crystal", "-o", "a.cir"], "no series resonance"),
        (["--length", "3GHz"], "not a quantity in m"),
        (["--symbol", "a.asy"], "needs -o"),
        (["--symbol", "a.txt", "-o", "a.cir"], ".kicad_sym"),
        (["--symbol", "a.sym", "-o", "a.scs"], "xschem cannot read"),
        (["--symbol", "a.sym", "-o", "a[b]$c.cir"], "cannot name the netlist"),
    ],
)
def test_bad_requests_write_nothing(cli, flags, cause):
    _, path = written("bead", parts.bead)
    run = cli("extract", path, *flags)
    assert run.status == 2 and cause in run.err
    assert [file.name for file in Path().iterdir()] == [path]


@pytest.mark.parametrize(
    ("netlist", "symbol", "told"),
    [("a.cir", "a.asy", True), ("a.sub", "a.asy", False), ("a.cir", "a.sym", False)],
)
def test_an_ltspice_symbol_warns_of_inductors_in_plain_spice(cli, netlist, symbol, told):
    run = cli("extract", written("xtal", parts.crystal)[1], "-o", netlist, "--symbol", symbol)
    assert run.status == 0 and ("use --dialect ltspice" in run.err) == told
