"""From poles to a whole model: the residues of every entry, DC held, passivity repaired."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, transposed
from synth.fitting.least_squares import Fit, solve
from synth.fitting.problem import Problem
from synth.fitting.samples import matrices_of
from synth.passivity.gain import hermitian_part
from synth.passivity.repair import Repair, repaired
from synth.passivity.sweep import Sweep, survey
from synth.rational import Rational

_HARMLESS = 0.05  # of the error, as a uniform loss that ends the repair early
_ROUNDING = 1e-11  # a d or e term this small would only put an absurd part into a circuit


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """A model that lacks only the proof of its passivity."""

    model: Rational
    repair: Repair
    before: Sweep
    after: Sweep
    shortfall: float
    rms: float


def finished(problem: Problem, fit: Fit) -> Candidate:
    """The best allowed model with the poles of `fit`."""
    candidate = _attempt(problem, fit.poles, fit.error, give_up=np.inf)
    assert candidate is not None
    return candidate


def better_of(problem: Problem, known: Candidate, poles: Array, level: float) -> Candidate:
    """`known`, or the model with these poles, whose error is about `level`, if that is better."""
    other = _attempt(problem, poles, level, give_up=known.shortfall)
    return other if other and other.shortfall < known.shortfall else known


def _attempt(problem: Problem, poles: Array, level: float, give_up: float) -> Candidate | None:
    repair = _repair_task(problem, solve(problem.responses, poles, level))
    before = survey(repair.fit)
    outcome = repaired(repair, before, give_up) if problem.passive else (repair.fit, before)
    if outcome is None:
        return None
    model, after = outcome
    misses = problem.misses(model)
    rms = float(np.sqrt(np.vdot(misses, misses) / misses.size))
    return Candidate(
        model=model, repair=repair, before=before, after=after, shortfall=problem.shortfall(misses), rms=rms
    )


def _repair_task(problem: Problem, fit: Fit) -> Repair:
    samples, entries = fit.samples, 1.0 if problem.entry_weights is None else problem.entry_weights
    terms = matrices_of(fit.coefficients, problem.ports, problem.reciprocal) / entries
    moves, squared_error = fit.whitener.T, fit.error**2 * samples.terms
    held = _held(problem, fit, terms, entries)
    if held:
        rows, values = (np.array(column) for column in zip(*held, strict=True))
        axes, triangle = np.linalg.qr((rows @ moves).T)
        for _ in range(2):  # the second pass removes the rounding of the first
            gaps = values - np.tensordot(rows, terms, 1)
            x = np.tensordot(axes @ np.linalg.inv(triangle.T), gaps, 1)
            terms, squared_error = (
                terms + np.tensordot(moves, x, 1),
                squared_error + np.sum((x * entries) ** 2),
            )
        moves = moves - moves @ axes @ axes.T
    if problem.reciprocal:
        terms = (terms + transposed(terms)) / 2
    terms[fit.order :][abs(terms[fit.order :]) < _ROUNDING] = 0
    return Repair(
        fit=Rational(fit.poles, terms, problem.parameter),
        moves=moves,
        entry_weights=problem.entry_weights,
        squared_error=squared_error,
        samples=len(samples.omega),
        harmless=0.0 if problem.holds_dc else _HARMLESS / (problem.weight.max() * np.max(entries)),
    )


def _held(problem: Problem, fit: Fit, terms: Array, entries: Array | float) -> list[tuple[Array, Array]]:
    """Combinations of the coefficients that the repair must not change, and their values."""
    held = []
    if problem.holds_dc and fit.samples.omega[0] == 0:
        dc = matrices_of(fit.samples.values[:, :1].real.T, problem.ports, problem.reciprocal)[0]
        held.append((fit.rows[:, 0].real, dc / entries))
    if fit.samples.slope and problem.passive and not problem.reciprocal:
        # A passive e is symmetric even where the rest is not, and planes would never make it exactly so.
        storage, axes = np.linalg.eigh(hermitian_part(terms[-1]))
        held.append((np.eye(len(terms))[-1], axes * storage.clip(0) @ axes.T))
    return held


def spare_poles(candidate: Candidate, lowest: float) -> Array:
    """A well-damped pair on each side of the band on which the fit had gain. It gives the repair room."""
    omega = candidate.before.omega[candidate.before.values > 0]
    below, above = (omega < lowest).any(), (omega > 1).any()
    return np.array([lowest * (-0.25 + 0.5j)] * int(below) + [-1 + 2j] * int(above))
