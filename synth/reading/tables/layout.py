"""Where the header and the rows of a table are, among titles, comments and `BEGIN`/`END` lines."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from synth.errors import InputError
from synth.limits import check_samples
from synth.reading.numbers import PLAIN, quoted
from synth.reading.tables.columns import RECEIVER, Column, parse_columns, without_fallbacks
from synth.reading.tables.complex_cells import split_cells, split_names

COLUMNS_EXAMPLE = '--columns "freq MHz, S11 real, S11 imag"'

_DELIMITERS = (";", "\t", ",", "|", " ")
_COMMENT_MARKS = ("!", "#", "%", "//")
_NUMERIC = re.compile(r"[-+]?(?:[.,]?\d[\d.,']*+(?:[ed][-+]?\d*)?(?: ?[kmgt]?hz)?|nan|inf(?:inity)?)", re.I)
_SPACE_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_BRACKETED = r"\([^()]*(?:\([^()]*\)[^()]*)*\)|\[[^\[\]]*\]"
_NOT_EMPTY = re.compile(r"[^\W_]")
_DATA_UNIT = re.compile(r"[!\s]*DATA UNIT (.+)")  # as a FieldFox writes it, under the names
_BEGIN = re.compile(r'[\s"]*BEGIN\b')
_SCALAR = re.compile(r"swr|return[ _]?loss", re.I)
_LONGEST_OTHER_TABLE = 200_000  # characters; a potentiostat logs its settling above the sweep
_LONGEST_HEADER = 1_000_000
_MOST_TITLE_ROWS = 5000

Row = tuple[int, str]  # its line, and its text


@dataclass(frozen=True)
class Block:
    """One header and its rows. Only the columns that have a meaning are kept."""

    columns: list[Column]
    cells: list[list[str]]  # a list for each column
    lines: list[int]
    header_line: int
    delimiter: str


@dataclass(frozen=True)
class _Header:
    columns: list[Column | None]
    line: int
    delimiter: str


def check_start(head: str, columns: str | None) -> None:
    """Refuse a text whose `head` starts no table, before the rest of it is read."""
    _first_header(_rows(head.translate(PLAIN)), _given_columns(columns))


def find_blocks(text: str, columns: str | None, notes: list[str]) -> list[Block]:
    """The blocks of a table. `columns` stands in for their headers."""
    rows, given = _rows(text), _given_columns(columns)
    blocks: list[Block] = []
    found: tuple[int, _Header] | None = _first_header(rows, given)
    end = 0
    while found:
        index, header = found
        if given and blocks and index == end + 1 and not _is_marker(rows[end][1]):
            notes.append(f"line {rows[end][0]} is not a row of numbers, and was ignored")
        if given and len(header.columns) > len(given):
            counts = f"{len(given)} of {len(header.columns)}"
            notes.append(f"--columns names {counts} columns; the rest were ignored")
        block, end = _block(rows, index, header)
        blocks.append(block)
        found = _next_header(rows, end, given)
    for line, row in rows[end:]:
        if not _is_marker(row):
            notes.append(f"the text after the table, from line {line} on, was ignored")
            break
    _check_ends(rows)
    return blocks


def no_phase(name: str) -> str:
    """The cause for refusing a trace of this `name`."""
    return (
        f"{name} has magnitude but no phase. Many different circuits share one magnitude, so a model "
        "needs both: export magnitude and phase, or real and imaginary parts"
    )


def _rows(text: str) -> list[Row]:
    return [(line, row) for line, row in enumerate(text.split("\n"), 1) if _NOT_EMPTY.search(row)]


def _rows_of_numbers(
    rows: list[Row], start: int, given: list[Column | None] | None
) -> Iterator[tuple[int, _Header | None]]:
    """The index of each row of numbers from `start` on, with its header if it has one."""
    texts = 0
    for index in range(start, len(rows)):
        if delimiters := _delimiters(rows[index][1]):
            yield index, _header(rows[max(start, index - 4) : index], rows[index], delimiters, given)
        texts += not _is_comment(rows[index][1])
        if texts > _MOST_TITLE_ROWS:
            return


def _first_header(rows: list[Row], given: list[Column | None] | None) -> tuple[int, _Header]:
    first = last = None  # of the latest run of numbers that no header explains
    size = 0
    for index, header in _rows_of_numbers(rows, 0, given):
        if header:
            return index, header
        first, last = first if last == index - 1 else index, index
        size += len(rows[index][1])
        if size > _LONGEST_OTHER_TABLE and last - (first or 0) > 50:  # the data: no header is coming
            break
    raise _no_header(rows, first, given)


def _next_header(
    rows: list[Row], start: int, given: list[Column | None] | None
) -> tuple[int, _Header] | None:
    for index, header in _rows_of_numbers(rows, start, given):
        if header:
            return index, header
        line, row = rows[index if _is_marker(rows[start][1]) else start]
        raise InputError(f"{quoted(row.strip())} is not a row of this table", line=line)
    return None


def _given_columns(columns: str | None) -> list[Column | None] | None:
    if columns is None:
        return None
    names = [name.strip() for name in _split_outside_brackets(columns, ",;")]
    given = parse_columns(names)
    for name, column in zip(names, given, strict=True):
        if name not in ("-", "") and not (column and column.is_usable):
            raise InputError(f"--columns: {quoted(name)} is not clear; write it like {COLUMNS_EXAMPLE}")
    if not _is_header(given):
        raise InputError(f"--columns needs a frequency and its values, like {COLUMNS_EXAMPLE}")
    return given


def _is_marker(row: str) -> bool:
    return bool(re.match(r'[\s"]*(?:(?:BEGIN|END)\b|[!#%]|//)', row, re.I))


def _is_comment(row: str) -> bool:
    return row.lstrip(' \t"').startswith(_COMMENT_MARKS) and not row.lstrip(' \t"#').startswith(
        ("N/A", "DIV/")
    )


def _cells(row: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = re.sub(r"(?i)(?<=\d) (?=[kmgt]?hz)", "", row.replace('"', " ")).split()
    elif '"' in row:
        try:
            cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = row.split(delimiter)
    else:
        cells = row.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _number(cell: str) -> str:
    """`cell` without what a spreadsheet adds to a number: a mark that it is text, or spaces in it."""
    cell = cell.lstrip("'=").strip('"')
    return re.sub("[ '’]", "", cell) if _SPACE_GROUPED.fullmatch(cell) else cell


def _delimiters(row: str) -> list[str]:
    """The delimiters by which `row` is mostly numbers, the best first."""
    shares = {}
    for delimiter in () if _is_comment(row) else _DELIMITERS:
        cells = [_number(cell) for cell in split_cells(_cells(row, delimiter)) if cell]
        numeric = sum(bool(_NUMERIC.fullmatch(cell)) and cell[-1] != "," for cell in cells)
        if numeric >= max(2, len(cells) / 3):
            shares[delimiter] = numeric / len(cells)
    return sorted(shares, key=lambda delimiter: -shares[delimiter])


def _header(
    above: Sequence[Row],
    first: Row,
    delimiters: list[str],
    given: list[Column | None] | None,
) -> _Header | None:
    """The header of the `first` row of data, if it has one."""
    for delimiter in delimiters:
        values = _cells(first[1], delimiter)
        if given:
            width = len(split_cells(values))
            if width >= len(given) - given[::-1].index(next(filter(None, given[::-1]))):
                return _Header(given + [None] * (width - len(given)), first[0], delimiter)
            continue
        for line, cells in _header_candidates(above, delimiter, len(values)):
            if _is_header(columns := parse_columns(split_names(cells, values))):
                return _Header(without_fallbacks(columns), line, delimiter)
    return None


def _header_candidates(above: Sequence[Row], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """The row above the data, and then the rows above it, joined to it as names are to their units."""
    below: list[str] = []
    units = [match[1] for _, row in above if (match := _DATA_UNIT.match(row.replace('"', "")))]
    for line, row in reversed(above):
        if _delimiters(row) or len(row) > _LONGEST_HEADER:
            return
        splits = list(_header_splits(row.lstrip("!#%/ "), delimiter, width))
        for names in splits:
            names = _with_data_unit(names, units[-1].split(delimiter)) if units else names
            yield line, _with_units(names, below)
            # A row of units must count, but one cell may be a remark.
            if not any(below[1:]):
                yield line, names
        if _is_marker(row) and not (splits and _are_units(splits[0])):
            continue
        cells = splits[0] if splits else _cells(row, delimiter)
        if any(_NUMERIC.fullmatch(cell) for cell in cells):
            return
        below = _with_units(cells, below)


def _are_units(cells: list[str]) -> bool:
    columns = parse_columns(cells)
    return any(columns) and Column("frequency", scale=None) not in columns


def _with_data_unit(names: list[str], units: list[str]) -> list[str]:
    """`names` with a unit for each trace that does not say what it is: one for all, or one for each."""
    units = [unit.strip() for unit in units if unit.strip()]
    units = ["", *(units * (len(names) - 1) if len(units) == 1 else units)]
    bare = ["" if column else unit for column, unit in zip(parse_columns(names), units, strict=False)]
    return _with_units(names, bare)


def _with_units(names: list[str], units: list[str]) -> list[str]:
    return [f"{name} ({unit})" if unit else name for name, unit in zip_longest(names, units, fillvalue="")]


def _header_splits(row: str, delimiter: str, width: int) -> Iterator[list[str]]:
    if delimiter != " ":
        unquoted = delimiter == "," and '"' not in row
        cells = _split_outside_brackets(row, ",") if unquoted else _cells(row, delimiter)
        if len(cells) > 1:
            yield cells
            return
    words = re.findall(rf'"[^"]*"|(?:{_BRACKETED}|\S)+(?: (?:/ \S+|{_BRACKETED}))?', row)
    for cells in (re.split(r"\s*\t\s*|  +", row.strip()), words, _split_outside_brackets(row, ",;")):
        if len(cells) == width:
            yield cells


def _split_outside_brackets(row: str, delimiters: str) -> list[str]:
    hidden = re.sub(rf"{_BRACKETED}|\b[SYZ]\d+,\d", lambda match: match[0].replace(",", "\0"), row)
    return [cell.replace("\0", ",") for cell in re.split(f"[{delimiters}]", hidden)]


def _is_header(columns: list[Column | None]) -> bool:
    known = [column for column in columns if column and column.part not in ("D", "Q")]  # or I and Q
    return any(column.part == "frequency" for column in known) and any(column.entry for column in known)


def _block(rows: list[Row], start: int, header: _Header) -> tuple[Block, int]:
    """The block whose data begins at `rows[start]`, and the index of the row after it."""
    columns, delimiter = header.columns, header.delimiter
    kept = {i: c for i, c in enumerate(columns) if c and c.is_usable}
    block = Block(list(kept.values()), [[] for _ in kept], [], header.line, delimiter)
    needed = len(columns) if delimiter == " " else max(kept) + 1
    end, first = start, _cells(rows[start][1], delimiter)
    is_complex = split_cells(first) != first
    for index in range(start, len(rows)):
        line, row = rows[index]
        if _is_comment(row):
            if block.lines and _is_header(parse_columns(_cells(row[:_LONGEST_HEADER], delimiter))):
                break
            continue
        cells = _cells(re.split(r"\s[!#] ", row)[0] if "!" in row or "#" in row else row, delimiter)
        cells = split_cells(cells) if is_complex else cells
        numbers = [_number(cells[i]) if i < len(cells) else "" for i in kept]
        if block.lines and not any(map(_NUMERIC.fullmatch, numbers)):
            break
        if not needed <= len(cells) <= len(columns):
            fault = "is cut off" if len(cells) < needed else "is too long"
            raise InputError(
                f"this row {fault}: it has {len(cells)} cells for {len(columns)} columns", line=line
            )
        if not all(numbers):
            raise InputError("a cell of this row is empty; mend or remove the row", line=line)
        for column, number in zip(block.cells, numbers, strict=True):
            column.append(number)
        block.lines.append(line)
        check_samples(len(block.lines), line)
        end = index + 1
    return block, end


def _check_ends(rows: list[Row]) -> None:
    """Keysight's analysers close every block, so one that is left open was cut off."""
    for line, row in reversed(rows):
        if re.match(r'[\s"]*END\b', row, re.I):
            return
        if _BEGIN.match(row):
            raise InputError("the file is cut off: this BEGIN has no END", line=line)


def _no_header(rows: list[Row], first: int | None, given: list[Column | None] | None) -> InputError:
    if first is None:
        return InputError(
            "the file holds no data: it is not Touchstone, CITIfile, MDIF or a table of numbers"
        )
    if given:
        return InputError(
            f"--columns names {len(given)} columns, and the rows have fewer", line=rows[first][0]
        )
    above = rows[max(first - 4, 0) : first]
    line, row = next((row for row in above[::-1] if not _BEGIN.match(row[1])), rows[max(first - 1, 0)])
    if first and len(_cells(rows[first][1], _delimiters(rows[first][1])[0])) == 2 and _SCALAR.search(row):
        return InputError(no_phase("an SWR or a return loss"), line=line)
    if first and RECEIVER.search(row):
        cause = "these traces are an analyser's raw receivers, such as A or R1; export S-parameters"
        return InputError(cause, line=line)
    cause = f"the header {quoted(row.strip())} does not say" if first else "there is no header to say"
    return InputError(f"{cause} what the columns are; name them, like {COLUMNS_EXAMPLE}", line=line)
