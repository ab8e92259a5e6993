"""From a problem to a model, judged by its error after the repair: of a chosen order, or of a given one."""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting.candidate import Candidate, better_of, finished, spare_poles, with_room
from synth.fitting.least_squares import Fit, solve
from synth.fitting.order import LARGE, Progress, Search, climbed, step, trimmed
from synth.fitting.poles import grown, interleaved, polished, pruned, relocated, settled
from synth.fitting.problem import Problem
from synth.rational import arranged

_HEADROOM = 0.9  # the share of the tolerance that the fit may use; the rest is for the repair
_FAIR_REPAIR = 1.15  # a repair that raises the error by less is not worth another try
_TRIES = 6
_NEAR_MISS = 1.25
_MOST_INTERLEAVED = 48


def best_model(problem: Problem, most: int, progress: Progress) -> Candidate:
    """The smallest model within the tolerance, or else the best that is worth its poles."""
    search = _search(problem, most, progress)
    fit, best = _repairable(search, climbed(search, _first(problem, None)))
    return best if best.shortfall <= problem.tol else _last_stretch(search, fit, best) or best


def better_model(problem: Problem, start: Array, most: int, needed: float, progress: Progress) -> Candidate | None:
    """The best model, grown from the poles `start`, if its shortfall is at most `needed`."""
    search = _search(problem, most, progress)
    fit = climbed(search, _first(problem, start))
    if search.shortfall(fit) > needed:
        return None
    best = _repairable(search, fit)[1]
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
    for strength in (1, 10, 100):
        if best.shortfall <= _FAIR_REPAIR * fit.error + 1e-9:
            break
        guarded = _converged(_guarded(fit, strength))
        options = [guarded.poles]
        spares = spare_poles(best, fit.samples.lowest)
        if 0 < 2 * len(spares) < order:
            options.append(np.concatenate([spares, _converged(pruned(guarded, 2 * len(spares))).poles]))
        for poles in options:
            best = better_of(problem, best, poles, guarded.error)
    return best


def model_after(problem: Problem, start: Array, iterations: int) -> Candidate:
    """The model after exactly this many steps of vector fitting from `start`."""
    fit = _first(problem, start)
    for _ in range(iterations):
        fit = relocated(fit)
    return finished(problem, fit)


def _search(problem: Problem, most: int, progress: Progress) -> Search:
    responses = problem.response_count
    determined = (2 * len(problem.essence.omega) - 2) * responses // (responses + 1)
    return Search(problem, progress, target=_HEADROOM * problem.tol, most=min(most, determined))


def _repairable(search: Search, fit: Fit) -> tuple[Fit, Candidate]:
    """The model from `fit`; or, if its repair spoils it, from a closer fit with less gain outside the band."""
    problem, best, idle = search.problem, None, 0
    for _ in range(_TRIES):
        fit = trimmed(search, fit)
        search.progress(f"order {fit.order}: passivity")
        latest = finished(problem, fit)
        if latest.shortfall > max(problem.tol, 1.03 * search.shortfall(fit)):
            latest = with_room(problem, fit, latest, search.most)
        if latest.shortfall <= problem.tol:
            return fit, latest
        scores = [search.score(c.shortfall, c.model.order) for c in (latest, best or latest)]
        best, idle = (latest, 0) if best is None or scores[0] < scores[1] else (best, idle + 1)
        if idle == 2 or (not search.reached(fit) and latest.shortfall <= _FAIR_REPAIR * search.shortfall(fit)):
            break
        target = 0.8 * min(search.target, search.shortfall(fit))
        search = replace(search, target=target, least=min(fit.order + 2, search.most))
        fit = climbed(search, _guarded(fit, 5))
    assert best is not None
    return fit, best


def _first(problem: Problem, start: Array | None) -> Fit:
    if start is None:
        return solve(problem.essence, np.zeros(0, complex), problem.essence.size)
    return solve(problem.essence, arranged(start), solve(problem.essence, arranged(start), problem.tol).error)


def _converged(fit: Fit) -> Fit:
    steps = 30 if fit.order < LARGE else 4
    return polished(settled(fit, steps, gain=0.01), steps, gain=0.002)


def _guarded(fit: Fit, factor: float) -> Fit:
    return solve(replace(fit.samples, guard=fit.samples.guard * factor), fit.poles, fit.error)


def _last_stretch(search: Search, fit: Fit, best: Candidate) -> Candidate | None:
    """A model within the tolerance, where smooth data that is not quite causal keeps `best` just outside.

    No smooth model can follow such data, but resonances between the samples can. They leave a ripple of
    about the size of the error that they remove, so the user is told. Noise is never followed this way.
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
                return replace(latest, interleaved=True)
    return None
