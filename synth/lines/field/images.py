"""The Green's functions of a stack of layers, as line images at fixed depths.

Lengths are in units of the thinnest layer. For a wave e^(jkx), the charges on the levels are ε₀ |k| M(k)
times their potentials, with M tridiagonal. Each response that follows from M is fitted by Σ c e^(-k d), and
each such term is a line source at the distance d. The depths never move, so results are smooth in the
dimensions, and the fit is a product with stored factors.
"""

from functools import cache, lru_cache

import numpy as np

from synth.arrays import Array

DEPTHS = np.concatenate([[0.0], np.geomspace(0.8, 1e6, 52)])


@lru_cache(maxsize=64)
def image_weights(thicknesses: tuple[float, ...], ers: tuple[float, ...], planes: tuple[int, ...]) -> Array:
    """The weight of each depth, for each pair of levels: shape (depths, levels, levels).

    `planes` are the levels with an endless ground, whose source is their potential; the source on any other
    level is its charge. So an entry is charge from potential between two planes, potential from charge
    between two other levels, and potential from potential between one of each.
    """
    weights = _fit(thicknesses, ers, planes, has_pole=False)
    if len(planes) > 1:
        is_plane = np.isin(np.arange(len(ers) + 1), planes)
        return np.where(np.outer(is_plane, is_plane), _fit(thicknesses, ers, planes, has_pole=True), weights)
    return weights


def _fit(
    thicknesses: tuple[float, ...], ers: tuple[float, ...], planes: tuple[int, ...], has_pole: bool
) -> Array:
    k, emphasis, project, expand = _least_squares(has_pole)
    # Far up in k the levels no longer see each other, and what is left is the source itself, at depth 0.
    responses = _responses(np.append(k, 1e3), thicknesses, ers, planes)
    direct = responses[-1]
    rest = (responses[:-1] - direct).reshape(len(k), -1) * emphasis[:, None]
    return np.concatenate([[direct], (expand @ (project @ rest)).reshape(-1, *direct.shape)])


@cache
def _least_squares(has_pole: bool) -> tuple[Array, Array, Array, Array]:
    """Sample points, their weights, and the two factors of the pseudo-inverse, kept apart for accuracy.

    Between two planes a response grows as 1/k, and is fitted by its relative error.
    """
    k = np.geomspace((3 if has_pole else 0.1) / DEPTHS[-1], 30, 200)
    emphasis = k / (1 + k) if has_pole else np.ones_like(k)
    basis = np.exp(-np.outer(k, DEPTHS[1:])) * emphasis[:, None]
    norms = np.linalg.norm(basis, axis=0)
    u, s, vt = np.linalg.svd(basis / norms, full_matrices=False)
    return k, emphasis, u.T, vt.T * (s / (s**2 + 1e-18)) / norms[:, None]


def _responses(
    k: Array, thicknesses: tuple[float, ...], ers: tuple[float, ...], planes: tuple[int, ...]
) -> Array:
    count = len(thicknesses) + 1
    m = np.zeros((len(k), count, count))
    m[:, 0, 0] = m[:, -1, -1] = 1  # the air below and above
    for i, (thickness, er) in enumerate(zip(thicknesses, ers, strict=True)):
        decay, rise = np.exp(-k * thickness), -np.expm1(-2 * k * thickness)
        m[:, [i, i + 1], [i, i + 1]] += (er * (1 + decay**2) / rise)[:, None]
        m[:, [i, i + 1], [i + 1, i]] -= (er * 2 * decay / rise)[:, None]
    # Exchange source and response on each level that is no plane. The result stays symmetric, and its signs
    # are those of the energy that the solver makes stationary.
    for level in sorted(set(range(count)) - set(planes)):
        pivot, column = m[:, level, level].copy(), m[:, :, level].copy()
        scaled = column / pivot[:, None]
        m -= scaled[:, :, None] * column[:, None, :]
        m[:, level, :] = m[:, :, level] = scaled
        m[:, level, level] = -1 / pivot
    return m
