"""The grid of a board for openEMS, and its metal as boxes on that grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.board.runs import Box, Span
from synth.layout.board import Board
from synth.layout.shapes import Polygon, extent, rectangle
from synth.lines.substrate import C0

_BEHIND = 4  # cells from a source to the wall
# The cell at an edge is the least of these shares, and elsewhere a share of the shortest wavelength.
_OF_GAP, _OF_WIDTH, _OF_LAYER, _OF_WAVELENGTH = 1 / 2, 3 / 8, 1 / 3, 1 / 24
# The ends of resonators side by side share lines, which moves each by a part of a cell and so detunes it.
_OF_RESONATOR = 1 / 55
_GROWTH = 0.5  # of the cell's size, for each unit of distance from an edge
_AIR, _FEED = 15, 8  # in thicknesses: around the board; and from the chain to a probe, and on to the source
_NUDGE = 1e-9  # metres


class Edge(NamedTuple):
    """A straight edge of metal across `axis`. The metal ends there, looking `outwards` (1 or −1)."""

    axis: int
    at: float
    outwards: int
    span: Span


@dataclass(frozen=True, eq=False)
class Mesh:
    """The grid's lines. `probes` and `sources` are indexes of lines in x, one for each port."""

    x: Array
    y: Array
    z: Array
    cell: float
    probes: tuple[int, int]
    sources: tuple[int, int]

    @property
    def cells(self) -> int:
        return len(self.x) * len(self.y) * len(self.z)


def mesh_of(board: Board, top: float, fineness: float) -> Mesh:
    """A grid for frequencies up to `top`, whose cells are `fineness` times smaller than usual.

    A thin strip on this kind of grid acts a third of a cell wider at each edge, so that is how far inside
    each edge a line lies. The cells there are cubes, which the rule needs.
    """
    thickness, far = board.slab.thickness, 1e3 * board.slab.thickness
    layers = [_edges(polygons, 1) for polygons in board.fed(-far, board.ports[1].x + far).copper.values()]
    layers.append(_edges(board.chain.apertures, -1))
    layers.append([edge for via in board.chain.vias for edge in _edges([_square(via[:2], via.diameter)], 1)])
    # The nearer an edge is to another, the more its place matters.
    ranked = sorted((_room(edge, edges), edge) for edges in layers for edge in edges)
    inner = "inner" in board.chain.copper
    largest = _OF_WAVELENGTH * C0 / top / math.sqrt(board.slab.er) / fineness
    finest = min(ranked[0][0], _OF_LAYER * thickness / (1 + inner), _OF_RESONATOR * board.resonator)
    cell = min(finest / fineness, largest / 3)
    edges = [edge for _, edge in ranked if -far / 2 < edge.at < board.ports[1].x + far / 2]
    x, y = (_beside([edge for edge in edges if edge.axis == axis], cell) for axis in (0, 1))
    for span in _slopes([*board.chain.apertures, *(p for ps in board.chain.copper.values() for p in ps)]):
        y = _added(y, np.arange(*span, cell), 0.7 * cell)

    reach, air = _FEED * thickness, _AIR * thickness
    step = min(largest, reach / 3)
    run = step * np.arange(math.ceil(reach / step) + _BEHIND + 2) + reach - step
    left, right = board.ports[0].x - run[::-1], board.ports[1].x + run
    along = np.concatenate([left[:-1], _filled([left[-1], *x, right[0]], x, cell, largest), right[1:]])
    metal = [board.height(layer) for layer in board.chain.copper] + [0.0] * bool(board.chain.apertures)
    faces = [height + board.substrate.thickness for height in metal if height]
    z = sorted({-air * bool(board.chain.apertures), 0.0, *metal, *faces, thickness + air})
    return Mesh(
        along,
        _filled([y[0] - air, *y, y[-1] + air], y, cell, largest),
        _filled(z, [*metal, *faces], 0.8 * cell, 2 * largest),
        cell,
        (len(run) - 2, len(along) - len(run) + 1),
        (_BEHIND, len(along) - _BEHIND - 1),
    )


def boxes(polygons: Sequence[Polygon], mesh: Mesh, holes: bool = False) -> Iterator[Box]:
    """The cells that lie wholly in the polygons, or wholly outside these `holes`, joined into boxes.

    openEMS would turn a cell to metal whose middle only touches an edge, so it is given whole cells.
    """

    def is_metal(x: Array, y: Array) -> Array:
        points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
        return _covered(polygons, points, wholly=holes) != holes

    nodes, middles = is_metal(mesh.x, mesh.y), is_metal(*((v[1:] + v[:-1]) / 2 for v in (mesh.x, mesh.y)))
    cells = middles & nodes[1:, 1:] & nodes[1:, :-1] & nodes[:-1, 1:] & nodes[:-1, :-1]
    for _, group in groupby(range(len(cells)), lambda column: cells[column].tobytes()):
        columns = list(group)
        for low, high in np.flatnonzero(np.diff(cells[columns[0]], prepend=0, append=0)).reshape(-1, 2):
            yield (mesh.x[columns[0]], mesh.x[columns[-1] + 1]), (mesh.y[low], mesh.y[high])


def _covered(polygons: Sequence[Polygon], points: Array, wholly: bool = False) -> Array:
    """Whether each point is in the polygons' union. One on its rim is, unless it must be `wholly` in."""
    from matplotlib.path import Path

    near = points.reshape(-1, 1, 2) + _NUDGE * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    inside = np.zeros(near.shape[:2], bool)
    for polygon in polygons:
        inside |= Path(polygon).contains_points(near.reshape(-1, 2)).reshape(inside.shape)
    return (inside.sum(axis=1) >= (4 if wholly else 1)).reshape(points.shape[:-1])


def _edges(polygons: Sequence[Polygon], sense: int) -> list[Edge]:
    """The sides that lie along an axis and are not covered. `sense` is −1 if the polygons are holes."""
    edges = []
    for polygon in polygons:
        for start, stop in pairwise(np.array([*polygon, polygon[0]])):
            along = abs(stop - start) > _NUDGE
            if along.sum() == 1:
                axis, normal = int(along.argmin()), np.sign(stop - start)[::-1] * [1, -1] * along[::-1]
                outside = start + np.outer(np.linspace(0.001, 0.999, 9), stop - start) + 4 * _NUDGE * normal
                if not _covered(polygons, outside).all():
                    low, high = sorted([start[1 - axis], stop[1 - axis]])
                    edges.append(Edge(axis, float(start[axis]), int(normal[axis]) * sense, (low, high)))
    return edges


def _room(edge: Edge, edges: Sequence[Edge]) -> float:
    """The largest cell that resolves the strip behind `edge` and the gap before it."""
    sizes = [math.inf]
    for other in edges:
        faces = min(edge.span[1], other.span[1]) - max(edge.span[0], other.span[0]) > _NUDGE
        ahead = (other.at - edge.at) * edge.outwards
        if faces and (other.axis, other.outwards) == (edge.axis, -edge.outwards) and abs(ahead) > _NUDGE:
            sizes.append(ahead * _OF_GAP if ahead > 0 else -ahead * _OF_WIDTH)
    return min(sizes)


def _beside(edges: Sequence[Edge], cell: float) -> list[float]:
    """A line inside each edge and one outside, but none so near another that the time step collapses."""
    inside = _added([], [edge.at - edge.outwards * cell / 3 for edge in edges], 0.32 * cell)
    return _added(inside, [edge.at + edge.outwards * cell * 2 / 3 for edge in edges], 0.55 * cell)


def _added(lines: list[float], more: Sequence[float] | Array, apart: float) -> list[float]:
    lines = list(lines)
    for line in more:
        lines += [float(line)] * all(abs(line - other) > apart for other in lines)
    return sorted(lines)


def _slopes(polygons: Sequence[Polygon]) -> Iterator[Span]:
    """The stretches of y over which an edge slants."""
    for polygon in polygons:
        for side in pairwise([*polygon, polygon[0]]):
            spans = extent([side])
            yield from [spans[1]] * all(high - low > _NUDGE for low, high in spans)


def _square(centre: Sequence[float], side: float) -> Polygon:
    x, y = centre
    return rectangle(((x - side / 2, x + side / 2), (y - side / 2, y + side / 2)))


def _filled(fixed: Sequence[float], fine: Sequence[float], cell: float, largest: float) -> Array:
    """The `fixed` lines, and more between them: a `cell` apart beside the `fine` ones, and ever further."""
    lines = [fixed[0]]
    for low, high in pairwise(fixed):
        at = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
        away = abs(at[:, None] - np.array(fine)).min(axis=1, initial=np.inf)
        density = 1 / np.minimum(cell + _GROWTH * away, largest)
        count = np.append(0, np.cumsum(np.diff(at) * (density[1:] + density[:-1]) / 2))
        steps = np.linspace(0, count[-1], max(math.ceil(count[-1] - 0.25), 1) + 1)
        lines += [*np.interp(steps[1:-1], count, at), high]
    return np.array(lines)
