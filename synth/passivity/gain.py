"""How far sampled matrices are from passive."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array, Parameter, transposed

# A lossless network has a gain of 1 give or take rounding, and counts as passive.
ROUNDING = 1e-10
_STIFFEST = 0.01  # a linear step that leans more on one entry overshoots
_NEWTON_STEPS = 3
_BALANCING_ROUNDS = 16


def gain(s: Array) -> Array:
    """The largest singular value of each matrix."""
    if s.shape[-1] == 1:
        return abs(s[:, 0, 0])
    return np.sqrt(_largest_eigenvalue(_power_matrix(s)))


def excess(matrices: Array, parameter: Parameter) -> Array:
    """Positive where a matrix gives out power: gain − 1 for S, the most negative resistance for Y or Z."""
    if parameter == "s":
        return gain(matrices) - 1
    rounding = 1e-14 * abs(matrices).max(axis=(1, 2))
    return _largest_eigenvalue(-hermitian_part(matrices)) - rounding


def hermitian_part(matrices: Array) -> Array:
    return (matrices + transposed(matrices).conj()) / 2


def limited(s: Array, limit: float = 1.0) -> Array:
    """The nearest matrices whose gain is at most `limit`."""
    if is_below(s, limit):
        return s
    over = gain(s) > limit
    squares, inputs = np.linalg.eigh(_power_matrix(s[over]))
    cut = 1 - limit / np.sqrt(np.maximum(squares, limit**2))
    result = s.copy()
    result[over] -= (s[over] @ inputs * cut[:, None]) @ transposed(inputs).conj()
    return result


def limited_by_weight(s: Array, weight: Array) -> Array:
    """Passive matrices near `s`, where the entries of least `weight` give way first."""
    nearest = limited(s)
    over = np.flatnonzero((nearest != s).any(axis=(1, 2)) & (np.ptp(weight, axis=(1, 2)) > 0))
    if not len(over):
        return nearest
    moved, weight = s[over], weight[over]
    ease = np.maximum(weight.min(axis=(1, 2), keepdims=True) / weight, _STIFFEST) ** 2
    for _ in range(_NEWTON_STEPS):  # each brings every gain above 1 down to it, to first order
        left, gains, right = np.linalg.svd(moved)
        normals = np.einsum("kia,kaj,ka->kaij", left, right, gains > 1).reshape(*gains.shape, -1)
        steps = normals * ease.reshape(len(over), 1, -1)
        effect = (normals.conj() @ transposed(steps)).real + 1e-12 * np.eye(s.shape[-1])
        forces = np.linalg.solve(effect, (gains - 1).clip(0)[..., None]).clip(0)
        moved = moved - (forces * steps).sum(1).reshape(moved.shape)
    moved = limited(moved)
    new, old = (np.linalg.norm((m - s[over]) * weight, axis=(1, 2)) for m in (moved, nearest[over]))
    nearest[over[new < old]] = moved[new < old]
    return nearest


def balance(s: Array) -> Array:
    """For each matrix, the d for which dᵢ·Sᵢⱼ/dⱼ is smallest (Osborne's balancing).

    No passive loads can make a network oscillate if its gain, so scaled, is below 1. For two ports that is
    exactly unconditional stability.
    """
    squares, d = abs(s) ** 2 * (1 - np.eye(s.shape[-1])) + 1e-30, np.ones(s.shape[:-1])
    for _ in range(1 if s.shape[-1] <= 2 else _BALANCING_ROUNDS):
        scaled = squares * (d[:, :, None] / d[:, None]) ** 2
        d = d * (scaled.sum(1) / scaled.sum(2)) ** (1 / 8)
    return d


def balanced(s: Array) -> Array:
    d = balance(s)
    return s * d[:, :, None] / d[:, None]


class Bounds(NamedTuple):
    """What an amplifier may have at any frequency. A `balanced` gain of 1 is unconditional stability."""

    balanced: float
    reflections: Array  # for each port

    def excess(self, s: Array) -> Array:
        """Positive where a matrix is out of bounds."""
        reflected = (abs(np.einsum("kii->ki", s)) / self.reflections).max(axis=1)
        return np.maximum(gain(balanced(s)) / self.balanced, reflected) - 1


def is_below(s: Array, limit: float) -> bool:
    """Whether every gain is below `limit`. A Cholesky factor tells this far sooner than singular values."""
    try:
        for part in np.array_split(s, 1 + s.size // 500_000):
            np.linalg.cholesky(limit**2 * np.eye(s.shape[-1]) - _power_matrix(part))
    except np.linalg.LinAlgError:
        return False
    return True


def _power_matrix(s: Array) -> Array:
    if s.shape[-1] <= 2:  # matmul is slow on many tiny matrices
        return np.einsum("kij,kil->kjl", s.conj(), s)
    s = np.ascontiguousarray(s)
    return transposed(s.conj()) @ s


def _largest_eigenvalue(hermitian: Array) -> Array:
    if hermitian.shape[-1] > 2:
        return np.linalg.eigvalsh(hermitian)[:, -1]
    first, last = hermitian[:, 0, 0].real, hermitian[:, -1, -1].real
    if hermitian.shape[-1] == 1:
        return first
    return (first + last) / 2 + np.hypot((first - last) / 2, abs(hermitian[:, 0, 1]))
