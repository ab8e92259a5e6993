"""SPICE, in the subset that its descendants share, and LTspice."""

from collections.abc import Iterator
from functools import partial

from synth.circuit.elements import Coupling, Inductor, Vccs
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, number, wrapped


def _lines(subcircuit: Subcircuit, inductor_options: str = "") -> Iterator[str]:
    yield f".subckt {subcircuit.name} " + wrapped(subcircuit.pins, "\n+ ")
    for e in subcircuit.elements:
        if isinstance(e, Vccs):
            yield f"{e.name} {e.a} {e.b} {e.control_a} {e.control_b} {number(e.value)}"
        elif isinstance(e, Coupling):
            yield f"{e.name} {e.first} {e.second} {number(e.value)}"
        else:
            options = inductor_options if isinstance(e, Inductor) else ""
            yield f"{e.name} {e.a} {e.b} {number(e.value)}{options}"
    yield f".ends {subcircuit.name}"


_RESERVED = frozenset({"gnd", "params", "temper"})

SPICE = Dialect(extensions=(".cir", ".sp", ".spice", ".lib"), comment="*", reserved=_RESERVED, lines=_lines)
# LTspice puts 1 mΩ in series with an inductor unless it is told not to.
LTSPICE = Dialect(
    extensions=(".sub",), comment="*", reserved=_RESERVED, lines=partial(_lines, inductor_options=" Rser=0")
)
