"""CSV and text tables from analysers, solvers and spreadsheets. The header says what each column is."""

import re
from collections import defaultdict

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.reading.entries import Entry, assemble, entry_name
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
from synth.reading.tables.columns import FORMS, Column
from synth.reading.tables.equivalents import UNITS, Y, equivalent_entry, unstated_scale
from synth.reading.tables.layout import COLUMNS_EXAMPLE, Block, find_blocks, no_phase

_Parts = dict[tuple[Entry, str], Array]

_Z0: Entry = ("z0", 0, 0)  # a column of reference impedances is kept like an entry, and is for all ports

_S11: Entry = ("s", 1, 1)
_LARGEST_REFLECTION = 1.1  # of a passive load, with a poor calibration

_PHASE_OF_Y = (
    "the phase was taken to be that of Y, which it stands beside; LCR meters give that of Z, and then "
    "need --conjugate"
)

_UNIT_IN_CELL = re.compile(r"(.*?) ?([kmgt]?hz)?", re.I | re.S)
_STATED_REFERENCE = re.compile(
    r"\b(?:z0|zo|zref|(?:reference|system|port) impedance)\W{0,4}(?:ohms?\W{1,4})?"
    r'(\d{1,6}(?:[.,]\d+)?) ?(?:ohms?|Ω)?[",;\t ]*$',
    re.I | re.M,
)
_STATED_UNIT = re.compile(r"\bfreq(?:uency)? unit\W+([kmgt]?hz)\b", re.I)  # as a FieldFox writes it


def read_table(
    text: str, columns: str | None, frequency_unit: str | None, assume_symmetry: bool, notes: list[str]
) -> Sweep:
    """The data of a table. `columns` stands in for its header."""
    text = text if text.isascii() else text.translate(PLAIN)
    blocks = find_blocks(text, columns, notes)
    _check_one_run(blocks)
    _check_phase(blocks)
    if text.count("\n") + 1 == blocks[-1].lines[-1]:
        check_last_number(text[-4000:], blocks[-1].lines[-1], notes)
    header_line = blocks[0].header_line
    above = text.split("\n", blocks[0].lines[0])[: blocks[0].lines[0] - 1]
    titles = "\n".join(above[: header_line - 1])
    if not frequency_unit and (stated := _STATED_UNIT.search("\n".join(above))):
        has_own_unit = any(column.part == "frequency" and column.scale for column in blocks[0].columns)
        frequency_unit = None if has_own_unit else stated[1].lower()
    f, parts, lines = _merged(blocks, [_parts(block, frequency_unit, notes) for block in blocks])
    z0 = _reference(parts, titles, blocks[0].delimiter)
    parts = {key: part for key, part in parts.items() if key[0] != _Z0}
    entries = _entries(f, parts, header_line, lines, notes)
    if any(c.is_fallback and c.entry == _S11 for block in blocks for c in block.columns) and _S11 in entries:
        _doubt_gamma(f, entries[_S11], (_S11, "phase") in parts, header_line)
    parameter, ports, matrices, symmetry = assemble(entries, assume_symmetry, header_line, notes)
    z0 = None if z0 is None else np.repeat(z0[:, None], len(ports), axis=1)
    zeros = ~np.any(list(parts.values()), axis=0)
    return Sweep(
        symmetry=symmetry,
        f=f,
        matrices=matrices,
        lines=lines,
        parameter=parameter,
        z0=z0,
        zeros=zeros,
        comments=titles.strip(),
    )


def _check_one_run(blocks: list[Block]) -> None:
    runs = {column.run: block.header_line for block in blocks for column in block.columns if column.run}
    if len(runs) > 1:
        first, second = list(runs)[:2]
        cause = f"the file holds {len(runs)} runs, such as {quoted(first)} and {quoted(second)}; export one"
        raise InputError(cause, line=runs[second])


def _check_phase(blocks: list[Block]) -> None:
    """Refuse a table of magnitudes before any lesser fault, whose mending would not help."""
    columns = [column for block in blocks for column in block.columns if column.entry]
    if all(column.part in ("magnitude", "db") for column in columns) and columns[0].entry:
        raise InputError(no_phase(entry_name(columns[0].entry)), line=blocks[0].header_line)


def _reference(parts: _Parts, titles: str, delimiter: str) -> Array | None:
    """The reference impedance of all ports, at each frequency or for all, if the table states one."""
    if (_Z0, "reference real") in parts:
        return parts[_Z0, "reference real"] + 1j * parts.get((_Z0, "reference imaginary"), 0)
    stated = set(_STATED_REFERENCE.findall(titles))
    if len(stated) != 1 or delimiter in next(iter(stated)):
        return None
    return np.array([float(stated.pop().replace(",", "."))])


def _parts(block: Block, frequency_unit: str | None, notes: list[str]) -> tuple[Array, _Parts]:
    """The frequencies of a block in hertz, and its other columns in ohms, siemens and degrees."""
    cells, units = list(block.cells), {}
    for index, column in enumerate(block.columns):
        if column.part == "frequency" and "hz" in "".join(cells[index]).lower():
            pairs = [match.groups("") for match in map(_UNIT_IN_CELL.fullmatch, cells[index]) if match]
            cells[index], units[index] = [number for number, _ in pairs], [unit for _, unit in pairs]
    frequencies: list[Array] = []
    parts: _Parts = {}
    spare_phases: dict[Entry, Array] = {}
    present = {(column.entry, column.part) for column in block.columns}
    for index, (column, values) in enumerate(zip(block.columns, _numbers(cells, block), strict=True)):
        entry = column.entry or _Z0
        if column.part == "frequency":
            frequencies.append(_hertz(values, column, units.get(index), frequency_unit, block, notes))
            continue
        if column.part == "phase" and {(entry, "real"), (entry, "imaginary")} <= present:
            spare_phases[entry] = values * (column.scale or 1)
            continue
        if column.part == "phase" and column.is_bare and entry == Y:
            notes.append(_PHASE_OF_Y)
        if column.part in UNITS:
            values = values * (column.scale or unstated_scale(values, column.part, block.header_line))
        else:
            values = values * (column.scale or _phase_scale(values, entry, block, notes))
        if not np.array_equal(parts.setdefault((entry, column.part), values), values, equal_nan=True):
            what = f"{column.part} part of {entry_name(entry)}" if column.entry else "reference impedance"
            cause = f'two columns hold the {what}; choose with --columns, where "-" skips one'
            raise InputError(cause, line=block.header_line)
    if not all(np.allclose(f, frequencies[0], rtol=1e-9, atol=0, equal_nan=True) for f in frequencies):
        cause = 'the frequency columns differ; choose with --columns, where "-" skips one'
        raise InputError(cause, line=block.header_line)
    for entry, phase in spare_phases.items():
        _doubt_sign(entry_name(entry), parts[entry, "imaginary"], phase, notes)
    return frequencies[0], parts


def _doubt_sign(name: str, imaginary: Array, degrees: Array, notes: list[str]) -> None:
    """Some potentiostats write −Z″ under the name Z″, which only their column of phase gives away."""
    agreement = np.sign(imaginary) * np.sign(np.sin(np.deg2rad(degrees)))
    if np.mean(agreement < 0) > 0.9:
        notes.append(
            f"the imaginary part of {name} and its phase have opposite signs. The imaginary part was "
            "believed; if the phase is right, add --conjugate"
        )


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
    # The phase of a port's own impedance never unwraps, so its size tells; otherwise only a step does.
    bounded = entry[0] != "s" and entry[1] == entry[2]
    telling = values if bounded or len(values) < 2 else np.diff(values)
    if min(abs(values).max(), abs(telling).max()) > 2 * np.pi:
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
        clash = any(not np.array_equal(merged[key], parts[key]) for key in merged.keys() & parts.keys())
        if not np.array_equal(frequencies, f) or clash:
            cause = "this block neither continues the sweep above nor adds traces at its frequencies"
            raise InputError(cause, line=block.header_line)
        merged |= parts
    return f, merged, np.array(blocks[0].lines)


def _entries(f: Array, parts: _Parts, line: int, lines: Array, notes: list[str]) -> dict[Entry, Array]:
    grouped: dict[Entry, dict[str, Array]] = defaultdict(dict)
    for (entry, part), values in parts.items():
        grouped[entry][part] = values
    entries = {}
    for entry, given in grouped.items():
        for form, (first, second) in FORMS.items():
            if first in given and second in given and entry not in entries:
                _doubt_pair(entry_name(entry), given[first], given[second], form, lines, notes)
                entries[entry] = complex_values(given[first], given[second], form)
    entries = entries or equivalent_entry(f, parts, line)
    # An analyser may list |S11| beside R and X. A half entry matters only where the matrix needs it.
    ports = {port for entry in entries for port in entry[1:]}
    for entry in grouped:
        if entry not in entries and not ports >= set(entry[1:]):
            raise InputError(_half_entry(entry, grouped[entry]), line=line)
    return entries


def _doubt_pair(name: str, first: Array, second: Array, form: str, lines: Array, notes: list[str]) -> None:
    if form == "ma" and (first < 0).any():
        cause = f"|{name}| is negative; if it is in dB, say so in --columns"
        raise InputError(cause, line=int(lines[np.argmax(first < 0)]))
    if not second.any() and len(np.unique(first)) > 2:
        notes.append(
            f"the second column of {name} is zero at every frequency, as an analyser writes it for a trace "
            "of magnitude alone; a model needs the phase too"
        )


def _doubt_gamma(f: Array, gamma: Array, is_polar: bool, line: int) -> None:
    """Refuse a "gamma" that may be α + jβ: too large for a reflection, or in parts with a β that grows."""
    alpha, beta = gamma.real[f.argsort()], gamma.imag[f.argsort()]
    # With the other sign of time β is negative, as a capacitor's reflection is, whose real part falls.
    beta = -beta if beta[-1] < 0 and alpha[-1] >= alpha[0] and len(f) > 1 else beta
    grows = (beta >= 0).all() and (len(f) == 1 or beta[-1] > beta[0]) and (alpha >= -0.05 * beta[-1]).all()
    large = np.median(abs(gamma)) > _LARGEST_REFLECTION or (abs(gamma) > 2 * _LARGEST_REFLECTION).any()
    if large or (grows and not is_polar):
        cause = "gamma may be a propagation constant, which is no network; if it is a reflection, name it S11"
        raise InputError(f"{cause}, like {COLUMNS_EXAMPLE}", line=line)


def _half_entry(entry: Entry, given: dict[str, Array]) -> str:
    name = entry_name(entry)
    if given.keys() <= {"magnitude", "db"}:
        return no_phase(name)
    part = next(iter(given))
    if part in UNITS:
        return f"{part} gives only the loss; the reactance needs a column named Ls, Cs, Lp or Cp"
    return (
        f"{name} has only its {part} part; if another column holds the rest, name them like {COLUMNS_EXAMPLE}"
    )
