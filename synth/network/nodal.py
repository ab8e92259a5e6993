"""Modified nodal equations over frequency, for circuits whose parts have no S matrix of their own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array

# Up to this many unknowns, dense solves of many frequencies at once beat a sparse solve of each.
DENSE_LIMIT = 90
_CROWDED = 1000  # entries in a row


@dataclass(frozen=True)
class Equations:
    """(G + sC) x = drive · a, for a circuit whose ports are terminated and lit by the waves `a`.

    G and C are lists of entries, which add up where they coincide. An entry of G that stands for the far end
    of a line comes `delays` late. The last index, `size`, is ground.
    """

    size: int
    nodes: dict[str, int]
    currents: dict[str, int]
    rows: Array
    columns: Array
    g: Array
    c: Array
    delays: Array
    drive: Array

    def dense(self) -> tuple[Array, Array]:
        """G and C as matrices, of a circuit without lines."""
        g, c = np.zeros((2, self.size, self.size))
        np.add.at(g, (self.rows, self.columns), self.g)
        np.add.at(c, (self.rows, self.columns), self.c)
        return g, c


def solutions(system: Equations, drive: Array, f: Array) -> Iterator[tuple[slice, Array]]:
    """The unknowns, as (frequencies, unknowns, drives), a part of `f` at a time to bound the memory."""
    s = 2j * np.pi * f
    if system.size <= DENSE_LIMIT and not system.delays.any():
        g, c = system.dense()
        step = 2**18 // system.size**2
        for part in (slice(start, start + step) for start in range(0, len(s), step)):
            yield part, _solve_dense(g + s[part, None, None] * c, drive)
        return

    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    places, shape = (system.rows, system.columns), (system.size, system.size)
    # A node with thousands of branches would fill the factors if its row were a pivot, so it is made small.
    scale = np.where(np.bincount(system.rows, minlength=system.size) > _CROWDED, 2.0**-60, 1)
    g, c, drive = system.g * scale[system.rows], system.c * scale[system.rows], drive * scale[:, None]
    for k in range(len(s)):
        matrix = csc_array((g * np.exp(-s[k] * system.delays) + s[k] * c, places), shape)
        try:
            # A low threshold keeps the pivots on the diagonal, and so the factors sparse.
            factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-3)
        except RuntimeError:
            yield slice(k, k + 1), _solve_dense(matrix.toarray()[None], drive)
            continue
        x = factors.solve(drive.astype(complex))
        yield slice(k, k + 1), (x + factors.solve(drive - matrix @ x))[None]


def _solve_dense(matrices: Array, drive: Array) -> Array:
    largest = abs(matrices).max(axis=2, keepdims=True)
    scale = 1 / np.where(largest > 0, largest, 1)
    left, right = matrices * scale, drive * scale
    try:
        return np.linalg.solve(left, right)
    except np.linalg.LinAlgError:
        # At DC a node between capacitors has any voltage, and a loop of inductors any current.
        # The ports see neither, so any solution serves.
        return np.array([_solve_any(a, b) for a, b in zip(left, right, strict=True)])


def _solve_any(matrix: Array, right: Array) -> Array:
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, right)[0]
