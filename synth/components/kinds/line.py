"""Blocks of one line: in the signal's path, as a stub, or as a taper."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from synth.components.block import Block
from synth.components.kinds.strips import Strips, strips_with_keys
from synth.components.line_kinds import LINE_KINDS
from synth.components.sections import SIDES, PrintedOpenStub, PrintedShortStub, Section
from synth.components.setting import Setting
from synth.components.tables import Table
from synth.components.taper import Profile, Taper
from synth.components.values import Metres, Number, Ohms
from synth.errors import InputError

if TYPE_CHECKING:
    _Line = Strips
else:
    _Line = strips_with_keys(LINE_KINDS)


class LineTable(_Line):
    TYPE = "line"

    def build(self, setting: Setting) -> Block:
        return Section(self.line(setting), self.metres(setting))


class _StubTable(_Line):
    NODES = 'the one that it hangs from; for both ends, use type = "line"'

    side: Literal["left", "right"] | None = None

    def _side(self, setting: Setting) -> int:
        keys = self.model_fields_set & {"side", "via"}
        if keys and self.nodes:
            raise InputError(f"the key {min(keys)!r} describes a board, and nodes are ideal junctions")
        if keys and setting.version == 1:
            raise InputError(
                f"the key {min(keys)!r} describes a board; write version = 2 above the first table"
            )
        return SIDES[self.side]


class OpenStubTable(_StubTable):
    TYPE = "open_stub"

    fringing: bool = False

    def build(self, setting: Setting) -> Block:
        line, length = self.line(setting), self.metres(setting)
        return PrintedOpenStub(line, length, fringing=self.fringing, side=self._side(setting))


class ShortStubTable(_StubTable):
    TYPE = "short_stub"

    via: Metres | None = None

    def build(self, setting: Setting) -> Block:
        line, length = self.line(setting), self.metres(setting)
        return PrintedShortStub(line, length, via=setting.number(self.via), side=self._side(setting))


class LineSizes(Table):
    """The values of a line that may differ at the end of a taper."""

    z0: Ohms | None = None
    eps_eff: Number | None = None
    width: Metres | None = None
    aperture: Metres | None = None
    gap: Metres | None = None


class TaperTable(_Line):
    TYPE = "taper"

    end: LineSizes
    profile: Profile = "linear"

    def build(self, setting: Setting) -> Block:
        start, length = self.line(setting), self.metres(setting)
        return Taper(start, self.line(setting, **self.end.given()), length, profile=self.profile)

    @model_validator(mode="after")
    def _end_suits_the_kind(self) -> Self:
        self._refuse_foreign(list(self.end.given()))
        return self
