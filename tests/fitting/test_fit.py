import os
import subprocess
import sys

import numpy as np
import pytest

import synth
from synth.model import to_json

from support import ROOT
from support.antennas import KINDS, antenna_of_kind
from support.circuits import random_model
from support.networks import (
    assert_passive,
    in_series,
    in_shunt,
    lossy_line,
    network,
    noise,
    one_port,
    power_plane,
    rms,
    with_noise,
)

F = np.linspace(1e7, 1.1e9, 400)
S = 2j * np.pi * F


def sampled(model):
    return network(F, model.s(F), model.z0)


def assert_same_poles(found, true, rtol):
    assert len(found) == len(true)
    assert (abs(found[:, None] - true).min(axis=0) < rtol * abs(true)).all()


@pytest.mark.parametrize("seed", range(18))
def test_rational_data_gives_back_its_poles(seed):
    parameter = "syz"[seed % 3]
    true = random_model(seed, 1 + seed % 5, 1 + seed % 4, seed % 2, parameter, reciprocal=seed % 2 == 0)
    model = synth.fit(sampled(true), parameter=parameter, order=true.order)
    assert_same_poles(model.poles, true.poles, 1e-6)
    assert rms(model, sampled(true)) < 1e-9
    assert model.parameter == parameter
    assert np.array_equal(model.z0, true.z0)


@pytest.mark.parametrize("seed", range(12))
def test_the_chosen_order_is_no_more_than_the_true_one(seed):
    true = random_model(seed, 1 + seed % 4, 2 + seed % 5, seed % 3, reciprocal=seed % 2 == 0)
    model = synth.fit(sampled(true))
    assert model.order <= true.order
    assert model.origin.rms == pytest.approx(rms(model, sampled(true)), abs=1e-12)
    assert model.origin.rms <= 1e-3
    assert model.reciprocal == true.reciprocal


@pytest.mark.parametrize("size", [2e-3, 1e-2])
@pytest.mark.parametrize("seed", range(4))
def test_noise_is_not_fitted(seed, size):
    true = random_model(seed, 1 + seed % 2, pairs=4)
    model = synth.fit(with_noise(sampled(true), size, seed))
    assert model.order <= true.order + 4
    assert rms(model, sampled(true)) < size / 2.5


def test_pure_noise_gets_next_to_no_poles():
    assert synth.fit(network(F, noise((len(F), 2, 2), 0.1))).order <= 2


@pytest.mark.parametrize("kind", KINDS)
def test_noisy_antennas_end_passive_near_their_noise(kind):
    data, floor = antenna_of_kind(kind, seed=1)
    model = synth.fit(data)
    assert_passive(model, data)
    assert rms(model, data) <= max(1.3 * floor, 1e-3)


@pytest.mark.parametrize("order", [0, 1, 2, 7, 30])
def test_order_and_max_order_are_obeyed(order):
    data = lossy_line(F, 3e-9)
    exact, limited = synth.fit(data, order=order), synth.fit(data, max_order=order)
    assert exact.order == order
    assert limited.order <= order
    assert_passive(exact, data)
    assert_passive(limited, data)


def test_a_tighter_tolerance_is_met_with_more_poles():
    data = lossy_line(F, 3e-9)
    models = {tol: synth.fit(data, tol=tol) for tol in (1e-2, 1e-4, 1e-6)}
    assert all(rms(model, data) <= tol for tol, model in models.items())
    assert models[1e-2].order < models[1e-4].order < models[1e-6].order


def test_a_long_delay_is_followed_though_the_first_poles_gain_nothing():
    data = lossy_line(np.linspace(0, 10e9, 1000), 8e-9, z0=50)
    model = synth.fit(data)
    assert rms(model, data) <= 1e-3
    assert model.order < 2.5 * 80  # a pair of poles for each of the 80 turns, and some for the loss
    assert_passive(model, data)


def test_many_ports():
    data = power_plane(16, points=200)
    model = synth.fit(data)
    assert rms(model, data) <= 1e-3
    assert_passive(model, data)


@pytest.mark.parametrize(
    "data",
    [
        in_series(F, 20.0),
        in_series(F, 0.0),
        in_shunt(F, 20.0),
        network(F, np.ones(len(F))),
        network(F, np.zeros((len(F), 2, 2))),
        network(F, np.broadcast_to([[0, 0], [1, 0]], (len(F), 2, 2))),
    ],
    ids=["series resistor", "through", "shunt resistor", "open", "loads", "isolator"],
)
def test_constant_networks_need_no_pole(data):
    model = synth.fit(data)
    assert model.order == 0
    assert rms(model, data) < 1e-9
    assert_passive(model, data)


def test_a_lossless_circulator_stays_one_way():
    data = network(F, np.exp(-S * 3e-10)[:, None, None] * np.roll(np.eye(3), 1, axis=0))
    model = synth.fit(data)
    assert rms(model, data) <= 1e-3
    assert_passive(model, data)


@pytest.mark.parametrize("points", [2, 3, 5])
def test_a_few_samples_are_enough(points):
    f = np.linspace(1e8, 1e9, points)
    data = in_series(f, 3 + 2j * np.pi * f * 1e-8)
    assert rms(synth.fit(data), data) <= 1e-3


@pytest.mark.parametrize("top", [1e2, 1e13])
def test_the_scale_of_frequency_does_not_matter(top):
    true = random_model(3, top=top)
    f = np.linspace(0.01, 1.1, 300) * top
    assert_same_poles(synth.fit(network(f, true.s(f), true.z0), tol=1e-8).poles, true.poles, 1e-5)


def test_slight_gain_is_repaired_at_little_cost():
    clean = lossy_line(F, 1e-9, skin=1e-3, dielectric=1e-4)
    data = network(F, clean.s * 1.01)
    model = synth.fit(data)
    assert model.origin.gain_before > 1.005
    assert max(gain for _, gain in model.origin.gain_curve_before) > 1.005
    assert_passive(model, data)
    assert rms(model, data) < 1.1 * np.sqrt(np.mean(abs(clean.s - data.s) ** 2))


@pytest.mark.parametrize("gain", [10, 1.2])
def test_an_amplifier_is_left_active_unless_asked(gain):
    data = network(F, np.array([[0.1, 0.01], [gain, 0.1]]) / (1 + S / 2e10)[:, None, None])
    with pytest.warns(synth.SynthWarning, match="amplifier"):
        model = synth.fit(data)
    assert rms(model, data) <= 1e-3
    assert (model.poles.real < 0).all()
    assert not model.origin.passive
    assert_passive(synth.fit(data, passive=True), data)


def test_weights_move_the_error_elsewhere():
    data, band = lossy_line(F, 3e-9), F < 3e8

    def misses(**options):
        return abs(synth.fit(data, order=7, **options).s(F) - data.s)

    plain = misses()
    assert misses(weights=np.where(band, 100, 1))[band].max() < plain[band].max() / 3
    assert misses(entry_weights=[[30, 1], [1, 1]])[:, 0, 0].mean() < plain[:, 0, 0].mean() / 1.5


def test_complex_references_are_renormalised():
    data = one_port(F, 20 + S * 1e-8)
    odd = data.copy()
    odd.renormalize(30 + 5j)
    with pytest.warns(synth.SynthWarning, match="reference"):
        model = synth.fit(odd)
    assert rms(model, data) < 1e-6


def test_the_same_bytes_in_another_process_with_other_threads(tmp_path):
    path = ROOT / "measurements" / "ifa" / "stub_0mm.s1p"
    program = "import sys, synth; synth.fit(sys.argv[1]).save(sys.argv[2])"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", program, path, tmp_path / "m.json"], env=environment, check=True)
    assert (tmp_path / "m.json").read_text() == to_json(synth.fit(path))


def test_the_data_is_left_as_it_was():
    data = with_noise(in_series(np.r_[0, F], 1.0), 0.01)
    before = data.s.copy()
    synth.fit(data)
    assert np.array_equal(data.s, before)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameter": "h"}, "s, y or z"),
        ({"tol": 0}, "positive"),
        ({"tol": float("nan")}, "positive"),
        ({"order": -1}, "whole number"),
        ({"order": 2.5}, "whole number"),
        ({"order": 10**9}, "whole number"),
        ({"order": 900}, "cannot determine"),
        ({"order": 8, "max_order": 4}, "above the largest"),
        ({"weights": [1, 2]}, "one weight for each frequency"),
        ({"entry_weights": [[-1, 1], [1, 1]]}, "negative"),
        ({"iterations": 3}, "needs an order"),
        ({"starting_poles": [1e9]}, "left half plane"),
        ({"starting_poles": [-1e9], "order": 2}, "not the order"),
        ({"dc": "closed"}, "dc must be"),
        ({"parameter": "z"}, "no Z matrix"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(synth.InputError, match=cause):
        synth.fit(in_series(F, 20.0), **options)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(network([1e9], [0.5]), "two frequencies"), (network(F, F * np.nan), "NaN"), ([1, 2], "Network")],
)
def test_bad_data_is_refused(data, cause):
    with pytest.raises(synth.InputError, match=cause):
        synth.fit(data)


@pytest.mark.parametrize("ohms", [1, 3, 7, 200])
def test_a_coil_gets_exactly_its_one_pole(ohms):
    model = synth.fit(one_port(F, ohms + S * 1e-8))
    assert model.poles == pytest.approx([-(50 + ohms) / 1e-8], rel=1e-6)


@pytest.mark.parametrize("size", [0, 3e-3])
def test_a_narrow_resonance_survives_among_thousands_of_samples(size):
    f = np.linspace(1e7, 2e9, 4001)
    clean = one_port(
        f, 1 / (1 / (20 + 2j * np.pi * f * 5e-9) + 1 / (30 + 3e4j * (f / 1.234e9 - 1.234e9 / f)))
    )
    model = synth.fit(with_noise(clean, size))
    assert abs(model.s(f) - clean.s).max() < max(3 * size, 1e-8)  # only three samples show it


def test_a_parameter_in_capitals():
    assert synth.fit(one_port(F, 3 + S * 1e-8), parameter="Z").parameter == "z"
