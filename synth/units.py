"""Quantities as people write them: `2.4mm`, `40 GHz`, `1nH`, or a bare number in SI units."""

import math
import re
from contextlib import suppress
from decimal import Decimal

from synth.errors import InputError, warn

_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_POWERS = {prefix: power for power, prefix in _PREFIXES.items()} | {"u": -6, "μ": -6, "K": 3}
_SPELLINGS = {"Ω": ("Ω", "\u2126", "ohm", "Ohm", "ohms", "Ohms"), "deg": ("deg", "°")}
_INCH = dict.fromkeys(("in", "inch", "inches", '"', "″", "”"), "25.4e-3")
_MIL = dict.fromkeys(("mil", "mils", "thou"), "25.4e-6")
_OTHER_UNITS = {  # in any case
    # An ounce of copper on a square foot is sold as 35 µm thick.
    "m": {"cm": "1e-2", "mm": "1e-3", "um": "1e-6", "oz": "35e-6", **_INCH, **_MIL},
    # Nobody means millihertz by "mhz", so a frequency's case is free; "mHz" keeps its meaning.
    "Hz": {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"},
    "Ω": {"r": "1", "ohm": "1", "ohms": "1"},
    "H": {"ph": "1e-12", "nh": "1e-9", "uh": "1e-6"},
    "F": {"pf": "1e-12", "nf": "1e-9", "uf": "1e-6"},
    "dB": {"db": "1"},
    "": {"%": "1e-2"},
}
# The prefixes that may stand without their unit. One that could be read in two ways, as "m" in Hz, may not.
_LONE_PREFIXES = {"m": "uµμ", "Hz": "kKMG", "Ω": "kKM", "H": "pnuµμ", "F": "pnuµμ", "s": "pnuµμ"}
_NUMBER = r"[-+]?(?:\d+/\d+|(?:\d+,\d+|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_EDGE = rf"(?>{_NUMBER})\s*[A-Za-z]*?"
_RANGE = re.compile(rf"({_EDGE})\s*(?:to|[-–—])\s*({_EDGE})")


def parse_quantity(text: str | float, unit: str) -> float:
    """The value of `text` in `unit`, which is an SI symbol such as "m", "Hz" or "Ω".

    >>> parse_quantity("2.4mm", "m"), parse_quantity("1,6 MM", "m"), parse_quantity("2.4G", "Hz")
    (0.0024, 0.0016, 2400000000.0)
    """
    match = _QUANTITY.fullmatch(str(text).strip())
    factor = _factor(match[2], unit) if match else None
    if match and factor and "," in match[1]:
        _check_comma(match[1], could_be_list=unit == "Ω" and not match[2])
    value = float(_decimal(match[1]) * factor) if match and factor else math.nan
    if not math.isfinite(value):
        examples = {"m": "2.4mm", "Hz": "2.4GHz", "H": "1.5nH", "F": "2pF", "Ω": "50ohm"}
        example = examples.get(unit, f"2.4{unit}")
        raise InputError(f"{str(text)!r} is not a quantity in {unit}; write it like {example}")
    return value


def parse_stated(text: str, unit: str) -> float:
    """`parse_quantity` where the text must tell its own unit: `2p` could be henries as well as farads."""
    if suffix_of(text).strip() in tuple(_LONE_PREFIXES.get(unit, "")):
        raise InputError(f"{text!r} has a prefix, but no unit")
    return parse_quantity(text, unit)


def parse_number(text: str) -> float:
    """A number without a unit, such as `4.4`, `4,4`, `2%` or `inf`."""
    with suppress(ValueError):
        return float(text)
    if not is_number(text.strip().removesuffix("%")):
        raise InputError(f"{text!r} is not a number")
    return parse_quantity(text, "")


def is_number(text: str) -> bool:
    """Whether `text` is a number with nothing after it."""
    return bool(re.fullmatch(_NUMBER, text.strip()))


def suffix_of(text: str) -> str:
    """What follows the number in a quantity, with the space before it."""
    return re.sub(rf"^\s*{_NUMBER}", "", text)


def colon_band(text: str) -> str:
    """A band that is written with a dash or "to", as `LOW:HIGH`. Any other text is left as it is.

    >>> colon_band("2.4-2.5GHz"), colon_band("900 MHz to 1.1 GHz")
    ('2.4GHz:2.5GHz', '900 MHz:1.1 GHz')
    """
    if not (match := _RANGE.fullmatch(text.strip())):
        return text
    low, high = (edge.strip() for edge in match.groups())
    if is_number(high) and not is_number(low):
        raise InputError(f"the upper edge of {text!r} has no unit; write it like 2.4-2.5GHz")
    return f"{low}{suffix_of(high) * is_number(low)}:{high}"


def parse_edges(low: str | float, high: str | float) -> tuple[float, float]:
    """Two frequencies in hertz, with a warning if the first seems meant to share the second's unit."""
    edges = parse_quantity(low, "Hz"), parse_quantity(high, "Hz")
    first, second = (_QUANTITY.fullmatch(str(text).strip()) for text in (low, high))
    if first and second and not first[2] and edges[1] > _decimal(second[1]) > edges[0] > 0:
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


def _decimal(number: str) -> Decimal:
    top, _, bottom = number.replace(",", ".").partition("/")
    if not bottom:
        return Decimal(top)
    return Decimal(top) / Decimal(bottom) if Decimal(bottom) else Decimal("nan")


def _check_comma(number: str, *, could_be_list: bool) -> None:
    """Refuse a comma that need not be a decimal one. Impedances are also given as a list, one a port."""
    point, joined = number.replace(",", "."), number.replace(",", "")
    if _THOUSANDS.fullmatch(number):
        raise InputError(f"the comma in {number} could mark decimals or thousands; write {point} or {joined}")
    if could_be_list:
        raise InputError(f"{number} could be one impedance or two, and one is needed; write it like {point}")


def _factor(suffix: str, unit: str) -> Decimal | None:
    if not suffix:
        return Decimal(1)
    for spelling in _SPELLINGS.get(unit, (unit,)):
        if suffix.endswith(spelling) and suffix.removesuffix(spelling) in _POWERS:
            return Decimal(10) ** _POWERS[suffix.removesuffix(spelling)]
    if suffix in tuple(_LONE_PREFIXES.get(unit, "")):
        return Decimal(10) ** _POWERS[suffix]
    other = _OTHER_UNITS.get(unit, {}).get(suffix.lower())
    return Decimal(other) if other else None
