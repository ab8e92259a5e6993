"""The choice of order: grow until the tolerance is met or more poles stop paying, then trim."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.fitting.candidate import Candidate, finished, spare_poles, with_room
from synth.fitting.least_squares import Fit, solve
from synth.fitting.poles import grown, interleaved, polished, pruned, relocated, settled
from synth.fitting.problem import Problem
from synth.rational import arranged

Progress = Callable[[str], None]

_PRICE = 0.25  # twice the poles must bring the error down by 1 − 2^−0.25, which is 16%
_HEADROOM = 0.9  # the share of the tolerance that the fit may use; the rest is for the repair
_FAIR_REPAIR = 1.15  # a repair that raises the error by less is not worth another try
_TRIES = 6
_NEAR_MISS = 1.15
_MOST_INTERLEAVED = 48
_LARGE = 200  # an order at which each step takes long enough to be counted


@dataclass(frozen=True)
class _Search:
    problem: Problem
    most: int
    progress: Progress

    def shortfall(self, fit: Fit) -> float:
        peak = np.sqrt(fit.power[int(self.problem.holds_dc) :].max()) / self.problem.ports
        return float(max(fit.error, peak / self.problem.peak))

    def score(self, error: float, order: int) -> float:
        """Lower is better. The error counts as it would on fresh noise, and each pole has a price."""
        responses = len(self.problem.responses.values)
        used = (order * (responses + 1) + responses) / (2 * len(self.problem.omega) * responses)
        return float(np.log(error + 1e-16) - np.log(max(1 - used, 0.02)) / 2 + _PRICE * np.log(order + 10))

    def merit(self, fit: Fit) -> float:
        return self.score(fit.error, fit.order)


def best_model(problem: Problem, most: int, progress: Progress, start: Array | None = None) -> Candidate:
    """The smallest model within the tolerance, or else the best that is worth its poles."""
    search = _Search(problem, min(most, _most_poles(problem)), progress)
    fit, target = _first(problem, start), _HEADROOM * problem.tol
    best, idle, least = None, 0, 0
    for _ in range(_TRIES):
        fit = _trimmed(search, _climbed(search, fit, target, least), target, least)
        progress(f"order {fit.order}: passivity")
        latest = finished(problem, fit.poles, fit.error)
        assert latest is not None
        if latest.shortfall > max(problem.tol, 1.03 * search.shortfall(fit)):
            latest = with_room(problem, fit, latest, search.most)
        if latest.shortfall <= problem.tol:
            return latest
        scores = [search.score(c.shortfall, c.model.order) for c in (latest, best or latest)]
        best, idle = (latest, 0) if best is None or scores[0] < scores[1] else (best, idle + 1)
        reached = search.shortfall(fit) <= target
        if idle == 2 or (not reached and latest.shortfall <= _FAIR_REPAIR * search.shortfall(fit)):
            break
        # The repair spoiled this fit. Ask for a closer one, with more poles and less gain outside the band.
        target, least = min(target, search.shortfall(fit)) * 0.8, min(fit.order + 2, search.most)
        fit = _guarded(fit, 5)
    assert best is not None
    return _last_stretch(search, fit, best) or best


def model_of_order(problem: Problem, order: int, progress: Progress, start: Array | None = None) -> Candidate:
    """The best model with exactly `order` poles."""
    fit = _first(problem, start)
    while fit.order < order:
        fit = settled(grown(fit, min(_step(fit.order), order - fit.order)), 4)
        progress(f"order {fit.order}: error {fit.error:.2g}")
    fit = _converged(fit)
    if start is None and 0 < order < _LARGE:  # coming down from above often finds a better minimum
        fit = min(fit, _converged(pruned(settled(grown(fit, 4), 6), 4)), key=lambda fit: fit.error)
    best = finished(problem, fit.poles, fit.error)
    assert best is not None
    for strength in (1, 10, 100):
        if best.shortfall <= _FAIR_REPAIR * fit.error + 1e-9:
            break
        guarded = _converged(_guarded(fit, strength))
        options = [guarded.poles]
        spares = spare_poles(best, fit.samples.lowest)
        if 0 < 2 * len(spares) < order:
            options.append(np.concatenate([spares, _converged(pruned(guarded, 2 * len(spares))).poles]))
        for poles in options:
            other = finished(problem, poles, guarded.error, give_up=best.shortfall)
            best = other if other and other.shortfall < best.shortfall else best
    return best


def model_after(problem: Problem, start: Array, iterations: int) -> Candidate:
    """The model after exactly this many steps of vector fitting from `start`."""
    fit = _first(problem, start)
    for _ in range(iterations):
        fit = relocated(fit)
    best = finished(problem, fit.poles, fit.error)
    assert best is not None
    return best


def _first(problem: Problem, start: Array | None) -> Fit:
    poles = np.zeros(0, complex) if start is None else arranged(start)
    fit = solve(problem.essence, poles, problem.tol)
    return solve(problem.essence, poles, fit.error)


def _most_poles(problem: Problem) -> int:
    """Beyond this, the data has fewer numbers than the model."""
    responses = len(problem.responses.values)
    return (2 * len(problem.responses.omega) - 2) * responses // (responses + 1)


def _step(order: int) -> int:
    return 2 * max(1, order // 7)


def _converged(fit: Fit) -> Fit:
    steps = 30 if fit.order < _LARGE else 4
    return polished(settled(fit, steps, gain=0.01), steps, gain=0.002)


def _guarded(fit: Fit, factor: float) -> Fit:
    return solve(replace(fit.samples, guard=fit.samples.guard * factor), fit.poles, fit.error)


def _improved(search: _Search, fit: Fit, target: float) -> Fit:
    """`fit` after as many steps as may still decide whether it meets `target`."""
    enough = target / 2 if np.isfinite(search.problem.peak) else 0.7 * target
    fit = settled(fit, 6 if fit.order < _LARGE else 2, enough, gain=0.1)
    return polished(fit, 4, enough, gain=0.03) if target < search.shortfall(fit) < 1.5 * target else fit


def _climbed(search: _Search, fit: Fit, target: float, least: int) -> Fit:
    """The first fit within `target`, or else the one with the best score."""
    fit = _improved(search, fit, target) if search.shortfall(fit) > target else fit
    best = fit if fit.order >= least else None
    while fit.order < search.most and (search.shortfall(fit) > target or fit.order < least):
        if best and fit.order > _patience(fit) * best.order + 8:
            break
        fit = _improved(search, grown(fit, min(_step(fit.order), search.most - fit.order)), target)
        search.progress(f"order {fit.order}: error {fit.error:.2g}")
        best = fit if best is None or search.merit(fit) < search.merit(best) else best
    return fit if best is None or search.shortfall(fit) <= target else best


def _patience(fit: Fit) -> float:
    """How many times the best order to go on for.

    A delay keeps the error high until there are poles for all of it. What is left of one turns clockwise
    with frequency, while noise turns both ways and the part that is not causal turns the other way.
    """
    miss = fit.miss[:, : len(fit.power)] * fit.samples.weight
    turns = (miss[:, 1:] * miss[:, :-1].conj()).imag
    clockwise = -turns.sum() / (abs(turns).sum() + 1e-300)
    return np.inf if clockwise > 0.9 and fit.error > 3 * fit.samples.floor else 3 if clockwise > 0.5 else 1.4


def _trimmed(search: _Search, fit: Fit, target: float, least: int) -> Fit:
    """`fit` without the poles that it can spare."""
    reached = search.shortfall(fit) <= target
    polish = 0 if reached else 6 if fit.order < _LARGE else 2
    fit, count = polished(fit, polish), max(2, _step(fit.order) // 4 * 2)
    finest = max(1, fit.order // 24 * 2)
    while count >= finest:
        if fit.order - count >= least:
            smaller = polished(_improved(search, pruned(fit, count), target), min(polish, 3))
            if search.shortfall(smaller) <= target if reached else search.merit(smaller) < search.merit(fit):
                fit = smaller
                search.progress(f"order {fit.order}: error {fit.error:.2g}")
                continue
        count = count // 4 * 2 if count > 2 else count - 1
    return fit


def _last_stretch(search: _Search, fit: Fit, best: Candidate) -> Candidate | None:
    """A model within the tolerance, where smooth data that is not quite causal keeps `best` just outside.

    No smooth model can follow such data, but resonances between the samples can. They leave a ripple of
    about the size of the error that they remove, so the user is told. Noise is never followed this way.
    """
    problem = search.problem
    miss = fit.miss[:, : len(fit.power)]
    smooth = np.vdot(miss[:, :-1], miss[:, 1:]).real > 0.9 * np.vdot(miss, miss).real
    if not smooth or best.shortfall > _NEAR_MISS * problem.tol or np.isfinite(problem.peak):
        return None
    most = min(search.most, fit.order + _MOST_INTERLEAVED)
    while fit.order + 4 <= most:
        fit = interleaved(fit, 2)
        if fit.error < problem.tol:
            latest = finished(problem, fit.poles, fit.error, give_up=problem.tol)
            if latest and latest.shortfall <= problem.tol:
                return replace(latest, interleaved=True)
    return None
