"""The responses to fit, as rows of numbers without units, and their compression."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Array, Parameter
from synth.rational import as_real

_ABOVE = np.array([1.1, 1.3, 1.7, 2.5, 4, 8, 30, 1e3])
_BELOW = np.array([0.9, 0.75, 0.55, 0.3, 0.1, 1e-3])
_FIRM = 0.1  # the weight of a guard between samples, beside that of a sample
_NEAR_DC = 0.05  # a sweep that starts below this share of its top tells what the response is at DC
_SKETCH = 64  # responses kept whole when there are many
_TAIL_MIXES = 16


class Guards(NamedTuple):
    """Made-up samples that hold a fit where there is no data."""

    omega: Array
    values: Array
    weight: Array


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
    anchors: Guards | None = None  # in place of the usual guards outside the band
    mixes: Array | None = None  # if the rows are mixtures, their recipe from the matrix entries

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
        """The error of a model that is zero, but for DC, whose large weight does the arithmetic no harm."""
        first = int(self.omega[0] == 0)
        return float(np.linalg.norm(self.values[:, first:] * self.weight[first:]) / np.sqrt(self.terms))

    def with_guards(self, poles: Array, level: float) -> Guards:
        """The samples followed by guards, whose weight is in proportion to the expected error `level`.

        Guards stand outside the band, and at resonances that are too narrow for any sample to see.
        """
        omega, values, weight = self._with_outer_guards
        weight = np.concatenate([self.weight, weight * (1 if self.anchors else level)])
        narrow = poles[(poles.real > -self._reach) & (poles.imag > 0)]
        if len(narrow):
            after = np.searchsorted(self.omega[1:-1], narrow.imag) + 1
            gap = np.minimum(abs(self.omega[after] - narrow.imag), abs(self.omega[after - 1] - narrow.imag))
            narrow = narrow[gap > -narrow.real]
        if not len(narrow):
            return Guards(omega, values, weight)
        more = self._unseen_guards(narrow.imag, level)
        return Guards(*map(np.hstack, zip((omega, values, weight), more, strict=True)))

    def _unseen_guards(self, omega: Array, level: float) -> Guards:
        """Between samples on a smooth curve a guard is firm, so that no spike can hide there."""
        _, values, weight = self._guards(omega)
        if len(self.omega) < 3:
            return Guards(omega, values, weight * level)
        at = np.searchsorted(self.omega[1:-2], omega) + 1
        before, here, after = (self.values[:, at + shift] for shift in (-1, 0, 1))
        bend = np.linalg.norm(before - 2 * here + after, axis=0) * self.weight[at] + 1e-300
        trust = np.minimum(_FIRM, level * np.sqrt(self.terms / len(self.omega)) / bend) * self.weight[at]
        firm = (trust > weight * level) & (omega > self.lowest) & (omega < 1)
        share = (omega - self.omega[at - 1]) / (self.omega[at] - self.omega[at - 1])
        return Guards(
            omega,
            np.where(firm, before + share * (here - before), values),
            np.where(firm, trust, weight * level),
        )

    @cached_property
    def unmixes(self) -> Array | None:
        """The inverse of `mixes`, as far as there is one."""
        return None if self.mixes is None else np.linalg.pinv(self.mixes)

    @cached_property
    def _reach(self) -> float:
        """The farthest that a frequency in or near the band is from a sample."""
        return float(max(np.diff(self.omega).max() / 2, self.omega[0], _ABOVE[0] - 1))

    @cached_property
    def _with_outer_guards(self) -> tuple[Array, Array, Array]:
        omega, values, weight = self.anchors or self._guards(np.concatenate([_ABOVE, _BELOW * self.lowest]))
        return np.concatenate([self.omega, omega]), np.hstack([self.values, values]), weight

    @cached_property
    def _mean(self) -> Array:
        """Far outside the band this is the safest guess: it is passive, and keeps whatever is constant."""
        return (self.values[:, 1:].real @ np.diff(self.omega))[:, None] / (self.omega[-1] - self.omega[0])

    def _guards(self, omega: Array) -> Guards:
        neighbours = self.values[:, np.searchsorted(self.omega[:-1], omega)]
        share = self.guard / (len(_ABOVE) + len(_BELOW))
        if self.parameter != "s":  # Y and Z may grow as a capacitor's or an inductor's does
            growth = np.maximum(self.lowest / omega, omega).clip(1)
            expected = (np.linalg.norm(neighbours, axis=0) + 1) * growth
            return Guards(omega, np.zeros_like(neighbours), np.sqrt(share * self.terms) / expected)
        below = neighbours.real if self.lowest < _NEAR_DC else self._mean
        values = np.where(omega < self.lowest, below, np.where(omega < 1, neighbours, self._mean))
        ports = np.sqrt(self.terms / len(self.omega))
        return Guards(omega, values, np.full(len(omega), np.sqrt(share * self.terms / ports)))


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
        sketch = _sketch(as_real(values), np.repeat(samples.weight, 2))
        values = (sketch @ as_real(values)).view(complex)
    else:
        sketch = np.eye(len(values))
    weighted = as_real(values * samples.weight)
    mixes = np.linalg.eigh(weighted @ weighted.T)[1].T[::-1]
    energy = ((mixes @ weighted) ** 2).sum(1)
    kept = max(1, np.count_nonzero(np.cumsum(energy[::-1]) > negligible**2 * samples.terms))
    return replace(
        samples, values=(mixes[:kept] @ as_real(values)).view(complex), mixes=mixes[:kept] @ sketch
    )


def _sketch(rows: Array, weight: Array) -> Array:
    """The strongest mixtures, and a few random ones whose errors stand for those of all the rest."""
    random = np.random.default_rng(0)
    span = np.linalg.qr(rows @ (weight[:, None] * random.standard_normal((len(weight), _SKETCH))))[0]
    span = np.linalg.qr(rows @ (span.T @ rows * weight**2).T)[0]
    others = random.standard_normal((len(rows), _TAIL_MIXES)) / np.sqrt(_TAIL_MIXES)
    return np.hstack([span, others - span @ (span.T @ others)]).T
