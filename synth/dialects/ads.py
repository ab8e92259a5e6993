"""The netlist language of Keysight ADS."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from synth.circuit.elements import Coupling, Element, IdealLine, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, number, wrapped

# The simulator's built-in constants, which nothing else may be named after.
_CONSTANTS = frozenset(
    [
        "boltzmann",
        "c0",
        "e",
        "e0",
        "hugeint",
        "hugereal",
        "j",
        "ln10",
        "pi",
        "planck",
        "qelectron",
        "tinyreal",
        "u0",
    ]
)
_IDEAL = "R1=1e100 Ohm R2=1e100 Ohm F=0.0 GHz"  # no load on either side and no roll-off, as ADS itself writes


def _safe(name: str) -> str:
    """One more underscore, also for a name that has some already, so that no two become the same."""
    return name + "_" * (name.rstrip("_").lower() in _CONSTANTS)


def _renamed(e: Element) -> Element:
    """Each text of an element is its own name, or that of a node or a coil."""
    names: dict[str, Any] = {field.name: getattr(e, field.name) for field in fields(e)}
    changed: dict[str, Any] = {
        key: _safe(name) for key, name in names.items() if isinstance(name, str) and _safe(name) != name
    }
    return replace(e, **changed) if changed else e


def _lines(subcircuit: Subcircuit) -> Iterator[str]:
    yield f"define {subcircuit.name} ( " + wrapped([*map(_safe, subcircuit.pins)], " \\\n  ") + " )"
    if any(isinstance(e, Vccs) for e in subcircuit.elements):
        yield '#uselib "ckt" , "VCCS"'
    for e in map(_renamed, subcircuit.elements):
        if isinstance(e, Vccs):
            yield f"VCCS:{e.name} {e.control_a} {e.control_b} {e.a} {e.b} G={number(e.value)} {_IDEAL}"
        elif isinstance(e, Coupling):
            yield f'Mutual:{e.name} K={number(e.value)} Inductor1="{e.first}" Inductor2="{e.second}"'
        elif isinstance(e, IdealLine):  # its length is E degrees at F hertz
            ends = f"{e.a} {e.common} {e.b} {e.common}"
            yield f"TLIN4:{e.name} {ends} Z={number(e.z0)} F={number(1 / e.value)} E=360.0"
        else:
            options = f" Noise={'yes' if e.noisy else 'no'}" if isinstance(e, Resistor) else ""
            yield f"{e.letter}:{e.name} {e.a} {e.b} {e.letter}={number(e.value)}{options}"
    yield f"end {subcircuit.name}"


_RESERVED = """c define else elseif end endif freq global globalnode ground if l model mutual options
    parameters port r short temp then time tlin4 vccs"""

ADS = Dialect(
    extensions=(".ads", ".net"), comment=";", reserved=frozenset(_RESERVED.split()) | _CONSTANTS, lines=_lines
)
