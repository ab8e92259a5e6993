"""What the two ways to extrapolate have in common."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array

TRUST = 0.7  # the share of an extrapolated change that is taken as sure


class Guess(NamedTuple):
    """S at `x` times the first frequency, from x = 0 up, and how far off each entry may be."""

    x: Array
    s: Array
    doubt: Array


def vanishing(first: Array, later: Array, ratio: float, noise: Array) -> Array:
    """The entries that fall towards DC at least as √f does, given them at `ratio` times the first frequency.

    A path through a capacitor falls as f. One that conducts keeps its real part.
    """
    falls = abs(first) <= abs(later) / np.sqrt(ratio) + noise
    turned = abs(later.imag) * (ratio > 10)  # so far up, a delay may have turned the real part away
    return falls & (abs(first.real) <= (abs(later.real) + turned) / np.sqrt(ratio) + noise)
