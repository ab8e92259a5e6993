"""The `[[goal]]` tables of a design file, and the goals that each stands for."""

from typing import Annotated, NamedTuple, Self

from pydantic import PlainValidator, model_validator

from synth.components.tables import BadKey, Table, TypedTable
from synth.components.values import Band, Decibels, Hertz, NodeNames, Share, not_one_of, quantity
from synth.design.goals import Edge, Goal, Limit, Rejection

_SKIRT = 0.2  # of a band's width: how far beyond an edge the response must stay stopped

_Angle = Annotated[float, PlainValidator(lambda raw: quantity(raw, "deg"))]
_Impedance = Annotated[float, PlainValidator(lambda raw: quantity(raw, "Ω"))]
_Factor = Annotated[float, PlainValidator(lambda raw: quantity(raw, ""))]


class Subject(NamedTuple):
    """What goals are set for. If it `ends_in_load`, its second port only stands for that load."""

    ports: tuple[str, ...]
    sweep: tuple[float, float]
    version: int
    ends_in_load: bool

    def numbers(self, key: str, names: tuple[str, ...]) -> tuple[int, ...]:
        known = self.ports[: 1 if self.ends_in_load else None]
        for name in (name for name in names if name not in known):
            raise BadKey(not_one_of("port", name, known), key)
        if len(set(names)) < len(names):
            raise BadKey(f"{key} names one port twice", key)
        return tuple(map(known.index, names))

    def path(self, names: tuple[str, ...] | None) -> tuple[tuple[int, ...], str]:
        """The ports of the key `path`, and the same in words."""
        if len(self.ports) == 1:
            raise ValueError(
                "this design has one port, so a goal can only limit its return loss or impedance"
            )
        if names is None and len(self.ports) == 2:
            return (0, 1), ""
        example = f'path = ["{self.ports[0]}", "{self.ports[1]}"]'
        if names is None:
            raise ValueError(f"this design has {len(self.ports)} ports, so name two, like {example}")
        if len(names) != 2:
            raise BadKey(f"a path is two ports, like {example}", "path")
        return self.numbers("path", names), f" from {names[0]} to {names[1]}"

    def ends(self, key: str, names: tuple[str, ...] | None) -> tuple[tuple[int, ...], str]:
        """The ports that are named, or else all; and the same in words."""
        if names is None:
            return tuple(range(len(self.ports))), " at every port" * (len(self.ports) > 2)
        return self.numbers(key, names), f" at {' and '.join(names)}"


class GoalTable(TypedTable):
    def goals(self, subject: Subject) -> list[Goal]:
        """The goals that it stands for. A port that `subject` lacks is a `ValueError`."""
        raise NotImplementedError


class _PathTable(GoalTable):
    """Limits over a band on one path: each of its own keys is a figure."""

    band: Band
    path: NodeNames | None = None

    def goals(self, subject: Subject) -> list[Goal]:
        return [Limit(figure, self.band, level, *subject.path(self.path)) for figure, level in self._limits]

    @property
    def _limits(self) -> list[tuple[str, float]]:
        return [(key, value) for key, value in self.given().items() if isinstance(value, float)]


class PassTable(_PathTable):
    TYPE = "pass"

    port: NodeNames | None = None
    return_loss: Decibels | None = None
    insertion_loss: Decibels | None = None
    ripple: Decibels | None = None

    def goals(self, subject: Subject) -> list[Goal]:
        def ports(figure: str) -> tuple[tuple[int, ...], str]:
            if figure != "return_loss":
                return subject.path(self.path)
            return subject.ends("port", self.port) if self.port else subject.ends("path", self.path)

        return [Limit(figure, self.band, level, *ports(figure)) for figure, level in self._limits]

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        _require_any(self, "return_loss", "insertion_loss", "ripple")
        _require_loss(self, "return_loss", "insertion_loss", "ripple")
        if self.port and self.return_loss is None:
            raise BadKey("port is for return_loss; the other limits take a path of two ports", "port")
        return self


class StopTable(_PathTable):
    TYPE = "stop"

    rejection: Decibels
    relative_to: Band | None = None

    def goals(self, subject: Subject) -> list[Goal]:
        if self.relative_to is None:
            return super().goals(subject)
        path = subject.path(self.path)
        return [Rejection("rejection", self.band, self.rejection, *path, passing=self.relative_to)]

    @model_validator(mode="after")
    def _is_a_loss(self) -> Self:
        _require_loss(self, "rejection")
        return self


class IsolationTable(_PathTable):
    TYPE = "isolation"

    isolation: Decibels

    def goals(self, subject: Subject) -> list[Goal]:
        if self.path is None:
            raise ValueError("the key 'path' is missing: the two ports to isolate, in the leak's direction")
        return super().goals(subject)

    @model_validator(mode="after")
    def _is_a_loss(self) -> Self:
        _require_loss(self, "isolation")
        return self


class AmplifierTable(_PathTable):
    TYPE = "amplifier"

    gain: Decibels | None = None
    noise_figure: Decibels | None = None
    k: _Factor | None = None
    mu: _Factor | None = None

    def goals(self, subject: Subject) -> list[Goal]:
        for key in (key for key, _ in self._limits if key != "gain" and subject.ends_in_load):
            raise BadKey(f"{key} is a figure of a two-port, and this chain ends in a one-port", key)
        return super().goals(subject)

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        _require_any(self, "gain", "noise_figure", "k", "mu")
        _require_positive(self, "noise_figure", "k", "mu")
        return self


class BalanceTable(GoalTable):
    TYPE = "balance"

    band: Band
    port: NodeNames | None = None
    outputs: NodeNames
    amplitude: Decibels | None = None
    phase: _Angle | None = None
    offset: _Angle = 0.0

    def goals(self, subject: Subject) -> list[Goal]:
        names = (*(self.port or subject.ports[:1]), *self.outputs)
        if len(self.outputs) != 2 or len(set(names)) != 3 or len(names) != 3:
            raise BadKey("a balance is from one port, by default the first, to two other outputs", "outputs")
        ports = subject.numbers("port", names[:1]) + subject.numbers("outputs", self.outputs)
        where = f" of {names[1]} and {names[2]}" + f" from {names[0]}" * bool(self.port)
        about = {"amplitude": "", "phase": f" about {self.offset:g} deg," * bool(self.offset)}
        given = self.given()
        return [
            Limit(k, self.band, given[k], ports, where + about[k], self.offset) for k in about if k in given
        ]

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        _require_any(self, "amplitude", "phase")
        _require_positive(self, "amplitude", "phase")
        return self


class ImpedanceTable(GoalTable):
    TYPE = "impedance"

    band: Band
    port: NodeNames | None = None
    impedance: _Impedance

    def goals(self, subject: Subject) -> list[Goal]:
        if self.port is None and len(subject.ports) > 1 and not subject.ends_in_load:
            raise ValueError(f'name the port, like port = "{subject.ports[0]}"')
        return [
            Limit(
                "impedance", self.band, self.impedance, *subject.ends("port", self.port or subject.ports[:1])
            )
        ]

    @model_validator(mode="after")
    def _is_positive(self) -> Self:
        _require_positive(self, "impedance")
        return self


class EdgesTable(GoalTable):
    TYPE = "edges"

    lower: Hertz | None = None
    upper: Hertz | None = None
    within: Share
    level: Decibels = 3.0
    path: NodeNames | None = None

    def goals(self, subject: Subject) -> list[Goal]:
        """A band with one edge runs to the end of the sweep."""
        start, stop = subject.sweep
        low, high = self.lower or start, self.upper or stop
        if low * (1 + self.within) >= high * (1 - self.within):
            raise ValueError("the sweep holds none of this pass band")
        reach, path = _SKIRT * (high - low), subject.path(self.path)
        edges = (self.lower, high, max(low - reach, start)), (self.upper, low, min(high + reach, stop))
        return [
            Edge(edge, opposite, self.within, self.level, skirt if subject.version > 1 else None, *path)
            for edge, opposite, skirt in edges
            if edge
        ]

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


def _require_positive(table: Table, *keys: str) -> None:
    for key in keys:
        if getattr(table, key) is not None and getattr(table, key) <= 0:
            raise BadKey(f"{key} must be above 0", key)


def _require_any(table: Table, *keys: str) -> None:
    if not table.model_fields_set & set(keys):
        raise ValueError(f"give at least one of {', '.join(keys[:-1])} and {keys[-1]}")


GOAL_KINDS = (PassTable, StopTable, EdgesTable, IsolationTable, BalanceTable, ImpedanceTable, AmplifierTable)
