import warnings

import numpy as np
import pytest
from scipy.optimize import minimize, nnls

import synth
from synth.passivity.multipliers import multipliers

from support.circuits import random_model
from support.networks import assert_passive, lossy_line, network, rms, swept_gain

F = np.linspace(1e7, 1.1e9, 300)


@pytest.mark.parametrize("parameter", "syz")
@pytest.mark.parametrize("seed", range(6))
def test_the_repair_ends_passive_and_beats_plain_scaling(seed, parameter):
    true = random_model(seed, 1 + seed % 3, reciprocal=seed % 2 == 0)
    data = network(F, true.s(F) * 1.03 / swept_gain(true, F[-1]), true.z0)
    model = synth.fit(data, parameter=parameter, passive=True)
    assert_passive(model, data)
    assert rms(model, data) <= max(1e-3, np.sqrt(np.mean(abs(data.s * (1 - 1 / 1.03)) ** 2)))


def test_the_repair_is_the_least_that_a_general_optimiser_finds():
    a = 2 * np.pi * 3e8
    basis = np.stack([a / (2j * np.pi * F + a), np.ones(len(F))], axis=1)
    data = network(F, basis @ [-0.55, 1.05])
    model = synth.fit(data, starting_poles=[-a], iterations=0, passive=True)
    # With one real pole the gain is largest at DC or at infinity.
    limits = [{"type": "ineq", "fun": lambda x: 1 - np.array([x[0] + x[1], x[1]]) ** 2}]
    best = minimize(lambda x: np.mean(abs(basis @ x - data.s.ravel()) ** 2) * 1e3, [0, 0], constraints=limits)
    assert rms(model, data) == pytest.approx(np.sqrt(best.fun / 1e3), rel=0.1)
    assert_passive(model, data)


@pytest.mark.parametrize("turns", [0.2, 0.7, 1.5, 4])
@pytest.mark.parametrize("low", [0.01, 0.67])
def test_a_lossless_line_whose_gain_is_1_everywhere(turns, low):
    f = np.linspace(low, 1, 201) * 1e11
    data = lossy_line(f, turns / 1e11, z0=50, skin=0, dielectric=0)
    model = synth.fit(data)
    assert rms(model, data) <= 1e-3
    assert_passive(model, data)
    assert model.origin.proved


def test_a_lossless_dc_point_far_from_the_first_sample_is_held():
    """There is no room for a margin beside such a point, and insisting on one never ends."""
    data = lossy_line(np.linspace(5e7, 5e9, 100), 4.8e-9, z0=47)
    data.s[0] *= np.exp(1j)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", synth.SynthWarning)
        model = synth.fit(data, dc="through")
    assert_passive(model, data)
    assert model.s([0])[0] == pytest.approx(np.array([[0, 1], [1, 0]]), abs=1e-5)
    assert rms(model, data) < 0.07  # what leaving out the turned sample would cost


@pytest.mark.parametrize(("planes", "unknowns"), [(1, 3), (30, 5), (60, 80), (400, 300)])
def test_the_multipliers_are_those_of_scipy(planes, unknowns):
    random = np.random.default_rng(planes)
    normals, target = random.standard_normal((unknowns, planes)), random.standard_normal(unknowns)
    found = multipliers(normals.T @ normals + 1e-12 * np.eye(planes), normals.T @ target)
    assert found.min() >= 0
    assert normals @ found == pytest.approx(normals @ nnls(normals, target)[0], abs=1e-8)
