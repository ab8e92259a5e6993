"""Factors W for which Wᵀ·W inverts a Gram matrix, however nearly singular that is."""

import numpy as np
from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtri

from synth.arrays import Array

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


def whitener_by_qr(rows: Array) -> Array:
    """The W for which W·rows is orthonormal, but for the directions that rounding hides."""
    count, size = len(rows), np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-150
    stacked = np.hstack([rows / size[:, None], 1e-12 * np.eye(count)]).T
    root = np.triu(dgeqrf(stacked, lwork=64 * count, overwrite_a=True)[0][:count])
    return dtrtri(root.T, lower=True)[0] / size
