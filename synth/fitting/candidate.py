"""From poles to a whole model: the residues of every entry, DC held, passivity repaired."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from synth.arrays import Array, convert, transposed
from synth.fitting import constants as c
from synth.fitting.least_squares import Fit, solve
from synth.fitting.problem import Problem, Quality
from synth.fitting.weighting import Weighting
from synth.passivity.check import examine
from synth.passivity.gain import balance, hermitian_part, limited
from synth.passivity.planes import Moves, TermMoves, times
from synth.passivity.repair import Repair, repaired
from synth.passivity.sweep import Sweep, grid, sweep
from synth.rational import Rational, matrices_of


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
    if problem.delayed:
        fit = like if poles is like.poles else solve(like.samples, poles, like.level, like.strain)
        repair = _repair_task(problem, fit)
        before = examine(repair.fit)[0]
    else:
        repair = _repair_task(problem, solve(weighting.responses, poles, like.level, like.strain))
        before = sweep(repair.excess_of(repair.fit), grid(repair.fit.poles, 0.3), rounds=0)
    model, after, error = repair.fit, before, repair.error()
    if problem.passive or problem.bounds:
        model, after, error = repaired(repair, before, give_up) or (model, after, np.inf)
    return Candidate(problem=problem, model=model, repair=repair, before=before, after=after, error=error)


def _repair_task(problem: Problem, fit: Fit) -> Repair:
    model, moves, added = (_with_delays if problem.delayed else _without_delays)(problem, fit)
    wiring = problem.gap.wiring
    return Repair(
        fit=model,
        moves=moves,
        squared_error=fit.level**2 * fit.samples.terms + added,
        samples=len(problem.omega),
        size=fit.samples.size + fit.level,
        exact_dc=bool(problem.gap.held or (wiring is not None and wiring.floating.any())),
        bounds=problem.bounds,
    )


def _without_delays(problem: Problem, fit: Fit) -> tuple[Rational, Moves, float]:
    """The model with all that is held made exact, the moves that keep it so, and the squared error added."""
    scale, rows, axes, added = fit.samples.scale, fit.coefficients, transposed(fit.whitener), 0.0
    for combination, matrix in _held(problem, fit):
        wanted = problem.rows(matrix[None])[:, 0] * scale
        normal = combination @ axes
        length = np.linalg.norm(normal, axis=1, keepdims=True) + 1e-150
        direction = times(axes, normal / length)
        for _ in range(2):  # the second pass removes the rounding of the first
            x = (wanted - rows @ combination)[:, None] / length
            rows, added = rows + x * direction, added + np.sum(x**2)
        axes = axes - direction[:, :, None] * (normal / length)[:, None]
    terms = matrices_of(rows / scale[:, None], problem.ports, problem.reciprocal)
    terms[fit.order :][abs(terms[fit.order :]) < c.ABSURD] = 0
    return Rational(fit.poles, terms, problem.parameter), Moves(axes, scale, problem.ports), added


def _with_delays(problem: Problem, fit: Fit) -> tuple[Rational, Moves, float]:
    """The same, where each entry has its own few coefficients."""
    samples, held, added = fit.samples, _held(problem, fit), 0.0
    delays = np.unique(np.concatenate([[0], *(terms.delays for terms in samples.delayed)]))
    rows = np.zeros((len(samples.scale), len(delays), len(fit.rows)))
    free, roots, units = rows != 0, [own.root() for own in fit.solutions], []
    for entry, (own, terms, root) in enumerate(zip(fit.solutions, samples.delayed, roots, strict=True)):
        at = np.searchsorted(delays, terms.delays)
        values = own.coefficients[own.free]
        unit = np.zeros(len(root))
        for combination, matrix in held:
            combination, wanted = combination[np.nonzero(own.free)[1]], problem.rows(matrix[None])[entry, 0]
            normal = solve_triangular(root, combination, lower=True)
            unit = normal / (length := np.linalg.norm(normal) + 1e-150)
            x = (wanted * samples.scale[entry] - values @ combination) / length
            values, added = values + x * solve_triangular(root, unit, "T", True), added + x * x
        free[entry, at] = own.free
        rows[entry][free[entry]] = values / samples.scale[entry]
        units.append(unit)
    matrices = matrices_of(rows.reshape(len(rows), -1), problem.ports, problem.reciprocal)
    moves = TermMoves(np.zeros(0), samples.scale, problem.ports, free, roots, units)
    return Rational(fit.poles, matrices, "s", tuple(delays.tolist())), moves, added


def _held(problem: Problem, fit: Fit) -> list[tuple[Array, Array]]:
    """Combinations of the coefficients that the repair must not change, and their values."""
    held, samples = [], fit.samples

    def matrix(values: Array) -> Array:
        return matrices_of((values / samples.scale)[:, None], problem.ports, problem.reciprocal)

    if samples.omega[0] == 0:
        at_dc, unit = fit.rows[:, 0].real, np.ones(problem.ports)
        s = _dc_to_hold(
            problem,
            fit,
            convert(matrix((fit.data[:, 0] - fit.miss[:, 0]).real), problem.parameter, "s", unit),
        )
        value = None if s is None else convert(s, "s", problem.parameter, unit)[0]
        if value is not None and np.isfinite(value).all():
            held.append((at_dc, (value + value.T) / 2 if problem.reciprocal else value))
    if samples.slope and problem.passive and not problem.reciprocal:
        # A passive e is symmetric even where the rest is not, and planes would never make it exactly so.
        last = np.eye(len(fit.rows))[-1]
        storage, axes = np.linalg.eigh(hermitian_part(matrix(fit.coefficients[:, -1])[0]))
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
    if misses < c.EXACT * data and abs(s - own).max() > 1e-6:
        return None
    if problem.passive:
        return limited(s, c.INSIDE).real
    if problem.bounds is None or problem.bounds.excess(s)[0] < c.INSIDE - 1:
        return s
    d = balance(s)[0]
    s = limited(s * d[:, None] / d, c.INSIDE * problem.bounds.balanced) / d[:, None] * d
    most = np.where(np.eye(problem.ports), c.INSIDE * problem.bounds.reflections, np.inf)
    return s.real.clip(-most, most)


def spare_poles(candidate: Candidate, lowest: float) -> Array:
    """A well-damped pair on each side of the band on which the fit had gain. It gives the repair room."""
    omega = candidate.before.omega[candidate.before.values > 0]
    below, above = (omega < lowest).any(), (omega > 1).any()
    return np.array([lowest * (-0.25 + 0.5j)] * int(below) + [-1 + 2j] * int(above))
