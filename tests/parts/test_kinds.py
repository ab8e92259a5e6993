"""Computed parts give back their own values, and real ones their L, C and Q."""

from functools import cache

import numpy as np
import pytest
from skrf import Network

import synth

from support import corpus, ngspice, parts
from support.parts import beside, mounted

LUMPED = (parts.spiral, parts.coil, parts.ceramic, parts.mim, parts.bead, parts.crystal_with_spurs)
F = np.linspace(1e7, 1e9, 101)
S = 2j * np.pi * F


def network(f, s, noise=0.0):
    return parts.Part("", f, s, {}).sampled(np.random.default_rng(0), noise)


@cache
def extracted(maker, seed, noise=0.0):
    r = np.random.default_rng(seed)
    part = maker(r)
    return part, synth.extract(part.sampled(r, noise), length=part.length)


def errors(part, circuit):
    found = circuit.values | circuit.figures
    return {name: abs(found[name] / value - 1) for name, value in part.truth.items()}


@pytest.mark.parametrize("maker", LUMPED)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_lumped_part_gives_back_its_kind_and_its_values(maker, seed):
    part, circuit = extracted(maker, seed)
    assert circuit.kind == part.kind
    assert max(errors(part, circuit).values()) < 1e-4
    assert len(circuit.uncertainties) == len(part.truth) + 6 * (maker is parts.crystal_with_spurs)
    assert circuit.band == (part.f[0], part.f[-1]) and not circuit.cautions


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_crystal_is_within_2_percent_and_gains_no_part(seed):
    part, circuit = extracted(parts.crystal, seed, 1e-3)
    assert set(circuit.values) == {"Rm", "Lm", "Cm", "C0"}
    assert max(errors(part, circuit).values()) < 0.02


def test_the_uncertainties_are_the_size_of_the_errors():
    found = [extracted(parts.crystal, seed, 1e-3) for seed in range(6)] + [extracted(parts.spiral, 0, 1e-3)]
    sigmas = [
        (c.values[name] - v) / c.uncertainties[name] for part, c in found for name, v in part.truth.items()
    ]
    assert 0.5 < np.std(sigmas) < 1.6


def test_a_crystal_is_found_between_coarse_samples():
    f = np.linspace(9.95e6, 10.05e6, 200)  # 500 Hz apart, and the mode is 150 Hz wide
    s = 2j * np.pi * f
    z = beside(12 + s * 0.0127 + 0.0127 * (2 * np.pi * 1e7) ** 2 / s, 1 / (s * 4e-12))
    circuit = synth.extract(network(f, mounted(z, "series", s * 1e-12, s * 1e-12), 1e-3))
    assert circuit.values["Rm"] == pytest.approx(12, rel=0.02)
    assert circuit.figures["series_resonance"] == pytest.approx(1e7, abs=2)


@pytest.mark.parametrize(
    ("windings", "form"),
    [
        ([(0, None), (None, 1)], "winding 2 from ground to port 2"),
        ([(0, None), (1, None, 2)], "winding 2 from port 2 to port 3, tapped at ground"),
        ([(0, 2), (3, 1)], "winding 1 from port 1 to port 3; winding 2 from port 4 to port 2"),
        ([(1, 0, 3), (2, 4)], "winding 1 from port 2 to port 4, tapped at port 1"),
    ],
)
def test_a_transformer_finds_its_windings_and_their_figures(windings, form):
    r = np.random.default_rng(3)
    part = parts.transformer(r, windings)
    circuit = synth.extract(part.sampled(r))
    assert circuit.kind == "transformer" and form in circuit.form
    assert max(errors(part, circuit).values()) < 0.005


def test_a_line_gives_its_values_per_length_and_a_ladder_that_matches():
    part, circuit = extracted(parts.line, 2)
    assert max(errors(part, circuit).values()) < 0.01
    assert abs(circuit.s(part.f[::40]) - part.s[::40]).max() < 0.005
    assert circuit.s(part.f[::40]) == pytest.approx(circuit._response(part.f[::40]), abs=1e-9)


@pytest.mark.parametrize(
    ("maker", "seed"), [*((maker, 0) for maker in LUMPED), (parts.transformer, 1), (parts.line, 2)]
)
def test_ngspice_agrees_and_solves_dc(maker, seed):
    part, circuit = extracted(maker, seed)
    netlist, some = synth.export(circuit), slice(None, None, len(part.f) // 5)
    assert not circuit.negative
    assert abs(ngspice.s_parameters(netlist, circuit.z0, part.f[some]) - part.s[some]).max() < 0.005
    volts = ngspice.operating_point(netlist, circuit.z0)
    if part.kind in ("capacitor", "crystal"):
        assert volts[0] == pytest.approx(0.5 if circuit.form == "in shunt" else 1, abs=1e-6)
    elif circuit.form == "in series":
        ohms = 50 * (volts[0] / volts[1] - 1)
        assert ohms == pytest.approx(part.truth["Rs"], rel=1e-3)
    else:
        assert volts == pytest.approx(
            (circuit.s([1.0])[0, :, 0].real + (np.arange(len(volts)) == 0)) / 2, abs=1e-5
        )


def test_a_lossy_dielectric_does_not_conduct_but_a_leak_does_and_is_told():
    lossy = synth.extract(network(F, mounted(0.3 + 1 / (S * 1e-11 * (S / 1e9) ** -0.01), "series"), 1e-5))
    assert "Rleak" not in lossy.values and abs(lossy.s([1e-3])[0, 1, 0]) < 1e-9
    leaky = synth.extract(network(F, mounted(0.3 + beside(2e5, 1 / (S * 1e-12)), "series")))
    assert leaky.values["Rleak"] == pytest.approx(2e5, rel=1e-3)
    assert [caution.topic for caution in leaky.cautions] == ["DC"]


def test_a_choke_is_read_in_transmission_when_reflections_are_badly_calibrated():
    s = 2j * np.pi * (f := np.linspace(1e6, 6e7, 101))
    true = mounted(beside(5e3, s * 2e-4, 1 / (s * 7e-13)), "series", s * 2e-12, s * 2e-12)
    circuit = synth.extract(network(f, true * (1 + 0.004 * np.eye(2)), 2e-5 + 1e-3 * np.eye(2)))
    assert circuit.kind == "choke"
    assert [circuit.values[name] for name in ("Rp", "Ls")] == pytest.approx([5e3, 2e-4], rel=0.005)


def test_unequal_references_few_samples_and_a_wild_one():
    s = mounted(1 + S * 1e-8, "series", S * 1e-13, S * 2e-13)
    truth = {"Rs": 1, "Ls": 1e-8, "Cp1": 1e-13, "Cp2": 2e-13}
    unequal = network(F, s)
    unequal.renormalize([25, 100])
    assert synth.extract(unequal).values == pytest.approx(truth, rel=1e-5, abs=0)
    assert synth.extract(network(F[::20], s[::20], 3e-4)).values == pytest.approx(truth, rel=0.1, abs=0)
    s[38] += 0.3
    with pytest.warns(synth.SynthWarning, match="1 wild sample left out"):
        assert synth.extract(network(F, s, 1e-5)).values == pytest.approx(truth, rel=5e-3, abs=0)


def test_loss_below_the_noise_is_told():
    circuit = synth.extract(network(F, mounted(1e-4 + 1 / (S * 1e-11), "one"), 1e-3))
    assert [caution.topic for caution in circuit.cautions] == ["loss"]


@pytest.mark.parametrize(
    ("s", "options", "cause"),
    [
        (mounted(S * 1e-8, "series"), {"circuit": "resistor"}, "no resistor"),
        (mounted(0 * S, "one"), {}, "no reactance"),
        (mounted(S * 1e-8, "one"), {"circuit": "capacitor"}, "inductive at the lowest"),
        (mounted(S * 1e-8, "one"), {"circuit": "crystal"}, "no series resonance"),
        (mounted(S * 1e-8, "one"), {"circuit": "line"}, "two ports"),
        (mounted(S * 1e-8, "one"), {"circuit": "coil"}, "choose from inductor"),
        (mounted(S * 1e-8, "one"), {"circuit": "choke", "length": "1mm"}, "only a line"),
        (mounted(S * 1e-8, "series"), {"length": -1}, "positive"),
        (mounted(S * 1e-8, "series") * [[1, 0.1], [3, 1]], {}, "not reciprocal"),
        (mounted(S * 1e-8, "series") * [[1, 0], [1, 0]], {}, "assume-symmetry"),
        (np.eye(4) + 0 * S[:, None, None], {}, "two windings"),
        (np.eye(3) + 0 * S[:, None, None], {"circuit": "inductor"}, "--ports"),
    ],
)
def test_refusals_name_the_cause(s, options, cause):
    with pytest.raises(synth.InputError, match=cause):
        synth.extract(Network(f=F, f_unit="Hz", s=s, z0=50), **options)


@pytest.mark.parametrize("name", ["inductor_emx", "inductor_with_dc"])
def test_on_chip_inductors_up_to_half_their_self_resonance(name):
    data = synth.read(corpus(f"component/{name}.s2p"))
    circuit = synth.extract(data)
    assert circuit.kind == "inductor" and len(circuit.elements) <= 20 and not circuit.cautions
    z = 1 / data.y[:, 0, 0]
    resonance = data.f[np.argmax(z.imag < 0)]
    assert circuit.figures["self_resonance"] == pytest.approx(resonance, rel=0.01)
    kept = np.flatnonzero((data.f > 0) & (data.f <= resonance / 2))[::10]
    netlist = synth.export(circuit)
    found = 1 / network(data.f[kept], ngspice.s_parameters(netlist, circuit.z0, data.f[kept])).y[:, 0, 0]
    assert found.imag == pytest.approx(z[kept].imag, rel=0.02)
    assert found.imag / found.real == pytest.approx(z[kept].imag / z[kept].real, rel=0.03)
    dc = 2 * ngspice.operating_point(netlist, circuit.z0) - [1, 0]
    assert dc == pytest.approx(data.s[0, :, 0].real, abs=5e-4)


def test_a_mim_capacitor():
    data = synth.read(corpus("component/mim_170fF.s2p"))["1-75ghz"]
    circuit = synth.extract(data)
    found = network(data.f, circuit.s(data.f))
    assert (1 / found.y[:, 0, 0]).imag == pytest.approx((1 / data.y[:, 0, 0]).imag, rel=0.01)
    assert circuit.figures["capacitance"] == pytest.approx(170e-15, rel=0.01, abs=0)


def test_a_vendors_inductor_that_is_not_causal_keeps_its_nominal_value_and_says_where_it_holds():
    circuit = synth.extract(corpus("component/wirewound_10nH.s2p"))
    assert circuit.figures["inductance"] == pytest.approx(10e-9, rel=0.02, abs=0)
    assert circuit.figures["dc_resistance"] < 0.1  # the data has 85 mΩ at its first sample
    assert "is close from" in circuit.cautions[0].text and not circuit.falls_short


def test_an_antenna_is_not_passed_off_as_an_inductor():
    assert synth.extract(corpus("antenna/ring_slot_measured.s1p")).falls_short


@pytest.mark.parametrize("maker", [parts.resistor, parts.transducer])
@pytest.mark.parametrize("seed", range(4))
def test_resistors_and_resonators_of_low_q(maker, seed):
    part, circuit = extracted(maker, seed, 1e-3)
    assert circuit.kind == part.kind and not circuit.cautions
    assert max(errors(part, circuit).values()) < 0.03


@pytest.mark.parametrize(
    ("z", "kind"),
    [
        (100 + S * 2e-10, "resistor"),
        (50 + 0 * S, "resistor"),
        (2 + 1 / (S * 2e-8), "capacitor"),
        (20 + 1 / (S * 2e-9), "capacitor"),
        (2 + S * 1e-8, "inductor"),
    ],
)
def test_a_part_that_starts_resistive_is_not_always_a_resistor(z, kind):
    assert synth.extract(network(F, mounted(z, "one"), 1e-4)).kind == kind


def test_a_resistor_with_pads():
    circuit = synth.extract(network(20 * F, mounted(1e3 + 0 * S, "series", S * 1e-13, S * 1e-13)))
    assert circuit.values == pytest.approx({"Rs": 1e3, "Cp1": 5e-15, "Cp2": 5e-15}, rel=1e-6, abs=0)


def test_more_spurious_modes_than_the_circuit_has_do_not_cost_the_main_one():
    r, f = np.random.default_rng(0), np.linspace(8e7, 1.4e8, 601)
    s, modes = (
        2j * np.pi * f,
        [(1.05e8, 1e-13), *zip(r.uniform(8e7, 1.4e8, 25), r.uniform(2e-16, 1e-15, 25), strict=True)],
    )
    y = s * 5e-13 + sum(s * c / (1 - (f / f0) ** 2 + 1j * f / f0 / 300) for f0, c in modes)
    circuit = synth.extract(network(f, mounted(1 / y, "one"), 1e-5))
    assert circuit.band == (f[0], f[-1])
    assert circuit.figures["series_resonance"] == pytest.approx(1.05e8, rel=1 / 300)  # its width


@pytest.mark.parametrize("seed", range(4))
def test_an_extrapolated_dc_resistance_is_as_uncertain_as_it_is_wrong(seed):
    r = np.random.default_rng(seed)
    s = 2j * np.pi * (f := np.geomspace(parts.between(r, 1e6, 2e7), 3e8, 101))
    winding = 2.65 + r.uniform(1, 5) * np.sqrt(f / 1e7) * (1 + 1j * (seed % 2)) + s * 2e-6
    circuit = synth.extract(network(f, mounted(beside(winding, 1 / (s * 5e-14), 3e4), "series"), 1e-5))
    doubt = circuit.summary()["figure_uncertainties"]["dc_resistance"]
    assert 0.3 < abs(circuit.figures["dc_resistance"] - 2.65) / doubt < 2
    assert circuit.uncertainties["Rs"] == pytest.approx(doubt, rel=0.01)


@pytest.mark.parametrize(("maker", "seed"), [(parts.resistor, 13), (parts.resistor, 41), (parts.mim, 1)])
def test_much_noise_does_not_change_the_kind(maker, seed):
    part, circuit = extracted(maker, seed, 5e-3)
    assert circuit.kind == part.kind
