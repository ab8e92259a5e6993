"""From the texts of a command line or a form to a kind's figures."""

import math
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

from synth.calculator.antennas import ANTENNAS
from synth.calculator.board import LARGEST_ON_A_BOARD
from synth.calculator.coupler import COUPLER
from synth.calculator.drawing import Drawing
from synth.calculator.kind import Kind, Pattern, Values, flag
from synth.calculator.lines import LINES
from synth.errors import InputError, collected_warnings, warn
from synth.lines.checks import require_choice
from synth.units import format_quantity, is_number

KINDS: Mapping[str, Kind] = MappingProxyType({kind.name: kind for kind in (*LINES, COUPLER, *ANTENNAS)})

Texts = Mapping[str, str]

_LOWEST_BARE_FREQUENCY = 1e5  # a lower bare number was probably meant in MHz or GHz


class Result(NamedTuple):
    """`figures` are in SI units, `notes` are the warnings, and `command` gives the same result."""

    figures: dict[str, float]
    command: str
    notes: tuple[str, ...]
    drawing: Drawing
    patterns: tuple[Pattern, ...]


def calculate(name: str, texts: Texts) -> Result:
    """The result for one of `KINDS`. `texts` are its inputs as a user writes them; an empty one is left out.

    >>> result = calculate("microstrip", {"z0": "50", "height": "0.78mm", "er": "2.17"})
    >>> round(result.figures["width"] * 1e3, 2), result.command
    (2.43, 'synth line microstrip --z0 50 --height 0.78mm --er 2.17')
    """
    with collected_warnings() as notes:
        kind, values = _read(name, texts)
        subject = kind.make(values)
        figures = _figures(kind, subject, values)
        drawing, patterns = kind.draw(subject), kind.patterns(subject, values)
    return Result(figures, _command(kind, _given(texts)), tuple(notes), drawing, patterns)


def sweep(name: str, texts: Texts, varied: str, values: Iterable[float]) -> dict[str, list[float]]:
    """Each figure as the input `varied` takes these values, with NaN for a value that is refused.

    As "freq" varies, the dimensions stay those that `texts` give.
    """
    with collected_warnings():
        kind, given = _read(name, texts)
        numbers = [each.name for each in kind.inputs if each.is_quantity]
        require_choice("what varies", varied, numbers)
        fixed = kind.make(given) if varied == "freq" else None
        rows: list[dict[str, float]] = []
        for value in values:
            rows.append({})
            with suppress(InputError):
                _, changed = _read(name, {**texts, varied: repr(float(value))})
                rows[-1] = _figures(kind, fixed or kind.make(changed), changed)
    keys = [figure.key for figure in kind.figures if any(figure.key in row for row in rows)]
    return {key: [row.get(key, math.nan) for row in rows] for key in keys}


def uses_field_solver(name: str, texts: Texts) -> bool:
    """Whether this is a line whose figures come from the field solver."""
    with collected_warnings():
        kind, given = _read(name, texts)
        return kind in LINES and getattr(kind.make(given), "method", "") == "field"


def chosen(words: tuple[str, ...], texts: Texts) -> tuple[Kind, Values]:
    """The kind that a command's words and inputs define, and the values of those inputs."""
    given = _given(texts)
    family = [kind for kind in KINDS.values() if kind.words[0] == words[0]]
    own = [kind for kind in family if kind.words == words]
    common = {each.name for each in own[0].common}
    defining = {name for kind in family for form in kind.forms for name in form.names} - common
    names = [name for name in given if name in defining]
    fitting = [kind for kind in family if any(form.takes(names) for form in kind.forms)]
    kind = next((kind for kind in own if kind in fitting), None)
    if kind is None:
        forms = ", or ".join(str(form) or "none of these" for kind in own for form in kind.forms)
        hint = f", which is for {_listed(fitting)}" if fitting else ""
        raise InputError(f"{words[-1]} takes {forms}; you gave {' '.join(map(flag, names)) or 'none'}{hint}")
    for name in given.keys() - {each.name for each in kind.inputs}:
        others = [other for other in family if any(each.name == name for each in other.inputs)]
        raise InputError(f"{flag(name)} is for {_listed(others)}" if others else f"there is no {flag(name)}")
    return kind, _values(kind, given)


def _read(name: str, texts: Texts) -> tuple[Kind, Values]:
    require_choice("the kind", name, tuple(KINDS))
    return chosen(KINDS[name].words, texts)


def _given(texts: Texts) -> dict[str, str]:
    return {name: text.strip() for name, text in texts.items() if text.strip()}


def _listed(kinds: list[Kind]) -> str:
    return " or ".join(dict.fromkeys(kind.words[-1] for kind in kinds))


def _values(kind: Kind, given: Texts) -> Values:
    values: dict[str, float] = {}
    for each in kind.inputs:
        if each.name in given:
            values |= each.read(given[each.name])
            if each.needs and each.needs not in given:
                raise InputError(f"{each.flag} needs {flag(each.needs)}")
        elif each.is_required:
            raise InputError(f"{kind.words[-1]} needs {each.flag}")
    if (f := values.get("freq", math.inf)) <= 0:
        raise InputError("--freq must be above 0")
    if f < _LOWEST_BARE_FREQUENCY and is_number(given["freq"]):
        warn(f"the frequency is {format_quantity(f, 'Hz')}: a bare number is in hertz")
    if "er" in values and is_number(given.get("length", "")) and values["length"] >= LARGEST_ON_A_BOARD:
        warn(f"--length is {format_quantity(values['length'], 'm')}: a bare number is in metres, not mm")
    return values


def _figures(kind: Kind, subject: object, values: Values) -> dict[str, float]:
    found = kind.describe(subject, values)
    return {key: float(found[key]) for key, *_ in kind.figures if found.get(key) is not None}


def _command(kind: Kind, given: Texts) -> str:
    words = ["synth", *kind.words]
    for each in kind.inputs:
        if each.name in given:
            words += [each.flag] if each.is_switch else [each.flag, "".join(given[each.name].split())]
    return shlex.join(words)
