"""What is to be fitted, and how well a model does it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Array, Parameter, convert, transposed
from synth.data.midway import Midway
from synth.fitting import constants as c
from synth.fitting.dc import Gap
from synth.passivity.gain import ROUNDING, Bounds, is_below, limited, limited_by_weight
from synth.rational import Rational, rows_of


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
    bounds: Bounds | None  # those of an amplifier, whose model is left active
    reciprocal: bool
    tol: float
    weight: Array  # the caller's, for each frequency
    entry_weights: Array  # and for each entry
    allowance: Array | None  # for each sample, and each entry or all; None if `tol` is the only aim
    most: int  # poles
    least: int = 0  # poles that the search tries, even if fewer gain nothing
    delayed: bool = False
    narrowest: float = 0.0  # the least damping of a pole, in steps of the sweep
    excused: Array | float = 0.0  # for each row of `allowed`, an error that no model avoids
    loud: float = 0.0  # the RMS of noise that would hide an error worth mending
    smoothed: float = 0.0  # the RMS of what was taken out, if these samples stand for many more

    @property
    def ports(self) -> int:
        return self.s.shape[-1]

    @property
    def pooled(self) -> bool:
        """Whether the entries share one allowance, for the RMS of their errors."""
        return self.allowance is not None and self.allowance.shape[-1] < self.ports

    @cached_property
    def symmetric(self) -> Array:
        """The data, as symmetric as the model will be."""
        if not self.reciprocal or asymmetry(self.s) < c.ROUNDED:
            return self.s
        return (self.s + transposed(self.s)) / 2

    @cached_property
    def attainable(self) -> Array:
        """The data without the gain that the model cannot have."""
        # Gain that is only noise stays: to cut the peaks of the noise would add loss to the average.
        limit = 1 + self.noise[:, None, None]
        if not self.passive or is_below(self.symmetric, float(limit.min()) + ROUNDING):
            return self.symmetric
        if self.ports > c.MOST_PORTS_WEIGHED:
            return limited(self.symmetric / limit) * limit
        closeness = np.ones(self.s.shape) if self.allowance is None else np.maximum(self.tol / self._aimed, 1)
        return limited_by_weight(self.symmetric / limit, closeness * self.entry_weights) * limit

    @cached_property
    def floor(self) -> float:
        """The RMS error of the nearest matrices that a model may have."""
        taken = 0.0 if self.attainable is self.s else self.rms(abs(self.attainable - self.s))
        return math.hypot(taken, self.smoothed)

    @cached_property
    def allowed(self) -> Array:
        """The allowance as `sizes` has errors, widened by what symmetry and passivity take from the data."""
        aimed = self._aimed[:, 0].T if self.pooled else self.rows(self._aimed)
        aimed = np.maximum(aimed, self.excused)
        if self.attainable is self.symmetric:
            return aimed
        return np.maximum(aimed, c.COVERS * self.sizes(self.rows(self.attainable - self.symmetric)))

    @cached_property
    def _aimed(self) -> Array:
        assert self.allowance is not None
        if not self.reciprocal or self.pooled:
            return self.allowance
        aimed = np.minimum(self.allowance, transposed(self.allowance))
        return np.maximum(aimed, c.COVERS * abs(self.s - self.symmetric))

    def rows(self, matrices: Array) -> Array:
        return rows_of(matrices, self.reciprocal)

    def sizes(self, misses: Array) -> Array:
        """The size of each of these rows of errors, or their RMS if they are pooled."""
        return np.linalg.norm(misses, axis=0)[None] / self.ports if self.pooled else abs(misses)

    def rms(self, misses: Array) -> float:
        """The figure that must come down to `tol`, given the size of each entry's error."""
        power = (misses**2).reshape(len(misses), -1) @ self.entry_weights.ravel() ** 2
        return float(np.sqrt(power @ self.weight**2 / misses.size))

    def total(self, sizes: Array) -> float:
        """The RMS error, from the `sizes` of the misses from the attainable data."""
        terms = len(self.omega) if self.pooled else self.s.size
        return math.hypot(self.floor, math.sqrt((sizes**2).sum(0) @ self.weight**2 / terms))

    def ratios(self, sizes: Array) -> Array:
        """Each entry's error over its allowance: the RMS, or a share of the worst if that is more."""
        shares = sizes / self.allowed
        return np.maximum(np.sqrt(shares**2 @ self.weight**2 / len(self.omega)), shares.max(axis=1) / c.PEAK)

    def quality(self, model: Rational) -> Quality:
        power, sizes = 0.0, []
        for part in parts_of(self.s):
            found = convert(model.at(self.omega[part]), self.parameter, "s", np.ones(self.ports))
            power += (
                np.linalg.norm((found - self.s[part]) * self.entry_weights * self.weight[part, None, None])
                ** 2
            )
            sizes.append(self.sizes(self.rows(found - self.symmetric[part])))
        ratios = np.zeros(0) if self.allowance is None else self.ratios(np.hstack(sizes))
        return Quality(math.hypot(math.sqrt(power / self.s.size), self.smoothed), ratios)


def parts_of(matrices: Array) -> list[slice]:
    """Slices of a stack that take little memory."""
    size = 1 + c.MOST_VALUES // matrices[0].size
    return [slice(start, start + size) for start in range(0, len(matrices), size)]


def asymmetry(s: Array) -> float:
    """The RMS of the part of `s` that is not symmetric."""
    return (
        math.hypot(*(np.linalg.norm(s[part] - transposed(s[part])) for part in parts_of(s))) / 2 / s.size**0.5
    )
