"""The response of a model to a step, between matched ports."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.model import Model
from synth.report.comparison import Entry, responses

# Times are in units of the rise time.
_SIGMA = 1 / 2.563  # of a Gaussian edge that rises from 10% to 90%
_LEAD, _LONGEST = 3.0, 1000.0
_BANDWIDTH = 2.3  # beyond this the spectrum of the edge is below 1e-6
_DAMPING = 10.0  # over one period of the transform; e⁻¹⁰ of the response wraps round
_SETTLED = 0.01


def step_response(model: Model, entries: Sequence[Entry], rise: float) -> tuple[Array, Array]:
    """Times, and the outgoing wave of each entry, until all have settled or for 1000 times `rise`.

    It is an inverse Laplace transform by FFT along Re s = σ > 0, which serves Y and Z as well as S.
    """
    growth = max(float(model.poles.real.max(initial=0)) * rise, 0)
    period = 2 * min(_LONGEST, max(4 / growth, 2 * _LEAD) if growth else _LONGEST)
    sigma, count = _DAMPING / period + min(growth, 1), int(_BANDWIDTH * period) + 1
    shifted = replace(model, poles=model.poles - sigma / rise, d=model.d + model.e * sigma / rise)
    f = np.arange(count) / period
    s = sigma + 2j * np.pi * f
    edge = np.exp((s * _SIGMA) ** 2 / 2 - s * _LEAD) / s
    points = 8 * count
    t = np.arange(points // 2) * period / points
    waves = np.fft.irfft(responses(shifted, f / rise, entries) * edge, points)[:, : len(t)]
    waves *= np.exp(sigma * t) * points / period
    swing = np.maximum(np.ptp(waves, axis=1, keepdims=True), 1e-6)
    moving = (abs(waves - waves[:, -1:]) > _SETTLED * swing).any(axis=0)
    shown = t <= max(1.3 * t[moving].max(initial=0), 4 * _LEAD)
    return (t[shown] - _LEAD) * rise, waves[:, shown]
