from math import inf

import numpy as np
import pytest
from pytest import approx

from synth.antennas.patch import Patch
from synth.calculator import calculate
from synth.lines import Substrate

PAPERS = {"length": "18.75mm", "width": "25.2mm", "height": "1.6mm", "er": "4.4", "tand": "0.01"}


# What benchmarks/patch.py finds in openEMS: the gains are overhead, and at 45° in the E and the H plane.
@pytest.mark.parametrize(
    ("flare", "feed", "resonance", "resistance", "q", "gains"),
    [
        ("0", "4.982mm", 3.5575e9, 75.6, approx(28.3, rel=0.03), [4.46, 3.30, 1.07]),
        ("20", "5.421mm", 3.3477e9, 76.8, approx(35.4, rel=0.21), [3.98, 2.84, 0.79]),
    ],
)
def test_openems_agrees(flare, feed, resonance, resistance, q, gains):
    result = calculate("bowtie", PAPERS | {"flare": flare, "feed": feed, "conductivity": "inf"})
    found, (e, h) = result.figures, (cut.gain_db for cut in result.patterns)
    assert found["resonance"] == approx(resonance, rel=0.025)
    assert (found["resistance"], found["q"]) == (approx(resistance, rel=0.1), q)
    assert [e[180], e[225], h[225]] == approx(gains, abs=0.55)


@pytest.mark.parametrize("seed", range(4))
def test_a_new_patch_resonates_and_matches_and_its_bandwidth_is_that_of_its_reflection(seed):
    rng = np.random.default_rng(seed)
    f, board = rng.uniform(1e9, 6e9), Substrate(rng.uniform(0.5e-3, 1.6e-3), rng.uniform(2, 10), tand=0.002)
    patch = Patch.resonant(f, board, None, 10.0 * (seed == 0)).matched()
    edges = f * (1 + np.array([-1, 0, 1]) / (2 * np.sqrt(2) * patch.q))
    assert abs(patch.s11(edges)) == approx([1 / 3, 0, 1 / 3], abs=0.02)


def test_a_patch_in_air_without_loss_radiates_everything():
    patch = Patch.resonant(1e9, Substrate(5e-3, 1, conductivity=inf), None, 0)
    (e, _), efficiency = patch.radiation(1e9)
    assert efficiency == approx(1) and 10 * np.log10(e.max()) == approx(9.7, abs=0.4)


def test_a_patch_that_no_feed_matches_says_so():
    result = calculate("patch", PAPERS | {"z0": "1000"})
    assert result.figures["feed"] == 0 and "so the feed is at the edge" in result.notes[0]


def test_a_patch_that_is_refused_draws_no_warning_about_its_feed(cli):
    run = cli("antenna", "patch", "--length", "29", "--width", "38", "--height", "1.6mm", "--er", "4.4")
    assert run.status == 2 and "check the units" in run.err and "feed" not in run.err
