"""Small changes to a circuit that leave its response alone, and let SPICE solve it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from synth.circuit.branches import NEAR_SHORT
from synth.circuit.elements import (
    GROUND,
    Coupling,
    Element,
    IdealLine,
    Inductor,
    Port,
    Resistor,
    Vccs,
    nodes_of,
)

_NEAR_OPEN = 1e10  # times z0
# SPICE takes no pivot below 1e-3 of its column. Beside an inductor's 1, resistors in this range give one.
_LEAST_OHMS, _MOST_OHMS = 1e-3, 900.0
_FEW_INDUCTORS = 40  # whose matrix is quick to solve even when it is full


class Groups:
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
    """The elements, with a negligible resistor in each loop of inductors or lines, and at floating nodes."""
    z0 = ports[0].z0
    shorted, conducting = Groups(), Groups()
    # Negative inductors close the loops where they can, with a resistor of their sign: so no loop runs away.
    shorts = sorted((e for e in elements if isinstance(e, Inductor | IdealLine)), key=lambda e: e.value < 0)
    closing = {e.name for e in shorts if not shorted.join(e.a, e.b)}
    inner: dict[str, None] = {}
    for e in elements:
        if isinstance(e, Vccs | Coupling):
            yield e
            continue
        inner |= {e.a: None, e.b: None}
        if isinstance(e, Resistor | Inductor | IdealLine):
            conducting.join(e.a, e.b)
        if e.name in closing:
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


def with_pivots(elements: list[Element], pins: Sequence[str], signed: bool) -> list[Element]:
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
