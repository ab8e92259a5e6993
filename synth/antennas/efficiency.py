"""Radiation efficiency: the share of the accepted power that is radiated. S11 alone cannot tell it."""

import csv
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from synth.antennas.matching import quality
from synth.arrays import Array
from synth.decoding import read_text
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.limits import MAX_TYPED_BYTES
from synth.model import Model
from synth.units import format_band, parse_quantity

Efficiency = float | FilePath | tuple[ArrayLike, ArrayLike]
Table = tuple[Array, Array]

_SHARE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%|db|)\s*", re.IGNORECASE)
_FREQUENCY_UNIT = re.compile(r"[kmgt]?hz(?![a-z])", re.IGNORECASE)
_HEADER = re.compile(r"^f.*(eff|eta|η)", re.IGNORECASE)
_SHARE_UNIT = re.compile(r"%|percent|pct|(?<![a-z])db(?![a-z])", re.IGNORECASE)
_SAME_SWEEP = 1e-5  # in S: less than two measurements ever differ by


def is_file(efficiency: Efficiency | None) -> bool:
    """Whether `efficiency` names a table, and is not a number or a table itself."""
    return isinstance(efficiency, os.PathLike) or (
        isinstance(efficiency, str) and not _SHARE.fullmatch(efficiency)
    )


def efficiency_at(efficiency: Efficiency, f: Array) -> tuple[Array, str]:
    """The efficiency at each of `f`, NaN beyond the ends of a table, and its source in words."""
    if isinstance(efficiency, str | os.PathLike) and is_file(efficiency):
        return _interpolated(read_table(efficiency), f, efficiency), f"from the table {efficiency}"
    if isinstance(efficiency, tuple | list | np.ndarray):
        return _interpolated(_checked_table(efficiency), f, None), "from a table"
    share = _share(str(efficiency))
    return np.full(len(f), share), f"{share:.1%}, as given"


def wheeler_efficiency(free: Model, capped: Model, f: Array) -> Array:
    """η = 1 − Q_free / Q_capped: a cap stops the radiation, and leaves the loss and the stored energy.

    For a series resonator this is 1 − R_capped / R_free, and for a parallel one 1 − G_capped / G_free, so
    nobody has to say which the antenna is. A phase shift at the reference plane does not change it.
    """
    if abs(free.s(f) - capped.s(f)).max() < _SAME_SWEEP:
        raise InputError(
            "the Wheeler cap changes nothing; is its file the antenna's own, measured in the open?"
        )
    with np.errstate(invalid="ignore", divide="ignore"):
        share = 1 - quality(free, f) / quality(capped, f)
    if capped.origin:
        share[_outside(capped.origin.band, f, "the Wheeler-cap measurement", None)] = np.nan
    impossible = share < -0.01
    if impossible.any():
        warn(
            f"under the cap the antenna loses more than in the open, at {impossible.sum()} of {len(f)} "
            "frequencies, so the efficiency there is unknown. The cap may resonate or detune the antenna, "
            "or the two files may be swapped"
        )
    return np.where(impossible, np.nan, share.clip(0, 1))


def read_table(path: FilePath) -> Table:
    """Frequency and efficiency from a text table, with the units in its header or in its cells."""
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(
            "an efficiency is a number such as 0.8, 80% or -1dB, or a file that exists", path or None
        )
    rows = _without_titles(list(_rows(read_text(path, kind="an efficiency table", largest=MAX_TYPED_BYTES))))
    columns, hertz, unit = (0, 1), "", ""
    if rows and not re.match(r"[-+.,\d]", rows[0][1][0]):
        line, header = rows.pop(0)
        with _located(path, line):
            columns, hertz, unit = _layout(header)
    elif rows and len(rows[0][1]) != 2:
        raise InputError(
            "a table without a header needs two columns: frequency, efficiency", path, rows[0][0]
        )
    if not rows:
        raise InputError("the table has no rows of frequency and efficiency", path)
    width, points = len(rows[0][1]), {}
    has_commas = any("," in cell for _, cells in rows for k, cell in enumerate(cells) if k in columns)
    for line, cells in rows:
        with _located(path, line):
            if len(cells) != width or width <= max(columns):
                raise InputError(f"this row has {len(cells)} columns, which does not suit the table")
            if has_commas and any("." in cells[column] for column in columns):
                raise InputError("the table has both points and commas in numbers; leave out thousands marks")
            frequency, share = (cells[column].replace(",", ".") for column in columns)
            at = parse_quantity(frequency + hertz * (not frequency[-1:].isalpha()), "Hz")
            if at < 0 or at in points:
                raise InputError(f"the frequency {frequency} is negative, or is listed twice")
            points[at] = _share(share, unit)
    return _checked_table((list(points), list(points.values())))


@contextmanager
def _located(path: FilePath, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, path, line) from error


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and cells of each line. A comment that names the columns counts as the header."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    body = [(number, line) for number, line in lines if line[0] not in "#!"]
    if body and body[0][1][0].isdigit():
        above = [(number, line.lstrip("#! ")) for number, line in lines if number < body[0][0]]
        body[:0] = [(number, line) for number, line in above if _HEADER.search(line)][-1:]
    for number, line in body:
        separator = next((mark for mark in ";\t," if mark in line), None)
        if separator:
            cells = [cell.strip() for cell in next(csv.reader([line[:10_000]], delimiter=separator))]
        else:  # a unit belongs to the word before it
            cells = re.sub(r"(?i)\s+(?=[(\[%]|(?:[kmgt]?hz|db)\b)", "", line).split()
        if any(cells):
            yield number, cells


def _without_titles(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """`rows` from the last that names both columns, if there is one."""
    named = [k for k, (_, cells) in enumerate(rows[:50]) if _HEADER.search(" ".join(cells)) and cells[1:]]
    return rows[max(named, default=0) :]


def _layout(header: list[str]) -> tuple[tuple[int, int], str, str]:
    """The columns of frequency and efficiency, and their units."""
    names = [name.lower() for name in header]
    frequency = next((k for k, name in enumerate(names) if "freq" in name or "hz" in name), 0)
    others = [k for k in range(len(names)) if k != frequency]
    named = [k for k in others if re.search(r"eff|eta\b|η", names[k])]
    usable = [k for k in named if not re.search("tot|system|realized|realised", names[k])]
    if named and not usable:
        raise InputError(
            "total efficiency counts the mismatch, as accepted power does; give radiation efficiency"
        )
    usable = [k for k in usable if "rad" in names[k]] or usable
    if len(usable) != 1:
        raise InputError('the header must name a frequency column, and one column "efficiency"')
    hertz, unit = _FREQUENCY_UNIT.search(names[frequency]), _SHARE_UNIT.search(names[usable[0]])
    return (frequency, usable[0]), hertz[0].replace("mhz", "MHz") if hertz else "", unit[0] if unit else ""


def _share(text: str, default_unit: str = "") -> float:
    match = _SHARE.fullmatch(text)
    if match:
        number, unit = float(match[1]), match[2].lower() or default_unit
        share = 10 ** (min(number, 10) / 10) if unit == "db" else number / 100 if unit else number
        if 0 <= share <= 1:
            return share
    raise InputError(f"{text!r} is not an efficiency from 0 to 1; write it like 0.8, 80% or -1dB")


def _checked_table(table: Any) -> Table:
    try:
        frequency, share = (np.array(column, float, ndmin=1) for column in table)
        np.stack([frequency, share])  # refuses columns of different lengths
    except (ValueError, TypeError) as error:
        raise InputError("an efficiency table is a pair of equally long lists: Hz, efficiency") from error
    if not (
        share.ndim == 1
        and len(share)
        and np.isfinite(frequency).all()
        and ((share >= 0) & (share <= 1)).all()
    ):
        raise InputError("an efficiency table needs finite frequencies, and efficiencies from 0 to 1")
    order = frequency.argsort()
    return frequency[order], share[order]


def _interpolated(table: Table, f: Array, path: FilePath | None) -> Array:
    frequency, share = table
    outside = _outside((frequency[0], frequency[-1]), f, "the efficiency table", path)
    return np.where(outside, np.nan, np.interp(f, frequency, share))


def _outside(band: tuple[float, float], f: Array, what: str, path: FilePath | None) -> Array:
    outside = (f < band[0] * (1 - 1e-9)) | (f > band[1] * (1 + 1e-9))
    covers = f"{what} covers {format_band(band)}"
    if outside.all():
        raise InputError(f"{covers}, and the sweep {format_band((f.min(), f.max()))}; check its units", path)
    if outside.any():
        warn(f"{covers}; the radiated power beyond that is unknown")
    return outside
