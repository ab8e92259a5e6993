"""CITIfile, as network analysers and ADS write it."""

import re
from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.limits import check_samples
from synth.reading.entries import Entry, assemble, stacked_references
from synth.reading.numbers import (
    FREQUENCY_UNITS,
    PLAIN,
    Numbers,
    complex_values,
    in_hertz,
    parse_numbers,
    quoted,
    whole_number,
)
from synth.reading.sweep import Sweep

_ENTRY = re.compile(r"([SYZ])(?:\[(\d{1,9}),(\d{1,9})\]|(\d)(\d)|\[1\])?")
_PORT_IMPEDANCE = re.compile(r"PORTZ\[(\d{1,9})\]")
_FORMS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "DBANGLE": "db", "DB": "db"}
_ENDS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}


@dataclass
class _Package:
    variables: list[tuple[str, int, int]] = field(default_factory=list)  # name, count, line
    lists: list[tuple[str, Numbers]] = field(default_factory=list)  # of each variable: its keyword and rows
    arrays: list[tuple[str, str, int]] = field(default_factory=list)  # name, form, line
    blocks: list[Numbers] = field(default_factory=list)  # of each array


def read_citi(text: str, frequency_unit: str | None, assume_symmetry: bool, notes: list[str]) -> Sweep:
    """The S, Y or Z arrays of a CITIfile. Its other arrays, such as error terms, are passed over."""
    packages = [p for p in _packages(text) if any(_ENTRY.fullmatch(name) for name, _, _ in p.arrays)]
    if not packages:
        raise InputError("the CITIfile holds no data named like S[1,1], Y[1,1] or Z[1,1]")
    f = _frequencies(packages[0])
    entries: dict[Entry, Array] = {}
    impedances: dict[int, Array] = {}
    for package in packages:
        if not np.array_equal(_frequencies(package), f, equal_nan=True):
            raise InputError("this package has other frequencies than the first", line=package.arrays[0][2])
        if len(package.blocks) != len(package.arrays):
            cause = f"{len(package.arrays)} arrays are declared, but {len(package.blocks)} follow"
            raise InputError(cause, line=package.arrays[-1][2])
        for (name, form, line), block in zip(package.arrays, package.blocks, strict=True):
            if port := _PORT_IMPEDANCE.fullmatch(name):
                impedances[int(port[1])] = _values(block, form, len(f), line)
            elif match := _ENTRY.fullmatch(name):
                entry = (match[1].lower(), int(match[2] or match[4] or 1), int(match[3] or match[5] or 1))
                if entry in entries:
                    raise InputError(f"{name} comes twice; keep one package, such as the data's", line=line)
                entries[entry] = _values(block, form, len(f), line)
    parameter, ports, matrices, symmetry = assemble(entries, assume_symmetry, packages[0].arrays[0][2], notes)
    return Sweep(
        symmetry=symmetry,
        f=in_hertz(f, FREQUENCY_UNITS[frequency_unit or "hz"]),
        matrices=matrices,
        lines=next(block.lines for block in packages[0].blocks if len(block.lines) == len(f)),
        parameter=parameter,
        z0=stacked_references(impedances, ports),
    )


def _packages(text: str) -> list[_Package]:
    packages = [_Package()]
    rows = enumerate(text.translate(PLAIN).upper().split("\n"), 1)
    for line, row in rows:
        keyword, *words = re.sub(r",\s+", ",", row).split() or [""]
        package = packages[-1]
        if keyword == "CITIFILE":
            packages.append(_Package())
        elif keyword in ("VAR", "DATA") and len(words) < (3 if keyword == "VAR" else 2):
            raise InputError(f"{quoted(row.strip())} is cut off", line=line)
        elif keyword == "VAR":
            count = whole_number(words[2], "the length of a VAR", line)
            check_samples(count, line)
            package.variables.append((words[0], count, line))
        elif keyword == "DATA":
            package.arrays.append((words[0], words[1], line))
        elif keyword in _ENDS:
            body = []
            for _, inner in rows:
                if inner.strip() == _ENDS[keyword]:
                    break
                body.append(inner)
            else:
                raise InputError(f"the file is cut off: this {keyword} has no {_ENDS[keyword]}", line=line)
            listed = re.sub(r"[!#].*|\bSEG\b", "", "\n".join(body))
            if keyword == "BEGIN":
                package.blocks.append(parse_numbers(listed.replace(",", " "), line + 1))
            else:
                package.lists.append((keyword, parse_numbers(listed, line + 1)))
    return packages


def _frequencies(package: _Package) -> Array:
    swept = [index for index, (name, _, _) in enumerate(package.variables) if name.startswith("FREQ")]
    for index, (name, count, line) in enumerate(package.variables):
        if count != 1 and [index] != swept:
            raise InputError(f"the data is swept over {quoted(name)}; only frequency may be swept", line=line)
    if not swept or len(package.lists) <= swept[0]:
        raise InputError("the CITIfile does not list its frequencies", line=package.arrays[0][2])
    (_, count, line), (keyword, numbers) = package.variables[swept[0]], package.lists[swept[0]]
    if not count:
        raise InputError("the file holds no data", line=line)
    if keyword == "VAR_LIST_BEGIN" and len(numbers.values) == count:
        return numbers.values
    if keyword == "SEG_LIST_BEGIN" and (numbers.counts == 3).all():
        segments = numbers.values.reshape(-1, 3)
        points = segments[:, 2]
        if not any(len(block.lines) == count for block in package.blocks):
            raise InputError(f"VAR declares {count} frequencies, but no array has that many rows", line=line)
        if points.sum() == count and (points > 0).all() and not (points % 1).any():
            return np.concatenate([np.linspace(start, stop, int(n)) for start, stop, n in segments])
    raise InputError(f"VAR declares {count} frequencies, but its list does not hold that many", line=line)


def _values(block: Numbers, form: str, count: int, line: int) -> Array:
    if form == "MAG" or (len(block.lines) and (block.counts == 1).all()):
        raise InputError("this array has magnitude but no phase, and a circuit model needs both", line=line)
    if form not in _FORMS:
        raise InputError(f"{quoted(form)} is not RI, MAGANGLE or DBANGLE", line=line)
    if (odd := block.counts != 2).any():
        raise InputError("this row must be two numbers and a comma", line=int(block.lines[odd.argmax()]))
    if len(block.lines) != count:
        raise InputError(f"this array has {len(block.lines)} rows for {count} frequencies", line=line)
    values = complex_values(block.values[::2], block.values[1::2], _FORMS[form])
    if not (finite := np.isfinite(values)).all():
        raise InputError("a value is NaN or infinite", line=int(block.lines[finite.argmin()]))
    return values
