"""Cutting planes: linear conditions on the coefficients that every passive model meets [kelley1960]."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from synth.arrays import Array, transposed
from synth.passivity.gain import Bounds, balance, hermitian_part
from synth.passivity.multipliers import multipliers
from synth.rational import Rational, matrices_of, rows_of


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

    def overshoot(self, model: Rational) -> Array:
        """How far beyond each plane the model lies."""
        if model.delays:
            matrices = model.combine(self.rows.T)
            return np.einsum("ki,kij,kj->k", self.left, matrices, self.right).real - self.limit
        terms = np.einsum("nkj,kj->kn", self.left @ model.coefficients, self.right)
        return (terms * self.rows).sum(1).real - self.limit


@dataclass(frozen=True, eq=False)
class Moves:
    """Ways to change the coefficients, by an x that has one row for each entry, as `rows_of` lists them.

    An entry's coefficients change by `axes @ x / scale`. `axes` has a matrix for each, or one for all.
    """

    axes: Array
    scale: Array
    ports: int

    @property
    def symmetric(self) -> bool:
        return len(self.scale) < self.ports**2

    @property
    def shape(self) -> tuple[int, int]:
        """Of x."""
        return len(self.scale), self.axes.shape[2]

    def change(self, x: Array) -> Array:
        """The change of the matrices of coefficients."""
        return matrices_of(times(self.axes, x) / self.scale[:, None], self.ports, self.symmetric)

    def shares(self, planes: Planes) -> Array:
        """How much of each entry each plane reads."""
        outer = planes.left[:, :, None] * planes.right[:, None]
        return rows_of(outer, self.symmetric) / self.scale[:, None]

    def reach(self, planes: Planes) -> Array:
        """How far an x of length 1 can move the model across each plane."""
        if len(self.axes) != 1:
            return np.linalg.norm(self.normals(planes), axis=1)
        factors = self.factors(planes)
        direct, crossed = (np.prod([(f * g(f)).sum(1) for f in factors], axis=0) for g in (np.copy, np.conj))
        return np.sqrt((direct + crossed).real.clip(0) / 2)

    def normals(self, planes: Planes) -> Array:
        """The gradient of each plane's overshoot in x."""
        normals = ((planes.rows @ self.axes) * self.shares(planes)[..., None]).real
        return normals.transpose(1, 0, 2).reshape(len(planes.limit), self.axes[:, 0].size)

    def factors(self, planes: Planes) -> list[Array]:
        """With one matrix of axes, each normal is the real part of the outer product of these."""
        entries = [planes.left, planes.right] if (self.scale == 1).all() else [self.shares(planes).T]
        return [planes.rows @ self.axes[0], *entries]


@dataclass(frozen=True, eq=False)
class TermMoves(Moves):
    """The moves of a model with delays, in which each entry has only its `free` coefficients.

    Its part of x changes them by root⁻ᵀ·x / scale, except along its unit vector in `held`. `axes` is empty.
    """

    free: Array  # for each entry, delay and row of the basis
    roots: list[Array]
    held: list[Array]

    @property
    def shape(self) -> tuple[int, int]:
        return 1, int(self.free.sum())

    def change(self, x: Array) -> Array:
        rows, parts = np.zeros(self.free.shape), np.split(x[0], np.cumsum(self.free.sum(axis=(1, 2)))[:-1])
        for row, free, root, held, own in zip(rows, self.free, self.roots, self.held, parts, strict=True):
            row[free] = solve_triangular(root, own - held * (held @ own), "T", True, check_finite=False)
        return matrices_of(rows.reshape(len(rows), -1) / self.scale[:, None], self.ports, self.symmetric)

    def normals(self, planes: Planes) -> Array:
        blocks, size = [], self.free.shape[2]
        for share, free, root, held in zip(
            self.shares(planes), self.free, self.roots, self.held, strict=True
        ):
            terms, rows = np.nonzero(free)
            gradient = (planes.rows[:, rows] * (planes.rows[:, size:] * share[:, None])[:, terms]).real
            block = solve_triangular(root, gradient.T, lower=True, check_finite=False)
            blocks.append(block - np.outer(held, held @ block))
        return np.vstack(blocks).T


def times(matrices: Array, x: Array) -> Array:
    """Each row of `x`, multiplied by its own matrix or by the only one."""
    return (x.reshape(len(matrices), -1, x.shape[1]) @ transposed(matrices)).reshape(len(x), -1)


def touching_bounds(model: Rational, rows: Array, bounds: Bounds) -> Planes:
    """The same as `touching`, for an amplifier's balanced gain and its reflections."""
    matrices = model.combine(rows)
    d = balance(matrices)
    left, gains, right = np.linalg.svd(matrices * d[:, :, None] / d[:, None] / bounds.balanced)
    at, which = np.nonzero(gains > 1)
    left, right = left[at, :, which].conj() * d[at] / bounds.balanced, right[at, which].conj() / d[at]
    planes = Planes(rows.T[at], left, right, np.ones(len(at)))
    reflections = np.einsum("kii->ki", matrices) / bounds.reflections
    at, port = np.nonzero((abs(reflections) > 1) & (bounds.reflections < bounds.balanced))
    unit, turn = (
        np.eye(model.ports)[port] + 0j,
        np.sign(reflections[at, port]).conj() / bounds.reflections[port],
    )
    return planes + Planes(rows.T[at], unit * turn[:, None], unit, np.ones(len(at)))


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


def shortest_step(planes: Planes, overshoot: Array, moves: Moves) -> tuple[Array, Array]:
    """The shortest x whose change undoes each overshoot, and the force of each plane.

    This is solved as its dual, a non-negative least-squares problem with one unknown for each plane.
    """
    if len(moves.axes) != 1:
        normals = moves.normals(planes)
        gram = normals @ normals.T
        force = _forces(gram, np.sqrt(gram.diagonal()), overshoot)
        return -(force @ normals).reshape(moves.shape), force
    factors = moves.factors(planes)
    direct = crossed = np.ones((), complex)
    for factor in factors:
        direct, crossed = direct * (factor @ factor.T), crossed * (factor @ factor.conj().T)
    force = _forces((direct.real + crossed.real) / 2, np.sqrt(crossed.diagonal().real), overshoot)
    on = force > 0
    step = -(((factors[0][on].T * force[on])[:, None] * planes.left[on].T) @ planes.right[on]).real
    return rows_of(step, moves.symmetric) / moves.scale[:, None], force


def _forces(gram: Array, size: Array, overshoot: Array) -> Array:
    """The multipliers for planes whose normals have this Gram matrix, with rounding on the scale `size`."""
    size = size + 1e-150
    gram = gram / np.outer(size, size)
    gram.flat[:: len(gram) + 1] += 1e-14 * len(gram)
    return multipliers(gram, overshoot / size) / size
