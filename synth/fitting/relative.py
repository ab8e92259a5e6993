"""Weights for parts whose impedance, or Q, hides in the last digits of S."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array
from synth.fitting.candidate import Candidate
from synth.fitting.least_squares import Fit
from synth.fitting.order import Progress
from synth.fitting.problem import Problem
from synth.fitting.search import best_model, better_model

_IMPEDANCE_ERROR = 0.006  # the worst relative error aimed at
_Q_ERROR = 0.012
_HIGHEST_Q = 300  # above this a part is as good as lossless
_EXTREME = 0.05  # an impedance this sensitive turns the usual S error into several percent
_NO_PATH = 1e-9
_PEAK = 4.0  # the worst sample's error over the RMS
_LUMPED_ORDER = 36  # a model of more is not of a lumped part
_POLES_A_DECADE = 4
_MANY_PORTS = 12


def sharpest_model(problem: Problem, fit: Fit, most: int, progress: Progress) -> tuple[Problem, Candidate]:
    """The model from `best_fit`; or one with relative accuracy, if that lacks it and the data is clean."""
    weighted = _weighted(problem) if fit.order <= _LUMPED_ORDER else None
    if weighted is None:
        return problem, best_model(problem, fit, most, progress)
    # Among many ports some impedance is always a little off at a resonance, and that is worth no poles.
    bearable = problem.tol * (1.3 if problem.ports <= 2 else 8)
    weight = np.interp(fit.samples.omega, problem.omega, weighted.weight)
    plain, before = None, weighted.shortfall_of(fit.power * weight**2)
    if before <= bearable or weighted.entry_weights is not None:  # only the finished model can tell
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
    decades = _decades(problem) if problem.ports <= _MANY_PORTS else 1
    return max(order * 7 // 5, order + 4 + int(_POLES_A_DECADE * decades))


def _decades(problem: Problem) -> float:
    """The width of the sweep. A few stray samples make no decade."""
    return float(-np.log10(problem.omega[max(1, min(8, len(problem.omega) // 4))]))


def _weighted(problem: Problem) -> Problem | None:
    """`problem` with weights for relative accuracy, or None if no impedance is extreme."""
    s = problem.s
    # A part in series shows in Y and one in shunt in Z. The other matrix holds only its parasitics.
    size, loss = max((_room(s, sign) for sign in (1, -1)), key=lambda view: np.log(view[0] + 1e-12).mean())
    if min(size.min(), loss.min()) > _EXTREME:
        return None
    part = problem.ports == 2 and _decades(problem) > 3  # in a fixture, where S21 tells its impedance
    size = np.minimum(size, abs(s[:, 1, 0]) + (abs(s[:, 1, 0]) < _NO_PATH)) if part else size
    allowed = np.minimum(_IMPEDANCE_ERROR * size, _Q_ERROR * loss) / (_PEAK * np.sqrt(problem.ports))
    # At a zero or a pole of the impedance no model is relatively right, so no sample may stand far out.
    padded = np.pad(allowed, 1, mode="reflect")
    allowed = np.maximum(allowed, np.minimum(padded[2:], padded[:-2]) / 3) + 1e-10
    overall, entry_weights = np.maximum(allowed, 2 * noise_level(s)), None
    if part and (overall > allowed).any():
        # An analyser measures a small S21 far better than the reflections, which must then count less.
        transfer = np.maximum(allowed, 2 * noise_level(s[:, 1, 0]))
        if (share := max((transfer / overall).min(), 1e-3)) < 0.5:
            overall, entry_weights = transfer, np.array([[share, 1], [1, share]])
    return replace(
        problem, weight=np.maximum(1, problem.tol / overall), entry_weights=entry_weights, peak=_PEAK
    )


def _room(s: Array, sign: int) -> tuple[Array, Array]:
    """The errors of S that would double a port's Y (`sign` 1) or Z (−1), and an inductive port's loss."""
    inverse = np.linalg.inv((1 + 1e-13) * np.eye(s.shape[-1]) + sign * s)
    diagonal = 2 * np.einsum("kii->ki", inverse) - 1
    squares = abs(inverse) ** 2
    sensitivity = 2 * np.sqrt(squares.sum(1) * squares.sum(2))
    inductive = sign * diagonal.imag < 0
    loss = np.where(inductive, np.maximum(diagonal.real, abs(diagonal) / _HIGHEST_Q), abs(diagonal))
    return (abs(diagonal) / sensitivity).min(1), (loss / sensitivity).min(1)


def noise_level(s: Array) -> Array:
    """The RMS noise of an entry near each sample, from sixth differences, where smooth curves vanish."""
    if len(s) < 16:
        return np.zeros(len(s))
    flat = s.reshape(len(s), -1)
    rough = np.sqrt((abs(np.diff(flat[:, :: 1 + flat.shape[1] // 64], 6, axis=0)) ** 2).mean(1) / 924)
    return np.median(sliding_window_view(np.pad(rough, 10, mode="reflect"), 15), axis=1)
