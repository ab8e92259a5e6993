"""A printed filter of one order on one board, and the slightly harder task that it is designed to."""

import math
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.filters.goals import SKIRT
from synth.filters.prototype import Prototype
from synth.lines import Substrate
from synth.lines.checks import require_positive
from synth.units import format_quantity

# A Chebyshev filter that only just met its goals would miss them on any real board. So it is designed for
# half the ripple, which is 3 dB more return loss, and with each edge further out by this share of itself.
GUARD = 0.005


@dataclass(frozen=True, kw_only=True)
class Specification:
    """A pass band in Hz, a response, and a board, whose narrowest strip or gap is `smallest`."""

    is_lowpass: bool
    band: tuple[float, float]
    prototype: Prototype
    substrate: Substrate
    z0: float
    smallest: float

    def __post_init__(self) -> None:
        check_board(self.band[1], self.z0, self.smallest)

    @property
    def centre(self) -> float:
        """The frequency at which Ω is 0."""
        return 0.0 if self.is_lowpass else sum(self.band) / 2

    @property
    def half_width(self) -> float:
        """From there to where Ω is 1."""
        return self.band[1] - self.centre

    @property
    def width(self) -> float:
        """A band-pass's width as a share of its centre."""
        return 2 * self.half_width / self.centre

    @property
    def guard(self) -> float:
        """The share by which each edge is moved out. A narrow band grows by a fifth at most."""
        return min(GUARD, self.half_width / self.band[1] / 5) if self.prototype.ripple else 0.0

    @property
    def stop_bands(self) -> list[tuple[float, float]]:
        """The skirts, in round numbers of Hz. They end well short of the next pass band, which lines have."""
        aim = self.with_room()
        skirt = aim.prototype.reaches(SKIRT)
        if self.is_lowpass:
            bands, digits = np.array([[1, 1.25]]) * min(skirt, 2), 3
        else:
            to_dc = 2 / aim.width
            near = min(skirt, (1 + to_dc) / 2)
            far = min(1.5 * near, (near + to_dc) / 2)
            bands, digits = np.array([[-far, -near], [near, far]]), 2 - math.floor(math.log10(aim.width / 2))
        return [
            (float(f"{low:.{digits}g}"), float(f"{high:.{digits}g}")) for low, high in aim.frequency(bands)
        ]

    def omega(self, f: Array) -> Array:
        """The prototype's Ω that `f` stands for."""
        return (f - self.centre) / self.half_width

    def frequency(self, omega: Array) -> Array:
        """The frequency that stands for the prototype's Ω. Lines respond alike on each side of the centre."""
        return self.centre + omega * self.half_width

    def with_room(self) -> "Specification":
        """The same filter, with room for error."""
        band = self.band[0] * (1 - self.guard), self.band[1] * (1 + self.guard)
        return replace(self, band=band, prototype=with_half_the_ripple(self.prototype))


def with_half_the_ripple(prototype: Prototype) -> Prototype:
    ripple = max(10 * math.log10(1 + prototype.edge**2 / 2), 1e-4) if prototype.ripple else 0.0
    return replace(prototype, ripple=ripple)


def check_board(edge: float, z0: float, smallest: float) -> None:
    require_positive(z0=z0, smallest=smallest)
    if edge < 1e6:
        ends = f"the band ends at {format_quantity(edge, 'Hz')}"
        raise InputError(f"{ends}; write the unit, as in 2.4GHz, or use the form lumped")


def refusal(cause: str, remedy: str) -> InputError:
    """The error for a dimension that the board cannot have."""
    return InputError(f"this board cannot make the filter: {cause}; {remedy}")
