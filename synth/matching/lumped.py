"""Inductors, capacitors and traps as pieces of a matching network: of any value, or of stock values."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.ladders.arms import Arm, behind, impedance
from synth.ladders.parts import SMALLEST, Parts
from synth.ladders.sheet import Sheet
from synth.matching.topologies import Piece, Step, index

_BEYOND = 20  # a part's reactance may be this many times below the least impedance in play, or above the most


@dataclass(frozen=True, eq=False)
class Lumped(Piece):
    """`choices` has the stock values of each kind of part, or else its least and its greatest value."""

    arm: Arm
    supply: Parts
    choices: Mapping[str, Array]

    @property
    def place(self) -> str:
        return "series" if self.arm.in_series else "shunt"

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(len(self.choices[kind]) if self.supply.values else 0 for kind in self.arm.kinds)

    @property
    def parts(self) -> int:
        return len(self.arm.kinds)

    def at(self, f: Array) -> Step:
        units = self.supply.unit_impedances(f)

        def step(genes: Array, voltage: Array, current: Array) -> tuple[Array, Array]:
            own = zip(self.arm.kinds, self._values(genes), strict=True)
            return behind(
                self.arm, [impedance(kind, values, units) for kind, values in own], voltage, current
            )

        return step

    def add_to(self, sheet: Sheet, genes: Array) -> None:
        sheet.add_arm(self.arm, [float(value) for value in self._values(genes)])

    def _values(self, genes: Array) -> list[Array]:
        own = [(self.choices[kind], genes[..., k]) for k, kind in enumerate(self.arm.kinds)]
        if self.supply.values:
            return [stock[index(gene, len(stock))] for stock, gene in own]
        return [least * (most / least) ** gene for (least, most), gene in own]


def lumped_pieces(parts: Parts, f: Array, ohms: Array) -> list[Piece]:
    """For the frequencies `f`, between ends whose impedances have the sizes `ohms`."""
    low, high = ohms.min() / _BEYOND, ohms.max() * _BEYOND
    slow, fast = 2 * np.pi * f.min(), 2 * np.pi * f.max()
    choices = {"l": np.array([low / fast, high / slow]), "c": 1 / np.array([high * fast, low * slow])}
    if parts.values:
        choices = {
            kind: parts.stock(max(least, SMALLEST[kind]), max(most, 10 * SMALLEST[kind]))
            for kind, (least, most) in choices.items()
        }
    return [
        Lumped(Arm(in_series, kinds), parts, choices)
        for in_series in (True, False)
        for kinds in ("l", "c", "lc")
    ]
