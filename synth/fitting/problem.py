"""What is to be fitted, and how an error is counted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array, Parameter, convert, transposed
from synth.errors import InputError
from synth.fitting.samples import Samples, compressed, matrices_of, rows_of
from synth.passivity.gain import limited
from synth.rational import Rational

_INFINITE = 1e8  # Y or Z, in units of the reference, that is as good as a pole on the axis


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """S matrices at `omega`, whose top is 1. The error of a model is the RMS of its weighted S error."""

    omega: Array
    s: Array
    parameter: Parameter
    passive: bool
    reciprocal: bool
    holds_dc: bool  # the first sample is at 0 Hz, and the model must pass through it
    weight: Array
    entry_weights: Array | None
    tol: float
    peak: float = np.inf  # no sample's error may be more than this many times `tol`

    @property
    def ports(self) -> int:
        return self.s.shape[-1]

    @property
    def response_count(self) -> int:
        return self.ports * (self.ports + 1) // 2 if self.reciprocal else self.ports**2

    @cached_property
    def responses(self) -> Samples:
        """Every entry, for the final residues."""
        return self._samples(self.s)

    @cached_property
    def essence(self) -> Samples:
        """A few mixtures of the entries, for finding poles. Gain that the model cannot follow is left out."""
        # Removing gain mixes the entries, which would spoil those that weigh most.
        s = limited(self.s) if self.passive and self.entry_weights is None else self.s
        return compressed(self.responses if s is self.s else self._samples(s), self.tol / 10)

    def misses(self, model: Rational) -> Array:
        """|S_model − S_data| for every entry."""
        parts = np.array_split(np.arange(len(self.s)), 1 + self.s.size // 500_000)
        unit = np.ones(self.ports)
        s = (convert(model.at(self.omega[part]), self.parameter, "s", unit) - self.s[part] for part in parts)
        return np.concatenate([abs(part) for part in s])

    def shortfall(self, misses: Array) -> float:
        """The figure that must come down to `tol`."""
        weighted = misses if self.entry_weights is None else misses * self.entry_weights
        return self.shortfall_of(np.einsum("kij,kij->k", weighted, weighted) * self.weight**2)

    def shortfall_of(self, power: Array) -> float:
        """The same, from the weighted sum of squared misses at each sample."""
        power = power[int(self.holds_dc) :]
        return float(np.sqrt(max(power.sum() / len(self.omega), power.max() / self.peak**2))) / self.ports

    def scattering(self, values: Array, like: Samples) -> Array:
        """The S matrices for `values`, whose rows are as those of `like`."""
        rows = values if like.unmixes is None else like.unmixes @ values
        matrices = matrices_of(rows.T, self.ports, self.reciprocal) / self._entries
        return convert(matrices, self.parameter, "s", np.ones(self.ports))

    def values(self, s: Array, like: Samples) -> tuple[Array, Array]:
        """The inverse of `scattering`, and how far an error of each value moves S."""
        rows = rows_of(convert(s, "s", self.parameter, np.ones(self.ports)) * self._entries, self.reciprocal)
        return rows if like.mixes is None else like.mixes @ rows, self._lever(s)

    def _lever(self, s: Array) -> Array:
        if self.parameter == "s":
            return np.ones(len(s))
        # A small change of Y moves S by (1 + S)·ΔY·(1 + S)/2, and one of Z likewise with 1 − S. One number
        # must serve for all directions, and the largest would let a huge Y in another drown the rest.
        sizes = np.linalg.svd(np.eye(self.ports) + (s if self.parameter == "y" else -s), compute_uv=False)
        return sizes[:, 0] * sizes[:, -1] / 2

    def _samples(self, s: Array) -> Samples:
        s = (s + transposed(s)) / 2 if self.reciprocal else s
        floor = 0.0 if s is self.s else _rms((s - self.s) * self._entries, self.weight)
        omega, weight = self.omega, self.weight.copy()
        if self.holds_dc:
            weight[0] = max(weight[:2]) * 3 * np.sqrt(len(weight))
        values = convert(s, "s", self.parameter, np.ones(self.ports))
        if self.parameter != "s":
            finite = abs(values).max(axis=(1, 2)) < _INFINITE
            if np.count_nonzero(finite) < max(2, len(finite) / 2):
                name = self.parameter.upper()
                raise InputError(f"this network has no {name} matrix; fit its S-parameters")
            weight *= self._lever(s)
            omega, weight, values = omega[finite], weight[finite], values[finite]
        return Samples(
            omega=omega,
            values=rows_of(values if self.entry_weights is None else values * self._entries, self.reciprocal),
            weight=weight,
            parameter=self.parameter,
            terms=len(omega) * self.ports**2,
            floor=floor,
        )

    @property
    def _entries(self) -> Array | float:
        return 1.0 if self.entry_weights is None else self.entry_weights


def _rms(matrices: Array, weight: Array) -> float:
    return float(np.sqrt(np.einsum("kij,kij,k", matrices, matrices.conj(), weight**2).real / matrices.size))
