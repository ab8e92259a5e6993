from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import skrf

import synth
from synth import Circuit, Model
from synth.circuit import Capacitor, Coupling, Inductor, Port, Resistor
from synth.conversion import convert_model
from synth.verify import verify

from support import ROOT, corpus, ngspice
from support.circuits import constant, fractions, pifa_rows, random_model

F = np.geomspace(1e6, 1e10, 9)


def rlcg(model):
    return synth.synthesize(model, topology="rlcg")


def test_the_papers_table_comes_back_from_its_response(cli, tmp_path):
    path, output = ROOT / "measurements" / "pifa_table2.s1p", tmp_path / "dut.cir"
    run = cli("fit", path, "--parameter", "y", "--order", 12, "--topology", "rlcg", "-o", output, "--json")
    assert run.status == 0
    assert (run.json["elements"], run.json["negative"]) == ({"R": 13, "L": 6, "C": 7}, 7)
    for found, printed in zip(run.json["branches"], pifa_rows(), strict=True):
        assert {key: found[key] for key in "rlcg" if found[key]} == pytest.approx(printed, rel=0.005, abs=0)
    data = synth.read(path)[::50]
    assert abs(ngspice.s_parameters(output.read_text(), 50, data.f) - data.s).max() < 1e-6


def test_a_first_order_impedance_gives_a_resistor_and_an_rc():
    f = np.geomspace(1, 1e6, 100)
    z = 120 + 1 / (1 / 47e3 + 2j * np.pi * f * 22e-9)
    model = synth.fit(skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50)), parameter="z", order=1)
    values = {element.name: element.value for element in rlcg(model).elements}
    assert values == pytest.approx({"R0": 120, "C1": 22e-9, "Rp1": 47e3}, rel=1e-6, abs=0)


@pytest.mark.parametrize(("parameter", "ports"), list(product("syz", [1, 2, 3])))
def test_branches_give_the_model_in_ngspice(parameter, ports):
    model = random_model(10 + ports, ports, pairs=2, parameter=parameter)
    netlist = synth.export(rlcg(model))
    assert abs(ngspice.s_parameters(netlist, model.z0, F, columns=[0]) - model.s(F)[..., :1]).max() < 1e-7
    assert abs(ngspice.pulse_response(netlist, model.z0 * 200, 1e-9)[1]).max() < 3


DEGENERATE = {
    "a residue with no real part": [(-1e8 + 3e9j, 0.01j)],
    "a residue with next to no real part": [(-1e8 + 3e9j, 1e-12 + 0.01j)],
    "a pole at 0": [(0, 0.5)],
    "a lossless pair": [(3e9j, 0.5)],
    "an open leak": [(-1e8 + 3e9j, 0.3 + 0.01j)],
    "no series resistance": [(-1e8 + 3e9j, 0.3 - 0.01j)],
    "a residue of 0": [(-1e9, 0), (-1e8 + 3e9j, 0)],
    "no poles": [],
}


@pytest.mark.parametrize("topology", ["rlcg", "state-space"])
@pytest.mark.parametrize("parameter", ["y", "z"])
@pytest.mark.parametrize("case", DEGENERATE)
def test_a_degenerate_term_gives_a_right_circuit(case, parameter, topology):
    level = 0.02 if parameter == "y" else 50
    model = fractions(parameter, *((p, r * level * 1e9) for p, r in DEGENERATE[case]), d=level / 2)
    netlist = synth.export(synth.synthesize(model, topology=topology))
    assert abs(ngspice.s_parameters(netlist, 50, F) - model.s(F)).max() < 1e-7


def test_an_open_leak_has_no_resistor():
    model = Circuit.from_branches([{"r": 5, "l": "2nH", "c": "3pF"}]).model()
    assert rlcg(model).counts == {"R": 1, "L": 1, "C": 1}


def test_a_weak_branch_keeps_its_damping():
    """Its leak is above 10^15 Ω, and all that keeps it stable."""
    model = fractions("y", (-1e8 + 3e9j, 1e-4 - 1e-2j), (-1e9, 1e7), z0=1e5)
    for z0 in (1e5, 1e3, 50):
        assert (rlcg(replace(model, z0=z0)).model().poles.real < 0).all()


def test_a_lossless_filter_gives_its_own_parts_and_a_bounded_transient():
    model = synth.fit(corpus("filter/bandpass_lossless.s2p"))
    circuit = rlcg(model)
    assert synth.check_passivity(circuit.model()).stable
    assert abs(circuit.s(F) - model.s(F)).max() < 1e-6
    assert abs(ngspice.pulse_response(synth.export(circuit), [1, 1e4], 1e-9)[1]).max() < 3


def resistances(netlist):
    return np.array([abs(float(line.split()[3])) for line in netlist.splitlines() if line.startswith("R")])


def test_a_nearly_lossless_part_has_no_gain_in_ngspice(tmp_path):
    data = synth.read(corpus("component/small_inductor.s2p"))
    model = synth.fit(data)
    (tmp_path / "dut.cir").write_text(synth.export(rlcg(model)))
    result = verify(tmp_path / "dut.cir", data)
    assert abs(result.s - model.s(result.frequency)).max() < 1e-6
    assert result.gain < 1 + 1e-6 and result.bounded


def test_lossless_resonators_that_must_cancel_are_refused():
    """An ideal line's Y and Z are so: three branches for one mode, which rounding would detune."""
    shapes = [np.outer(u, u) for u in ([1, 0.7], [1, -1.3], [1, 0.9])]
    poles = 1j * np.array([1.1e9, 2.3e9, 3.7e9])
    model = Model(poles=np.r_[poles, -poles], residues=1e7 * np.array(shapes * 2), parameter="y")
    with pytest.raises(synth.InputError, match=r"cancel beyond the digits.*--topology state-space"):
        rlcg(model)


def test_microohms_that_cancel_become_the_capacitor_that_they_stand_for():
    rows = [{"r": 1.4e-6, "c": "25fF"}, {"r": 4, "l": "1nH"}]
    origin = replace(synth.load_model(ROOT / "netlists" / "pifa.json").origin, band=(1e9, 1e10))
    circuit = rlcg(replace(Circuit.from_branches(rows).model(), origin=origin))
    values = {e.name: e.value for e in circuit.elements}
    assert values == pytest.approx({"C0": 25e-15, "R1": 4, "L1": 1e-9}, rel=1e-6, abs=0)


@pytest.mark.filterwarnings("ignore:the Y branches lose digits")
@pytest.mark.parametrize("ratio", [0.5, -3, -1, -1 + 1e-9, -1 + 1e-5, -1 + 1e-3, 1e-7])
@pytest.mark.parametrize("parameter", "yz")
def test_a_pole_at_0_ties_up_only_the_ports_that_it_should_at_dc(parameter, ratio):
    """For Y, an inductor behind a transformer: it holds V₁ + ratio·V₂ at 0, and nothing else."""
    level, shape = 0.02 if parameter == "y" else 50, np.outer([1, ratio], [1, ratio])
    model = Model(poles=[0], residues=[level * 1e9 * shape], d=level / 2 * np.eye(2), parameter=parameter)
    held = (np.eye(2) - shape / shape.trace())[0] * 2 / 3
    volts = held if parameter == "y" else np.eye(2)[0] - held
    assert ngspice.operating_point(synth.export(rlcg(model)), [50, 50]) == pytest.approx(volts, abs=1e-6)


def test_tiny_resistors_among_negative_ones_are_written_above_every_floor():
    rows = [{"r": 3e-8, "l": "90nH"}, {"r": -8e-8, "l": "-270nH"}, {"r": 2e-6, "c": "1nF"}]
    circuit = Circuit.from_branches(rows)
    netlist = synth.export(circuit)
    assert resistances(netlist).min() > 0.9 and "RESMIN" not in netlist
    assert abs(ngspice.s_parameters(netlist, 50, F) - circuit.s(F)).max() < 1e-9
    volts = 1 / (1 + 50 * (1 / 3e-8 - 1 / 8e-8))
    assert ngspice.operating_point(netlist, [50]) == pytest.approx(volts, rel=1e-4)


def test_a_tiny_positive_resistor_stays_and_the_header_names_the_floor():
    circuit = Circuit.from_branches([{"r": 2e-6, "l": "1nH"}])
    assert "RESMIN=1e-06" in synth.export(circuit) and "--dialect ltspice" in synth.export(circuit)
    assert "rabsshort=0" in synth.export(circuit, dialect="spectre")


def test_many_branches_leave_ngspices_matrix_sparse():
    model = random_model(5, ports=3, pairs=20, parameter="y")
    netlist = synth.export(rlcg(model))
    assert abs(ngspice.s_parameters(netlist, model.z0, F, columns=[0]) - model.s(F)[..., :1]).max() < 1e-9
    assert ngspice.fill_in(netlist, model.z0) < 2 * len(netlist.splitlines())


def test_moving_resistors_keeps_the_sense_of_coupled_coils():
    elements = [Coupling("K1", "L0", "L1", 0.6), Capacitor("C1", "p1", "p2", 1e-12)]
    for k in range(44):
        elements += [
            Inductor(f"L{k}", f"p{k % 2 + 1}", f"n{k}", 1e-8),
            Resistor(f"R{k}", f"n{k}", "0", 30 * 1.3**k),
        ]
    circuit = Circuit(elements=elements, ports=[Port("p1"), Port("p2")])
    assert abs(ngspice.s_parameters(synth.export(circuit), [50, 50], F) - circuit.s(F)).max() < 1e-10


@pytest.mark.parametrize("seed", range(12))
def test_a_conversion_keeps_the_network(seed):
    source, target = list(product("syz", "syz"))[seed % 9]
    model = random_model(seed, 1 + seed % 3, parameter=source, reciprocal=bool(seed % 2), top=10.0**seed)
    converted, f = convert_model(model, target), F * 10.0 ** (seed - 9)
    assert converted.parameter == target
    assert abs(converted.s(f) - model.s(f)).max() < 1e-9


def test_a_conversion_keeps_poles_that_are_thirteen_decades_apart():
    poles, f = -np.geomspace(10, 1e14, 5), np.geomspace(0.1, 1e14, 31)
    shapes = np.array([[[1, k - 2], [k - 2, 2 - k]] for k in range(5)])
    model = Model(poles=poles, residues=-0.075 * poles[:, None, None] * shapes, d=0.1 * np.eye(2))
    assert abs(convert_model(model, "y").s(f) - model.s(f)).max() < 1e-6


def test_a_shunt_resistor_has_no_y_and_gets_its_z():
    circuit = rlcg(constant(np.array([[-1, 2], [2, -1]]) / 3))
    assert circuit.table.parameter == "z"
    assert [(row["ports"], row["r"]) for row in circuit.table.rows()] == [([1, 2], pytest.approx(50))]


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (constant([[0, 0], [0.9, 0]]), "isolator"),
        (constant([[0, 1], [1, 0]]), "no Y or Z matrix"),
        (Model(poles=[-1e9], residues=[[[0, 3e9], [3e9, 0]]]), "active"),
        (random_model(0, ports=4, pairs=110), "--parameter y"),
        (random_model(0, ports=40, pairs=2), "RLCG branches or more"),
    ],
)
def test_what_branches_cannot_serve_is_refused_with_what_to_use(model, cause):
    with pytest.raises(synth.InputError, match=cause) as error:
        rlcg(model)
    assert "--topology state-space" in str(error.value)
