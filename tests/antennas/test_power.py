import runpy
from dataclasses import replace

import numpy as np
import pytest

import synth
from synth import Circuit, InputError, Model, SynthWarning
from synth.antennas import tally_power

from support import ROOT, corpus, ngspice, program
from support.antennas import network, noisy_antenna

PIFA = ROOT / "measurements/pifa_table2.s1p"
IFA = ROOT / "measurements/ifa"
F = np.linspace(1.2e9, 2e9, 161)
S = 2j * np.pi * F
F0 = 1e10 / (2 * np.pi)  # of 100 nH with 0.1 pF, and of 1 nH with 10 pF


def series(ohms):
    return Circuit.from_branches([{"r": ohms, "l": 1e-7, "c": 1e-13}]).model()


def imbalance(tally):
    return abs(tally.accepted - 1 + abs(tally.circuit.s(tally.frequency)[:, 0, 0]) ** 2).max()


def test_the_papers_antenna_has_its_dips_bands_and_13_resistors():
    tally = tally_power(PIFA, order=12)
    assert len(tally.resistors) == 13
    assert [r.frequency for r in tally.resonances] == pytest.approx([950e6, 1917e6], abs=1e6)
    assert [r.return_loss for r in tally.resonances] == pytest.approx([13.3, 17.2], abs=0.05)
    edges = [edge for band in tally.bands for edge in (band.low, band.high)]
    assert edges == pytest.approx([884e6, 1024e6, 1642e6, 2328e6], abs=1e6)
    assert imbalance(tally) < 1e-9
    assert "lossless" in tally.efficiency_source
    assert np.array_equal(tally.radiated, tally.accepted)


@pytest.mark.parametrize("topology", ["rlcg", "positive"])
def test_each_resistor_takes_what_ngspice_says(topology):
    f = np.array([2e6, 0.95e9, 1.4e9, 1.917e9, 4e9])
    tally = tally_power(PIFA, topology=topology, frequency=f)
    netlist = synth.export(tally.circuit, name="dut")
    lines, _ = ngspice.bench(f"dc 0 ac {np.sqrt(8 * 50)}", [50])  # a peak voltage with 1 W available
    nodes = [node for node in tally.circuit.graph if node not in ("0", "p1")]
    solved = ngspice.ac(netlist, lines, f, ["v(n0)", *(f"v(x1.{node})" for node in nodes)])
    volts = {"0": 0} | dict(zip(["p1", *nodes], solved.T, strict=True))
    expected = {
        e.name: abs(volts[e.a] - volts[e.b]) ** 2 / (2 * e.value)
        for e in tally.circuit.elements
        if e.letter == "R"
    }
    assert list(tally.resistors) == list(expected)
    for name, watts in expected.items():
        assert tally.resistors[name] == pytest.approx(watts, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("name", ["dipole_150mm", "gnss_l1l5_measured", "ring_slot_measured"])
def test_the_tally_balances_for_the_corpus(name):
    data = synth.read(corpus(f"antenna/{name}.s1p"))
    tally = tally_power(data, frequency=data.f[:: len(data.f) // 100])
    assert imbalance(tally) < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_tally_follows_noisy_data(seed):
    data = noisy_antenna(seed)
    tally = tally_power(data)
    assert imbalance(tally) < 1e-9
    assert np.sqrt(np.mean((tally.accepted - 1 + abs(data.s[:, 0, 0]) ** 2) ** 2)) < 0.02


def test_branches_whose_powers_cancel_give_way_to_a_positive_ladder():
    # S is nearly -1 at infinity, so Y has a huge constant that a far pole cancels.
    model = Model(poles=[-1e10], residues=[[[1.5e10]]], d=-1 + 1e-7)
    assert imbalance(tally_power(model, frequency=F)) < 1e-9


@pytest.mark.parametrize("stub", ["0", "2.8", "6.8", "10.8"])
def test_radiated_power_is_that_of_nec2cs_pattern_across_both_bands(stub):
    tally = tally_power(IFA / f"stub_{stub}mm.s1p", efficiency=IFA / f"stub_{stub}mm.csv")
    f, _, pattern = np.loadtxt(IFA / f"stub_{stub}mm.csv", delimiter=",", skiprows=1).T
    assert len(tally.bands) == 2
    for band in tally.bands:
        inside = (f >= band.low) & (f <= band.high)
        assert tally.radiated[inside] == pytest.approx(pattern[inside], rel=0.02)
        assert (tally.accepted[inside] > 1.04 * pattern[inside]).all()  # so the efficiency matters


def test_the_kept_data_is_what_its_scripts_make():
    script = runpy.run_path(ROOT / "examples/make_ifa_family.py")
    for stub in script["STUBS"]:
        assert script["deck"](stub) == (IFA / f"stub_{stub:g}mm.nec").read_text()
    f, s, efficiency, pattern = script["simulate"](script["deck"](6.8, 930, 965, 2), program("nec2c"))
    data, table = (
        synth.read(IFA / "stub_6.8mm.s1p"),
        np.loadtxt(IFA / "stub_6.8mm.csv", delimiter=",", skiprows=1),
    )
    rows = np.searchsorted(data.f, f - 1)
    assert data.s[rows, 0, 0] == pytest.approx(s, abs=1e-4)
    assert table[rows] == pytest.approx(np.c_[f, efficiency, pattern], rel=1e-3)

    data = synth.read(PIFA)
    reflection = runpy.run_path(ROOT / "examples/make_pifa_table2.py")["reflection"]
    assert data.s[:, 0, 0] == pytest.approx(reflection(data.f), abs=1e-14)


@pytest.mark.parametrize(
    ("model", "q"),
    [(series(50), 20), (Circuit.from_branches([{"r": 50}, {"l": 1e-9}, {"c": 1e-11}]).model(), 5)],
)
def test_a_resonator_has_its_textbook_q_and_bandwidth(model, q):
    tally = tally_power(model, frequency=[1e9, 3e9], vswr=2)
    (resonance,), (band,) = tally.resonances, tally.bands
    assert (resonance.frequency, resonance.q, resonance.impedance) == pytest.approx((F0, q, 50), rel=1e-6)
    assert band.width == pytest.approx(F0 * (2 - 1) / (q * np.sqrt(2)), rel=1e-9)
    assert not band.cut_off


def test_a_resonance_far_narrower_than_the_sweeps_step_is_found():
    model = Circuit.from_branches([{"r": 25, "l": 1e-2, "c": 1e-18}]).model()
    tally = tally_power(model, frequency=[1e6, 1e10])
    (resonance,) = tally.resonances
    assert (resonance.frequency, resonance.vswr, resonance.q) == pytest.approx((F0, 2, 4e6), rel=1e-4)
    assert len(tally.bands) == 1


def test_a_band_that_leaves_the_sweep_says_so():
    (band,) = tally_power(series(50), frequency=[F0, 3e9]).bands
    assert band.low == F0
    assert "cut off" in str(band)


@pytest.mark.parametrize("phase", [0, 1.3])
@pytest.mark.parametrize(
    "impedance",
    [
        lambda share: 40 * share + S * 1e-7 + 1 / (S * 1e-13),
        lambda share: 1 / (share / 60 + S * 1e-11 + 1 / (S * 1e-9)),
    ],
    ids=["series", "parallel"],
)
def test_a_wheeler_cap_gives_the_efficiency_of_either_kind_of_resonator(impedance, phase):
    free, capped = network(F, impedance(1)), network(F, impedance(0.3))
    free.s, capped.s = (data.s * np.exp(1j * phase) for data in (free, capped))
    tally = tally_power(free, wheeler_cap=capped)
    (band,) = tally.bands
    assert tally.efficiency[(band.low < F) & (band.high > F)] == pytest.approx(0.7, abs=0.005)


def test_a_wheeler_cap_tells_the_two_bands_of_a_noisy_antenna_apart():
    def antenna(radiation, seed):
        low = 8 + 32 * radiation + S * 2e-7 + 1 / (S * 7e-14)
        high = 30 + 30 * radiation + S * 2e-7 + 1 / (S * 3.7e-14)
        data = network(F, 1 / (1 / low + 1 / high))
        data.s = (
            data.s + 1e-3 * (np.random.default_rng(seed).normal(size=(len(F), 2)) @ [1, 1j])[:, None, None]
        )
        return data

    f = [1.345e9, 1.85e9]
    assert tally_power(antenna(1, 1), wheeler_cap=antenna(0, 2), frequency=f).efficiency == pytest.approx(
        [0.8, 0.5], abs=0.01
    )


def test_a_cap_that_detunes_the_antenna_by_one_percent_barely_matters():
    free, capped = (network(F, r + S * 1e-7 + 1 / (S * c)) for r, c in ((40, 1e-13), (12, 1.02e-13)))
    assert tally_power(free, wheeler_cap=capped, frequency=[F0]).efficiency == pytest.approx(0.7, abs=0.005)


def test_a_short_has_no_admittance_and_accepts_nothing():
    assert tally_power(network(F, 0 * S)).accepted == pytest.approx(0, abs=1e-6)


def test_power_below_the_fits_error_is_warned_of():
    data = network(F, 0.05 + 1 / (S * 1e-13))
    data.s = data.s + 2e-3 * np.random.default_rng(0).normal(size=data.s.shape)
    with pytest.warns(SynthWarning, match="cannot resolve"):
        tally_power(data)


def test_a_tally_is_immutable_and_prints_its_figures():
    tally = tally_power(series(50), efficiency=0.5, frequency=F)
    with pytest.raises(ValueError, match="read-only"):
        tally.resistors["R1"][0] = 0
    with pytest.raises(TypeError):
        tally.resistors["R1"] = F
    for text in ("1.592 GHz, return loss", "Q 20", "50.0%, as given", "R1        50 Ω    1.00000"):
        assert text in str(tally)


def test_swapped_wheeler_files_give_no_number():
    with pytest.warns(SynthWarning, match="swapped"):
        assert np.isnan(tally_power(series(10), wheeler_cap=series(40), frequency=F).radiated).all()


def test_an_active_one_port_is_tallied_with_a_warning():
    with pytest.warns(SynthWarning, match="gives out power"):
        tally = tally_power(Circuit.from_branches([{"r": -150}]).model(), frequency=F)
    assert tally.accepted == pytest.approx(1 - 2**2)


def test_a_sweep_beyond_the_data_is_warned_of():
    with pytest.warns(SynthWarning, match="beyond that"):
        tally_power(IFA / "stub_0mm.s1p", frequency=[1e9, 5e9])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": None}, "does not record its band"),
        ({"frequency": [2e9, 1e9]}, "rising"),
        ({"frequency": "high"}, "must be a number"),
        ({"vswr": 1}, "above 1"),
        ({"vswr": np.nan}, "above 1"),
        ({"topology": "state-space"}, "rlcg or positive"),
        ({"order": 4}, "a model already"),
        ({"efficiency": 0.5, "wheeler_cap": series(5)}, "not both"),
        ({"wheeler_cap": 3}, "a path, a Network or a Model"),
        ({"wheeler_cap": replace(series(5), poles=[], residues=np.zeros((0, 2, 2)), z0=50)}, "one port"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(InputError, match=cause):
        tally_power(series(50), **{"frequency": F} | options)
