"""Quantities as people write them: `2.4mm`, `40 GHz`, `1nH`, or a bare number in SI units."""

import math
import re
from decimal import Decimal

from synth.errors import InputError, warn

_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_POWERS = {prefix: power for power, prefix in _PREFIXES.items()} | {"u": -6, "μ": -6, "K": 3}
_SPELLINGS = {"Ω": ("Ω", "\u2126", "ohm", "Ohm", "ohms", "Ohms"), "deg": ("deg", "°")}
_OTHER_UNITS = {
    # An ounce of copper on a square foot is sold as 35 µm thick.
    "m": {"cm": "1e-2", "mil": "25.4e-6", "mils": "25.4e-6", "in": "25.4e-3", "oz": "35e-6"},
    # Nobody means millihertz by "mhz", so a frequency's case is free; "mHz" keeps its meaning.
    "Hz": {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"},
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")


def parse_quantity(text: str | float, unit: str) -> float:
    """The value of `text` in `unit`, which is an SI symbol such as "m", "Hz" or "Ω".

    >>> parse_quantity("2.4mm", "m")
    0.0024
    """
    match = _QUANTITY.fullmatch(str(text).strip())
    factor = _factor(match[2], unit) if match else None
    value = float(Decimal(match[1]) * factor) if match and factor else math.nan
    if not math.isfinite(value):
        examples = {"m": "2.4mm", "Hz": "2.4GHz", "H": "1.5nH", "F": "2pF", "Ω": "50ohm"}
        example = examples.get(unit, f"2.4{unit}")
        raise InputError(f"{str(text)!r} is not a quantity in {unit}; write it like {example}")
    return value


def parse_edges(low: str | float, high: str | float) -> tuple[float, float]:
    """Two frequencies in hertz, with a warning if the first seems meant to share the second's unit."""
    edges = parse_quantity(low, "Hz"), parse_quantity(high, "Hz")
    first, second = (_QUANTITY.fullmatch(str(text).strip()) for text in (low, high))
    if first and second and not first[2] and edges[1] > float(second[1]) > edges[0] > 0:
        warn(f"in {low}:{high}, the lower edge is {low} Hz; each edge takes a unit, as in {low}{second[2]}")
    return edges


def is_angle(text: object) -> bool:
    """Whether a length is written as an electrical one, such as `90deg`."""
    return isinstance(text, str) and text.strip().endswith(_SPELLINGS["deg"])


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """`value` with an SI prefix.

    >>> format_quantity(2.7054e10, "Hz")
    '27.05 GHz'
    """
    if math.isinf(value):
        return "infinity" if value > 0 else "-infinity"
    rounded = float(f"{value:.{digits}g}")
    power = 3 * math.floor(math.log10(abs(rounded)) / 3) if abs(rounded) > 0 else 0
    if power not in _PREFIXES:
        return f"{rounded:.{digits}g} {unit}"
    return f"{rounded / 10.0**power:.{max(digits, 3)}g} {_PREFIXES[power]}{unit}"


def format_band(band: tuple[float, float]) -> str:
    """A pair of frequencies, such as `2 MHz to 4 GHz`."""
    low, high = band
    digits = 4 if not 0 < high - low < 0.01 * high else 2 + math.ceil(math.log10(high / (high - low)))
    return " to ".join(format_quantity(f, "Hz", digits) for f in band)


def _factor(suffix: str, unit: str) -> Decimal | None:
    if not suffix:
        return Decimal(1)
    for spelling in _SPELLINGS.get(unit, (unit,)):
        if suffix.endswith(spelling) and suffix.removesuffix(spelling) in _POWERS:
            return Decimal(10) ** _POWERS[suffix.removesuffix(spelling)]
    other = _OTHER_UNITS.get(unit, {}).get(suffix.lower())
    return Decimal(other) if other else None
