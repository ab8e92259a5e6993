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


def test_the_header_lists_the_delays():
    assert "with delays of 1.13 ns, 2.71 ns" in synth.export(synth.synthesize(delayed_model(0)))


@pytest.mark.parametrize("topology", ["rlcg", "positive"])
def test_topologies_without_lines_refuse_delays(topology):
    with pytest.raises(synth.InputError, match=f"the {topology} topology cannot take .* --no-delays"):
        synth.synthesize(delayed_model(0, ports=1), topology=topology)
