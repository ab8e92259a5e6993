"""The circuit of a design: its parts as themselves, and a fitted circuit for each other component."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.circuit import GROUND, Capacitor, Circuit, Coupling, Element, IdealLine, Port, Resistor, Vccs
from synth.circuit.circuit import NoisyCircuit
from synth.circuit.elements import nodes_of
from synth.circuit.solvable import Groups, solvable_at_dc
from synth.components.block import Cascade, Component, within
from synth.components.data import Data
from synth.components.netlist import Piece, ToFit, inner
from synth.components.wired import Wired
from synth.design.models import Progress, checked_error, fitted, model_of
from synth.design.pieces import pieces_of
from synth.errors import collected_warnings, warn
from synth.limits import DEFAULT_TOL
from synth.model import Model
from synth.passivity.check import check_passivity
from synth.synthesis import synthesize

_PARTS = "parts"  # the topology of a circuit that keeps them
_MOST_SHOWN = 8
_JOINT_OHMS = 1e-5  # between two ports on one node, since each needs its own; the least that HSPICE takes
_CHECKED = 401  # points of the sweep at most, since a circuit with lines is solved a frequency at a time
_TIGHTER = 1e-4  # the tolerance of each computed component, if their errors add up to more than the usual
# Without it, a loop of fitted throughs or a node between fitted opens would have no solution at DC.
_LOSS = 1e-8


class Fitted(NamedTuple):
    """The model in a netlist of the block, or the blocks, of this `place`."""

    place: str
    model: Model

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON."""
        origin = self.model.origin
        cautions = [vars(caution) for caution in origin.cautions] if origin else []
        keys = {key: origin and getattr(origin, key) for key in ("band", "rms", "passive", "dc")}
        return {"place": self.place, "order": self.model.order, **keys, "cautions": cautions}


@dataclass(frozen=True)
class DesignCircuit:
    """`rms` is the error of the circuit's S against the design's."""

    circuit: Circuit
    fitted: tuple[Fitted, ...]
    rms: float

    @property
    def whole(self) -> Model | None:
        """The one model of the whole design, unless the circuit keeps its parts."""
        return None if self.circuit.topology == _PARTS else self.fitted[0].model

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON."""
        models = [each.model for each in self.fitted]
        return {
            "order": sum(model.order for model in models),
            "rms": self.rms,
            "passive": all(m.origin.passive if m.origin else check_passivity(m).passive for m in models),
            "fitted": [each.summary() for each in self.fitted],
        }

    def fields(self) -> list[tuple[str, str]]:
        """Labelled lines of text."""
        if self.whole:
            return [("model", repr(self.whole).strip("<>"))]
        models = [f"{place}: {repr(model).strip('<>')}" for place, model in self.fitted]
        models[_MOST_SHOWN:] = [f"and {len(models) - _MOST_SHOWN} more"] * (len(models) > _MOST_SHOWN)
        lines = [*(models or ["nothing: every block is written as itself"])]
        lines += [f"the netlist's RMS error against the design is {self.rms:.2g}"] * bool(models)
        return [("fitted" * (n == 0), line) for n, line in enumerate(lines)]


def whole_circuit(
    block: Component,
    response: Network,
    z0: Sequence[float],
    topology: str,
    tol: float | None,
    progress: Progress,
) -> DesignCircuit:
    """The circuit of one model of `response`, which is that of `block` over the sweep."""
    model = fitted(response, tol, progress)
    rms = checked_error(model.s, block, response.f, z0, tol)
    return DesignCircuit(synthesize(model, topology=topology), (Fitted("the design", model),), rms)


class _Subcircuit(NamedTuple):
    """The circuit of a fitted component. `own` are the ports that the component uses."""

    model: Model
    own: list[int]
    circuit: Circuit
    warnings: list[str]


def circuit_of(
    network: Cascade | Wired, f: Array, z0: tuple[float, ...], source: str, progress: Progress = None
) -> DesignCircuit:
    """The circuit of the design called `source`, for its sweep `f` between ports of `z0`."""
    pieces, pins = pieces_of(network)
    to_fit = [piece for piece in pieces if isinstance(piece, ToFit)]
    some = f[np.unique(np.linspace(0, len(f) - 1, _CHECKED).round().astype(int))]

    @cache  # equal components share one fit
    def subcircuit(component: Component, ports: int, tol: float | None) -> _Subcircuit:
        with collected_warnings() as told:
            model, own = model_of(component, ports, f, z0[0], tol, progress)
            return _Subcircuit(model, own, synthesize(_slightly_lossy(model)), told)

    def attempt(tol: float | None) -> tuple[DesignCircuit, list[str]]:
        made = {}
        for name, component, nodes, _ in to_fit:
            with within(_place(name)):
                made[name] = subcircuit(component, len(nodes), None if isinstance(component, Data) else tol)
        circuit = _joined(pieces, made, list(map(Port, pins, z0)), source)
        as_written = replace(circuit, elements=list(solvable_at_dc(circuit.elements, circuit.ports)))
        with collected_warnings() as told:
            rms = checked_error(as_written.s, network, some, z0, None)
        models = tuple(Fitted(_place(name), each.model) for name, each in made.items())
        return DesignCircuit(circuit, models, rms), [*_warnings(made), *told]

    best, told = attempt(None)
    if best.rms > DEFAULT_TOL and not all(isinstance(piece.component, Data) for piece in to_fit):
        tighter = attempt(_TIGHTER)
        best, told = tighter if tighter[0].rms < best.rms / 2 else (best, told)
    for text in told:
        warn(text)
    return best


def _warnings(made: dict[str, _Subcircuit]) -> list[str]:
    """Each once, with the first block that it is about."""
    first: dict[str, str] = {}
    for name, each in made.items():
        for text in each.warnings:
            first.setdefault(text, name)
    return [f"{_place(name)}: {text}" for text, name in first.items()]


def _place(name: str) -> str:
    """In words: "3_through" is block 3, through, and "2to5" is blocks 2 to 5."""
    number, _, load = name.partition("_")
    return f"block{'s' * ('to' in number)} {number.replace('to', ' to ')}{', ' * bool(load)}{load}"


def _slightly_lossy(model: Model) -> Model:
    def less(part: Any) -> Any:
        return replace(part, residues=part.residues * (1 - _LOSS), d=part.d * (1 - _LOSS))

    return replace(less(model), delayed=tuple(map(less, model.delayed))) if model.parameter == "s" else model


def _placed(piece: ToFit, made: _Subcircuit) -> Iterator[Element]:
    """The subcircuit's elements under the block's name. Ports that the block does not use are matched."""
    circuit, own = made.circuit, made.own
    outer = {circuit.ports[port].node: node for port, node in zip(own, piece.nodes, strict=True)}
    loads = [Resistor(f"Rload_{p.node}", p.node, GROUND, p.z0) for p in circuit.ports if p.node not in outer]
    outer[GROUND] = piece.reference
    names = {node: inner(piece.name, node) for e in circuit.elements for node in nodes_of(e)} | outer
    for e in (*circuit.elements, *loads):
        yield replace(_renamed(e, names), name=f"{e.letter}{piece.name}_{e.name[1:]}")


def _renamed(element: Element, names: dict[str, str]) -> Element:
    assert not isinstance(element, Coupling)
    keys = ("a", "b", "control_a", "control_b", "common")
    return replace(element, **{key: names[getattr(element, key)] for key in keys if hasattr(element, key)})  # type: ignore[arg-type]


def _joined(pieces: list[Piece], made: dict[str, _Subcircuit], ports: list[Port], source: str) -> Circuit:
    placed = (_placed(piece, made[piece.name]) if isinstance(piece, ToFit) else [piece] for piece in pieces)
    elements, ports = _without_wires([element for group in placed for element in group], ports)
    circuits = {_place(name): each.circuit for name, each in made.items()}
    notes = [
        f"Source: the design {source}",
        "Names: L3 is the inductor of block 3, and b3_... a node inside it",
    ]
    for place, circuit in circuits.items():
        notes += [f"Fitted: {place}", *(f"  {note}" for note in circuit.notes)]
    keys: dict[str, Any] = {"elements": elements, "ports": ports, "topology": _PARTS, "notes": notes}
    if silent := [f"{place} is silent, since {c.silence}" for place, c in circuits.items() if c.silence]:
        return NoisyCircuit(**keys, noise=f"not known, and too low in a simulation: {_listed(silent)}")
    if noisy := [f"in {place}, {c.noise}" for place, c in circuits.items() if isinstance(c, NoisyCircuit)]:
        return NoisyCircuit(**keys, noise=f"thermal, at the simulator's temperature; {_listed(noisy)}")
    return Circuit(**keys)


def _listed(texts: Sequence[str]) -> str:
    return "; ".join([*texts[:3], *[f"and so for {len(texts) - 3} more"] * (len(texts) > 3)])


def _without_wires(elements: list[Any], ports: list[Port]) -> tuple[list[Element], list[Port]]:
    """Nodes that a part of 0 Ω or 0 H joins become one, and what can then carry no current goes."""
    groups = Groups()
    for e in elements:
        if e.value == 0 and not isinstance(e, Capacitor):
            groups.join(e.a, e.b)
    nodes = [GROUND, *(port.node for port in ports), *(node for e in elements for node in nodes_of(e))]
    first: dict[str, str] = {}
    names = {node: first.setdefault(groups.root(node), node) for node in nodes}
    kept = list(_live(_renamed(e, names) for e in elements if e.value))
    taken = {GROUND}
    for n, port in enumerate(ports):
        if (node := names[port.node]) in taken:
            own = f"p{n + 1}" if port.node in taken else port.node  # a chain of shunts has one node
            kept.append(Resistor(f"Rjoint_{n + 1}", own, node, _JOINT_OHMS))
            node = own
        taken.add(node)
        ports[n] = replace(port, node=node)
    return kept, ports


def _live(elements: Iterable[Any]) -> Iterator[Element]:
    for e in elements:
        if isinstance(e, IdealLine):
            if e.a != e.common or e.b != e.common:
                yield replace(e, a=e.b, b=e.a) if e.a == GROUND else e
        elif e.a != e.b and not (isinstance(e, Vccs) and e.control_a == e.control_b):
            yield e
