"""The Bode-Fano bound: the most that any lossless network could deliver across a band."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from synth.arrays import Array


class Bound(NamedTuple):
    """The `share` of the available power, for a load that is one resonance of this `q` across `band`."""

    share: float
    q: float
    band: tuple[float, float]


def bode_fano(f: Array, z: Array) -> Bound:
    """For a load with the impedances `z` across one band.

    A resonance of quality Q allows no less than |Γ| = exp(−π / (Q·w)) over a relative width w [fano1950].
    Q is that of the load when one part tunes it, from the slope of its impedance [yaghjian2005]. That is
    exact for R with L, C or both, all in series or all in parallel; so of Z and Y, the one with the steadier
    real part is used.
    """
    centre, width = math.sqrt(f[0] * f[-1]), f[-1] - f[0]
    if not width:
        return Bound(1.0, math.nan, (centre, centre))
    immittance = min(z, 1 / z, key=lambda each: np.ptp(each.real) / each.real.mean())
    x = f / centre
    # A reactance a·x − b/x has the slope a + b, and a − b is left to be tuned.
    a, b = np.linalg.lstsq(np.column_stack([x, -1 / x]), immittance.imag)[0]
    resistance = Polynomial.fit(x, immittance.real, 1)
    q = float(np.hypot(resistance.deriv()(1), a + b + abs(a - b)) / (2 * resistance(1)))
    return Bound(-math.expm1(-2 * math.pi * centre / (max(q, 1e-12) * width)), q, (float(f[0]), float(f[-1])))
