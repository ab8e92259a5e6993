"""The capacitance matrix of a cross-section with thick metal, by boundary elements.

The faces of the metal and the boundaries between dielectrics are cut into panels. Each carries a charge,
free and bound together, that acts in free space. On metal, a panel's mean potential is the conductor's. On a
boundary, the flux of D is the same on both sides. Flux is the angle that a panel is seen under, so Gauss's
law holds exactly on any mesh. Points are complex numbers, x + jy.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth.arrays import Array, frozen
from synth.lines.field.section import CrossSection, Strip, heights, metal_on
from synth.lines.substrate import EPS0

# These three set the error, which is about 0.2% in impedance.
_GRADING = 0.5  # a panel's length, over its distance from the nearest corner
_FINEST = 0.01  # of the thickness, or of a width or gap that is smaller
_REACH = 40  # where an endless ground stops, in sizes of the whole structure

_GROUND, _BOUNDARY = -1, -2


class _Panels(NamedTuple):
    """`ends` are each panel's two, and `inward` how they move as every metal surface recedes by 1."""

    ends: Array
    inward: Array
    owner: Array  # the number of a strip, _GROUND or _BOUNDARY
    medium: Array  # what it touches, or for a boundary what is above it: 0 is the air beneath the layers


@lru_cache(maxsize=256)
def capacitance(section: CrossSection) -> Array:
    """Maxwell's capacitance matrix of the signal strips, in F/m."""
    return frozen(_solved(section, _panels(section)), float)


def receded_capacitance(section: CrossSection, depth: float) -> Array:
    """The same when every metal surface has receded by `depth`, on the same mesh, for slopes in air."""
    panels = _panels(section)
    return _solved(section, panels._replace(ends=panels.ends + depth * panels.inward))


def _solved(section: CrossSection, panels: _Panels) -> Array:
    er = np.array([1, *(layer.er for layer in section.layers), 1])
    is_metal = panels.owner != _BOUNDARY
    potential, flux = _influence(panels.ends)
    above, below = er[panels.medium[~is_metal]], er[panels.medium[~is_metal] - 1]
    # The last unknown is the potential far away, and the last equation says that the charges sum to zero.
    system = np.ones((len(is_metal) + 1,) * 2)
    system[:-1, :-1], system[:-1, -1], system[-1, -1] = potential, is_metal, 0
    rows = np.flatnonzero(~is_metal)
    system[rows, :-1] = ((above - below) / (above + below))[:, None] * flux[rows]
    system[rows, rows] = 0.5
    on_strip = panels.owner[:, None] == np.arange(len(section.strips))
    charges = np.linalg.solve(system, np.pad(on_strip, ((0, 1), (0, 0))).astype(float))[:-1]
    matrix = EPS0 * (on_strip.T * er[panels.medium]) @ charges
    return (matrix + matrix.T) / 2


def _influence(ends: Array) -> tuple[Array, Array]:
    """Each panel's mean potential and upward flux (rows), from unit charge at each middle (columns)."""
    start, stop = ends.T
    length, middle = np.abs(stop - start), (start + stop) / 2
    seen = (middle - start[:, None]) * (length / (stop - start))[:, None]
    near, aside = seen.real.copy(), seen.imag.copy()
    far, square = near - length[:, None], aside * aside
    angle = np.arctan2(aside * length[:, None], near * far + square)
    logs = near * np.log(near * near + square) - far * np.log(far * far + square)
    potential = 1 - (logs / 2 + aside * angle) / length[:, None]
    return potential / (2 * np.pi), angle / (-2 * np.pi)


def _panels(section: CrossSection) -> _Panels:
    levels, thickness = heights(section), section.thickness
    metal = [*section.strips, *section.grounds]
    corners = np.array(
        [
            x + 1j * (levels[m.level] + rise)
            for m in metal
            for x in (m.left, m.right)
            for rise in (0, thickness if m.level else -thickness)
            if np.isfinite(x)
        ]
    )
    reach = _REACH * max(np.ptp(corners.real), levels[-1])
    left, right = corners.real.min() - reach, corners.real.max() + reach
    rows = [metal_on(section, level) for level in range(len(levels))]
    least = min(np.diff([x for m in row for x in (m.left, m.right)]).min(initial=levels[-1]) for row in rows)
    # Under very thin metal, the mesh need go no finer than it does for a thin edge.
    finest = _FINEST * np.clip(thickness, least / 50, least)

    def cut(start: complex, stop: complex) -> Array:
        return _graded(start, stop, corners, finest)

    parts = []
    er = [1, *(layer.er for layer in section.layers), 1]
    for level, (y, row) in enumerate(zip(levels, rows, strict=True)):
        for m in row:
            owner = section.strips.index(m) if m in section.strips else _GROUND
            base = cut(max(m.left, left) + 1j * y, min(m.right, right) + 1j * y)
            parts += _faces(m, owner, base, thickness, cut)
        edges = [left, *(x for m in row for x in (m.left, m.right)), right]
        for start, stop in zip(edges[::2], edges[1::2], strict=True):
            if start < stop and er[level] != er[level + 1]:
                nodes = cut(start + 1j * y, stop + 1j * y)
                parts.append(_chain(nodes, 0 * nodes, _BOUNDARY, level + 1))
    return _Panels(*map(np.concatenate, zip(*parts, strict=True)))


def _faces(
    metal: Strip, owner: int, base: Array, thickness: float, cut: Callable[[complex, complex], Array]
) -> list[_Panels]:
    """The faces of a conductor whose `base` is cut already. The opposite face gets the same cuts."""
    rise = 1j if metal.level else -1j
    if np.isinf([metal.left, metal.right]).all():
        return [_chain(base, np.full(len(base), rise), owner, 0)]  # the far face of a whole plane is idle
    under, around = (metal.level, metal.level + 1) if metal.level else (1, 0)
    top = base + rise * thickness
    faces = [(base, under), (top, around)]
    faces += [
        (cut(base[end], top[end]), around)
        for end, x in ((0, metal.left), (-1, metal.right))
        if np.isfinite(x)
    ]
    centre, width = (base[0] + top[-1]) / 2, (base[-1] - base[0]).real
    return [
        _chain(
            nodes, 2 * ((centre - nodes).real / width + 1j * (centre - nodes).imag / thickness), owner, medium
        )
        for nodes, medium in faces
    ]


def _chain(nodes: Array, inward: Array, owner: int, medium: int) -> _Panels:
    count = len(nodes) - 1
    ends, moves = (np.column_stack([points[:-1], points[1:]]) for points in (nodes, inward))
    return _Panels(ends, moves, np.full(count, owner), np.full(count, medium))


def _graded(start: complex, stop: complex, corners: Array, finest: float) -> Array:
    """Nodes from `start` to `stop`, whose spacing grows with the distance from the nearest corner."""
    length = abs(stop - start)
    local = (corners - start) * length / (stop - start)
    # Count panels along a fine grid, and then share the count out evenly.
    steps = np.geomspace(finest / 4, length + finest, 40)
    grid = np.unique(np.clip(local.real[:, None] + np.concatenate([-steps, [0], steps]), 0, length))
    grid = np.concatenate([[0], grid, [length]])
    distance = np.abs((grid[1:] + grid[:-1])[:, None] / 2 - local).min(axis=1)
    count = np.concatenate([[0], np.cumsum(np.diff(grid) / (_GRADING * distance + finest))])
    shares = np.linspace(0, count[-1], int(count[-1]) + 2)
    return start + (stop - start) / length * np.interp(shares, count, grid)
