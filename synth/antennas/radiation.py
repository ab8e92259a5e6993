"""What is read from an antenna's impedance and from its pattern."""

import math
from collections.abc import Callable

import numpy as np

from synth.arrays import Array

DEGREES = np.arange(-180, 181.0)  # of a cut, from straight up
_STEP = 1e-4


def directions(azimuth: float, degrees: Array = DEGREES) -> Array:
    """Unit vectors around the upright plane that is `azimuth` degrees from x."""
    theta, phi = np.radians(degrees), math.radians(azimuth)
    return np.column_stack([np.sin(theta) * math.cos(phi), np.sin(theta) * math.sin(phi), np.cos(theta)])


def over_ground(gains: Array) -> Array:
    """A cut with nothing under an endless ground."""
    return np.where(abs(DEGREES) <= 90, gains, 0)


def beamwidth(gains: Array) -> float:
    """The degrees between the half-power points around the peak of a cut."""
    peak = int(gains.argmax())
    width = 0.0
    for side in (np.roll(gains[:-1], -peak), np.roll(gains[:-1], -peak - 1)[::-1]):
        (below,) = np.nonzero(side < gains[peak] / 2)
        if not len(below):
            return 360.0
        inside, outside = side[below[0] - 1 : below[0] + 1]
        width += below[0] - 1 + ((inside - gains[peak] / 2) / (inside - outside) if outside else 0)
    return float(width)


def tuned_q(impedance: Callable[[float], complex], f: float) -> float:
    """Q = ω·|dZ/dω| / 2R, once a coil or a capacitor in series has cancelled the reactance."""
    here = impedance(f)
    slope = (impedance(f * (1 + _STEP)) - here) / _STEP
    return abs(slope + 1j * abs(here.imag)) / (2 * here.real)


def bandwidth(q: float) -> float:
    """The share of its frequency over which a matched resonance keeps a VSWR of 2."""
    return 1 / (math.sqrt(2) * q)


def decibels(ratio: float) -> float:
    """Of a ratio of powers."""
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf
