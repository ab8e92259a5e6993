"""What is to be fitted, and how well a model does it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Array, Parameter, convert, transposed
from synth.data.midway import Midway
from synth.fitting.allowance import PEAK
from synth.fitting.dc import Gap
from synth.passivity.gain import ROUNDING, is_below, limited, limited_by_weight
from synth.rational import Rational, rows_of

_MOST_PORTS_WEIGHED = 8  # in removing the data's gain, which takes the fourth power of their number
_NOISY_GAIN = 1
_PARITY = 0.5  # the allowance over a fault of the data that it must cover, as `PEAK` comes on top


class Quality(NamedTuple):
    """How well a model does."""

    rms: float  # of the error in S, with the caller's weights
    ratios: Array  # for each entry, its error over its allowance


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """S matrices at `omega`, which is above 0 and ends at 1, and the `gap` below them."""

    omega: Array
    s: Array
    noise: Array  # at each sample, of the noisiest entry
    midway: Midway | None
    gap: Gap
    parameter: Parameter
    passive: bool
    stable: bool  # an amplifier that no passive load makes oscillate, nor may its model
    reciprocal: bool
    tol: float
    weight: Array  # the caller's, for each frequency
    entry_weights: Array  # and for each entry
    allowance: Array | None  # for each sample and entry; None if `tol` is the only aim

    @property
    def ports(self) -> int:
        return self.s.shape[-1]

    @cached_property
    def symmetric(self) -> Array:
        """The data, as symmetric as the model will be."""
        return (self.s + transposed(self.s)) / 2 if self.reciprocal else self.s

    @cached_property
    def attainable(self) -> Array:
        """The data without the gain that the model cannot have."""
        if not self.passive:
            return self.symmetric
        # Gain that is only noise stays: to cut the peaks of the noise would add loss to the average.
        limit = 1 + _NOISY_GAIN * self.noise[:, None, None]
        if is_below(self.symmetric, float(limit.min()) + ROUNDING):
            return self.symmetric
        if self.ports > _MOST_PORTS_WEIGHED:
            return limited(self.symmetric / limit) * limit
        closeness = np.ones(self.s.shape) if self.allowance is None else self.tol / self._aimed
        return (
            limited_by_weight(self.symmetric / limit, np.maximum(closeness, 1) * self.entry_weights) * limit
        )

    @cached_property
    def floor(self) -> float:
        """The RMS error of the nearest matrices that a model may have."""
        return 0.0 if self.attainable is self.s else self.rms(abs(self.attainable - self.s))

    @cached_property
    def allowed(self) -> Array | None:
        """The allowance as rows, widened by what symmetry and passivity take from the data."""
        if self.allowance is None:
            return None
        return self.rows(np.maximum(self._aimed, _PARITY * abs(self.attainable - self.symmetric)))

    @cached_property
    def _aimed(self) -> Array:
        assert self.allowance is not None
        if not self.reciprocal:
            return self.allowance
        aimed = np.minimum(self.allowance, transposed(self.allowance))
        return np.maximum(aimed, _PARITY * abs(self.s - self.symmetric))

    def rows(self, matrices: Array) -> Array:
        return rows_of(matrices, self.reciprocal)

    def response(self, model: Rational) -> Array:
        """The S matrices of `model` at the samples."""
        parts, unit = np.array_split(self.omega, 1 + self.s.size // 500_000), np.ones(self.ports)
        return np.concatenate([convert(model.at(part), self.parameter, "s", unit) for part in parts])

    def rms(self, misses: Array) -> float:
        """The figure that must come down to `tol`, given the size of each entry's error."""
        power = (misses**2).reshape(len(misses), -1) @ self.entry_weights.ravel() ** 2
        return float(np.sqrt(power @ self.weight**2 / misses.size))

    def ratios(self, misses: Array) -> Array:
        """Each entry's error over its allowance, from rows of the errors' sizes."""
        if self.allowed is None:
            return np.zeros(0)
        shares = misses / self.allowed
        mean = np.einsum("rk,rk->r", shares, shares) / len(self.omega)
        return np.maximum(np.sqrt(mean), shares.max(axis=1) / PEAK)

    def quality(self, model: Rational) -> Quality:
        found = self.response(model)
        misses = (
            self.ratios(abs(self.rows(found - self.symmetric))) if self.allowed is not None else np.zeros(0)
        )
        return Quality(self.rms(abs(found - self.s)), misses)
