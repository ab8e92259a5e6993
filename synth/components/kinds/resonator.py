"""The block of a dielectric resonator."""

from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from synth.components.block import Block
from synth.components.dielectric import resonator, solved
from synth.components.kinds.base import BlockTable
from synth.components.setting import Setting
from synth.components.tables import BadKey
from synth.components.values import Number, Ohms, TunableHertz, quantity


def _sizes(unit: str) -> PlainValidator:
    """A fixed value, or one for each layer of a sphere."""
    return PlainValidator(
        lambda raw: [quantity(item, unit) for item in raw] if isinstance(raw, list) else quantity(raw, unit)
    )


# The keys that a resonator needs, and those that it may have, for each `shape`.
_BODY = ("mode", "tand", "q")
_RESONATORS: dict[str | None, tuple[tuple[str, ...], tuple[str, ...]]] = {
    None: (("frequency", "q"), ()),
    "cylinder": (("radius", "height", "er"), _BODY),
    "ring": (("radius", "inner_radius", "height", "er"), _BODY),
    "sphere": (("radius", "er"), _BODY),
}


class ResonatorTable(BlockTable):
    TYPE = "resonator"

    coupling: Number
    z0: Ohms | None = None
    frequency: TunableHertz | None = None
    q: Number | None = None
    shape: Literal["cylinder", "ring", "sphere"] | None = None
    radius: Annotated[Any, _sizes("m")] = None
    inner_radius: Annotated[Any, _sizes("m")] = None
    height: Annotated[Any, _sizes("m")] = None
    er: Annotated[Any, _sizes("")] = None
    tand: Annotated[float, PlainValidator(lambda raw: quantity(raw, ""))] = 0.0
    mode: str | None = None

    @model_validator(mode="after")
    def _keys_suit_the_shape(self) -> Self:
        required, optional = _RESONATORS[self.shape]
        what = f"a {self.shape}" if self.shape else "a resonator with no shape"
        for key in self.given():
            if key not in (*BlockTable.model_fields, "coupling", "z0", "shape", *required, *optional):
                raise BadKey(
                    f"the key {key!r} does not suit {what}, which takes {', '.join(required + optional)}", key
                )
        for key in required:
            if key not in self.model_fields_set:
                raise ValueError(f"the key {key!r} is missing; {what} needs {', '.join(required)}")
        if {"q", "tand"} <= self.model_fields_set:
            raise BadKey("q is the whole unloaded Q, so leave out tand", "tand")
        return self

    def build(self, setting: Setting) -> Block:
        values = setting.numbers({"z0": setting.z0} | self.given())
        if self.shape:
            sizes = {key: values[key] for key in ("radius", "inner_radius", "height", "er") if key in values}
            frequency, q = solved(self.shape, self.mode, self.tand, **sizes)
            values = {"frequency": frequency, "q": q} | values
        return resonator(values["frequency"], values["q"], values["coupling"], z0=values["z0"])
