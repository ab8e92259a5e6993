"""A request for a lumped filter, with the prototype, the goals and the sweep that follow from it."""

import math
from dataclasses import dataclass
from functools import cached_property

from synth.arrays import Array
from synth.filters.goals import (
    SHARE,
    SKIRT,
    Edges,
    Goal,
    Passing,
    Stopping,
    edge_window,
    return_loss_of,
    rounded_down,
)
from synth.filters.lumped.circuits import mismatch_loss
from synth.filters.lumped.mapping import Mapping
from synth.filters.order import Need, fitted_to
from synth.filters.prototype import Prototype
from synth.filters.request import Band, Rejection, Request
from synth.ladders.parts import Parts

_OPEN_END = 0.1  # the Ω at which a pass band that has no end is no longer judged
_BEYOND = 3  # a rejection at one frequency is judged from there to this many times its Ω
_FURTHEST_SKIRT = 4  # the Ω at which an unstated stop band starts, if the prototype is slow to reach SKIRT
_HALF_POWER = 3.02  # dB, rounded up
_WITHIN_RIPPLE = 0.999  # of the stated ripple, so that rounding does not decide the verdict


@dataclass(frozen=True, kw_only=True)
class Specification:
    """A filter of `parts` between the ports `z0`: coupled resonators if `is_coupled`, or else a ladder."""

    request: Request
    parts: Parts
    z0: tuple[float, float]
    is_coupled: bool
    first: str | None

    @cached_property
    def mapping(self) -> Mapping:
        return Mapping(self.request.edges, self.request.kind in ("highpass", "bandstop"))

    @property
    def flat_loss(self) -> float:
        """What the ports' mismatch costs in dB. A ladder has it, and coupled resonators transform it away."""
        return 0.0 if self.is_coupled else mismatch_loss(self.z0)

    @property
    def pass_bands(self) -> list[Band]:
        return list(dict.fromkeys(self._beside.values()))

    @cached_property
    def needs(self) -> list[Need]:
        return [(each.decibels, *self._span(each)) for each in self.request.rejections]

    def prototype(self, order: int) -> Prototype:
        request, dc_loss = self.request, math.inf if self.is_coupled else self.flat_loss
        plain = Prototype(request.response, order, request.ripple * _WITHIN_RIPPLE, dc_loss=dc_loss)
        return fitted_to(plain, self.needs)

    def goals(self, prototype: Prototype) -> list[Goal]:
        """The stated ripple or edges; and the stated rejections, or else a share of the prototype's."""
        request, goals = self.request, list[Goal]()
        for band in self.pass_bands:
            if request.is_equiripple:
                goals.append(Passing(band, request.ripple, return_loss_of(request.ripple + self.flat_loss)))
            elif request.ripple:
                goals.append(Passing(band, request.ripple))
            else:
                lower, upper = (edge if edge in request.edges else None for edge in band)
                goals += [Passing(band, _HALF_POWER), Edges(band, lower, upper, edge_window(request.edges))]
        for each in request.rejections:
            side, near = self.mapping.side(each.band[0]), self._span(each)[0]
            is_a_point = each.band[0] == each.band[1]
            outward = self._outward(each.band[0], near, side) if is_a_point else each.band
            goals.append(Stopping(outward, each.decibels, self._beside[side]))
        if not request.rejections:
            near = min(prototype.reaches(SKIRT), _FURTHEST_SKIRT)
            limit = rounded_down(SHARE * float(prototype.loss(near)))
            for side, passing in self._beside.items():
                start = self._rounded(self.mapping.frequency(near, side))
                goals.append(Stopping(self._outward(start, near, side), limit, passing))
        return goals

    def sweep(self, goals: list[Goal]) -> Band:
        """It holds the goals, and both skirts of a band-pass."""
        ends = [f for goal in goals for f in goal.band]
        if self.request.kind == "bandpass":
            ends += [self._rounded(self.mapping.frequency(2 * _BEYOND, side)) for side in self.mapping.sides]
        return 0.0 if self.request.kind == "lowpass" else min(ends), max(ends)

    @cached_property
    def _beside(self) -> dict[int, Band]:
        """For each side of the centre, the pass band that its skirt falls from."""
        if not self.mapping.is_inverted or (
            self.request.kind == "highpass" and self.request.band[1] < math.inf
        ):
            return dict.fromkeys(self.mapping.sides, self.request.band)
        ends = {side: self._rounded(self.mapping.frequency(_OPEN_END, side)) for side in self.mapping.sides}
        return {
            side: (min(edge, end), max(edge, end))
            for (side, end), edge in zip(ends.items(), self.mapping.edges, strict=True)
        }

    def _span(self, rejection: Rejection) -> tuple[float, float]:
        """Its least and greatest Ω. One at a single frequency holds from there outwards."""
        (low, high), mapping = rejection.band, self.mapping
        near, far = sorted(map(mapping.omega, rejection.band))
        return near, math.inf if low == high or low < mapping.centre < high else far

    def _outward(self, start: float, near: float, side: int) -> Band:
        """The stop band that starts at `start`, whose Ω is `near`. A band-stop's ends at its centre."""
        far = math.inf if self.request.kind == "bandstop" else _BEYOND * near
        end = self._rounded(self.mapping.frequency(far, side))
        return min(start, end), max(start, end)

    def _rounded(self, f: Array) -> float:
        """With few digits, but enough for the band's width."""
        digits = 4 + max(0, round(math.log10(self.mapping.edges[-1] / self.mapping.width)))
        return float(f"{float(f):.{digits}g}")
