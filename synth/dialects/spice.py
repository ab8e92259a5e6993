"""SPICE, in the subset that its descendants share, and with what ngspice and LTspice need besides."""

from collections.abc import Iterable, Iterator

from synth.circuit.elements import Coupling, Element, IdealLine, Inductor, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit, silenced_by_sources
from synth.dialects.dialect import Dialect, least_resistance, number, portable, wrapped

XYCE_LINES = "Xyce's T line does not work in AC analysis: for that, fit the S-parameters with --no-delays"


def _spice(subcircuit: Subcircuit) -> Iterator[str]:
    """Wherever the slope on a line changes sign, ngspice sets a breakpoint one delay later and starts again
    there with a tiny step, which changes more slopes. With REL=2 no change of slope is large enough.

    Nothing then keeps a step within the shortest delay, beyond which a line is extrapolated. An idle line of
    the other kind, O, does.
    """
    delays = [e.value for e in subcircuit.elements if isinstance(e, IdealLine)]
    if not delays:
        yield from _plain(subcircuit)
        return
    yield "* REL= and Ostep set ngspice's time step. For HSPICE, PSpice or Xyce, export with --dialect hspice"
    *lines, end = _plain(subcircuit)
    yield from (line + " REL=2" * line.startswith("T") for line in lines)
    shortest = number(min(delays))
    yield from ("Ostep _near 0 _far 0 idle_line", "R_near _near 0 1.0", "R_far _far 0 1.0")
    yield from (f".model idle_line ltra l={shortest} c={shortest} len=1", end)


def _plain(subcircuit: Subcircuit) -> Iterator[str]:
    """The descendants share no way to silence a resistor."""
    elements = list(silenced_by_sources(subcircuit.elements))
    if any(isinstance(e, Inductor) for e in elements):
        yield "* LTspice would damp these inductors: for it, export with --dialect ltspice"
    if any(isinstance(e, IdealLine) for e in elements):
        yield f"* {XYCE_LINES}"
    if (least := least_resistance(elements)) < 1e-5:
        yield f"* HSPICE would raise the smallest resistors to 1e-5 ohm: set .option RESMIN={least / 2:.0e}"
    yield from _enclosed(subcircuit, map(_statement, elements))


def _ltspice(subcircuit: Subcircuit) -> Iterator[str]:
    return _enclosed(subcircuit, (_statement(e) + _ltspice_options(e) for e in portable(subcircuit.elements)))


def _ltspice_options(e: Element) -> str:
    if isinstance(
        e, Inductor
    ):  # unless told not to, LTspice puts 1 mΩ in series, and 1 kΩ a nanohenry beside it
        return " Rser=0 Rpar=0"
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


_RESERVED = frozenset({"gnd", "ground", "params", "temper"})

SPICE = Dialect(
    extensions=(".cir", ".sp", ".spice", ".lib"),
    comment="*",
    reserved=_RESERVED,
    lines=_spice,
    negative_noise=True,
)
HSPICE = Dialect(extensions=(".hsp",), comment="*", reserved=_RESERVED, lines=_plain)
LTSPICE = Dialect(extensions=(".sub",), comment="*", reserved=_RESERVED, lines=_ltspice)
