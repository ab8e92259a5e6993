"""The straight wire antennas. A dipole is a monopole and its image in the ground."""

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

_PIECES = 48  # to an arm, unless that makes them shorter than the thin-wire field allows:
_SHORTEST = 1.5  # in diameters
_STUBBIEST = 10  # an arm's least length, in diameters
_QUARTER_WAVE = (0.21, 0.26)  # in wavelengths: the first resonance of an arm is in here


@dataclass(frozen=True)
class Rod:
    """A dipole of `length` from tip to tip, or a monopole that high. `wire` is its diameter."""

    length: float
    wire: float
    _: KW_ONLY
    is_dipole: bool
    conductivity: float = COPPER

    def __post_init__(self) -> None:
        require_positive(length=self.length, wire=self.wire)
        require_metal(self.conductivity)
        if not _STUBBIEST <= self._arm / self.wire <= 1e7:
            raise InputError(
                f"the length is {self.length / self.wire:.3g} times the wire's diameter; it must be from "
                f"{_STUBBIEST * self._arms} times to ten million"
            )

    @classmethod
    def resonant(cls, f: float, wire: float, **options: Any) -> Self:
        """The shortest that has no reactance at `f`."""
        scale = (1 + options["is_dipole"]) * C0 / f
        return cls(
            scale * _zero(lambda x: cls(scale * x, wire, **options).impedance(f).imag), wire, **options
        )

    @cached_property
    def resonance(self) -> float:
        """The lowest frequency at which it has no reactance."""
        return C0 / self._arm * _zero(lambda x: self.impedance(x * C0 / self._arm).imag)

    def impedance(self, f: float) -> complex:
        """At the feed, in Ω."""
        return self._arms / admittance(self._currents(f))

    def radiation(self, f: float) -> tuple[Array, float]:
        """The gain around a plane through the upright wire, and the efficiency."""
        currents = self._currents(f)
        gains = np.sum(abs(self._wire.far_field(f, currents, directions(0))) ** 2, axis=1)
        return gains / 2 if self.is_dipole else over_ground(gains), self._wire.efficiency(f, currents)

    @property
    def _arms(self) -> int:
        return 1 + self.is_dipole

    @property
    def _arm(self) -> float:
        return self.length / self._arms

    @cached_property
    def _wire(self) -> Wire:
        count = min(_PIECES, int(self._arm / self.wire / _SHORTEST))
        return Wire(np.linspace((0, 0, 0), (0, 0, self._arm), count + 1), self.wire / 2, self.conductivity)

    def _currents(self, f: float) -> Array:
        require_solvable("the length", self.length, f, 2 * self._arms)
        require_solvable("the wire's diameter", self.wire, f, 0.03, least=0)
        return self._wire.currents(f)


def _zero(reactance: Any) -> float:
    from scipy.optimize import brentq

    if not reactance(_QUARTER_WAVE[0]) < 0 < reactance(_QUARTER_WAVE[1]):
        raise InputError("this wire has too much loss to resonate; check its diameter and conductivity")
    return float(brentq(reactance, *_QUARTER_WAVE, xtol=1e-8))
