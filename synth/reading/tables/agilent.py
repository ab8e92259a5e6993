"""The text that an Agilent 4294A impedance analyser saves: two traces, whose meaning a title row gives."""

import re

from synth.errors import InputError
from synth.reading.numbers import PLAIN, quoted

_PARAMETER = re.compile(r'^[ \t"]*MEASURE PARAMETER: *([^"\n;,\t]*)', re.M)
_SWEEP = re.compile(r'^[ \t"]*SWEEP TYPE: *([^"\n;,\t]*)', re.M)
_TRACE = re.compile(r'^[ \t"]*TRACE: *([AB])\b', re.M)
_NAME = re.compile(r"Frequency|\w+(?: Trace)? (?:Real|Imag)")
_ROW = re.compile(r'[ \t"]*[-+]?\d')
_VALUE = "Data Trace Real"
_PAIRS = {
    r"IMPEDANCE MAG PHASE \(DEG\)": ("mag(Z11) (ohm)", "Z11 deg"),
    r"IMPEDANCE MAG PHASE \(RAD\)": ("mag(Z11) (ohm)", "Z11 rad"),
    r"ADMITTANCE MAG PHASE \(DEG\)": ("mag(Y11) (S)", "Y11 deg"),
    r"ADMITTANCE MAG PHASE \(RAD\)": ("mag(Y11) (S)", "Y11 rad"),
    r"R ?- ?X": ("R (ohm)", "X (ohm)"),
    r"G ?- ?B": ("G (S)", "B (S)"),
}
_EQUIVALENT = re.compile(r"([LC][sp]) ?- ?(R[sp]|[DQG])", re.I)
_UNITS = {"L": " (H)", "C": " (F)", "R": " (ohm)", "G": " (S)"}


def is_4294a(head: str) -> bool:
    return bool(
        _PARAMETER.search(head := head[:2000].translate(PLAIN)) and head.lstrip(' \t\n"').startswith("4294A")
    )


def as_table(text: str, columns: str | None) -> str:
    """Both traces as one table, whose header says what they are. Its rows keep the lines of trace A.

    `columns` names the frequency, trace A and trace B.
    """
    text = text.translate(PLAIN)
    if (sweep := _SWEEP.search(text)) and not re.search("FREQ|LIST", sweep[1]):
        raise InputError(f"this sweep is of {quoted(sweep[1])}, and not of frequency")
    if _TRACE.findall(text) != ["A", "B"]:
        raise InputError("a 4294A's file needs trace A and then trace B; is it cut off?")
    header = ";".join(["Frequency (Hz)", *_meanings(text, columns)])
    first, second = _traces(text)
    if not first or [f for _, f, _ in first] != [f for _, f, _ in second]:
        raise InputError("traces A and B do not have the same frequencies; is the file cut off?")
    rows = {line: f"{f};{a};{b}" for (line, f, a), (_, _, b) in zip(first, second, strict=True)}
    rows[first[0][0] - 1] = header
    return "".join(rows.get(line, "") + "\n" for line in range(1, first[-1][0] + 1))


def _traces(text: str) -> list[list[tuple[int, str, str]]]:
    """For each trace, the line, the frequency and the value of each row."""
    traces: list[list[tuple[int, str, str]]] = []
    names: list[str] = []
    for line, row in enumerate(text.split("\n"), 1):
        if _TRACE.match(row):
            traces.append([])
        elif not _ROW.match(row):
            names = _NAME.findall(row) or names
        elif traces:  # rows above the first trace are the fixture's compensation
            cells = re.findall(r'[^\s;"]+' if re.search(r"[\s;]", row.strip()) else r'[^,"]+', row)
            if _VALUE not in names:
                raise InputError(f"this trace has no column {_VALUE}; save the data trace", line=line)
            if len(cells) != len(names):
                raise InputError(f"this row has {len(cells)} cells for {len(names)} columns", line=line)
            traces[-1].append((line, cells[0], cells[names.index(_VALUE)]))
    return traces


def _meanings(text: str, columns: str | None) -> tuple[str, ...]:
    example = '--columns "freq Hz, Ls H, Rs ohm"'
    if columns is not None:
        if len(names := [name.strip() for name in columns.split(",")]) != 3:
            raise InputError(f"for a 4294A, name the frequency, trace A and trace B, like {example}")
        return tuple(names[1:])
    stated = next(_PARAMETER.finditer(text))[1].strip()
    for pattern, pair in _PAIRS.items():
        if re.fullmatch(pattern, stated, re.I):
            return pair
    if match := _EQUIVALENT.fullmatch(stated):
        return tuple(name.capitalize() + _UNITS.get(name[0].upper(), "") for name in match.groups())
    raise InputError(f"the traces of {quoted(stated)} are not known; name the two, like {example}")
