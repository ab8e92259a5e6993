"""How well a sweep that starts above 0 Hz fixes a resistance at DC.

A circuit has no corner below its first sample, so its resistance levels off there. A real winding's may go on
falling as √f, which the circuit's own uncertainties know nothing of.
"""

import numpy as np
from scipy.optimize import nnls

from synth.arrays import Array
from synth.parts.views import Trace

_SPAN, _FEWEST = 10.0, 6  # the first decade, and at least so many samples
# Of frequency: skin effect, hysteresis and eddy currents; then each as a self-resonance magnifies it.
_POWERS = (0.5, 1.0, 2.0, 2.5, 3.0, 4.0, 6.0)
_AS_GOOD, _CHANCE = (
    2.0,
    10.0,
)  # a continuation counts if its misfit is within this factor, and these variances
_STEPS = 101


def dc_spread(data: Trace, circuit: Array, ohms: float) -> float:
    """How far from `ohms` the DC resistance of other continuations lies, which fit the first samples as well.

    `circuit` is the circuit's impedance at the samples of `data`.
    """
    top = min(_SPAN * data.f[0], (data.resonance or np.inf) / 4)
    low = slice(max(int(np.searchsorted(data.f, top, "right")), _FEWEST))
    f, z = data.f[low], data.z[low]
    if len(f) < _FEWEST or not np.isfinite(z).all():
        return 0.0
    weights = 1 / (abs(z) * np.hypot(data.noise[low] / np.sqrt(2), 1e-6) + 1e-30)
    terms = (f[:, None] / f[-1]) ** np.array([0, *_POWERS]) * weights[:, None]
    (best, *_), least = nnls(terms, z.real * weights)
    own = np.linalg.norm((circuit[low] - z).real * weights)
    if least**2 > _AS_GOOD * own**2 + _CHANCE:
        return 0.0
    # The profile of χ² over the DC resistance, to one variance above its least.
    allowed = least**2 + max(1, least**2 / max(len(f) - terms.shape[1], 1))
    trials = np.r_[best, np.linspace(0, 2 * max(ohms, best), _STEPS)]
    fitting = [dc for dc in trials if nnls(terms[:, 1:], (z.real - dc) * weights)[1] ** 2 <= allowed]
    return float(max((abs(dc - ohms) for dc in fitting), default=0))
