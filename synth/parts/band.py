"""The widest band in which a kind's circuit holds. Each band starts from the values of the one before."""

from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.parts.arms import Values
from synth.parts.least_squares import Fit, chance, excess, refined
from synth.parts.plan import Plan
from synth.parts.samples import Samples
from synth.parts.search import price, removals, searched
from synth.parts.target import Target, errors, target

# A circuit holds while its errors, beyond the noise, stay within these. All but that of S are relative.
LIMITS = {"impedance": 0.01, "q": 0.025, "transmission": 0.025, "s": 0.025}
_FEWEST_IN_BAND = 8
_AS_GOOD = 1.2  # a wider band is taken if it is no worse than this times the first
_EXACT = 1e-5  # the RMS error that a small part must remove, if the circuit then explains the data in full
_IN_FULL = 1e-6  # of the squared error
_SMALL_PARTS = 3  # for each port
_NOISY = 0.02  # the share of noise in an error's unit, from which on more samples tell more
_SEARCHED_IN_NOISE, _MOST_SAMPLES = 4, 4000
_WELL, _THINNED = 0.5, 10.0  # the miss, and the error in prices of a part, up to which parts are dropped
_REWEIGHTINGS, _NARROWLY = 4, 2.5


@dataclass(frozen=True, eq=False)
class Attempt:
    """A fit to the samples `band`, and its error at each by each measure."""

    fit: Fit
    target: Target
    band: Samples
    errors: dict[str, Array]

    @property
    def misses(self) -> Array:
        """The worst error at each sample, as a multiple of its limit."""
        return np.max([error / LIMITS[name] for name, error in self.errors.items()], axis=0)

    @property
    def miss(self) -> float:
        return float(self.misses.max())


def widest(plan: Plan, data: Samples, whole: bool) -> Attempt:
    """With `whole`, the band is all of the data, whether the circuit holds there or not."""
    lowest = data.f[min(_FEWEST_IN_BAND, len(data.f)) - 1]
    tops = sorted({max(top, lowest) for top in (*plan.tops, *[data.f[-1]] * whole)})
    best = _attempt(plan, data.up_to(tops[0]), plan.start)
    if best.miss > 1 and plan.narrows and not whole and tops[0] > 1.6 * lowest:
        lower = [max(tops[0] / 2.5, lowest), tops[0] / 1.5]
        narrow = _attempt(plan, data.up_to(lower[0]), plan.start)
        if narrow.miss < max(1, best.miss / 2):
            best, tops = narrow, [*lower, *tops]
    first = best
    for top in tops[1:]:
        wider = _attempt(plan, data.up_to(top), best.fit.values)
        if not whole and not _as_good(wider, first):
            break
        best = wider
    return (
        _finished(plan, best)
        if best.miss < 1 or excess(best.fit, best.target) < chance(best.target)
        else best
    )


def _as_good(wider: Attempt, first: Attempt) -> bool:
    """Data that is not quite causal is missed at its low end in any band, so the top is judged apart."""
    upper = int(np.searchsorted(first.band.f, first.band.f[-1] / 4))
    if excess(wider.fit, wider.target) < chance(wider.target):
        return True
    return all(wider.misses[k:].max() < max(1, _AS_GOOD * first.misses[k:].max()) for k in (0, upper))


def _attempt(plan: Plan, band: Samples, values: Values) -> Attempt:
    band = band.quieter(plan.network.scattering(values, band.f)[0])
    goal = _target(plan, band, plan.samples)
    return _reweighted(plan, _judged(plan, searched(plan, goal, values), goal, band))


def _reweighted(plan: Plan, best: Attempt) -> Attempt:
    """For a circuit that misses. If narrowly, weight the peaks of its error up, as Lawson does.

    If by far, some samples are beyond any circuit, as in data that is not causal: weight those down.
    """
    if best.miss < 1:
        return best
    trial, (chosen, even) = best, best.band.spread(plan.samples)
    narrowly, shares = best.miss < _NARROWLY, even
    # Such data errs by its loss over its reactance, which is most at the lowest frequencies.
    misses = best.misses[chosen] if narrowly else (best.band.f[-1] / best.band.f[chosen]) ** 0.5
    for _ in range(_REWEIGHTINGS):
        shares = shares * (0.2 + misses / trial.miss) if narrowly else even / (1 + misses**2)
        goal = target(best.band[chosen], plan.views, shares / shares.mean(), plan.worthwhile)
        trial = _judged(plan, refined(plan, goal, trial.fit.values, 8, 1e-2), goal, best.band)
        if trial.miss < 1:
            return trial
        misses = trial.misses[chosen]
    if not narrowly:
        trial = _judged(plan, searched(plan, trial.target, trial.fit.values), trial.target, best.band)
    holds_more = np.mean(trial.misses[chosen] < 1) > np.mean(best.misses[chosen] < 1) + 0.2
    return trial if holds_more else best


def _finished(plan: Plan, best: Attempt) -> Attempt:
    """With the small parts too, if they leave nothing but noise. That averages out, so all samples count."""
    band = best.band.quieter(plan.network.scattering(best.fit.values, best.band.f)[0])
    noisy = best.target.noise_shares.mean() > _NOISY
    goal = _target(plan, band, plan.samples * (_SEARCHED_IN_NOISE if noisy else 1), _EXACT)
    plain = refined(plan, goal, best.fit.values)
    if excess(plain, goal) > 2 * chance(goal) + _SMALL_PARTS * price(goal, plan.worthwhile):
        return _thinned(plan, best)
    most = min(plan.most_parts, len(plain.values) + _SMALL_PARTS * max(band.ports, 2))
    fit = searched(replace(plan, most_parts=most), goal, plain.values)
    if excess(fit, goal) > 2 * chance(goal) + _IN_FULL * plain.squares:
        return _thinned(plan, best)
    if noisy:
        goal = _target(plan, band, _MOST_SAMPLES)
        fit = refined(plan, goal, fit.values)
    finished = _judged(plan, fit, goal, band)
    return finished if finished.miss < max(1, best.miss) else best


def _thinned(plan: Plan, best: Attempt) -> Attempt:
    """A circuit that only approximates the data needs no part that it holds well without."""
    for values in removals(plan, best.fit)[:2]:
        smaller = _judged(plan, refined(plan, best.target, values, 15, 1e-2), best.target, best.band)
        if smaller.miss < _WELL and excess(smaller.fit, best.target) < _THINNED * price(
            best.target, plan.worthwhile
        ):
            return _thinned(plan, smaller)
    return best


def _target(plan: Plan, band: Samples, count: int, worthwhile: float | None = None) -> Target:
    chosen, shares = band.spread(count)
    return target(band[chosen], plan.views, shares, worthwhile or plan.worthwhile)


def _judged(plan: Plan, fit: Fit, goal: Target, band: Samples) -> Attempt:
    return Attempt(
        fit, goal, band, errors(band, plan.views, plan.network.response(fit.values, band.f[-1], band.f))
    )
