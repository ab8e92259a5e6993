"""From a circuit to the text that a simulator reads."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from synth.circuit.circuit import Circuit, NoisyCircuit
from synth.circuit.subcircuit import (
    PIN_STYLES,
    check_identifier,
    check_pins,
    needs_negative_noise,
    subcircuit,
)
from synth.dialects.ads import ADS
from synth.dialects.dialect import Dialect
from synth.dialects.spectre import SPECTRE
from synth.dialects.spice import HSPICE, LTSPICE, SPICE
from synth.dialects.verilog_a import VERILOG_A
from synth.errors import InputError
from synth.files import FilePath

DIALECTS = {
    "spice": SPICE,
    "ltspice": LTSPICE,
    "ads": ADS,
    "spectre": SPECTRE,
    "verilog-a": VERILOG_A,
    "hspice": HSPICE,
}
DEFAULT_NAME = "dut"
_INSTEAD = "use --topology state-space for noise"
_SPELLED_OUT = str.maketrans({"Ω": "ohm", "µ": "u", "×": "x", "−": "-", "–": "-", "·": "*", "\\": "/"})


def export(
    circuit: Circuit, *, dialect: str = "spice", name: str = DEFAULT_NAME, pins: str = "ground"
) -> str:
    """The netlist of `circuit`: one flat subcircuit called `name`.

    `dialect` is "spice", "hspice", "ltspice", "ads", "spectre" or "verilog-a". With `pins="ground"` there
    is one pin for each port, against node 0; "reference" adds one in place of node 0; "pairs" gives each two.
    """
    if not isinstance(circuit, Circuit):
        kind = type(circuit).__name__
        raise InputError(f"export takes a Circuit, such as synth.synthesize gives, not a {kind}")
    check_name(name, dialect)
    language = find_dialect(dialect)
    body = subcircuit(circuit.elements, circuit.ports, name, pins, bool(_silence(circuit, dialect)))
    notes = _header(circuit, dialect, name, pins)
    header = (f"{language.comment} {line}" for note in notes for line in _plain(note))
    return "\n".join(chain(header, language.lines(body), [""]))


def noise_of(circuit: Circuit, dialect: str) -> str:
    """What a noise analysis of the netlist gives. It starts with "thermal", "none" or "not known"."""
    if cause := _silence(circuit, dialect):
        return f"none: {cause}"
    if isinstance(circuit, NoisyCircuit):
        return circuit.noise
    if needs_negative_noise(circuit.elements):
        return f"thermal in ngspice only; in Xyce negative resistors add noise. Elsewhere, {_INSTEAD}"
    return "thermal, at the simulator's temperature"


def _silence(circuit: Circuit, dialect: str) -> str:
    if circuit.silence or find_dialect(dialect).negative_noise or not needs_negative_noise(circuit.elements):
        return circuit.silence
    return f"the negative resistors would give a wrong one in {dialect.lower()}; {_INSTEAD}"


def find_dialect(dialect: str) -> Dialect:
    """The dialect of this name, in any case."""
    if (name := str(dialect).lower()) not in DIALECTS:
        raise InputError(f"unknown dialect {dialect!r}; choose from {', '.join(DIALECTS)}")
    return DIALECTS[name]


def dialect_for(path: FilePath) -> str:
    """The dialect that a file's extension stands for; "spice" if none does."""
    extension = Path(path).suffix.lower()
    return next((name for name, dialect in DIALECTS.items() if extension in dialect.extensions), "spice")


def check_name(name: str, dialect: str) -> None:
    """Refuse a name that `dialect` cannot give to a subcircuit."""
    check_identifier(name)
    if name.lower() in find_dialect(dialect).reserved:
        raise InputError(f"the name {name!r} is a reserved word in {dialect}; choose another")


def name_for(path: FilePath, dialect: str) -> str:
    """A subcircuit's name that is as close to the file's as `dialect` allows."""
    letters = unicodedata.normalize("NFKD", Path(path).stem).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", letters).strip("_") or DEFAULT_NAME
    usable = name[0].isalpha() and name.lower() not in find_dialect(dialect).reserved
    return name if usable else f"{DEFAULT_NAME}_{name}"


def _header(circuit: Circuit, dialect: str, name: str, pins: str) -> Iterator[str]:
    yield f"Subcircuit {name}, written by rf-synth"
    yield from circuit.notes
    impedances = [f"{port.z0:.12g}" for port in circuit.ports]
    listed = impedances[0] if len(set(impedances)) == 1 else ", ".join(impedances)
    yield f"Ports: {len(impedances)}, with z0 = {listed} ohm"
    yield f"Pins: {PIN_STYLES[check_pins(pins)]}"
    yield f"Circuit: {circuit.topology}, {circuit.inventory}"
    yield f"Noise: {noise_of(circuit, dialect)}"


def _plain(note: str) -> list[str]:
    """Short lines of printable ASCII, with no backslash to join the next line to a comment."""
    text = "".join(
        c if " " <= c <= "~" else " " if c.isspace() else "?" for c in note.translate(_SPELLED_OUT)
    )
    return textwrap.wrap(text, 110, subsequent_indent="  ", break_on_hyphens=False)
