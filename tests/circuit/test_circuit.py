import networkx
import numpy as np
import pytest

import synth
from synth.circuit import Capacitor, Circuit, Coupling, Inductor, Port, Resistor, Vccs

from support import ngspice

F = np.array([0, 1e3, 1e8, 3e9])
S = 2j * np.pi * F


def ladder(sections):
    parts = []
    for k in range(sections):
        parts += [Resistor(f"R{k}", f"n{k}", f"m{k}", 0.2), Inductor(f"L{k}", f"m{k}", f"n{k + 1}", 1e-9)]
        parts += [Capacitor(f"C{k}", f"n{k + 1}", "0", 4e-13)]
    return Circuit(elements=parts, ports=[Port("n0"), Port(f"n{sections}")])


@pytest.mark.parametrize("sections", [2, 60], ids=["dense", "sparse"])
def test_a_ladder_has_the_response_of_its_chain_matrix(sections):
    z, y = (0.2 + S * 1e-9) / 50, S * 4e-13 * 50
    section = np.moveaxis([[1 + z * y, z], [y, np.ones(len(F))]], 2, 0)
    a, b, c, d = np.linalg.matrix_power(section, sections).reshape(-1, 4).T
    s = ladder(sections).s(F)
    assert s[:, 1, 0] == pytest.approx(2 / (a + b + c + d), abs=1e-12)
    assert s[:, 0, 0] == pytest.approx((a + b - c - d) / (a + b + c + d), abs=1e-12)


@pytest.mark.parametrize("sections", [2, 60], ids=["dense", "sparse"])
def test_the_resistors_take_the_power_that_does_not_come_out(sections):
    circuit = ladder(sections)
    lost = 1 - (abs(circuit.s(F)[:, :, 1]) ** 2).sum(axis=1)
    assert sum(circuit.resistor_powers(F, port=2).values()) == pytest.approx(lost, abs=1e-12)


def test_a_source_has_the_sign_that_spice_gives_it():
    parts = [Resistor("R1", "a", "0", 50), Resistor("R2", "b", "0", 50), Vccs("G1", "b", "0", "a", "0", 0.2)]
    circuit = Circuit(elements=parts, ports=[Port("a"), Port("b")])
    assert circuit.s([1e6])[0] == pytest.approx(np.array([[0, 0], [-5, 0]]))
    assert ngspice.s_parameters(synth.export(circuit), [50, 50], [1e6]) == pytest.approx(circuit.s([1e6]))


def test_dc_is_solved_with_a_floating_node():
    parts = [
        Capacitor("C1", "p", "a", 1e-12),
        Capacitor("C2", "a", "0", 1e-12),
        Resistor("R1", "p", "0", 150),
    ]
    assert Circuit(elements=parts, ports=[Port("p")]).s([0]).item() == pytest.approx(0.5)


def test_the_graph_holds_each_element_and_cannot_change():
    circuit = ladder(2)
    graph = circuit.graph
    assert isinstance(graph, networkx.MultiGraph) and networkx.is_frozen(graph)
    assert {element for *_, element in graph.edges(data="element")} == set(circuit.elements)
    assert graph["n0"]["m0"]["R0"]["element"].value == 0.2
    assert graph.graph["ports"] == circuit.ports
    assert repr(circuit) == "<2-port custom circuit: 2 R, 2 L, 2 C>"


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([Resistor("R1", "p", "0", 0)], "finite and not 0"),
        ([Resistor("R1", "p", "0", np.nan)], "finite and not 0"),
        ([Resistor("C1", "p", "0", 1)], "must be R"),
        ([Resistor("Ra", "p", "0", 1), Resistor("RA", "p", "0", 1)], "two elements"),
        ([Resistor("R1", "p", "P", 1)], "differ only in case"),
        ([Resistor("R1", "p", "GND", 1)], "ground is '0'"),
        ([Vccs("G1", "p", "0", "q", "0", 1)], "nothing is connected"),
        ([Inductor("L1", "p", "0", 1), Coupling("K1", "L1", "L2", 0.5)], "two positive inductors"),
    ],
)
def test_a_circuit_that_no_simulator_takes_is_refused(parts, cause):
    with pytest.raises(synth.InputError, match=cause):
        Circuit(elements=parts, ports=[Port("p")])


def test_wrong_questions_are_refused():
    with pytest.raises(synth.InputError, match="must be finite"):
        ladder(1).s([np.inf])
    with pytest.raises(synth.InputError, match="from 1 to 2"):
        ladder(1).resistor_powers(F, port=0)
    with pytest.raises(synth.InputError, match="branch table"):
        ladder(1).model()
