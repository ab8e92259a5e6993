"""From the checked tables of a design to its blocks and goals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from synth.components.block import Block, within
from synth.components.coupled import ENDS, Coupled
from synth.components.data import Data
from synth.components.dielectric import resonator, solved
from synth.components.ending import Ending
from synth.components.lumped import Series, Shunt
from synth.components.media import BuriedLine, IdealLine, IdealPair
from synth.components.sections import SIDES, PrintedOpenStub, PrintedShortStub, Section
from synth.components.taper import Taper
from synth.components.values import Address, Degrees, Variable
from synth.design.files.tables import (
    CoupledTable,
    DesignTable,
    EdgesTable,
    FileTable,
    LineTable,
    LumpedTable,
    OpenStubTable,
    ResonatorTable,
    ShortStubTable,
    Strips,
    Table,
    TaperTable,
)
from synth.design.goals import Edge, Goal, Limit
from synth.errors import InputError
from synth.lines import (
    SIW,
    ApertureLine,
    BroadsidePair,
    CoplanarWaveguide,
    CoupledMicrostrip,
    CoupledStripline,
    HalfModeSIW,
    Microstrip,
    Stripline,
    Substrate,
)
from synth.lines.inverse import length_for
from synth.lines.substrate import Version1Substrate

BOARD_TOLERANCES = ("etch", "er", "height")
_SKIRT = 0.2  # of a band's width: how far beyond an edge the response must stay stopped

# Each kind's class, and what its width gains when the copper is etched wide: a row of vias is drilled.
_LINES: dict[str, tuple[Any, float]] = {
    "microstrip": (Microstrip, 1),
    "aperture": (ApertureLine, 1),
    "buried": (BuriedLine, 1),
    "cpw": (CoplanarWaveguide, 1),
    "stripline": (Stripline, 1),
    "siw": (SIW, 0),
    "hmsiw": (HalfModeSIW, 0.5),
}
_PAIRS: dict[str, tuple[Any, float]] = {
    "stripline": (CoupledStripline, 1),
    "coupled": (CoupledMicrostrip, 1),
    "broadside": (BroadsidePair, 1),
}


@dataclass(frozen=True)
class Builder:
    """Makes the blocks of a design.

    `values` stand in for the variables of those names. `errors` holds, for any of the board's tolerances,
    the error of this one board as a multiple of the tolerance.
    """

    design: DesignTable
    data: Mapping[int, Data]  # by the id of its table, so that a file is read and splined once
    values: Mapping[str, float] = field(default_factory=dict)
    errors: Mapping[str, float] = field(default_factory=dict)

    def block(self, table: Any) -> Block:
        """The block that one `[[block]]` or one load describes."""
        block = self._forward(table)
        if table is self.design.block[-1] and isinstance(block, Data) and block._is_one_port:
            return Ending(block)
        return block.reversed() if table.reverse else block

    def _forward(self, table: Any) -> Block:
        if isinstance(table, FileTable):
            return self.data[id(table)]
        if isinstance(table, LumpedTable):
            parts = self._numbers({"r": table.r, "l": table.l, "c": table.c})
            return (Series if table.type == "series" else Shunt)(**parts, parallel=table.parallel)
        if isinstance(table, ResonatorTable):
            return self._resonator(table)
        line, length = self._line(table), self._length(table)
        if self.design.version == 1 and (keys := table.model_fields_set & {"side", "via"}):
            raise InputError(
                f"the key {min(keys)!r} describes a board; write version = 2 above the first table"
            )
        if isinstance(table, CoupledTable):
            return Coupled(line, length, output=table.output, **{end: self._load(table, end) for end in ENDS})
        if isinstance(table, TaperTable):
            return Taper(line, self._line(table, **table.end.given()), length, profile=table.profile)
        if isinstance(table, OpenStubTable):
            return PrintedOpenStub(line, length, fringing=table.fringing, side=SIDES[table.side])
        if isinstance(table, ShortStubTable):
            return PrintedShortStub(line, length, via=self._number(table.via), side=SIDES[table.side])
        return Section(line, length)

    def _resonator(self, table: ResonatorTable) -> Block:
        values = self._numbers({"z0": self.design.z0[0]} | table.given())
        if table.shape:
            sizes = {key: values[key] for key in ("radius", "inner_radius", "height", "er") if key in values}
            frequency, q = solved(table.shape, table.mode, table.tand, **sizes)
            values = {"frequency": frequency, "q": q} | values
        return resonator(values["frequency"], values["q"], values["coupling"], z0=values["z0"])

    def _length(self, table: Strips) -> float:
        """In metres. An angle is that of the board as drawn, whatever its errors."""
        length, frequency = table.length, table.frequency or self.design.frequency
        if not (isinstance(length, Degrees) or (isinstance(length, Variable) and length.unit == "deg")):
            return self._number(length)
        if frequency is None:
            raise InputError(
                'a length in degrees needs frequency = "2.4GHz", in its block or above the first table'
            )
        return length_for(replace(self, errors={})._line(table), self._number(length), frequency)

    def _load(self, table: CoupledTable, end: str) -> Any:
        load = getattr(table, end)
        with within(end):
            return self._forward(load) if isinstance(load, Table) else load

    def _line(self, table: Strips, **changes: Any) -> Any:
        values = self._numbers(table.line_values() | changes)
        if table.line_kind == "ideal":
            if isinstance(table, LineTable):
                return IdealLine(values.pop("z0"), **values)
            modes = [(values.pop(f"z_{mode}"), values.pop(f"eps_{mode}", 1.0)) for mode in ("even", "odd")]
            return IdealPair(*(IdealLine(*mode, **values) for mode in modes))
        kind, widening = (_LINES if isinstance(table, LineTable) else _PAIRS)[table.line_kind]
        etch = self._with_error("etch", 0.0)
        values["width"] += widening * etch
        if kind is BuriedLine:
            values.setdefault("aperture", 0.0)
        for opening in ("gap", "aperture"):
            if values.get(opening):
                values[opening] -= etch
        return _shared(kind(**values | {"substrate": self._substrate(table)}))

    def _substrate(self, table: Strips) -> Substrate:
        layers = [layer.given() for layer in (self.design.substrate, table.substrate) if layer]
        values = self._numbers({key: value for layer in layers for key, value in layer.items()})
        for key in ("height", "er"):
            if key not in values:
                raise InputError(
                    f"the kind {table.line_kind!r} needs a substrate with {key}; give it in [substrate]"
                )
        er = max(self._with_error("er", values["er"]), min(values["er"], 1))  # no error takes foam below air
        values |= {"er": er, "height": self._with_error("height", values["height"])}
        if self.design.version > 1:
            return Substrate(**{"causal": True} | values)
        return (Substrate if table.line_kind in ("cpw", "stripline") else Version1Substrate)(**values)

    def _with_error(self, name: str, value: float) -> float:
        if name not in self.errors:
            return value
        return getattr(self.design.tolerance, name).applied(value, self.errors[name])

    def _number(self, value: Any) -> Any:
        return self.values.get(value.name, value.value) if isinstance(value, Variable) else value

    def _numbers(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self._number(value) for key, value in values.items()}


def tables_of(design: DesignTable) -> Iterator[tuple[Address, Table]]:
    """Every block and every load, with its address."""
    for index, table in enumerate(design.block):
        yield ("block", index), table
        for end in ENDS if isinstance(table, CoupledTable) else ():
            if isinstance(getattr(table, end), Table):
                yield ("block", index, end), getattr(table, end)


def goals_of(table: Any, sweep: tuple[float, float], version: int) -> list[Goal]:
    """The goals in one `[[goal]]`. A band with one edge runs to the end of the sweep."""
    if not isinstance(table, EdgesTable):
        limits = {key: value for key, value in table.given().items() if key not in ("type", "band")}
        return [Limit(figure, table.band, decibels) for figure, decibels in limits.items()]
    low, high = table.lower or sweep[0], table.upper or sweep[1]
    if low * (1 + table.within) >= high * (1 - table.within):
        raise InputError("the sweep holds none of this pass band")
    reach = _SKIRT * (high - low)
    edges = (table.lower, high, max(low - reach, sweep[0])), (table.upper, low, min(high + reach, sweep[1]))
    return [
        Edge(edge, opposite, table.within, table.level, skirt if version > 1 else None)
        for edge, opposite, skirt in edges
        if edge
    ]


@lru_cache(maxsize=256)
def _shared(line: Any) -> Any:
    """The first line that was equal to this one, which may have solved its field already."""
    return line
