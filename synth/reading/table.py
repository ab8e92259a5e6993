"""CSV and text tables from analysers, solvers and spreadsheets. The header says what each column is."""

import re
from collections import defaultdict

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.reading.columns import Column, Entry
from synth.reading.entries import assemble, entry_name
from synth.reading.numbers import (
    FREQUENCY_UNITS,
    PLAIN,
    check_last_number,
    complex_values,
    in_hertz,
    parse_numbers,
    quoted,
)
from synth.reading.sweep import Sweep
from synth.reading.table_layout import COLUMNS_EXAMPLE, Block, find_blocks

_Parts = dict[tuple[Entry, str], Array]

_UNIT_IN_CELL = re.compile(r"(.*?) ?([kmgt]?hz)?", re.I | re.S)
_STATED_REFERENCE = re.compile(
    r"\b(?:z0|zo|zref|(?:reference|system|port) impedance)\W{0,4}(?:ohms?\W{1,4})?"
    r'(\d{1,6}(?:\.\d+)?) ?(?:ohms?|Ω)?[",;\t ]*$',
    re.I | re.M,
)


def read_table(
    text: str, columns: str | None, frequency_unit: str | None, assume_symmetry: bool, notes: list[str]
) -> Sweep:
    """The data of a table. `columns` stands in for its header."""
    text = text if text.isascii() else text.translate(PLAIN)
    blocks = find_blocks(text, columns, notes)
    if text.count("\n") + 1 == blocks[-1].lines[-1]:
        check_last_number(text[-4000:], blocks[-1].lines[-1], notes)
    f, parts, lines = _merged(blocks, [_parts(block, frequency_unit, notes) for block in blocks])
    header_line = blocks[0].header_line
    parameter, ports, matrices = assemble(_entries(parts, header_line), assume_symmetry, header_line, notes)
    titles = "\n".join(text.split("\n", header_line)[: header_line - 1])
    stated = {float(value) for value in _STATED_REFERENCE.findall(titles)}
    z0 = np.full((1, len(ports)), stated.pop()) if len(stated) == 1 else None
    return Sweep(f=f, matrices=matrices, lines=lines, parameter=parameter, z0=z0, comments=titles.strip())


def _parts(block: Block, frequency_unit: str | None, notes: list[str]) -> tuple[Array, _Parts]:
    """The frequencies of a block in hertz, and its other columns in ohms, siemens and degrees."""
    cells, units = list(block.cells), {}
    for index, column in enumerate(block.columns):
        if column.part == "frequency" and "hz" in "".join(cells[index]).lower():
            pairs = [match.groups("") for match in map(_UNIT_IN_CELL.fullmatch, cells[index]) if match]
            cells[index], units[index] = [number for number, _ in pairs], [unit for _, unit in pairs]
    frequencies: list[Array] = []
    parts: _Parts = {}
    for index, (column, values) in enumerate(zip(block.columns, _numbers(cells, block), strict=True)):
        if column.entry is None:
            frequencies.append(_hertz(values, column, units.get(index), frequency_unit, block, notes))
            continue
        values = values * (column.scale or _phase_scale(values, column.entry, block, notes))
        if not np.array_equal(parts.setdefault((column.entry, column.part), values), values, equal_nan=True):
            cause = f"two columns hold the {column.part} part of {entry_name(column.entry)}"
            raise InputError(f'{cause}; choose with --columns, where "-" skips one', line=block.header_line)
        if column.part == "magnitude" and (values < 0).any():
            cause = f"|{entry_name(column.entry)}| is negative; if it is in dB, say so in --columns"
            raise InputError(cause, line=block.lines[np.argmax(values < 0)])
    if not all(np.allclose(f, frequencies[0], rtol=1e-9, atol=0, equal_nan=True) for f in frequencies):
        cause = 'the frequency columns differ; choose with --columns, where "-" skips one'
        raise InputError(cause, line=block.header_line)
    return frequencies[0], parts


def _numbers(cells: list[list[str]], block: Block) -> Array:
    """One row of numbers for each column. They are parsed together, so that all show the decimal mark."""
    try:
        text = "\n".join(map(" ".join, zip(*cells, strict=True)))
        numbers = parse_numbers(text, 0, comma_is_decimal=block.delimiter == ";")
    except InputError as error:
        raise InputError(error.cause, line=block.lines[error.line or 0]) from None
    if len(numbers.lines) < len(block.lines) or (numbers.counts != len(cells)).any():
        for line, row in zip(block.lines, zip(*cells, strict=True), strict=True):
            for cell in (cell for cell in row if len(cell.split()) != 1):
                raise InputError(f"{quoted(cell)} is not a number", line=line)
    return numbers.values.reshape(-1, len(cells)).T


def _hertz(
    values: Array, column: Column, units: list[str] | None, chosen: str | None, block: Block, notes: list[str]
) -> Array:
    scale = FREQUENCY_UNITS[chosen] if chosen else column.scale
    if chosen and column.scale not in (None, scale):
        notes.append("--frequency-unit replaces the unit of the header")
    if scale is None and not (units and all(units)):
        cause = "the header does not give the unit of frequency; add --frequency-unit Hz, kHz, MHz or GHz"
        raise InputError(cause, line=block.header_line)
    scales = [1e-3 if unit == "mHz" else FREQUENCY_UNITS.get(unit.lower(), scale) for unit in units or [""]]
    return in_hertz(values, np.array(scales))


def _phase_scale(values: Array, entry: Entry, block: Block, notes: list[str]) -> float:
    """Degrees, for a phase of no stated unit whose values cannot be radians, wrapped or unwrapped."""
    if (
        abs(values).max() > 2 * np.pi
        and abs(values[0] if len(values) < 2 else np.diff(values)).max() > 2 * np.pi
    ):
        notes.append("the header gives no unit of phase, and the values can only be degrees")
        return 1.0
    name = entry_name(entry)
    cause = (
        f'the phase of {name} may be in degrees or radians; in --columns, write "{name} deg" or "{name} rad"'
    )
    raise InputError(cause, line=block.header_line)


def _merged(blocks: list[Block], contents: list[tuple[Array, _Parts]]) -> tuple[Array, _Parts, Array]:
    """Blocks that are segments of one sweep, or else different traces of it, as one table."""
    f, first = contents[0]
    if all(parts.keys() == first.keys() for _, parts in contents):
        joined = {key: np.concatenate([parts[key] for _, parts in contents]) for key in first}
        lines = np.concatenate([block.lines for block in blocks])
        return np.concatenate([f for f, _ in contents]), joined, lines
    merged: _Parts = {}
    for block, (frequencies, parts) in zip(blocks, contents, strict=True):
        if not np.array_equal(frequencies, f) or merged.keys() & parts.keys():
            cause = "this block neither continues the sweep above nor adds traces at its frequencies"
            raise InputError(cause, line=block.header_line)
        merged |= parts
    return f, merged, np.array(blocks[0].lines)


def _entries(parts: _Parts, line: int) -> dict[Entry, Array]:
    grouped: dict[Entry, dict[str, Array]] = defaultdict(dict)
    for (entry, part), values in parts.items():
        grouped[entry][part] = values
    forms = {"ri": ("real", "imaginary"), "ma": ("magnitude", "phase"), "db": ("db", "phase")}
    entries = {}
    for entry, given in grouped.items():
        for form, (first, second) in forms.items():
            if first in given and second in given and entry not in entries:
                entries[entry] = complex_values(given[first], given[second], form)
    # An analyser may list |S11| beside R and X. A half entry matters only where the matrix needs it.
    ports = {port for entry in entries for port in entry[1:]}
    for entry in grouped:
        if entry not in entries and not ports >= set(entry[1:]):
            raise InputError(_half_entry(entry, grouped[entry]), line=line)
    return entries


def _half_entry(entry: Entry, given: dict[str, Array]) -> str:
    name = entry_name(entry)
    if given.keys() <= {"magnitude", "db"}:
        return (
            f"{name} has magnitude but no phase. Many different circuits share one magnitude, so a model "
            "needs both: export magnitude and phase, or real and imaginary parts"
        )
    part = next(iter(given))
    return (
        f"{name} has only its {part} part; if another column holds the rest, name them like {COLUMNS_EXAMPLE}"
    )
