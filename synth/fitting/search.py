"""From a problem to a model, judged by its error after the repair: of a chosen order, or of a given one."""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting.candidate import Candidate, better_of, finished, spare_poles
from synth.fitting.least_squares import Fit, solve
from synth.fitting.order import LARGE, Progress, Search, climbed, step, trimmed
from synth.fitting.poles import grown, interleaved, polished, pruned, settled, with_poles
from synth.fitting.problem import Problem
from synth.fitting.relocation import denominator, zeros
from synth.fitting.taming import tamed
from synth.rational import arranged

_HEADROOM = 0.9  # the share of the tolerance that the fit may use; the rest is for the repair
# By how much a repair may raise the error before it is worth spare poles, moved poles, and a new search.
_FREE_REPAIR, _CHEAP_REPAIR, _FAIR_REPAIR = 1.03, 1.08, 1.2
_TRIES = 6
_EXACT = 1e-14
_FIRMEST_GUARD = 2.5
_NEAR_MISS = 1.25
_MOST_INTERLEAVED = 48


def best_fit(problem: Problem, most: int, progress: Progress) -> Fit:
    """The smallest fit within the tolerance, or else the best that is worth its poles."""
    search = _search(problem, most, progress)
    return trimmed(search, climbed(search, _first(problem, None)))


def best_model(problem: Problem, fit: Fit, most: int, progress: Progress) -> Candidate:
    """The model from `best_fit`, with whatever more its repair calls for."""
    search = _search(problem, most, progress)
    fit, best = _repairable(search, fit)
    return best if best.shortfall <= problem.tol else _last_stretch(search, fit, best) or best


def better_model(
    problem: Problem, start: Array, most: int, needed: float, progress: Progress
) -> Candidate | None:
    """The best model, grown from the poles `start`, if its shortfall is at most `needed`."""
    search = _search(problem, most, progress)
    fit = climbed(search, _first(problem, start))
    if search.shortfall(fit) > needed:
        return None
    search = replace(search, acceptable=max(problem.tol, min(needed, 1.5 * search.shortfall(fit))))
    best = _repairable(search, trimmed(search, fit))[1]
    return best if best.shortfall <= needed else None


def model_of_order(problem: Problem, order: int, progress: Progress, start: Array | None = None) -> Candidate:
    """The best model with exactly `order` poles."""
    fit = _first(problem, start)
    while fit.order < order:
        fit = settled(grown(fit, min(step(fit.order), order - fit.order)), 4)
        progress(f"order {fit.order}: error {fit.error:.2g}")
    fit = _converged(fit)
    if start is None and 0 < order < LARGE:  # coming down from above often finds a better minimum
        fit = min(fit, _converged(pruned(settled(grown(fit, 4), 6), 4)), key=lambda fit: fit.error)
    best = finished(problem, fit)
    if best.shortfall <= _FREE_REPAIR * fit.error + 1e-9:
        return best
    best = better_of(problem, best, tamed(problem, fit), fit.error)
    spares = spare_poles(best, fit.samples.lowest)
    if best.shortfall > _FAIR_REPAIR * fit.error and 0 < 2 * len(spares) < order:
        fewer = _converged(pruned(fit, 2 * len(spares)))
        best = better_of(problem, best, tamed(problem, with_poles(fewer, spares)), fit.error)
    return best


def model_after(problem: Problem, start: Array, iterations: int) -> Candidate:
    """The model after exactly this many steps of vector fitting from `start`."""
    # The classic method has no guards, and at this level they weigh nothing.
    fit = solve(problem.essence, arranged(start), _EXACT)
    for _ in range(iterations if fit.order else 0):
        fit = solve(fit.samples, zeros(fit, denominator(fit)), _EXACT)
    return finished(problem, fit)


def _search(problem: Problem, most: int, progress: Progress) -> Search:
    responses = problem.response_count
    determined = (2 * len(problem.essence.omega) - 2) * responses // (responses + 1)
    return Search(
        problem, progress, target=_HEADROOM * problem.tol, acceptable=problem.tol, most=min(most, determined)
    )


def _repairable(search: Search, fit: Fit) -> tuple[Fit, Candidate]:
    """The model from `fit`; or, if its repair spoils it, from a closer fit."""
    best, idle = None, 0
    for _ in range(_TRIES):
        search.progress(f"order {fit.order}: passivity")
        latest = _with_room(search, fit)
        if latest.shortfall <= search.acceptable:
            return fit, latest
        scores = [search.score(c.shortfall, c.model.order) for c in (latest, best or latest)]
        best, idle = (latest, 0) if best is None or scores[0] < scores[1] else (best, idle + 1)
        if (
            idle == 2
            or fit.order >= search.most
            or (not search.reached(fit) and latest.shortfall <= _FAIR_REPAIR * search.shortfall(fit))
        ):
            break
        target = 0.8 * min(search.target, search.shortfall(fit))
        search = replace(search, target=target, least=min(fit.order + 2, search.most))
        guarded = replace(fit.samples, guard=min(5 * fit.samples.guard, _FIRMEST_GUARD))
        fit = trimmed(search, climbed(search, solve(guarded, fit.poles, fit.error)))
    assert best is not None
    return fit, best


def _with_room(search: Search, fit: Fit) -> Candidate:
    """The model from `fit`. Where its repair is costly, spare poles are tried, and then moved poles."""
    problem, best = search.problem, finished(search.problem, fit)
    if best.shortfall <= max(search.acceptable, _FREE_REPAIR * search.shortfall(fit)):
        return best
    spares = spare_poles(best, fit.samples.lowest)
    spares = spares if fit.order + 2 * len(spares) <= search.most else spares[:0]
    if len(spares):
        best = better_of(problem, best, np.concatenate([spares, fit.poles]), fit.error)
    if best.shortfall <= max(search.acceptable, _CHEAP_REPAIR * search.shortfall(fit)):
        return best
    return better_of(problem, best, tamed(problem, with_poles(fit, spares)), fit.error)


def _first(problem: Problem, start: Array | None) -> Fit:
    if start is None:
        return solve(problem.essence, np.zeros(0, complex), problem.essence.size)
    return solve(problem.essence, arranged(start), solve(problem.essence, arranged(start), problem.tol).error)


def _converged(fit: Fit) -> Fit:
    steps = 30 if fit.order < LARGE else 4
    return polished(settled(fit, steps, gain=0.01), steps, gain=0.002)


def _last_stretch(search: Search, fit: Fit, best: Candidate) -> Candidate | None:
    """A model within the tolerance, where smooth data that is not quite causal keeps `best` just outside.

    No smooth model can follow such data, but resonances between the samples can. They leave a ripple of
    a few times the error that they remove, of which the user is told. Noise is never followed this way.
    """
    problem, miss = search.problem, fit.weighted_miss
    smooth = np.vdot(miss[:, :-1], miss[:, 1:]).real > 0.9 * np.vdot(miss, miss).real
    if not smooth or best.shortfall > _NEAR_MISS * problem.tol:
        return None
    most = min(search.most, fit.order + _MOST_INTERLEAVED)
    while fit.order + 4 <= most:
        fit = interleaved(fit, 2)
        if fit.error < problem.tol:
            latest = better_of(problem, best, fit.poles, fit.error)
            if latest.shortfall <= problem.tol:
                return latest
    return None
