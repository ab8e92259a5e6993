"""The block of two coupled strips."""

from typing import TYPE_CHECKING, Any

from synth.components.block import Block, within
from synth.components.coupled import ENDS, Coupled, End
from synth.components.kinds.base import BlockTable
from synth.components.kinds.file import ModelTable, TouchstoneTable
from synth.components.kinds.line import OpenStubTable, ShortStubTable
from synth.components.kinds.lumped import ShuntTable
from synth.components.kinds.strips import Strips, strips_with_keys
from synth.components.line_kinds import PAIR_KINDS
from synth.components.setting import Setting
from synth.components.tables import one_of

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

    output: End = "isolated"
    through: _Load | None = None
    coupled: _Load | None = None
    isolated: _Load | None = None

    def build(self, setting: Setting) -> Block:
        pair, length = self.line(setting), self.metres(setting)
        return Coupled(pair, length, output=self.output, **{end: self._load(end, setting) for end in ENDS})

    def _load(self, end: str, setting: Setting) -> Any:
        load = getattr(self, end)
        with within(end):
            return load.build(setting) if isinstance(load, BlockTable) else load
