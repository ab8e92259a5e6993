"""The block of two coupled strips."""

from typing import TYPE_CHECKING, Any

from synth.components.block import Block, Component, within
from synth.components.coupled import ENDS, Coupled, End, FourEnds
from synth.components.kinds.base import BlockTable
from synth.components.kinds.file import ModelTable, TouchstoneTable
from synth.components.kinds.line import OpenStubTable, ShortStubTable
from synth.components.kinds.lumped import ShuntTable
from synth.components.kinds.strips import Strips, strips_with_keys
from synth.components.line_kinds import PAIR_KINDS
from synth.components.setting import Setting
from synth.components.tables import one_of
from synth.errors import InputError

if TYPE_CHECKING:
    _Pair = Strips
    _Load = BlockTable | str
else:
    _Pair = strips_with_keys(PAIR_KINDS)
    _Load = one_of(
        OpenStubTable, ShortStubTable, ShuntTable, TouchstoneTable, ModelTable, words=("open", "short")
    )


class CoupledTable(_Pair):
    TYPE = "coupled"
    NODES = "the input and the output; or 4: the input, through, coupled and isolated ends"

    output: End = "isolated"
    through: _Load | None = None
    coupled: _Load | None = None
    isolated: _Load | None = None

    def build(self, setting: Setting) -> Block:
        pair, length = self.line(setting), self.metres(setting)
        return Coupled(pair, length, output=self.output, **{end: self._load(end, setting) for end in ENDS})

    def at_nodes(self, setting: Setting) -> Component:
        if len(self.wired_nodes) != 4:
            return self.build(setting)
        for key in (key for key in ("output", *ENDS) if key in self.model_fields_set):
            raise InputError(f"all four ends have nodes, so leave out {key!r}")
        return FourEnds(Coupled(self.line(setting), self.metres(setting)))

    def _load(self, end: str, setting: Setting) -> Any:
        load = getattr(self, end)
        with within(end):
            return load.build(setting) if isinstance(load, BlockTable) else load
