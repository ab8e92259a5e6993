"""The axial-mode helix over an endless ground plane."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from synth.antennas.radiation import directions, over_ground
from synth.antennas.wire import Wire, admittance, require_metal, require_solvable
from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive
from synth.lines.substrate import C0, COPPER

_SIDES = 12  # of the polygon that stands for a turn
_ANGLE = 12.5  # degrees of pitch in a new design, the middle of the usual range
_LONGEST = 1.6  # the greatest circumference in wavelengths; the axial mode has ended by then
_STEP = 0.04  # of the centre frequency, in the search for the band's ends


@dataclass(frozen=True)
class Helix:
    """A right-hand helix. `diameter` is between the wire's centres, and `pitch` from a turn to the next.

    It stands on a straight stem, which is its feed.
    """

    diameter: float
    pitch: float
    turns: float
    wire: float
    _: KW_ONLY
    conductivity: float = COPPER

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, pitch=self.pitch, turns=self.turns, wire=self.wire)
        require_metal(self.conductivity)
        if not 2 <= self.turns <= 30:
            raise InputError(f"a helix must have from 2 to 30 turns, not {self.turns:g}")
        if not 1e-5 <= self.wire / self.diameter <= 0.06:
            raise InputError(
                f"the wire is {self.wire / self.diameter:.3g} of the helix's diameter; "
                "it must be from 1e-05 to 0.06"
            )
        if not (2 * self.wire <= self.pitch and self.angle <= 30):
            raise InputError("the pitch must be twice the wire's diameter or more, and rise by 30° or less")

    @classmethod
    def centred(cls, f: float, turns: float, wire: float, **options: Any) -> Self:
        """The usual design: a wavelength round at `f`."""
        return cls(C0 / f / math.pi, C0 / f * math.tan(math.radians(_ANGLE)), turns, wire, **options)

    @property
    def centre(self) -> float:
        """The frequency at which it is a wavelength round."""
        return C0 / (math.pi * self.diameter)

    @property
    def angle(self) -> float:
        """The rise of the wire, in degrees."""
        return math.degrees(math.atan(self.pitch / (math.pi * self.diameter)))

    @property
    def stem(self) -> float:
        """From the ground to the start of the first turn."""
        return self.diameter / 10

    @property
    def length(self) -> float:
        """From the ground to the tip."""
        return self.stem + self.turns * self.pitch

    @cached_property
    def band(self) -> tuple[float, float]:
        """Where the right-hand gain along the axis has fallen to half of that at the centre, or NaN."""
        half, ends = self._on_axis(self.centre) / 2, []
        for step in (-_STEP, _STEP):
            end, before = math.nan, 2 * half
            for ratio in np.arange(1 + step, 0.4 if step < 0 else _LONGEST - _STEP / 2, step):
                if (gain := self._on_axis(ratio * self.centre)) < half:
                    end = self.centre * (ratio - step * (half - gain) / (before - gain))
                    break
                before = gain
            ends.append(float(end))
        return ends[0], ends[1]

    def impedance(self, f: float) -> complex:
        """At the feed, in Ω."""
        return 1 / admittance(self._currents(f))

    def radiation(self, f: float) -> tuple[list[Array], float, float]:
        """The gains in the stem's plane and across it, the axial ratio, and the efficiency."""
        currents = self._currents(f)
        fields = (self._wire.far_field(f, currents, directions(azimuth)) for azimuth in (0, 90))
        right, left = self._hands(f, currents)
        cuts = [over_ground(np.sum(abs(field) ** 2, axis=1)) for field in fields]
        return cuts, (right + left) / abs(right - left), self._wire.efficiency(f, currents)

    def points(self, sides: int, radius: float) -> Array:
        """Along the wire, from the ground up."""
        turn = np.linspace(0, self.turns, round(sides * self.turns) + 1)
        across = radius * np.exp(2j * np.pi * turn)
        return np.array(
            [(radius, 0, 0), *zip(across.real, across.imag, self.stem + self.pitch * turn, strict=True)]
        )

    @cached_property
    def _wire(self) -> Wire:
        corner = 2 * math.pi / _SIDES
        radius = self.diameter / 2 * math.sqrt(corner / math.sin(corner))  # for the circle's area
        return Wire(self.points(_SIDES, radius), self.wire / 2, self.conductivity)

    def _currents(self, f: float) -> Array:
        require_solvable("the circumference", math.pi * self.diameter, f, _LONGEST)
        return self._wire.currents(f)

    def _hands(self, f: float, currents: Array) -> tuple[float, float]:
        """The roots of the right-hand and the left-hand gain along the axis."""
        x, y, _ = self._wire.far_field(f, currents, np.array([[0, 0, 1.0]]))[0] / math.sqrt(2)
        return abs(x + 1j * y), abs(x - 1j * y)

    def _on_axis(self, f: float) -> float:
        return self._hands(f, self._currents(f))[0] ** 2
