"""How one microstrip changes with frequency, by Kirschning and Jansen's fits.

The symbols are theirs: u is the width over the height, fn is f h in GHz mm, and the numbered p and r are
terms of the fits. scikit-rf has the same formulas, and the tests compare the two. They are most of the work
of a cascade, so what does not depend on the width is found once for all the lines of a board.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.statics import Static

# The fits of impedance against frequency have a pole where eps_eff is 1.02. Foam hardly disperses anyway.
FOAM = 1.2


class _Shared(NamedTuple):
    """The factor of each term that depends on the frequency and er alone."""

    p1: Array
    p3: Array
    r8: Array
    r9: Array
    r16: Array
    r17: Array


def dispersed(static: Static, u: float, er: float, fn: Array) -> tuple[Array, Array, Array]:
    """The impedance, eps_eff and the exponent of the impedance's rise."""
    with np.errstate(all="ignore"):
        shared = _shared(er, fn.tobytes(), fn.shape)
        scale, rise = _concentration(u, er, shared)
        eps = er - (er - static.eps_eff) / (1 + scale * _power((0.1844 + rise) * fn, 1.5763))
        if er < FOAM:
            return static.z0 + 0 * fn, eps, 0 * fn
        ratio, exponent = _impedance_rise(u, er, static.eps_eff, eps, shared)
        return require_meaning(static.z0 * _power(ratio, exponent)), eps, exponent


def concentration_terms(u: float, er: float, fn: Array) -> tuple[Array, Array]:
    """p1 p2 and p3 p4, which say how fast the field draws into the substrate. Coupled strips share them."""
    return _concentration(u, er, _shared(er, fn.tobytes(), fn.shape))


def require_meaning(z0: Array) -> Array:
    """`z0`, unless a fitted formula has broken down."""
    if not (z0.min(initial=1) > 0 and z0.max(initial=1) < math.inf):
        raise InputError("the microstrip formulas have no meaning so far outside their range")
    return z0


@lru_cache(maxsize=4)
def _shared(er: float, values: bytes, shape: tuple[int, ...]) -> _Shared:
    """fn comes as its bytes, since an array is no key."""
    fn = np.frombuffer(values).reshape(shape)
    r15 = 0.707 * (0.00044 * er**2.136 + 0.0184) * _power(fn / 12.3, 1.097)
    return _Shared(
        p1=_power(1 + 0.0157 * fn, -20),
        p3=1 - np.exp(-_power(fn / 38.7, 4.97)),
        r8=-0.004625 * er**1.674 * _power(fn / 18.365, 2.745),
        r9=(er - 1) ** 6 / (1 + 10 * (er - 1) ** 6) / (1.2992 + _power(fn / 28.843, -12)),
        r16=0.0503 * er**2 / (0.0962 + _power(fn / 19.47, -6)),
        r17=np.exp(-0.026 * _power(fn, 1.15656) - r15),
    )


def _concentration(u: float, er: float, shared: _Shared) -> tuple[Array, Array]:
    p2 = 0.33622 * (1 - math.exp(-0.03442 * er))
    p4 = 1 + 2.751 * (1 - math.exp(-((er / 15.916) ** 8)))
    scale = p2 * (0.27488 + 0.6315 * u - 0.065683 * math.exp(-8.7513 * u)) + p2 * 0.525 * u * shared.p1
    return scale, 0.0363 * math.exp(-4.6 * u) * p4 * shared.p3


def _impedance_rise(u: float, er: float, static: float, eps: Array, shared: _Shared) -> tuple[Array, Array]:
    """r13 / r14, and the power r17 of it that multiplies the static impedance."""
    r3 = 4.766 * math.exp(-3.228 * u**0.641)
    r4 = 0.016 + (0.0514 * er) ** 4.524
    r7 = 1.206 - 0.3144 * math.exp(-min(0.03891 * er**1.4, 20)) * (1 - math.exp(-min(0.2671 * u**7, 20)))
    r8 = 2.275 - 1.275 * np.exp(r3 * shared.r8)
    r9 = 5.086 * r4 / (0.3838 + 0.386 * r4) * math.exp(-min(22.2 * u**1.92, 20)) * shared.r9
    r16 = 1 + (1 - math.exp(-((u / 15) ** 6))) * shared.r16
    r17 = r7 - r7 * 1.1241 / (1 + 0.00245 * u**2) * shared.r17 / r16
    r13 = 0.9408 * _power(eps, r8) - 0.9603
    r14 = (0.9408 - r9) * np.exp(math.log(static) * r8) - 0.9603
    return r13 / r14, r17


def _power(base: Array, exponent: Array | float) -> Array:
    """For a base of 0 or more. NumPy's logarithm and exponential together are quicker than its power."""
    return np.exp(exponent * np.log(base))
