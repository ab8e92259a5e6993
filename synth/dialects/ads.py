"""The netlist language of Keysight ADS."""

from collections.abc import Iterator

from synth.circuit.elements import Coupling, IdealLine, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, number, wrapped


def _lines(subcircuit: Subcircuit) -> Iterator[str]:
    yield f"define {subcircuit.name} ( " + wrapped(subcircuit.pins, " \\\n  ") + " )"
    if any(isinstance(e, Vccs) for e in subcircuit.elements):
        yield '#uselib "ckt" , "VCCS"'
    for e in subcircuit.elements:
        if isinstance(e, Vccs):
            yield f"VCCS:{e.name} {e.control_a} {e.control_b} {e.a} {e.b} G={number(e.value)}"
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

ADS = Dialect(extensions=(".ads", ".net"), comment=";", reserved=frozenset(_RESERVED.split()), lines=_lines)
