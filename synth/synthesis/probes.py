"""Frequencies at which a one-port shows all that it does."""

from contextlib import suppress

import numpy as np

from synth.arrays import Array
from synth.conversion import convert_model
from synth.errors import InputError
from synth.model import Model
from synth.passivity.sweep import grid


def revealing_frequencies(model: Model, step: float) -> Array:
    """Frequencies in Hz, up to ten times the fastest pole, `step` times the distance to a pole of S apart."""
    with suppress(InputError):  # S has no such form if it has a double pole, and then nothing sharp either
        model = convert_model(model, "s")
    poles = model.poles[model.poles != 0] / (2 * np.pi)
    poles = -np.maximum(abs(poles.real), 1e-9 * abs(poles)) + 1j * abs(poles.imag)
    poles = poles if len(poles) else np.array([-1e9 + 0j])
    f = grid(poles, step)
    return f[(f > 0) & (f <= 10 * abs(poles).max())]
