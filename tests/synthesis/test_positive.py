import re
from dataclasses import replace
from decimal import Context, Decimal, localcontext

import networkx
import numpy as np
import pytest

import synth
from synth import Circuit, InputError, Model
from synth.synthesis import positive
from synth.synthesis.positive import rounded
from synth.synthesis.positive.ladder import Series, Shunt
from synth.synthesis.positive.minimum import lowest
from synth.synthesis.positive.polynomials import add, multiply, polynomial

from support import ROOT, corpus, ngspice
from support.antennas import KINDS, antenna_of_kind, noisy_antenna

F = np.geomspace(1e6, 2e10, 80)
NO_RESIDUES = np.zeros((0, 1, 1))


def ladder(model):
    return synth.synthesize(model, topology="positive")


def branches(*rows, parameter="y"):
    return Circuit.from_branches(rows, parameter=parameter).model()


def rms(difference):
    return np.sqrt(np.mean(abs(difference) ** 2))


def assert_buildable(circuit):
    assert all(e.letter in "RLCK" and e.value > 0 for e in circuit.elements)
    assert all(e.value <= 1 for e in circuit.elements if e.letter == "K")
    conducting = networkx.Graph((e.a, e.b) for e in circuit.elements if e.letter in "RL")
    assert networkx.node_connected_component(conducting, "0") == set(circuit.graph)
    shorts = networkx.MultiGraph([("p1", "0"), *((e.a, e.b) for e in circuit.elements if e.letter == "L")])
    assert networkx.is_forest(shorts)  # even with a voltage source on the port


@pytest.mark.parametrize("name", ["dipole_150mm", "gnss_l1l5_measured", "ring_slot_measured"])
def test_corpus_antenna_runs_in_ngspice_and_survives_rounding(name):
    data = synth.read(corpus(f"antenna/{name}.s1p"))
    model = synth.fit(data)
    circuit = ladder(model)
    assert_buildable(circuit)
    data = data[:: len(data.f) // 100]
    netlist = synth.export(circuit, name="dut")
    assert abs(ngspice.s_parameters(netlist, 50, data.f) - model.s(data.f)).max() < 2e-6
    limit = max(0.01, 2 * model.origin.rms)
    assert (
        rms(ngspice.s_parameters(synth.export(rounded(circuit, 4), name="dut"), 50, data.f) - data.s) < limit
    )
    assert abs(rounded(circuit, 1).s(np.geomspace(1e3, 1e13, 200))).max() <= 1 + 1e-12

    edge = 1 / data.f[-1]
    t, volts = ngspice.pulse_response(netlist, [50], edge)
    t_other, other = ngspice.pulse_response(synth.export(synth.synthesize(model), name="dut"), [50], edge)
    assert abs(np.interp(t_other, t, volts[:, 0]) - other[:, 0]).max() < 0.02


@pytest.mark.parametrize("seed", range(6))
def test_noisy_antenna(seed):
    data = noisy_antenna(seed)
    model = synth.fit(data)
    circuit = ladder(model)
    assert_buildable(circuit)
    assert abs(circuit.s(data.f[::4]) - model.s(data.f[::4])).max() < 2e-6
    assert rms(rounded(circuit, 6).s(data.f[::4]) - model.s(data.f[::4])) < 1e-3


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_antenna_is_met_to_its_noise_in_ngspice(kind, seed):
    data, noise = antenna_of_kind(kind, seed)
    circuit = rounded(ladder(synth.fit(data)), 6)
    assert_buildable(circuit)
    data = data[:: 1 + len(data.f) // 60]
    solved = ngspice.s_parameters(synth.export(circuit, name="dut"), 50, data.f)
    assert rms(solved - data.s) < max(0.01, 2 * noise)


def test_the_netlist_says_what_four_digits_cost():
    # 1.00004 µH becomes 1 µH, which adds 0.04 Ω of reactance at 1e9 rad/s. S moves by 2·50·0.04 / 100².
    circuit = ladder(branches({"r": 50, "l": 1.00004e-6, "c": 1e-12}))
    cost = re.search(r"within (\S+) with values of four digits", synth.export(circuit))[1]
    assert float(cost) == pytest.approx(4e-4, rel=0.1)


@pytest.mark.parametrize(("pairs", "span"), [(3, 0.9), (12, 0.002), (36, 0.3)])
def test_a_model_whose_gain_touches_one(pairs, span):
    rng = np.random.default_rng(pairs)
    omega = 1e10 * (1 + span * rng.uniform(-1, 1, pairs))
    upper = omega * (1j - span / pairs * 10 ** rng.uniform(-2, 0.5, pairs))
    residues = upper.real * (rng.normal(size=pairs) + 1j * rng.normal(size=pairs))
    model = Model(
        poles=np.r_[upper, upper.conj()], residues=np.r_[residues, residues.conj()][:, None, None], d=0.3
    )
    scale = (1 + 1e-7) / synth.check_passivity(model).worst
    model = replace(model, residues=model.residues * scale, d=model.d * scale)
    circuit, f = ladder(model), np.r_[0, omega / (2 * np.pi), F]
    assert_buildable(circuit)
    assert circuit.counts["C"] + circuit.counts["L"] - circuit.counts["K"] <= model.order
    assert abs(circuit.s(f) - model.s(f)).max() < 2e-6


def test_brunes_section_has_its_textbook_values():
    # Z = (s² + s + 1) / (s² + s + 4) is lossless at ω² = 2, where it is jω/2. By hand, the T has
    # inductors of 1/2, 1/2 and -1/4 H, its capacitor is 1 F, and 1/4 Ω is left.
    poles = np.roots([1, 1, 4])
    residues = -3 / (poles - poles[::-1])
    circuit = ladder(Model(poles=poles, residues=residues[:, None, None], d=1, z0=1, parameter="z"))
    expected = {"L1a": 0.25, "L1b": 0.25, "K1": 1, "C1": 1, "R2": 0.25}
    assert {e.name: e.value for e in circuit.elements} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (Model(poles=[], residues=NO_RESIDUES, d=0.2), [75]),
        (branches({"r": 5, "l": 1e-9}), [1e-9, 5]),
        (branches({"r": 5, "c": 1e-12, "g": 0.01}), [1e-12, 5, 100]),
        (branches({"l": 1e-8, "c": 1e-12, "g": 0.02}), [1e-12, 1e-8, 50]),
        (branches({"l": 1e-9, "c": 1e-11}, {"r": 20}, parameter="z"), [1e-11, 1e-9, 20]),
        (branches({"r": 5, "l": 1e-8, "c": 1e-12}), [1e-12, 1e-8, 5, 5e10]),
    ],
)
def test_a_plain_circuit_comes_back(model, expected):
    assert sorted(e.value for e in ladder(model).elements) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "model",
    [
        Model(poles=[], residues=NO_RESIDUES, d=1),
        Model(poles=[], residues=NO_RESIDUES, d=-1),
        Model(poles=[-1e9, -1e9, -3e9], residues=[[[2e8]], [[3e8]], [[0]]], z0=75),
        branches({"c": 1e-12}),
        branches({"l": 1e-9}),
        branches({"l": 1e-8}, {"c": 1e-12}),
        branches({"l": 1e-8}, {"c": 1e-12}, {"l": 1e-8, "c": 1e-12}, {"l": 3e-8, "c": 2e-12}),
        branches({"l": 1e-9}, {"c": 1e-12}, {"l": 2e-9, "c": 1e-12}, {"r": 3}, parameter="z"),
        branches({"r": 10, "l": 1e-2, "c": 1e-14}, {"c": 3e-12}),
    ],
)
def test_lossless_and_degenerate_models_have_an_operating_point(model):
    circuit = ladder(model)
    assert_buildable(circuit)
    netlist = synth.export(circuit, name="dut")
    assert abs(ngspice.s_parameters(netlist, model.z0, F[::8]) - model.s(F[::8])).max() < 2e-6
    at_dc = (1 + model.s([0]).real.item()) / 2
    assert ngspice.operating_point(netlist, model.z0) == pytest.approx([at_dc], abs=1e-6)


@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_the_papers_antenna_needs_no_negative_resistor(parameter):
    data = synth.read(ROOT / "measurements/pifa_table2.s1p")[::10]
    circuit = ladder(synth.fit(data, parameter=parameter))
    assert_buildable(circuit)
    assert rms(circuit.s(data.f) - data.s) < 1e-3


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (Model(poles=[-1e9], residues=[[[1.5e9]]]), "gain of 1.5 at 0 Hz"),
        (Model(poles=[1e9], residues=[[[1e8]]]), "unstable"),
        (branches({"c": -1e-12}), "unstable"),
        (Model(poles=[], residues=np.zeros((0, 2, 2))), "one port"),
        (Model(poles=-np.arange(1.0, 202), residues=np.full((201, 1, 1), 1e-3)), "order 200"),
    ],
)
def test_refusals_say_why_and_what_to_use(model, cause):
    with pytest.raises(InputError, match=f"{cause}.*state-space"):
        ladder(model)


def test_a_ladder_that_disagrees_with_its_model_is_never_returned(monkeypatch):
    monkeypatch.setattr(positive, "brune_ladder", lambda model, digits: [Series(R=5.01), Shunt(L=1e-9)])
    with pytest.raises(InputError, match="agrees with this model"):
        ladder(branches({"r": 5, "l": 1e-9}))


def test_the_minimum_is_found_in_a_dip_that_no_float_could_resolve():
    with localcontext(Context(prec=200)):
        width = Decimal("1e-20")
        broad, narrow = polynomial([2, -2, 1]), polynomial([49 + width**2, -14, 1])
        # 3 − 1/((x − 1)² + 1) − 2w²/((x − 7)² + w²)
        bottom = multiply(broad, narrow)
        found = lowest(add(3 * bottom, add(-narrow, -2 * width**2 * broad)), bottom)
    assert (float(found.x), float(found.value)) == pytest.approx((7, 1 - 1 / 37), rel=1e-14)
