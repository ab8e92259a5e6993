"""The change of frequency that turns a low-pass prototype into each kind of filter."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array


@dataclass(frozen=True)
class Mapping:
    """|Ω| is |f − centre² / f| over the width, or its inverse for a high-pass or a band-stop.

    `edges` are where it is 1: two for a band, or else one, and the centre is then at 0 Hz.
    """

    edges: tuple[float, ...]
    is_inverted: bool

    @property
    def centre(self) -> float:
        return math.sqrt(math.prod(self.edges)) if len(self.edges) == 2 else 0.0

    @property
    def width(self) -> float:
        return self.edges[-1] - self.centre**2 / self.edges[-1]

    @property
    def sides(self) -> tuple[int, ...]:
        """For each edge, −1 if it is below the centre, or 1."""
        return (-1, 1)[-len(self.edges) :]

    def side(self, f: float) -> int:
        return -1 if f < self.centre else 1

    def omega(self, f: float) -> float:
        offset = abs(f - self.centre**2 / f) / self.width if f else math.inf if self.centre else 0.0
        return (1 / offset if offset else math.inf) if self.is_inverted else offset

    def frequency(self, omega: ArrayLike, side: int) -> Array:
        """The frequency on one `side` of the centre that stands for `omega`."""
        half = self.width / 2 * np.asarray(omega, float) ** (-1 if self.is_inverted else 1)
        above = half + np.hypot(half, self.centre)
        return above if side > 0 else self.centre**2 / above
