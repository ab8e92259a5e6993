"""The choice of order: grow until every aim is met or more poles stop paying, then trim."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.delays.pruning import without_idle_terms
from synth.fitting.least_squares import Fit
from synth.fitting.poles import polished, pruned, settled
from synth.fitting.problem import Quality
from synth.fitting.score import Search
from synth.fitting.trial import Trial
from synth.limits import POOR_RMS


def step(order: int) -> int:
    """How many poles to add to so many."""
    return 2 * max(2, order // 7)


def climbed(search: Search, trial: Trial) -> Trial:
    """The first trial that meets every aim, or else the one with the best score."""
    best, promising = trial if trial.order >= search.least else None, search.least
    if trial.order and not search.reached(trial):
        trial = trial.reweighted()
        trial = _improved(search, trial, trial.fit)
        best = best and min(trial, best, key=search.merit)
        search.tell(trial)
    while trial.order < search.most and not (search.reached(trial) and trial.order >= search.least):
        if best and trial.order > max(_patience(trial, best.order), promising):
            promising = _promising_order(search, trial, search.merit(best))
            if promising <= trial.order:
                break
        count = max(step(trial.order), min(promising - trial.order, trial.order) // 2 * 2)
        if trial.fit.solutions:  # the time grows as the cube of the order, so the last step should be short
            share = np.clip(np.log(search.shortfall(trial.quality)) / 4, 0.1, 0.5)
            count = 2 * max(2, int(share * trial.order / 2))
            unknowns = np.array([own.free.sum() for own in trial.fit.solutions])
            if unknowns.max() > c.MOST_UNKNOWNS or unknowns @ unknowns > c.MOST_FACTORS:
                break
        trial = trial.reweighted(min(count, search.most - trial.order), stalled=trial is not best)
        trial = _improved(search, trial, trial.fit)
        search.tell(trial)
        best = min(best, trial, key=search.merit) if best and best.order >= search.least else trial
    return trial if best is None or (search.reached(trial) and not trial.aimed) else best


def trimmed(search: Search, trial: Trial) -> Trial:
    """`trial` without the poles that it can spare; or, with delays, without such terms and coefficients."""
    if trial.fit.solutions:
        ratios = np.broadcast_to(trial.quality.ratios[:-1] if trial.aimed else 0, len(trial.fit.solutions))
        room = 1 / np.maximum(trial.quality.rms / search.rms, ratios / c.FILLED)
        return trial.moved(without_idle_terms(trial.fit, room))
    if search.reached(trial):
        trial = _without_idle_poles(search, trial, _suffices)
        # If the data has exactly this many poles, a step or two more finds them exactly.
        other = trial.moved(settled(trial.fit, 4 * (trial.order < c.EXACTLY_RATIONAL), enough=np.inf))
        return min(trial, other, key=lambda trial: search.shortfall(trial.quality))
    if trial.order == search.most >= c.LARGE:  # it was still gaining when it had to stop
        return trial
    other = trial.moved(polished(trial.fit, 6 if trial.order < c.LARGE else 2))
    return _without_idle_poles(search, min(other, trial, key=search.merit), _scores_better)


def _without_idle_poles(
    search: Search, trial: Trial, will_do: Callable[[Search, Trial, Trial], bool]
) -> Trial:
    """Drop poles in ever smaller groups, down to a few percent, while the smaller trial `will_do`."""
    least, count = search.least, step(trial.order) // 4 * 2
    while count >= (
        max(2, trial.order // (32 if search.reached(trial) else 24) * 2) if trial.order > c.FEW else 1
    ):
        if trial.order - count >= least:
            smaller = trial.moved(pruned(trial.fit, count))
            if not will_do(search, smaller, trial):
                smaller = _recovered(search, smaller, trial)
            if will_do(search, smaller, trial):
                trial = smaller
                search.tell(trial)
                continue
            least = smaller.order + 1
        count = count // 4 * 2 if count > 2 else count - 1
    return trial


def _recovered(search: Search, smaller: Trial, trial: Trial) -> Trial:
    """`smaller`, after its poles have moved to make up for those that `trial` lost."""
    if search.reached(trial):
        return _improved(search, smaller, smaller.fit, far=2)
    fit = settled(smaller.fit, 2, trial.fit.error, far=2 * trial.fit.error)
    return smaller.moved(polished(fit, 2, gain=0.02) if fit.error < 1.3 * trial.fit.error else fit)


def _scores_better(search: Search, smaller: Trial, trial: Trial) -> bool:
    return search.merit(smaller) < search.merit(trial)


def _suffices(search: Search, smaller: Trial, trial: Trial) -> bool:
    """Whether `smaller` meets the aims, or `trial` is closer only at the samples that placed its poles."""
    if search.reached(smaller) or search.strict:
        return search.reached(smaller)
    new, old = (search.shortfall(t.quality) * t.fit.optimism for t in (smaller, trial))
    return new < old and smaller.fit.error * smaller.fit.optimism < trial.fit.error * trial.fit.optimism


def _improved(search: Search, trial: Trial, fit: Fit, far: float = c.FAR) -> Trial:
    """`fit`, which has the weights of `trial`, after as many steps as may decide if it meets the aims."""
    target, steps = trial.fit.error / search.shortfall(trial.quality), 6 if fit.order < c.LARGE else 2
    if fit.solutions and fit.samples.work * fit.order > c.CHEAP_WORK:
        trial = trial.moved(settled(fit, 2, target, gain=0.1, far=far * target))
    else:
        far = np.inf if fit.solutions else far * target
        trial = trial.moved(settled(fit, steps, 0.7 * target, gain=0.1, far=far))
    if not 1 < search.shortfall(trial.quality) < 1.25:
        return trial
    other = trial.moved(polished(trial.fit, 2, 0.7 * trial.fit.error, gain=0.05))
    return min(other, trial, key=lambda trial: search.shortfall(trial.quality))


def _patience(trial: Trial, best: int) -> float:
    """The order to go on to, past the `best` so far, before asking whether more could pay."""
    if trial.fit.solutions:  # each further step looks for more delays
        return max(best * (1.5 if trial.quality.rms > 2 * trial.weighting.problem.tol else 1), c.CHEAP)
    return best if trial.aimed or trial.order == best else max(best, min(1.3 * best + 6, c.CHEAP))


def _promising_order(search: Search, trial: Trial, score_to_beat: float) -> int:
    """An order at which the score should be beaten, or 0."""
    fit, (rms, ratios) = trial.fit, trial.quality
    orders = np.unique(np.geomspace(fit.order + 1, max(search.most, fit.order + 1), 12).astype(int))
    miss = trial.misses if trial.aimed else (fit.miss * fit.weight)[:, fit.data_columns]
    floor = min(trial.weighting.problem.floor, rms)
    errors = np.sqrt(floor**2 + (rms**2 - floor**2) * _share_left(miss, orders))
    left = np.tile(ratios, (len(orders), 1))
    problem = trial.weighting.problem
    for entry in np.argsort(-ratios[:-1])[:8] if trial.aimed else ():
        own = miss if problem.pooled else miss[entry, None]
        left[:, entry] *= (
            np.sqrt(_share_left(own / problem.allowed[entry], orders)) if ratios[entry] > 2 else 1
        )
    unknowns = orders * (1 + 1 / len(fit.samples.scale)) / (2 * miss.shape[1])
    optimism = np.maximum(1 / np.maximum(1 - unknowns, 0.02) ** 0.5, fit.optimism)
    forecasts = zip(errors, left, orders, optimism, strict=True)
    scores = np.array([search.score(Quality(error, row), n, factor) for error, row, n, factor in forecasts])
    beats = (scores < score_to_beat - c.CLEARLY) | ((rms > POOR_RMS) & (errors < 0.75 * rms))
    return int(orders[beats.argmax()]) if beats.any() else 0


def _share_left(miss: Array, orders: Array) -> Array:
    """The share of the squared `miss` that each of these orders should leave.

    A delay keeps the error high until there are poles for all of it. The spectrum of the miss tells how
    much of it makes how many clockwise turns, and each turn takes a pair of poles. They need only cover
    the part of the band that has most of the error.
    """
    total, removed = np.cumsum((abs(miss) ** 2).sum(0)), np.zeros(len(orders))
    for tail in (0, 0.03, 0.1, 0.2):
        first, last = np.searchsorted(total, [tail * total[-1], (1 - tail) * total[-1]])
        power = (abs(np.fft.ifft(miss[:, first : last + 1], norm="ortho")) ** 2).sum(0)
        clockwise = np.cumsum(power - np.roll(power[::-1], 1))  # noise turns both ways alike, and cancels
        removed = np.maximum(removed, clockwise[np.minimum(orders // 2, len(power) // 3)])
    return (1 - removed / (total[-1] + 1e-300)).clip(0)
