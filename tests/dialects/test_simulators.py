"""Each dialect, topology and style of pins gives the model's S in a program that reads it."""

from functools import cache, partial
from itertools import product

import numpy as np
import pytest

import synth
from synth.circuit import Capacitor, Circuit, Coupling, IdealLine, Inductor, Port, Resistor

from support import module, ngspice, simulators
from support.circuits import delayed_model, fractions, random_model

F = np.array([1e6, 2.3e8, 7e8, 4e9])


def ltspice_in_ngspice(netlist, z0, f):
    return ngspice.s_parameters(simulators.from_ltspice(netlist), z0, f)


READERS = {
    "spice in ngspice": ngspice.s_parameters,
    "spice in gnucap": simulators.gnucap,
    "hspice in gnucap": simulators.gnucap,
    "ltspice in ngspice": ltspice_in_ngspice,
    "ads by parser": simulators.ads,
    "spectre in gnucap": partial(simulators.gnucap, language="spectre"),
    "verilog-a in vacask": simulators.vacask,
}
MODELS = {
    "state-space of one-way S": random_model(1, reciprocal=False),
    "state-space of Z": random_model(2, pairs=1, parameter="z"),
    "state-space with delays": delayed_model(6, pairs=1, reciprocal=False),
    "rlcg of Y": random_model(3, pairs=2, parameter="y"),
    "rlcg of three-port Z": random_model(4, ports=3, pairs=1, parameter="z"),
    "positive with a tapped coil": fractions("s", (-2e8 + 3e9j, 1e8 + 5e7j), d=0.2),
}


@cache
def circuit_of(case):
    return synth.synthesize(MODELS[case], topology=case.split()[0])


@pytest.mark.parametrize("case", MODELS)
@pytest.mark.parametrize("reader", READERS)
def test_a_dialect_gives_the_model(reader, case):
    model, netlist = MODELS[case], synth.export(circuit_of(case), dialect=reader.split()[0])
    assert abs(READERS[reader](netlist, model.z0, F) - model.s(F)).max() < 1e-6


@pytest.mark.parametrize("reader", READERS)
def test_a_transformer_keeps_its_dots(reader):
    coils = [
        Inductor("L1", "p1", "0", 1e-8),
        Inductor("L2", "0", "p2", 4e-8),
        Coupling("K1", "L1", "L2", 0.7),
    ]
    circuit = Circuit(elements=coils, ports=[Port("p1"), Port("p2")])
    z = 2j * np.pi * F[:, None, None] * np.array([[1, -1.4], [-1.4, 4]]) * 1e-8 / 50
    expected = np.linalg.solve(z + np.eye(2), z - np.eye(2))
    netlist = synth.export(circuit, dialect=reader.split()[0])
    assert abs(READERS[reader](netlist, circuit.z0, F) - expected).max() < 1e-6
    assert abs(circuit.s(F) - expected).max() < 1e-12


@pytest.mark.parametrize("reader", READERS)
def test_a_mismatched_line_carries_waves_both_ways(reader):
    circuit = Circuit(elements=[IdealLine("T1", "p1", "p2", 1.1e-9, 75)], ports=[Port("p1"), Port("p2")])
    through, echo = np.exp(-2j * np.pi * F * 1.1e-9), 0.2
    s11, s21 = np.array([echo * (1 - through**2), through * (1 - echo**2)]) / (1 - (echo * through) ** 2)
    expected = np.moveaxis([[s11, s21], [s21, s11]], 2, 0)
    netlist = synth.export(circuit, dialect=reader.split()[0])
    assert abs(READERS[reader](netlist, circuit.z0, F) - expected).max() < 1e-6
    assert abs(circuit.s(F) - expected).max() < 1e-12


@pytest.mark.parametrize("reader", READERS)
def test_every_kind_of_branch_and_repeated_values_are_read(reader):
    values = list(product([0, 700], [0, 3e-7], [0, 2e-13], [0, 1e-3]))[1:]
    circuit = Circuit.from_branches([dict(zip("rlcg", row, strict=True)) for row in values])
    netlist = synth.export(circuit, dialect=reader.split()[0])
    assert abs(READERS[reader](netlist, circuit.z0, F) - circuit.model().s(F)).max() < 1e-6


def test_verilog_a_keeps_both_windings_of_a_perfect_transformer():
    coils = [Inductor("L1", "a", "0", 1e-8), Inductor("L2", "b", "0", 1e-8), Coupling("K1", "L1", "L2", 1)]
    circuit = Circuit(elements=coils, ports=[Port("a"), Port("b")])
    found = simulators.vacask(synth.export(circuit, dialect="verilog-a"), circuit.z0, F)
    assert found[:, 1, 0] == pytest.approx(1 / (1 + 25 / (2j * np.pi * F * 1e-8)))


@pytest.mark.parametrize("reader", READERS)
def test_twelve_ports_keep_their_names_apart(reader):
    model = random_model(5, ports=12, pairs=0, reciprocal=False)
    netlist = synth.export(synth.synthesize(model), dialect=reader.split()[0])
    assert abs(READERS[reader](netlist, model.z0, F[1:2]) - model.s(F[1:2])).max() < 1e-6


@pytest.mark.parametrize("case", MODELS)
@pytest.mark.parametrize("pins", ["reference", "pairs"])
def test_pins_float_on_their_references(pins, case):
    model, netlist = MODELS[case], synth.export(circuit_of(case), pins=pins)
    assert abs(ngspice.s_parameters(netlist, model.z0, F, pins=pins) - model.s(F)).max() < 1e-6
    assert abs(ngspice.pulse_response(netlist, model.z0 * 10, 1e-9, pins=pins)[1]).max() < 3


@pytest.mark.parametrize("case", MODELS)
def test_pyspice_simulates_the_subcircuit(case, monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "libngspice.so.0")
    model, bench = MODELS[case], module("PySpice.Spice.Netlist").Circuit("bench")
    nodes = [f"n{k}" for k in range(model.ports)]
    bench.subcircuit(circuit_of(case).to_pyspice(name="part"))
    bench.X(1, "part", *nodes)
    bench.V(1, "feed", bench.gnd, "dc 0 ac 1")
    for k, ohms in enumerate(model.z0.tolist()):
        bench.R(k, nodes[k], bench.gnd if k else "feed", ohms)
    result = bench.simulator(simulator="ngspice-shared").ac("lin", 5, 1e8, 9e8)
    volts = np.stack([np.array(result[node]) for node in nodes], axis=1)
    column = 2 * volts * np.sqrt(model.z0[0] / model.z0) - np.eye(model.ports)[0]
    assert abs(column - model.s(np.linspace(1e8, 9e8, 5))[:, :, 0]).max() < 1e-6


def test_floating_nodes_and_loops_of_inductors_have_an_operating_point():
    parts = [Capacitor("C1", "p", "a", 1e-12), Capacitor("C2", "a", "0", 1e-12), Resistor("R1", "p", "b", 25)]
    parts += [Inductor("L1", "b", "0", 1e-9), Inductor("L2", "b", "0", 3e-9)]
    circuit = Circuit(elements=parts, ports=[Port("p")])
    netlist = synth.export(circuit)
    assert ngspice.operating_point(netlist, [50]) == pytest.approx([1 / 3])
    assert abs(ngspice.s_parameters(netlist, 50, F) - circuit.s(F)).max() < 1e-7


def test_a_loop_with_a_negative_inductor_does_not_run_away():
    """A transformer's Π has one. The resistor that breaks the loop must not feed the current around it."""
    rows = [{"l": -1e-9, "ports": (1, 2)}, {"l": 2e-10}, {"l": 3e-10, "ports": (2, 0)}]
    netlist = synth.export(Circuit.from_branches(rows))
    assert abs(ngspice.pulse_response(netlist, [1, 50], 1e-3)[1]).max() < 1e-5
