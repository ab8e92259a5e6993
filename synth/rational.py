"""The working form of a model: real coefficients on a partial-fraction basis, without units.

Frequency is divided by a scale, and Y and Z by the reference impedance. Only the upper member of each
pair of poles is listed, pairs first and then the real poles. The rows of the basis are, in this order:

    1/(s − p) + 1/(s − p*)      for every pole
    j/(s − p) − j/(s − p*)      for every pair
    1
    s                           for Y and Z only

A model with delays has one set of coefficients for each delay, and one more row for each: exp(−s·delay).
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from synth.arrays import Array, Parameter, port_scale, transposed
from synth.model import Delayed, Model, refuse_delays
from synth.threads import on_all_cores

_IN_CACHE = 30_000  # values of the basis, that are made at a time


@dataclass(frozen=True, eq=False)
class Rational:
    """`coefficients` holds one (ports, ports) matrix for each row of the basis, delay after delay."""

    poles: Array
    coefficients: Array
    parameter: Parameter
    delays: tuple[float, ...] = ()  # none, or 0 and then rising ones

    @property
    def ports(self) -> int:
        return self.coefficients.shape[1]

    @property
    def order(self) -> int:
        return order_of(self.poles)

    @property
    def symmetric(self) -> bool:
        return np.array_equal(self.coefficients, transposed(self.coefficients))

    def basis(self, omega: Array) -> Array:
        rows = basis(self.poles, omega, self.parameter != "s")
        return np.vstack([rows, np.exp(-1j * np.outer(self.delays, omega))]) if self.delays else rows

    def at(self, omega: Array) -> Array:
        """The matrix at each of `omega`."""
        return self.combine(self.basis(omega))

    def combine(self, rows: Array) -> Array:
        """The matrices for these values of the basis, one for each column."""
        if self.delays:
            terms, coefficients, sums = self._in_use
            values = (coefficients @ as_real(rows[: self.order + 1])).view(complex)
            values *= rows[self.order + 1 + terms]
            flat = sums @ as_real(values)
        else:
            flat = self.coefficients.reshape(len(rows), -1).T @ as_real(rows)
        return flat.view(complex).T.reshape(-1, self.ports, self.ports)

    @cached_property
    def _in_use(self) -> tuple[Array, Array, Array]:
        """Few entries have any one delay. For each that has: the delay, its coefficients, and its place."""
        each = self.coefficients.reshape(len(self.delays), -1, self.ports**2)
        terms, entries = np.nonzero(each.any(axis=1))
        return terms, each[terms, :, entries], 1.0 * (np.arange(self.ports**2)[:, None] == entries)


def as_real(values: Array) -> Array:
    """Real and imaginary parts side by side, so that Re Σ conj(a)·b is a real dot product."""
    return np.ascontiguousarray(values).view(float)


def rows_of(matrices: Array, symmetric: bool) -> Array:
    """The entries of a stack of matrices as rows, with the same sum of squares; a symmetric pair is one."""
    ports = matrices.shape[-1]
    if not symmetric:
        return np.ascontiguousarray(matrices.reshape(len(matrices), ports**2).T)
    i, j, factor = _upper_triangle(ports)
    return np.multiply(matrices[:, i, j].T, factor[:, None], order="C")


def matrices_of(rows: Array, ports: int, symmetric: bool) -> Array:
    """The inverse of `rows_of`."""
    if not symmetric:
        return rows.T.reshape(-1, ports, ports)
    i, j, factor = _upper_triangle(ports)
    matrices = np.empty((rows.shape[1], ports, ports), rows.dtype)
    matrices[:, i, j] = matrices[:, j, i] = rows.T / factor
    return matrices


@cache
def _upper_triangle(ports: int) -> tuple[Array, Array, Array]:
    i, j = np.triu_indices(ports)
    return i, j, np.where(i == j, 1, np.sqrt(2))


def pair_count(poles: Array) -> int:
    return int(np.count_nonzero(poles.imag))


def order_of(poles: Array) -> int:
    return len(poles) + pair_count(poles)


def arranged(poles: Array) -> Array:
    """The upper and the real ones of `poles`, in the order of the basis."""
    upper = np.asarray(poles[poles.imag >= 0], complex)
    return upper[np.lexsort((-upper.real, upper.imag, upper.imag == 0))]


def basis(poles: Array, omega: Array, slope: bool) -> Array:
    """The basis at s = j·omega, one row for each function."""
    count, pairs = len(poles), pair_count(poles)
    rows = np.empty((count + pairs + 1 + slope, len(omega)), complex)
    size = 1 + _IN_CACHE // (len(omega) + 1)

    def fill(first: int) -> None:
        some = poles[first : first + size]
        damping, centre, paired = -some.real[:, None], some.imag[:, None], pair_count(some)
        # Both rows of a pair share 1/((s − p)(s − p*)). Real arithmetic is quicker than a complex division.
        real, imaginary = (centre - omega) * (centre + omega) + damping**2, -2 * damping * omega
        scale = 2 / (real * real + imaginary * imaginary)
        shared = rows[first : first + len(some)]
        np.multiply(real, scale, out=shared.real)
        np.multiply(imaginary, scale, out=shared.imag)
        np.multiply(shared[:paired], -centre[:paired], out=rows[count + first : count + first + paired])
        shared *= damping + 1j * omega

    if count > size:
        on_all_cores(fill, range(0, count, size), 5 * rows.size)
    else:
        fill(0)
    rows[count + pairs] = 1
    if slope:
        rows[-1] = 1j * omega
    return rows


def realization(poles: Array) -> tuple[Array, Array]:
    """The real A and b for which (s·I − A)⁻¹·b is the rows of the basis that have poles."""
    count, pairs = len(poles), pair_count(poles)
    a = np.diag(np.concatenate([poles.real, poles.real[:pairs]]))
    first = np.arange(pairs)
    a[first, count + first], a[count + first, first] = poles.imag[:pairs], -poles.imag[:pairs]
    return a, np.concatenate([np.full(count, 2.0), np.zeros(pairs)])


def to_model(rational: Rational, scale: float, z0: Array) -> Model:
    """`rational` with its units, where `scale` is the unit of frequency in rad/s."""
    if rational.delays:
        direct, *later = (
            to_model(Rational(rational.poles, part, "s"), scale, z0)
            for part in np.split(rational.coefficients, len(rational.delays))
        )
        used = np.any([part.residues for part in (direct, *later)], axis=(0, 2, 3))
        delayed = tuple(
            Delayed(delay=delay / scale, residues=part.residues[used])
            for delay, part in zip(rational.delays[1:], later, strict=True)
            if part.residues.any()
        )
        return replace(direct, poles=direct.poles[used], residues=direct.residues[used], delayed=delayed)
    poles, order = rational.poles * scale, rational.order
    count, pairs = len(poles), pair_count(poles)
    terms = rational.coefficients / port_scale(rational.parameter, z0)
    upper = (terms[:pairs] + 1j * terms[count:order]) * scale
    both = np.stack([upper, upper.conj()], 1).reshape(-1, *terms.shape[1:])
    return Model(
        poles=np.concatenate([poles[pairs:], np.stack([poles[:pairs], poles[:pairs].conj()], 1).ravel()]),
        residues=np.concatenate([2 * scale * terms[pairs:count], both]),
        d=terms[order],
        e=terms[order + 1 :].sum(0) / scale,
        z0=z0,
        parameter=rational.parameter,
    )


def from_model(model: Model) -> tuple[Rational, float]:
    """`model` without its units, and the unit of frequency in rad/s."""
    refuse_delays(model, "this step")
    sizes = abs(model.poles[model.poles != 0])
    scale = float(np.median(sizes)) if len(sizes) else 2e9 * np.pi
    pairs, reals = model.poles.imag > 0, model.poles.imag == 0
    poles = np.concatenate([model.poles[pairs], model.poles[reals]]) / scale
    upper, real = model.residues[pairs] / scale, model.residues[reals].real / (2 * scale)
    slope = [] if model.parameter == "s" else [model.e[None] * scale]
    terms = np.concatenate([upper.real, real, upper.imag, model.d[None], *slope])
    terms = terms * port_scale(model.parameter, model.z0)
    if model.reciprocal:
        terms = (terms + transposed(terms)) / 2
    # A trace of damping keeps a lossless pole finite, and shows the sign of its residue.
    poles = np.where(poles.real == 0, poles - 1e-13 * (abs(poles) + 1e-3), poles)
    return Rational(poles, terms, model.parameter), scale
