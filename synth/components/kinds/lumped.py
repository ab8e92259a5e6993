"""Blocks of resistors, inductors and capacitors: by their values, or from a vendor's file."""

from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from synth.components.block import Block
from synth.components.data import Data
from synth.components.kinds.base import BlockTable, FileName
from synth.components.lumped import Series, Shunt
from synth.components.setting import Setting
from synth.components.stock import nearest_stock
from synth.components.tables import BadKey
from synth.components.values import Farads, Henries, Hertz, Number, Ohms, StockSeries, Value, Variable
from synth.components.vendor import SeriesPart, ShuntPart, part_data
from synth.network.topology import GROUND
from synth.reading import read

UNITS = {"r": "Ω", "l": "H", "c": "F"}


class LumpedTable(BlockTable):
    r: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    c: Farads | None = None
    parallel: bool = False
    q: Number | None = None
    q_l: Number | None = None
    q_c: Number | None = None
    frequency: Hertz | None = None
    values: StockSeries | None = None
    file: FileName | None = None

    @property
    def parts(self) -> dict[str, Value]:
        """Whichever of r, l and c are given."""
        return {key: getattr(self, key) for key in UNITS if getattr(self, key) is not None}

    @property
    def stocked(self) -> dict[str, Value]:
        """The parts that take the series of `values`. Beside a free value, fixed ones are its parasitics."""
        free: dict[str, Value] = {
            key: value for key, value in self.parts.items() if isinstance(value, Variable) and value.bounds
        }
        return (free or self.parts) if self.values else {}

    def read(self, path: Path) -> Data:
        return part_data(read(path), grounded=self.TYPE == "shunt")

    def _arguments(self, setting: Setting) -> dict[str, Any]:
        values: dict[str, Any] = self.parts
        for key, value in self.stocked.items():
            if self.values and not isinstance(value, Variable):
                values[key] = nearest_stock(self.values, value)
        for key in [key for key in "lc" if key in values]:
            own = getattr(self, f"q_{key}")
            if (q := self.q if own is None else own) is not None:
                values |= {f"q_{key}": q, "frequency": self.frequency or setting.frequency}
        return setting.numbers(values) | {"parallel": self.parallel}

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        given = self.given()
        if self.file is not None:
            for key in (key for key in given if key not in (*BlockTable.model_fields, "file")):
                raise BadKey(f"the file is the whole part, so leave out {key!r}", key)
        for key, parts in (("q", "lc"), ("q_l", "l"), ("q_c", "c")):
            if key in given and not any(part in given for part in parts):
                raise BadKey(f"{key} is the Q of {' or '.join(parts)}, and this block has none", key)
        return self


class SeriesTable(LumpedTable):
    TYPE = "series"

    def build(self, setting: Setting) -> Block:
        if self.file is None:
            return Series(**self._arguments(setting))
        data = setting.data[self.data_key]
        return SeriesPart(data) if data._is_one_port else data


class ShuntTable(LumpedTable):
    TYPE = "shunt"
    NODES = 'the one that it hangs from; between two nodes, use type = "series"'

    @property
    def wired_nodes(self) -> tuple[str, ...]:
        nodes = self.nodes or ()
        return nodes[:1] if nodes[1:] == (GROUND,) else nodes

    def build(self, setting: Setting) -> Block:
        return (
            Shunt(**self._arguments(setting)) if self.file is None else ShuntPart(setting.data[self.data_key])
        )
