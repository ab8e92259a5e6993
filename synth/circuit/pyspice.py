"""A subcircuit as PySpice objects. PySpice is GPL, so nothing else imports it."""

from typing import Any

from synth.circuit.elements import Coupling, IdealLine, Vccs
from synth.circuit.subcircuit import Subcircuit, silenced_by_sources
from synth.errors import SynthError


def pyspice_subcircuit(subcircuit: Subcircuit) -> Any:
    """A `PySpice.Spice.Netlist.SubCircuit` with the same pins and elements."""
    try:
        from PySpice.Spice.Netlist import SubCircuit
    except ImportError as error:
        raise SynthError("PySpice is not installed; install rf-synth with its extra, [pyspice]") from error

    result = SubCircuit(subcircuit.name, *subcircuit.pins)
    # PySpice adds each name's first letter itself, and looks up a coupling's inductors at once.
    for e in sorted(silenced_by_sources(subcircuit.elements), key=lambda e: isinstance(e, Coupling)):
        if isinstance(e, Vccs):
            result.VCCS(e.name[1:], e.a, e.b, e.control_a, e.control_b, float(e.value))
        elif isinstance(e, Coupling):
            result.K(e.name[1:], e.first, e.second, float(e.value))
        elif isinstance(e, IdealLine):
            ends = (e.a, e.common, e.b, e.common)
            result.LosslessTransmissionLine(e.name[1:], *ends, impedance=e.z0, time_delay=e.value)
        else:
            getattr(result, e.letter)(e.name[1:], e.a, e.b, float(e.value))
    return result
