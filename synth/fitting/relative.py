"""Weights for parts whose impedance, or Q, hides in the last digits of S."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array
from synth.fitting.candidate import Candidate
from synth.fitting.problem import Problem
from synth.fitting.order import Progress
from synth.fitting.search import better_model

_IMPEDANCE_ERROR = 0.006  # the worst relative error aimed at
_Q_ERROR = 0.012
_HIGHEST_Q = 300  # above this a part is as good as lossless
_EXTREME = 0.05  # an impedance this sensitive turns the usual S error into several percent
_PEAK = 4.0  # the worst sample's error over the RMS
_MOST_POLES = 60  # a model of more is not of a lumped part
_POLES_A_DECADE = 4


def sharpened(problem: Problem, plain: Candidate, most: int, progress: Progress) -> tuple[Problem, Candidate]:
    """A model with relative accuracy, if `plain` lacks it and the data is clean enough; else `plain`."""
    order = plain.model.order
    weight = _weights(problem) if order <= _MOST_POLES else None
    if weight is None:
        return problem, plain
    weighted = replace(problem, weight=weight, peak=_PEAK)
    before = weighted.shortfall(weighted.misses(plain.model)) / problem.tol
    # Among many ports some impedance is always a little off at a resonance, and that is worth no poles.
    if before <= (1.3 if problem.ports <= 2 else 8):
        return problem, plain
    decades = -np.log10(problem.omega[min(8, len(weight) // 4)] + 1e-12)  # a few stray samples make no decade
    budget = min(most, max(order * 7 // 5, order + 4 + int(_POLES_A_DECADE * decades)))
    sharp = better_model(weighted, plain.model.poles, budget, max(1, before / 3) * problem.tol, progress)
    if sharp and sharp.rms <= max(problem.tol, 1.1 * plain.rms):
        return weighted, sharp
    return problem, plain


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
