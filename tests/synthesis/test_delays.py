"""Netlists of models with delays, in ngspice."""

import numpy as np
import pytest

import synth
from synth import Model
from synth.model import Delayed

from support import ngspice
from support.circuits import delayed_model

F = np.geomspace(1e6, 1e10, 7)


@pytest.mark.parametrize(("seed", "ports"), [(0, 1), (1, 2), (2, 4)])
def test_the_netlist_is_the_model_in_every_analysis(seed, ports):
    model = delayed_model(seed, ports, delays=(1.13e-9, 2.71e-9, 2.72e-9), reciprocal=False)
    circuit = synth.synthesize(model)
    netlist = synth.export(circuit)
    assert circuit.counts["C"] == model.order * ports
    assert abs(circuit.s(F) - model.s(F)).max() < 1e-11
    assert abs(ngspice.s_parameters(netlist, model.z0, F) - model.s(F)).max() < 1e-9
    volts = (model.s([0])[0, :, 0].real + np.eye(ports)[0]) * np.sqrt(model.z0 / model.z0[0]) / 2
    assert ngspice.operating_point(netlist, model.z0) == pytest.approx(volts, abs=1e-9)
    assert abs(ngspice.pulse_response(netlist, [1, 1e4, 1e4, 1][:ports], 1e-10)[1]).max() < 3


def test_an_open_line_echoes_as_the_lattice_diagram_says():
    none = np.zeros((0, 2, 2))
    line = Model(poles=[], residues=none, delayed=[Delayed(delay=2e-9, residues=none, d=1 - np.eye(2))])
    times, volts = ngspice.pulse_response(synth.export(synth.synthesize(line)), [10, 1e9], 1e-10)
    far = np.interp(np.array([1.9, 2.7, 4.7, 6.7, 10.7]) * 1e-9, times, volts[:, 1] - volts[0, 1])
    assert far == pytest.approx(5 / 3 * np.array([0, 1, 0, -2 / 3, 4 / 9]), abs=1e-3)


def test_lines_cost_ngspice_no_extra_steps_between_mismatched_ports():
    model = delayed_model(3, ports=4, delays=1e-9 * np.sqrt(np.arange(1, 9)), top=5e9)
    lines, volts = ngspice.bench("dc 0 sin(0 10 3e9)", [20, 90, 20, 90])
    commands = ["tran 1e-11 2e-8", f"wrdata out {volts[1]}"]
    assert len(ngspice.run(synth.export(synth.synthesize(model)), lines, commands)) < 2100


def test_a_step_far_longer_than_the_delays_is_still_right():
    model = delayed_model(3, delays=1e-9 * np.sqrt(np.arange(1, 9)))
    netlist = synth.export(synth.synthesize(model))
    times, volts = ngspice.pulse_response(netlist, model.z0, 2e-7)
    level = model.s([0])[0, 1, 0].real * np.sqrt(model.z0[1] / model.z0[0]) / 2
    assert np.diff(times).max() < 1.01e-9
    assert (
        abs(volts[:, 1] / level - np.interp(times / 2e-7, [1, 2, 12, 13], [0.1, 1.1, 1.1, 0.1])).max() < 0.05
    )


def test_a_late_term_shares_the_line_of_an_earlier_one():
    circuit = synth.synthesize(delayed_model(0, delays=(5e-9, 1e-9, 3e-9, 3.1e-9)))
    lines = sorted(e.value for e in circuit.elements if e.name.startswith("Td1_"))
    assert lines == pytest.approx([1e-9, 1.9e-9, 2e-9, 2.1e-9], abs=1e-15)


@pytest.mark.parametrize("dialect", ["hspice", "ltspice"])
def test_only_the_spice_dialect_has_ngspices_parameter(dialect):
    circuit = synth.synthesize(delayed_model(0))
    assert "REL" not in synth.export(circuit, dialect=dialect)
    assert "export with --dialect hspice" in synth.export(circuit)


def test_the_header_lists_the_delays():
    assert "with delays of 1.13 ns, 2.71 ns" in synth.export(synth.synthesize(delayed_model(0)))


@pytest.mark.parametrize("topology", ["rlcg", "positive"])
def test_topologies_without_lines_refuse_delays(topology):
    with pytest.raises(synth.InputError, match=f"the {topology} topology cannot take .* --no-delays"):
        synth.synthesize(delayed_model(0, ports=1), topology=topology)
