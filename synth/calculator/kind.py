"""What a kind says about itself: its inputs, the sets of them that define it, and its figures."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from synth.calculator.drawing import Drawing
from synth.errors import InputError
from synth.units import format_quantity, is_angle, parse_number, parse_quantity

Values = Mapping[str, Any]  # the inputs that were given, in SI units


@dataclass(frozen=True)
class Input:
    """A quantity, one of `choices`, or a switch. `example` starts a form; `default` is what nothing means."""

    name: str
    label: str
    unit: str = ""
    example: str = ""
    _: KW_ONLY
    default: str = ""
    choices: tuple[str, ...] = ()
    is_switch: bool = False
    is_list: bool = False  # of quantities, with commas between them
    is_required: bool = False
    may_be_angle: bool = False
    needs: str = ""  # another input, without which this one has no meaning

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def is_quantity(self) -> bool:
        return not (self.choices or self.is_switch or self.is_list)

    def read(self, text: str) -> Values:
        """The value under this input's name. A length that is given in degrees is under "angle"."""
        if self.is_switch or self.choices:
            words = self.choices or ("true",)
            if text not in words:
                raise InputError(f"{self.flag} must be {' or '.join(words)}, not {text!r}")
            return {self.name: self.is_switch or text}
        name, unit = ("angle", "deg") if self.may_be_angle and is_angle(text) else (self.name, self.unit)
        try:
            if self.is_list:
                return {name: tuple(parse_quantity(item, unit) for item in text.split(","))}
            return {name: parse_number(text) if unit in ("", "S/m") else parse_quantity(text, unit)}
        except InputError as error:
            raise InputError(f"{self.flag}: {error}") from error


class Form(NamedTuple):
    """A set of inputs that defines a kind. Those that are also `optional` may be left out."""

    title: str
    names: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def takes(self, names: Collection[str]) -> bool:
        return set(self.names) - set(self.optional) <= set(names) <= set(self.names)

    def __str__(self) -> str:
        return " ".join(f"[{flag(name)}]" if name in self.optional else flag(name) for name in self.names)


class Figure(NamedTuple):
    """A number of the result, by its key in `--json`."""

    key: str
    label: str
    unit: str = ""

    def text(self, value: float) -> str:
        """`value` as the commands print it."""
        if not math.isfinite(value):
            return "-"
        if self.unit in ("Hz", "F", "F/m", "H/m"):
            return format_quantity(value, self.unit, 5) if value or self.unit != "Hz" else "DC"
        if self.unit == "Np/m":
            return f"{value:.5g} Np/m, {value * 20 / math.log(10):.4g} dB/m"
        scale, unit = _SHOWN.get(self.unit, (1, f" {self.unit}"))
        if self.unit == "m" and value < 1:
            scale, unit = 1e3, " mm"
        return f"{value * scale:.{3 if self.unit in ('dBi', 'share') else 5}g}{unit}".rstrip()


_SHOWN = {"rad": (180 / math.pi, "°"), "deg": (1, "°"), "share": (100, "%")}


class Pattern(NamedTuple):
    """The gain in dBi around one plane, against degrees from straight up."""

    name: str
    degrees: tuple[float, ...]
    gain_db: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`make` builds the subject from the inputs. The other functions are given that, and the inputs again."""

    name: str
    title: str
    group: str
    summary: str
    words: tuple[str, ...]  # of its command, after `synth`
    inputs: tuple[Input, ...]
    forms: tuple[Form, ...]
    figures: tuple[Figure, ...]
    make: Callable[[Values], Any]
    describe: Callable[[Any, Values], Mapping[str, Any]]
    draw: Callable[[Any], Drawing]
    patterns: Callable[[Any, Values], tuple[Pattern, ...]] = lambda *_: ()

    @property
    def common(self) -> tuple[Input, ...]:
        """The inputs that go with every form."""
        return tuple(each for each in self.inputs if all(each.name not in form.names for form in self.forms))

    def rows(self, result: Mapping[str, Any]) -> list[tuple[str, str]]:
        """The label and the text of each figure that `result` has."""
        return [(f.label, f.text(result[f.key])) for f in self.figures if result.get(f.key) is not None]


def flag(name: str) -> str:
    """The command's flag for an input."""
    return "--" + name.replace("_", "-")
