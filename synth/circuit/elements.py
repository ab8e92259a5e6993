"""The parts that a circuit is made of. Values are in SI units, and may be negative."""

import re
from dataclasses import dataclass
from typing import ClassVar

GROUND = "0"
# The names of nodes, elements and subcircuits that every simulator takes.
IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True, slots=True)
class Resistor:
    """`value` ohms between the nodes `a` and `b`. It has thermal noise if it is `noisy`."""

    letter: ClassVar[str] = "R"
    name: str
    a: str
    b: str
    value: float
    noisy: bool = True


@dataclass(frozen=True, slots=True)
class Inductor:
    """`value` henries between the nodes `a` and `b`. For a `Coupling`, the dot is at `a`."""

    letter: ClassVar[str] = "L"
    name: str
    a: str
    b: str
    value: float


@dataclass(frozen=True, slots=True)
class Capacitor:
    """`value` farads between the nodes `a` and `b`."""

    letter: ClassVar[str] = "C"
    name: str
    a: str
    b: str
    value: float


@dataclass(frozen=True, slots=True)
class Vccs:
    """A current of `value` · (V(control_a) − V(control_b)), flowing from `a` through the source to `b`."""

    letter: ClassVar[str] = "G"
    name: str
    a: str
    b: str
    control_a: str
    control_b: str
    value: float


@dataclass(frozen=True, slots=True)
class Coupling:
    """A mutual inductance of `value` · √(L₁L₂) between the inductors named `first` and `second`."""

    letter: ClassVar[str] = "K"
    name: str
    first: str
    second: str
    value: float


@dataclass(frozen=True, slots=True)
class IdealLine:
    """A lossless line of `value` seconds and `z0` ohms from `a` to `b`. Both ends return to `common`."""

    letter: ClassVar[str] = "T"
    name: str
    a: str
    b: str
    value: float
    z0: float = 50.0
    common: str = GROUND


@dataclass(frozen=True, slots=True)
class Port:
    """A port between `node` and ground, with its reference impedance in ohms."""

    node: str
    z0: float = 50.0


Element = Resistor | Inductor | Capacitor | Vccs | Coupling | IdealLine


def nodes_of(element: Element) -> tuple[str, ...]:
    """The nodes that `element` touches: those that carry its current, then those that it senses."""
    if isinstance(element, Vccs):
        return element.a, element.b, element.control_a, element.control_b
    if isinstance(element, IdealLine):
        return element.a, element.b, element.common
    return () if isinstance(element, Coupling) else (element.a, element.b)


def feed(name: str, node: str, control: str, gain: float) -> Vccs:
    """A source that drives a current of `gain` · V(control) from ground into `node`."""
    return Vccs(name, GROUND, node, control, GROUND, gain)


def shunt(node: str, ohms: float) -> Resistor:
    """A silent resistor to ground: one that serves the arithmetic, and stands for no loss of the network."""
    return Resistor(f"R{node}", node, GROUND, ohms, noisy=False)


def dc_anchor(node: str, ohms: float) -> list[Element]:
    """A resistor to ground and a source that cancels it: no load, but the DC path that simulators ask for."""
    return [shunt(node, ohms), feed(f"G{node}", node, node, 1 / ohms)]
