"""Any model as a circuit of capacitors, resistors and controlled sources: one node for each state.

Every signal is a voltage. For S, node a<k> holds the wave into port k, and b<k> the wave out of it.
For Y, the ports themselves drive the states and take their currents. For Z, a gyrator at each port
turns its current into the voltage of node i<k>, and behind it Z is built as Y is.

Noise is one more input for each port: the voltage of the resistor at node w<k>. No other resistor has any.
For a two-port with noise parameters, those voltages pass through a filter whose states are y<k>.
A delay is one more output: what port k gives after delay j is summed at node d<k>_<j>, and sent down a line.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array, port_scale
from synth.circuit import GROUND, Capacitor, Circuit, Element, IdealLine, Inductor, Port, Resistor, Vccs
from synth.circuit.circuit import NoisyCircuit
from synth.circuit.elements import dc_anchor, feed, shunt
from synth.conversion import convert_model
from synth.conversion.agreement import disagreement
from synth.conversion.modes import Mode, modes_of
from synth.errors import InputError, warn
from synth.model import Model
from synth.network.noise import Noise
from synth.synthesis.amplifier import noise_filter
from synth.synthesis.noise import ACTIVE, MAX_STATES, NoNoiseError, with_noise
from synth.units import format_band

# Cutting states may change S by this much, and making up for the gain that it could add as much again.
CUT_ALLOWANCE = 1e-8
_POOR_NOISE = 0.25  # dB; a target
WAVE_OHMS = 1000.0
# SPICE shortens its time step for any charge above 10 fC. With more than this on a state that peaks near
# 1 V, it chases ringing that no port shows. Slow states need more, to keep their resistors moderate.
STATE_FARADS, MOST_STATE_OHMS = 1e-12, 1000.0
# SPICE passes over a pivot below 1e-3 of its column, and its matrix then fills up. So one node of a sharp
# resonance is made heavier, until its resistor conducts this share of the source that feeds the other.
LEAST_PIVOT = 3e-3


@dataclass(frozen=True)
class _Terminals:
    """Input k of the unitless model is `sense[k]` · V(sources[k]). Its output k, times `drive[k]`, is the
    current into `sinks[k]`."""

    sources: list[str]
    sense: Array
    sinks: list[str]
    drive: Array


def state_space_circuit(model: Model, silence: str) -> Circuit:
    """A circuit with the response of `model`, and its noise unless `silence` gives a reason for none."""
    if model.noise and not silence:
        return _with_noise_parameters(model, model.noise)
    circuit = _circuit(model, silence)
    if circuit.silence and not silence and model.parameter != "s" and model.order * model.ports <= MAX_STATES:
        # Far from z0, the rounding of Y or Z drowns a small loss that S still shows.
        with suppress(InputError):
            as_s = convert_model(model, "s")
            if disagreement(as_s.s, model) <= CUT_ALLOWANCE and not (other := _circuit(as_s, "")).silence:
                return other
    return circuit


def _with_noise_parameters(model: Model, noise: Noise) -> Circuit:
    """The silent circuit of a two-port, with a filter of noise that adds to its waves."""
    try:
        as_s = convert_model(model, "s")
    except InputError:
        return _circuit(model, "noise parameters need a model that has an S form; fit S")
    quiet, found = _circuit(as_s, "unused"), noise_filter(noise, model.s(noise.f), float(model.z0[0]))
    level = np.sqrt(model.z0 / model.z0.max())
    sinks, drive = (["a1", "b1"], level[[0, 0]]) if found.at_input else (["b1", "b2"], level)
    elements, terminals = _noise_sources(model.z0, _Terminals([], np.zeros(0), sinks, drive / WAVE_OHMS))
    for source, column in zip(terminals.sources, found.constant.T, strict=True):
        elements += _outputs(source, column, terminals)
    for number, mode in enumerate(found.modes, 1):
        elements += _states(f"y{number}", mode, terminals)
    poor, error = noise.f[found.errors > _POOR_NOISE], found.errors.max()
    words = f"thermal sources give the data's noise figure within {min(error, _POOR_NOISE):.2g} dB"
    words += f", from {format_band((noise.f[0], noise.f[-1]))}"
    if len(poor):
        where = f"{len(poor)} of {len(noise.f)} frequencies, from {format_band((poor[0], poor[-1]))}"
        words += f", but up to {error:.2g} dB off at {where}"
        warn(f"the netlist's noise figure is up to {error:.2g} dB off at {where}; fit a narrower band")
    return NoisyCircuit(
        elements=[*quiet.elements, *elements],
        ports=quiet.ports,
        topology=quiet.topology,
        notes=quiet.notes,
        noise=words,
    )


def _circuit(model: Model, silence: str) -> Circuit:
    modes, change = (_delayed_modes(model), 0.0) if model.delayed else modes_of(model, CUT_ALLOWANCE)
    scale = port_scale(model.parameter, model.z0)
    # A loss as large as the most that the cut can add keeps a passive model passive.
    if model.parameter == "s":
        elements, terminals = _wave_ports(model.z0, 1 / (1 + change))
        constant = np.concatenate([model.d, *(term.d for term in model.delayed)])
    else:
        elements, terminals = _immittance_ports(model.z0, gyrators=model.parameter == "z")
        constant = model.d * scale + change * np.eye(model.ports)
    derivatives = list(_derivatives(model.e * scale, terminals))
    if not silence:
        try:
            _check_storage(model)
            modes, constant = with_noise(modes, constant, 1 + change if model.parameter == "s" else None)
            resistors, terminals = _noise_sources(model.z0, terminals)
            elements += resistors
        except NoNoiseError as error:
            silence = str(error)
    if model.parameter != "s":
        constant = constant - np.eye(*constant.shape)  # the resistor at each port
    if model.delayed:
        lines, terminals = _delay_lines(model, terminals)
        elements += lines
    for source, sense, column in zip(terminals.sources, terminals.sense, constant.T, strict=True):
        elements += _outputs(source, column * sense, terminals)
    elements += derivatives
    for number, mode in enumerate(modes, 1):
        elements += _states(f"x{number}", mode, terminals)
    notes = [f"States of no weight were cut, which changes S by under {4 * change:.1e}."] if change else []
    ports = [Port(f"p{k}", z0) for k, z0 in enumerate(model.z0.tolist(), 1)]
    return Circuit(elements=elements, ports=ports, topology="state-space", notes=notes, silence=silence)


def _check_storage(model: Model) -> None:
    """Terms that only store energy add no noise. They must be those of positive, lossless parts."""
    lossless = (model.poles.real == 0) & (model.poles.imag >= 0)
    for term in (model.e, *model.residues[lossless]):
        rounding = 1e-9 * abs(term).max()
        if abs(term - term.conj().T).max() > rounding or np.linalg.eigvalsh(term)[0] < -rounding:
            raise NoNoiseError(ACTIVE)


def _noise_sources(z0: Array, terminals: _Terminals) -> tuple[list[Element], _Terminals]:
    """A wave of power kT is kT·z0 in volts squared, at the largest z0: the noise of a quarter of that."""
    nodes = [f"w{k + 1}" for k in range(len(z0))]
    resistors: list[Element] = [Resistor(f"R{node}", node, GROUND, float(z0.max()) / 4) for node in nodes]
    sense = np.r_[terminals.sense, np.ones(len(z0))]
    return resistors, replace(terminals, sources=terminals.sources + nodes, sense=sense)


def _delayed_modes(model: Model) -> list[Mode]:
    """A state for each pole and each port that drives it. Its outputs are those of every term in turn."""
    residues = np.concatenate([model.residues, *(term.residues for term in model.delayed)], axis=1)
    eye, driven = np.eye(model.ports), [residue.any(axis=0) for residue in residues]
    terms = zip(model.poles.tolist(), residues, driven, strict=True)
    return [Mode(pole, residue[:, used], eye[used]) for pole, residue, used in terms if pole.imag >= 0]


def _delay_lines(model: Model, terminals: _Terminals) -> tuple[list[Element], _Terminals]:
    """For each term and each port that it reaches, a matched line whose far end adds to the port's wave.

    A simulator's work grows with a line's delay, so a late term goes on through the line of an earlier one.
    No line is shorter than the shortest delay, since that can bound the time step.
    """
    elements: list[Element] = []
    terms = sorted(enumerate(model.delayed, 1), key=lambda numbered: numbered[1].delay)
    shortest = terms[0][1].delay
    for k, wave in enumerate(terminals.sinks):
        entries = {0.0: wave}  # the nodes that reach the port, by their delay
        for number, term in terms:
            if term.residues[:, k].any() or term.d[k].any():
                near, far = f"d{k + 1}_{number}", f"d{k + 1}_{number}t"
                rest = max(delay for delay in entries if term.delay - delay >= shortest)
                elements += [
                    IdealLine(f"T{near}", near, far, term.delay - rest, WAVE_OHMS),
                    shunt(far, WAVE_OHMS),
                    feed(f"G{entries[rest]}_{far}", entries[rest], far, 1 / WAVE_OHMS),
                ]
                entries[term.delay] = near
    sinks = [f"d{k + 1}_{number + 1}" for number in range(len(terms)) for k in range(model.ports)]
    drive = np.tile(terminals.drive, 1 + len(terms))
    return elements, replace(terminals, sinks=terminals.sinks + sinks, drive=drive)


def _wave_ports(z0: Array, attenuation: float) -> tuple[list[Element], _Terminals]:
    """Ports at which V = a + b and z0·I = a − b."""
    elements: list[Element] = []
    for k, ohms in enumerate(z0.tolist(), 1):
        p, a, b = f"p{k}", f"a{k}", f"b{k}"
        elements += [
            shunt(p, ohms),
            feed(f"G{p}_{b}", p, b, 2 / ohms),
            shunt(a, WAVE_OHMS),
            feed(f"G{a}_{p}", a, p, 1 / WAVE_OHMS),
            feed(f"G{a}_{b}", a, b, -1 / WAVE_OHMS),
            shunt(b, WAVE_OHMS),
        ]
    level = np.sqrt(z0 / z0.max())
    sources, sinks = ([f"{letter}{k + 1}" for k in range(len(z0))] for letter in "ab")
    return elements, _Terminals(sources, 1 / level, sinks, attenuation * level / WAVE_OHMS)


def _immittance_ports(z0: Array, gyrators: bool) -> tuple[list[Element], _Terminals]:
    elements: list[Element] = []
    nodes = [f"{'i' if gyrators else 'p'}{k + 1}" for k in range(len(z0))]
    for k, (node, ohms) in enumerate(zip(nodes, z0.tolist(), strict=True), 1):
        elements.append(shunt(node, ohms))
        if gyrators:
            p = f"p{k}"
            elements += dc_anchor(p, ohms)
            elements += [feed(f"G{p}_{node}", p, node, -1 / ohms), feed(f"G{node}_{p}", node, p, 1 / ohms)]
    level = np.sqrt(z0 / z0.max())
    return elements, _Terminals(nodes, 1 / level, nodes, -level / z0)


def _outputs(node: str, weights: Array, terminals: _Terminals) -> list[Element]:
    gains = zip(terminals.sinks, (weights * terminals.drive).tolist(), strict=True)
    return [Vccs(f"G{sink}_{node}", GROUND, sink, node, GROUND, gain) for sink, gain in gains if gain]


def _inputs(node: str, weights: Array, terminals: _Terminals) -> list[Element]:
    gains = zip(terminals.sources, (weights * terminals.sense).tolist(), strict=True)
    return [Vccs(f"G{node}_{source}", GROUND, node, source, GROUND, gain) for source, gain in gains if gain]


def _derivatives(slope: Array, terminals: _Terminals) -> Iterator[Element]:
    """The s·e term: an inductor that carries a copy of an input shows its derivative."""
    for k, column in enumerate(slope.T):
        if seconds := float(abs(column).max()):
            node = f"e{k + 1}"
            yield Inductor(f"L{node}", node, GROUND, seconds)
            yield from _inputs(node, np.eye(len(slope))[k], terminals)
            yield from _outputs(node, column / seconds, terminals)


def _states(prefix: str, mode: Mode, terminals: _Terminals) -> Iterator[Element]:
    """C·x′ = C·p·x + inputs, with the real and the imaginary part of x on a node each."""
    pole = mode.pole
    speed = abs(pole) or float(abs(mode.outputs).max())
    width = max(abs(pole.real), 1e-6 * speed) if pole.real else speed  # inputs this weak peak near 1 V
    least = max(STATE_FARADS, 1 / (speed * MOST_STATE_OHMS))
    weight = min(max(LEAST_PIVOT * speed / width, 1), 1000)
    for k, (inputs, outputs) in enumerate(zip(mode.inputs, mode.outputs.T, strict=True), 1):
        into, out = inputs * width, outputs * ((2 if pole.imag else 1) / width)
        real, imaginary = f"{prefix}_{k}", f"{prefix}_{k}q"
        parts = [
            (real, least * weight, into.real, out.real, imaginary, -pole.imag),
            (imaginary, least, into.imag, -out.imag, real, pole.imag),
        ]
        for node, farads, input_weights, output_weights, twin, turn in parts[: 2 if pole.imag else 1]:
            yield Capacitor(f"C{node}", node, GROUND, farads)
            if pole.real:
                yield shunt(node, -1 / (pole.real * farads))
            else:
                yield from dc_anchor(node, 1 / (speed * farads))
            if turn:
                yield feed(f"G{node}_{twin}", node, twin, turn * farads)
            yield from _inputs(node, input_weights * farads, terminals)
            yield from _outputs(node, output_weights, terminals)
