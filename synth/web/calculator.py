"""The library's calculator, as plain values for the browser."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from synth.calculator import KINDS, calculate, sweep
from synth.calculator.board import CAUSAL, ER, ER_FREQ, HEIGHT, MATERIALS
from synth.calculator.kind import Input, Kind
from synth.calculator.refining import FIELD_ACCURACY, POINTS, Row, refined
from synth.calculator.working import uses_field_solver
from synth.errors import InputError
from synth.web.commands import Say
from synth.web.typed import in_unit

_BANDWIDTHS = 4  # on each side of the frequency, so that a sharp resonance lies among many points
_WIDE = 50  # the ratio of its ends from which a sweep is logarithmic
_BOARD = {each.name for each in (HEIGHT, *MATERIALS, CAUSAL, ER_FREQ)}


def catalogue() -> list[dict[str, Any]]:
    return [
        {
            "name": kind.name,
            "title": kind.title,
            "group": kind.group,
            "summary": kind.summary,
            "inputs": [_plain(each) | {"field_unit": _field_unit(each)} for each in kind.inputs],
            "forms": _plain(kind.forms),
            "common": [each.name for each in kind.common],
            "board": [each.name for each in kind.inputs if each.name in _BOARD] if _has_board(kind) else [],
            "figures": [{"key": each.key, "label": each.label, "unit": each.unit} for each in kind.figures],
        }
        for kind in KINDS.values()
    ]


def _has_board(kind: Kind) -> bool:
    return any(each.name == ER.name for each in kind.inputs)


def _field_unit(given: Input) -> str:
    """The unit that a field shows, and that a bare number in it has."""
    if given.name in ("thickness", "roughness"):
        return "µm"
    if given.unit == "Hz":
        return "MHz" if given.example.endswith("MHz") else "GHz"
    return "mm" if given.unit == "m" else given.unit


def _with_unit(text: str, given: Input) -> str:
    unit = _field_unit(given) if given.unit in ("m", "Hz") else ""  # the others are the command's too
    return ",".join(in_unit(item, unit) for item in (text.split(",") if given.is_list else [text]))


def calculated(options: Mapping[str, str], say: Say) -> None:
    """`options` holds the kind's inputs, and `:kind`; for a plot also `:against`, `:from` and `:to`."""
    name = options.get(":kind", "")
    if name not in KINDS:
        raise InputError(f"unknown kind {name!r}; choose from {', '.join(KINDS)}")
    inputs = {each.name: each for each in KINDS[name].inputs}
    typed = {key: text for key, text in options.items() if not key.startswith(":")}
    texts = {key: _with_unit(text, inputs[key]) if key in inputs else text for key, text in typed.items()}
    result = calculate(name, texts)
    figures = [figure for figure in KINDS[name].figures if figure.key in result.figures]
    written = {figure.key: figure.text(result.figures[figure.key]) for figure in figures}
    say(result=_plain(result) | {"texts": written, "inputs": texts})
    if options.get(":against"):
        try:
            _say_sweep(name, texts, result.figures, options, say)
        except InputError as error:
            say(no_sweep=str(error))


def _say_sweep(
    name: str, texts: Mapping[str, str], figures: Mapping[str, float], options: Mapping[str, str], say: Say
) -> None:
    """A coarse curve at once, and then ones with twice the points."""
    against = next((each for each in KINDS[name].inputs if each.name == options[":against"]), None)
    if against is None or not against.is_quantity:
        raise InputError(f"{name} has no quantity {options[':against']!r}")

    def number(text: str) -> float:
        return against.read(_with_unit(text, against)).get(against.name, math.nan)  # an angle is no length

    now = figures.get(against.name, math.nan)
    now = now if math.isfinite(now) else number(texts.get(against.name) or against.default or "0")
    ratio = 2.0
    if against.name == "freq" and figures.get("bandwidth", 0) > 0:
        ratio = min(ratio, 1 + _BANDWIDTHS * figures["bandwidth"])
    low, high = (
        number(options[end]) if options.get(end, "").strip() else factor * now
        for end, factor in ((":from", 1 / ratio), (":to", ratio))
    )
    if not -math.inf < low < high < math.inf:
        raise InputError("give its two ends, the lower one first")
    log = 0 < _WIDE * low <= high
    values = (np.geomspace if log else np.linspace)(low, high, POINTS).tolist()

    def cancellable(some: Iterable[float]) -> Iterator[float]:
        for value in some:
            say(progress="plotting")
            yield value

    def solve(some: list[float]) -> list[Row]:
        found = sweep(name, texts, against.name, cancellable(some))
        return [{key: y[k] for key, y in found.items() if math.isfinite(y[k])} for k in range(len(some))]

    # Formulas are quick enough for every point, and an antenna's resonance could hide between a few.
    tolerance = FIELD_ACCURACY if uses_field_solver(name, texts) else None
    for stride, rows in refined(values, solve, tolerance):
        keys = dict.fromkeys(key for row in rows for key in row)
        listed = {key: [row.get(key) for row in rows] for key in keys}
        swept = {"against": against.name, "now": now, "log": log, "values": values[::stride]}
        say(sweep=_plain(swept | {"figures": listed, "is_coarse": stride > 1}))


def _plain(value: Any) -> Any:
    """For JSON, which has no infinity and no NaN."""
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
