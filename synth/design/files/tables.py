"""The top-level tables of a design file. Later releases may only add to their keys."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from synth.components.kinds import KINDS
from synth.components.kinds.base import BlockTable
from synth.components.tables import BadKey, SubstrateTable, Table, one_of
from synth.components.values import Address, Hertz, LengthSpread, NodeNames, NumberSpread, Spread, quantity
from synth.design.files.goals import GOAL_KINDS, GoalTable

FORMAT_VERSION = 2  # the newest; a file that gives none is of version 1

if TYPE_CHECKING:
    _Block = BlockTable
    _Goal = GoalTable
else:
    _Block, _Goal = one_of(*KINDS), one_of(*GOAL_KINDS)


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


def _references(raw: Any) -> tuple[float, ...]:
    values = [quantity(value, "Ω") for value in (raw if isinstance(raw, list) else [raw])]
    if not values or min(values) <= 0:
        raise ValueError("give one impedance above 0, or one for each port")
    return tuple(values)


class DesignTable(Table):
    version: int = 1
    z0: Annotated[tuple[float, ...], PlainValidator(_references)] = (50.0,)
    ports: NodeNames | None = None
    sweep: SweepTable
    frequency: Hertz | None = None
    substrate: SubstrateTable | None = None
    variables: dict[str, Any] = Field(default_factory=dict)
    block: Annotated[list[_Block], Field(min_length=1)]
    goal: list[_Goal] = Field(default_factory=list)
    tolerance: ToleranceTable | None = None

    @model_validator(mode="after")
    def _z0_suits_the_ports(self) -> Self:
        if len(self.z0) not in (1, len(self.port_names)):
            count = len(self.ports) if self.ports else "two"
            raise BadKey(f"z0: give one impedance above 0, or one for each of the {count} ports", "z0")
        return self

    @property
    def port_names(self) -> tuple[str, ...]:
        return self.ports or ("1", "2")

    @property
    def board_tolerances(self) -> dict[str, Spread]:
        """The tolerances that all lines share, by name."""
        return {name: value for name, value in self.tolerance or () if isinstance(value, Spread)}

    def tables(self) -> Iterator[tuple[Address, BlockTable]]:
        """Every block and every load, with its address."""
        for index, table in enumerate(self.block):
            yield ("block", index), table
            yield from ((("block", index, key), load) for key, load in table.loads.items())
