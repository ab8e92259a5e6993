"""The normal equations of entries that are each Σ exp(−jω·delay) · (coefficients @ basis) [chinea2010]."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.grams import from_moments
from synth.fitting.samples import Samples
from synth.passivity.sweep import grid
from synth.rational import basis
from synth.threads import on_all_cores
from synth.whitening import lower_root, whitened

if TYPE_CHECKING:
    from synth.fitting.delays.terms import Terms


class Solution(NamedTuple):
    """The best coefficients of one entry, a row for each delay. Those that are not `free` are zero."""

    free: Array
    coefficients: Array
    miss: Array
    spare: float  # the share of the data's degrees of freedom that the fit leaves unused
    root: Callable[[], Array]  # makes L again, as it is large; L·Lᵀ is the matrix of the normal equations
    moves: tuple[Array, Array, Array]  # its part in a step of the poles, as `relocation` takes it


class _Rows(NamedTuple):
    """The basis at `omega`. Its parts are kept apart, which halves the work."""

    omega: Array
    real: Array
    imag: Array

    def moments(self, densities: Array) -> Array:
        """Re Σ ρ·φ and Re Σ ρ·conj(φ) for each density ρ."""
        even, odd = densities.real.copy() @ self.real.T, densities.imag.copy() @ self.imag.T
        return np.array([even - odd, even + odd])

    def combined(self, coefficients: Array) -> Array:
        return coefficients @ self.real + 1j * (coefficients @ self.imag)


def solutions(samples: Samples, poles: Array, rows: Array, weight: Array, level: float) -> list[Solution]:
    """The fit of each entry on `rows`, which are the basis of `poles`, if the error is about `level`."""
    omega = grid(poles, 0.7)
    on, guards = (
        _Rows(at, values.real.copy(), values.imag.copy())
        for at, values in ((samples.omega, rows), (omega, basis(poles, omega, False)))
    )
    inside, outside = max(level, samples.tol) ** 2, max(level**2, samples.tol**2 * samples.guard / c.GUARD)

    def solved(entry: int) -> Solution:
        terms = samples.delayed[entry]
        guard = terms.guard_densities(omega, inside, outside) / samples.scale[entry] ** 2
        density = weight[entry % len(weight)] ** 2 * terms.emphasis
        return _solved(terms, samples.values[entry], poles, on, density, guards, guard)

    return on_all_cores(solved, range(len(samples.values)), samples.work * len(rows))


def _solved(
    terms: "Terms", values: Array, poles: Array, on: _Rows, density: Array, guards: _Rows, guard: Array
) -> Solution:
    free, turns = terms.free(poles), _turns(terms)
    factored = partial(_root, poles, on, density, guards.moments(guard), free)
    root, back, probes = factored(turns), turns.conj(), min(1 + c.PROBED // len(values), 4)
    noise = np.random.default_rng(0).choice([-1.0, 1.0], (probes, 2 * len(values))).view(complex)
    moments = on.moments(np.vstack([back * target for target in (density * values, *(density**0.5 * noise))]))
    right = moments[1].reshape(-1, *free.shape)[:, free].T
    half, coefficients = whitened(root, right), np.zeros(free.shape)
    coefficients[free] = solve_triangular(root, half[:, 0], "T", True, check_finite=False)
    miss = values - (on.combined(coefficients) * turns).sum(0)
    # Each term's guards count as samples whose data is that term itself.
    own, weighted = guards.combined(coefficients), values.conj() * density
    sizes = (guard * abs(own) ** 2).sum(0)
    rest = on.moments(weighted * np.array([values, miss])) + guards.moments(np.array([sizes, -sizes]))
    crossed = from_moments(poles, *(moments[:, : len(free)] + guards.moments(guard * own)))[free]
    projected = whitened(root, crossed)
    moves = from_moments(poles, *rest[:, :1])[0], projected.T @ projected, rest[1, 1]
    spare = max(1 - np.sum(half[:, 1:] ** 2) / (2 * noise.size), 0.05)
    return Solution(free, coefficients, miss, spare, lambda: factored(_turns(terms)), moves)


def _turns(terms: "Terms") -> Array:
    return np.exp(-1j * terms.delays[:, None] * terms.omega)


def _root(poles: Array, on: _Rows, density: Array, guards: Array, free: Array, turns: Array) -> Array:
    edges = np.cumsum([0, *free.sum(axis=1)])
    normal = np.zeros((edges[-1], edges[-1]))
    # Several terms at a time, as a product of many rows is quicker.
    for some in np.array_split(range(len(turns)), 1 + len(turns) ** 2 // 100):
        moments = on.moments(np.vstack([turns[k].conj() * density * turns[: k + 1] for k in some]))
        for k, own in zip(some, np.split(moments, np.cumsum(some + 1)[:-1], axis=1), strict=True):
            own[:, k] += guards[:, k]
            blocks = from_moments(poles, *own)[:, free[k]]
            normal[edges[k] : edges[k + 1], : edges[k + 1]] = blocks.transpose(0, 2, 1)[free[: k + 1]].T
    return lower_root(normal)
