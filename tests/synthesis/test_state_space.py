import re
import subprocess
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import skrf

import synth
from synth import Model

from support import ngspice, program
from support.circuits import constant, fractions, random_model

F = np.geomspace(1e6, 1e10, 7)


@pytest.mark.parametrize(("parameter", "top"), list(product("syz", [1.0, 1e6, 1e12])))
def test_the_netlist_runs_from_hertz_to_terahertz(parameter, top):
    model, f = random_model(7, 3, parameter=parameter, reciprocal=False, top=top), F * top / 1e9
    circuit = synth.synthesize(model)
    netlist = synth.export(circuit)
    assert abs(circuit.s(f) - model.s(f)).max() < 1e-11
    assert abs(ngspice.s_parameters(netlist, model.z0, f) - model.s(f)).max() < 1e-9
    volts = (model.s([0])[0, :, 0].real + np.eye(3)[0]) * np.sqrt(model.z0 / model.z0[0]) / 2
    assert ngspice.operating_point(netlist, model.z0) == pytest.approx(volts, abs=1e-9)
    assert abs(ngspice.pulse_response(netlist, [1, 1e4, 1e4], 0.1 / top)[1]).max() < 3


@pytest.mark.parametrize("top", [1e3, 1e9, 1e12])
def test_a_transient_follows_the_closed_form(top):
    pole, edge = 2 * np.pi * top * (-0.05 + 0.3j), 0.5 / top
    residue = 0.6 * pole.real
    times, volts = ngspice.pulse_response(
        synth.export(synth.synthesize(fractions("s", (pole, residue)))), [50], edge
    )
    since = np.maximum(times[:, None] / edge - [1, 2, 12, 13], 0) * edge
    ramps = since + 2 * (residue * (np.expm1(pole * since) - pole * since) / pole**2).real
    expected = ramps @ [1, -1, -1, 1] / (2 * edge)
    assert abs(volts[:, 0] - volts[0, 0] - expected).max() < 0.01


@pytest.mark.parametrize("q", [1e2, 1e4, 1e6, 1e9])
def test_a_sharp_resonance_is_right_on_its_peak_and_far_from_it(q):
    pole = 2e9 * np.pi * (1j - 0.5 / q)
    model, f = (
        fractions("s", (pole, (0.5 + 0.3j) * pole.real)),
        np.array([0, 1e3, 1e9, 1e9 * (1 + 1 / q), 1e11]),
    )
    found = ngspice.s_parameters(synth.export(synth.synthesize(model)), 50, f)
    assert abs(found - model.s(f)).max() < 1e-6


def test_sharp_resonances_leave_the_matrix_of_ngspice_sparse():
    poles = 2e9 * np.pi * np.linspace(1, 2, 100) * (1j - 1e-5)
    netlist = synth.export(synth.synthesize(fractions("s", *((p, 0.5 * p.real) for p in poles))))
    deck = f"{netlist}x1 n dut\nr1 n 0 50\n.control\nop\nrusage all\nquit\n.endc\n.end\n"
    log = subprocess.run([program("ngspice"), "-n", "-b"], input=deck, capture_output=True, text=True).stdout
    assert int(re.search(r"fill-in non-zeroes = (\d+)", log)[1]) < 400


@pytest.mark.parametrize("matrix", [[[0, 1], [1, 0]], [[0, 0], [1, 0]], [[1]], [[-1]], [[0]]])
def test_networks_without_y_or_z_have_a_netlist(matrix):
    netlist = synth.export(synth.synthesize(constant(matrix)))
    assert ngspice.s_parameters(netlist, [50] * len(matrix), [1e9])[0] == pytest.approx(np.array(matrix))


@pytest.mark.parametrize("topology", ["state-space", "rlcg"])
def test_the_operating_point_shows_the_resistance_at_dc(topology):
    f = np.linspace(0, 10e9, 101)
    z = 1.1 + 2j * np.pi * f * 500e-12
    noise = 2e-3 * np.random.default_rng(0).normal(size=(len(f), 2)) @ [1, 1j] * (f > 0)
    model = synth.fit(skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50) + noise))
    (volts,) = ngspice.operating_point(synth.export(synth.synthesize(model, topology=topology)), [50])
    assert 50 * volts / (1 - volts) == pytest.approx(1.1, rel=1e-3)


def test_thirty_two_ports_of_low_rank_take_few_states_and_agree_in_ngspice():
    model = random_model(8, ports=32, pairs=10, reals=2, rank=2)
    circuit = synth.synthesize(model)
    assert circuit.counts["C"] == 2 * model.order
    found = ngspice.s_parameters(synth.export(circuit), model.z0, F[2:5], columns=[0, 31])
    assert abs(found - model.s(F[2:5])[..., [0, 31]]).max() < 1e-9


def test_thirty_two_ports_of_full_rank_agree_in_ngspice():
    model = random_model(9, ports=32, pairs=2, reals=1)
    found = ngspice.s_parameters(synth.export(synth.synthesize(model)), model.z0, F[2:5], columns=[11])
    assert abs(found - model.s(F[2:5])[..., [11]]).max() < 1e-9


@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_cutting_states_adds_no_gain(parameter):
    """Port 2 is lossless but for one weak state, which cancels the gain of its constant at DC."""
    weak, level = 4e-9, {"s": 1, "y": 0.02, "z": 50}[parameter]
    sign, edge = (-1, 1) if parameter == "s" else (1, 0)
    residues, d = [np.diag([0.5, sign * weak]) * 1e9 * level], np.diag([0, edge - sign * weak]) * level
    circuit = synth.synthesize(Model(poles=[-1e9], residues=residues, d=d, parameter=parameter))
    assert circuit.counts["C"] == 1
    assert 1 - 1e-7 < abs(circuit.s([0])[0, 1, 1]) <= 1 + 1e-14
    assert any("cut" in note for note in circuit.notes)


def test_a_long_channel_runs():
    """An all-pass of 400 poles, which delays a pulse by 20 ns."""
    upper = 2 * np.pi * 50e6 * (1j * (np.arange(200) + 0.5) - 1)
    poles = np.r_[upper, upper.conj()]
    ratios = (poles[:, None] + poles) / (poles[:, None] - poles + np.diag(2 * poles))
    residues, swap = 2 * poles * ratios.prod(axis=1), 0.9 * np.array([[0, 1], [1, 0]])
    model = Model(poles=poles, residues=residues[:, None, None] * swap, d=swap)
    netlist = synth.export(synth.synthesize(model))
    assert (
        abs(ngspice.s_parameters(netlist, model.z0, F[3:], columns=[0]) - model.s(F[3:])[..., :1]).max()
        < 1e-8
    )
    times, volts = ngspice.pulse_response(netlist, model.z0, 1e-9)
    assert np.interp([10e-9, 27e-9, 50e-9], times, volts[:, 1]) == pytest.approx(
        [0.045, 0.495, 0.045], abs=0.02
    )


def test_an_unstable_model_is_written_with_a_warning():
    with pytest.warns(synth.SynthWarning, match="right half plane"):
        circuit = synth.synthesize(replace(fractions("s", (-1e9, 1e8)), poles=[1e9]))
    assert "UNSTABLE" in synth.export(circuit)


def test_wrong_arguments_are_named():
    with pytest.raises(synth.InputError, match="takes a Model"):
        synth.synthesize("model.json")
    with pytest.raises(synth.InputError, match="choose from auto"):
        synth.synthesize(constant([[0]]), topology="foster")
