"""One step of relaxed vector fitting [gustavsen1999] [gustavsen2006]: better poles for the same samples.

Find σ = 1 + δ, on the present poles, for which σ·h is closest to a rational function on those poles; the
zeros of σ are the new poles. The relaxation asks only that Re δ is zero on average.
"""

import math

import numpy as np
import scipy.linalg

from synth.arrays import Array, transposed
from synth.fitting import constants as c
from synth.fitting.grams import grams
from synth.fitting.least_squares import Fit
from synth.rational import arranged, as_real, pair_count, realization
from synth.whitening import whitener_by_qr


def denominator(fit: Fit, damping: float | None = None) -> Array:
    """The coefficients of δ.

    With `damping`, h is the model and not the data. That is a damped Gauss-Newton step on the true error,
    whose minimum plain vector fitting misses when the data is noisy.
    """
    rows = fit.rows[: fit.order + 1]
    mean = rows[:, : len(fit.samples.omega)].sum(1).real
    if fit.solutions:
        whole, explained, gradient = (np.sum([s.moves[k] for s in fit.solutions], 0) for k in range(3))
    else:
        miss = fit.miss[: _responses_that_matter(fit)]
        h = fit.data[: len(miss)] if damping is None else fit.data[: len(miss)] - miss
        gradient = as_real(rows) @ as_real((h.conj() * miss * fit.weight**2).sum(0))
    right = np.array([gradient, mean]).T
    if fit.precise:
        whitener = _explicit(fit, h, mean, damping or 0.0)
        both = whitener.T @ (whitener @ right)
    else:
        whole, explained = (whole, explained) if fit.solutions else _by_moments(fit, h)
        both = _solved(whole, explained, mean, damping or 0.0, right)
    return both[:, 1] * (mean @ both[:, 0]) / (mean @ both[:, 1]) - both[:, 0]


def zeros(fit: Fit, delta: Array) -> Array:
    """The zeros of 1 + δ, mirrored into the left half plane."""
    a, b = realization(fit.poles)
    constant = 1 + delta[-1]
    matrix = a - b[:, None] * (delta[:-1] / math.copysign(max(abs(constant), 1e-9), constant))
    if not np.isfinite(matrix).all():
        return fit.poles
    real, imaginary, *_ = scipy.linalg.lapack.dgeev(matrix, compute_vl=0, compute_vr=0, lwork=64 * len(b))
    return stabilised(real + 1j * imaginary, fit.samples.lowest)


def stabilised(poles: Array, lowest: float) -> Array:
    """`poles` in the left half plane, clear of the axis and not absurdly far away."""
    poles = -np.maximum(abs(poles.real), 1e-9 * (abs(poles.imag) + lowest)) + 1j * poles.imag
    poles = arranged(poles * np.minimum(1, c.FARTHEST / abs(poles)))
    # Poles that all but coincide get huge residues, whose rounding would pass for gain.
    pairs = pair_count(poles)
    poles.imag[:pairs] = np.maximum(poles.imag[:pairs], -c.DISTINCT * poles.real[:pairs])
    steps = (1 + c.DISTINCT) ** np.arange(len(poles) - pairs)
    poles.real[pairs:] = np.minimum.accumulate(poles.real[pairs:] / steps) * steps
    return poles


def _responses_that_matter(fit: Fit) -> int:
    """Mixtures come strongest first, and those far below the present error cannot move a pole."""
    if fit.samples.mixes is None:
        return len(fit.data)
    return max(1, int(np.count_nonzero(np.cumsum(fit.samples.energy[::-1]) > 0.3 * fit.power.sum())))


def _by_moments(fit: Fit, h: Array) -> tuple[Array, Array]:
    """The normal matrix of δ, and the part of it that the numerators explain [deschrijver2008]."""
    size, weighted = fit.order + 1, h * fit.weight**2
    matrices = grams(fit.poles, fit.rows, np.concatenate([weighted, (weighted * h.conj()).real.sum(0)[None]]))
    projected = (fit.whitener @ matrices[:-1]).reshape(-1, size)
    return matrices[-1, :size], projected.T @ projected


def _solved(whole: Array, explained: Array, mean: Array, damping: float, right: Array) -> Array:
    size, scale = len(whole), np.sqrt(abs(whole.diagonal())) + 1e-150
    normal = ((1 + damping) * whole - explained) / (scale[:, None] * scale)
    anchor = mean / scale
    normal += anchor[:, None] * (anchor / (anchor @ anchor))
    ridge = 1e-14
    while True:
        normal.flat[:: size + 1] += ridge
        _, solution, failed = scipy.linalg.lapack.dposv(normal, right / scale[:, None])
        if not failed or ridge > 1:
            return solution / scale[:, None]
        ridge *= 30


def _explicit(fit: Fit, h: Array, mean: Array, damping: float) -> Array:
    """The whitener of the same problem from its matrix itself, which keeps twice the digits."""
    size = fit.order + 1
    weighted = fit.rows * fit.weight[:, None]
    orthonormal = fit.whitener @ as_real(weighted)
    products = as_real(h[:, None] * weighted[:, :size])
    scale = np.sqrt(np.einsum("rij,rij->i", products, products)) + 1e-150
    for _ in range(2):
        products -= products @ transposed(orthonormal) @ orthonormal
    blocks = [*products, (mean / np.linalg.norm(mean / scale))[:, None]]
    if damping:
        blocks.append(as_real(fit.rows[:size] * np.sqrt(damping * (abs(h * fit.weight) ** 2).sum(0))))
    return whitener_by_qr(np.hstack(blocks))
