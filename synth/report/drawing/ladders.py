"""An RLCG or a positive circuit as ladders: stages along a line, over a rail that they return to."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from synth.circuit import GROUND, Branch, BranchTable, Circuit, Coupling
from synth.errors import InputError

Part = Any  # a resistor, an inductor or a capacitor


@dataclass(frozen=True)
class InLine:
    """Paths side by side in the line; each is parts in series."""

    paths: Sequence[Sequence[Part]]


@dataclass(frozen=True)
class Across:
    """Groups in series from the line to the rail; each is one part, or two in parallel."""

    groups: Sequence[Sequence[Part]]


@dataclass(frozen=True)
class Tapped:
    """A winding in the line, and one coupled to it that leads from one of its ends through C to the rail."""

    line: Part
    tail: Part
    capacitor: Part
    coupling: Coupling
    tail_at_input: bool


Stage = InLine | Across | Tapped


@dataclass(frozen=True)
class Ladder:
    """The line runs from the node `start` to the node `end`, or to nothing if that is None."""

    title: str
    start: str
    stages: Sequence[Stage]
    rail: str = GROUND
    end: str | None = None


def ladders_of(circuit: Circuit) -> list[Ladder]:
    if circuit.table is not None:
        return list(_branches(circuit, circuit.table))
    if circuit.topology == "positive":
        return [Ladder("", circuit.ports[0].node, list(_brune_stages(circuit)))]
    raise InputError(f"a {circuit.topology} circuit has no schematic; use the topology rlcg or positive")


def _branches(circuit: Circuit, table: BranchTable) -> Iterator[Ladder]:
    named: dict[str, Part] = {element.name: element for element in circuit.elements}
    pins = [GROUND, *(port.node for port in circuit.ports)]

    def halves(label: str, branch: Branch) -> tuple[list[Part], list[Part]]:
        """R and L in the order in which they are wired; and C and R′, which are in parallel."""
        prefixes = zip(("R", "L", "C", "Rp"), branch.values, strict=True)
        parts = [named[prefix + label] if value else None for prefix, value in prefixes]
        rl = [part for part in parts[:2] if part]
        return rl if len(rl) < 2 or rl[0].b == rl[1].a else rl[::-1], [part for part in parts[2:] if part]

    places: dict[tuple[int, int], list[tuple[list[Part], list[Part]]]] = defaultdict(list)
    for label, branch in zip(table.labels, table.branches, strict=True):
        places[branch.ports].append(halves(label, branch))
    for port in range(1, len(pins)):
        if f"Rwire{port}" in named:
            places[port, 0].append(([named[f"Rwire{port}"]], []))
    for (i, j), rows in sorted(places.items(), key=lambda item: (item[0][1] > 0, item[0])):
        if table.parameter == "y":
            across = [Across([*([part] for part in rl), *filter(None, [cg])]) for rl, cg in rows]
            title = f"Between ports {i} and {j}" if j else f"Port {i} to ground"
            yield Ladder(title if len(pins) > 2 else "", pins[i], across, rail=pins[j])
        else:
            chain = [InLine([*filter(None, [rl]), *([part] for part in cg)]) for rl, cg in rows]
            start, end = chain[0].paths[0][0].a, chain[-1].paths[0][-1].b
            yield Ladder(_chain_title(i, j, len(circuit.ports)), start, chain, end=end)


def _chain_title(i: int, j: int, ports: int) -> str:
    if ports <= 2:
        return "" if ports == 1 else "Common to both ports" if j else f"In series with port {i}"
    whose = f"the currents of ports {i} and {j}" if j else f"the current of port {i}"
    return f"Carries {whose}, and adds its voltage to {'both' if j else 'that port'}"


def _brune_stages(circuit: Circuit) -> Iterator[Stage]:
    """The elements of a stage share their number, and are listed from the port onward."""
    stages: dict[str, list[Part]] = defaultdict(list)
    for element in circuit.elements:
        stages[re.sub(r"\D", "", element.name)].append(element)
    node = circuit.ports[0].node
    for parts in stages.values():
        if any(isinstance(part, Coupling) for part in parts):
            line, tail, coupling, capacitor = parts
            yield Tapped(line, tail, capacitor, coupling, tail_at_input=tail.a == node)
            node = line.a if tail.a == node else line.b
        elif parts[-1].b == GROUND:
            yield Across([[part] for part in parts])
        else:
            yield InLine([[part] for part in parts])
            node = parts[0].b
