"""What a component needs to know of the design that it is in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from synth.components.data import Data
from synth.components.tables import SubstrateTable
from synth.components.values import Spread, Variable


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The design's top-level keys, and one board's values.

    `values` has those of the variables, by name. `errors` holds, for any of the board's `tolerances`, the
    error of this one board as a multiple of the tolerance.
    """

    version: int
    z0: float
    frequency: float | None
    substrate: SubstrateTable | None
    tolerances: Mapping[str, Spread]
    data: Mapping[Any, Data]  # by its table's `data_key`, so that a file is read and splined once
    values: Mapping[str, float]
    errors: Mapping[str, float] = field(default_factory=dict)

    def number(self, value: Any) -> Any:
        """`value`, or what it stands for if it is a variable."""
        return self.values[value.name] if isinstance(value, Variable) else value

    def numbers(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.number(value) for key, value in values.items()}

    def with_error(self, name: str, value: float) -> float:
        """`value` on this board, given the tolerance of this `name`."""
        return self.tolerances[name].applied(value, self.errors[name]) if name in self.errors else value
