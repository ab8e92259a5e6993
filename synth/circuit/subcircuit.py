"""A circuit as a simulator needs it: with pins, and with one solution at DC."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from synth.circuit.branches import NEAR_SHORT
from synth.circuit.elements import (
    GROUND,
    IDENTIFIER,
    Coupling,
    Element,
    IdealLine,
    Inductor,
    Port,
    Resistor,
    Vccs,
    dc_anchor,
    nodes_of,
)
from synth.errors import InputError

PIN_STYLES = {
    "ground": "one for each port; ground is node 0",
    "reference": "one for each port, then their common reference",
    "pairs": "plus and minus for each port, isolated from the other ports",
}
_NEAR_OPEN = 1e10  # times z0
# A path for a simulator's check of the wiring. Its noise must not show even where a state has a gain of 1e5.
_LEAK_OHMS = 1e24
# SPICE takes no pivot below 1e-3 of its column. Beside an inductor's 1, resistors in this range give one.
_LEAST_OHMS, _MOST_OHMS = 1e-3, 900.0
_FEW_INDUCTORS = 40  # whose matrix is quick to solve even when it is full


@dataclass(frozen=True)
class Subcircuit:
    """What a dialect writes."""

    name: str
    pins: tuple[str, ...]
    elements: Sequence[Element]


def check_pins(pins: str) -> None:
    """Refuse a style of pins that does not exist."""
    if pins not in PIN_STYLES:
        raise InputError(f"unknown style of pins {pins!r}; choose from {', '.join(PIN_STYLES)}")


def check_identifier(name: str) -> None:
    """Refuse a subcircuit's name that a simulator could take for anything else."""
    if not isinstance(name, str) or not IDENTIFIER.fullmatch(name):
        raise InputError(f"the name {name!r} must be a letter, followed by letters, digits or _")


def subcircuit(
    elements: Sequence[Element], ports: Sequence[Port], name: str, pins: str, silent: bool
) -> Subcircuit:
    """A circuit's elements, with pins of the given style for its ports. If `silent`, none has noise."""
    check_identifier(name)
    check_pins(pins)
    nodes = tuple(port.node for port in ports)
    signed = needs_negative_noise(elements)
    elements = _with_pivots(list(solvable_at_dc(elements, ports)), (*nodes, GROUND), signed)
    if pins != "ground":
        taken = {node.lower() for group in (nodes, *map(nodes_of, elements)) for node in group}
        reference = "ref"
        while any(reference in node for node in taken):
            reference += "x"
        if pins == "reference":
            elements, nodes = [_regrounded(e, lambda _: reference) for e in elements], (*nodes, reference)
        else:
            elements, nodes = _with_pairs(elements, ports, reference)
    if silent:
        elements = [replace(e, noisy=False) if isinstance(e, Resistor) and e.noisy else e for e in elements]
    return Subcircuit(name, nodes, elements)


def needs_negative_noise(elements: Sequence[Element]) -> bool:
    """Whether the noise is right only if a negative resistor takes away noise power."""
    return any(isinstance(e, Resistor) and e.noisy and e.value < 0 for e in elements)


def silenced_by_sources(elements: Sequence[Element]) -> Iterator[Element]:
    """The elements, with each silent resistor as a source that its own voltage controls.

    No simulator gives a source noise. Most do not count one as a path at DC, so a leak lies beside it.
    """
    for e in elements:
        if isinstance(e, Resistor) and not e.noisy:
            yield Vccs(f"G_{e.name}", e.a, e.b, e.a, e.b, 1 / e.value)
            yield Resistor(f"Rleak_{e.name}", e.a, e.b, _LEAK_OHMS)
        else:
            yield e


class _Groups:
    """Sets of nodes that are joined. Importing networkx for this would take longer than most exports."""

    def __init__(self) -> None:
        self._parents: dict[str, str] = {}

    def root(self, node: str) -> str:
        while (parent := self._parents.get(node, node)) != node:
            self._parents[node] = self._parents.get(parent, parent)
            node = parent
        return node

    def join(self, a: str, b: str) -> bool:
        """Join two nodes, and say whether they were apart."""
        a, b = self.root(a), self.root(b)
        self._parents[a] = b
        return a != b


def solvable_at_dc(elements: Sequence[Element], ports: Sequence[Port]) -> Iterator[Element]:
    """The elements, with a resistor of no weight in each loop of inductors and at each floating node."""
    z0 = ports[0].z0
    shorted, conducting = _Groups(), _Groups()
    # Negative inductors close the loops where they can, with a resistor of their sign: so no loop runs away.
    inductors = sorted((e for e in elements if isinstance(e, Inductor)), key=lambda e: e.value < 0)
    closing = {e.name for e in inductors if not shorted.join(e.a, e.b)}
    inner: dict[str, None] = {}
    for e in elements:
        if isinstance(e, Vccs | Coupling):
            yield e
            continue
        inner |= {e.a: None, e.b: None}
        if isinstance(e, Resistor | Inductor | IdealLine):
            conducting.join(e.a, e.b)
        if isinstance(e, Inductor) and e.name in closing:
            yield replace(e, b=f"loop_{e.name}")
            yield Resistor(f"Rloop_{e.name}", f"loop_{e.name}", e.b, math.copysign(NEAR_SHORT * z0, e.value))
        else:
            yield e
    for port in ports:
        if port.node in inner:  # a pin gets its DC path from outside, as a capacitor's does
            conducting.join(port.node, GROUND)
    for node in [*inner, *(port.node for port in ports)]:
        if conducting.join(node, GROUND):
            yield Resistor(f"Rfloat_{node}", node, GROUND, _NEAR_OPEN * z0)


def _with_pivots(elements: list[Element], pins: Sequence[str], signed: bool) -> list[Element]:
    """The same circuit, with a part of some resistors moved in front of the inductor that they follow.

    At DC an inductor offers SPICE no pivot until a moderate resistor beside it has gone. Failing that, SPICE
    takes a port's node, which joins all branches and fills the matrix for every later analysis. A tiny
    resistor also costs digits, and may meet a simulator's floor: so in a circuit that is `signed` anyway, it
    becomes 1 Ω and nearly −1 Ω.
    """
    resistors = [e for e in elements if isinstance(e, Resistor)]
    inductors = [e for e in elements if isinstance(e, Inductor)]
    many = len(inductors) > _FEW_INDUCTORS
    if not (signed or many):
        return elements
    uses = Counter(node for e in elements for node in nodes_of(e))
    coils = {e.b: e for e in inductors if uses[e.b] == 2 and e.b not in pins}
    changed: dict[str, list[Element]] = {}
    for e in resistors:
        coil, node = coils.get(e.a), f"pivot_{e.name}"
        if signed and abs(e.value) < _LEAST_OHMS:
            moved = 1.0
        elif coil and many:
            moved = e.value if abs(e.value) < _MOST_OHMS else math.copysign(100.0, e.value)
        else:
            continue
        front = replace(e, name=f"R{node}", a=coil.a if coil else e.a, b=node, value=moved)
        if coil and moved == e.value:
            changed |= {coil.name: [replace(front, name=e.name)], e.name: [replace(coil, a=node, b=e.b)]}
        elif coil:
            changed |= {
                coil.name: [front, replace(coil, a=node)],
                e.name: [replace(e, value=e.value - moved)],
            }
        else:
            changed[e.name] = [front, replace(e, a=node, value=e.value - moved)]
    return [part for e in elements for part in changed.get(e.name, [e])]


def _regrounded(element: Element, ground_beside: Callable[[str], str]) -> Element:
    """`element`, with each end that was at ground moved to the ground of its other end."""

    def moved(a: str, b: str) -> tuple[str, str]:
        return (ground_beside(b) if a == GROUND else a), (ground_beside(a) if b == GROUND else b)

    if isinstance(element, Coupling):
        return element
    ends = moved(element.a, element.b)
    if isinstance(element, Vccs):
        return Vccs(element.name, *ends, *moved(element.control_a, element.control_b), element.value)
    if isinstance(element, IdealLine) and element.common == GROUND:
        element = replace(element, common=ground_beside(element.a))
    return replace(element, a=ends[0], b=ends[1])


def _with_pairs(
    elements: list[Element], ports: Sequence[Port], reference: str
) -> tuple[list[Element], tuple[str, ...]]:
    """Each wired part of the circuit floats on the minus pin of its first port.

    Its other ports come through ideal transformers. A part without a port, such as a state, stays on node 0.
    """
    parts = _Groups()
    for nodes in map(nodes_of, elements):
        for ends in (nodes[:2], nodes[2:]):
            if len(ends) == 2 and GROUND not in ends:
                parts.join(*ends)
    grounds: dict[str, str] = {}
    pins: list[str] = []
    for k, port in enumerate(ports, 1):
        plus, minus = port.node, f"{reference}{k}"
        if grounds.setdefault(parts.root(port.node), minus) != minus:
            plus, current, g = f"{minus}_plus", f"{minus}_current", 1 / port.z0
            elements += [
                *dc_anchor(current, port.z0),
                Resistor(f"R{plus}", plus, minus, port.z0, noisy=False),
                Vccs(f"G{plus}", minus, plus, plus, minus, g),
                Vccs(f"G{minus}_outer", GROUND, current, plus, minus, g),
                Vccs(f"G{minus}_inner", current, GROUND, port.node, GROUND, g),
                Vccs(f"G{minus}_take", plus, minus, current, GROUND, g),
                Vccs(f"G{minus}_give", GROUND, port.node, current, GROUND, g),
            ]
        pins += [plus, minus]
    return [_regrounded(e, lambda node: grounds.get(parts.root(node), GROUND)) for e in elements], tuple(pins)
