"""Arms between nodes: their S parameters, with derivatives by the adjoint method, and their elements."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Protocol

import numpy as np

from synth.arrays import Array
from synth.circuit import GROUND, Coupling, Element
from synth.parts.arms import Arm, Values, names_in, present, wired, with_slopes

Slopes = dict[str, Array]
JOINT = "Rjoint"  # between two pins on one node, since each port needs a node of its own
_JOINT_OHMS = 1e-5  # the least that HSPICE takes


class Network(Protocol):
    """What can be fitted. A slope is by the logarithm of a value, or by the artanh of a coupling."""

    def scattering(self, values: Values, f: Array, slopes: bool = False) -> tuple[Array, Slopes]:
        """S as (frequencies, ports, ports), and if asked the slopes of its upper triangle."""

    def passive(self, values: Values) -> bool: ...

    def built(self, values: Values, top: float) -> "Built":
        """The circuit, for frequencies up to `top`."""

    def response(self, values: Values, top: float, f: Array) -> Array:
        """The S of that circuit."""


@dataclass(frozen=True)
class Built:
    """The `elements` of a circuit, and what a drawing shows: `arms` of them.

    `origins` leads from the name of each element that stands for a fitted value to the name of that value.
    """

    elements: tuple[Element, ...]
    arms: tuple[Arm, ...]
    origins: Mapping[str, str]
    remark: str = ""


def pin(port: int) -> str:
    """The node of the port with this index."""
    return f"p{port + 1}"


@dataclass(frozen=True, eq=False)
class Wiring:
    """Port k lies between `pin(k)` and ground. A coupled inductor is in series in an arm that is a wire."""

    arms: tuple[Arm, ...]
    z0: Array
    couplings: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def scattering(self, values: Values, f: Array, slopes: bool = False) -> tuple[Array, Slopes]:
        s = 2j * np.pi * f
        arms, incidence, pins, home = _equations(self, frozenset(values))
        own = [with_slopes(arm.tree, values, s, slopes) for arm in arms]
        z = np.stack([z for z, _ in own], axis=1)
        # A wire may be a near short, so its current is an unknown; the wires come first.
        wires, size = sum(arm.wire for arm in arms), incidence.shape[1]
        drive = pins / np.sqrt(self.z0)
        stamps = np.einsum("ai,aj->aij", incidence[wires:], incidence[wires:]).reshape(-1, size * size)
        matrix = ((1 / z[:, wires:]) @ stamps).reshape(-1, size, size) + drive @ drive.T
        matrix[:, :wires] += incidence[:wires]
        matrix[:, :, :wires] += incidence[:wires].T
        matrix[:, range(wires), range(wires)] = -z[:, :wires]
        for name, (first, second) in self.couplings.items():
            mutual = s * values[name] * np.sqrt(values[first] * values[second])
            matrix[:, home[first], home[second]] = matrix[:, home[second], home[first]] = -mutual
        x = np.linalg.solve(matrix, 2 * drive[None] + 0j)
        scattered = drive.T @ x - np.eye(len(self.z0))
        if not slopes:
            return scattered, {}

        currents = incidence @ x / z[:, :, None]
        currents[:, :wires] = x[:, :wires]
        left, right = (currents[:, :, side] for side in triangle(len(self.z0)))
        by_arm = left * right / 2
        found = {name: by_arm[:, k] * dz[:, None] for k, (_, by) in enumerate(own) for name, dz in by.items()}
        for name, (first, second) in self.couplings.items():
            a, b, k = home[first], home[second], values[name]
            by_k = (left[:, a] * right[:, b] + left[:, b] * right[:, a]) / 2
            by_k *= s[:, None] * np.sqrt(values[first] * values[second])
            found[name] = by_k * (1 - k * k)
            for coil in (first, second):
                found[coil] = found[coil] + by_k * k / 2
        return scattered, found

    def passive(self, values: Values) -> bool:
        """Positive parts are passive, if no pattern of currents gives coupled ones a negative energy."""
        coils = sorted({coil for pair in self.couplings.values() for coil in pair})
        matrix = np.eye(len(coils))
        for name, pair in self.couplings.items():
            i, j = map(coils.index, pair)
            matrix[i, j] = matrix[j, i] = values[name]
        return not coils or bool(np.linalg.eigvalsh(matrix)[0] > 1e-9)

    def built(self, values: Values, top: float) -> Built:
        arms, nodes = _joined(self.arms, frozenset(values), len(self.z0))
        joints = [Arm(node, pin(k), JOINT) for k, node in enumerate(nodes) if node != pin(k)]
        every = {**values, JOINT: _JOINT_OHMS}
        elements = [e for arm in (*arms, *joints) for e in wired(arm.tree, arm.a, arm.b, every)]
        elements += [Coupling(name, *pair, values[name]) for name, pair in self.couplings.items()]
        return Built(tuple(elements), (*arms, *joints), {name: name for name in values})

    def response(self, values: Values, top: float, f: Array) -> Array:
        return self.scattering(values, f)[0]


@cache
def triangle(ports: int) -> tuple[Array, ...]:
    """The rows and columns of the entries that a reciprocal network does not repeat."""
    return np.triu_indices(ports)


def _joined(arms: tuple[Arm, ...], names: frozenset[str], ports: int) -> tuple[list[Arm], list[str]]:
    """The arms that have parts, and each port's node, once the empty wires have joined their ends."""
    pins = [pin(k) for k in range(ports)]
    alias = {node: node for node in (GROUND, *pins, *(end for arm in arms for end in (arm.a, arm.b)))}
    rank = list(alias).index
    kept = []
    for arm in arms:
        if tree := present(arm.tree, names):
            kept.append(replace(arm, tree=tree))
        elif arm.wire:
            stays, goes = sorted((alias[arm.a], alias[arm.b]), key=rank)
            alias = {node: stays if now == goes else now for node, now in alias.items()}
    return [replace(arm, a=alias[arm.a], b=alias[arm.b]) for arm in kept], [alias[node] for node in pins]


@lru_cache(maxsize=64)
def _equations(wiring: Wiring, names: frozenset[str]) -> tuple[list[Arm], Array, Array, dict[str, int]]:
    """The arms, their incidence on the unknowns, that of the ports, and the arm of each part."""
    arms, pins = _joined(wiring.arms, names, len(wiring.z0))
    arms.sort(key=lambda arm: not arm.wire)
    nodes = dict.fromkeys([*pins, *(end for arm in arms for end in (arm.a, arm.b) if end != GROUND)])
    wires = sum(arm.wire for arm in arms)
    unit = dict(zip(nodes, np.eye(wires + len(nodes))[wires:], strict=True))
    incidence = np.array([unit.get(arm.a, 0) - unit.get(arm.b, 0) for arm in arms])
    home = {name: k for k, arm in enumerate(arms) for name in names_in(arm.tree)}
    return arms, incidence, np.array([unit[node] for node in pins]).T, home
