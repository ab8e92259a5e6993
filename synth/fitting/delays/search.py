"""The poles that all terms share: more and better ones, until the error is allowed or stops falling."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.fitting.delays.equations import (
    Basis,
    Response,
    Solution,
    basis_for,
    moved_poles,
    pole_equations,
    solved,
)
from synth.fitting.delays.responses import with_missed_arrivals
from synth.rational import arranged, order_of

GOAL = 0.6  # of the allowed squared error; pruning and the repair spend the rest
_GROWTH = 0.4
_STEPS = 3  # of vector fitting, at each order
_WORTHWHILE = 0.1  # the fall in the logarithm of the squared error that earns a larger model its place
_FEW = 32  # with fewer poles than this, a lack of progress says nothing
_FARTHEST = 10.0  # in units of the top of the band
_NARROWEST = 0.4  # a pole's damping, in gaps between samples: no resonance can hide between two
_MOST_NUMBERS = 6e7  # in the factors of all responses, which keeps two stages within 1 GB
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
        return float(self.shares @ self.errors)

    @property
    def levels(self) -> Array:
        """Dividing by these keeps a response that cannot be fitted from drowning the others."""
        return np.maximum(self.errors, 1)

    @property
    def score(self) -> float:
        """What the search lowers: each response counts by its ratio to its own error."""
        return float(self.shares @ np.log(GOAL + self.errors))

    @property
    def responses(self) -> list[Response]:
        return [solution.response for solution in self.solutions]


def searched(responses: list[Response], max_order: int, progress: Callable[[str], object]) -> Stage:
    """The smallest stage that meets the goal, or the last one that was worth its poles."""
    omega = responses[0].omega
    low = omega[omega > 0][0]
    centres = low + (1 - low) * np.array([0.2, 0.5, 0.9])
    start = np.concatenate([(1j * centres - 0.2 * (1 - low))[: max_order // 2], [-0.03, -0.003]])
    start = start[: len(start) - max(0, order_of(start) - max_order)]
    stage = _settled(responses, start, np.full(len(responses), 1e3))
    best, idle = (stage.on.poles, stage.responses, stage.levels, stage.score), 0
    fall = 0.0
    while stage.error > GOAL:
        progress(f"order {stage.order} with delays: {np.sqrt(stage.error):.2g} times the allowed error")
        pairs = min(
            _pairs_to_add(stage, fall), (min(max_order, _affordable(stage.responses)) - stage.order) // 2
        )
        responses = with_missed_arrivals(stage.solutions) if idle or pairs < 1 else stage.responses
        before, poles, levels = stage.error, _grown(stage, max(pairs, 0)), stage.levels
        del stage  # its factors are large
        stage = _settled(responses, poles, levels)
        fall = np.log(before / stage.error) / max(pairs, 1)
        if stage.score < best[3] - _WORTHWHILE or stage.error <= GOAL:
            best, idle = (stage.on.poles, stage.responses, stage.levels, stage.score), 0
        else:
            idle += 1
        if idle and (pairs < 1 or (idle > 1 and stage.order > _FEW)):
            del stage
            return _fitted(best[1], best[0], best[2])
    return stage


def _affordable(responses: list[Response]) -> int:
    """The largest order that memory, time and the number of samples allow."""
    terms = np.array([len(response.delays) for response in responses])
    by_size = min(np.sqrt(_MOST_NUMBERS / np.sum(terms**2)), _MOST_UNKNOWNS / terms.max())
    return int(min(by_size, len(responses[0].omega)))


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
    on = basis_for(_resolvable(poles, responses[0].omega), responses[0].omega)
    return Stage(on, [solved(response, on, level) for response, level in zip(responses, levels, strict=True)])


def _settled(responses: list[Response], poles: Array, levels: Array) -> Stage:
    """The best of a few steps of vector fitting from `poles`."""
    best = stage = _fitted(responses, poles, levels)
    for step in range(_STEPS):
        normal, gradient = 0, 0
        for solution, weight in zip(stage.solutions, stage.shares / stage.levels, strict=True):
            own = pole_equations(solution, stage.on, False)
            normal, gradient = normal + weight * own[0], gradient + weight * own[2]
        poles, levels = moved_poles(stage.on, normal, gradient), stage.levels
        del stage
        stage = _fitted(responses, poles, levels)
        won = best.score - stage.score
        best = stage if won > 0 else best
        if step and won < _WORTHWHILE:
            break
    return best


def _resolvable(poles: Array, omega: Array) -> Array:
    """`poles`, stable, near the band, and no sharper than the samples can show."""
    poles = poles * (_FARTHEST / np.maximum(abs(poles), _FARTHEST))
    gaps = np.diff(omega)[np.searchsorted(omega[1:-1], abs(poles.imag))]
    return arranged(-np.maximum(abs(poles.real), _NARROWEST * gaps) + 1j * poles.imag)
