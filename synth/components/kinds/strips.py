"""What the blocks of single and of coupled lines share."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, Self

from pydantic import create_model, model_validator

from synth.components.kinds.base import BlockTable
from synth.components.line_kinds import LineKind
from synth.components.setting import Setting
from synth.components.tables import BadKey, SubstrateTable
from synth.components.values import Degrees, Hertz, Length, Metres, Variable, not_one_of
from synth.errors import InputError
from synth.lines import Substrate
from synth.lines.inverse import length_for
from synth.lines.substrate import Version1Substrate


class Strips(BlockTable):
    """The `kind` decides which of the keys may be given."""

    KINDS: ClassVar[Mapping[str, LineKind]]

    kind: str | None = None
    length: Length
    frequency: Hertz | None = None
    width: Metres | None = None
    substrate: SubstrateTable | None = None

    @property
    def line_kind(self) -> str:
        """The `kind`; if there is none, the plainest that has a width, or an ideal line."""
        return self.kind if self.kind is not None else list(self.KINDS)[self.width is not None]

    def line_values(self) -> dict[str, Any]:
        """The given keys that describe the line, as against the block."""
        return {
            key: getattr(self, key) for key in self.KINDS[self.line_kind].keys if key in self.model_fields_set
        }

    def line(self, setting: Setting, **changes: Any) -> Any:
        """The line or the pair, on the board of `setting`."""
        kind = self.KINDS[self.line_kind]
        values = setting.numbers({**kind.defaults, **self.line_values(), **changes})
        if "substrate" not in kind.optional:
            return kind.model(**values)
        etch = setting.with_error("etch", 0.0)
        values["width"] += kind.widening * etch
        for opening in ("gap", "aperture"):
            if values.get(opening):
                values[opening] -= etch
        return _shared(kind.model(**values | {"substrate": self._substrate(setting)}))

    def varies(self, setting: Setting) -> bool:
        board_varies = setting.tolerances or (setting.substrate and setting.substrate.has_variables)
        return super().varies(setting) or bool(board_varies and self.line_kind != "ideal")

    def metres(self, setting: Setting) -> float:
        """The length. An angle is that of the board as drawn, whatever its errors."""
        length, frequency = self.length, self.frequency or setting.frequency
        if not (isinstance(length, Degrees) or (isinstance(length, Variable) and length.unit == "deg")):
            return setting.number(length)
        if frequency is None:
            raise InputError(
                'a length in degrees needs frequency = "2.4GHz", in its block or above the first table'
            )
        return length_for(self.line(replace(setting, errors={})), setting.number(length), frequency)

    def _substrate(self, setting: Setting) -> Substrate:
        values = substrate_values(self.substrate, setting, f"the kind {self.line_kind!r}")
        if setting.version > 1:
            return Substrate(**{"causal": True} | values)
        return (Substrate if self.KINDS[self.line_kind].thick_in_version_1 else Version1Substrate)(**values)

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.line_kind not in self.KINDS:
            raise BadKey(not_one_of("kind", self.kind, self.KINDS), "kind")
        describing = {key for kind in self.KINDS.values() for key in kind.keys}
        self._refuse_foreign([key for key in self.given() if key in describing])
        for key in self.KINDS[self.line_kind].required:
            if key not in self.model_fields_set:
                raise ValueError(f"the key {key!r} is missing, which the kind {self.line_kind!r} needs")
        return self

    def _refuse_foreign(self, keys: list[str]) -> None:
        own = self.KINDS[self.line_kind].keys
        for key in keys:
            if key not in own:
                takes = ", ".join(own)
                raise BadKey(
                    f"the key {key!r} does not suit the kind {self.line_kind!r}, which takes {takes}",
                    key,
                )


def substrate_values(own: SubstrateTable | None, setting: Setting, user: str) -> dict[str, Any]:
    """The design's substrate under a block's `own`, with the board's errors. `user` is what needs it."""
    layers = [layer.given() for layer in (setting.substrate, own) if layer]
    values = setting.numbers({key: value for layer in layers for key, value in layer.items()})
    for key in ("height", "er"):
        if key not in values:
            raise InputError(f"{user} needs a substrate with {key}; give it in [substrate]")
    er = max(setting.with_error("er", values["er"]), min(values["er"], 1))  # no error takes foam below air
    return values | {"er": er, "height": setting.with_error("height", values["height"])}


def strips_with_keys(kinds: Mapping[str, LineKind]) -> Any:
    """`Strips` with the keys of all these kinds."""
    keys: dict[str, Any] = {
        key: (check | None, None) for kind in kinds.values() for key, check in kind.keys.items()
    }
    table = create_model("Strips", __base__=Strips, **keys)
    table.KINDS = kinds
    return table


@lru_cache(maxsize=256)
def _shared(line: Any) -> Any:
    """The first line that was equal to this one, which may have solved its field already."""
    return line
