"""The static Green's functions of a grounded slab, integrated over the rectangles of a grid.

Lengths are in units of the slab's thickness. Each function is known for a wave of wavenumber k, and is
fitted by a sum of Gaussians. A Gaussian is a factor in x times one in y, so its fourfold integral over two
rectangles is a product of two closed forms, and a whole matrix is one product of two small tables.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import erf

from synth.arrays import Array

_WIDTHS = np.geomspace(5e-4, 2e4, 32)  # of the Gaussians: from far below any cell to far beyond any junction
_K = np.geomspace(1 / _WIDTHS[-1], 2 / _WIDTHS[0], 240)


@lru_cache(maxsize=64)
def potential(er: float, first: float, second: float) -> Array:
    """The potential at one height from charge at another, over a whole ground; in air, A from current."""
    low, high = sorted((first, second))
    falling = np.exp(-_K * (high - low)) * _echo(er, high) / _echo(er, 0)
    return _weights(-np.expm1(-2 * _K * low) * falling / (2 * er), 1)


@lru_cache(maxsize=64)
def leakage(er: float, height: float, power: int = 0) -> Array:
    """The potential at `height` from potential in the ground's plane, over k to this `power`."""
    return _weights(np.exp(-_K * height) * _echo(er, height) / _echo(er, 0), power)


@lru_cache(maxsize=64)
def aperture_energy(er: float) -> Array:
    """The energy, above and below, of a field in the ground's plane: tangential E, or in air normal B."""
    return _weights(1 + er * (2 - _echo(er, 0)) / _echo(er, 0), 1)


def _echo(er: float, height: float) -> Array:
    """A wave that decays upwards, with its reflection from the top of the slab."""
    return 1 + (er - 1) / (er + 1) * np.exp(-2 * _K * (1 - height))


def _weights(bounded: Array, power: int) -> Array:
    """The weight of each Gaussian in the function `bounded` / k^power."""
    return _fit(power) @ bounded * _WIDTHS**power


@cache
def _fit(power: int) -> Array:
    scaled = np.outer(_K, _WIDTHS)
    return np.linalg.pinv(scaled**power * np.exp(-(scaled**2) / 4), rcond=1e-8)


class Axis:
    """The lines of a grid along x or y. Its points are the lines and, at odd indexes, the cells' centres."""

    def __init__(self, lines: Array) -> None:
        self.lines, self.centres = lines, (lines[1:] + lines[:-1]) / 2
        self.points = np.sort(np.concatenate([lines, self.centres]))
        apart = (self.points[:, None] - self.points) / _WIDTHS[:, None, None]
        self._once = erf(apart) / 2
        self._twice = _WIDTHS[:, None, None] * (apart * self._once + np.expm1(-(apart**2)) / (2 * np.pi**0.5))

    def lengths(self, spans: Array) -> Array:
        """The length of each span, which is a row of two indexes of points."""
        return self.points[spans[:, 1]] - self.points[spans[:, 0]]

    def means(self, tests: Array, sources: Array, slope: bool) -> tuple[Array, Array]:
        """Each Gaussian's mean, or mean slope, over each distinct pair of spans; and where each pair is."""
        count = len(self.points)
        (a, rows), (b, columns) = (np.unique(s @ [count, 1], return_inverse=True) for s in (tests, sources))
        a, b = np.column_stack(np.divmod(a, count)), np.column_stack(np.divmod(b, count))
        table = self._once if slope else self._twice
        across = table[:, a[:, 1]] - table[:, a[:, 0]]
        means = (across[:, :, b[:, 0]] - across[:, :, b[:, 1]]) / np.outer(self.lengths(a), self.lengths(b))
        return means.reshape(len(_WIDTHS), -1), rows[:, None] * len(b) + columns


def mean_over(
    weights: Array, axes: tuple[Axis, Axis], tests: Array, sources: Array, slope: int | None = None
) -> Array:
    """The mean of a Green's function, or of its `slope` along an axis, over each pair of rectangles.

    Rectangles are an array (count, axis, end) of indexes of points.
    """
    (x, at_x), (y, at_y) = (axis.means(tests[:, n], sources[:, n], slope == n) for n, axis in enumerate(axes))
    return ((x.T * weights) @ y)[at_x, at_y]
