"""From poles to a whole model: the residues of every entry, DC held, passivity repaired."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array, convert, transposed
from synth.fitting.dc import INSIDE
from synth.fitting.least_squares import Fit, solve
from synth.fitting.problem import Problem, Quality
from synth.fitting.weighting import Weighting
from synth.passivity.gain import balance, hermitian_part, limited
from synth.passivity.planes import Moves, times
from synth.passivity.repair import Repair, repaired
from synth.passivity.sweep import Sweep, grid, sweep
from synth.rational import Rational, matrices_of

_ROUNDING = 1e-11  # a d or e term this small would only put an absurd part into a circuit
_CHEAP_HOLD = 1.1
_EXACT = 1e-10  # of the data's size; a fit this close has the network's own poles, and so its DC
_SAME = 1e-6  # in S


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """A model that lacks only the proof of its passivity."""

    problem: Problem
    model: Rational
    repair: Repair
    before: Sweep
    after: Sweep
    error: float  # with the weights of its fit; infinite if the repair was given up
    compromised: bool = False  # it follows a causal stand-in for the data

    @cached_property
    def quality(self) -> Quality:
        return self.problem.quality(self.model)


def attempt(weighting: Weighting, poles: Array, like: Fit, give_up: float = np.inf) -> Candidate:
    """The best allowed model with these poles, which fit about `like` this, unless its error is `give_up`."""
    problem = weighting.problem
    repair = _repair_task(problem, solve(weighting.responses, poles, like.level, like.strain))
    before = sweep(repair.excess_of(repair.fit), grid(poles, 0.3), rounds=0)
    model, after, error = repair.fit, before, repair.error()
    if problem.passive or problem.stable:
        model, after, error = repaired(repair, before, give_up) or (model, after, np.inf)
    return Candidate(problem=problem, model=model, repair=repair, before=before, after=after, error=error)


def costly_dc(weighting: Weighting, fit: Fit) -> Array | None:
    """The S matrix that the model must have at 0 Hz, if the poles of `fit` cannot give it cheaply."""
    problem = weighting.problem
    if problem.gap.wiring is None or problem.parameter != "s":
        return None
    task = _repair_task(problem, fit)
    costly = task.error() > _CHEAP_HOLD * fit.level + problem.tol / 10
    return task.fit.at(np.zeros(1))[0] if costly else None


def _repair_task(problem: Problem, fit: Fit) -> Repair:
    samples, ports = fit.samples, problem.ports
    rows, axes, squared_error = fit.coefficients, transposed(fit.whitener), fit.level**2 * samples.terms
    held = _held(problem, fit)
    for combination, matrix in held:
        wanted = problem.rows(matrix[None])[:, 0] * samples.scale
        normal = combination @ axes
        length = np.linalg.norm(normal, axis=1, keepdims=True) + 1e-150
        direction = times(axes, normal / length)
        for _ in range(2):  # the second pass removes the rounding of the first
            x = (wanted - rows @ combination)[:, None] / length
            rows, squared_error = rows + x * direction, squared_error + np.sum(x**2)
        axes = axes - direction[:, :, None] * (normal / length)[:, None]
    terms = matrices_of(rows / samples.scale[:, None], ports, problem.reciprocal)
    terms[fit.order :][abs(terms[fit.order :]) < _ROUNDING] = 0
    wiring = problem.gap.wiring
    exact_dc = problem.gap.held or (wiring is not None and wiring.floating.any())
    return Repair(
        fit=Rational(fit.poles, terms, problem.parameter),
        moves=Moves(axes, samples.scale, ports),
        squared_error=squared_error,
        samples=len(problem.omega),
        size=samples.size + fit.level,
        exact_dc=bool(exact_dc),
        amplifier=problem.stable,
    )


def _held(problem: Problem, fit: Fit) -> list[tuple[Array, Array]]:
    """Combinations of the coefficients that the repair must not change, and their values."""
    held, samples = [], fit.samples

    def own(combination: Array) -> Array:
        rows = fit.coefficients @ combination / samples.scale
        return matrices_of(rows[:, None], problem.ports, problem.reciprocal)

    if samples.omega[0] == 0:
        at_dc, unit = fit.rows[:, 0].real, np.ones(problem.ports)
        s = _dc_to_hold(problem, fit, convert(own(at_dc), problem.parameter, "s", unit))
        value = None if s is None else convert(s, "s", problem.parameter, unit)[0]
        if value is not None and np.isfinite(value).all():
            held.append((at_dc, (value + value.T) / 2 if problem.reciprocal else value))
    if samples.slope and problem.passive and not problem.reciprocal:
        # A passive e is symmetric even where the rest is not, and planes would never make it exactly so.
        last = np.eye(len(fit.rows))[-1]
        storage, axes = np.linalg.eigh(hermitian_part(own(last)[0]))
        held.append((last, axes * storage.clip(0) @ axes.T))
    return held


def _dc_to_hold(problem: Problem, fit: Fit, own: Array) -> Array | None:
    """The known point, or else the fit's `own` with the trend's opens made exact."""
    gap = problem.gap
    if gap.held:
        return gap.s[:1].real
    if gap.wiring is None or not np.isfinite(own).all():
        return None
    s = gap.wiring.imposed(own[0])[None]
    misses, data = (abs(rows[:, fit.data_columns]).max() for rows in (fit.miss, fit.data))
    if misses < _EXACT * data and abs(s - own).max() > _SAME:
        return None
    if problem.passive:
        return limited(s, INSIDE).real
    d = balance(s)[0]
    return (limited(s * d[:, None] / d, INSIDE) / d[:, None] * d).real if problem.stable else s


def spare_poles(candidate: Candidate, lowest: float) -> Array:
    """A well-damped pair on each side of the band on which the fit had gain. It gives the repair room."""
    omega = candidate.before.omega[candidate.before.values > 0]
    below, above = (omega < lowest).any(), (omega > 1).any()
    return np.array([lowest * (-0.25 + 0.5j)] * int(below) + [-1 + 2j] * int(above))
