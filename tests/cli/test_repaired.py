"""Repaired Touchstone and IEEE 370's figures, against scikit-rf and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from skrf import Network
from skrf.calibration.deembedding import IEEEP370_FD_QM

from synth.reading import touchstone_text

from support.networks import in_series, lossy_line, network, one_port, with_noise

F = np.geomspace(1e7, 2e9, 120)


def truth(f):
    return in_series(f, 0.05 + 2j * np.pi * f * 5e-9)


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noisy = with_noise(truth(F), 2e-3)
    Path("coil.s2p").write_text(touchstone_text(noisy))
    return noisy


def test_repaired_data_is_passive_and_its_header_says_by_how_much_it_moved(cli, data):
    assert cli("fit", "coil.s2p", "-o", "out.s2p", "--model", "m.json").status == 0
    out, text = Network("out.s2p"), Path("out.s2p").read_text()
    assert np.array_equal(out.f, F)
    assert np.linalg.norm(out.s, 2, axis=(1, 2)).max() <= 1 < np.linalg.norm(data.s, 2, axis=(1, 2)).max()
    assert out.s == pytest.approx(truth(F).s, abs=2e-3)
    change = abs(out.s - data.s)
    assert f"{np.sqrt(np.mean(change**2)):.2e} RMS" in text
    assert f"by {change.max():.2e}" in text
    assert cli("export", "m.json", "-o", "again.ts").status == 0
    assert np.array_equal(Network("again.ts").s, out.s)


def test_an_even_grid_starts_at_dc(cli):
    assert cli("fit", "coil.s2p", "-o", "out.s2p", "--grid", "10MHz", "--model", "m.json").status == 0
    out = Network("out.s2p")
    assert np.array_equal(out.f, 1e7 * np.arange(201))
    assert out.s == pytest.approx(truth(out.f).s, abs=2e-3)
    assert not out.s[0].imag.any()
    run = cli("export", "m.json", "-o", "out.s2p", "--grid", "0.1GHz:3GHz", "--json")
    assert (run.json["samples"], "extrapolated" in run.err) == (31, True)
    assert "Extrapolated: above 2 GHz" in Path("out.s2p").read_text()
    assert "too coarse" in cli("export", "m.json", "-o", "out.s2p", "--grid", "10GHz:50GHz").err
    saved = json.loads(Path("m.json").read_text())
    del saved["origin"]["frequencies"]
    Path("old.json").write_text(json.dumps(saved))
    assert "give --grid" in cli("export", "old.json", "-o", "out.s2p").err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o other.s2p", "would replace data"),
        ("-o coil.s2p", "would replace an input"),
        ("-o out.s4p", "name it .s2p"),
        ("-o out.cir --grid 1MHz", "for a Touchstone output"),
        ("-o out.s2p --grid 10", "has the step its unit"),
        ("-o out.s2p --grid 0", "takes a step"),
        ("-o out.s2p --grid 5GHz", "the data ends at 2 GHz"),
        ("-o out.s2p --dialect ads", "is for a netlist"),
    ],
)
def test_refusals_write_nothing(cli, flags, words):
    Path("other.s2p").write_text("# Hz S RI R 50\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run = cli("fit", "coil.s2p", *flags.split())
    assert (run.status, words in run.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("seed", range(4))
def test_ieee370_is_that_of_scikit_rf(cli, seed):
    line = lossy_line(F, 1e-9, skin=0.01).s
    s = np.kron(np.eye(1 + seed % 2), line)
    data = with_noise(network(F, s), 10.0 ** (-1 - seed / 2), seed)
    Path("line.ts").write_text(touchstone_text(data, version=2))
    expected = {name: each["value"] for name, each in IEEEP370_FD_QM().check_se_quality(data).items()}
    assert cli("check", "line.ts", "--json").json["ieee370"] == pytest.approx(expected, abs=1e-9)


def test_ieee370_of_a_one_port(cli):
    for sign, causality in ((1, 100), (-1, 0)):
        Path("z.s1p").write_text(touchstone_text(one_port(F, 10 + sign * 2j * np.pi * F * 5e-9)))
        found = cli("check", "z.s1p", "--json").json["ieee370"]
        assert found == pytest.approx({"passivity": 100, "causality": causality, "reciprocity": 100})
