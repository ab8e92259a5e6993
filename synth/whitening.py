"""Factors W for which Wᵀ·W inverts a Gram matrix, however nearly singular that is."""

from contextlib import suppress

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtri

from synth.arrays import Array

_SMALL = 64
_RIDGES = tuple(1e-14 * 30.0**k for k in range(11))


def whiteners(matrices: Array) -> Array:
    """The inverse Cholesky factor of each Gram matrix, with the least ridge that gives it one. Overwrites."""
    inverse = 1 / (np.sqrt(abs(matrices.diagonal(0, 1, 2))) + 1e-150)
    matrices *= inverse[:, :, None]
    matrices *= inverse[:, None]
    diagonals = np.einsum("gii->gi", matrices)
    diagonals[:] = 1 + _RIDGES[0]
    for matrix, diagonal in zip(matrices, diagonals, strict=True):
        # The transpose is in LAPACK's order, which saves reordering it.
        root, failed = dpotrf(matrix.T)
        for ridge in _RIDGES[1:] if failed else ():
            diagonal[:] = 1 + ridge
            root, failed = dpotrf(matrix.T)
            if not failed:
                break
        matrix[:] = dtrtri(root, overwrite_c=True)[0].T
    matrices *= inverse[:, None]
    return matrices


def lower_root(matrix: Array) -> Array:
    """Cholesky's factor, from the lower triangle, with the least ridge that gives it one. Overwrites.

    This and the next two leave their work to NumPy, as SciPy's LAPACK keeps other threads waiting.
    """
    diagonal = abs(matrix.diagonal()) + 1e-300
    for ridge in _RIDGES[1:]:
        np.fill_diagonal(matrix, diagonal * (1 + ridge))
        with suppress(np.linalg.LinAlgError):
            return np.linalg.cholesky(matrix.T, upper=True).T
    raise np.linalg.LinAlgError("the normal equations overflow")


def whitened(root: Array, right: Array) -> Array:
    """root⁻¹ · right, for a lower triangle."""
    if (half := len(root) // 2) < _SMALL:
        return solve_triangular(root, right, lower=True, check_finite=False)
    top = whitened(root[:half, :half], right[:half])
    return np.concatenate([top, whitened(root[half:, half:], right[half:] - root[half:, :half] @ top)])


def inverted(root: Array) -> Array:
    """The inverse of a lower triangle, in its place."""
    if (half := len(root) // 2) < _SMALL:
        root[:] = dtrtri(root, lower=True)[0]
    else:
        root[half:, :half] = -inverted(root[half:, half:]) @ root[half:, :half] @ inverted(root[:half, :half])
    return root


def whitener_by_qr(rows: Array) -> Array:
    """The W for which W·rows is orthonormal, but for the directions that rounding hides."""
    count, size = len(rows), np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-150
    stacked = np.hstack([rows / size[:, None], 1e-12 * np.eye(count)]).T
    root = np.triu(dgeqrf(stacked, lwork=64 * count, overwrite_a=True)[0][:count])
    return dtrtri(root.T, lower=True)[0] / size
