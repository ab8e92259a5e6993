"""Every eigenvalue of a sparse problem in a sector of the complex plane.

ARPACK finds a given number of them. Asked for more than the sector holds, it labours over the absorber's
crowd of modes outside. So this is Arnoldi's method with another rule for stopping.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from synth.arrays import Array
from synth.errors import InputError

_SETTLED = 1e-8
_CHECKS = (20, 30, 42, 56, 75, 100, 130, 170, 220, 300)  # the steps after which to look


def eigenpairs(
    stiffness: Any, mass: Any, low: float, high: float, least_q: float
) -> Iterator[tuple[complex, Array]]:
    """Each k and x of stiffness·x = k²·mass·x with `low` ≤ Re k < `high` and Re k / 2|Im k| ≥ `least_q`."""
    scale = sparse.diags_array(abs(mass.diagonal()) ** -0.5)
    stiffness, mass = scale @ stiffness @ scale, scale @ mass @ scale
    # A disc in k² that covers more than an octave would come too near the static fields at 0.
    for start, stop in pairwise(np.geomspace(low, high, 1 + int(np.ceil(np.log2(high / low) - 1e-9)))):
        corners = np.outer([start, stop], [1, 1 - 0.5j / least_q]).ravel() ** 2
        centre = corners.mean()
        for square, vector in _in_disc(stiffness, mass, centre, 1.02 * abs(corners - centre).max()):
            k = complex(np.sqrt(square))
            if start <= k.real < stop and k.real >= 2 * least_q * abs(k.imag):
                yield k, scale @ vector


def _in_disc(stiffness: Any, mass: Any, centre: complex, radius: float) -> Iterator[tuple[complex, Array]]:
    shifted = (stiffness - centre * mass).tocsc()
    factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})
    basis = np.empty((_CHECKS[-1] + 1, mass.shape[0]), complex)
    hessenberg = np.zeros((_CHECKS[-1] + 1, _CHECKS[-1]), complex)
    # The curl of anything holds no static field.
    vector = stiffness @ np.random.default_rng(0).standard_normal(mass.shape[0])
    vector = factors.solve(mass @ factors.solve(vector))
    basis[0], before = vector / np.linalg.norm(vector), -1
    for steps in range(1, _CHECKS[-1] + 1):
        vector = factors.solve(mass @ basis[steps - 1])
        for _ in range(2):
            overlaps = (basis[:steps] @ vector.conj()).conj()
            vector -= overlaps @ basis[:steps]
            hessenberg[:steps, steps - 1] += overlaps
        hessenberg[steps, steps - 1] = length = np.linalg.norm(vector)
        basis[steps] = vector / length
        if steps in _CHECKS:
            values, vectors = np.linalg.eig(hessenberg[:steps, :steps])
            inside = abs(values) * radius > 1
            settled = length * abs(vectors[-1, inside]) < _SETTLED * abs(values[inside])
            if settled.all() and inside.sum() == before:
                return zip(centre + 1 / values[inside], vectors[:, inside].T @ basis[:steps], strict=True)
            before = inside.sum()
    raise InputError(
        "this body has too many modes close together to tell apart; ask for fewer, or lower ones"
    )
