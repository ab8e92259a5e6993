"""A sweep from DC to far above every pole: dense around each pole, and refined at each peak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.passivity.gain import excess
from synth.rational import Rational

Measure = Callable[[Array], Array]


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
    size = max(1, 400_000 // (rational.ports**2 + rational.order))
    return lambda omega: np.concatenate(
        [measure(rational.at(omega[start : start + size])) for start in range(0, len(omega), size)]
    )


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
    middles = (fine[1:] + fine[:-1]) / 2
    parts = np.array_split(middles, 1 + len(middles) * len(poles) // 500_000)
    distance = np.sqrt(np.concatenate([((part - centre) ** 2 + width**2).min(0) for part in parts]))
    length = np.concatenate([[0], np.cumsum(np.diff(fine) / distance)])
    omega = np.interp(np.linspace(0, length[-1], int(length[-1] / step) + 2), length, fine)
    ends = [omega[1] * np.array([0.01, 0.1, 0.4]), high * np.array([16, 50, 300, 1e4, 1e12])]
    return np.unique(np.concatenate([omega, *ends]))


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
