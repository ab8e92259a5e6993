"""What a simulation sees with no options: DC, what lies between the samples, weak paths and amplifiers."""

import numpy as np
import pytest

import synth

from support import ngspice
from support.networks import (
    assert_passive,
    in_series,
    lossy_line,
    network,
    noise,
    series_impedance,
    transformer,
    with_noise,
)

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
J = 2j * np.pi


def two_port(s11, s21, s12, s22):
    return np.stack(np.broadcast_arrays(s11, s12, s21, s22), axis=-1).reshape(-1, 2, 2)


def decibels_off(found, wanted):
    return abs(20 * np.log10(abs(found / wanted))).max()


def stability(s):
    """Edwards and Sinsky's μ, which is above 1 where no passive load makes a two-port oscillate."""
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    return (1 - abs(s11) ** 2) / (abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("farads", "first"), [(1e-12, 1e9), (1e-9, 1e6), (1e-4, 1e2)])
def test_a_capacitor_blocks(farads, first, seed):
    f = np.geomspace(first, 1e10, 201)
    z = 0.05 + J * f * 1e-10 + 1 / (J * f * farads * (1j * f / first) ** -0.003)
    model = synth.fit(with_noise(in_series(f, z), 1e-6, seed))
    near, far = ngspice.operating_point(synth.export(synth.synthesize(model)), [50, 50])
    assert near == pytest.approx(1, abs=1e-6)
    assert abs(far) < 1e-9


@pytest.mark.parametrize("ohms", [0.01, 0.3, 20])
def test_a_coil_conducts_with_the_resistance_that_it_shows(ohms):
    f = np.geomspace(1e5, 1e9, 201)
    model = synth.fit(in_series(f, ohms * np.sqrt(1 + 1j * f / 1e6) + J * f * 3e-8))
    assert series_impedance(model.s([0])).real == pytest.approx(ohms, rel=0.05)


@pytest.mark.parametrize("turns", [1, 2])
def test_windings_stay_apart_and_through_finds_them(turns):
    data = with_noise(transformer(np.geomspace(1e6, 5e8, 151), turns), 1e-4)
    dc = synth.fit(data).s([0])[0].real
    assert abs(dc[2:, :2]).max() < 1e-9
    assert min(dc[1, 0], dc[3, 2]) > 0.9
    stated = synth.fit(data, dc="through").s([0])[0]
    assert stated == pytest.approx(np.kron(np.eye(2), [[0, 1], [1, 0]]), abs=1e-6)


@pytest.mark.parametrize("wild", [False, True])
def test_a_line_is_right_from_dc_up(wild):
    f, dense = np.arange(1, 151) * 4e7, np.r_[np.geomspace(1e2, 4e7, 100), np.linspace(4e7, 6e9, 1500)]
    data = with_noise(lossy_line(f, 3e-9), 2e-4)
    if wild:
        data.s[0] *= 1j
        data.s[70] -= 0.1
    model = synth.fit(data)
    assert abs(model.s(dense) - lossy_line(dense, 3e-9).s).max() < 0.02
    assert [caution.topic for caution in model.origin.cautions] == ["wild samples"] * wild


@pytest.mark.parametrize("seed", range(4))
def test_nothing_hides_between_samples_whose_echo_turns_by_half_a_turn(seed):
    f, dense = np.arange(1, 121) * 5e7, np.linspace(5e7, 6e9, 3000)
    delay, z0 = np.random.default_rng(seed).uniform([4.4e-9, 44], [5e-9, 56])
    model = synth.fit(with_noise(lossy_line(f, delay, z0), 3e-4, seed))
    assert abs(model.s(dense) - lossy_line(dense, delay, z0).s).max() < 0.02


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [1.0e-3, 1.15e-3])
def test_a_pad_with_noise_just_at_the_tolerance_takes_few_poles(size, seed):
    f = np.linspace(1e7, 3e9, 101)
    s = two_port(0.01j * f / 3e9, 0.316, 0.316, 0.02j * f / 3e9) * np.exp(-J * f * 1e-10)[:, None, None]
    model = synth.fit(with_noise(network(f, s), size, seed))
    assert model.order <= 8
    assert abs(model.s(f) - s).max() < 2 * size


def test_a_stop_band_keeps_its_decibels():
    f = np.linspace(1e7, 4e9, 401)
    poles = 4e8 * np.exp(1j * np.pi * (np.arange(5) + 3) / 5)  # Butterworth's, of the fifth order
    zeros = 1j * f[:, None] - poles
    through, back = (
        0.95 * 4e8**5 / zeros.prod(1) * np.exp(-J * f * 1e-9),
        0.95 * (1j * f) ** 5 / zeros.prod(1),
    )
    s = two_port(back * np.exp(-J * f * 2e-9), through, through, back)
    model = synth.fit(with_noise(network(f, s), 1e-7))
    assert abs(through[-1]) < 1e-5
    assert decibels_off(model.s(f)[:, 1, 0], through) < 1


def test_crosstalk_that_comes_late_is_found():
    f, s = np.arange(1, 301) * 2e7, np.zeros((300, 4, 4), complex)
    s[:, :2, :2], s[:, 2:, 2:] = lossy_line(f, 3e-10).s, lossy_line(f, 4e-10).s
    s[:, 0, 3] = s[:, 3, 0] = 4e-4 * 1j * f / (1e8 + 1j * f) * np.exp(-J * f * 3e-9)
    assert decibels_off(synth.fit(with_noise(network(f, s), 1e-6)).s(f)[:, 3, 0], s[:, 3, 0]) < 1


@pytest.mark.parametrize("lead", [3e-10, 2e-9, 5e-9])
@pytest.mark.parametrize(("reflection", "path"), [(0.3, 0.1), (0.05, 0.01)])
def test_a_reflection_that_is_not_causal_does_not_cost_the_path(lead, reflection, path):
    f = np.linspace(1e7, 6e9, 301)
    through, early = path * np.exp(-J * f * 2e-10), reflection * np.exp(J * f * lead)
    data = network(f, two_port(0.05 * np.exp(-J * f * 1e-10), through, through, early))
    model = synth.fit(data)
    assert decibels_off(model.s(f)[:, 1, 0], through) < 0.5
    assert "causal" in model.origin.cautions[0].text
    assert "--conjugate" not in model.origin.cautions[0].text  # it would spoil the other three
    assert_passive(model, data)


def amplifier(f, decibels, reverse=0.1):
    x, size = 1j * f / 2e9, 10 ** (decibels / 20)
    lag = 1 / ((1 + x) * (1 + x / 2) * (1 + x / 3))
    return two_port(
        (0.1 - 0.5 * x) / (1 + x), -size * lag, reverse / size * x / (1 + x), 0.4 / (1 + x / 2) - 0.2
    )


@pytest.mark.parametrize("size", [0, 1e-3])
@pytest.mark.parametrize("decibels", [12, 37, 60])
def test_an_amplifier_is_small_keeps_its_isolation_and_is_stable_everywhere(decibels, size):
    f, everywhere = np.linspace(1e8, 3e9, 151), np.r_[0, np.geomspace(1e4, 1e14, 4000)]
    s = amplifier(f, decibels)
    assert stability(s).min() > 1
    model = synth.fit(network(f, s * (1 + noise(s.shape, size))))
    assert model.order <= 10
    assert decibels_off(model.s(f)[:, [0, 1], [1, 0]], s[:, [0, 1], [1, 0]]) < 0.7 + 99 * (decibels > 50)
    assert stability(model.s(everywhere)).min() >= 1 - 1e-6
    assert [caution.topic for caution in model.origin.cautions] == ["amplifier", "error"][
        : 1 + (model.origin.rms > 0.05)
    ]


def test_an_amplifier_behind_cables_does_not_oscillate_outside_its_band():
    f, everywhere = np.linspace(1e9, 3e9, 201), np.r_[0, np.geomspace(1e4, 1e14, 6000)]
    s = amplifier(f, 37, reverse=0.9) * np.exp(-J * f * 1e-9)[:, None, None]
    assert stability(s).min() > 1
    model = synth.fit(network(f, s * (1 + noise(s.shape, 1e-3))))
    assert stability(model.s(everywhere)).min() >= 1 - 1e-6
    assert abs(model.s(f) / s - 1)[:, 1, 0].max() < 0.01
    assert model.order <= 30


@pytest.mark.parametrize("seed", range(4))
def test_a_few_noisy_samples_are_not_learnt_by_heart(seed):
    f, dense = np.linspace(1e8, 3e9, 9), np.linspace(1e8, 3e9, 300)
    model = synth.fit(with_noise(in_series(f, 20 + J * f * 8e-9), 3e-3, seed))
    assert model.order <= 6
    assert abs(model.s(dense) - in_series(dense, 20 + J * dense * 8e-9).s).max() < 0.01


def test_a_short_table_of_a_transistor_is_not_followed_to_its_last_digit():
    f = np.linspace(4e8, 3e9, 12)
    s = amplifier(f, 30)
    decibels, degrees = (20 * np.log10(abs(s))).round(2), np.angle(s, deg=True).round(1)
    model = synth.fit(network(f, 10 ** (decibels / 20) * np.exp(1j * np.radians(degrees))))
    assert model.order <= 5
    assert decibels_off(model.s(f)[:, 1, 0], s[:, 1, 0]) < 0.1
