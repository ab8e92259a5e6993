"""What the user asks of a filter, whatever its form."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.filters.prototype import EQUIRIPPLE, RESPONSES
from synth.lines.checks import require_at_least, require_choice, require_positive
from synth.units import format_band, format_quantity

Band = tuple[float, float]

KINDS = ("lowpass", "highpass", "bandpass", "bandstop")
MOST_ORDER = 15
_USUAL_RIPPLE = 0.1  # dB
_MOST_REJECTION = 200  # dB; a design file counts losses up to 300
_UNIT_LOST = 1e-5  # a lower edge below this share of the upper was written as in 2400:2500MHz


class Rejection(NamedTuple):
    """At least `decibels` below the best transmission of the pass band, over a band or at one frequency."""

    decibels: float
    band: Band

    def __str__(self) -> str:
        low, high = self.band
        where = f"at {format_quantity(low, 'Hz', 7)}" if low == high else f"from {format_band(self.band)}"
        return f"{self.decibels:g} dB {where}"


@dataclass(frozen=True, kw_only=True)
class Request:
    """`band` has the edges of the pass band in Hz, or for a band-stop those of the two pass bands.

    A `ripple` of 0 stands for edges at half the power. Without an `order`, the rejections decide it.
    """

    kind: str
    band: Band
    order: int | None
    response: str
    ripple: float
    rejections: tuple[Rejection, ...]

    def __post_init__(self) -> None:
        require_choice("the kind of filter", self.kind, KINDS)
        require_choice("the response", self.response, RESPONSES)
        self._check_band()
        require_at_least(0, ripple=self.ripple)
        if self.ripple and not 1e-4 <= self.ripple <= 3:
            raise InputError(
                f"the ripple must be from 0.0001 to 3 dB, or 0 for Butterworth, not {self.ripple:g} dB"
            )
        if self.order is None and not self.rejections:
            raise InputError(
                "give the order, or a rejection for it to follow from, as in --reject 55dB@41MHz"
            )
        if self.order is not None and not (
            isinstance(self.order, Integral) and 1 <= self.order <= MOST_ORDER
        ):
            raise InputError(f"the order must be a whole number from 1 to {MOST_ORDER}, not {self.order}")
        if self.response == "elliptic" and not self.rejections:
            raise InputError("an elliptic filter needs its stop band; give it as in --reject 55dB@41MHz")
        for rejection in self.rejections:
            self._check_rejection(rejection)

    @property
    def edges(self) -> tuple[float, ...]:
        """The one or two frequencies at which a pass band gives way to a skirt."""
        return {"lowpass": self.band[1:], "highpass": self.band[:1]}.get(self.kind, self.band)

    @property
    def centre(self) -> float:
        """The geometric mean of the edges."""
        return math.prod(self.edges) ** (1 / len(self.edges))

    @property
    def is_equiripple(self) -> bool:
        return self.response in EQUIRIPPLE

    def described(self, order: int) -> str:
        """Such as `Chebyshev lowpass of order 5, 0.1 dB of ripple, edge at 2 GHz`."""
        ripple = f", {self.ripple:g} dB {'of ripple' if self.is_equiripple else 'down'}" * bool(self.ripple)
        where = (
            format_band(self.band)
            if len(self.edges) == 2
            else f"edge at {format_quantity(self.edges[0], 'Hz')}"
        )
        return f"{self.response.title()} {self.kind} of order {order}{ripple}, {where}"

    def _check_band(self) -> None:
        low, high = self.band
        require_at_least(0, frequency=low)
        if not (self.kind == "highpass" and high == math.inf):
            require_positive(frequency=high)
        if low >= high or not (low or self.kind == "lowpass"):
            raise InputError(
                "a pass band runs from a lower frequency to a higher; only a low-pass starts at 0 Hz"
            )
        if 0 < low < _UNIT_LOST * high and len(self.edges) == 2:
            starts = f"the band starts at {format_quantity(low, 'Hz')}"
            raise InputError(f"{starts}; write the unit of each edge, as in 2.4GHz:2.5GHz")

    def _check_rejection(self, rejection: Rejection) -> None:
        (start, stop), (low, high) = rejection.band, self.band
        if not 0 < start <= stop < math.inf:
            raise InputError("a rejection is at a frequency above 0 Hz, or from a lower one to a higher")
        floor = self.ripple or 10 * math.log10(2)
        if not floor < rejection.decibels <= _MOST_REJECTION:
            limits = f"above the {floor:.3g} dB of the band's edge, and {_MOST_REJECTION} dB at most"
            raise InputError(f"a rejection must be {limits}, not {rejection.decibels:g} dB")
        outer = format_band((self.edges[0], self.edges[-1]))
        is_stopped, where = {
            "lowpass": (start > high, f"above {format_quantity(self.edges[0], 'Hz')}"),
            "highpass": (stop < low, f"below {format_quantity(low, 'Hz')}"),
            "bandpass": (stop < low or start > high, f"outside {outer}"),
            "bandstop": (low < start and stop < high, f"inside {outer}"),
        }[self.kind]
        if not is_stopped:
            raise InputError(
                f"the rejection of {rejection} lies in the pass band; this filter stops only {where}"
            )


def requested(
    kind: str,
    band: Band,
    order: int | None,
    response: str | None,
    ripple: float,
    reject: Iterable[tuple[float, float | Band]],
) -> Request:
    """The request for a function's arguments. A ripple alone means Chebyshev, and none Butterworth."""
    response = response or ("chebyshev" if ripple else "butterworth")
    return Request(
        kind=kind,
        band=_pair(band, "the band is two frequencies in Hz"),
        order=order,
        response=response,
        ripple=ripple or _USUAL_RIPPLE * (response in EQUIRIPPLE),
        rejections=tuple(map(_rejection, reject)),
    )


def _rejection(given: tuple[float, float | Band]) -> Rejection:
    usage = "a rejection is (dB, Hz) or (dB, (Hz, Hz)), and reject is a list of them"
    if not (isinstance(given, Sequence) and len(given) == 2 and isinstance(given[0], Real)):
        raise InputError(f"{usage}, not {given!r}")
    where = given[1]
    return Rejection(float(given[0]), _pair((where, where) if isinstance(where, Real) else where, usage))


def _pair(given: object, usage: str) -> Band:
    pair = list(given) if isinstance(given, Sequence | np.ndarray) else []
    if len(pair) != 2 or not all(isinstance(each, Real) for each in pair):
        raise InputError(f"{usage}, not {given!r}")
    return float(pair[0]), float(pair[1])
