"""Whether something that was derived from a model still has its response."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Array
from synth.model import Model

# The largest change of S that still counts as the same network.
AGREEMENT = 1e-6


def disagreement(response: Callable[[Array], Array], model: Model, points: int = 60) -> float:
    """The largest difference in S: over the model's band, beyond it, and beside its resonances."""
    corners = abs(model.poles[model.poles != 0]) / (2 * np.pi)
    band = [f for f in model.origin.band if f > 0] if model.origin else []
    known = band if len(band) == 2 else [*corners, *band] or [1e6, 1e10]
    pairs = model.poles[model.poles.imag > 0]
    pairs = pairs[:: 1 + len(pairs) // points]
    beside = (1.000001 * pairs.imag + abs(pairs.real)) / (2 * np.pi)
    f = np.r_[np.geomspace(min(known) / 11, max(known) * 3.1, points), beside]
    with np.errstate(invalid="ignore"):
        expected = model.s(f)
        return float((abs(response(f) - expected) / np.maximum(abs(expected), 1)).max())
