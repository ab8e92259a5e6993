"""From a model to a circuit. A topology is a module here, with a function `NAME_circuit(model)`."""

from dataclasses import replace
from importlib import import_module

from synth.circuit import Circuit
from synth.errors import InputError, warn
from synth.model import Model
from synth.units import format_band

TOPOLOGIES = ("auto", "state-space", "rlcg", "positive")


def synthesize(model: Model, *, topology: str = "auto") -> Circuit:
    """A circuit with the response of `model`.

    "state-space", which "auto" stands for, serves any model. "rlcg" gives a branch of R, L and C for each
    pole of a reciprocal model, and "positive" only positive parts, for a passive one-port.
    """
    check_topology(topology)
    if not isinstance(model, Model):
        raise InputError(f"synthesize takes a Model, such as synth.fit gives, not a {type(model).__name__}")
    home = "state_space" if topology == "auto" else topology.replace("-", "_")
    circuit = getattr(import_module(f"{__name__}.{home}"), f"{home}_circuit")(model)
    notes = [*_header(model), *circuit.notes]
    if (model.poles.real > 0).any():
        warn("the model has a pole in the right half plane, so a transient can grow without bound")
        notes.append("UNSTABLE: the model has a pole in the right half plane.")
    return replace(circuit, notes=notes)


def check_topology(topology: str) -> None:
    """Refuse a topology that does not exist."""
    if topology not in TOPOLOGIES:
        raise InputError(f"unknown topology {topology!r}; choose from {', '.join(TOPOLOGIES)}")


def _header(model: Model) -> list[str]:
    order = f"Model: {model.parameter.upper()} parameters, order {model.order}"
    if not (fit := model.origin):
        return [order, "Passivity: not checked"]
    return [
        f"Source: {fit.source}",
        f"Band: {format_band(fit.band)}",
        order,
        f"Error of S: RMS {fit.rms:.3g}, worst {fit.max_error:.3g}",
        f"Passivity: {fit.verdict}",
        *fit.notes,
    ]
