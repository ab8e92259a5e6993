"""The helical whip: a slender helix that radiates to the side as a monopole does, and is shorter."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from synth.antennas.radiation import directions, over_ground
from synth.antennas.wire import Wire, admittance, first_resonance, require_metal, require_solvable
from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive
from synth.lines.substrate import C0, COPPER

_SIDES, _FEWEST_PIECES = 12, 48  # to a turn, and in all
_TURNS = 1.0, 40.0
_THICKEST = 0.12  # wire, in diameters: a piece must be longer than it is thick


@dataclass(frozen=True)
class Whip:
    """`length` is from an endless ground plane to the tip, with a straight stem that is the feed."""

    length: float
    diameter: float
    pitch: float
    wire: float
    _: KW_ONLY
    conductivity: float = COPPER

    def __post_init__(self) -> None:
        require_positive(length=self.length, diameter=self.diameter, pitch=self.pitch, wire=self.wire)
        require_metal(self.conductivity)
        _check_shape(self.length, self.diameter, self.wire)
        if not _TURNS[0] - 1e-9 <= self.turns <= _TURNS[1] + 1e-9:
            raise InputError(
                f"a whip must have from {_TURNS[0]:g} to {_TURNS[1]:g} turns, not {self.turns:.3g}"
            )
        if self.pitch < 3 * self.wire * (1 - 1e-9):
            raise InputError("the pitch must be three times the wire's diameter or more")

    @classmethod
    def resonant(cls, f: float, length: float, diameter: float, wire: float, **options: Any) -> Self:
        """The one with the fewest turns that has no reactance at `f`."""
        require_positive(length=length, diameter=diameter, wire=wire)
        _check_shape(length, diameter, wire)
        coiled = length - diameter / 2

        def wound(turns: float) -> Any:
            return cls(length, diameter, coiled / turns, wire, **options)

        if wound(_TURNS[0]).impedance(f).imag >= 0 or length > C0 / f / 4:
            raise InputError(
                "a whip of this size resonates lower with only one turn; make it shorter or narrower"
            )
        tried = np.geomspace(_TURNS[0], min(_TURNS[1], coiled / (3 * wire)), 16)
        if math.isnan(turns := first_resonance(lambda n: wound(n).impedance(f).imag, tried)):
            raise InputError(f"a whip of this size needs over {tried[-1]:.0f} turns; make it taller or wider")
        return wound(turns)

    @property
    def stem(self) -> float:
        return self.diameter / 2

    @property
    def turns(self) -> float:
        return (self.length - self.stem) / self.pitch

    @cached_property
    def resonance(self) -> float:
        """The lowest frequency at which it has no reactance."""
        unwound = self.stem + self.turns * math.hypot(self.pitch, math.pi * self.diameter)
        tried = np.geomspace(0.2 * C0 / unwound, 0.26 * C0 / self.length, 16)
        if math.isnan(found := first_resonance(lambda f: self.impedance(f).imag, tried)):
            raise InputError("this wire has too much loss to resonate; check its diameter and conductivity")
        return found

    def impedance(self, f: float) -> complex:
        """At the feed, in Ω."""
        return 1 / admittance(self._currents(f))

    def radiation(self, f: float) -> tuple[Array, float]:
        """The gain around the plane through the stem, and the efficiency."""
        currents = self._currents(f)
        gains = np.sum(abs(self._wire.far_field(f, currents, directions(0))) ** 2, axis=1)
        return over_ground(gains), self._wire.efficiency(f, currents)

    def points(self, sides: int, radius: float) -> Array:
        """Along the wire, from the ground up."""
        turn = np.linspace(0, self.turns, self._pieces(sides) + 1)
        across = radius * np.exp(2j * np.pi * turn)
        coil = np.column_stack([across.real, across.imag, self.stem + self.pitch * turn])
        return np.vstack([(radius, 0, 0), coil])

    def _pieces(self, sides: int) -> int:
        return max(_FEWEST_PIECES, round(sides * self.turns))

    @cached_property
    def _wire(self) -> Wire:
        corner = 2 * math.pi * self.turns / self._pieces(_SIDES)
        radius = self.diameter / 2 * math.sqrt(corner / math.sin(corner))  # for the circle's area
        return Wire(self.points(_SIDES, radius), self.wire / 2, self.conductivity)

    def _currents(self, f: float) -> Array:
        require_solvable("the height", self.length, f, 1)
        return self._wire.currents(f)


def _check_shape(length: float, diameter: float, wire: float) -> None:
    if not 1e-5 <= wire / diameter <= _THICKEST:
        raise InputError(f"the wire must be from 1e-05 to {_THICKEST:g} of the whip's diameter")
    if not 4 <= length / diameter <= 100:
        raise InputError("a whip must be from 4 to 100 diameters high")
