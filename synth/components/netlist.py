"""What a component puts into a netlist: elements where it has an exact circuit, and else a fit to be made."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from synth.circuit import GROUND, Element, Resistor, Vccs
from synth.circuit import IdealLine as Delay
from synth.components.media import IdealLine, IdealPair
from synth.lines.substrate import C0


class ToFit(NamedTuple):
    """A component that needs a model. Its ports lie between `nodes` and `reference`."""

    name: str
    component: Any
    nodes: tuple[str, ...]
    reference: str = GROUND


Piece = Element | ToFit  # a resistor of 0 Ω is a wire, and a capacitor of 0 F is left out


def inner(name: str, node: str) -> str:
    """A node inside the block of this name, which is its number."""
    return f"b{name}_{node}"


def is_exact(line: object) -> bool:
    """Whether a line or a pair is a plain delay, with a loss that is the same at all frequencies."""
    if isinstance(line, IdealPair):
        return is_exact(line.even) and is_exact(line.odd)
    return isinstance(line, IdealLine) and not line.tand


def line_elements(name: str, line: Any, length: float, a: str, b: str) -> Iterator[Element]:
    """A line that `is_exact`. Its loss is a matched Π attenuator."""
    z0, nepers = line.impedance, float(line.gamma(0.0).real) * length
    if nepers:
        yield Resistor(f"R{name}_loss", a, inner(name, "loss"), z0 * float(np.sinh(min(nepers, 30))))
        for end, node in (("a", a), ("b", inner(name, "loss"))):
            yield Resistor(f"R{name}_loss_{end}", node, GROUND, z0 / float(np.tanh(nepers / 2)))
        a = inner(name, "loss")
    yield (
        Delay(f"T{name}", a, b, length * line.eps_eff**0.5 / C0, z0)
        if length
        else Resistor(f"R{name}", a, b, 0)
    )


def pair_elements(name: str, pair: Any, length: float, nodes: tuple[str, ...]) -> Iterator[Element]:
    """A pair that `is_exact`, between its input, through, coupled and isolated `nodes`.

    Each mode has a line of its own. At both ends a gyrator of that line's impedance joins it to the strips,
    and two such gyrators of opposite signs leave a line as it is.
    """
    if not length:
        yield from (Resistor(f"R{name}_{n}", nodes[n], nodes[n + 1], 0) for n in (0, 2))
        return
    for mode, line, sign in (("even", pair.even, 1), ("odd", pair.odd, -1)):
        ends, g = [inner(name, f"{mode}{end}") for end in (1, 2)], 0.5**0.5 / line.impedance
        yield from line_elements(f"{name}_{mode}", line, length, *ends)
        for n, strip in enumerate(nodes):
            gain, end = g * (1, -1, sign, -sign)[n], ends[n % 2]
            yield Vccs(f"G{name}_{mode}_out{n + 1}", strip, GROUND, end, GROUND, gain)
            yield Vccs(f"G{name}_{mode}_in{n + 1}", GROUND, end, strip, GROUND, gain)
