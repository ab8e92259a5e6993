"""Moves in the space of poles: improve them, add some where the error is, drop the idlest."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array
from synth.fitting.least_squares import Fit, solve
from synth.fitting.relocation import denominator, zeros
from synth.rational import arranged, pair_count

_COLLAPSE = 0.05
_INTERLEAVED_WIDTH = 0.08  # of the gap; a narrower resonance would stand far above the error that it removes


def relocated(fit: Fit, damping: float | None = None) -> Fit:
    """`fit` after one step of vector fitting, or of Gauss-Newton if `damping` is given."""
    return solve(fit.samples, zeros(fit, denominator(fit, damping)), fit.error) if fit.order else fit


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
        if (step > 0 and ratio > 1 - gain) or (ratio > _COLLAPSE and not enough < best.error < far):
            break
    return best


def polished(fit: Fit, steps: int, enough: float = 0.0, gain: float = 0.01) -> Fit:
    """`fit` after up to `steps` steps of Levenberg-Marquardt."""
    damping = fit.error**2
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
    return solve(fit.samples, arranged(np.concatenate([fit.poles, *more])), fit.error)


def grown(fit: Fit, count: int) -> Fit:
    """`fit` with `count` more poles: a pair for each equal share of the error, at that share's peak."""
    omega, pairs = fit.samples.omega, count // 2
    total = np.cumsum(fit.power)
    edges = np.searchsorted(total, total[-1] * np.linspace(0.05, 0.95, pairs + 1)).clip(0, len(omega) - 1)
    peaks = [first + fit.power[first : last + 1].argmax() for first, last in pairwise(edges)]
    centres = np.maximum(omega[peaks], fit.samples.lowest / 2)
    spans = omega[np.minimum(edges[1:] + 1, len(omega) - 1)] - omega[np.maximum(edges[:-1] - 1, 0)]
    # Shares that have one peak in common must still get different poles.
    new = -np.minimum(spans / 4, centres / 2) * np.linspace(1, 0.7, pairs) + 1j * centres
    real = [-max(omega[fit.power.argmax()], fit.samples.lowest / 2) * 0.9] * (count % 2)
    return with_poles(fit, new, real)


def interleaved(fit: Fit, pairs: int) -> Fit:
    """`fit` with a narrow resonance in each of the worst gaps between samples that have none yet."""
    omega = fit.samples.omega
    middles, gaps = (omega[1:] + omega[:-1]) / 2, np.diff(omega)
    power = np.minimum(fit.power[1:], fit.power[:-1])
    narrow = fit.poles[-fit.poles.real < _INTERLEAVED_WIDTH * 2 * np.interp(fit.poles.imag, middles, gaps)]
    power[(np.searchsorted(omega, narrow.imag) - 1).clip(0, len(gaps) - 1)] = 0
    worst = np.argsort(power)[-pairs:]
    new = -_INTERLEAVED_WIDTH * gaps[worst] + 1j * middles[worst]
    return with_poles(fit, new)


def pruned(fit: Fit, count: int) -> Fit:
    """`fit` with `count` fewer poles, without those whose loss the others can best make up for."""
    poles = fit.poles
    covariance, coefficients = fit.whitener.T @ fit.whitener, fit.coefficients
    pairs, alive = pair_count(poles), np.ones(len(poles), bool)
    variance, split = covariance.diagonal(), []
    while count > 0:
        costs = np.where(alive, _costs(covariance, coefficients, 1e-15 * variance, len(poles), pairs), np.inf)
        costs[:pairs] /= 2 if count > 1 else 1
        idlest = int(costs.argmin())
        rows = [idlest, len(poles) + idlest][: 1 + (idlest < pairs)]
        alive[idlest], count = False, count - len(rows)
        split = [-abs(poles[idlest])] if count < 0 else []
        # Hold these coefficients at zero, and let the others answer.
        for row in rows if count > 0 else ():
            if covariance[row, row] > 1e-15 * variance[row]:
                answer = covariance[:, row, None] / covariance[row, row]
                coefficients, covariance = (
                    coefficients - answer * coefficients[row],
                    covariance - answer * covariance[row],
                )
    return solve(fit.samples, arranged(np.concatenate([poles[alive], split])), fit.error)


def _costs(covariance: Array, coefficients: Array, rounding: Array, count: int, pairs: int) -> Array:
    """How much the squared error rises without each pole."""
    first, second = slice(pairs), slice(count, count + pairs)
    variance = np.maximum(covariance.diagonal(), rounding)
    costs = (coefficients[:count] ** 2).sum(1) / variance[:count]
    share = covariance[first, second].diagonal() / variance[first]
    rest = ((coefficients[second] - share[:, None] * coefficients[first]) ** 2).sum(1)
    costs[first] += rest / np.maximum(variance[second] - share**2 * variance[first], rounding[second])
    return costs
