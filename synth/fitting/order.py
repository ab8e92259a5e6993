"""The choice of order: grow until the tolerance is met or more poles stop paying, then trim."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.fitting.least_squares import Fit
from synth.fitting.poles import grown, polished, pruned, settled
from synth.fitting.problem import Problem
from synth.limits import POOR_RMS

Progress = Callable[[str], None]

LARGE = 200  # an order at which each step takes long enough to be counted
_PRICE = 0.25  # twice the poles must bring the error down by 1 − 2^−0.25, which is 16%
_CLEARLY = 0.1  # the margin by which a forecast score must win
_FAR = 10  # this many times the target, poles need not settle, as more are coming anyway


@dataclass(frozen=True)
class Search:
    """A search for at least `least` and at most `most` poles whose shortfall is within `target`."""

    problem: Problem
    progress: Progress
    target: float
    acceptable: float  # the shortfall of the repaired model that ends the search
    most: int
    least: int = 0

    def shortfall(self, fit: Fit) -> float:
        return (
            fit.error if self.problem.peak == np.inf else max(fit.error, self.problem.shortfall_of(fit.power))
        )

    def reached(self, fit: Fit) -> bool:
        return self.shortfall(fit) <= self.target

    def score(self, error: float, order: int) -> float:
        """Lower is better. The error counts as it would on fresh noise, twice if it is poor,
        and each pole has a price.
        """
        responses = self.problem.response_count
        used = (order * (responses + 1) + responses) / (2 * len(self.problem.omega) * responses)
        fresh = (error + 1e-16) / math.sqrt(max(1 - used, 0.02))
        return math.log(fresh * max(1, fresh / POOR_RMS)) + _PRICE * math.log(order + 10)

    def merit(self, fit: Fit) -> float:
        return self.score(fit.error, fit.order)

    def tell(self, fit: Fit) -> None:
        self.progress(f"order {fit.order}: error {fit.error:.2g}")


def step(order: int) -> int:
    """How many poles to add to so many."""
    return 2 * max(2, order // 7)


def climbed(search: Search, fit: Fit) -> Fit:
    """The first fit within the target, or else the one with the best score."""
    fit = fit if search.reached(fit) else _improved(search, fit)
    best, promising = fit if fit.order >= search.least else None, 0
    while fit.order < search.most and not (search.reached(fit) and fit.order >= search.least):
        if best and fit.order > max(_patience(fit) * best.order + 6, promising):
            promising = _promising_order(search, fit, search.merit(best))
            if promising <= fit.order:
                break
        count = max(step(fit.order), min(promising - fit.order, fit.order) // 2 * 2)
        fit = _improved(search, grown(fit, min(count, search.most - fit.order)))
        search.tell(fit)
        best = fit if best is None or search.merit(fit) < search.merit(best) else best
    return fit if best is None or search.reached(fit) else best


def trimmed(search: Search, fit: Fit) -> Fit:
    """`fit` without the poles that it can spare."""
    if search.reached(fit):
        fit = _thinned(search, fit, on_target=True)
        # If the data has exactly this many poles, a step or two more finds them exactly.
        return min(fit, settled(fit, 4 * (fit.order < LARGE), enough=np.inf), key=search.shortfall)
    if fit.order == search.most >= LARGE:  # it was still gaining when it had to stop
        return fit
    fit = polished(fit, 6 if fit.order < LARGE else 2)
    return _thinned(search, fit, on_target=False)


def _thinned(search: Search, fit: Fit, *, on_target: bool) -> Fit:
    """Drop poles in ever smaller groups, while the fit stays `on_target`, or else while its score falls."""
    least, count = search.least, step(fit.order) // 4 * 2
    finest = max(1, fit.order // 24 * 2)
    while count >= finest:
        if fit.order - count >= least:
            smaller = pruned(fit, count)
            if not search.reached(smaller):
                smaller = _improved(search, smaller, far=3 if on_target else np.inf)
                smaller = smaller if on_target else polished(smaller, 2, gain=0.02)
            if search.reached(smaller) if on_target else search.merit(smaller) < search.merit(fit):
                fit = smaller
                search.tell(fit)
                continue
            least = smaller.order + 1
        count = count // 4 * 2 if count > 2 else count - 1
    return fit


def _improved(search: Search, fit: Fit, far: float = _FAR) -> Fit:
    """`fit` after as many steps as may still decide whether it meets the target."""
    enough = search.target * (0.7 if search.problem.peak == np.inf else 0.5)
    fit = settled(fit, 6 if fit.order < LARGE else 2, enough, gain=0.1, far=far * search.target)
    near = search.target < search.shortfall(fit) < 1.3 * search.target
    return polished(fit, 3, enough, gain=0.05) if near else fit


def _patience(fit: Fit) -> float:
    """How many times the best order to go on for.

    What a fit lacks poles for turns clockwise with frequency, while noise turns both ways, and the part of
    the data that is not causal turns the other way.
    """
    miss = fit.weighted_miss
    turns = (miss[:, 1:] * miss[:, :-1].conj()).imag
    return 3 if -turns.sum() > 0.5 * abs(turns).sum() else 1.3


def _promising_order(search: Search, fit: Fit, score_to_beat: float) -> int:
    """An order at which the score should be beaten, or 0.

    A delay keeps the error high until there are poles for all of it. The spectrum of the miss tells how
    much of it makes how many clockwise turns, and each turn takes a pair of poles. They need only cover
    the part of the band that has most of the error.
    """
    miss, total = fit.weighted_miss, np.cumsum(fit.power)
    orders = np.unique(np.geomspace(fit.order + 1, max(search.most, fit.order + 1), 12).astype(int))
    removed = np.zeros(len(orders))
    for tail in (0, 0.03, 0.1, 0.2):
        first, last = np.searchsorted(total, [tail * total[-1], (1 - tail) * total[-1]])
        power = (abs(np.fft.ifft(miss[:, first : last + 1], norm="ortho")) ** 2).sum(0)
        clockwise = np.cumsum(power - np.roll(power[::-1], 1))  # noise turns both ways alike, and cancels
        removed = np.maximum(removed, clockwise[np.minimum(orders // 2, len(power) // 3)])
    errors = np.sqrt(fit.samples.floor**2 + (total[-1] - removed).clip(0) / fit.samples.terms)
    scores = np.array([search.score(error, order) for error, order in zip(errors, orders, strict=True)])
    beats = (scores < score_to_beat - _CLEARLY) | ((fit.error > POOR_RMS) & (errors < 0.75 * fit.error))
    return int(orders[beats.argmax()]) if beats.any() else 0
