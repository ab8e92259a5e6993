"""The netlist language of Cadence Spectre."""

from collections.abc import Iterator

from synth.circuit.elements import Coupling, IdealLine, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, least_resistance, number, portable, wrapped

_MASTERS = {"R": "resistor r", "L": "inductor l", "C": "capacitor c"}


def _lines(subcircuit: Subcircuit) -> Iterator[str]:
    elements = list(portable(subcircuit.elements))
    if least_resistance(elements) <= 1e-3:
        yield "// Spectre's fast modes would short resistors of 1 mohm and less: set the option rabsshort=0"
    yield "simulator lang=spectre"
    yield f"subckt {subcircuit.name} (" + wrapped(subcircuit.pins, " \\\n  ") + ")"
    for e in elements:
        if isinstance(e, Vccs):
            yield f"{e.name} ({e.a} {e.b} {e.control_a} {e.control_b}) vccs gm={number(e.value)}"
        elif isinstance(e, Coupling):
            yield f"{e.name} mutual_inductor coupling={number(e.value)} ind1={e.first} ind2={e.second}"
        elif isinstance(e, IdealLine):
            yield f"{e.name} ({e.a} {e.common} {e.b} {e.common}) tline z0={number(e.z0)} td={number(e.value)}"
        else:
            options = " isnoisy=no" if isinstance(e, Resistor) and not e.noisy else ""
            yield f"{e.name} ({e.a} {e.b}) {_MASTERS[e.letter]}={number(e.value)}{options}"
    yield f"ends {subcircuit.name}"


_RESERVED = """ac altergroup capacitor correlate dc diode else end ends export for function global
    ground ic if include inductor inline isource library local march model mutual_inductor nodeset noise
    nport options parameters paramset plot port print real resistor return save sens simulator sp statistics
    subckt sweep tline to tran transformer truncate vary vccs vcvs vsource"""

SPECTRE = Dialect(extensions=(".scs",), comment="//", reserved=frozenset(_RESERVED.split()), lines=_lines)
