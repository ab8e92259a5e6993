"""What is kept of a resonance that lies between two samples."""

import numpy as np
import pytest

import synth

from support.networks import network, noise

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
F, CENTRE, NOISE = np.linspace(0.01, 1, 100), 0.403, 1e-4


def lag(f):
    return 0.5 / (1 + 2j * f)


def fitted(skirt, size, seed=0, damping=1e-7):
    """A lag, and a narrow resonance that moves its nearest sample by `skirt`."""
    pole, residue = -damping + 1j * CENTRE, -skirt * (CENTRE - 0.4)
    s = lag(F) + residue / (1j * F - pole) + residue / (1j * F - pole.conjugate())
    return synth.fit(network(F * 1e9, s[:, None, None] + noise((len(F), 1, 1), size, seed)))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("skirt", [1, 7, 30])
def test_faint_skirts_make_no_tall_peak_in_silence(skirt, seed):
    model = fitted(skirt * NOISE, NOISE, seed)
    f = np.r_[np.linspace(0.39, 0.42, 301), abs(model.poles.imag).clip(1e9, 6e9) / (2e9 * np.pi)]
    told = "between samples" in {caution.topic for caution in model.origin.cautions}
    assert told or abs(model.s(f * 1e9)[:, 0, 0] - lag(f)).max() < 0.02


@pytest.mark.parametrize("size", [0, 1e-6, 1e-5])
@pytest.mark.parametrize("damping", [1e-5, 3e-5, 2e-4])
def test_a_hidden_resonance_with_clear_skirts_is_kept_or_told(damping, size):
    model = fitted(0.2 * damping / (CENTRE - 0.4), size, damping=damping)
    told = "between samples" in {caution.topic for caution in model.origin.cautions}
    assert told or model.s([CENTRE * 1e9]).item() == pytest.approx(lag(CENTRE) - 0.2, abs=0.02)
