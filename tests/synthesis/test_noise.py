"""A netlist's noise in a simulator, against kT·(I − S·Sᴴ): right or absent."""

from dataclasses import replace

import numpy as np
import pytest

import synth
from synth import Model
from synth.circuit import Circuit
from synth.conversion import convert_model
from synth.dialects import DIALECTS, noise_of
from synth.synthesis import noise

from support import corpus, ngspice, simulators
from support.circuits import constant, delayed_model, fractions, random_model

F = np.array([3e7, 4e8, 2e9])
IN_NGSPICE = {
    "spice": str,
    "hspice": str,
    "ltspice": simulators.from_ltspice,
    "spectre": simulators.from_spectre,
    "ads": simulators.from_ads,
}


def loss(model, f):
    s = model.s(f)
    return np.eye(model.ports) - s @ s.conj().swapaxes(1, 2)


def assert_thermal(model, f=F, topology="auto", floor=5e-9, **bench):
    circuit = synth.synthesize(model, topology=topology)
    found = ngspice.noise_waves(synth.export(circuit, pins=bench.get("pins", "ground")), model.z0, f, **bench)
    expected = loss(model, f)
    assert not circuit.silence
    assert (abs(found - expected) <= 2e-3 * abs(expected).max(axis=(1, 2), keepdims=True) + floor).all()


def first_port_noise(circuit, dialect):
    netlist = synth.export(circuit, dialect=dialect)
    if dialect == "verilog-a":
        return simulators.vacask_noise(netlist, circuit.z0, F)
    return ngspice.noise_waves(IN_NGSPICE[dialect](netlist), circuit.z0, F)[:, 0, 0].real


def test_a_matched_3_db_pad_has_a_noise_figure_of_3_db():
    netlist = synth.export(synth.synthesize(constant(10 ** (-3 / 20) * (1 - np.eye(2)))))
    bench = ["vin in 0 dc 0 ac 1", "r1 in a 50", "x1 a b dut", "r2 b 0 50 noisy=0"]
    commands = ["noise v(b) vin lin 3 1e8 3e8", "setplot previous", "wrdata out inoise_spectrum"]
    referred = ngspice.run(netlist, bench, commands)[:, 1]
    assert 10 * np.log10(referred**2 / (4 * 1.380649e-23 * 300.15 * 50)) == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize("parameter", "syz")
@pytest.mark.parametrize(("seed", "ports", "rank"), [(0, 1, None), (1, 2, None), (2, 3, 1)])
def test_the_whole_correlation_is_thermal(parameter, seed, ports, rank):
    assert_thermal(random_model(seed, ports, parameter=parameter, reciprocal=seed != 1, rank=rank))


@pytest.mark.parametrize("pins", ["reference", "pairs"])
def test_the_noise_follows_the_simulators_temperature_on_any_pins(pins):
    assert_thermal(random_model(3), celsius=-196, pins=pins)
    assert_thermal(random_model(3, pairs=1, parameter="y"), topology="rlcg", pins=pins)


@pytest.mark.parametrize("seed", range(6))
def test_a_part_that_is_lossless_at_both_ends_with_poles_over_ten_decades(seed):
    """Capacitors with their own R and L, side by side: open at DC and at infinity."""
    rng = np.random.default_rng(seed)
    farads = 10 ** np.r_[-3, rng.uniform(-12, -4, 3)]
    rows = [{"r": 10 ** rng.uniform(-3, 0), "l": 10 ** rng.uniform(-10, -8), "c": c} for c in farads]
    admittance = Circuit.from_branches([row | {"ports": (1, 2)} if seed % 2 else row for row in rows]).model()
    for model in (admittance, convert_model(admittance, "s")):
        assert_thermal(model, np.geomspace(1e-2, 1e11, 9), floor=2e-7)


def test_the_fit_of_a_capacitor_of_milliohms_has_its_noise():
    model = synth.fit(corpus("component/mlcc_220uF.s2p"))
    assert_thermal(model, np.geomspace(1e2, 1e9, 8), floor=1e-7)


def test_a_y_model_far_from_z0_has_its_noise():
    """Picohenries and microfarads, whose Y is too large for its small real part to survive rounding."""
    rows = [{"r": 1e-7, "l": 2e-12}, {"r": 1e-8, "l": 3e-12, "c": 4e-6}, {"r": 30, "l": 1e-9}, {"c": 2e-7}]
    assert_thermal(Circuit.from_branches(rows).model(), np.geomspace(1e3, 1e10, 8), floor=2e-7)


def test_lossless_networks_are_silent_to_the_floor():
    all_pass = fractions("s", (-1e8 + 3e9j, 2e8 * (-1 - 1j / 30)), d=1)
    assert abs(loss(all_pass, F)).max() < 1e-12
    assert_thermal(all_pass)
    assert_thermal(constant([[0, 1], [1, 0]]))
    assert_thermal(fractions("y", (3e9j, 1e7), (0, 1e6), (-1e9, 1e7), e=1e-12))


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("topology", ["state-space", "positive"])
def test_every_dialect_has_the_noise_or_is_silent_on_request(dialect, topology):
    model = fractions("s", (-2e8 + 3e9j, 1e8 + 5e7j), d=0.2)
    noisy, silent = (synth.synthesize(model, topology=topology, noise=choice) for choice in (True, False))
    assert first_port_noise(noisy, dialect) == pytest.approx(loss(model, F).real.ravel(), rel=1e-4)
    assert first_port_noise(silent, dialect).max() < 1e-11
    assert "Noise: thermal" in synth.export(noisy, dialect=dialect)
    assert "Noise: none" in synth.export(silent, dialect=dialect)


@pytest.mark.parametrize(("parameter", "ports"), [("y", 2), ("z", 3)])
def test_negative_resistors_give_the_right_noise_in_ngspice(parameter, ports):
    assert_thermal(random_model(3, ports, pairs=2, parameter=parameter), topology="rlcg")


@pytest.mark.parametrize("dialect", sorted(set(DIALECTS) - {"spice"}))
def test_negative_resistors_silence_the_other_dialects(dialect):
    circuit = synth.synthesize(random_model(3, pairs=2, parameter="y"), topology="rlcg")
    assert first_port_noise(circuit, dialect).max() < 1e-11
    assert noise_of(circuit, dialect).startswith("none: the negative resistors")


@pytest.mark.parametrize(
    ("model", "topology", "cause"),
    [
        (constant([[0, 0], [10, 0]]), "auto", "not passive"),
        (fractions("s", (-1e5 + 3e9j, 5.001e4), d=0.5), "auto", "not passive"),
        (fractions("y", (-1e9, -3e7), d=0.02), "rlcg", "not passive"),
        (fractions("y", (3e9j, 1e7j), d=0.02), "auto", "not passive"),
        (delayed_model(1), "auto", "delays"),
    ],
)
def test_a_model_whose_noise_is_unknown_is_silent_and_says_why(model, topology, cause):
    circuit = synth.synthesize(model, topology=topology)
    assert cause in circuit.silence and first_port_noise(circuit, "spice").max() < 1e-11


def test_a_model_too_large_to_factor_is_silent():
    poles = -np.geomspace(1e6, 1e9, noise.MAX_STATES + 1)
    model = Model(poles=poles, residues=poles[:, None, None] / (2 * len(poles)))
    assert "1001 states" in synth.synthesize(model).silence


def test_a_factor_that_fails_its_check_is_not_used(monkeypatch):
    def spoiled(*arguments, factor=noise._factor):
        zeros, modes = factor(*arguments)
        return zeros, [replace(mode, inputs=1.5 * mode.inputs) for mode in modes]

    monkeypatch.setattr(noise, "_factor", spoiled)
    assert "ill-conditioned" in synth.synthesize(random_model(1)).silence
