"""The tables of a design file, and the keys that each may hold. Later releases may only add to them."""

from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    model_validator,
)

from synth.components.coupled import ENDS, End
from synth.components.taper import Profile
from synth.components.values import (
    Band,
    Conductivity,
    Decibels,
    DecibelsAMetre,
    Farads,
    Henries,
    Hertz,
    Length,
    LengthSpread,
    Metres,
    Number,
    NumberSpread,
    Ohms,
    Share,
    TunableHertz,
    not_one_of,
    quantity,
)

FORMAT_VERSION = 2  # the newest; a file that gives none is of version 1


class BadKey(ValueError):
    """A fault that lies at one key of the table that is being checked."""

    def __init__(self, cause: str, key: str) -> None:
        super().__init__(cause)
        self.key = key


class Kind(NamedTuple):
    """The keys that describe one kind of line."""

    required: tuple[str, ...]
    optional: tuple[str, ...]


_PRINTED = ("substrate", "method")
_GUIDE = Kind(("width", "via_diameter", "via_pitch"), ("substrate", "impedance"))
LINE_KINDS = {
    "ideal": Kind(("z0",), ("eps_eff", "loss", "tand")),
    "microstrip": Kind(("width",), _PRINTED),
    "aperture": Kind(("width", "aperture"), _PRINTED),
    "buried": Kind(("width",), ("aperture", "substrate")),
    "cpw": Kind(("width", "gap"), ("substrate", "grounded")),
    "stripline": Kind(("width",), ("substrate",)),
    "siw": _GUIDE,
    "hmsiw": _GUIDE,
}
PAIR_KINDS = {
    "ideal": Kind(("z_even", "z_odd"), ("eps_even", "eps_odd", "loss", "tand")),
    "coupled": Kind(("width", "gap"), _PRINTED),
    "broadside": Kind(("width", "aperture"), _PRINTED),
    "stripline": Kind(("width", "gap"), ("substrate",)),
}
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

    def given(self) -> dict[str, Any]:
        """The keys that the file gives, and their values."""
        return {key: value for key, value in self if key in self.model_fields_set}


def _by_type(raw: Any) -> str | None:
    word = raw.get("type") if isinstance(raw, dict) else raw
    if not isinstance(word, str) or isinstance(raw, dict) == (word.lower() in ("open", "short")):
        return None
    return f"<{word.lower()}>"


class SubstrateTable(Table):
    height: Metres | None = None
    er: Number | None = None
    tand: Number | None = None
    conductivity: Conductivity | None = None
    thickness: Metres | None = None
    roughness: Metres | None = None
    causal: bool | None = None
    er_frequency: Hertz | None = None


class LineSizes(Table):
    """The values of a line that may differ at the end of a taper."""

    z0: Ohms | None = None
    eps_eff: Number | None = None
    width: Metres | None = None
    aperture: Metres | None = None
    gap: Metres | None = None


class Strips(Table):
    """What single and coupled lines share. The `kind` decides which of the keys may be given."""

    KINDS: ClassVar[dict[str, Kind]]

    kind: str | None = None
    length: Length
    frequency: Hertz | None = None
    width: Metres | None = None
    gap: Metres | None = None
    aperture: Metres | None = None
    substrate: SubstrateTable | None = None
    method: Literal["formula", "field"] | None = None
    loss: DecibelsAMetre | None = None
    tand: Number | None = None
    reverse: bool = False

    @property
    def line_kind(self) -> str:
        """The `kind`; if there is none, the plainest that has a width, or an ideal line."""
        return self.kind if self.kind is not None else list(self.KINDS)[self.width is not None]

    def line_values(self) -> dict[str, Any]:
        """The given keys that describe the line, as against the block."""
        describing = {key for kind in self.KINDS.values() for key in kind.required + kind.optional}
        return {key: value for key, value in self.given().items() if key in describing}

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.line_kind not in self.KINDS:
            raise BadKey(not_one_of("kind", self.kind, self.KINDS), "kind")
        self._refuse_foreign(self.line_values())
        for key in self.KINDS[self.line_kind].required:
            if key not in self.model_fields_set:
                raise ValueError(f"the key {key!r} is missing, which the kind {self.line_kind!r} needs")
        return self

    def _refuse_foreign(self, keys: dict[str, Any]) -> None:
        required, optional = self.KINDS[self.line_kind]
        for key in keys:
            if key not in required + optional:
                takes = ", ".join(required + optional)
                raise BadKey(
                    f"the key {key!r} does not suit the kind {self.line_kind!r}, which takes {takes}", key
                )


class LineTable(Strips):
    KINDS = LINE_KINDS

    type: str
    z0: Ohms | None = None
    eps_eff: Number | None = None
    via_diameter: Metres | None = None
    via_pitch: Metres | None = None
    grounded: bool = False
    impedance: Literal["wave", "power-voltage"] | None = None


class StubTable(LineTable):
    side: Literal["left", "right"] | None = None


class OpenStubTable(StubTable):
    fringing: bool = False


class ShortStubTable(StubTable):
    via: Metres | None = None


class TaperTable(LineTable):
    end: LineSizes
    profile: Profile = "linear"

    @model_validator(mode="after")
    def _end_suits_the_kind(self) -> Self:
        self._refuse_foreign(self.end.given())
        return self


class LumpedTable(Table):
    type: str
    r: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    c: Farads | None = None
    parallel: bool = False
    reverse: bool = False


def _sizes(unit: str) -> PlainValidator:
    """A fixed value, or one for each layer of a sphere."""
    return PlainValidator(
        lambda raw: [quantity(item, unit) for item in raw] if isinstance(raw, list) else quantity(raw, unit)
    )


# The keys that a resonator needs, and those that it may have, for each `shape`.
_BODY = ("mode", "tand", "q")
_RESONATORS = {
    None: Kind(("frequency", "q"), ()),
    "cylinder": Kind(("radius", "height", "er"), _BODY),
    "ring": Kind(("radius", "inner_radius", "height", "er"), _BODY),
    "sphere": Kind(("radius", "er"), _BODY),
}


class ResonatorTable(Table):
    type: str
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
    reverse: bool = False

    @model_validator(mode="after")
    def _keys_suit_the_shape(self) -> Self:
        required, optional = _RESONATORS[self.shape]
        what = f"a {self.shape}" if self.shape else "a resonator with no shape"
        for key in self.given():
            if key not in ("type", "coupling", "z0", "shape", "reverse", *required, *optional):
                raise BadKey(
                    f"the key {key!r} does not suit {what}, which takes {', '.join(required + optional)}", key
                )
        for key in required:
            if key not in self.model_fields_set:
                raise ValueError(f"the key {key!r} is missing; {what} needs {', '.join(required)}")
        if {"q", "tand"} <= self.model_fields_set:
            raise BadKey("q is the whole unloaded Q, so leave out tand", "tand")
        return self


class FileTable(Table):
    type: str
    file: Annotated[str, AfterValidator(lambda name: name.replace("\\", "/"))]  # as written on Windows
    ports: Annotated[list[int], Field(min_length=1, max_length=2)] | None = None
    reverse: bool = False


_Grounded = (
    Annotated[OpenStubTable, Tag("<open_stub>")]
    | Annotated[ShortStubTable, Tag("<short_stub>")]
    | Annotated[LumpedTable, Tag("<shunt>")]
    | Annotated[FileTable, Tag("<touchstone>")]
    | Annotated[FileTable, Tag("<model>")]
)
LoadTable = Annotated[
    Annotated[str, Tag("<open>")] | Annotated[str, Tag("<short>")] | _Grounded, Discriminator(_by_type)
]


class CoupledTable(Strips):
    KINDS = PAIR_KINDS

    type: str
    z_even: Ohms | None = None
    z_odd: Ohms | None = None
    eps_even: Number | None = None
    eps_odd: Number | None = None
    output: End = "isolated"
    through: LoadTable | None = None
    coupled: LoadTable | None = None
    isolated: LoadTable | None = None


BlockTable = Annotated[
    Annotated[LineTable, Tag("<line>")]
    | Annotated[CoupledTable, Tag("<coupled>")]
    | Annotated[TaperTable, Tag("<taper>")]
    | Annotated[LumpedTable, Tag("<series>")]
    | Annotated[ResonatorTable, Tag("<resonator>")]
    | _Grounded,
    Discriminator(_by_type),
]


class PassTable(Table):
    type: str
    band: Band
    return_loss: Decibels | None = None
    insertion_loss: Decibels | None = None
    ripple: Decibels | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.return_loss is None and self.insertion_loss is None and self.ripple is None:
            raise ValueError("give at least one of return_loss, insertion_loss and ripple")
        _require_loss(self, "return_loss", "insertion_loss", "ripple")
        return self


class StopTable(Table):
    type: str
    band: Band
    rejection: Decibels

    @model_validator(mode="after")
    def _is_a_loss(self) -> Self:
        _require_loss(self, "rejection")
        return self


class EdgesTable(Table):
    type: str
    lower: Hertz | None = None
    upper: Hertz | None = None
    within: Share
    level: Decibels = 3.0

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        edges = [edge for edge in (self.lower, self.upper) if edge is not None]
        if not edges or min(edges) <= 0:
            raise ValueError("give lower, upper or both, above 0 Hz")
        if self.lower and self.upper and self.lower * (1 + self.within) >= self.upper * (1 - self.within):
            raise ValueError("lower must be below upper, by more than `within` allows each to move")
        _require_loss(self, "level")
        return self


def _require_loss(table: Table, *keys: str) -> None:
    for key in keys:
        if getattr(table, key) is not None and getattr(table, key) <= 0:
            raise BadKey(f"{key} is a loss, so it must be above 0 dB: an S-parameter of −10 dB is 10 dB", key)


GoalTable = Annotated[
    Annotated[PassTable, Tag("<pass>")]
    | Annotated[StopTable, Tag("<stop>")]
    | Annotated[EdgesTable, Tag("<edges>")],
    Discriminator(_by_type),
]


class SweepTable(Table):
    start: Hertz
    stop: Hertz
    points: Annotated[int, Field(ge=1, le=1_000_001)]
    spacing: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.start < 0 or (self.start == 0 and self.spacing == "log"):
            raise BadKey("start must be 0 Hz or more, and above 0 Hz in a log sweep", "start")
        if self.stop < self.start or (self.stop == self.start) != (self.points == 1):
            raise BadKey("stop must be above start, or equal to it in a sweep of one point", "stop")
        return self


class ToleranceTable(Table):
    etch: LengthSpread | None = None
    er: NumberSpread | None = None
    height: LengthSpread | None = None
    distribution: Literal["uniform", "normal"] = "uniform"

    @model_validator(mode="after")
    def _etch_is_a_length(self) -> Self:
        if self.etch and self.etch.relative:
            raise BadKey('etch moves wide and narrow strips alike, so it is a length, like "0.02mm"', "etch")
        return self


def _references(raw: Any) -> tuple[float, float]:
    values = [quantity(value, "Ω") for value in (raw if isinstance(raw, list) else [raw])]
    if len(values) not in (1, 2) or min(values) <= 0:
        raise ValueError("give one impedance above 0, or one for each of the two ports")
    return values[0], values[-1]


class DesignTable(Table):
    version: int = 1
    z0: Annotated[tuple[float, float], PlainValidator(_references)] = (50.0, 50.0)
    sweep: SweepTable
    frequency: Hertz | None = None
    substrate: SubstrateTable | None = None
    variables: dict[str, Any] = Field(default_factory=dict)
    block: Annotated[list[BlockTable], Field(min_length=1)]
    goal: list[GoalTable] = Field(default_factory=list)
    tolerance: ToleranceTable | None = None
