"""How far sampled matrices are from passive."""

import numpy as np

from synth.arrays import Array, Parameter, transposed

# A lossless network has a gain of 1 give or take rounding, and counts as passive.
ROUNDING = 1e-10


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
