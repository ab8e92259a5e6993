"""Cutting planes: linear conditions on the coefficients that every passive model meets."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.optimize import nnls

from synth.arrays import Array, transposed
from synth.passivity.gain import hermitian_part
from synth.rational import Rational


@dataclass(frozen=True, eq=False)
class Planes:
    """Re(leftᵀ·H·right) ≤ limit, where H is the model for the basis values `rows`. One row a plane."""

    rows: Array
    left: Array
    right: Array
    limit: Array

    def __add__(self, other: "Planes") -> "Planes":
        return Planes(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def __getitem__(self, chosen: Array) -> "Planes":
        return Planes(*(values[chosen] for values in vars(self).values()))

    def overshoot(self, coefficients: Array) -> Array:
        """How far beyond each plane these coefficients lie."""
        terms = np.einsum("nkj,kj->kn", self.left @ coefficients, self.right)
        return (terms * self.rows).sum(1).real - self.limit


def touching(model: Rational, rows: Array) -> Planes:
    """A plane for each direction in which `model` has gain, for each column of basis values in `rows`."""
    matrices, symmetric = model.combine(rows), model.symmetric
    if model.parameter != "s":
        values, vectors = np.linalg.eigh(matrices.real if symmetric else hermitian_part(matrices))
        at, which = np.nonzero(values < 0)
        right = vectors[at, :, which] + 0j
        return Planes((rows.real if symmetric else rows).T[at], -right.conj(), right, np.zeros(len(at)))
    squares, vectors = np.linalg.eigh(transposed(matrices).conj() @ matrices)
    at, which = np.nonzero(squares > 1)
    right = vectors[at, :, which]
    left = (matrices @ vectors)[at, :, which].conj() / np.sqrt(squares[at, which])[:, None]
    if symmetric:  # Takagi's vectors, which are the same on both sides and so keep the symmetry
        agree = np.einsum("ki,ki->k", left.conj(), right).real[:, None] > 0
        right = np.where(agree, right + left, 1j * (right - left))
        left = right = right / np.linalg.norm(right, axis=1, keepdims=True)
    return Planes(rows.T[at], left, right, np.ones(len(at)))


def shortest_step(
    planes: Planes, overshoot: Array, moves: Array, entry_weights: Array | None
) -> tuple[Array, Array]:
    """The shortest x for which adding `moves`·x / `entry_weights` undoes each overshoot; and the forces.

    This is solved as its dual, a non-negative least-squares problem with one unknown for each plane.
    """
    reach = planes.rows @ moves
    gram, size = _gram(reach, planes, entry_weights)
    gram /= np.outer(size, size)
    gram.flat[:: len(gram) + 1] += 1e-14 * len(gram)
    root = scipy.linalg.cholesky(gram, check_finite=False)
    target = scipy.linalg.solve_triangular(root, overshoot / size, trans="T", check_finite=False)
    force = nnls(root, target, maxiter=50 * len(target))[0] / size
    on = force > 0
    step = -(((reach[on].T * force[on])[:, None] * planes.left[on].T) @ planes.right[on]).real
    return step if entry_weights is None else step / entry_weights, force


def _gram(reach: Array, planes: Planes, entry_weights: Array | None) -> tuple[Array, Array]:
    """Inner products of the planes' normals, and the scale of the rounding in each row.

    Each normal is an outer product, so none need be formed.
    """
    factors = [reach, planes.left, planes.right]
    if entry_weights is not None:
        outer = planes.left[:, :, None] * planes.right[:, None] / entry_weights
        factors = [reach, outer.reshape(len(outer), -1)]
    direct = crossed = np.ones((), complex)
    for factor in factors:
        direct, crossed = direct * (factor @ factor.T), crossed * (factor @ factor.conj().T)
    return (direct.real + crossed.real) / 2, np.sqrt(crossed.diagonal().real) + 1e-150
