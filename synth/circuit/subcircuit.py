"""A circuit as a simulator needs it: with pins, and with one solution at DC."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from synth.circuit.elements import (
    GROUND,
    IDENTIFIER,
    Coupling,
    Element,
    IdealLine,
    Port,
    Resistor,
    Vccs,
    dc_anchor,
    nodes_of,
)
from synth.circuit.solvable import Groups, solvable_at_dc, with_pivots
from synth.errors import InputError

PIN_STYLES = {
    "ground": "one for each port; ground is node 0",
    "reference": "one for each port, then their common reference",
    "pairs": "plus and minus for each port, isolated from the other ports",
}
# A path for a simulator's check of the wiring. Its noise must not show even where a state has a gain of 1e5.
_LEAK_OHMS = 1e24


@dataclass(frozen=True)
class Subcircuit:
    """What a dialect writes."""

    name: str
    pins: tuple[str, ...]
    elements: Sequence[Element]


def check_pins(pins: str) -> str:
    """The style of pins of this name, in any case."""
    if (name := str(pins).lower()) not in PIN_STYLES:
        raise InputError(f"unknown style of pins {pins!r}; choose from {', '.join(PIN_STYLES)}")
    return name


def check_identifier(name: str) -> None:
    """Refuse a subcircuit's name that a simulator could take for anything else."""
    if not isinstance(name, str) or not IDENTIFIER.fullmatch(name):
        raise InputError(f"the name {name!r} must be a letter, followed by letters, digits or _")


def subcircuit(
    elements: Sequence[Element], ports: Sequence[Port], name: str, pins: str, silent: bool
) -> Subcircuit:
    """A circuit's elements, with pins of the given style for its ports. If `silent`, none has noise."""
    check_identifier(name)
    pins = check_pins(pins)
    nodes = tuple(port.node for port in ports)
    signed = needs_negative_noise(elements)
    elements = with_pivots(list(solvable_at_dc(elements, ports)), (*nodes, GROUND), signed)
    if pins != "ground":
        taken = {node.lower() for group in (nodes, *map(nodes_of, elements)) for node in group}
        reference = "ref"
        while any(reference in node for node in taken):
            reference += "x"
        if pins == "reference":
            elements, nodes = [regrounded(e, lambda _: reference) for e in elements], (*nodes, reference)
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


def regrounded(element: Element, ground_beside: Callable[[str], str]) -> Element:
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
    parts = Groups()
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
    return [regrounded(e, lambda node: grounds.get(parts.root(node), GROUND)) for e in elements], tuple(pins)
