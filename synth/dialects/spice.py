"""SPICE, in the subset that its descendants share, and LTspice."""

from collections.abc import Iterable, Iterator

from synth.circuit.elements import Coupling, Element, IdealLine, Inductor, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit, silenced_by_sources
from synth.dialects.dialect import Dialect, number, portable, wrapped


def _spice(subcircuit: Subcircuit) -> Iterator[str]:
    """The descendants share no way to silence a resistor."""
    return _enclosed(subcircuit, map(_statement, silenced_by_sources(subcircuit.elements)))


def _ltspice(subcircuit: Subcircuit) -> Iterator[str]:
    return _enclosed(subcircuit, (_statement(e) + _ltspice_options(e) for e in portable(subcircuit.elements)))


def _ltspice_options(e: Element) -> str:
    if isinstance(e, Inductor):  # LTspice puts 1 mΩ in series unless it is told not to
        return " Rser=0"
    return " noiseless" if isinstance(e, Resistor) and not e.noisy else ""


def _enclosed(subcircuit: Subcircuit, statements: Iterable[str]) -> Iterator[str]:
    yield f".subckt {subcircuit.name} " + wrapped(subcircuit.pins, "\n+ ")
    yield from statements
    yield f".ends {subcircuit.name}"


def _statement(e: Element) -> str:
    if isinstance(e, Vccs):
        return f"{e.name} {e.a} {e.b} {e.control_a} {e.control_b} {number(e.value)}"
    if isinstance(e, Coupling):
        return f"{e.name} {e.first} {e.second} {number(e.value)}"
    if isinstance(e, IdealLine):
        return f"{e.name} {e.a} {e.common} {e.b} {e.common} Z0={number(e.z0)} TD={number(e.value)}"
    return f"{e.name} {e.a} {e.b} {number(e.value)}"


_RESERVED = frozenset({"gnd", "params", "temper"})

SPICE = Dialect(
    extensions=(".cir", ".sp", ".spice", ".lib"),
    comment="*",
    reserved=_RESERVED,
    lines=_spice,
    negative_noise=True,
)
LTSPICE = Dialect(extensions=(".sub",), comment="*", reserved=_RESERVED, lines=_ltspice)
