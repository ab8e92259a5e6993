"""A sweep from DC to far above every pole: dense around each pole, and refined at each peak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.passivity.gain import ROUNDING, excess
from synth.rational import Rational
from synth.threads import on_all_cores

Measure = Callable[[Array], Array]

_BISECTIONS = 10


@dataclass(frozen=True, eq=False)
class Sweep:
    """`values` at rising `omega`."""

    omega: Array
    values: Array

    def peaks(self) -> Array:
        """The indices of the local maxima, the two ends included."""
        padded = np.concatenate([[-np.inf], self.values, [-np.inf]])
        return np.flatnonzero((self.values > padded[:-2]) & (self.values >= padded[2:]))

    def extended(self, omega: Array, measure: Measure) -> "Sweep":
        if not len(omega):
            return self
        merged, first = np.unique(np.concatenate([self.omega, omega]), return_index=True)
        return Sweep(merged, np.concatenate([self.values, measure(omega)])[first])


def in_parts(rational: Rational, measure: Measure) -> Measure:
    """`measure` of the matrices as a function of omega, in bounded memory."""
    size = max(1, 100_000 // (rational.ports**2 + rational.order))

    def measured(omega: Array) -> Array:
        parts = [omega[start : start + size] for start in range(0, len(omega), size)]
        return np.concatenate(on_all_cores(lambda part: measure(rational.at(part)), parts))

    return measured


def excess_of(rational: Rational) -> Measure:
    return in_parts(rational, lambda matrices: excess(matrices, rational.parameter))


def grid(poles: Array, step: float) -> Array:
    """Frequencies whose spacing is about `step` times the distance to the nearest pole.

    A rational function cannot change faster than that distance allows, whatever the Q of its poles.
    """
    poles = poles if len(poles) else np.array([-1 + 0j])
    centre, width = poles.imag[:, None], abs(poles.real[:, None])
    low, high = abs(poles).min(), abs(poles).max()
    reach = np.arcsinh((2 * centre / width).max() + 2)
    ladder = np.sinh(np.linspace(-reach, reach, 2 * int(reach) + 3))
    fine = np.concatenate([(centre + width * ladder).ravel(), np.geomspace(low / 2, 8 * high, 60)])
    fine = np.unique(np.concatenate([[0], fine[(fine > 0) & (fine <= 8 * high)]]))
    # Equal steps in ∫ dω / distance.
    length = np.concatenate([[0], np.cumsum(_steps(fine, poles))])
    omega = np.interp(np.linspace(0, length[-1], int(length[-1] / step) + 2), length, fine)
    ends = [omega[1] * np.array([0.01, 0.1, 0.4]), high * np.array([16, 50, 300, 1e4, 1e12])]
    return np.unique(np.concatenate([omega, *ends]))


def _steps(omega: Array, poles: Array) -> Array:
    """Each interval's length, over its distance to the nearest pole."""
    middles, centre, width = (omega[1:] + omega[:-1]) / 2, poles.imag[:, None], poles.real[:, None]
    parts = np.array_split(middles, 1 + len(middles) * len(poles) // 500_000)
    squares = np.concatenate([((part - centre) ** 2 + width**2).min(0) for part in parts])
    return np.diff(omega) / np.sqrt(squares)


def bisected(result: Sweep, measure: Measure, poles: Array, budget: int) -> Sweep:
    """`result` with up to `budget` more points, in the intervals where a bulge could pass 0.

    A peak of one singular value can hide between two samples at which another is the largest, and then the
    samples show no peak. But a response of size 1 leaves its chord by only about half the squared step.
    """
    low, high = (np.stack([result.omega[at], result.values[at]]) for at in (slice(-2), slice(1, -1)))
    bulge, found = _steps(result.omega[:-1], poles) ** 2 / 2, [np.stack([result.omega, result.values])]
    for _ in range(_BISECTIONS):
        room = -np.maximum(low[1], high[1])
        doubtful = np.flatnonzero((room > -ROUNDING) & (bulge > room))
        doubtful = doubtful[np.argsort((room - bulge)[doubtful], kind="stable")[: budget // 3]]
        if not len(doubtful):
            break
        omega = (low[0, doubtful] + high[0, doubtful]) / 2
        middle = np.stack([omega, measure(omega)])
        low, high = np.hstack([low[:, doubtful], middle]), np.hstack([middle, high[:, doubtful]])
        bulge, budget = np.tile(bulge[doubtful], 2) / 4, budget - len(doubtful)
        found.append(middle)
    omega, values = np.hstack(found)
    omega, first = np.unique(omega, return_index=True)
    return Sweep(omega, values[first])


def survey(rational: Rational) -> Sweep:
    """The first look at a model, which the check and the repair start from."""
    return sweep(excess_of(rational), grid(rational.poles, 0.3), rounds=0)


def sweep(measure: Measure, omega: Array, rounds: int, floor: float | None = 0.0) -> Sweep:
    """`measure` at `omega`, with more points at each peak that might pass `floor` or be the highest."""
    return refined(Sweep(omega, measure(omega)), measure, rounds, floor)


def refined(result: Sweep, measure: Measure, rounds: int, floor: float | None = 0.0) -> Sweep:
    for _ in range(rounds):
        level = result.values.max() if floor is None else min(floor, result.values.max())
        omega = _likely_tops(result, level)
        if not len(omega):
            break
        result = result.extended(omega, measure)
    return result


def _likely_tops(result: Sweep, level: float) -> Array:
    """Points around the vertex of the parabola through each peak that could still reach `level`."""
    x, y, at = result.omega, result.values, result.peaks()
    at = at[(at > 0) & (at < len(x) - 2)]
    left, right = x[at] - x[at - 1], x[at + 1] - x[at]
    rise, fall = (y[at] - y[at - 1]) / left, (y[at] - y[at + 1]) / right
    # A concave peak stays below the lines through its flanks.
    headroom = np.maximum(rise * right, fall * left)
    unsettled = (y[at] + headroom > level) & (headroom > 1e-13 + 1e-6 * abs(y[at])) & (left > 1e-14 * x[at])
    with np.errstate(invalid="ignore"):
        vertex = x[at] + (rise * right - fall * left) / (2 * (rise + fall))
    sides = [vertex - (vertex - x[at - 1]) / 5, vertex, vertex + (x[at + 1] - vertex) / 5]
    return np.concatenate([side[unsettled] for side in sides])
