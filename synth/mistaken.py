"""A file that was given to the wrong command: what it is, and which command takes it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from synth.decoding import text_blocks
from synth.errors import InputError
from synth.files import FilePath, kind_of
from synth.limits import MAX_LINE_BYTES

DATA, MODEL, DESIGN, NETLIST = "network data", "a saved model", "a design", "a SPICE netlist"

_OUTPUT = "no command reads it"
# Each kind, the first that matches: a sign of it in the head of a file, and what takes it.
_KINDS = {
    MODEL: (r'\A\s*\{.*?"format"\s*:\s*"rf-synth model"', "use synth export, check or power"),
    DESIGN: (r"^[ \t]*(\[\[ *block *\]\]|sweep *= *\{)", "use synth cascade"),
    NETLIST: (r"^[ \t]*\.subckt[ \t]", "use synth verify NETLIST [DATA]"),
    "a netlist for ADS, Spectre or Verilog-A": (
        r"^(define \w+ \(|simulator lang=spectre|module \w+ ?\()",
        "synth verify runs only SPICE subcircuits, so export the model as .cir",
    ),
    "a report or a drawing": (
        r"\A\s*(<\?xml[^>]*>\s*)?<svg|\A<!doctype html.{0,200}style-src 'unsafe-inline'; img-src",
        _OUTPUT,
    ),
    "a layout": (r"\A\s*0\s+SECTION\s|^%FSLA|\A\(footprint ", _OUTPUT),
    "a symbol": (r"^SymbolType |\A\(kicad_symbol_lib|\Av \{xschem", _OUTPUT),
    DATA: (
        r"^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syzhg][ \t]|\[number of ports\]|CITIFILE\b|BEGIN[ \t]+ACDATA)"
        r"|(^[ \t]*[-+.\d][-+.\de]*([ \t,;]+[-+.\d][-+.\de]*){2,}+[ \t,;]*\n){3}",
        "use synth fit, check, convert or extract",
    ),
}
_HEAD = 200_000


@contextmanager
def expecting(kind: str, path: FilePath) -> Iterator[None]:
    """If reading `path` as this `kind` fails, and it is plainly of another, the error says so instead."""
    try:
        yield
    except InputError:
        if (found := _kind_in(path)) in (None, kind):
            raise
        assert found
        raise InputError(f"this is {found}, not {kind}; {_KINDS[found][1]}", path) from None


def _kind_in(path: FilePath) -> str | None:
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return None  # a pipe can be read only once
    with suppress(InputError):
        head = next(text_blocks(path, MAX_LINE_BYTES), "")[:_HEAD]
        signs = (kind for kind, (sign, _) in _KINDS.items() if re.search(sign, head, re.I | re.M | re.S))
        return next(signs, DATA if kind_of(path) == "Touchstone" and head.strip() else None)
    return None
