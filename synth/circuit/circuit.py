"""The one form of a circuit that every writer and the solver read."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.circuit import solver
from synth.circuit.branches import BranchTable
from synth.circuit.elements import GROUND, IDENTIFIER, Coupling, Element, IdealLine, Inductor, Port, nodes_of
from synth.circuit.pyspice import pyspice_subcircuit
from synth.circuit.subcircuit import subcircuit
from synth.errors import InputError
from synth.model import Model
from synth.printing import PrintsInNotebook


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Circuit(PrintsInNotebook):
    """An immutable linear circuit. Ground is the node "0", and each port lies between a node and ground.

    An element's name starts with its SPICE letter. `notes` head the netlist. `table` is the branch table
    of an RLCG circuit. `silence`, if there is any, says why no resistor is to have noise.
    """

    elements: Sequence[Element]
    ports: Sequence[Port]
    topology: str = "custom"
    notes: Sequence[str] = ()
    table: BranchTable | None = None
    silence: str = ""

    def __post_init__(self) -> None:
        for name in ("elements", "ports", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        _check_elements(self.elements)
        _check_nodes(self.elements, self.ports)

    @classmethod
    def from_branches(
        cls,
        branches: BranchTable | Iterable[Mapping[str, Any]],
        *,
        parameter: Literal["y", "z"] = "y",
        z0: ArrayLike = 50.0,
    ) -> "Circuit":
        """The RLCG circuit of a table, whose rows have any of the keys r, l, c, and g or r_leak = 1/g.

        For Y, a row is R and L in series with C ‖ G, and the rows are in parallel. For Z, a row is C ‖ G
        in parallel with R and L, and the rows are in series. `ports=(1, 2)` puts a row between two ports.
        A `BranchTable` brings its own `parameter` and `z0`.

        >>> Circuit.from_branches([{"r": "2.48kohm"}, {"r": 20, "l": "8nH", "c": "3pF"}])
        <1-port rlcg circuit: 2 R, 1 L, 1 C>
        """
        table = (
            branches if isinstance(branches, BranchTable) else BranchTable.from_rows(branches, parameter, z0)
        )
        return cls(elements=table.elements(), ports=table.ports(), topology="rlcg", table=table)

    @property
    def z0(self) -> Array:
        """The reference impedance of each port."""
        return np.array([port.z0 for port in self.ports], float)

    @property
    def counts(self) -> dict[str, int]:
        """How many elements there are of each kind, by SPICE letter."""
        counts = Counter(element.letter for element in self.elements)
        return {letter: counts[letter] for letter in "RLCKGT" if counts[letter]}

    @property
    def negative(self) -> int:
        """How many resistors, inductors and capacitors are negative."""
        return sum(element.value < 0 for element in self.elements if element.letter in "RLC")

    @cached_property
    def graph(self) -> Any:
        """A frozen `networkx.MultiGraph`: an edge for each element, keyed by name, holding it as "element".

        Couplings touch no node, so they are in `graph.graph["couplings"]`, beside "ports".
        """
        import networkx

        couplings = tuple(e for e in self.elements if isinstance(e, Coupling))
        graph: Any = networkx.MultiGraph(ports=self.ports, couplings=couplings)
        graph.add_nodes_from([GROUND, *(port.node for port in self.ports)])
        wired = (e for e in self.elements if not isinstance(e, Coupling))
        graph.add_edges_from((e.a, e.b, e.name, {"element": e}) for e in wired)
        return networkx.freeze(graph)

    def s(self, f: ArrayLike) -> Array:
        """The S matrix at each of `f` (Hz) by a nodal solve, as an array (len(f), ports, ports)."""
        return solver.scattering(self.elements, self.ports, frequencies(f, signed=True).ravel())

    def resistor_powers(self, f: ArrayLike, *, port: int = 1) -> dict[str, Array]:
        """The watts in each resistor at each of `f`, for 1 W available at `port` and the others matched.

        Without controlled sources they add up to the power that the circuit accepts, 1 − Σ|S|².
        """
        if port not in range(1, len(self.ports) + 1):
            raise InputError(f"the port must be from 1 to {len(self.ports)}, not {port!r}")
        return solver.resistor_powers(
            self.elements, self.ports, frequencies(f, signed=True).ravel(), port - 1
        )

    def model(self) -> Model:
        """The pole-residue form of an RLCG circuit, which `check_passivity` judges."""
        if self.table is None:
            raise InputError("only a circuit with a branch table gives back a model")
        return self.table.model()

    def to_pyspice(self, *, name: str = "dut", pins: str = "ground") -> Any:
        """A PySpice `SubCircuit`, with `name` and `pins` as in `export`. It needs the extra `pyspice`."""
        return pyspice_subcircuit(subcircuit(self.elements, self.ports, name, pins, bool(self.silence)))

    def __repr__(self) -> str:
        return f"<{len(self.ports)}-port {self.topology} circuit: {self.inventory}>"

    def __str__(self) -> str:
        return f"{self!r}\n{self.table}" if self.table else repr(self)

    @property
    def inventory(self) -> str:
        """The counts in words, such as `13 R, 6 L, 7 C (9 negative)`."""
        text = ", ".join(f"{count} {letter}" for letter, count in self.counts.items()) or "no elements"
        return f"{text} ({negative} negative)" if (negative := self.negative) else text


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NoisyCircuit(Circuit):
    """A circuit whose noise is not just thermal. `noise` says in words what it is."""

    noise: str


def _check_elements(elements: Sequence[Element]) -> None:
    names = set()
    for e in elements:
        if not IDENTIFIER.fullmatch(e.name) or e.name[0] != e.letter:
            raise InputError(f"the name {e.name!r} must be {e.letter}, then letters, digits or _")
        if (folded := e.name.lower()) in names:
            raise InputError(f"two elements are named {e.name}; SPICE ignores case")
        if not math.isfinite(e.value) or e.value == 0:
            raise InputError(f"{e.name} is {e.value}; a value must be finite and not 0")
        if isinstance(e, IdealLine) and not (e.value > 0 and 0 < e.z0 < math.inf and e.a != GROUND):
            raise InputError(
                f"{e.name} needs a positive delay, a positive z0, and a start that is not ground"
            )
        names.add(folded)
    inductors = {e.name for e in elements if isinstance(e, Inductor) and e.value > 0}
    for e in elements:
        if isinstance(e, Coupling) and (len({e.first, e.second} & inductors) != 2 or abs(e.value) > 1):
            raise InputError(f"{e.name} must couple two positive inductors, by a factor from -1 to 1")


def _check_nodes(elements: Sequence[Element], ports: Sequence[Port]) -> None:
    pins = {port.node for port in ports} - {GROUND}
    if not ports or len(pins) != len(ports) or not all(0 < port.z0 < math.inf for port in ports):
        raise InputError("a circuit needs ports, each with a node of its own and a positive z0")
    nodes = pins.union(node for e in elements for node in nodes_of(e)[:2]) - {GROUND}
    sensed = {node for e in elements for node in nodes_of(e)[2:]}
    if loose := sensed - nodes - {GROUND}:
        raise InputError(
            f"the node {min(loose)!r} controls a source or returns a line, but nothing is connected to it"
        )
    for node in nodes:
        if not IDENTIFIER.fullmatch(node) or node.lower() in ("gnd", "ground"):
            raise InputError(f"the node {node!r} must be a letter, then letters, digits or _; ground is '0'")
    if len({node.lower() for node in nodes}) != len(nodes):
        raise InputError("two nodes differ only in case, which SPICE ignores")
