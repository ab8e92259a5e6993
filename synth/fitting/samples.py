"""The responses to fit, as rows of numbers without units, and the guards where there is no data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synth.arrays import Array, Parameter
from synth.fitting import constants as c
from synth.rational import arranged, pair_count

if TYPE_CHECKING:
    from synth.fitting.delays.terms import Terms


class Guards(NamedTuple):
    """Made-up samples that hold a fit where there is no data."""

    omega: Array
    values: Array
    weight: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """One row of `values` for each response. `weight` has one row for each too, or one for all.

    The error of a fit is √(Σ |weight·miss|² / terms), which is the RMS error of S for the plain weights.

    The first `lead` columns are not data: they lead down to DC. Like that of a guard, their weight is
    multiplied by the error of the fit, so exact data stays exact. An infinite weight holds a point.
    """

    omega: Array
    values: Array
    weight: Array
    lead: int
    parameter: Parameter
    terms: int
    scale: Array  # the factor on each entry's row
    reach: Array  # how large a response may well be outside the band, for each row of `weight`
    between: Guards | None  # one midway between each two samples, if a chord would not do
    narrowest: float = 0.0  # the least damping of a pole, in steps of the sweep
    guard: float = c.GUARD
    tol: float
    delayed: tuple["Terms", ...] = ()  # of each row, if the model has delays
    anchors: Guards | None = None  # in place of the usual guards outside the band
    mixes: Array | None = None  # if the rows are mixtures, their recipe from the entries' rows

    @property
    def slope(self) -> bool:
        """Whether the model has an s·e term."""
        return self.parameter != "s"

    @property
    def work(self) -> int:
        """The products, for each pole, in the normal equations of all entries with delays."""
        return len(self.omega) * sum(len(terms.delays) ** 2 for terms in self.delayed)

    @cached_property
    def lowest(self) -> float:
        """The first frequency above DC."""
        return float(self.omega[self.omega > 0][0])

    @cached_property
    def energy(self) -> Array:
        """The weighted sum of squares of each response."""
        return np.linalg.norm(self.values[:, self.lead :] * self.weight[:, self.lead :], axis=1) ** 2

    @cached_property
    def size(self) -> float:
        """How large the terms are that must cancel, in the units of the error."""
        values, weight = (np.linalg.norm(a[:, self.lead :], axis=1) for a in (self.values, self.weight))
        return float(np.linalg.norm(values * weight) / np.sqrt(self.terms * (len(self.omega) - self.lead)))

    @cached_property
    def unmixes(self) -> Array | None:
        """The inverse of `mixes`, as far as there is one."""
        return None if self.mixes is None else np.linalg.pinv(self.mixes)

    def lead_weight(self, level: float) -> Array:
        """For each unit of `level`; none where DC is held. No trend is surer than the data is met."""
        weight, most = self._trend_weight
        return np.minimum(weight, most / level)

    @cached_property
    def _trend_weight(self) -> tuple[Array, Array]:
        """The weights of the trend, and their limit at a level of 1."""
        weight, first = self.weight[:, : self.lead], self.weight[:, self.lead, None]
        most = np.sqrt(c.GAP_SHARE * len(self.omega) / max(self.lead, 1)) * first
        return np.where(weight < np.inf, weight, 0), most

    @cached_property
    def _held_weight(self) -> Array:
        firmest = c.HELD * np.sqrt(len(self.omega)) * self.weight[:, self.lead, None]
        return np.where(self.weight[:, : self.lead] < np.inf, 0, firmest)

    def resolvable(self, poles: Array) -> Array:
        """`poles`, so near the band and so broad that none can hide from the samples, if that is asked."""
        if not self.narrowest:
            return poles
        omega, poles = self.omega, poles * (c.NEAR_BAND / np.maximum(abs(poles), c.NEAR_BAND))
        steps = np.diff(omega)[np.searchsorted(omega[1:-1], poles.imag)]
        # Between a lone point at DC and the sweep may lie a corner, as a coupling capacitor's does.
        steps[(poles.imag == 0) & (self.lead == 1)] = 0
        room = np.maximum(steps, np.maximum(poles.imag - 1, omega[0] - poles.imag))
        damping = np.maximum(-poles.real, self.narrowest * room)
        # Rounding would swamp the second function of a pair that is all but real.
        return arranged(-damping + 1j * np.where(poles.imag > 0, np.maximum(poles.imag, damping / 20), 0))

    def with_guard(self, guard: float) -> "Samples":
        return self if guard == self.guard else replace(self, guard=guard)

    def with_guards(self, poles: Array, level: float, strain: float) -> Guards:
        """The samples followed by guards, whose weight is in proportion to the expected error `level`.

        Guards stand outside the band, and at resonances that are too narrow for any sample to see.
        """
        lead = self.lead_weight(level) * (level / strain) + self._held_weight
        if self.delayed:  # each term has guards of its own
            return Guards(self.omega, self.values, np.hstack([lead, self.weight[:, self.lead :]]))
        omega, values, outer = self._with_outer_guards
        weight = np.hstack([lead, self.weight[:, self.lead :], outer * (1 if self.anchors else level)])
        upper = poles[: pair_count(poles)]
        left = self.omega[1:-1].searchsorted(upper.imag)
        narrow = (-upper.real < self._widths[left]).nonzero()[0]
        if not len(narrow) or not len(unseen := self._unseen(upper[narrow], left[narrow] + 1)):
            return Guards(omega, values, weight)
        more = self._unseen_guards(unseen, weight, level)
        return Guards(*(np.concatenate(both, -1) for both in zip((omega, values, weight), more, strict=True)))

    def _unseen(self, poles: Array, right: Array) -> Array:
        """Where a resonance could hide before the samples `right`: midway, and at a narrow one's peak."""
        low, high = self.omega[right - 1], self.omega[right]
        at_peak = np.minimum(abs(poles.imag - low), abs(poles.imag - high)) > -poles.real
        chosen = np.zeros(len(self.omega) + 1, bool)
        for shift in (-1, 0, 1) if self.between else (0,):
            chosen[right[(low < poles.imag) & (poles.imag <= high)] + shift] = True
        # Too few poles crowd at the last sample to meet it, as nothing beyond it holds them back.
        last = [0.15 * self.omega[-2] + 0.85 * self.omega[-1]] * bool(self.between and chosen[-2])
        middles = (self.omega[1:] + self.omega[:-1])[chosen[1:-1]] / 2
        return np.concatenate([poles.imag[at_peak], middles, last])

    def _unseen_guards(self, omega: Array, weights: Array, level: float) -> Guards:
        """On the chord between two samples, and as firm as they are unless the curve bends away from it."""
        _, values, weight = self._guards(omega)
        if len(self.omega) < 3:
            return Guards(omega, values, weight * level)
        left = self.omega[1:-1].searchsorted(omega)
        right, bend = left + 1, self._bends[:, np.minimum(left, len(self.omega) - 3)]
        usual_miss = level * (self.terms / len(self.omega) / len(weights)) ** 0.5
        share = (omega - self.omega[left]) / (self.omega[right] - self.omega[left])
        chord, trust = self.values[:, left] * (1 - share) + self.values[:, right] * share, usual_miss / bend
        if self.between:
            at, known, arch = (left - self.lead).clip(0), left >= self.lead, 4 * share * (1 - share)
            bow = self.between.values[:, at] - (self.values[:, left] + self.values[:, right]) / 2
            # The parabola through the midway point leaves out a cubic term, which is about this large.
            size = np.linalg.norm(bow.reshape(len(weights), -1, len(omega)), axis=1)
            doubt = 1 / self.between.weight[:, at] + size * abs(arch * (share - 0.5))
            chord = np.where(known, chord + arch * bow, chord)
            trust = np.where(known, usual_miss / doubt, trust)
        trust = np.minimum(np.minimum(weights[:, left], weights[:, right]) / 2, trust)
        firm = (trust > weight * level) & (omega > self.omega[0]) & (omega < 1)
        return Guards(omega, np.where(firm, chord, values), np.where(firm, trust, weight * level))

    @cached_property
    def _bends(self) -> Array:
        """The size of the second difference at each inner sample, for each row of `weight`."""
        bend = np.diff(self.values, 2).reshape(len(self.weight), -1, len(self.omega) - 2)
        return np.linalg.norm(bend, axis=1) + 1e-300

    @cached_property
    def _widths(self) -> Array:
        """For each step, the damping below which a pole there needs a guard. The ends reach past the band."""
        widths = np.diff(self.omega) * (2 if self.between else 1)
        widths[[0, -1]] = np.maximum(widths[[0, -1]], [self.omega[0], c.ABOVE[0] - 1])
        return widths

    @cached_property
    def _with_outer_guards(self) -> tuple[Array, Array, Array]:
        outside = np.concatenate([c.ABOVE, c.BELOW * self.lowest]) if self.lead < 2 else c.ABOVE
        omega, values, weight = self.anchors or self._guards(outside)
        return np.concatenate([self.omega, omega]), np.hstack([self.values, values]), weight

    @cached_property
    def _mean(self) -> Array:
        """Far outside the band this is the safest guess: it is passive, and keeps whatever is constant."""
        return (self.values[:, 1:].real @ np.diff(self.omega))[:, None] / (self.omega[-1] - self.omega[0])

    def _guards(self, omega: Array) -> Guards:
        neighbours = self.values[:, self.omega[:-1].searchsorted(omega)]
        share = self.guard / (len(c.ABOVE) + len(c.BELOW))
        if self.parameter != "s":  # Y and Z may grow as a capacitor's or an inductor's does
            growth = np.maximum(self.lowest / omega, omega).clip(1)
            expected = (np.linalg.norm(neighbours, axis=0) + 1) * growth
            return Guards(omega, np.zeros_like(neighbours), np.sqrt(share * self.terms) / expected[None])
        below = neighbours.real if self.lowest < c.NEAR_DC else self._mean
        values = np.where(omega < self.lowest, below, np.where(omega < 1, neighbours, self._mean))
        ports = (self.terms / (len(self.omega) - self.lead)) ** 0.5
        weight = (share * self.terms / ports) ** 0.5 / self.reach
        return Guards(omega, values, weight[:, None].repeat(len(omega), 1))
