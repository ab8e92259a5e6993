"""The choice of order: grow until every aim is met or more poles stop paying, then trim."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.fitting.least_squares import Fit
from synth.fitting.poles import grown, polished, pruned, settled
from synth.fitting.problem import Quality
from synth.fitting.trial import Trial
from synth.limits import POOR_RMS

Progress = Callable[[str], None]

LARGE = 200  # an order at which each step takes long enough to be counted
_PRICE = 0.25  # twice the poles must bring the RMS error down by 1 − 2^−0.25, which is 16%,
_AIMS = 0.13  # or halve the errors that are outside their allowance
_STEP = 0.2
_CLEARLY = 0.1  # the margin by which a forecast score must win
_FAR = 10  # this many times the target, poles need not settle, as more are coming anyway
_LOST = 35  # times its allowance, a weak path is 70% wrong, and as good as absent
_LOST_PRICE = 0.8


@dataclass(frozen=True, kw_only=True)
class Search:
    """A search for `least` to `most` poles, with an RMS error within `rms` and no ratio above `ratio`."""

    progress: Progress
    rms: float
    ratio: float
    most: int
    least: int = 0
    strict: bool  # the RMS error must be met, even by poles that follow nothing but noise

    def shortfall(self, quality: Quality) -> float:
        """At most 1 if every aim is met."""
        return max(quality.rms / self.rms, quality.ratios.max(initial=0) / self.ratio, 1e-12)

    def reached(self, trial: Trial) -> bool:
        return self.shortfall(trial.quality) <= 1

    def score(self, quality: Quality, order: int, optimism: float = 1.0) -> float:
        """Lower is better. Each error counts down to its aim, twice if it is poor, and each pole has a price."""
        rms = max(quality.rms * optimism, self.rms)
        outside = np.maximum(quality.ratios * optimism / self.ratio, 1).mean() if len(quality.ratios) else 1
        price = (
            _PRICE * math.log(order + 10)
            + _STEP * (quality.rms > self.rms)
            + _STEP / 2 * (quality.ratios.max(initial=0) > self.ratio)
        )
        price += _LOST_PRICE * math.log1p(np.count_nonzero(quality.ratios > _LOST))
        return math.log(rms * max(1, rms / POOR_RMS)) + _AIMS * math.log(outside) + price

    def merit(self, trial: Trial) -> float:
        """The score at samples that the fit has not seen."""
        return self.score(trial.quality, trial.order, trial.fit.optimism)

    def tell(self, trial: Trial) -> None:
        self.progress(f"order {trial.order}: error {trial.quality.rms:.2g}")


def step(order: int) -> int:
    """How many poles to add to so many."""
    return 2 * max(2, order // 7)


def climbed(search: Search, trial: Trial) -> Trial:
    """The first trial that meets every aim, or else the one with the best score."""
    best, promising = trial if trial.order >= search.least else None, 0
    if not search.reached(trial):
        trial = trial.reweighted()
        trial = _improved(search, trial, trial.fit)
        best = best and min(trial, best, key=search.merit)
        search.tell(trial)
    while trial.order < search.most and not (search.reached(trial) and trial.order >= search.least):
        if best and trial.order > max(
            (1.3 if trial.aimed else _patience(trial.fit)) * best.order + 6, promising
        ):
            promising = _promising_order(search, trial, search.merit(best))
            if promising <= trial.order:
                break
        count = max(step(trial.order), min(promising - trial.order, trial.order) // 2 * 2)
        trial = trial.reweighted()
        trial = _improved(search, trial, grown(trial.fit, min(count, search.most - trial.order)))
        search.tell(trial)
        best = trial if best is None or search.merit(trial) < search.merit(best) else best
    return trial if best is None or (search.reached(trial) and not trial.aimed) else best


def trimmed(search: Search, trial: Trial) -> Trial:
    """`trial` without the poles that it can spare."""
    if search.reached(trial):
        trial = _thinned(search, trial, on_target=True)
        # If the data has exactly this many poles, a step or two more finds them exactly.
        other = trial.moved(settled(trial.fit, 4 * (trial.order < LARGE), enough=np.inf))
        return min(trial, other, key=lambda trial: search.shortfall(trial.quality))
    if trial.order == search.most >= LARGE:  # it was still gaining when it had to stop
        return trial
    other = trial.reweighted()
    other = other.moved(polished(other.fit, 6 if trial.order < LARGE else 2))
    return _thinned(search, min(other, trial, key=search.merit), on_target=False)


def _thinned(search: Search, trial: Trial, *, on_target: bool) -> Trial:
    """Drop poles in ever smaller groups, while the trial stays `on_target`, or else while its score falls."""
    least, count = search.least, step(trial.order) // 4 * 2
    while count >= max(1, trial.order // 32 * 2):
        if trial.order - count >= least:
            smaller = trial.moved(pruned(trial.fit, count))
            if not search.reached(smaller):
                smaller = _improved(search, smaller, smaller.fit, far=3 if on_target else np.inf)
                smaller = smaller if on_target else smaller.moved(polished(smaller.fit, 2, gain=0.02))
            if (
                _suffices(search, smaller, trial)
                if on_target
                else search.merit(smaller) < search.merit(trial)
            ):
                trial = smaller
                search.tell(trial)
                continue
            least = smaller.order + 1
        count = count // 4 * 2 if count > 2 else count - 1
    return trial


def _suffices(search: Search, smaller: Trial, trial: Trial) -> bool:
    """Whether `smaller` meets the aims too, or `trial` is closer only at the samples that placed its poles."""
    if search.reached(smaller) or search.strict:
        return search.reached(smaller)
    unseen = [search.shortfall(t.quality) * t.fit.optimism for t in (smaller, trial)]
    return (
        unseen[0] < unseen[1]
        and smaller.fit.error * smaller.fit.optimism < trial.fit.error * trial.fit.optimism
    )


def _improved(search: Search, trial: Trial, fit: Fit, far: float = _FAR) -> Trial:
    """`fit`, which has the weights of `trial`, after as many steps as may decide whether it meets the aims."""
    target = trial.fit.error / search.shortfall(trial.quality)
    enough = 0.7 * target
    trial = trial.moved(settled(fit, 6 if fit.order < LARGE else 2, enough, gain=0.1, far=far * search.rms))
    if not 1 < search.shortfall(trial.quality) < 1.3:
        return trial
    other = trial.moved(polished(trial.fit, 3, 0.7 * trial.fit.error, gain=0.05))
    return min(other, trial, key=lambda trial: search.shortfall(trial.quality))


def _patience(fit: Fit) -> float:
    """How many times the best order to go on for.

    What a fit lacks poles for turns clockwise with frequency, while noise turns both ways, and the part of
    the data that is not causal turns the other way.
    """
    miss = (fit.miss * fit.weight)[:, fit.data_columns]
    turns = (miss[:, 1:] * miss[:, :-1].conj()).imag
    return 3 if -turns.sum() > 0.5 * abs(turns).sum() else 1.3


def _promising_order(search: Search, trial: Trial, score_to_beat: float) -> int:
    """An order at which the score should be beaten, or 0."""
    fit, (rms, ratios) = trial.fit, trial.quality
    orders = np.unique(np.geomspace(fit.order + 1, max(search.most, fit.order + 1), 12).astype(int))
    miss = trial.misses if trial.aimed else (fit.miss * fit.weight)[:, fit.data_columns]
    floor = min(trial.weighting.problem.floor, rms)
    errors = np.sqrt(floor**2 + (rms**2 - floor**2) * _share_left(miss, orders))
    left = np.tile(ratios, (len(orders), 1))
    allowed = trial.weighting.problem.allowed
    for entry in np.argsort(-ratios[:-1])[:8] if trial.aimed and allowed is not None else ():
        left[:, entry] *= np.sqrt(_share_left(miss[entry, None] / allowed[entry], orders))
    unknowns = orders * (1 + 1 / len(fit.samples.scale)) / (2 * miss.shape[1])
    optimism = np.maximum(1 / np.maximum(1 - unknowns, 0.02) ** 0.5, fit.optimism)
    forecasts = zip(errors, left, orders, optimism, strict=True)
    scores = np.array([search.score(Quality(error, row), *rest) for error, row, *rest in forecasts])
    beats = (scores < score_to_beat - _CLEARLY) | ((rms > POOR_RMS) & (errors < 0.75 * rms))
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
