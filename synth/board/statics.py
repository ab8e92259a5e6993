"""What a junction stores beyond its uniform lines, by a static method of moments in three dimensions.

Thin strips lie in or on a grounded slab. Charge is constant on each cell of a grid that is graded towards
every edge, and current runs from centre to centre. In an aperture the unknowns are the ground plane's
potential and the flux through it, so the ground stays endless. Each line's values a metre come from the same
cells across it, so the error of the grid cancels in all but the junction itself.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from synth.arrays import Array, frozen
from synth.board import kernels
from synth.board.kernels import Axis, mean_over
from synth.board.runs import NETS, Run, Slab
from synth.lines.substrate import EPS0, MU0

_EDGE_CELL = 1 / 10  # of the smallest width, gap or layer
_GROWTH = 3.0
_REACH = 50.0  # in thicknesses: the excess beyond falls as one over this
_LONG = 1e4  # a cell of a uniform line
_LEAST_INDUCTANCE = 1e-5  # of a current's cell: across a very long one it has too little to invert


@lru_cache(maxsize=512)
def excess(runs: tuple[Run, ...], slab: Slab, finer: float = 1.0) -> tuple[Array, Array]:
    """Maxwell's capacitances between the nets, and the inductances between the terminals, less the lines'.

    A terminal's current flows outwards along its run, and the currents of a net sum to zero. The cells at the
    edges may be `finer` by a factor.
    """
    runs = tuple(run.scaled(1 / slab.thickness) for run in runs)
    cell = _EDGE_CELL * _smallest_feature(runs) / finer
    grid = _Grid(runs, [_lines(runs, axis, cell) for axis in (0, 1)], slab.er)
    capacitance, inductance = np.zeros((max(NETS) + 1,) * 2), np.zeros((len(NETS),) * 2)
    counted, (sinks, probes) = (
        np.zeros((len(grid.cells), len(capacitance))),
        np.zeros((2, len(grid.cells), len(NETS))),
    )
    for run in runs:
        rows, along = grid.rows(run), grid.axes[run.axis]
        if not len(rows):
            continue
        kept = rows[:-2] if math.isinf(run.stop) else rows
        probe = kept[-1] if math.isinf(run.stop) else rows[len(rows) // 2]
        length = np.diff(along.lines)[kept].sum()
        c, l = _uniform(run, grid.axes[1 - run.axis].lines, slab.er)  # noqa: E741
        terminals = [trace.terminal for trace in run.traces]
        nets = [NETS[terminal] for terminal in terminals]
        np.subtract.at(capacitance, np.ix_(nets, nets), c * length)  # two strips may be of one net
        for index, terminal in enumerate(terminals):
            counted[:, NETS[terminal]] += grid.of(run, index, kept)
            if not run.inner:
                sinks[:, terminal], probes[:, terminal] = (
                    grid.mean(run, index, n) for n in (rows[-1], probe)
                )
        if run.inner:
            inductance[[0, 1], [0, 1]] -= l[0, 0] * length / 2
        else:
            start = along.lines[rows[0] + (run.stop < run.start)]
            inductance[np.ix_(terminals, terminals)] -= l * abs(along.centres[probe] - start)
    capacitance += counted.T @ grid.charges(np.eye(len(capacitance))[grid.nets])
    used = sinks.any(axis=0)
    present = np.logical_and.outer(used, used)
    together = present & np.equal.outer(NETS, NETS)
    balanced = np.eye(len(NETS)) * present - together / np.maximum(together.sum(axis=0), 1)
    inductance = balanced @ (inductance @ balanced + probes.T @ grid.fluxes(sinks @ balanced))
    return (
        frozen((capacitance + capacitance.T) / 2 * EPS0 * slab.thickness, float),
        frozen((inductance + inductance.T) / 2 * MU0 * slab.thickness, float),
    )


def _uniform(run: Run, across: Array, er: float) -> tuple[Array, Array]:
    """The capacitance and inductance matrices of a unit length of `run`, on these lines across it."""
    straight = run._replace(axis=0, start=-np.inf, stop=np.inf)
    grid = _Grid([straight], [_LONG * np.array([-1.01, -1, 0, 1, 1.01]), across], er)
    strips = range(len(run.traces))
    whole, middle = (
        np.transpose([grid.of(straight, n, rows) for n in strips]) for rows in (range(4), (1, 2))
    )
    first, second, third, last = (
        np.transpose([grid.mean(straight, n, row) for n in strips]) for row in range(4)
    )
    return middle.T @ grid.charges(whole) / (2 * _LONG), (third - second).T @ grid.fluxes(
        last - first
    ) / _LONG


def _smallest_feature(runs: Sequence[Run]) -> float:
    sizes = [trace.height for run in runs for trace in run.traces]
    for run in runs:
        sizes += [trace.high - trace.low for trace in run.traces]
        for a, b in pairwise(sorted(run.traces)):
            sizes += [b.low - a.high] * (a.height == b.height)
    return max(min(sizes), 0.02)


def _lines(runs: Sequence[Run], axis: int, cell: float) -> Array:
    """Lines on every edge, and ever further apart between them.

    An endless run has one very long cell, which keeps its end away, and a short one that takes its current.
    """
    edges = sorted({edge for run in runs for box in run.boxes() for edge in box[axis]})
    lines = [next(edge for edge in edges if math.isfinite(edge))]
    for edge in filter(math.isfinite, edges):
        if edge - lines[-1] > cell / 10:
            half = (edge - lines[-1]) / 2
            steps = _graded(half, cell) if half > cell else np.zeros(0)
            lines += [*(lines[-1] + steps), *(edge - steps[-2::-1]), edge]
    widest = max(high - low for run in runs for box in run.boxes() for low, high in [box[1 - run.axis]])
    tail = _graded(_REACH + 5 * widest, cell)
    tail = np.append(tail, np.array([150, 151]) * tail[-1])
    before, after = (tail if math.isinf(edge) else tail[:0] for edge in (edges[0], edges[-1]))
    return np.concatenate([lines[0] - before[::-1], lines, lines[-1] + after])


def _graded(length: float, cell: float) -> Array:
    """Distances up to `length`, whose steps grow from about `cell` by one ratio."""
    count = max(round(math.log1p(length / cell * (_GROWTH - 1)) / math.log(_GROWTH)), 1)
    distances = _GROWTH ** np.arange(1, count + 1) - 1
    return distances * (length / distances[-1])


class _Grid:
    """The cells of the runs' strips and apertures, as rectangles for `mean_over`."""

    def __init__(self, runs: Sequence[Run], lines: Sequence[Array], er: float) -> None:
        self.axes, self.er = (Axis(lines[0]), Axis(lines[1])), er
        self.levels = sorted({trace.height for run in runs for trace in run.traces})
        nets = np.full((len(self.levels), len(lines[0]) - 1, len(lines[1]) - 1), -1)
        self.hole = np.zeros(nets.shape[1:], bool)
        for run in runs:
            for trace in run.traces:
                nets[self.levels.index(trace.height), self._inside(run.box(*trace[:2]))] = NETS[
                    trace.terminal
                ]
            if run.aperture:
                self.hole |= self._inside(run.box(*run.aperture))
        self.places = np.argwhere(nets >= 0)  # the level, column and row of each cell
        self.nets, self.level, self.cells = nets[nets >= 0], self.places[:, 0], _cells(self.places[:, 1:])
        self.holes = _cells(np.argwhere(self.hole))

    def rows(self, run: Run) -> Array:
        """The indexes of the cells along `run`, from its start."""
        centres = self.axes[run.axis].centres
        rows = np.flatnonzero((centres > min(run.start, run.stop)) & (centres < max(run.start, run.stop)))
        return rows if run.stop > run.start else rows[::-1]

    def of(self, run: Run, index: int, rows: Sequence[int] | Array) -> Array:
        """1 for each cell of one strip of `run` that is in these `rows`."""
        trace, across = run.traces[index], self.axes[1 - run.axis].centres[self.places[:, 2 - run.axis]]
        within = (
            (self.level == self.levels.index(trace.height)) & (across > trace.low) & (across < trace.high)
        )
        return 1.0 * (within & np.isin(self.places[:, 1 + run.axis], rows))

    def mean(self, run: Run, index: int, row: int) -> Array:
        """The weights of a mean across one strip."""
        weights = self.of(run, index, [row]) * self._areas(self.cells)
        return weights / weights.sum()

    def charges(self, potentials: Array) -> Array:
        """The charge on each cell, over ε₀, for each column of `potentials`."""
        matrix = self._between(self.er, self.cells, self.level)
        if len(self.holes):
            leak = self._to_holes(lambda z: kernels.leakage(self.er, z), self.cells, self.level)
            leak *= self._areas(self.holes)
            matrix += leak @ _solve(self._field_energy(0) + self._field_energy(1), leak.T)
        return _solve(matrix, potentials)

    def fluxes(self, sinks: Array) -> Array:
        """The flux along the current's path up to each cell, over μ₀, for each column of `sinks`."""
        (across_x, x, leak_x), (across_y, y, leak_y) = self._currents(0), self._currents(1)
        spread_x, spread_y = (
            _solve(x, np.hstack([across_x.T, leak_x])),
            _solve(y, np.hstack([across_y.T, leak_y])),
        )
        system = np.vstack([across_x, leak_x.T]) @ spread_x + np.vstack([across_y, leak_y.T]) @ spread_y
        count = len(self.cells)
        # Flux is known but for a constant on each net; this term picks one, and changes no difference.
        system[:count, :count] += np.equal.outer(self.nets, self.nets) * np.median(system.diagonal()) / count
        if len(self.holes):
            energy = mean_over(kernels.aperture_energy(1.0), self.axes, self.holes, self.holes)
            system[count:, count:] += energy + 1e3  # the ground around a hole lets no net flux through
        return _solve(system, np.pad(sinks, ((0, len(self.holes)), (0, 0))))[:count]

    def _currents(self, axis: int) -> tuple[Array, Array, Array]:
        """For currents along `axis`: what each brings to a cell, their inductances, and their leaks."""
        number = {tuple(place): n for n, place in enumerate(self.places.tolist())}
        onward = [
            number.get(tuple(place), -1) for place in (self.places + np.eye(3, dtype=int)[1 + axis]).tolist()
        ]
        first = np.flatnonzero((np.array(onward) >= 0) & (self.nets[onward] == self.nets))
        brought = np.zeros((len(self.cells), len(first)))
        brought[first, range(len(first))], brought[np.array(onward)[first], range(len(first))] = -1, 1
        paths, level = self.cells[first], self.level[first]
        paths[:, axis] += 1
        lengths = self.axes[axis].lengths(paths[:, axis])
        leak = self._to_holes(lambda z: kernels.leakage(1.0, z, 2), paths, level, slope=1 - axis)
        return (
            brought,
            self._between(1.0, paths, level) * np.outer(lengths, lengths)
            + _LEAST_INDUCTANCE * np.eye(len(paths)),
            leak * lengths[:, None] * (1 - 2 * axis),
        )

    def _field_energy(self, axis: int) -> Array:
        """The energy of the field along `axis` in the apertures, between the potentials of their cells."""
        number = np.full(np.add(self.hole.shape, 2), -1)
        number[1:-1, 1:-1][self.hole] = range(len(self.holes))
        following = np.roll(number, -1, axis)
        steps = (number >= 0) | (following >= 0)
        before, after, spans = number[steps], following[steps], _cells(np.argwhere(steps) - 1)
        spans[:, axis] += np.column_stack([1 + (before < 0), after >= 0])  # a step to the rim is half as long
        cells = np.arange(len(self.holes))
        widths = self.axes[1 - axis].lengths(spans[:, 1 - axis])
        slopes = (1.0 * (after[:, None] == cells) - (before[:, None] == cells)) * widths[:, None]
        return slopes.T @ mean_over(kernels.aperture_energy(self.er), self.axes, spans, spans) @ slopes

    def _between(self, er: float, boxes: Array, level: Array) -> Array:
        matrix = np.empty((len(boxes), len(boxes)))
        for i in np.unique(level):
            for j in np.unique(level[level >= i]):
                weights = kernels.potential(er, self.levels[i], self.levels[j])
                block = mean_over(weights, self.axes, boxes[level == i], boxes[level == j])
                matrix[np.ix_(level == i, level == j)], matrix[np.ix_(level == j, level == i)] = (
                    block,
                    block.T,
                )
        return matrix

    def _to_holes(
        self, kernel: Callable[[float], Array], boxes: Array, level: Array, slope: int | None = None
    ) -> Array:
        matrix = np.empty((len(boxes), len(self.holes)))
        for i in np.unique(level) if len(self.holes) else ():
            matrix[level == i] = mean_over(
                kernel(self.levels[i]), self.axes, boxes[level == i], self.holes, slope
            )
        return matrix

    def _areas(self, boxes: Array) -> Array:
        return self.axes[0].lengths(boxes[:, 0]) * self.axes[1].lengths(boxes[:, 1])

    def _inside(self, box: Sequence[tuple[float, float]]) -> Array:
        x, y = (
            (axis.centres > low) & (axis.centres < high)
            for axis, (low, high) in zip(self.axes, box, strict=True)
        )
        return np.outer(x, y)


def _cells(places: Array) -> Array:
    return 2 * places[:, :, None] + np.array([0, 2])


def _solve(matrix: Array, right: Array) -> Array:
    """Cells differ in size by many orders, so the matrix is scaled to a unit diagonal first."""
    scale = abs(matrix.diagonal())[:, None] ** -0.5
    return scale * np.linalg.solve(scale * matrix * scale.T, scale * right)
