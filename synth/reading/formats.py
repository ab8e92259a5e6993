"""Which format a file is in, and the options that apply to every format."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from os.path import isfile
from pathlib import Path
from typing import Any

import numpy as np
from skrf import Network

from synth.decoding import text_blocks
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.limits import MAX_LINE_BYTES, MAX_PREAMBLE_BYTES, MAX_TABLE_BYTES
from synth.mistaken import DATA, expecting
from synth.model import Model, load_model
from synth.reading.numbers import FREQUENCY_UNITS
from synth.reading.sweep import Sweep, to_network, with_symmetry
from synth.reading.touchstone import is_touchstone, read_touchstone
from synth.reading.waves import WAVES
from synth.units import parse_quantity

_CITI = re.compile(r"^[ \t]*CITIFILE\b", re.I | re.M)
_MDIF = re.compile(r"^[ \t]*BEGIN[ \t]+(?:ACDATA\b|\S.*\n(?:[ \t]*(?:[!#].*)?\n){0,9}+[ \t]*%)", re.I | re.M)
_NETLIST = re.compile(r"^\.subckt[ \t]", re.M | re.I)
_ROW = re.compile(r"^[ \t]*+[-+.]?\d", re.M)


def read(
    path: FilePath,
    *,
    columns: str | None = None,
    frequency_unit: str | None = None,
    reference: float | str | Sequence[float] | None = None,
    assume_symmetry: bool = False,
    conjugate: bool = False,
    unnormalised: bool = False,
    waves: str | None = None,
) -> Network:
    """The network in a Touchstone file, a CITIfile, MDIF, or a CSV or text table.

    It has rising frequencies in hertz and one real reference impedance a port. Whatever had to be
    assumed or changed for that is told in a `SynthWarning`.

    columns: what a table's columns are, in place of its header: "freq MHz, S11 dB, S11 deg".
        A "-" skips a column.
    frequency_unit: "Hz", "kHz", "MHz", "GHz" or "THz", for a file that does not say.
    reference: the reference impedance in ohms, for all ports or for each. Data that states another
        is renormalised, and data that states none is taken to have this one.
    assume_symmetry: take S12 = S21 and S22 = S11 where these were not measured.
    conjugate: reverse the sign of every phase, for data in the exp(−iωt) convention.
    unnormalised: version 1 Y, Z, H or G data is in ohms and siemens, as Xyce writes it, and not in
        multiples of the reference, as Touchstone has it.
    waves: "power", "pseudo" or "traveling": the definition of S, which matters for complex references.
    """
    unit = frequency_unit.strip().lower() if frequency_unit is not None else None
    if unit is not None and unit not in FREQUENCY_UNITS:
        raise InputError(f"the frequency unit must be Hz, kHz, MHz, GHz or THz, not {frequency_unit!r}")
    if waves is not None and waves.lower() not in WAVES:
        raise InputError(f"the waves must be power, pseudo or traveling, not {waves!r}")
    references = None if reference is None else parse_references(reference)
    notes: list[str] = []
    try:
        with expecting(DATA, path), np.errstate(all="ignore"):  # an overflow is refused with its line
            sweep = _parse(path, columns, unit, assume_symmetry, notes)
            sweep = _as_stated(sweep, unnormalised, waves, notes)
            network = to_network(with_symmetry(sweep) if assume_symmetry else sweep, references, notes)
    except InputError as error:
        raise InputError(error.cause, path, error.line) from None
    if conjugate:
        network.s = network.s.conj()
        network.noise = None if network.noise is None else network.noise.conj()
    network.name = Path(path).name
    for note in dict.fromkeys(notes):
        warn(f"{path}: {note}")
    return network


def read_data_or_model(path: FilePath, **options: Any) -> Network | Model:
    """A saved model, or else the data as `read` gives it with these options."""
    if not _is_saved_model(path):
        return read(path, **options)
    for name in (name for name, value in options.items() if value not in (None, False)):
        raise InputError(f"--{name.replace('_', '-')} is for data, and this is a saved model", path)
    return load_model(path)


def _is_saved_model(path: FilePath) -> bool:
    if not isfile(path):  # noqa: PTH113 (never raises)
        return False  # a pipe can be read only once, so it is taken for data
    with suppress(InputError):  # `read` tells of it
        return _is_json(_head(text_blocks(path, MAX_LINE_BYTES)))
    return False


def parse_references(reference: float | str | Sequence[float]) -> list[float]:
    given = reference.split(",") if isinstance(reference, str) else np.ravel(reference).tolist()
    impedances = [parse_quantity(value, "Ω") for value in given]
    if not all(1e-30 < impedance < 1e30 for impedance in impedances):
        raise InputError(f"a reference impedance must be positive, not {reference!r}")
    return impedances


def _parse(path: FilePath, columns: str | None, unit: str | None, symmetric: bool, notes: list[str]) -> Sweep:
    rest, name = text_blocks(path, MAX_LINE_BYTES), Path(path).name
    head = _head(rest)
    if not head.strip():
        raise InputError("the file is empty")
    if _is_json(head):
        raise InputError("this is JSON, perhaps a saved model, where network data is needed")
    if head.lstrip().lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError("this is a web page or XML, not network data; download the raw file")
    if _NETLIST.search(head):
        raise InputError("this is a netlist, where network data is needed; see synth verify NETLIST DATA")
    if head.startswith("version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the data itself; fetch it with git lfs pull")
    # Only the reader that is needed is loaded, which keeps the command's start quick.
    if _CITI.search(head[:20_000]):
        from synth.reading.citi import read_citi

        return read_citi(_whole(head, rest), unit, symmetric, notes)
    if _MDIF.search(head[:20_000]):
        from synth.reading.mdif import read_mdif

        return read_mdif(_whole(head, rest), unit, symmetric, notes)
    if is_touchstone(head, name, trust_extension=columns is None):
        notes += ["--columns was ignored, because this is Touchstone"] if columns is not None else []
        return read_touchstone(chain([head], rest), name, unit, notes)
    from synth.reading.tables import read_table
    from synth.reading.tables.agilent import as_table, is_4294a
    from synth.reading.tables.layout import check_start

    if is_4294a(head):
        return read_table(as_table(_whole(head, rest), columns), None, unit, symmetric, notes)
    check_start(head, columns)
    return read_table(_whole(head, rest), columns, unit, symmetric, notes)


def _as_stated(sweep: Sweep, unnormalised: bool, waves: str | None, notes: list[str]) -> Sweep:
    """`sweep` with what the user knows of it, and its format cannot say."""
    if sweep.scale_doubt and not unnormalised:
        notes.append(sweep.scale_doubt)
    return replace(
        sweep, normalised=sweep.normalised and not unnormalised, waves=WAVES[(waves or sweep.waves).lower()]
    )


def _head(blocks: Iterator[str]) -> str:
    """The first blocks of a file, up to one that has a row of numbers, or until none can be expected."""
    head = ""
    for block in blocks:
        head += block
        if len(head) > MAX_PREAMBLE_BYTES or _ROW.search(block):
            break
    return head


def _whole(head: str, rest: Iterator[str]) -> str:
    blocks, size = [], 0
    for block in chain([head], rest):
        blocks.append(block)
        size += len(block)
        if size > MAX_TABLE_BYTES:
            limit = f"{MAX_TABLE_BYTES / 1e6:g} MB"
            raise InputError(f"a table or CITIfile has a limit of {limit}, as has MDIF; use Touchstone")
    return "".join(blocks)


def _is_json(head: str) -> bool:
    return head.lstrip().startswith("{")
