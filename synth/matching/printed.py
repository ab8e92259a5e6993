"""Microstrip lines and stubs as pieces of a matching network."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.components.block import quietly
from synth.errors import InputError
from synth.ladders.sheet import Entry, Sheet, mm
from synth.lines import Microstrip, Substrate
from synth.lines.inverse import length_for
from synth.lines.line import wave
from synth.matching.topologies import Piece, Step, index
from synth.units import format_quantity

_LEVELS = 2 ** (np.arange(-8, 9) / 6)  # the lines' impedances, over the port's
_NARROWEST = 0.2e-3  # m: what any maker of boards can etch
_WIDEST = 30  # degrees at the highest frequency: a wider strip is no longer a line
_LETTERS = {"line": "TL", "open_stub": "OS", "short_stub": "SS"}


@dataclass(frozen=True, eq=False)
class Printed(Piece):
    """A block of this `type`, of one of `lines`, whose length is from the board's height to `longest`."""

    type: str
    lines: Sequence[Microstrip]
    longest: float

    @property
    def place(self) -> str:
        return "line" if self.type == "line" else "shunt"

    @property
    def counts(self) -> tuple[int, ...]:
        return 0, len(self.lines)

    def at(self, f: Array) -> Step:
        with quietly():
            impedances, gammas = np.swapaxes([wave(line, f) for line in self.lines], 0, 1)

        def step(genes: Array, voltage: Array, current: Array) -> tuple[Array, Array]:
            at = index(genes[..., 1], len(self.lines))
            z, growth = impedances[at], np.exp(gammas[at] * self._length(genes)[..., None])
            cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
            if self.type == "line":
                return cosh * voltage + z * sinh * current, sinh / z * voltage + cosh * current
            return voltage, current + voltage / z * (sinh / cosh if self.type == "open_stub" else cosh / sinh)

        return step

    def add_to(self, sheet: Sheet, genes: Array) -> None:
        name, length = sheet.name(_LETTERS[self.type]), float(self._length(genes))
        width = self.lines[int(index(genes[1], len(self.lines)))].width
        kind, place = self.type.replace("_", " "), "series" if self.type == "line" else "shunt"
        block = {"type": self.type, "width": mm(width), "length": sheet.variable(name, length, "m")}
        sheet.add(block, Entry(name, kind, place, len(sheet.blocks), length, "m", width))

    def _length(self, genes: Array) -> Array:
        shortest = self.lines[0].substrate.height
        return shortest + genes[..., 0] * (self.longest - shortest)


def printed_pieces(substrate: Substrate, f: Array, z0: float) -> list[Piece]:
    """A line and both stubs, up to half a wave long at the lowest of `f`."""
    lines = []
    with quietly():
        for level in _LEVELS:
            with suppress(InputError):  # the board has no line of this impedance
                line = Microstrip(round(Microstrip.for_z0(level * z0, substrate).width, 6), substrate)
                if _NARROWEST <= line.width <= length_for(line, _WIDEST, f.max()):
                    lines.append(line)
        if not lines or (longest := length_for(lines[-1], 180, f.min())) < 4 * substrate.height:
            at = format_quantity(f.max(), "Hz")
            raise InputError(
                f"this board has no microstrip near {z0:g} Ω for {at}; use another height, or none"
            )
    return [Printed(kind, lines, longest) for kind in _LETTERS]
