"""What is kept of a resonance that lies between two samples."""

from dataclasses import fields

import numpy as np
import pytest

from synth.data.survey import surveyed
from synth.fitting.least_squares import solve
from synth.fitting.poles import without_unseen
from synth.fitting.posing import posed
from synth.fitting.request import Request
from synth.fitting.weighting import plain
from synth.rational import arranged, basis

from support.networks import noise

F, CENTRE, NOISE = np.linspace(0.01, 1, 100), 0.403, 1e-4
ASKED = Request(
    **{field.name: None for field in fields(Request)} | {"parameter": "s", "dc": "free", "tol": 1e-3}
)


def fit_with_a_narrow_pole(skirt, size):
    """A lag, and a resonance 1e-7 wide that moves its nearest sample by `skirt`."""
    pole, residue = -1e-7 + 1j * CENTRE, skirt * (CENTRE - 0.4)
    s = 0.5 / (1 + 2j * F) + residue / (1j * F - pole) + residue / (1j * F - pole.conjugate())
    s = s[:, None, None] + noise((len(F), 1, 1), size, 0)
    survey = surveyed(F, s, np.array([50.0]))
    samples = plain(posed(survey, ASKED, F)).responses
    return solve(samples, arranged(np.array([pole, -0.5])), 1e-16)


def test_a_resonance_that_no_sample_feels_goes():
    assert without_unseen(fit_with_a_narrow_pole(NOISE, NOISE)).order == 1


def test_faint_skirts_do_not_make_a_tall_peak():
    before = fit_with_a_narrow_pole(7 * NOISE, NOISE)
    after = without_unseen(before)
    peak = after.coefficients @ basis(after.poles, np.array([CENTRE]), False)
    assert after.order == 3
    assert peak.item() == pytest.approx(0.5 / (1 + 2j * CENTRE), abs=100 * NOISE)
    assert after.level < 1.05 * before.level


def test_exact_data_keeps_its_narrow_resonance():
    fit = fit_with_a_narrow_pole(7 * NOISE, 0)
    assert without_unseen(fit).poles == pytest.approx(fit.poles, abs=1e-12)
