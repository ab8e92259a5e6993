"""A symbol for a netlist's subcircuit: a box with its pins in their order, which names the netlist's file."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from synth.circuit import Circuit
from synth.circuit.subcircuit import subcircuit
from synth.errors import InputError

# Each editor gives other characters a meaning, such as @ and $ in xschem.
_PLAIN_PATH = re.compile(r"[\w .+/:-]+")


@dataclass(frozen=True)
class _Pin:
    """`x` and `y` are in steps from the middle of the box, to the right and downward."""

    number: int
    node: str
    label: str
    x: int
    y: int


@dataclass(frozen=True)
class _Box:
    """Its edges are `width` and `height` steps from its middle, and each pin ends one step outside."""

    name: str
    netlist: str
    pins: tuple[_Pin, ...]
    width: int
    height: int

    def edge(self, pin: _Pin) -> int:
        return self.width if pin.x > 0 else -self.width


def check_symbol(path: Path, netlist: Path, dialect: str) -> None:
    """Refuse a symbol that could not be written for this netlist, or whose editor could not use it."""
    if path.suffix.lower() not in _EDITORS:
        raise InputError("a symbol's name ends in .asy (LTspice), .sym (xschem) or .kicad_sym (KiCad)", path)
    editor, dialects, _ = _EDITORS[path.suffix.lower()]
    if dialect not in dialects:
        raise InputError(f"{editor} cannot read a netlist in {dialect}; use --dialect {dialects[0]}", path)
    if not _PLAIN_PATH.fullmatch(way := _way_to(netlist, path)):
        cause = f"a symbol cannot name the netlist {way!r}; keep to letters, digits, spaces and . _ + -"
        raise InputError(cause, path)


def symbol(circuit: Circuit, path: Path, netlist: Path, *, name: str, pins: str) -> str:
    """The text of the symbol `path`, for `circuit` as `export` wrote it to `netlist`."""
    nodes = subcircuit(circuit.elements, circuit.ports, name, pins, False).pins
    each = 2 if pins == "pairs" else 1
    rows = each * ((len(circuit.ports) + 1) // 2) + (pins == "reference")
    placed = []
    for index, node in enumerate(nodes):
        port, minus = divmod(index, each)
        label, row, side = f"{port + 1}{'+-'[minus] * (each - 1)}", port // 2 * each + minus, port % 2
        if port == len(circuit.ports):
            label, row, side = "ref", rows - 1, 0
        placed.append(_Pin(index + 1, node, label, 4 if side else -4, 2 * row - rows + 1))
    box = _Box(name, _way_to(netlist, path), tuple(placed), 3, rows + 1)
    return "\n".join([*_EDITORS[path.suffix.lower()][2](box), ""])


def _way_to(netlist: Path, symbol: Path) -> str:
    """From the symbol's folder, so that both can be moved. But xschem simulates in a folder of its own."""
    if symbol.suffix.lower() != ".sym":
        with suppress(ValueError):  # on another drive of Windows
            return Path(os.path.relpath(netlist.resolve(), symbol.resolve().parent)).as_posix()
    return netlist.resolve().as_posix()


def _ltspice(box: _Box) -> Iterator[str]:
    x, y = 16 * box.width, 16 * box.height
    yield from ("Version 4", "SymbolType CELL", f"RECTANGLE Normal {-x} {-y} {x} {y}")
    yield from (f"LINE Normal {16 * p.x} {16 * p.y} {16 * box.edge(p)} {16 * p.y}" for p in box.pins)
    yield from (f"WINDOW 0 0 {-y} Bottom 2", f"WINDOW 3 0 {y} Top 2")
    yield from ("SYMATTR Prefix X", f"SYMATTR Value {box.name}", f"SYMATTR ModelFile {box.netlist}")
    for pin in box.pins:
        yield f"PIN {16 * pin.x} {16 * pin.y} {'RIGHT' if pin.x > 0 else 'LEFT'} 20"
        yield from (f"PINATTR PinName {pin.label}", f"PINATTR SpiceOrder {pin.number}")


def _xschem(box: _Box) -> Iterator[str]:
    x, y = 20 * box.width, 20 * box.height
    # Only later versions can include a file once for all instances. ngspice takes the first definition.
    yield f"G {{type=primitive\nformat=\"@name @pinlist {box.name}\n.include '{box.netlist}'\""
    yield 'template="name=x1"}'
    for side in (-1, 1):
        yield from (f"L 4 {-x} {side * y} {x} {side * y} {{}}", f"L 4 {side * x} {-y} {side * x} {y} {{}}")
    for pin in box.pins:
        end, level, edge, right = 20 * pin.x, 20 * pin.y, 20 * box.edge(pin), int(pin.x > 0)
        yield f"L 4 {end} {level} {edge} {level} {{}}"
        yield f"B 5 {end - 2.5} {level - 2.5} {end + 2.5} {level + 2.5} {{name={pin.node} dir=inout}}"
        yield f"T {{{pin.label}}} {edge + 5 - 10 * right} {level - 6} 0 {right} 0.2 0.2 {{}}"
    yield f"T {{@name}} {-x} {-y - 18} 0 0 0.25 0.25 {{}}"
    yield f"T {{{box.name}}} {-x} {y + 4} 0 0 0.25 0.25 {{}}"


def _kicad(box: _Box) -> Iterator[str]:
    def at(x: int, y: int) -> str:
        return f"{2.54 * x:.2f} {2.54 * -y:.2f}"

    font = "(font (size 1.27 1.27))"
    shown = {"Reference": ("U", -box.height - 1), "Value": (box.name, box.height + 1)}
    hidden = {
        "Sim.Device": "SUBCKT",
        "Sim.Library": box.netlist,
        "Sim.Name": box.name,
        "Sim.Pins": " ".join(f"{pin.number}={pin.node}" for pin in box.pins),
    }
    yield "(kicad_symbol_lib (version 20220914) (generator rf_synth)"
    yield f'  (symbol "{box.name}" (in_bom yes) (on_board yes)'
    for key, (text, y) in shown.items():
        yield f'    (property "{key}" "{text}" (at {at(0, y)} 0) (effects {font}))'
    for key, text in hidden.items():
        yield f'    (property "{key}" "{text}" (at 0 0 0) (effects {font} hide))'
    yield f'    (symbol "{box.name}_1_1"'
    yield f"      (rectangle (start {at(-box.width, -box.height)}) (end {at(box.width, box.height)})"
    yield "        (stroke (width 0.254) (type default)) (fill (type background)))"
    for pin in box.pins:
        yield f"      (pin passive line (at {at(pin.x, pin.y)} {180 * (pin.x > 0)}) (length 2.54)"
        yield f'        (name "{pin.label}" (effects {font})) (number "{pin.number}" (effects {font})))'
    yield from ("    )", "  )", ")")


# For each extension: the editor, the dialects that its simulator reads, and the writer.
_EDITORS: dict[str, tuple[str, tuple[str, ...], Callable[[_Box], Iterator[str]]]] = {
    ".asy": ("LTspice", ("ltspice", "spice"), _ltspice),
    ".sym": ("xschem", ("spice",), _xschem),
    ".kicad_sym": ("KiCad", ("spice",), _kicad),
}
