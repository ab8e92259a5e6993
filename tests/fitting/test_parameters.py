"""Random passive networks, fitted as S, Y and Z: no crash, and a proof that holds in S."""

import warnings

import numpy as np
import pytest

import synth

from support.networks import assert_passive, in_shunt, network, rms


def random_circuit(seed):
    """Inductors, capacitors and resistors between random nodes. Many have a pole of Y or Z at the axis."""
    random = np.random.default_rng(seed)
    ports, top = random.integers(1, 5), 10 ** random.uniform(6, 10.5)
    nodes, count = ports + random.integers(4), random.choice([101, 201, 401])
    f = top * [np.linspace(0, 1, count), np.linspace(0.5, 1, count), np.geomspace(1e-3, 1, count)][seed % 3]
    x, y = 1j * np.maximum(f / top, 1e-9), np.zeros((count, nodes + 1, nodes + 1), complex)
    ends = [(node, random.integers(node + 1, nodes + 1)) for node in range(nodes)]
    ends += [random.choice(nodes + 1, 2, replace=False) for _ in range(random.integers(1, 2 * nodes + 1))]
    for a, b in ends:
        size, loss = 10 ** random.uniform(-1, 1), random.choice([0, 1e-3, 0.05])
        branch = size * [1 / (x + loss), x / (1 + loss * x), 1 + 0 * x][random.choice(3, p=[0.4, 0.4, 0.2])]
        y[:, [a, b], [a, b]] += branch[:, None]
        y[:, [a, b], [b, a]] -= branch[:, None]
    loaded = y[:, :nodes, :nodes] + np.diag(np.arange(nodes) < ports)
    return network(f, 2 * np.linalg.inv(loaded)[:, :ports, :ports] - np.eye(ports))


@pytest.mark.parametrize("parameter", "syz")
@pytest.mark.parametrize("seed", range(20))
def test_any_passive_circuit_gets_a_passive_model(seed, parameter):
    data = random_circuit(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", synth.SynthWarning)
        try:
            model = synth.fit(data, parameter=parameter)
        except synth.InputError as error:
            assert f"no {parameter.upper()} matrix" in str(error)
            return
    assert_passive(model, data)
    assert rms(model, data) <= 1e-3 or "error" in {caution.topic for caution in model.origin.cautions}


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("farads", [0.7e-12, 2e-12, 9e-12])
def test_a_shunt_capacitor_as_z_has_no_gain_at_dc(farads):
    f = np.linspace(1.5e9, 3e9, 201)
    data = in_shunt(f, 1 / (2j * np.pi * f * farads))
    model = synth.fit(data, parameter="z")
    assert_passive(model, data)
    assert np.linalg.norm(model.s(np.r_[0, np.geomspace(1e-4, 1e6, 500)]), 2, axis=(1, 2)).max() <= 1 + 1e-9
    assert rms(model, data) < 1e-6


def test_the_check_of_a_z_model_is_made_in_s():
    nearly_one_mode = 1e12 * (np.ones((2, 2)) - 4e-15 * np.eye(2))
    verdict = synth.check_passivity(synth.Model(poles=[-1.0], residues=[nearly_one_mode], parameter="z"))
    assert not verdict.passive
    assert verdict.worst > 1 + 1e-5
