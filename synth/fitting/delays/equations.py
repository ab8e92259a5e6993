"""Least squares for sums of delayed terms: the residues for given poles, and better poles.

Each response is Σ exp(−jω·delay) · (coefficients @ basis), with delays and weights of its own. Errors are
in units of what is allowed, so 1 is the goal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dpotrf

from synth.arrays import Array
from synth.fitting.delays.basis import Basis
from synth.fitting.delays.responses import Response
from synth.rational import realization

_PROBES = 4  # random responses, of which a fit takes up as large a share as it would of noise


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The best coefficients of one response, a row for each delay. Those that are not `free` are zero."""

    response: Response
    free: Array
    root: Array  # L, for which L·Lᵀ is the matrix of the normal equations
    coefficients: Array
    miss: Array
    level: float  # the squared error that the guards were weighted for
    spare: float  # the share of the data's degrees of freedom that the fit leaves unused

    @cached_property
    def power(self) -> Array:
        """The squared error, sample by sample."""
        return abs(self.miss) ** 2 * self.response.density * self.response.sampled

    @property
    def at_first(self) -> complex:
        """The fit at the first sample."""
        return complex(self.response.values[0] - self.miss[0])

    @property
    def unseen(self) -> float:
        """The squared error to expect between the samples, by generalised cross-validation."""
        return float(self.power.sum() / self.spare**2)


def solved(response: Response, on: Basis, level: float, free: Array | None = None) -> Solution:
    """The fit of `response`, whose squared error is expected to be about `level`."""
    if free is None:
        free = on.reaching(response.tops)
        free[response.delays > 0, 0] = False  # with no constant, a delayed term dies away above the band
    root = _lower_root(_normal_matrix(response, on, level, free))
    back, weight = response.turns.conj(), np.sqrt(response.density)
    noise = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, 2 * len(weight))).view(complex)
    targets = np.vstack([weight * response.values, noise]) * weight
    right = np.column_stack([on.samples.moments(back * target)[:, 0][free] for target in targets])
    half = scipy.linalg.solve_triangular(root, right, lower=True, check_finite=False)
    coefficients = np.zeros(free.shape)
    coefficients[free] = scipy.linalg.solve_triangular(root, half[:, 0], "T", True, check_finite=False)
    return Solution(
        response=response,
        free=free,
        root=root,
        coefficients=coefficients,
        miss=response.values - (on.samples.combined(coefficients) * response.turns).sum(0),
        level=level,
        spare=max(1 - np.sum(half[:, 1:] ** 2) / (2 * noise.size), 0.05),
    )


def _normal_matrix(response: Response, on: Basis, level: float, free: Array) -> Array:
    """Only the lower triangle is set."""
    widths = [2 * (int(np.flatnonzero(row).max(initial=0)) // 2 + 1) for row in free]
    edges = np.cumsum([0, *widths])
    normal = np.zeros((edges[-1], edges[-1]))
    guards = on.guards.moments(response.guard_densities(on.guard_omega, level))
    for k, turn in enumerate(response.turns):
        moments = on.samples.moments(turn.conj() * response.density * response.turns[: k + 1])
        moments[k] += guards[k]
        for m in range(k + 1):
            on.fill_gram(normal[edges[k] : edges[k + 1], edges[m] : edges[m + 1]], moments[m])
    kept = np.flatnonzero(np.concatenate([row[:width] for row, width in zip(free, widths, strict=True)]))
    return normal.take(kept, 0).take(kept, 1)


def whitened(solution: Solution, columns: Array) -> Array:
    """L⁻¹ · columns: in these coordinates, a change adds its squared length to the squared error."""
    return scipy.linalg.solve_triangular(solution.root, columns, lower=True, check_finite=False)


def pole_equations(solution: Solution, on: Basis) -> tuple[Array, Array]:
    """This response's part in a step of vector fitting: the normal matrix of δ, and the gradient."""
    response, terms = solution.response, on.guards.combined(solution.coefficients)
    pull = terms * response.guard_densities(on.guard_omega, solution.level)
    sizes = (pull * terms.conj()).sum(0)
    weighted = response.values.conj() * response.density
    densities = np.vstack([(response.turns * weighted).conj(), weighted * response.values])
    moments = on.samples.moments(densities) + on.guards.moments(np.vstack([pull, sizes]))
    blocks = np.empty((len(moments), on.size, on.size))
    for block, own in zip(blocks, moments, strict=True):
        on.fill_gram(block, own)
    projected = whitened(solution, blocks[:-1][solution.free])
    gradient = on.samples.moments((weighted * solution.miss)[None]) - on.guards.moments(sizes[None])
    return blocks[-1] - projected.T @ projected, gradient[0, 0]


def moved_poles(on: Basis, normal: Array, gradient: Array) -> Array:
    """The zeros of 1 + δ, for the best δ whose real part is zero on average."""
    normal, gradient = normal[np.ix_(on.slots, on.slots)], gradient[on.slots]
    mean = on.samples.real.mean(1)[on.slots]
    scale = np.sqrt(abs(normal.diagonal())) + 1e-150
    anchor = mean / np.linalg.norm(mean / scale)
    root = _lower_root(normal + np.outer(anchor, anchor))
    step, shift = scipy.linalg.cho_solve((root, True), np.column_stack([gradient, mean])).T
    delta = shift * (mean @ step) / (mean @ shift) - step
    a, b = realization(on.poles)
    constant = np.copysign(max(abs(1 + delta[-1]), 1e-9), 1 + delta[-1])
    return np.linalg.eigvals(a - np.outer(b, delta[:-1]) / constant)


def _lower_root(normal: Array) -> Array:
    """Cholesky's factor, from the lower triangle, with as little added to the diagonal as rounding asks."""
    diagonal, ridge = abs(normal.diagonal()) + 1e-300, 1e-13
    while True:
        normal.flat[:: len(normal) + 1] = diagonal * (1 + ridge)
        root, failed = dpotrf(normal.T, lower=False)
        if not failed or ridge > 1e3:
            return root.T
        ridge *= 30
