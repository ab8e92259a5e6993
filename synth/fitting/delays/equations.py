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
from synth.fitting.delays.moments import grams
from synth.passivity.sweep import grid
from synth.rational import as_real, basis, realization

# Terms could cancel in the band and be huge outside it, or ring between samples. So each term pays for its
# own size at every frequency: this many times the squared error, if that size is 1 throughout.
GUARD = 1.0
GUARD_IN = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """One entry of the matrix, or a pair of them that symmetry makes equal."""

    places: tuple[tuple[int, int], ...]
    omega: Array
    values: Array
    density: Array  # Σ density·|miss|² is the squared error
    delays: Array

    @cached_property
    def turns(self) -> Array:
        """exp(−jω·delay), one row for each delay."""
        return np.exp(-1j * self.delays[:, None] * self.omega)


@dataclass(frozen=True, eq=False)
class Basis:
    """The basis of `poles` at the samples, and at guards that stand for all frequencies."""

    poles: Array
    rows: Array
    guards: Array
    guard_rows: Array
    guard_density: Array

    @cached_property
    def guard_gram(self) -> Array:
        return as_real(self.guard_rows * self.guard_density) @ as_real(self.guard_rows).T


def basis_for(poles: Array, omega: Array) -> Basis:
    guards = grid(poles, 0.7)
    density = np.gradient(np.arctan(guards)) * np.where(guards > 1, GUARD, GUARD_IN)
    return Basis(poles, basis(poles, omega, False), guards, basis(poles, guards, False), density)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The best coefficients of one response, a row for each delay. Those that are not `free` are zero."""

    response: Response
    free: Array
    root: Array  # L, for which L·Lᵀ is the matrix of the normal equations
    coefficients: Array
    miss: Array
    level: float  # the squared error that the guards were weighted for

    @cached_property
    def power(self) -> Array:
        """The squared error, sample by sample."""
        return abs(self.miss) ** 2 * self.response.density

    @property
    def unseen(self) -> float:
        """The squared error to expect at samples that had no part in the fit (generalised cross-validation)."""
        spare = 1 - self.free.sum() / (2 * len(self.miss))
        return float(self.power.sum() / max(spare, 0.05) ** 2)


def solved(response: Response, on: Basis, level: float, free: Array | None = None) -> Solution:
    """The fit of `response`, whose squared error is expected to be about `level`."""
    terms, size = len(response.delays), len(on.rows)
    if free is None:
        free = np.ones((terms, size), bool)
        free[response.delays > 0, -1] = False  # with no constant, a delayed term dies away above the band
    weighted = response.turns.conj() * response.density
    normal = np.zeros((terms, size, terms, size))
    own = grams(on.poles, on.rows, response.density[None] + 0j)[0] + level * on.guard_gram
    later, earlier = np.tril_indices(terms, -1)
    normal[later, :, earlier] = grams(on.poles, on.rows, weighted[later] * response.turns[earlier])
    normal[np.arange(terms), :, np.arange(terms)] = own
    kept = np.flatnonzero(free)
    root = _lower_root(normal.reshape(free.size, free.size)[np.ix_(kept, kept)])
    right = as_real(weighted * response.values) @ as_real(on.rows).T
    coefficients = np.zeros(free.shape)
    coefficients[free] = scipy.linalg.cho_solve((root, True), right[free], check_finite=False)
    miss = response.values - (_terms(coefficients, on.rows) * response.turns).sum(0)
    return Solution(
        response=response, free=free, root=root, coefficients=coefficients, miss=miss, level=level
    )


def whitened(solution: Solution, columns: Array) -> Array:
    """L⁻¹ · columns: in these coordinates, a change adds its squared length to the squared error."""
    return scipy.linalg.solve_triangular(solution.root, columns, lower=True, check_finite=False)


def pole_equations(solution: Solution, on: Basis, newton: bool) -> tuple[Array, Array, Array]:
    """This response's part in a step of vector fitting: the normal matrix of δ, its scale, and the gradient.

    With `newton`, δ multiplies the model and not the data, which makes it a Gauss-Newton step.
    """
    response, size = solution.response, len(on.rows)
    h = response.values - newton * solution.miss
    guarded = _terms(solution.coefficients, on.guard_rows)
    pull = guarded * (solution.level * on.guard_density)
    sizes = (pull * guarded.conj()).sum(0)
    densities = np.vstack([response.turns.conj() * h, h.conj() * h]) * response.density
    blocks = grams(on.poles, on.rows, densities) + grams(on.poles, on.guard_rows, np.vstack([pull, sizes]))
    projected = whitened(solution, blocks[:-1].reshape(-1, size)[solution.free.ravel()])
    gradient = as_real(on.rows) @ as_real(h.conj() * solution.miss * response.density)
    gradient -= as_real(on.guard_rows) @ as_real(sizes)
    return blocks[-1] - projected.T @ projected, blocks[-1], gradient


def moved_poles(on: Basis, normal: Array, gradient: Array) -> Array:
    """The zeros of 1 + δ, for the best δ whose real part is zero on average."""
    mean = on.rows.real.mean(1)
    scale = np.sqrt(abs(normal.diagonal())) + 1e-150
    anchor = mean / np.linalg.norm(mean / scale)
    root = _lower_root(normal + np.outer(anchor, anchor))
    step, shift = scipy.linalg.cho_solve((root, True), np.column_stack([gradient, mean])).T
    delta = shift * (mean @ step) / (mean @ shift) - step
    a, b = realization(on.poles)
    constant = np.copysign(max(abs(1 + delta[-1]), 1e-9), 1 + delta[-1])
    return np.linalg.eigvals(a - np.outer(b, delta[:-1]) / constant)


def _terms(coefficients: Array, rows: Array) -> Array:
    return (coefficients @ as_real(rows)).view(complex)


def _lower_root(normal: Array) -> Array:
    """Cholesky's factor, from the lower triangle, with as little added to the diagonal as rounding asks."""
    diagonal, ridge = abs(normal.diagonal()) + 1e-300, 1e-13
    while True:
        normal.flat[:: len(normal) + 1] = diagonal * (1 + ridge)
        root, failed = dpotrf(normal.T, lower=False)
        if not failed or ridge > 1e3:
            return root.T
        ridge *= 30
