"""A graded grid over the (ρ, z) half-plane, whose outer part absorbs what the body radiates.

There the coordinates turn into the complex plane: a perfectly matched layer. Outgoing waves exp(ikr) die away
in it, and its own modes have a Q near 1/2, far from any that is listed.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from synth.arrays import Array
from synth.resonators.body import Body, extent, highest_index, is_mirrored

# These describe the coarsest grid. A finer one divides each cell.
_CELLS_A_WAVELENGTH = 12
_CELLS_ACROSS = 12  # of the body's radius, and of its height
_AT_CORNERS = 0.25  # of the body's smallest cell
_GROWTH = 0.3  # from one cell to the next
_TURN = np.exp(1j * np.radians(50))
_DEPTH = 7.0  # of the absorber, in radians of the longest wave


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes along each axis, in metres. If the body is `mirrored`, they cover only its upper half."""

    rho: Array
    z: Array
    mirrored: bool

    @property
    def cells(self) -> int:
        return (len(self.rho) - 1) * (len(self.z) - 1)


def grid_for(body: Body, low: float, high: float, fineness: int = 1) -> Grid:
    """A grid for wavenumbers from `low` to `high`, with lines through the body's corners."""
    box, mirrored = extent(body), is_mirrored(body)
    corners = np.vstack([region.corners() for region, _ in body._layers])
    by_wave = 2 * np.pi / (high * highest_index(body) * _CELLS_A_WAVELENGTH)
    by_wall = min(region.slanted_wall() for region, _ in body._layers) / 3
    steps = [min(by_wave, by_wall, span / _CELLS_ACROSS) for span in (box.radius, box.top - box.bottom)]
    walls = np.diff(np.unique(corners[:, 0]))
    finest = _AT_CORNERS * min(*steps, max(walls.min(initial=np.inf) / 3, min(steps) / 30))
    if not len(corners):
        finest = min(steps)
        steps = [finest, finest]

    def axis(start: float, stop: float, marks: Array, step: float) -> tuple[Array, Array]:
        inner = _between(start, stop, marks, step, finest, fineness)
        first = finest if len(marks) and stop - marks.max() < step else step
        return inner, _beyond(first, min(box.size / 2, 0.7 / high), _DEPTH / low, fineness)

    rho, outside = axis(0, box.radius, corners[corners[:, 0] > 0, 0], steps[0])
    z, above = axis(box.middle if mirrored else box.bottom, box.top, corners[:, 1], steps[1])
    below = np.empty(0) if mirrored else box.bottom - above[::-1]
    return Grid(np.r_[rho, box.radius + outside], np.r_[below, z, box.top + above], mirrored)


def _between(start: float, stop: float, marks: Array, step: float, finest: float, fineness: int) -> Array:
    """Nodes at most `step` apart, which pass through the `marks` and close up to `finest` there."""
    fixed = [start]
    for mark in np.sort(marks):
        if min(mark - fixed[-1], stop - mark) > finest / 10:
            fixed.append(mark)
    nodes = [np.array([start])]
    for left, right in pairwise([*fixed, stop]):
        x = left + (right - left) * (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
        away = abs((x[1:] + x[:-1])[:, None] / 2 - marks).min(axis=1, initial=np.inf)
        count = np.r_[0, np.cumsum(np.diff(x) / np.minimum(step, finest + _GROWTH * away))]
        cells = int(np.ceil(count[-1] - 1e-6)) * fineness
        nodes.append(np.interp(np.linspace(0, count[-1], cells + 1)[1:], count, x))
    return np.concatenate(nodes)


def _beyond(first: float, gap: float, depth: float, fineness: int) -> Array:
    """Distances from the body: real across the `gap`, and complex for `depth` beyond it."""
    clear, cells = (int(np.ceil(np.log1p(_GROWTH * far / first) / _GROWTH)) for far in (gap, gap + depth))
    distance = first / _GROWTH * np.expm1(_GROWTH * np.arange(1, cells * fineness + 1) / fineness)
    return distance + (_TURN - 1) * np.maximum(distance - distance[clear * fineness - 1], 0)
