"""Text to numbers, many at a time, with the line that each came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.errors import InputError

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}

# What word processors and web pages put in place of a minus sign or a space.
PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
)

_DECIMALS = re.compile(r"(?<![\d.])[-+]?\d++(\.[-+\deE]*+)?$")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


@dataclass(frozen=True)
class Numbers:
    """Numbers in file order. For each line that has any: the index of its first, and its line number."""

    values: Array
    starts: Array
    lines: Array

    @property
    def counts(self) -> Array:
        """How many numbers each line has."""
        return np.diff(self.starts, append=len(self.values))


def parse_numbers(text: str, first_line: int, *, comma_is_decimal: bool = True) -> Numbers:
    """The numbers of `text`, which white space separates. NaN and infinity are left to the caller.

    `comma_is_decimal` says that 1,234 is about one where nothing in `text` shows otherwise.
    """
    if not text.isascii():
        text = text.translate(PLAIN)
    plain = _with_decimal_points(text, first_line, comma_is_decimal) if "," in text else text
    try:
        values = _floats(plain)
    except ValueError:
        plain = _with_decimal_points(plain, first_line, comma_is_decimal)
        try:
            values = _floats(plain)
        except ValueError:
            raise _not_a_number(text, plain, first_line) from None
    codes = np.frombuffer(f" {plain}".encode(), np.uint8)
    blank = codes <= ord(" ")
    word_starts = np.flatnonzero(blank[:-1] > blank[1:])
    bounds = np.r_[0, np.searchsorted(word_starts, np.flatnonzero(codes == ord("\n"))), len(values)]
    filled = np.flatnonzero(np.diff(bounds))
    return Numbers(values, bounds[filled].astype(np.int32), (filled + first_line).astype(np.int32))


def joined(parts: Sequence[Numbers]) -> Numbers:
    """`parts`, one after another."""
    offsets = np.cumsum([0] + [len(part.values) for part in parts[:-1]], dtype=np.int32)
    return Numbers(
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.starts + offset for part, offset in zip(parts, offsets, strict=True)]),
        np.concatenate([part.lines for part in parts]),
    )


def complex_values(first: Array, second: Array, form: str) -> Array:
    """Pairs of numbers as complex values. The `form` is "ri", "ma" or "db", and angles are in degrees."""
    values = np.empty(first.shape, complex)
    if form == "ri":
        values.real, values.imag = first, second
        return values
    np.deg2rad(second, out=values.imag)
    np.cos(values.imag, out=values.real)
    np.sin(values.imag, out=values.imag)
    values *= 10 ** (first / 20) if form == "db" else first
    return values


def in_hertz(values: Array, unit: float | Array) -> Array:
    """`values` times `unit`, such that 1.1 GHz is the very number that 1100 MHz is."""
    f = values * unit
    whole = np.round(f)
    return np.where((unit != 1) & (abs(f - whole) <= 3e-16 * f), whole, f)


def check_last_number(tail: str, line: int, notes: list[str]) -> None:
    """Notice a file that stops inside its last number, from the `tail` of its rows.

    The sign is a last line with no line end, whose number is shorter than those of the lines above.
    """
    *above, last = [_DECIMALS.search(row) for row in tail.split("\n")[-9:]]
    endings = [match[1] or "" for match in above if match]
    if not last or len(endings) < 3 or len(set(map(len, endings))) > 1:
        return
    ending = last[1] or ""
    cause = f"the file ends in {quoted(last[0])}, which has fewer digits than the numbers above it"
    if len(ending) < len(endings[0]) and all("e" in ending.lower() for ending in endings):
        raise InputError(f"the last row is cut off: {cause}", line=line)
    if len(ending) < len(endings[0]) >= 5:
        notes.append(f"line {line} may be cut off: {cause}")


def whole_number(text: str, what: str, line: int) -> int:
    """A count from a header."""
    if not re.fullmatch(r"\+?[0-9]{1,30}", text):
        raise InputError(f"{what} must be a whole number, not {quoted(text)}", line=line)
    return int(text)


def quoted(text: str) -> str:
    """Text from a file, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _floats(text: str) -> Array:
    if not text.isascii():
        raise ValueError("numbers are ASCII")
    row = text.replace("\n", " ").replace("D", "e").replace("d", "e")  # Fortran writes 1.0D+09
    return np.loadtxt([row], comments=None, ndmin=1) if row.strip() else np.empty(0)


def _with_decimal_points(text: str, first_line: int, comma_is_decimal: bool) -> str:
    """`text` without decimal commas or thousands marks. All of its numbers decide which mark is which."""
    words = text.split()
    marked = {mark: [word for word in words if mark in word] for mark in ",."}
    may_group = {mark: all(map(_GROUPED[mark].fullmatch, marked[mark])) for mark in ",."}
    for mark in ",.":
        if may_group[mark] and any(word.count(",") + word.count(".") > 1 for word in marked[mark]):
            return text.replace(mark, "").replace(",", ".")
    if not marked[","]:
        return text
    if may_group[","] and not may_group["."] and not comma_is_decimal:
        return text.replace(",", "")
    if may_group[","] and (marked["."] or not comma_is_decimal):
        doubtful = marked[","][0]
    elif may_group["."] and marked["."]:
        doubtful = marked["."][0]
    else:
        return text.replace(",", ".")
    raise InputError(
        f"{quoted(doubtful)} may have a decimal mark or a thousands mark; "
        "save the file with decimal points and no thousands marks",
        line=first_line + text.count("\n", 0, text.index(doubtful)),
    )


def _not_a_number(written: str, plain: str, first_line: int) -> InputError:
    for line, (row, plain_row) in enumerate(zip(written.split("\n"), plain.split("\n"), strict=True)):
        try:
            _floats(plain_row)
        except ValueError:
            words = [word for word in row.split() if not _is_number(word)] or [row.strip()]
            return InputError(f"{quoted(words[0])} is not a number", line=first_line + line)
    return InputError("these are not numbers", line=first_line)


def _is_number(word: str) -> bool:
    try:
        _floats(word.replace(",", "."))
    except ValueError:
        return any(pattern.fullmatch(word) for pattern in _GROUPED.values())
    return True
