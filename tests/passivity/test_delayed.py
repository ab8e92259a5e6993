"""The bound on the gain of a model with delays, against closed forms and a dense sweep."""

from dataclasses import replace

import numpy as np
import pytest

from synth import Model
from synth.model import Delayed
from synth.passivity.delayed import examine_delays

from support.circuits import delayed_model

pytestmark = pytest.mark.filterwarnings("error")
NONE = np.zeros((0, 1, 1))


def largest(model):
    sweep, proved = examine_delays(model)
    return 1 + sweep.values.max(), proved


@pytest.mark.parametrize("excess", [-1e-6, 1e-6])
def test_one_ripple_among_thousands_is_found(excess):
    """A broad resonance at 10 GHz, whose echo is in phase with it there and every 5 MHz."""
    centre, width = 2e10 * np.pi, 2e9
    pole = complex(-width, np.sqrt(centre**2 - width**2))
    residue = (1 + excess) * width * pole / (2j * pole.imag)  # half of a band-pass
    residues = np.reshape([residue, residue.conjugate()], (2, 1, 1))
    model = Model(
        poles=[pole, pole.conjugate()], residues=residues, delayed=[Delayed(delay=2e-7, residues=residues)]
    )
    gain, proved = largest(model)
    assert gain == pytest.approx(1 + excess, abs=1e-8) and proved


def test_terms_that_never_fade_count_at_their_worst_phase():
    def echo(size):
        return Model(poles=[], residues=NONE, d=0.6, delayed=[Delayed(delay=1e-9, residues=NONE, d=-size)])

    assert largest(echo(0.5))[0] == pytest.approx(1.1, abs=0.01)
    assert largest(echo(0.4)) == (pytest.approx(1, abs=1e-3), True)


@pytest.mark.parametrize("seed", range(6))
def test_the_verdict_turns_where_a_dense_sweep_says(seed):
    model = delayed_model(seed, ports=1 + seed % 3, reciprocal=False)
    model = replace(model, d=0, delayed=[replace(term, d=0) for term in model.delayed])
    f = np.linspace(0, abs(model.poles).max(), 20_000)
    swept = np.linalg.norm(model.s(f), 2, axis=(1, 2)).max()
    for level in (0.99, 1.0001):
        factor = level / swept
        terms = [replace(term, residues=factor * term.residues) for term in model.delayed]
        gain, proved = largest(replace(model, residues=factor * model.residues, delayed=terms))
        assert proved and (gain > 1) == (level > 1)
