"""The tables of a new design, as it is written down block by block."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any, NamedTuple

from synth.components.values import Address
from synth.design.design import Design
from synth.errors import warn
from synth.ladders.arms import Arm
from synth.ladders.parts import SMALLEST, UNITS, Parts
from synth.lines.substrate import COPPER, Substrate
from synth.units import format_quantity

Table = Mapping[str, Any]

_RANGE = 2  # times its value: how far a part may be tuned later
NOUNS = {"r": "resistor", "l": "inductor", "c": "capacitor"}


class Entry(NamedTuple):
    """One line of a bill of parts. A line's `value` is its length, and a vendor's part has a `file`."""

    name: str
    kind: str
    place: str
    block: int  # counted from 0
    value: float
    unit: str
    width: float | None = None
    file: str | None = None
    joint: str | None = None  # how it is joined to the first part of its block

    @property
    def size(self) -> str:
        wide = f" long, {format_quantity(self.width, 'm')} wide" if self.width else ""
        return format_quantity(self.value, self.unit) + wide + (f" ({self.file})" if self.file else "")

    def __str__(self) -> str:
        return f"{self.size}, {self.kind if self.width else self.joint or self.place}"


class Sheet:
    """Blocks from port 1 on, with a variable for each value. Values get `digits` significant digits."""

    def __init__(self, parts: Parts, digits: int) -> None:
        self._parts, self._digits = parts, digits
        self.variables: dict[str, Table] = {}
        self.blocks: list[Table] = []
        self.entries: list[Entry] = []
        self.comments: dict[Address, str] = {}

    def name(self, letters: str) -> str:
        """For a part of the next block. It has the block's number, as in a netlist."""
        return f"{letters}{len(self.blocks) + 1}"

    def variable(self, name: str, value: float, unit: str, *, is_free: bool = True) -> str:
        """A named value, and the word by which a block refers to it. A part's has a tolerance."""
        bounds = {"min": written(value / _RANGE, unit, 2), "max": written(value * _RANGE, unit, 2)}
        self.variables[name] = {
            "value": written(value, unit, self._digits),
            **(bounds if is_free else {}),
            "tolerance": self._tolerance if unit in UNITS.values() else None,
        }
        return f"${name}"

    def add(self, block: Table, entry: Entry) -> None:
        """A block that is one part."""
        self.comments["block", len(self.blocks)] = entry.name
        self.blocks.append(block)
        self.entries.append(entry)

    def add_arm(self, arm: Arm, values: Sequence[float], *, is_free: bool = True) -> None:
        parts, place = self._parts, "series" if arm.in_series else "shunt"
        block: dict[str, Any] = {"type": place}
        joint = None
        for kind, value in zip(arm.kinds, values, strict=True):
            name, rounded = self.name(kind.upper()), float(f"{value:.{self._digits}g}")
            block[kind] = self.variable(name, value, UNITS[kind], is_free=is_free)
            block |= {"l": {"q_l": parts.q}, "c": {"q_c": parts.capacitor_q}}.get(kind, {})
            self.entries.append(
                Entry(name, NOUNS[kind], place, len(self.blocks), rounded, UNITS[kind], joint=joint)
            )
            joint = f"across {name}" if arm.in_series else f"in series with {name}"
        block["parallel"] = (arm.in_series and len(values) > 1) or None
        self.blocks.append(block | {"values": parts.values and parts.values.upper()})

    @property
    def _tolerance(self) -> str | None:
        return f"{100 * self._parts.tolerance:.6g}%" if self._parts.tolerance else None

    def design(self, path: str, heading: str, top: Table, goals: Sequence[Table]) -> Design:
        frequency = written(self._parts.frequency or 0, "Hz") if self._parts.is_lossy else None
        tables = {
            **top,
            "frequency": frequency,
            "variables": self.variables,
            "block": self.blocks,
            "goal": goals,
        }
        return Design(tables, path, comments={(): fill(heading, 100), **self.comments})


def written(value: float, unit: str, digits: int = 10) -> str:
    """A quantity as a design file has it, such as `4.7pF`."""
    return format_quantity(value, unit, digits).replace(" ", "").replace("µ", "u").replace("Ω", "ohm")


def mm(metres: float) -> str:
    """A length as a design file has it."""
    return f"{metres * 1e3:.5g}mm"


def substrate_table(board: Substrate, frequency: float) -> Table:
    """`board` for a design that works at about `frequency`."""
    table: dict[str, Any] = {"height": mm(board.height), "er": board.er}
    if board.tand:
        # A permittivity that is given for every frequency is the one to use in the band.
        stated = board.er_frequency if board.causal else frequency
        table |= {"tand": board.tand, "er_frequency": written(stated, "Hz")}
    if board.conductivity != COPPER:
        table["conductivity"] = board.conductivity
    return table | {key: mm(getattr(board, key)) for key in ("thickness", "roughness") if getattr(board, key)}


def tiny_parts(entries: Sequence[Entry]) -> list[Entry]:
    """Those that are too small to buy."""
    least = {UNITS[kind]: value for kind, value in SMALLEST.items()}
    return [entry for entry in entries if entry.value < least.get(entry.unit, 0) and not entry.file]


def warn_of_tiny(entries: Sequence[Entry], remedy: str) -> None:
    if tiny := [f"{entry.name} ({entry.size})" for entry in tiny_parts(entries)]:
        warn(f"no part is sold as small as {', '.join(tiny[:4])}{' and more' * (len(tiny) > 4)}; {remedy}")
