"""The values of a design file: quantities, and variables that may be tuned or have a tolerance."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator, ValidationInfo

from synth.components.stock import SERIES, nearest_stock
from synth.errors import InputError, warn
from synth.units import is_angle, is_number, parse_quantity, suffix_of

Address = tuple[str | int, ...]  # the keys and indexes that lead to a value

_VARIABLE_KEYS = ("value", "min", "max", "tolerance", "values")
# Bare numbers in these ranges were probably meant to be in the other unit.
_SUSPECT = {
    "m": (0.1, math.inf, "mm"),
    "H": (0.1, math.inf, "nH"),
    "F": (0.1, math.inf, "pF"),
    "Hz": (0.1, 100, "GHz"),
}


class Spread(NamedTuple):
    """A tolerance: ± `amount`, which is a share of the value if `relative`."""

    amount: float
    relative: bool

    def applied(self, value: float, draw: float) -> float:
        """`value` when its error is `draw` times the tolerance."""
        return value + draw * self.amount * (value if self.relative else 1)


@dataclass(frozen=True)
class Variable:
    """A value that has a name, bounds to be tuned within, a tolerance, or a `series` of stock values."""

    name: str
    address: Address
    unit: str
    value: float
    bounds: tuple[float, float] | None = None
    tolerance: Spread | None = None
    series: str | None = None

    def written(self, value: float, like: str | float) -> str | float:
        """A tuned `value` in the unit of `like`, with digits enough for its bounds, and within them."""
        assert self.bounds
        suffix = suffix_of(like) if isinstance(like, str) else ""
        scale = parse_quantity(f"1{suffix}", self.unit) if suffix else 1
        low, high = self.bounds
        if self.series:
            value = nearest_stock(self.series, value)
            return f"{value / scale:.12g}{suffix}" if isinstance(like, str) else value
        fewest = math.ceil(-math.log10(min(high - low, abs(value) or math.inf) / scale * 5e-4))
        for number in (round(value / scale, digits) for digits in range(fewest, fewest + 12)):
            text = f"{number:.15g}{suffix}"
            if low <= parse_quantity(text, self.unit) <= high:
                return text if isinstance(like, str) else number
        return value


class Located(dict[str, Any]):
    """A table that knows where in the file it is."""

    address: Address


def located(value: Any, address: Address = ()) -> Any:
    """`value` with each of its tables `Located`."""
    if isinstance(value, list):
        return [located(item, (*address, index)) for index, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    table = Located({key: located(item, (*address, key)) for key, item in value.items()})
    table.address = address
    return table


@dataclass(frozen=True)
class Scope:
    """The `[variables]` table as written, and the variables that checking has met so far."""

    declared: Mapping[str, Any]
    found: dict[str, Variable] = field(default_factory=dict)


def place(address: Address) -> str:
    """An address in words, such as `block 2, through, length`."""
    words = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in address)
    return words.removeprefix(", ")


def not_one_of(what: str, word: object, known: Iterable[str]) -> str:
    """The complaint about a word that is not among the `known` ones."""
    choices = list(known)
    for close in difflib.get_close_matches(str(word).lower(), choices, n=1):
        return f"unknown {what} {word!r}; did you mean {close!r}?"
    return f"unknown {what} {word!r}; " + (
        f"use one of {', '.join(choices)}" if choices else "there are none"
    )


def quantity(raw: Any, unit: str) -> float:
    """A fixed value in `unit`, or a plain number if that is empty."""
    if isinstance(raw, str) and (unit or is_number(raw.strip().removesuffix("%"))):
        try:
            value = parse_quantity(raw, unit)
        except InputError as error:
            raise ValueError(error.cause) from error
    elif isinstance(raw, bool) or not isinstance(raw, int | float) or not abs(raw) < 1e300:
        raise ValueError(f"{raw!r} is not {f'a quantity in {unit}' if unit else 'a plain number'}")
    else:
        value = float(raw)
    if unit in _SUSPECT and is_number(str(raw)):
        low, high, likely = _SUSPECT[unit]
        if low <= value < high:
            warn(f'{raw} with no unit is {raw} {unit}; write "{raw}{likely}" or "{raw}{unit}"')
    return value


def spread(raw: Any, unit: str) -> Spread:
    """A tolerance in `unit`, or in per cent."""
    relative = isinstance(raw, str) and raw.strip().endswith("%")
    amount = quantity(raw, "%") / 100 if relative else quantity(raw, unit)
    if amount < 0 or (relative and amount >= 1):
        raise ValueError(f"a tolerance must be 0 or more, and below 100%, not {raw!r}")
    return Spread(amount, relative)


def _share(raw: Any) -> float:
    amount = spread(raw, "").amount
    if not 0 < amount < 0.5:
        raise ValueError(f'{raw!r} is not a share between 0 and 50%; write it like "2%"')
    return amount


def _band(raw: Any) -> tuple[float, float]:
    if not (isinstance(raw, list) and len(raw) == 2):
        raise ValueError('a band is two frequencies, like ["3GHz", "8GHz"]')
    low, high = (quantity(f, "Hz") for f in raw)
    if not 0 <= low <= high:
        raise ValueError("a band runs from the lower frequency to the higher, and from 0 Hz or more")
    return low, high


def _value(unit: str, raw: Any, info: ValidationInfo) -> float | Variable:
    assert isinstance(info.context, Scope)
    scope = info.context
    if isinstance(raw, str) and raw.startswith("$"):
        name = raw[1:]
        if name not in scope.declared:
            raise ValueError(not_one_of("variable", name, scope.declared))
        try:
            variable = _variable(name, ("variables", name), scope.declared[name], unit)
        except ValueError as error:
            raise ValueError(f"the variable {name}: {error}") from error
    elif isinstance(raw, Located):
        variable = _variable(place(raw.address), raw.address, raw, unit)
    else:
        return quantity(raw, unit)
    if scope.found.setdefault(variable.name, variable) != variable:
        raise ValueError(f"the variable {variable.name} is also used for a quantity in another unit")
    return variable


def _variable(name: str, address: Address, raw: Any, unit: str) -> Variable:
    if not isinstance(raw, dict):
        return Variable(name, address, unit, quantity(raw, unit))
    for key in raw:
        if key not in _VARIABLE_KEYS:
            raise ValueError(not_one_of("key", key, _VARIABLE_KEYS))
    if "value" not in raw:
        raise ValueError("the key 'value' is missing")
    if ("min" in raw) != ("max" in raw):
        raise ValueError("a free value needs both min and max")
    value, bounds = quantity(raw["value"], unit), None
    if "min" in raw:
        bounds = quantity(raw["min"], unit), quantity(raw["max"], unit)
        if not 0 <= bounds[0] < bounds[1]:
            raise ValueError("min must be 0 or more, and below max")
        if not bounds[0] <= value <= bounds[1]:
            raise ValueError(f"the value {raw['value']} is not between min {raw['min']} and max {raw['max']}")
    tolerance = spread(raw["tolerance"], unit) if "tolerance" in raw else None
    if "values" in raw and unit not in ("Ω", "H", "F"):
        raise ValueError("only a resistance, an inductance or a capacitance comes in a series of values")
    series = _series(raw["values"]) if "values" in raw else None
    return Variable(name, address, unit, value, bounds, tolerance, series)


def _series(raw: Any) -> str:
    if not isinstance(raw, str) or raw.upper() not in SERIES:
        raise ValueError(f"unknown series {raw!r}; use one of {', '.join(SERIES)}")
    return raw.upper()


def _node(raw: Any) -> str:
    name = str(raw) if type(raw) is int else raw
    if not (isinstance(name, str) and 0 < len(name) <= 64 and name.isprintable() and " " not in name):
        raise ValueError(f'a node is a name without spaces, like "in", or "0" for ground; not {raw!r:.80}')
    if name.lower() in ("gnd", "ground"):
        raise ValueError(f'ground is "0"; write that for {name!r}, or give this node another name')
    return name


def _nodes(raw: Any) -> tuple[str, ...]:
    if raw == []:
        raise ValueError('name at least one node, like ["in", "out"]')
    return tuple(map(_node, raw if isinstance(raw, list) else [raw]))


class Degrees(float):
    """A length that is written as an angle."""


def _length(raw: Any, info: ValidationInfo) -> float | Variable:
    assert isinstance(info.context, Scope)
    written = info.context.declared.get(raw[1:]) if isinstance(raw, str) and raw.startswith("$") else raw
    if not is_angle(written.get("value") if isinstance(written, dict) else written):
        return _value("m", raw, info)
    angle = _value("deg", raw, info)
    return angle if isinstance(angle, Variable) else Degrees(angle)


def _tunable(unit: str) -> PlainValidator:
    return PlainValidator(lambda raw, info: _value(unit, raw, info))


Value = float | Variable
Metres = Annotated[Value, _tunable("m")]
Length = Annotated[Value, PlainValidator(_length)]
Ohms = Annotated[Value, _tunable("Ω")]
Henries = Annotated[Value, _tunable("H")]
Farads = Annotated[Value, _tunable("F")]
TunableHertz = Annotated[Value, _tunable("Hz")]
Number = Annotated[Value, _tunable("")]
DecibelsAMetre = Annotated[Value, _tunable("dB/m")]

Hertz = Annotated[float, PlainValidator(lambda raw: quantity(raw, "Hz"))]
Decibels = Annotated[float, PlainValidator(lambda raw: quantity(raw, "dB"))]
Conductivity = Annotated[float, PlainValidator(lambda raw: raw if raw == math.inf else quantity(raw, "S/m"))]
Band = Annotated[tuple[float, float], PlainValidator(_band)]
NodeNames = Annotated[tuple[str, ...], PlainValidator(_nodes)]
StockSeries = Annotated[str, PlainValidator(_series)]
Share = Annotated[float, PlainValidator(_share)]
LengthSpread = Annotated[Spread, PlainValidator(lambda raw: spread(raw, "m"))]
NumberSpread = Annotated[Spread, PlainValidator(lambda raw: spread(raw, ""))]
