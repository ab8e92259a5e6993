"""MDIF, as ADS, AWR and CST write it, with one sweep."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.reading.entries import Entry, assemble, stacked_references
from synth.reading.numbers import FREQUENCY_UNITS, PLAIN, complex_values, in_hertz, parse_numbers, quoted
from synth.reading.sweep import Sweep
from synth.reading.touchstone.header import OptionLine, parse_option_line
from synth.reading.touchstone.records import split_records

_INDEX = r"(?:\[(\d{1,9}),(\d{1,9})\]|(\d{1,9})_(\d{1,9})|(\d)(\d))"
_NAMED = re.compile(rf"([syz]){_INDEX}(?:\((?:complex|3)\))?")
_UNNAMED = re.compile(rf"([ns]){_INDEX}x")  # for n, the option line says which parameter this is
_PORT_IMPEDANCE = re.compile(r"portz\[(\d{1,9})\]\((?:complex|3)\)")
_FREQUENCY = re.compile(r"(?:f|(?:\w+\.)*freq(?:uency)?)(?:\((?:real|1|([kmgt]?hz))\))?")
_COMPLEX = ("(complex)", "(3)")
_AROUND_OPTIONS = re.compile(r"\bac\b|[()]|\bfc\s+1(?:\.0*)?\s+0(?:\.0*)?(?![\d.])")  # AC( ... FC 1 0 )


@dataclass
class _Block:
    name: str
    line: int
    options: OptionLine | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)  # one for each line after BEGIN


def read_mdif(text: str, frequency_unit: str | None, assume_symmetry: bool, notes: list[str]) -> Sweep:
    """The one block of S, Y or Z data. Its columns of other quantities are passed over."""
    block = _only_sweep(list(_blocks(text)), notes)
    frequency = _FREQUENCY.fullmatch(block.columns[0])
    if not frequency:
        cause = f"the data is swept over {quoted(block.columns[0])}; only frequency may be swept"
        raise InputError(cause, line=block.line)
    is_unnamed = any(map(_UNNAMED.fullmatch, block.columns))
    if is_unnamed and not block.options:
        raise InputError("columns like n11x need an option line, like '# GHz S MA R 50'", line=block.line)
    given = block.options or OptionLine(unit="hz", form="ri")
    if given.parameter in ("h", "g"):
        raise InputError("MDIF is read as S, Y or Z; export one of these, or Touchstone", line=block.line)
    numbers = parse_numbers("\n".join(block.rows), block.line + 1)
    if not len(numbers.values):
        raise InputError("the file holds no data", line=block.line)
    starts = np.cumsum([0, *map(_width, block.columns)])
    records, lines = split_records(numbers, int(starts[-1]), "the % line")
    entries, impedances = _columns(block, records, starts, given)
    parameter, ports, matrices, symmetry = assemble(entries, assume_symmetry, block.line, notes)
    z0 = stacked_references(impedances, ports)
    if z0 is None and given.references:
        if len(given.references) not in (1, len(ports)):
            cause = f"there are {len(given.references)} reference impedances for {len(ports)} ports"
            raise InputError(cause, line=block.line)
        z0 = np.broadcast_to(given.references, (1, len(ports)))
    normalised = is_unnamed and parameter != "s" and z0 is not None and bool((z0 != 1).any())
    doubt = (
        f"the {parameter.upper()} values were taken as normalised to the R of the option line, as in "
        "Touchstone 1; if they are in ohms or siemens, add --unnormalised"
    )
    unit = frequency_unit or frequency[1] or given.unit or "ghz"
    return Sweep(
        symmetry=symmetry,
        f=in_hertz(records[:, 0], FREQUENCY_UNITS[unit]),
        matrices=matrices,
        lines=lines,
        parameter=parameter,
        z0=z0,
        normalised=normalised,
        scale_doubt=doubt * normalised,
    )


def _blocks(text: str) -> Iterator[_Block]:
    block = None
    for line, written in enumerate(text.translate(PLAIN).lower().split("\n"), 1):
        row = written.partition("!")[0].strip()
        keyword = row.split(maxsplit=1)[0] if row else ""
        if block is None:
            block = _Block(row.removeprefix("begin").strip(), line) if keyword == "begin" else None
        elif keyword == "end":
            yield block
            block = None
        elif keyword == "begin":
            break
        else:
            block.rows.append(_numbers_of(row, block, line) if keyword not in ("var", "rem") else "")
    if block:
        raise InputError("the file is cut off: this BEGIN has no END", line=block.line)


def _numbers_of(row: str, block: _Block, line: int) -> str:
    """`row` if it is data. Options and the names of columns go to `block`."""
    if row.startswith("#"):
        if block.name == "acdata" or re.search(r"hz\b", row):  # elsewhere this may be an attribute
            block.options = block.options or parse_option_line(_AROUND_OPTIONS.sub(" ", row), line)
    elif row.startswith("%") or (row[:1].isalpha() and not any(block.rows)):
        block.columns += re.sub(r",\s+", ",", row.strip("%\\")).split()
    else:
        return row
    return ""


def _only_sweep(blocks: list[_Block], notes: list[str]) -> _Block:
    networks = [b for b in blocks if b.name != "ndata" and any(map(_entry_match, b.columns))]
    if not networks:
        raise InputError("this MDIF file has no % line that names columns like S[1,1](complex) or n11x n11y")
    if len(networks) > 1:
        cause = f"this MDIF file holds {len(networks)} sweeps; keep one block from BEGIN to END, and its VARs"
        raise InputError(cause, line=networks[1].line)
    if any(block.name == "ndata" for block in blocks):
        notes.append("the noise parameters were left out; only the network data is used")
    return networks[0]


def _entry_match(name: str) -> re.Match[str] | None:
    return _NAMED.fullmatch(name) or _UNNAMED.fullmatch(name)


def _width(name: str) -> int:
    return 2 if name.endswith(_COMPLEX) or _NAMED.fullmatch(name) else 1


def _columns(
    block: _Block, records: Array, starts: Array, options: OptionLine
) -> tuple[dict[Entry, Array], dict[int, Array]]:
    """The entries, and the impedances by port."""
    entries: dict[Entry, Array] = {}
    impedances = {}

    def values_at(start: int) -> Array:
        return complex_values(records[:, start], records[:, start + 1], options.form or "ma")

    for name, after, start in zip(block.columns, [*block.columns[1:], ""], starts, strict=False):
        if port := _PORT_IMPEDANCE.fullmatch(name):
            impedances[int(port[1])] = values_at(start)
        elif match := _entry_match(name):
            letter, row, column = filter(None, match.groups())
            if name.endswith("x") and after != f"{name[:-1]}y":
                raise InputError(f"{quoted(name)} must be followed by {name[:-1]}y", line=block.line)
            entry = ((options.parameter or "s") if letter == "n" else letter, int(row), int(column))
            if entry in entries:
                raise InputError(f"the column {quoted(name)} comes twice", line=block.line)
            entries[entry] = values_at(start)
    return entries, impedances
