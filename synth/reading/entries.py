"""Matrices from the entries that a table, a CITIfile or MDIF lists one by one."""

from collections.abc import Mapping

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.limits import check_ports
from synth.reading.unmeasured import Symmetry, symmetry_of

Entry = tuple[str, int, int]  # "s", "y" or "z", and the row and column from 1
NO_REFLECTIONS = "the file has neither S11 nor S22, so both were taken as 0"


def entry_name(entry: Entry) -> str:
    """Such as S21, or S10,2."""
    parameter, row, column = entry
    return f"{parameter.upper()}{row}{',' if max(row, column) > 9 else ''}{column}"


def assemble(
    entries: Mapping[Entry, Array], assume_symmetry: bool, line: int | None, notes: list[str]
) -> tuple[str, list[int], Array, Symmetry | None]:
    """The parameter, the port numbers, the matrices, and the symmetry that filled in a two-port's S.

    Of S, Z and Y, the one with most entries is used.
    """
    parameter = max("szy", key=lambda letter: sum(entry[0] == letter for entry in entries))
    known = {
        (row, column): values for (letter, row, column), values in entries.items() if letter == parameter
    }
    ports = sorted({port for pair in known for port in pair})
    check_ports(len(ports), line)
    completed = {(column, row): values for (row, column), values in known.items()} | known
    if len(ports) == 2:
        diagonal = [known[port, port] for port in ports if (port, port) in known]
        completed = {(port, port): values for port in ports for values in diagonal} | completed
        if assume_symmetry and parameter == "s" and not diagonal:
            completed |= {(port, port): 0 * next(iter(known.values())) for port in ports}
            notes.append(NO_REFLECTIONS)
    if len(completed if assume_symmetry else known) < len(ports) ** 2:
        missing = ((row, column) for row in ports for column in ports if (row, column) not in known)
        names = [entry_name((parameter, *pair)) for pair, _ in zip(missing, range(5), strict=False)]
        listed = ", ".join(names[:4]) + (" and more" if len(names) > 4 else "")
        offer = "; if the device is symmetric, --assume-symmetry fills them in"
        offer = offer if len(completed) == len(ports) ** 2 else ""
        if parameter == "s" and known.keys() == {(2, 1)}:
            offer = "; for a part in series or in shunt, --from-s21 needs no more"
        raise InputError(
            f"a {len(ports)}-port needs every entry, and the file lacks {listed}{offer}", line=line
        )
    if ports[-1] != len(ports):
        notes.append(f"the file's ports {', '.join(map(str, ports))} were numbered from 1")
    matrices = np.stack([completed[row, column] for row in ports for column in ports], axis=-1)
    blank = np.array([[(row, column) not in known for column in ports] for row in ports])
    symmetry = symmetry_of(blank, np.array([1, 0])) if len(ports) == 2 and parameter == "s" else None
    return parameter, ports, matrices.reshape(-1, len(ports), len(ports)), symmetry


def stacked_references(impedances: Mapping[int, Array], ports: list[int]) -> Array | None:
    """The `PortZ` arrays of CITIfile and MDIF, as one of shape (samples, ports), if there are any."""
    if impedances and not impedances.keys() >= set(ports):
        raise InputError("PORTZ is given for some ports and not for others")
    return np.stack([impedances[port] for port in ports], axis=-1) if impedances else None
