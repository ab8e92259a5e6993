"""The poles that all terms share: more and better ones, until the error is allowed or stops falling."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.fitting.delays.basis import Basis
from synth.fitting.delays.equations import Solution, moved_poles, pole_equations, solved
from synth.fitting.delays.responses import LONGEST, Response, with_more_delays
from synth.rational import arranged, order_of

GOAL = 0.7  # of the allowed squared error; pruning and the repair spend the rest
_GROWTH = 0.4
_STEPS = 3  # of vector fitting, at each order
_WORTHWHILE = 0.2  # the fall in the logarithm of the squared error that earns a larger model its place
_FEW = 32  # with fewer poles than this, a lack of progress says nothing
_MOST_IDLE = 6
_FARTHEST = 10.0  # in units of the top of the band
_NARROWEST = 0.4  # a pole's damping, over the gap it lies in or its distance from the band: none can hide
_MOST_NUMBERS = 4e7  # in the factors of all responses, or in the basis; three stages then stay within 1 GB
_MOST_UNKNOWNS = 3000  # of one response; the time grows as their cube


@dataclass(frozen=True, eq=False)
class Stage:
    """All responses, fitted on one set of poles."""

    on: Basis
    solutions: list[Solution]

    @property
    def order(self) -> int:
        return order_of(self.on.poles)

    @cached_property
    def shares(self) -> Array:
        """Each response's share of the matrix."""
        counts = np.array([len(solution.response.places) for solution in self.solutions])
        return counts / counts.sum()

    @cached_property
    def errors(self) -> Array:
        """Each response's squared error, where 1 is allowed."""
        return np.array([solution.unseen for solution in self.solutions])

    @property
    def error(self) -> float:
        """What the goal is set for. A sweep that is barely dense enough can vouch only for its samples."""
        return float(self.shares @ [min(s.unseen, 4 * s.power.sum()) for s in self.solutions])

    @property
    def levels(self) -> Array:
        """Dividing by these keeps a response that cannot be fitted from drowning the others."""
        return np.maximum(self.errors, 1)

    @property
    def score(self) -> float:
        """What the search lowers: each response counts by its ratio to its own error."""
        return float(self.shares @ np.log(GOAL + self.errors))

    @property
    def first_matrix(self) -> Array:
        """The fit at the first sample."""
        ports = 1 + max(self.responses[-1].places[0])
        matrix = np.zeros((ports, ports), complex)
        for solution in self.solutions:
            for place in solution.response.places:
                matrix[place] = solution.at_first
        return matrix

    @property
    def responses(self) -> list[Response]:
        return [solution.response for solution in self.solutions]


class _Best(NamedTuple):
    """What it takes to make a stage again, without its large factors."""

    responses: list[Response]
    poles: Array
    levels: Array
    score: float


def searched(
    responses: list[Response], poles: Array | None, max_order: int, progress: Callable[[str], object]
) -> Stage:
    """The smallest stage from `poles` on that meets the goal, or the last one that was worth its poles."""
    level = 1e3 if poles is None else 1.0
    poles = _first_poles(responses[0].omega, max_order) if poles is None else poles
    stage = _settled(responses, poles, np.full(len(responses), level))
    best, idle, fall = _Best(responses, stage.on.poles, stage.levels, stage.score), 0, 0.0
    while stage.error > GOAL:
        progress(f"order {stage.order} with delays: {np.sqrt(stage.error):.2g} times the allowed error")
        responses, pairs = stage.responses, _pairs_to_add(stage, fall)
        # Poles follow a term for π each.
        many = stage.order + 2 * pairs > min(max_order, _FEW if idle else LONGEST / np.pi)
        if idle or many:
            responses = with_more_delays(responses, [s.miss for s in stage.solutions], split=many)
        pairs = max(min(pairs, (min(max_order, _affordable(responses)) - stage.order) // 2), 0)
        before, poles, levels = stage.error, _grown(stage, pairs), stage.levels
        del stage  # its factors are large
        stage = _settled(responses, poles, levels)
        fall = np.log(before / max(stage.error, 1e-300)) / max(pairs, 1)
        # A step that was cut short, as the goal is near, need only make good its own share.
        price = _WORTHWHILE * np.clip(2 * pairs / (_GROWTH * stage.order), 0.3, 1)
        if stage.score < best.score - price or stage.error <= GOAL:
            best, idle = _Best(responses, stage.on.poles, stage.levels, stage.score), 0
        else:
            idle += 1
        if idle and (not pairs or (idle > 1 and stage.order > _FEW) or idle > _MOST_IDLE):
            del stage
            return _fitted(best.responses, best.poles, best.levels)
    return stage


def _first_poles(omega: Array, max_order: int) -> Array:
    """Three broad pairs across the band and two slow real poles, or as many of them as `max_order` allows."""
    low = omega[omega > 0][0]
    pairs = (1j * (low + (1 - low) * np.array([0.2, 0.5, 0.9])) - 0.2 * (1 - low))[: max_order // 2]
    return np.concatenate([pairs, [-0.03, -0.003][: max_order - 2 * len(pairs)]])


def _affordable(responses: list[Response]) -> int:
    """The largest order that memory, time and the number of samples allow."""
    samples = len(responses[0].omega)
    terms = np.array([np.minimum(response.tops, 1).sum() for response in responses])
    by_factors = min(np.sqrt(_MOST_NUMBERS / np.sum(terms**2)), _MOST_UNKNOWNS / terms.max())
    return int(min(by_factors, _MOST_NUMBERS / (4 * samples), samples))


def _pairs_to_add(stage: Stage, fall: float) -> int:
    """A share of the order, or just enough to reach the goal if the error keeps its `fall` for each pair."""
    most = max(2, int(_GROWTH * stage.order / 2))
    enough = 1.2 * np.log(stage.error / GOAL) / fall if fall > 0 else most
    return int(np.clip(np.ceil(enough), max(1, most // 3), most))


def _grown(stage: Stage, pairs: int) -> Array:
    """The poles, and a new pair in each equal share of the error."""
    omega = stage.responses[0].omega
    power = sum(s.power * w for s, w in zip(stage.solutions, stage.shares / stage.levels, strict=True))
    total = np.cumsum(np.sqrt(power))
    edges = np.interp(np.linspace(total[0], total[-1], pairs + 1), total, omega)
    return np.concatenate([stage.on.poles, 1j * (edges[1:] + edges[:-1]) / 2 - np.diff(edges) / 4])


def _fitted(responses: list[Response], poles: Array, levels: Array) -> Stage:
    on = Basis(_resolvable(poles, responses[0].omega), responses[0].omega)
    return Stage(on, [solved(response, on, level) for response, level in zip(responses, levels, strict=True)])


def _settled(responses: list[Response], poles: Array, levels: Array) -> Stage:
    """The best of a few steps of vector fitting from `poles`."""
    stage = _fitted(responses, poles, levels)
    best, won = _Best(responses, poles, levels, stage.score), 1.0
    for step in range(_STEPS):
        normal, gradient = np.zeros((stage.on.size, stage.on.size)), np.zeros(stage.on.size)
        for k, weight in enumerate(stage.shares / stage.levels):
            own_normal, own_gradient = pole_equations(stage.solutions[k], stage.on)
            normal += weight * own_normal
            gradient += weight * own_gradient
        poles, levels = moved_poles(stage.on, normal, gradient), stage.levels
        del stage
        stage = _fitted(responses, poles, levels)
        if (won := best.score - stage.score) > 0:
            best = _Best(responses, poles, levels, stage.score)
        if step and won < _WORTHWHILE / 2:
            break
    if won > 0:
        return stage
    del stage
    return _fitted(responses, best.poles, best.levels)


def _resolvable(poles: Array, omega: Array) -> Array:
    """`poles`, stable, near the band, and no sharper than the samples can show."""
    poles = poles * (_FARTHEST / np.maximum(abs(poles), _FARTHEST))
    gaps = np.diff(omega)[np.searchsorted(omega[1:-1], abs(poles.imag))]
    outside = np.maximum(abs(poles.imag) - 1, omega[0] - abs(poles.imag))
    damping = np.maximum(abs(poles.real), _NARROWEST * np.maximum(gaps, outside))
    # Rounding would swamp the second function of a pair that is all but real.
    centre = np.sign(poles.imag) * np.maximum(abs(poles.imag), 0.05 * damping)
    return arranged(np.unique(-damping + 1j * centre))
