"""The responses to fit, as rows of numbers without units, and their compression."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array, Parameter
from synth.rational import as_real

_SKETCH = 64  # responses kept whole when there are many
_TAIL_MIXES = 16


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """One row of `values` for each response, scaled so that squared errors add up as those of the matrix do.

    The error of a fit is √(floor² + Σ |weight·miss|² / terms), which is the RMS error of S when the weights
    are the plain ones. `floor` is what no allowed model can fit, such as gain in the data.
    """

    omega: Array
    values: Array
    weight: Array
    parameter: Parameter
    terms: int
    floor: float = 0.0
    guard: float = 0.1  # a full-size response outside the band costs this share of the squared error

    @property
    def slope(self) -> bool:
        """Whether the model has an s·e term."""
        return self.parameter != "s"

    @cached_property
    def lowest(self) -> float:
        """The first frequency above DC."""
        return float(self.omega[self.omega > 0][0])

    @cached_property
    def energy(self) -> Array:
        """The weighted sum of squares of each response."""
        return as_real(self.values) ** 2 @ np.repeat(self.weight**2, 2)

    @cached_property
    def size(self) -> float:
        """The error of a model that is zero."""
        return float(np.sqrt(self.energy.sum() / self.terms))


def rows_of(matrices: Array, symmetric: bool) -> Array:
    """The entries of a stack of matrices as rows; of a symmetric one, each pair only once."""
    ports = matrices.shape[-1]
    if not symmetric:
        return np.ascontiguousarray(matrices.reshape(len(matrices), -1).T)
    i, j = np.triu_indices(ports)
    return np.ascontiguousarray((matrices[:, i, j] * np.where(i == j, 1, np.sqrt(2))).T)


def matrices_of(columns: Array, ports: int, symmetric: bool) -> Array:
    """The inverse of `rows_of`, for an array with one column for each response."""
    if not symmetric:
        return columns.reshape(-1, ports, ports)
    i, j = np.triu_indices(ports)
    matrices = np.empty((len(columns), ports, ports), columns.dtype)
    matrices[:, i, j] = matrices[:, j, i] = columns / np.where(i == j, 1, np.sqrt(2))
    return matrices


def compressed(samples: Samples, negligible: float) -> Samples:
    """Real mixtures of the responses, strongest first, without those that add up to a `negligible` error.

    A real mixture has the poles of the responses, and an orthogonal one has their errors too.
    """
    values = samples.values
    if len(values) > _SKETCH + _TAIL_MIXES:
        values = _sketched(as_real(values), np.repeat(samples.weight, 2)).view(complex)
    weighted = as_real(values * samples.weight)
    mixes = np.linalg.eigh(weighted @ weighted.T)[1].T[::-1]
    energy = ((mixes @ weighted) ** 2).sum(1)
    kept = max(1, np.count_nonzero(np.cumsum(energy[::-1]) > negligible**2 * samples.terms))
    return replace(samples, values=(mixes[:kept] @ as_real(values)).view(complex))


def _sketched(rows: Array, weight: Array) -> Array:
    """The strongest mixtures, and a few random ones whose errors stand for those of all the rest."""
    random = np.random.default_rng(0)
    span = np.linalg.qr(rows @ (weight[:, None] * random.standard_normal((len(weight), _SKETCH))))[0]
    span = np.linalg.qr(rows @ (span.T @ rows * weight**2).T)[0]
    others = random.standard_normal((len(rows), _TAIL_MIXES)) / np.sqrt(_TAIL_MIXES)
    return np.hstack([span, others - span @ (span.T @ others)]).T @ rows
