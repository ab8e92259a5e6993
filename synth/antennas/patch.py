"""The patch of `synth antenna`: a bowtie with better lines and ends, and its pattern, efficiency and Q."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from synth.antennas.bowtie import Bowtie
from synth.antennas.radiation import DEGREES, directions, over_ground
from synth.antennas.wire import require_metal
from synth.arrays import Array
from synth.errors import InputError
from synth.lines import Microstrip, Substrate
from synth.lines.checks import require_positive
from synth.lines.inverse import trials
from synth.lines.substrate import C0
from synth.units import format_quantity

_STEP = 1e-4


@dataclass(frozen=True)
class Patch(Bowtie):
    """The paper's model resonates up to 5% too high. Its lines lack dispersion, and its open end is that of a
    narrow strip. This one has Kirschning and Jansen's formulas for both.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        require_metal(self.substrate.conductivity)
        if not 0.01 <= self.width / self.length <= 100:
            raise InputError(f"the width is {self.width / self.length:.3g} times the length; check the units")
        if self.substrate.tand > 1:
            raise InputError("no patch resonates on a board whose tand is over 1")

    @classmethod
    def resonant(cls, f: float, substrate: Substrate, width: float | None, flare_deg: float) -> Self:
        """The patch for `f`. Unless given, its `width` is half a wave in the mean of the board and air."""
        width = C0 / (f * math.sqrt(2 * (substrate.er + 1))) if width is None else width
        require_positive(width=width)
        length = 0.45 * C0 / (f * math.sqrt(substrate.er))
        for _ in range(30):
            with trials():
                ratio = cls(length, width, substrate, flare_deg=flare_deg).resonance / f
            if abs(ratio - 1) < 1e-6:
                return cls(length, width, substrate, flare_deg=flare_deg)
            length *= ratio
        raise InputError("no patch resonates at this frequency on so thick a substrate")

    @property
    def q(self) -> float:
        """At resonance, where the admittance at an edge is that of a parallel circuit."""
        f = self.resonance * np.array([1 - _STEP, 1 + _STEP])
        below, above = 1 / replace(self, feed=0.0).impedance(f)
        return float((above - below).imag / (2 * _STEP * (above + below).real))

    def radiation(self, f: float) -> tuple[list[Array], float]:
        """The gains around the E plane and the H plane, and the efficiency."""
        if f < self.resonance / 100:
            at, resonance = (format_quantity(value, "Hz") for value in (f, self.resonance))
            raise InputError(f"{at} is far below the resonance, {resonance}; check the units")
        voltage, current, slots = self._driven(np.array(f))
        own, mutual = (y.real for y in self._slot_admittances(np.array(f)))
        launched = own * np.sum(abs(slots) ** 2) - 2 * mutual * (slots[0] * slots[1].conj()).real
        k = 2 * np.pi * f / C0
        efficiency = float(launched / (voltage * current.conj()).real) * _share_in_space(k, self.substrate)
        ups, weights = np.polynomial.legendre.leggauss(24)
        rings = [self._power(k, slots, at, np.degrees(np.arccos((1 + ups) / 2))) for at in range(0, 360, 10)]
        mean = np.mean(rings, axis=0) @ weights / 4  # over the whole sphere
        return [
            over_ground(efficiency * self._power(k, slots, at, DEGREES) / mean) for at in (0, 90)
        ], efficiency

    def _power(self, k: float, slots: Array, azimuth: float, degrees: Array) -> Array:
        """What the two slots send out, to a factor. The board stops the wave that would graze it."""
        (x, y, up), (long, wide), er = directions(azimuth, degrees).T, self._slot, self.substrate.er
        pair = slots[0] - slots[1] * np.exp(1j * k * (self.length + wide) * x)
        each = np.sinc(k * long * y / (2 * np.pi)) * np.sinc(k * wide * x / (2 * np.pi))
        index = np.sqrt(er - 1 + up**2)
        passed = up**2 / (up**2 + (index / er * np.tan(k * self.substrate.height * index)) ** 2)
        along = math.cos(math.radians(azimuth)) ** 2
        return abs(pair * each) ** 2 * (along * passed + (1 - along) * up**2)

    def _open_end(self, u: float, eps: float) -> float:
        er = self.substrate.er
        a = 0.434907 * (eps**0.81 + 0.26) / (eps**0.81 - 0.189) * (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
        b = 1 + u**0.371 / (2.358 * er + 1)
        c = 1 + 0.5274 * math.atan(0.084 * u ** (1.9413 / b)) / eps**0.9236
        d = 1 + 0.0377 * math.atan(0.067 * u**1.456) * (6 - 5 * math.exp(0.036 * (1 - er)))
        return a * c / d * (1 - 0.218 * math.exp(-7.5 * u))

    def _eps_eff(self, line: Microstrip, f: Array) -> Array:
        return line.eps_eff(f)


def _share_in_space(k: float, board: Substrate) -> float:
    """Of a small current's power on a thin board, by Jackson and Alexopoulos; the rest is a surface wave."""
    inverse = 1 / board.er
    guided = 3 * math.pi / 4 * k * board.height * (1 - inverse) ** 3 / (1 - inverse + 0.4 * inverse**2)
    return 1 / (1 + guided)
