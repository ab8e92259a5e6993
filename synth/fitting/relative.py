"""Weights for parts whose impedance, or Q, hides in the last digits of S."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array
from synth.fitting.candidate import Candidate
from synth.fitting.problem import Problem
from synth.fitting.least_squares import Fit
from synth.fitting.order import Progress
from synth.fitting.search import best_model, better_model

_IMPEDANCE_ERROR = 0.006  # the worst relative error aimed at
_Q_ERROR = 0.012
_HIGHEST_Q = 300  # above this a part is as good as lossless
_EXTREME = 0.05  # an impedance this sensitive turns the usual S error into several percent
_PEAK = 4.0  # the worst sample's error over the RMS
_MOST_POLES = 60  # a model of more is not of a lumped part
_POLES_A_DECADE = 4
_MANY_PORTS = 12


def sharpest_model(problem: Problem, fit: Fit, most: int, progress: Progress) -> tuple[Problem, Candidate]:
    """The model from `best_fit`; or one with relative accuracy, if that lacks it and the data is clean."""
    weight = _weights(problem) if fit.order <= _MOST_POLES else None
    if weight is None:
        return problem, best_model(problem, fit, most, progress)
    weighted, plain = replace(problem, weight=weight, peak=_PEAK), None
    # Among many ports some impedance is always a little off at a resonance, and that is worth no poles.
    bearable = problem.tol * (1.3 if problem.ports <= 2 else 8)
    before = weighted.shortfall_of(fit.power * np.interp(fit.samples.omega, problem.omega, weight) ** 2)
    if before <= bearable:  # the repair may yet spoil it
        plain = best_model(problem, fit, most, progress)
        before = weighted.shortfall(weighted.misses(plain.model))
    if before > bearable:
        needed = max(problem.tol, before / 3)
        sharp = better_model(weighted, fit.poles, min(most, _budget(problem, fit.order)), needed, progress)
        if sharp and sharp.rms <= max(problem.tol, 1.1 * fit.error):
            return weighted, sharp
    return problem, plain or best_model(problem, fit, most, progress)


def _budget(problem: Problem, order: int) -> int:
    """The order that relative accuracy is worth. With many ports, each pole costs many states."""
    low = problem.omega[min(8, len(problem.omega) // 4)]  # a few stray samples make no decade
    decades = -np.log10(low + 1e-12) if problem.ports <= _MANY_PORTS else 1
    return max(order * 7 // 5, order + 4 + int(_POLES_A_DECADE * decades))


def _weights(problem: Problem) -> Array | None:
    # A part in series shows in Y and one in shunt in Z. The other matrix holds only its parasitics.
    views = [_room(problem.s, sign) for sign in (1, -1)]
    size, loss = max(views, key=lambda view: np.log(view[0] + 1e-12).mean())
    if min(size.min(), loss.min()) > _EXTREME:
        return None
    allowed = np.minimum(_IMPEDANCE_ERROR * size, _Q_ERROR * loss) / (_PEAK * np.sqrt(problem.ports))
    # At a zero or a pole of the impedance no model is relatively right, so no sample outweighs both neighbours much.
    padded = np.pad(allowed, 1, mode="reflect")
    allowed = np.maximum(allowed, np.minimum(padded[2:], padded[:-2]) / 3)
    return np.maximum(1, problem.tol / np.maximum(allowed, 2 * noise_level(problem.s) + 1e-10))


def _room(s: Array, sign: int) -> tuple[Array, Array]:
    """The errors of S that would double a port's Y (`sign` 1) or Z (−1), and the loss of an inductive port."""
    inverse = np.linalg.inv((1 + 1e-13) * np.eye(s.shape[-1]) + sign * s)
    diagonal = 2 * np.einsum("kii->ki", inverse) - 1
    squares = abs(inverse) ** 2
    sensitivity = 2 * np.sqrt(squares.sum(1) * squares.sum(2))
    inductive = sign * diagonal.imag < 0
    loss = np.where(inductive, np.maximum(diagonal.real, abs(diagonal) / _HIGHEST_Q), abs(diagonal))
    return (abs(diagonal) / sensitivity).min(1), (loss / sensitivity).min(1)


def noise_level(s: Array) -> Array:
    """The RMS noise of an entry near each sample, from sixth differences, in which a smooth curve vanishes."""
    if len(s) < 16:
        return np.zeros(len(s))
    flat = s.reshape(len(s), -1)
    rough = np.sqrt((abs(np.diff(flat[:, :: 1 + flat.shape[1] // 64], 6, axis=0)) ** 2).mean(1) / 924)
    return np.median(sliding_window_view(np.pad(rough, 10, mode="reflect"), 15), axis=1)
