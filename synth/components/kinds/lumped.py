"""Blocks of resistors, inductors and capacitors."""

from typing import Any

from synth.components.block import Block
from synth.components.kinds.base import BlockTable
from synth.components.lumped import Series, Shunt
from synth.components.setting import Setting
from synth.components.values import Farads, Henries, Ohms


class LumpedTable(BlockTable):
    r: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    c: Farads | None = None
    parallel: bool = False

    def _parts(self, setting: Setting) -> dict[str, Any]:
        return setting.numbers({"r": self.r, "l": self.l, "c": self.c, "parallel": self.parallel})


class SeriesTable(LumpedTable):
    TYPE = "series"

    def build(self, setting: Setting) -> Block:
        return Series(**self._parts(setting))


class ShuntTable(LumpedTable):
    TYPE = "shunt"

    def build(self, setting: Setting) -> Block:
        return Shunt(**self._parts(setting))
