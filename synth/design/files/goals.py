"""The `[[goal]]` tables of a design file, and the goals that each stands for."""

from typing import Any, Self

from pydantic import model_validator

from synth.components.tables import BadKey, Table, TypedTable
from synth.components.values import Band, Decibels, Hertz, Share
from synth.design.goals import Edge, Goal, Limit
from synth.errors import InputError

_SKIRT = 0.2  # of a band's width: how far beyond an edge the response must stay stopped


class GoalTable(TypedTable):
    pass


class PassTable(GoalTable):
    TYPE = "pass"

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


class StopTable(GoalTable):
    TYPE = "stop"

    band: Band
    rejection: Decibels

    @model_validator(mode="after")
    def _is_a_loss(self) -> Self:
        _require_loss(self, "rejection")
        return self


class EdgesTable(GoalTable):
    TYPE = "edges"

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


GOAL_KINDS = (PassTable, StopTable, EdgesTable)


def goals_of(table: Any, sweep: tuple[float, float], version: int) -> list[Goal]:
    """The goals in one `[[goal]]`. A band with one edge runs to the end of the sweep."""
    if not isinstance(table, EdgesTable):
        limits = {key: value for key, value in table.given().items() if key not in ("type", "band")}
        return [Limit(figure, table.band, decibels) for figure, decibels in limits.items()]
    low, high = table.lower or sweep[0], table.upper or sweep[1]
    if low * (1 + table.within) >= high * (1 - table.within):
        raise InputError("the sweep holds none of this pass band")
    reach = _SKIRT * (high - low)
    edges = (table.lower, high, max(low - reach, sweep[0])), (table.upper, low, min(high + reach, sweep[1]))
    return [
        Edge(edge, opposite, table.within, table.level, skirt if version > 1 else None)
        for edge, opposite, skirt in edges
        if edge
    ]
