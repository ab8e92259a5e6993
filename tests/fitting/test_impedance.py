"""Impedance and Q, which hide in the last digits of S."""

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
