"""Verilog-A, with nothing but contributions and `ddt`, so that OpenVAF compiles it too."""

import math
from collections.abc import Iterator

from synth.circuit.elements import GROUND, Capacitor, Coupling, Inductor, Resistor, Vccs, nodes_of
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, number, wrapped


def _lines(subcircuit: Subcircuit) -> Iterator[str]:
    elements = subcircuit.elements
    nodes = dict.fromkeys([*subcircuit.pins, *(node for e in elements for node in nodes_of(e))])
    inductors = {e.name: e for e in elements if isinstance(e, Inductor)}
    fluxes = {name: [f"{number(e.value)} * I(b_{name})"] for name, e in inductors.items()}
    for coupling in (e for e in elements if isinstance(e, Coupling)):
        first, second = inductors[coupling.first], inductors[coupling.second]
        sign = _direction(first.a) * _direction(second.a)
        mutual = number(sign * coupling.value * math.sqrt(first.value * second.value))
        fluxes[first.name].append(f"{mutual} * I(b_{second.name})")
        fluxes[second.name].append(f"{mutual} * I(b_{first.name})")

    pins = wrapped(subcircuit.pins, ",\n    ", ", ")
    yield from ('`include "disciplines.vams"', "", f"module {subcircuit.name}({pins});", f"  inout {pins};")
    yield "  electrical " + wrapped([node for node in nodes if node != GROUND], ",\n    ", ", ") + ";"
    yield from (f"  branch ({_ends(e.a, e.b)}) b_{name};" for name, e in inductors.items())
    yield "  analog begin"
    for e in elements:
        if isinstance(e, Inductor):
            yield f"    V(b_{e.name}) <+ ddt({' + '.join(fluxes[e.name])});"
        elif not isinstance(e, Coupling):
            yield f"    I({_ends(e.a, e.b)}) <+ {_current(e)};  // {e.name}"
    yield from ("  end", "endmodule")


def _ends(a: str, b: str) -> str:
    """Ground goes unnamed, and so always comes second."""
    return b if a == GROUND else a if b == GROUND else f"{a}, {b}"


def _direction(first_node: str) -> int:
    """-1 where `_ends` turns an element round."""
    return -1 if first_node == GROUND else 1


def _current(e: Resistor | Capacitor | Vccs) -> str:
    if isinstance(e, Vccs):
        gain = e.value * _direction(e.a) * _direction(e.control_a)
        return f"{number(gain)} * V({_ends(e.control_a, e.control_b)})"
    voltage = f"V({_ends(e.a, e.b)})"
    return (
        f"{voltage} / {number(e.value)}" if isinstance(e, Resistor) else f"ddt({number(e.value)} * {voltage})"
    )


_RESERVED = """abs access analog analysis and assign begin branch buf case cell config connect cos cross
    current ddt default design discipline discrete domain edge electrical else end endmodule event exp flow
    for force from function generate ground idt if include inf initial inout input instance integer large
    library ln log logic magnetic max medium min module nand nature nmos nor not or output parameter pmos
    potential pow real reg release repeat sin slew small specify split sqrt string table tan task thermal
    time timer tran transition tri units use voltage wait while wire xor"""

VERILOG_A = Dialect(extensions=(".va",), comment="//", reserved=frozenset(_RESERVED.split()), lines=_lines)
