"""Impedance and Q, which hide in the last digits of S."""

import warnings

import numpy as np
import pytest

import synth

from support import corpus
from support.networks import assert_passive, in_series, in_shunt, network, noise, one_port, series_impedance

F = np.geomspace(1e4, 1e8, 801)


def choke(inductance, capacitance, corner, slope):
    s = 2j * np.pi * F
    core = s * inductance / (1 + (1j * F / corner) ** slope)
    return 1 / (1 / (0.02 * np.sqrt(1 + s / 3e6) + core) + s * capacitance) + s * 5e-9


CHOKES = [choke(1e-3, 5e-12, 1e6, 0.8), choke(1e-2, 2e-11, 2e5, 0.6), choke(2e-5, 1e-12, 2e7, 0.9)]


@pytest.mark.parametrize("name", ["inductor_emx", "inductor_with_dc"])
def test_q_of_inductors(name):
    data = synth.read(corpus(f"component/{name}.s2p"))
    true, fitted = (-y[:, 0, 0].imag / y[:, 0, 0].real for y in (data.y, synth.fit(data).y(data.f)))
    assert fitted[true > 1] == pytest.approx(true[true > 1], rel=0.02)


def test_series_impedance_of_a_large_capacitor():
    data = synth.read(corpus("component/mlcc_220uF.s2p"))
    assert series_impedance(synth.fit(data).s(data.f)) == pytest.approx(series_impedance(data.s), rel=0.01)


@pytest.mark.parametrize("z", CHOKES)
def test_chokes_over_four_decades(z):
    data = in_series(F, z)
    model = synth.fit(data)
    assert series_impedance(model.s(F)) == pytest.approx(z, rel=0.01)
    assert_passive(model, data)
    assert synth.fit(one_port(F, z)).z(F).ravel() == pytest.approx(z, rel=0.01)


@pytest.mark.parametrize("seed", range(0, 10, 2))
@pytest.mark.parametrize("z", CHOKES[:2])
def test_a_clean_s21_is_followed_though_the_reflections_are_noisy(z, seed):
    s = in_series(F, z).s
    model = synth.fit(network(F, s * (1 + noise(s.shape, 4e-4, seed)) + noise(s.shape, 1e-6, seed + 1)))
    assert series_impedance(model.s(F)) == pytest.approx(z, rel=0.01)
    assert model.order < 16


def test_a_power_rail_keeps_its_milliohms():
    f = np.geomspace(1e2, 1e9, 400)
    s = 2j * np.pi * f
    banks = [(1e-3, 8e-3, 2e-9), (1e-4, 2e-3, 3e-10), (2e-6, 4e-3, 4e-11)]
    z = 1 / (1 / (1e-3 + s * 3e-8) + sum(1 / (1 / (s * c) + r + s * el) for c, r, el in banks))
    assert synth.fit(in_shunt(f, z)).z(f)[:, 1, 0] == pytest.approx(z, rel=0.01)


def test_a_power_rail_holds_with_its_regulator_shorted():
    f = np.geomspace(1e3, 1e9, 201)
    s = 2j * np.pi * f
    feed, via, plane = 1e-3 * np.sqrt(1 + s / 1e7) + s * 2e-9, 5e-4 + s * 1e-10, 1 / (s * 3e-9) + 0.01
    z = plane[:, None, None] + np.stack([feed, via], axis=1)[..., None] * np.eye(2)
    model = synth.fit(network(f, np.linalg.solve(z + 50 * np.eye(2), z - 50 * np.eye(2))))
    assert 1 / model.y(f)[:, 1, 1] == pytest.approx(via + 1 / (1 / feed + 1 / plane), rel=0.02)


def choke_with_high_reflections(seed):
    f = np.linspace(1e6, 5e7, 301)
    z = 1 / (1 / 5e3 + 1 / (2j * np.pi * f * 2e-4) + 2j * np.pi * f * 6e-13)
    s = in_series(f, z).s * (1 + 0.004 * np.eye(2))
    return network(f, s + noise(s.shape, 1, seed) * (2e-5 + 1e-3 * np.eye(2))), z


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("options", [{}, {"tol": 2e-3, "entry_weights": [[1, 100], [100, 1]]}])
def test_a_choke_whose_reflections_read_high(options):
    data, z = choke_with_high_reflections(10)
    model = synth.fit(data, **options)
    assert series_impedance(model.s(data.f)) == pytest.approx(z, rel=0.02)
    assert model.order <= 12
    assert_passive(model, data)


def test_a_loss_that_is_not_causal_gets_the_best_compromise_in_impedance():
    f = np.geomspace(1e6, 1.5e9, 301)
    z = 1 / (1 / (0.15 + 3e-5 * np.sqrt(f) + 2j * np.pi * f * 2.2e-8) + 2j * np.pi * f * 6e-14)
    with warnings.catch_warnings(action="ignore"):
        found, plain = (series_impedance(synth.fit(in_series(f, z), tol=tol).s(f)) for tol in (None, 1e-3))
    assert found == pytest.approx(z, rel=0.08)
    assert found.real == pytest.approx(z.real, rel=0.1)
    assert plain.real != pytest.approx(z.real, rel=0.2)


@pytest.mark.parametrize("seed", [0, 3, 35])
def test_a_star_of_milliohms_stays_close_through_its_repair(seed):
    f, draw = np.geomspace(1e3, 1e9, 201), np.random.default_rng(seed)
    s = 2j * np.pi * f[:, None]
    arms = draw.uniform(4e-4, 2e-3, 3) * np.sqrt(1 + s / 3e7) + s * draw.uniform(1e-10, 2e-9, 3)
    z = (1 / (s * 3e-9 * (s / 1e9) ** -0.012))[..., None] + arms[..., None] * np.eye(3)
    model = synth.fit(network(f, np.linalg.solve(z + 50 * np.eye(3), z - 50 * np.eye(3))))
    found, wanted = (np.einsum("kii->ki", y) for y in (model.y(f), np.linalg.inv(z)))
    assert found == pytest.approx(wanted, rel=0.008)  # the fit's aim for impedance
