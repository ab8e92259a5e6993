"""Factors W for which Wᵀ·W inverts a Gram matrix, however nearly singular that is."""

import numpy as np
from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtri

from synth.arrays import Array

_RIDGES = tuple(1e-14 * 30.0**k for k in range(11))


def whiteners(matrices: Array) -> Array:
    """The inverse Cholesky factor of each Gram matrix, with the least ridge that gives it one. Overwrites."""
    size = np.sqrt(abs(np.einsum("gii->gi", matrices))) + 1e-150
    matrices /= size[:, :, None] * size[:, None]
    for matrix in matrices:
        for ridge in _RIDGES:
            matrix.flat[:: len(matrix) + 1] = 1 + ridge
            root, failed = dpotrf(matrix, lower=True)
            if not failed:
                break
        matrix[:] = dtrtri(root, lower=True)[0]
    return matrices / size[:, None]


def whitener_by_qr(rows: Array) -> Array:
    """The W for which W·rows is orthonormal, but for the directions that rounding hides."""
    count, size = len(rows), np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-150
    stacked = np.hstack([rows / size[:, None], 1e-12 * np.eye(count)]).T
    root = np.triu(dgeqrf(stacked, lwork=64 * count, overwrite_a=True)[0][:count])
    return dtrtri(root.T, lower=True)[0] / size
