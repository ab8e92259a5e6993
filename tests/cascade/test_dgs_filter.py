"""The defected-ground filter in examples/. Edges here are read from a fine sweep, at −3 dB itself."""

import numpy as np
import pytest

import synth
from synth.cascade import Coupled, Design, IdealLine, IdealPair, OpenStub, load_design, tune
from synth.lines import Microstrip, Substrate

from support import ROOT, ngspice

F = np.linspace(0.1e9, 12e9, 2381)


def example(name):
    return load_design(ROOT / "examples" / f"dgs_filter_{name}.toml")


def edges(s, f=F):
    passing = f[abs(s[:, 1, 0]) >= 10 ** (-3 / 20)]
    return [passing[0], passing[-1]]


def assert_meets_the_specification(s, f=F):
    assert edges(s, f) == pytest.approx([3e9, 8e9], rel=0.02)
    assert abs(s[(f >= 3.5e9) & (f <= 7.5e9)][:, [0, 1], [0, 1]]).max() <= 10 ** (-10 / 20)
    assert abs(s[f >= 9e9, 1, 0]).max() <= 0.1


def test_the_papers_section_gives_the_recomputed_bands():
    pair = IdealPair(IdealLine(115, 1.827), IdealLine(32, 1.938))
    stub = Microstrip(0.4e-3, Substrate(0.76e-3, 2.17, conductivity=np.inf))
    loaded = Coupled(pair, 7.9e-3, through=OpenStub(stub, 4.25e-3), coupled=OpenStub(stub, 3.55e-3))
    assert edges(Coupled(pair, 7.9e-3).s(F)) == pytest.approx([2.9e9, 10.7e9], abs=0.05e9)
    assert edges(loaded.s(F)) == pytest.approx([2.8e9, 9.8e9], abs=0.05e9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "band"),
    [("published", [2.15e9, 9.00e9]), ("stated", [2.76e9, 9.90e9]), ("tuned", [3.03e9, 7.87e9])],
)
def test_the_examples_have_the_edges_in_the_manual(name, band):
    design = example(name)
    f = F[F < 11e9]  # the published filter passes again above this
    assert edges(design.cascade.s(f), f) == pytest.approx(band, abs=0.01e9)
    assert design.analyze().under_3db[0] == pytest.approx(band, abs=0.01e9)


def test_tuning_from_the_published_dimensions_meets_the_specification():
    """With ideal junctions, which is quick. benchmarks/full_wave.py tunes the board itself."""
    text = (ROOT / "examples/dgs_filter_free.toml").read_text().replace("version = 2", "version = 1")
    tuned = tune(Design(text, "free.toml"))
    assert_meets_the_specification(tuned.cascade.s(F))
    assert min(tuned.free.values()) >= 0.15e-3


def test_the_tuned_filter_meets_it_in_ngspice():
    design = example("tuned")
    assert all(outcome.met for outcome in design.check())
    assert min(design.free.values()) >= 0.15e-3
    assert_meets_the_specification(design.cascade.s(F))
    model = synth.fit(design.network())
    netlist, f = synth.export(synth.synthesize(model), name="dut"), F[::5]
    s = ngspice.s_parameters(netlist, [50, 50], f)
    assert synth.check_passivity(model).passive
    assert np.sqrt(np.mean(abs(s - design.cascade.s(f)) ** 2)) < 1.2e-3
    assert_meets_the_specification(s, f)
