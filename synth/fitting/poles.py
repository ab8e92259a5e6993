"""Moves in the space of poles: improve them, add some where the error is, drop the idlest [grivet2006]."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, transposed
from synth.fitting import constants as c
from synth.fitting.least_squares import Fit, solve
from synth.fitting.relocation import denominator, zeros
from synth.rational import arranged, pair_count


def relocated(fit: Fit, damping: float | None = None) -> Fit:
    """`fit` after one step of vector fitting, or of Gauss-Newton if `damping` is given."""
    return (
        solve(fit.samples, zeros(fit, denominator(fit, damping)), fit.level, fit.strain) if fit.order else fit
    )


def settled(fit: Fit, steps: int, enough: float = 0.0, gain: float = 0.05, far: float = np.inf) -> Fit:
    """The best of up to `steps` steps of vector fitting.

    They end when one wins less than `gain`, or leaves the error below `enough` or above `far`. But an error
    that collapses is followed down, because then the data has exactly these poles.
    """
    best = fit
    for step in range(steps):
        fit = relocated(fit)
        ratio = fit.error / best.error
        best = fit if ratio < 1 else best
        if (step > 0 and ratio > 1 - gain) or (ratio > c.COLLAPSE and not enough < best.error < far):
            break
    return best


def polished(fit: Fit, steps: int, enough: float = 0.0, gain: float = 0.01) -> Fit:
    """`fit` after up to `steps` steps of Levenberg-Marquardt [marquardt1963]."""
    damping = fit.least_damping
    for _ in range(steps):
        if fit.error <= enough:
            break
        trial = relocated(fit, damping)
        if trial.error >= fit.error:
            damping *= 20
            continue
        fit, last, damping = trial, fit, damping / 4
        if fit.error > (1 - gain) * last.error:
            break
    return fit


def with_poles(fit: Fit, *more: ArrayLike) -> Fit:
    """`fit` with these poles added."""
    return solve(fit.samples, arranged(np.concatenate([fit.poles, *more])), fit.level, fit.strain)


def grown(fit: Fit, count: int) -> Fit:
    return with_poles(fit, new_poles(fit, count))


def new_poles(fit: Fit, count: int) -> Array:
    """`count` poles to add: a pair for each equal share of the error, at that share's peak."""
    omega, pairs = fit.samples.omega, count // 2
    total = np.cumsum(fit.power)
    edges = total[:-1].searchsorted(total[-1] * np.linspace(0.05, 0.95, pairs + 1))
    peaks = [first + fit.power[first : last + 1].argmax() for first, last in pairwise(edges)]
    centres = np.maximum(omega[peaks], fit.samples.lowest / 2)
    spans = omega[np.minimum(edges[1:] + 1, len(omega) - 1)] - omega[np.maximum(edges[:-1] - 1, 0)]
    # Shares that have one peak in common must still get different poles.
    new = -np.minimum(spans / 4, centres / 2) * np.linspace(1, 0.7, pairs) + 1j * centres
    if fit.samples.between:  # narrower poles would each learn a sample by heart, and stray beside it
        new.real = np.minimum(new.real, -np.linspace(1.5, 1, pairs) * np.median(np.diff(omega)))
    # A broad pole would never find a narrow resonance, so one that stands out gets a pole of its own width.
    least = c.STANDS_OUT * np.median(fit.power)
    for pair, top in enumerate(peaks):
        low = np.flatnonzero(fit.power < fit.power[top] / c.SKIRTS)
        side = int(low.searchsorted(top))
        if fit.power[top] > least and 0 < side < len(low) and top not in peaks[:pair]:
            near = slice(low[side - 1], low[side] + 1)
            if (damping := np.ptp(omega[near]) / 4) < -new[pair].real / 4:
                new[pair] = -damping + 1j * np.average(omega[near], weights=fit.power[near])
    real = [-max(omega[fit.power.argmax()], fit.samples.lowest / 2) * 0.9] * (count % 2)
    return np.append(new, real)


def pruned(fit: Fit, count: int) -> Fit:
    """`fit` with `count` fewer poles, without those that the others can best make up for [hassibi1993]."""
    poles = fit.poles
    covariance = transposed(fit.whitener) @ fit.whitener
    coefficients = transposed(fit.coefficients.reshape(len(covariance), -1, len(fit.rows)))
    pairs, alive = pair_count(poles), np.ones(len(poles), bool)
    rounding, split = 1e-15 * np.einsum("gii->gi", covariance), []
    while count > 0:
        costs = np.where(alive, _costs(covariance, coefficients, rounding, len(poles), pairs), np.inf)
        costs[:pairs] /= 2 if count > 1 else 1
        idlest = int(costs.argmin())
        rows = [idlest, len(poles) + idlest][: 1 + (idlest < pairs)]
        alive[idlest], count = False, count - len(rows)
        split = [-abs(poles[idlest])] if count < 0 else []
        # Hold these coefficients at zero, and let the others answer.
        for row in rows if count > 0 else ():
            variance = np.where(covariance[:, row, row] > rounding[:, row], covariance[:, row, row], np.inf)
            answer = covariance[:, :, row, None] / variance[:, None, None]
            coefficients = coefficients - answer * coefficients[:, None, row]
            covariance = covariance - answer * covariance[:, None, row]
    return solve(fit.samples, arranged(np.concatenate([poles[alive], split])), fit.level, fit.strain)


def _costs(covariance: Array, coefficients: Array, rounding: Array, count: int, pairs: int) -> Array:
    """How much the squared error rises without each pole."""
    first, second = np.s_[:, :pairs], np.s_[:, count : count + pairs]
    variance = np.maximum(np.einsum("gii->gi", covariance), rounding)
    costs = (coefficients[:, :count] ** 2).sum(2) / variance[:, :count]
    share = np.einsum("gii->gi", covariance[:, :pairs, count : count + pairs]) / variance[first]
    rest = ((coefficients[second] - share[..., None] * coefficients[first]) ** 2).sum(2)
    costs[first] += rest / np.maximum(variance[second] - share**2 * variance[first], rounding[second])
    return costs.sum(0)
