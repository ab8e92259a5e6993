"""The stability of a two-port, and its circles in the plane of the source's or the load's reflection."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.units import format_band, format_quantity

_ROUNDING = 1e-9  # a lossless two-port has K = μ = 1


class Circle(NamedTuple):
    """The reflections Γ with a·|Γ|² − 2·Re(b·Γ) + c = 0. The left side is positive where it is better."""

    a: float
    b: complex
    c: float

    def value(self, reflection: Array) -> Array:
        return self.a * abs(reflection) ** 2 - 2 * (self.b * reflection).real + self.c


def rollett(s: Array) -> Array:
    """Rollett's K for each matrix of a stack; infinite or NaN where S12·S21 is 0."""
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    with np.errstate(all="ignore"):
        return (1 - abs(s11) ** 2 - abs(s22) ** 2 + abs(s11 * s22 - s12 * s21) ** 2) / (2 * abs(s12 * s21))


def mu(s: Array) -> Array:
    """Edwards and Sinsky's μ: the distance from the chart's centre to the nearest load that is unstable.

    Above 1, no passive source and load make the two-port oscillate.
    """
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    with np.errstate(all="ignore"):
        return (1 - abs(s11) ** 2) / (abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21))


def stability_text(f: Array, s: Array) -> str:
    """K and μ at their least, and where a passive source or load can make the two-port oscillate."""
    ks, mus = rollett(s), mu(s)
    least = f"K is {np.fmin.reduce(ks):.3g} and mu {np.fmin.reduce(mus):.3g} at their least"
    if not len(risky := f[mus < 1 - _ROUNDING]):
        return f"stable with any passive source and load; {least}"
    where = (
        f"from {format_band((risky[0], risky[-1]))}"
        if len(risky) > 1
        else f"at {format_quantity(risky[0], 'Hz')}"
    )
    return (
        f"can oscillate with some sources or loads, at {len(risky)} of {len(f)} frequencies, {where}; {least}"
    )


def stability_circle(s: Array) -> Circle:
    """The sources for which the output of the matrix `s` reflects less than 1. For loads, flip `s`."""
    (s11, s12), (s21, s22) = s
    delta = s11 * s22 - s12 * s21
    return Circle(abs(s11) ** 2 - abs(delta) ** 2, s11 - delta * s22.conjugate(), 1 - abs(s22) ** 2)


def gain_circle(s: Array, gain: float) -> Circle:
    """The sources that give this available gain, |S21|²·(1 − |Γ|²) over the stability circle's value."""
    a, b, c = stability_circle(s)
    share = abs(s[1, 0]) ** 2 / gain
    return Circle(-a - share, -b, share - c)


def most_gain(s: Array) -> float:
    """The maximum available gain of the matrix `s`, or its maximum stable gain if it can oscillate."""
    loop, (a, _, c) = abs(s[0, 1] * s[1, 0]), stability_circle(s)
    with np.errstate(all="ignore"):
        if not mu(s)[0] > 1:
            return float(abs(s[1, 0]) / abs(s[0, 1]))
        half = (c - a) / 2  # K·|S12·S21|, which stays finite for a one-way amplifier
        return float(abs(s[1, 0]) ** 2 / (half + np.sqrt(max(half**2 - loop**2, 0))))


def noise_circle(least_db: float, best: complex, rn: float, figure_db: float) -> Circle:
    """The sources that give this noise figure, from NFmin, Γopt and Rn over the reference."""
    room = (10 ** (figure_db / 10) - 10 ** (least_db / 10)) * abs(1 + best) ** 2
    return Circle(-room - 4 * rn, -4 * rn * best.conjugate(), room - 4 * rn * abs(best) ** 2)
