"""From a model to a circuit. A topology is a module here, with a function `NAME_circuit(model)`."""

from dataclasses import replace
from importlib import import_module

from synth.circuit import Circuit
from synth.errors import InputError, warn
from synth.model import Model, refuse_delays
from synth.synthesis.amplifier import is_thermal
from synth.synthesis.noise import ACTIVE
from synth.synthesis.state_space import state_space_circuit
from synth.units import format_band, format_quantity

TOPOLOGIES = ("auto", "state-space", "rlcg", "positive")


def synthesize(model: Model, *, topology: str = "auto", noise: bool = True) -> Circuit:
    """A circuit with the response of `model`.

    "state-space", which "auto" stands for, serves any model. "rlcg" gives a branch of R, L and C for each
    pole of a reciprocal model, and "positive" only positive parts, for a passive one-port.

    With `noise`, the circuit of a passive model has the network's thermal noise, and the state-space
    circuit of a model with noise parameters has those. Where that cannot be had, the circuit is silent,
    and its `silence` says why.
    """
    topology = check_topology(topology)
    if not isinstance(model, Model):
        raise InputError(f"synthesize takes a Model, such as synth.fit gives, not a {type(model).__name__}")
    if model.noise and not _silence(model) and is_thermal(model.noise, model.s(model.noise.f), model.z0[0]):
        model = replace(model, noise=None)  # thermal noise can be made exactly
    state_space = topology in ("auto", "state-space")
    silence = "it was not asked for" if not noise else "" if model.noise and state_space else _silence(model)
    if state_space:
        circuit = state_space_circuit(model, silence)
    else:
        refuse_delays(model, f"the {topology} topology")
        circuit = getattr(import_module(f"{__name__}.{topology}"), f"{topology}_circuit")(model)
        circuit = replace(circuit, silence=silence or ("" if _is_passive(circuit, model) else ACTIVE))
    notes = [*_header(model), *circuit.notes]
    if (model.poles.real > 0).any():
        warn("the model has a pole in the right half plane, so a transient can grow without bound")
        notes.append("UNSTABLE: the model has a pole in the right half plane.")
    return replace(circuit, notes=notes)


def check_topology(topology: str) -> str:
    """The topology of this name, in any case."""
    if (name := str(topology).lower()) not in TOPOLOGIES:
        raise InputError(f"unknown topology {topology!r}; choose from {', '.join(TOPOLOGIES)}")
    return name


def _silence(model: Model) -> str:
    """Why no circuit of `model` can have its noise, as far as that shows without any work."""
    if model.delayed:
        return "it is not worked out for a model with delays; fit with --no-delays to have it"
    known_active = (model.origin and not model.origin.passive) or (model.poles.real > 0).any()
    return ACTIVE if known_active else ""


def _is_passive(circuit: Circuit, model: Model) -> bool:
    """For a model whose origin, if it has one, says that it is."""
    if model.origin or not circuit.negative:
        return True
    from synth.passivity import check_passivity

    return check_passivity(model).passive


def _header(model: Model) -> list[str]:
    order = f"Model: {model.parameter.upper()} parameters, order {model.order}"
    if delays := sorted(term.delay for term in model.delayed):
        order += f", with delays of {', '.join(format_quantity(delay, 's') for delay in delays)}"
    if not (fit := model.origin):
        return [order, "Passivity: not checked"]
    said = {fit.dc, *fit.accuracy, *(text for c in fit.cautions for text in (c.text, str(c)))}
    return [
        f"Source: {fit.source}",
        f"Band: {format_band(fit.band)}",
        order,
        f"Error of S: RMS {fit.rms:.3g}, worst {fit.max_error:.3g}",
        *(f"Accuracy: {text}" for text in fit.accuracy),
        f"Passivity: {fit.verdict}",
        *([f"DC: {fit.dc}"] if fit.dc else []),
        *(f"CAUTION, {caution}" for caution in dict.fromkeys(fit.cautions)),
        *(note for note in dict.fromkeys(fit.notes) if note not in said),
    ]
