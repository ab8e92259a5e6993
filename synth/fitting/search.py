"""From a problem to a model, judged by its error after the repair: of a chosen order, or of a given one."""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.data.survey import MANY_PORTS
from synth.fitting import constants as c
from synth.fitting.candidate import Candidate, attempt, spare_poles
from synth.fitting.compromise import compromise
from synth.fitting.least_squares import Fit, solve
from synth.fitting.order import climbed, step, trimmed
from synth.fitting.poles import grown, polished, pruned, settled, with_poles
from synth.fitting.problem import Problem
from synth.fitting.relocation import denominator, zeros
from synth.fitting.samples import Samples
from synth.fitting.score import Progress, Search
from synth.fitting.taming import tamed
from synth.fitting.thinning import thinned
from synth.fitting.trial import Trial
from synth.fitting.weighting import Weighting, plain
from synth.rational import arranged


class InVain(Exception):
    """The `least` poles of a problem gain too little to be worth a model."""


def smallest_model(whole: Problem, noise: Array, progress: Progress, start: Array | None = None) -> Candidate:
    """The smallest model that meets every aim, or else the best that is worth its poles."""
    # With delays, the tolerance is for what is left of the data once its gain is removed.
    problem = thinned(replace(whole, s=whole.attainable) if whole.delayed else whole, noise)
    aims, trial = _searched(problem, start, progress)
    cheap = len(whole.omega) * trial.order**2 < c.CHEAP_WORK
    if len(problem.omega) < len(whole.omega) and cheap and trial.fit.level < c.NEARLY_EXACT * problem.tol:
        aims, trial = _searched(whole, trial.fit.poles, progress)
    if trial.aimed and not problem.delayed and (causal := compromise(trial)):
        return replace(attempt(causal.weighting, causal.fit.poles, causal.fit), compromised=True)
    in_vain = problem.least and not aims.reached(trial)
    best = _with_spares(aims, trial) if in_vain else _repairable(aims, trial)
    return replace(best, problem=whole) if whole.delayed else best


def _searched(problem: Problem, start: Array | None, progress: Progress) -> tuple[Search, Trial]:
    """What the finished model should meet, and the poles for that."""
    weighting = plain(problem)
    entries = len(weighting.scale)
    determined = (2 * (len(problem.omega) + problem.gap.held) - 2) * entries // (entries + 1)
    aims = Search(
        progress=progress,
        rms=problem.tol,
        ratio=c.NEAR_AIM if problem.ports > c.FEW_PORTS else 1.0,
        floor=problem.floor,
        loud=problem.loud,
        most=min(problem.most, determined),
        strict=problem.allowance is None,
    )
    search = replace(_with_headroom(aims), least=min(problem.least, aims.most))
    trial = Trial(weighting, _first(weighting, start))
    fresh = start is None and not problem.delayed
    if problem.allowance is None or fresh:
        # Equal weights let all entries share one factorisation, so they find most of the poles.
        trial = climbed(search, trial)
        if trial.quality.rms > c.NOISY * problem.tol:  # the aims get these poles, or a number that is cheap
            search = replace(search, most=min(search.most, max(c.LARGE, trial.order)))
    if problem.allowance is not None:
        trial = replace(trial, aimed=True)
        first = trial = trial if problem.delayed else trial.excusing()
        trial = trial if fresh and trial.quality.ratios.max() <= 1 else climbed(search, trial)
    if problem.least and not search.reached(trial):  # what those poles have gained must stay
        if trial.quality.ratios.max() > c.GAINED * first.quality.ratios.max():
            raise InVain
        rms, ratio = c.KEPT * trial.quality.rms, c.KEPT * trial.quality.ratios.max()
        search = replace(aims, rms=rms, ratio=max(ratio, 1), strict=True)
    return aims, trimmed(replace(search, least=0), trial)


def _with_headroom(aims: Search) -> Search:
    return replace(aims, rms=c.HEADROOM * aims.rms, ratio=1.0)


def model_of_order(problem: Problem, order: int, progress: Progress, start: Array | None = None) -> Candidate:
    """The best model with exactly `order` poles."""
    weighting = plain(problem)
    fit = _first(weighting, start)
    while fit.order < order:
        fit = settled(grown(fit, min(step(fit.order), order - fit.order)), 4)
        progress(f"order {fit.order}: error {fit.error:.2g}")
    fit = _converged(fit)
    if start is None and 0 < order < c.LARGE:  # coming down from above often finds a better minimum
        fit = min(fit, _converged(pruned(settled(grown(fit, 4), 6), 4)), key=lambda fit: fit.error)
    if fit.samples.lead and order < c.LARGE:  # the trend may stand between exact data and its poles
        classic = _classic(fit.samples, fit.poles, 3)
        fit = classic if classic.level < c.NEARLY_EXACT**2 * fit.level else fit
    best = attempt(weighting, fit.poles, fit)
    if best.error <= (1 + c.FREE_REPAIR) * fit.level + 1e-9:
        return best
    best = _closer(weighting, best, tamed(weighting, fit), fit)
    spares = spare_poles(best, fit.samples.lowest)
    if best.error > (1 + c.FAIR_REPAIR) * fit.level and 0 < 2 * len(spares) < order:
        fewer = _converged(pruned(fit, 2 * len(spares)))
        best = _closer(weighting, best, tamed(weighting, with_poles(fewer, spares)), fit)
    return best


def model_after(problem: Problem, start: Array, iterations: int) -> Candidate:
    """The model after exactly this many steps of vector fitting from `start`."""
    weighting = plain(problem)
    fit = _classic(weighting.essence, arranged(start), iterations)
    return attempt(weighting, fit.poles, fit)


def _classic(samples: Samples, poles: Array, steps: int) -> Fit:
    """Vector fitting with no guards: at this level they weigh nothing."""
    fit = solve(samples, poles, c.ROUNDED)
    for _ in range(steps if fit.order else 0):
        fit = solve(samples, zeros(fit, denominator(fit)), c.ROUNDED)
    return fit


def _repairable(aims: Search, trial: Trial) -> Candidate:
    """The model from `trial`; or, if its repair spoils it, from a closer fit."""
    search, tried = _with_headroom(aims), list[Candidate]()
    for _ in range(c.TRIES):
        search.progress(f"order {trial.order}: passivity")
        latest = _with_spares(aims, trial)
        tried.append(latest)
        best = min(tried, key=lambda candidate: _rank(aims, candidate))
        in_vain = best not in (tried[-2:] if trial.quality.rms <= aims.rms < best.quality.rms else tried[-1:])
        if _cost(aims, latest, trial) < c.FAIR_REPAIR or in_vain or trial.order >= search.most:
            break
        closer = 0.8 * min(1, search.shortfall(trial.quality))
        rms = 0.8 * min(search.rms, trial.quality.rms)
        ratio = search.ratio * (closer if search.reached(trial) else 1)
        search = replace(search, rms=rms, ratio=ratio, least=min(trial.order + 2, search.most))
        guarded = trial.fit.samples.with_guard(min(5 * trial.fit.samples.guard, c.FIRMEST_GUARD))
        trial = trimmed(
            search, climbed(search, trial.moved(solve(guarded, trial.fit.poles, trial.fit.level)))
        )
    return best


def _with_spares(aims: Search, trial: Trial) -> Candidate:
    """The model from `trial`. A costly repair is tried again with spare poles, and moved ones."""
    weighting, fit = trial.weighting, trial.fit
    hopeless = c.HOPELESS * fit.level * max(1, 1 / aims.shortfall(trial.quality))
    if fit.solutions or weighting.problem.ports > MANY_PORTS:
        # Poles with delays are never moved. With many ports a repair is dear, so only the last is made.
        hopeless = np.inf if fit.solutions else 0
    best = attempt(weighting, fit.poles, fit, hopeless)
    if _cost(aims, best, trial) <= c.FREE_REPAIR:
        return best
    spares = spare_poles(best, fit.samples.lowest)
    spares = spares if fit.order + 2 * len(spares) <= aims.most else spares[:0]
    poles = arranged(np.concatenate([spares, fit.poles]))
    if len(spares) and hopeless:
        best = _closer(weighting, best, poles, fit, hopeless)
    if _cost(aims, best, trial) <= c.CHEAP_REPAIR:
        return best
    if not fit.solutions:
        best = _closer(weighting, best, tamed(weighting, with_poles(fit, spares)), fit)
    return _closer(weighting, best, poles, fit) if 0 < hopeless < best.error else best


def _rank(aims: Search, candidate: Candidate) -> float:
    """The score, in which the worst entry counts for more, as a few poles are all that is at stake now."""
    quality = candidate.quality
    return aims.score(quality, candidate.model.order) + c.WORST * np.log(
        quality.ratios.max(initial=aims.ratio)
    )


def _cost(aims: Search, candidate: Candidate, trial: Trial) -> float:
    """How much worse the repair has made the score."""
    if candidate.error == np.inf:
        return np.inf
    if aims.shortfall(candidate.quality) <= 1:
        return 0.0
    unrepaired = trial.quality._replace(ratios=trial.quality.ratios[:-1])
    return aims.score(candidate.quality, trial.order) - aims.score(unrepaired, trial.order)


def _closer(
    weighting: Weighting, known: Candidate, poles: Array, like: Fit, give_up: float = np.inf
) -> Candidate:
    """`known`, or the model with these poles, if that is closer."""
    other = attempt(weighting, poles, like, min(give_up, known.error))
    return other if other.error < known.error else known


def _first(weighting: Weighting, start: Array | None) -> Fit:
    samples, poles = weighting.essence, np.zeros(0, complex) if start is None else arranged(start)
    if weighting.problem.delayed:
        from synth.fitting.delays.terms import with_terms  # it loads much of SciPy

        low, most = samples.lowest, weighting.problem.most
        pairs = (1j * (low + (1 - low) * np.array([0.2, 0.5, 0.9])) - 0.2 * (1 - low))[: most // 2]
        poles = np.append(pairs, [-0.003, -0.03][: most - 2 * len(pairs)]) if start is None else poles
        return solve(with_terms(samples, weighting.problem), poles, 30 * weighting.problem.tol)
    return solve(samples, poles, solve(samples, poles, weighting.problem.tol).level)


def _converged(fit: Fit) -> Fit:
    steps = 30 if fit.order < c.LARGE else 4
    return polished(settled(fit, steps, gain=0.01), steps, gain=0.002)
