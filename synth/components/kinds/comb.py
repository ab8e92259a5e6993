"""The blocks of hairpins and of interdigital strips."""

from synth.components.block import Block, Component
from synth.components.comb import Comb
from synth.components.kinds.base import BlockTable
from synth.components.kinds.strips import substrate_values
from synth.components.setting import Setting
from synth.components.tables import SubstrateTable
from synth.components.values import Metres
from synth.errors import InputError
from synth.lines import Microstrip, Substrate


class _CombTable(BlockTable):
    width: Metres
    lengths: list[Metres]
    gaps: list[Metres]
    tap: Metres
    substrate: SubstrateTable | None = None

    def at_nodes(self, setting: Setting) -> Component:
        raise InputError(f"the type {self.TYPE!r} is copper on a board, so it needs a chain without nodes")

    def _comb(self, setting: Setting, *, spacing: float | None = None, via: float | None = None) -> Comb:
        if setting.version == 1:
            raise InputError(
                f"the type {self.TYPE!r} describes a board; write version = 2 above the first table"
            )
        etch = setting.with_error("etch", 0.0)
        board = Substrate(
            **{"causal": True} | substrate_values(self.substrate, setting, f"the type {self.TYPE!r}")
        )
        return Comb(
            Microstrip(setting.number(self.width) + etch, board),
            tuple(map(setting.number, self.lengths)),
            tuple(setting.number(gap) - etch for gap in self.gaps),
            setting.number(self.tap),
            spacing=None if spacing is None else spacing - etch,
            via=via,
        )


class HairpinTable(_CombTable):
    TYPE = "hairpin"

    spacing: Metres

    def build(self, setting: Setting) -> Block:
        return self._comb(setting, spacing=setting.number(self.spacing))


class InterdigitalTable(_CombTable):
    TYPE = "interdigital"

    via: Metres | None = None

    def build(self, setting: Setting) -> Block:
        via = setting.number(self.width) / 2 if self.via is None else setting.number(self.via)
        return self._comb(setting, via=via)
