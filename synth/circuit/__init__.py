"""Circuits: typed elements between named nodes, with ordered ports."""

from synth.circuit.branches import Branch, BranchTable
from synth.circuit.circuit import Circuit
from synth.circuit.elements import (
    GROUND,
    Capacitor,
    Coupling,
    Element,
    IdealLine,
    Inductor,
    Port,
    Resistor,
    Vccs,
)

__all__ = [
    "GROUND",
    "Branch",
    "BranchTable",
    "Capacitor",
    "Circuit",
    "Coupling",
    "Element",
    "IdealLine",
    "Inductor",
    "Port",
    "Resistor",
    "Vccs",
]
