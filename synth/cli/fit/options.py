"""The options of `synth fit` that are more than a number."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from synth.errors import InputError
from synth.units import format_band, parse_edges, parse_quantity

if TYPE_CHECKING:
    from skrf import Network

_ENTRY = re.compile(r"[syz](?:(\d)(\d)|(\d+)[,_](\d+))", re.I)
_START_DAMPING = 0.01


@dataclass(frozen=True)
class Weight:
    """A factor on the error, in a band or of one entry."""

    factor: float
    band: tuple[float, float] | None = None
    entry: tuple[int, int] | None = None


def parse_weight(text: str) -> Weight:
    """From `1GHz:2GHz=10` or `S21=5`."""
    where, _, value = (part.strip() for part in text.partition("="))
    try:
        factor = float(value)
    except ValueError:
        factor = math.nan
    entry = _ENTRY.fullmatch(where)
    if not 0 <= factor < math.inf or not (entry or where.count(":") == 1):
        raise InputError(f"--weight takes a form such as 1GHz:2GHz=10 or S21=5, not {text!r}")
    if entry:
        row, column = (int(number) for number in entry.groups() if number)
        return Weight(factor, entry=(row, column))
    return Weight(factor, band=parse_edges(*where.split(":")))


def weight_arguments(weights: Sequence[Weight], data: "Network") -> dict[str, Any]:
    """The `weights` and `entry_weights` of `synth.fit`."""
    import numpy as np

    arguments: dict[str, Any] = {}
    for weight in weights:
        if weight.band:
            inside = (data.f >= weight.band[0]) & (data.f <= weight.band[1])
            if not inside.any():
                raise InputError(f"--weight: the data has no sample from {format_band(weight.band)}")
            arguments.setdefault("weights", np.ones(len(data.f)))[inside] *= weight.factor
        if weight.entry:
            row, column = weight.entry
            if not (1 <= row <= data.nports and 1 <= column <= data.nports):
                raise InputError(f"--weight: a {data.nports}-port has no entry in row {row}, column {column}")
            arguments.setdefault("entry_weights", np.ones(data.s.shape[1:]))[row - 1, column - 1] *= (
                weight.factor
            )
    return arguments


def parse_poles(text: str) -> tuple[complex, ...]:
    """From `-1e7+1e9j, -2e9` in rad/s, or from resonances such as `0.9GHz, 1.2GHz`."""
    return tuple(_pole(word) for word in text.replace(" ", "").split(","))


def _pole(word: str) -> complex:
    if word.lower().endswith("hz"):
        return 2 * math.pi * parse_quantity(word, "Hz") * complex(-_START_DAMPING, 1)
    try:
        return complex(re.sub(r"[ij]([\d.e+]+)$", r"\1j", word.lower().replace("±", "+").replace("−", "-")))
    except ValueError:
        raise InputError(f"{word!r} is not a starting pole; write it like -1e7+1e9j or 1.2GHz") from None
