"""What all tables of a design file share. Later releases may only add to their keys."""

from functools import reduce
from operator import or_
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Discriminator, Tag, model_validator

from synth.components.coupled import ENDS
from synth.components.values import Conductivity, Hertz, Metres, Number, Variable, not_one_of

# The keys whose value is one of a few words, in any case.
_WORDS = (
    "type",
    "kind",
    "method",
    "impedance",
    "profile",
    "shape",
    "side",
    "output",
    "spacing",
    "distribution",
    *ENDS,
)


class BadKey(ValueError):
    """A fault that lies at one key of the table that is being checked."""

    def __init__(self, cause: str, key: str) -> None:
        super().__init__(cause)
        self.key = key


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, raw: Any) -> Any:
        if not isinstance(raw, dict):
            raise ValueError(f"a table is needed, not {raw!r}")
        for key in raw:
            if key not in cls.model_fields:
                raise BadKey(not_one_of("key", key, cls.model_fields), key)
        return {
            key: word.lower() if key in _WORDS and isinstance(word, str) else word
            for key, word in raw.items()
        }

    @property
    def has_variables(self) -> bool:
        return any(isinstance(v, Variable) or (isinstance(v, Table) and v.has_variables) for _, v in self)

    def given(self) -> dict[str, Any]:
        """The keys that the file gives, and their values."""
        return {key: value for key, value in self if key in self.model_fields_set}


class TypedTable(Table):
    """A table whose key `type` says which it is."""

    TYPE: ClassVar[str]

    type: str


class SubstrateTable(Table):
    height: Metres | None = None
    er: Number | None = None
    tand: Number | None = None
    conductivity: Conductivity | None = None
    thickness: Metres | None = None
    roughness: Metres | None = None
    causal: bool | None = None
    er_frequency: Hertz | None = None


def one_of(*tables: type[TypedTable], words: tuple[str, ...] = ()) -> Any:
    """The annotation of a value that is any of `tables`, or one of these bare `words`."""
    members = [(word, str) for word in words] + [(table.TYPE, table) for table in tables]
    union = reduce(or_, (Annotated[member, Tag(f"<{tag}>")] for tag, member in members))
    return Annotated[union, Discriminator(_by_type)]


def _by_type(raw: Any) -> str | None:
    word = raw.get("type") if isinstance(raw, dict) else raw
    if not isinstance(word, str) or isinstance(raw, dict) == (word.lower() in ("open", "short")):
        return None
    return f"<{word.lower()}>"
