"""Ideal and singular networks, at random: no crash, no gain, and no more poles than there are parts."""

import warnings

import numpy as np
import pytest
import scipy.linalg

import synth

from support.networks import assert_passive, in_series, in_shunt, network, noise, rms


def pieces(f, random):
    """Small networks, each with the number of its poles."""
    x, turns = 1j * f / (f[-1] * 10 ** random.uniform(-2, 0.5)), random.choice([1, 2, -1, 0.1])
    ideal = [
        [[1]],
        [[-1]],
        [[0]],
        [[0, 1], [1, 0]],
        np.array([[turns**2 - 1, 2 * turns], [2 * turns, 1 - turns**2]]) / (turns**2 + 1),
        2 / 3 - np.eye(3),
        np.array([[0, 1, -1], [1, 0, 0], [-1, 0, 0]]) / np.sqrt(2),
        np.roll(np.eye(3), 1, axis=0),
    ]
    parts = [(way(f, 50 * z).s, 1) for way in (in_series, in_shunt) for z in (x, 1 / x)]
    parts += [(in_series(f, 50 * (x + 1 / x)).s, 2), (in_shunt(f, 50 * (x + 1 / x + 0.01)).s, 2)]
    return [(np.broadcast_to(s, (len(f), len(s), len(s))), 0) for s in ideal] + parts


def random_network(seed):
    random = np.random.default_rng(seed)
    top, count = 10 ** random.uniform(3, 11), random.choice([7, 21, 101, 401])
    sweeps = [np.linspace(0.01, 1, count), np.geomspace(1e-4, 1, count), np.linspace(0.6, 1, count)]
    f = top * sweeps[random.integers(3)]
    choices = pieces(f, random)
    chosen = [choices[k] for k in random.integers(len(choices), size=random.integers(1, 4))]
    s = np.array([scipy.linalg.block_diag(*(s[k] for s, _ in chosen)) for k in range(count)], complex)
    order = random.permutation(s.shape[-1])
    return f, s[:, order][:, :, order], sum(poles for _, poles in chosen)


def fitted(data):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", synth.SynthWarning)
        return synth.fit(data)


@pytest.mark.parametrize("seed", range(30))
def test_exact_networks(seed):
    f, s, poles = random_network(seed)
    model = fitted(network(f, s))
    assert_passive(model, network(f, s))
    assert rms(model, network(f, s)) < 1e-3
    assert model.order <= poles + 2


@pytest.mark.parametrize("seed", range(100, 120))
def test_noisy_networks(seed):
    f, s, poles = random_network(seed)
    size = 10.0 ** -(2 + seed % 5)
    model = fitted(network(f, s + noise(s.shape, size, seed)))
    assert_passive(model, network(f, s))
    assert rms(model, network(f, s)) < max(1e-3, 2 * size)
    assert model.order <= 2 * poles + 10
