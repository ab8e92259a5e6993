"""Touchstone 1.0, 1.1, 2.0 and 2.1, read a block at a time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.limits import check_ports, check_preamble, check_samples
from synth.network.noise import Noise
from synth.reading.noise import noise_of_rows
from synth.reading.numbers import (
    FREQUENCY_UNITS,
    PLAIN,
    Numbers,
    check_last_number,
    complex_values,
    in_hertz,
    joined,
    parse_numbers,
)
from synth.reading.sweep import Sweep
from synth.reading.touchstone.comments import (
    PortImpedances,
    doubts,
    names_mixed_modes,
    port_names,
    scale_doubt,
    wave_definition,
)
from synth.reading.touchstone.header import Header, OptionLine, parse_option_line
from synth.reading.touchstone.records import count_ports, split_records, without_noise

_EXTENSION = re.compile(r"\.(?:([syzhg])([0-9]+)p|snp|ts)(?:\.txt)?$", re.I)
_COMMENT = re.compile(r"![^\n]*")
_DIRECTIVE = re.compile(r"^[ \t]*([#\[][^\n]*)", re.M)
_FIRST_ROW = re.compile(r"^[ \t]*[-+.\d]", re.M)
_SIGNIFICANT = re.compile(r"^[ \t]*([^!\s][^!\n]*)", re.M)
_QUOTED_DECIMAL = re.compile(r'"([-+]?\d*),(\d+(?:[eEdD][-+]?\d+)?)"')
_DECIMAL_COMMA = re.compile(r"(?<![\d.])0,\d\d*+(?!\.)")  # as in 0,5
_MOST_IGNORED = 10  # option lines that are each told of
_HIGHEST_GIGAHERTZ = 1e6  # beyond light: such numbers are in a smaller unit
_MOST_REMARKS = 1000  # lines that start with # above the option line


@dataclass
class _Contents:
    header: Header = field(default_factory=Header)
    rows: list[Numbers] = field(default_factory=list)
    noise_rows: list[Numbers] = field(default_factory=list)
    impedances: PortImpedances = field(default_factory=PortImpedances)
    comments: list[str] = field(default_factory=list)  # those above the data
    tail: str = ""  # the last few rows, as written
    bad_option_line: InputError | None = None  # only a comment, if a good one follows


def is_touchstone(head: str, name: str, *, trust_extension: bool) -> bool:
    """Whether a file of this `name` that starts with `head` is Touchstone."""
    named = trust_extension and bool(_EXTENSION.search(name))
    has_options, row = False, ""
    rows = (match[1].strip() for match in _SIGNIFICANT.finditer(head.replace('"', "")))
    for count, row in enumerate(rows):
        if not row.startswith("#"):
            break
        has_options |= count < _MOST_REMARKS and _options(row) not in (None, OptionLine())
    if row.lower().startswith(("[version", "[number of")) or (has_options and not row[:1].isalpha()):
        return True
    # Words above the numbers are a table's header, unless there is an option line too.
    return named and (has_options or not row[:1].isalpha() or any(row.startswith("#") for row in rows))


def read_touchstone(blocks: Iterable[str], name: str, frequency_unit: str | None, notes: list[str]) -> Sweep:
    """The data of the file of this `name`. What was assumed goes to `notes`."""
    contents = _scan(blocks, notes)
    try:
        return _sweep(contents, name, frequency_unit, notes)
    except InputError as error:
        if "," in _spaced(contents.tail) or not _DECIMAL_COMMA.search(contents.tail):
            raise
        cause = "commas seem to be decimal marks as well as separators; save the file with decimal points"
        raise InputError(f"{cause} ({error.cause})", line=error.line) from None


def _sweep(contents: _Contents, name: str, frequency_unit: str | None, notes: list[str]) -> Sweep:
    header, extension = contents.header, _EXTENSION.search(name)
    if not contents.rows:
        raise InputError("the file holds no data")
    numbers = joined(contents.rows)
    contents.rows.clear()
    ports = header.ports or _undeclared_ports(numbers, extension, notes)
    if ports == 2 and header.matrix_format == "full":
        whole, numbers = numbers, without_noise(numbers)
        count, rows = len(numbers.values), len(numbers.starts)
        if count < len(whole.values):
            contents.noise_rows.append(
                Numbers(whole.values[count:], whole.starts[rows:] - count, whole.lines[rows:])
            )
    entries = ports**2 if header.matrix_format == "full" else ports * (ports + 1) // 2
    records, lines = split_records(numbers, 1 + 2 * entries, f"a frequency of a {ports}-port")
    check_last_number(contents.tail, int(numbers.lines[-1]), notes)
    check_samples(len(records))
    if header.samples not in (None, len(records)):
        cause = f"[Number of Frequencies] says {header.samples}, but the file holds {len(records)}"
        raise InputError(cause, line=header.lines["number of frequencies"])
    options = _with_defaults(header, (extension and extension[1]) or "s", frequency_unit, notes)
    if options.parameter in "hg" and ports != 2:
        cause = f"{options.parameter.upper()}-parameters are for two-ports, and this is a {ports}-port"
        raise InputError(cause, line=header.lines["#"])
    if options.form == "ma" and (negative := (records[:, 1::2] < 0).any(1)).any():
        _doubt_magnitudes(header, int(lines[negative.argmax()]), notes)
    if not (frequency_unit or (header.options and header.options.unit)):
        _doubt_gigahertz(records[:, 0], lines)
    comments = "\n".join(contents.comments)
    z0, waves = _references(contents, options.parameter, len(records), ports, notes)
    values = complex_values(records[:, 1::2], records[:, 2::2], options.form)
    matrices = _matrices(values, ports, header, notes)
    by_columns = ports == 2 and header.two_port_order != "12_21"
    stated = np.array(header.port_references(ports))
    notes += doubts(comments, stated, matrices, by_columns=by_columns)
    if any(kind != "s" for kind, _ in header.modes):
        notes.append(f"the mixed-mode data was converted to the single-ended ports 1 to {ports}")
    elif not header.modes and names_mixed_modes(comments):
        notes.append("comments name mixed modes, but with no [Mixed-Mode Order] each is read as a plain port")
    return Sweep(
        f=in_hertz(records[:, 0], FREQUENCY_UNITS[options.unit]),
        matrices=matrices,
        lines=lines,
        parameter=options.parameter,
        z0=z0,
        waves=wave_definition(comments, waves),
        normalised=header.version != 2,
        scale_doubt=scale_doubt(comments, options.parameter, stated) if header.version != 2 else "",
        zeros=np.count_nonzero(records, axis=1) == 0,
        modes=header.modes,
        port_names=port_names(comments, ports),
        comments=comments,
        noise=_noise(contents, options, ports, notes),
    )


def _noise(contents: _Contents, options: OptionLine, ports: int, notes: list[str]) -> Noise | None:
    header = contents.header
    if not contents.noise_rows:
        return None
    # Touchstone refers them to the R of the option line, whatever [Reference] says.
    z0 = complex(header.options.references[0] if header.options and header.options.references else 50)
    if ports != 2 or header.modes or z0.imag or not z0.real > 0:
        notes.append("the noise parameters were left out: they need a plain two-port with a real reference")
        return None
    unit = FREQUENCY_UNITS[options.unit]
    return noise_of_rows(joined(contents.noise_rows), unit, z0.real, header.version != 2, notes)


def _scan(blocks: Iterable[str], notes: list[str]) -> _Contents:
    contents, line, preamble = _Contents(), 1, 0
    for block in blocks:
        if not contents.rows:
            check_preamble(preamble)
            preamble += len(block)
        if '"' in block:  # a spreadsheet puts quotes round a number or a comment that holds a comma
            block = _QUOTED_DECIMAL.sub(r"\1.\2", block).replace('"', "")
        if not contents.rows:
            first_row = _FIRST_ROW.search(block)
            above = block[: first_row.start()] if first_row else block
            contents.comments += [comment[1:].strip() for comment in _COMMENT.findall(above)]
        if "!" in block or contents.impedances.may_continue:
            contents.impedances.gather(block, line)
            block = _COMMENT.sub("", block)
        for index, piece in enumerate(_pieces(block)):
            if index % 2:
                _take_directive(contents, piece.strip(), line, notes)
            elif piece.strip(" \t\n,;"):
                _take_rows(contents, piece, line, notes)
            line += piece.count("\n")
    if contents.bad_option_line and not contents.header.options:
        raise contents.bad_option_line
    if contents.header.section == "begin information":
        line = contents.header.lines["begin information"]
        raise InputError("[Begin Information] has no [End Information]", line=line)
    return contents


def _pieces(block: str) -> list[str]:
    """Runs of rows, with the option line or keyword line between each two."""
    plain = block if block.isascii() else block.translate(PLAIN)
    return _DIRECTIVE.split(plain) if "#" in plain or "[" in plain else [plain]


def _take_directive(contents: _Contents, text: str, line: int, notes: list[str]) -> None:
    header = contents.header
    if text.startswith("["):
        header.take_keyword(text, line)
    elif header.section == "begin information":
        return
    elif header.options is None and not contents.rows:
        try:
            header.options, header.lines["#"] = parse_option_line(text, line), line
        except InputError as error:
            contents.bad_option_line = contents.bad_option_line or error
            notes.append(f"line {line} is not an option line, and was taken for a comment")
            if len(notes) > _MOST_REMARKS:
                raise contents.bad_option_line from None
    elif not header.options or _options(text) != header.options:
        if not header.options:
            raise InputError("the option line comes after the data has started", line=line)
        doubt = "; if it holds for the rows below it, split the file there" * bool(contents.rows)
        if len(notes) < _MOST_IGNORED:
            notes.append(f"only the first option line counts, so line {line} was ignored{doubt}")


def _options(text: str) -> OptionLine | None:
    try:
        return parse_option_line(text)
    except InputError:
        return None


def _take_rows(contents: _Contents, text: str, line: int, notes: list[str]) -> None:
    header, start = contents.header, 0
    while header.wants_arguments and start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        header.take_arguments(text[start:end], line)
        start, line = end, line + 1
    text = text[start:]
    if header.section == "noise data":
        if len((numbers := parse_numbers(_spaced(text), line)).values):
            contents.noise_rows.append(numbers)
    elif header.section == "end":
        notes.append(f"the text after [End] on line {header.lines['end']} was ignored")
    elif header.section != "begin information":
        numbers = parse_numbers(_spaced(text), line)
        if len(numbers.values):
            contents.rows.append(numbers)
            contents.tail = contents.tail[-2000:] + text[-2000:]


def _spaced(text: str) -> str:
    """`text` with spaces for the commas and semicolons that a spreadsheet puts between numbers."""
    if ";" in text:
        text = text.replace(";", " ")
    if "," not in text:
        return text
    text = re.sub(r",(?!\d)", " ", text) if re.search(r",\s", text) and "." not in text else text
    separates = re.search(r"\.\d*(?:[eEdD][-+]?\d+)?,|,\s*[-+]|^[^\s,]+,[^\s,]+,\S+$", text[:10_000], re.M)
    return text.replace(",", " ") if separates else text


def _undeclared_ports(numbers: Numbers, extension: re.Match[str] | None, notes: list[str]) -> int:
    named = int(extension[2]) if extension and extension[2] else None
    if named is not None:
        check_ports(named)
    ports = count_ports(numbers, named)
    if named not in (None, ports):
        notes.append(f"the extension says {named} ports, but the rows are those of {ports}, and were read so")
    return ports


def _with_defaults(header: Header, letter: str, frequency_unit: str | None, notes: list[str]) -> OptionLine:
    """The options in force, where the extension starts with `letter`."""
    given = header.options or OptionLine()
    if not given.parameter and letter.lower() != "s":
        cause = f"the extension suggests {letter.upper()}-parameters, but no option line says so; add one"
        raise InputError(f"{cause}, like '# GHz {letter.upper()} RI R 50'")
    if given.parameter not in ("", "s") and header.version is None and header.lines.keys() - {"#"}:
        raise InputError(
            "the file has keywords but no [Version], which says whether its values are normalised"
        )
    if header.options is None:
        unit = "" if frequency_unit else "GHz, "
        notes.append(f"there is no option line, so Touchstone's defaults apply: {unit}S, magnitude and angle")
    if frequency_unit and given.unit not in ("", frequency_unit):
        notes.append("--frequency-unit replaces the unit of the option line")
    return OptionLine(frequency_unit or given.unit or "ghz", given.parameter or "s", given.form or "ma")


def _references(
    contents: _Contents, parameter: str, samples: int, ports: int, notes: list[str]
) -> tuple[Array | None, str]:
    """The reference impedances, if the file states them, and the kind of wave that goes with them."""
    header = contents.header
    z0 = np.array([header.port_references(ports)])
    if contents.impedances.count and parameter == "s":
        return contents.impedances.references(samples, ports, z0, notes), "traveling"
    if header.options and header.options.bare_r and not header.references:
        raise InputError("the option line has no impedance after R", line=header.lines["#"])
    # HFSS then means each port's own impedance, and the 50 of its option line is only a default.
    if parameter == "s" and "Data is not renormalized" in contents.comments and (z0 == 50).all():
        notes.append("the data is not renormalised, yet there are no Port Impedance comments")
        return None, "power"
    return z0, "power"


def _doubt_gigahertz(f: Array, lines: Array) -> None:
    if (high := f >= _HIGHEST_GIGAHERTZ).any():
        cause = f"no option line gives the unit of frequency, and {f[high][0]:g} cannot be the default GHz"
        raise InputError(f"{cause}; add one, like '# Hz S RI R 50'", line=int(lines[high.argmax()]))


def _doubt_magnitudes(header: Header, line: int, notes: list[str]) -> None:
    cause = "a magnitude is negative, so the values may be RI or DB and not MA"
    if not (header.options and header.options.form):
        raise InputError(f"{cause}; say which in an option line, like '# GHz S RI R 50'", line=line)
    notes.append(f"on line {line} {cause}; check the option line")


def _matrices(values: Array, ports: int, header: Header, notes: list[str]) -> Array:
    if header.matrix_format != "full":
        rows, columns = (np.tril_indices if header.matrix_format == "lower" else np.triu_indices)(ports)
        matrices = np.empty((len(values), ports, ports), complex)
        matrices[:, rows, columns] = matrices[:, columns, rows] = values
        return matrices
    if ports == 2 and header.two_port_order != "12_21":
        if header.version == 2 and not header.two_port_order and not np.allclose(values[:, 1], values[:, 2]):
            notes.append("[Two-Port Data Order] is missing, so 21 was taken to come before 12")
        values[:, [1, 2]] = values[:, [2, 1]]
    return values.reshape(-1, ports, ports)
