from dataclasses import replace

import numpy as np
import pytest

from synth import InputError, Model, check_passivity
from synth.passivity import hamiltonian
from synth.rational import from_model

from support.circuits import random_model
from support.networks import network, swept_gain

A = 2 * np.pi * 10e9


def resonance(q, peak, floor=0.5, f0=1e9):
    """S = floor + (peak − floor)·(sω/Q) / (s² + sω/Q + ω²), whose largest magnitude is `peak`, at `f0`."""
    w = 2 * np.pi * f0
    pole = w * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q * q)))
    residue = (peak - floor) * w / q * pole / (2j * pole.imag)
    return Model(poles=[pole, pole.conjugate()], residues=[[[residue]], [[residue.conjugate()]]], d=floor)


def test_gain_up_to_infinity():
    result = check_passivity(Model(poles=[-A], residues=[[[-0.55 * A]]], d=1.05))
    edge = 10e9 * np.sqrt(0.75 / 0.1025)  # from (0.5² + 1.05²x²) = 1 + x²
    assert not result.passive
    assert result.bands == ((pytest.approx(edge, rel=1e-6), np.inf),)
    assert edge == pytest.approx(27.05e9, rel=1e-4)
    assert result.worst == pytest.approx(1.05)


@pytest.mark.parametrize("q", [3, 1e4, 1e7])
@pytest.mark.parametrize("peak", [1.000005, 1.2])
def test_gain_in_a_narrow_resonance(q, peak):
    result = check_passivity(resonance(q, peak))
    ((low, high),) = result.bands
    assert high - low == pytest.approx(1e9 / q * np.sqrt((peak**2 - 1) / 0.75), rel=0.02, abs=0.3)
    assert result.worst == pytest.approx(peak, abs=1e-8)
    assert result.proved


@pytest.mark.parametrize("peak", [0.999995, 1.0])
def test_touching_the_limit_is_passive(peak):
    result = check_passivity(resonance(1e4, peak))
    assert (result.passive, result.proved, result.bands) == (True, True, ())


@pytest.mark.parametrize("d", [1, -1])
def test_a_lossless_all_pass_is_passive(d):
    assert check_passivity(Model(poles=[-A], residues=[[[-2 * A * d]]], d=d)).passive


def active_model(seed):
    """A random S model with a gain of 1.1, whose constant term is regular or, for some seeds, just 1."""
    model = random_model(seed, 1 + seed % 4, 4, 1, reciprocal=seed % 2 == 0)
    factor = 1.1 / swept_gain(model, 1e9)
    d = model.d * factor if seed % 3 else np.full_like(model.d, 1 / model.ports)
    return replace(model, residues=model.residues * factor, d=d)


def crossings(values, f):
    """Where any column of `values` changes sign."""
    return f[1:][np.diff(values > 0, axis=0).any(axis=1)]


@pytest.mark.parametrize("seed", range(15))
def test_the_eigenvalues_alone_give_every_crossing(seed):
    """With no sweep to cover for it."""
    model, f = active_model(seed), np.linspace(0, 2e9, 20001)
    rational, scale = from_model(model)
    found = hamiltonian.deciding_frequencies(rational) * scale / (2 * np.pi)
    true = crossings(np.linalg.svd(model.s(f), compute_uv=False) - 1, f)
    assert len(true)
    assert abs(found[:, None] - true).min(axis=0).max() <= f[1]


@pytest.mark.parametrize("seed", range(12))
def test_the_same_for_y_and_z(seed):
    model, f = (
        random_model(seed, 1 + seed % 3, 4, 1, "yz"[seed % 2], reciprocal=seed < 6),
        np.linspace(0, 2e9, 20001),
    )
    sign = max((1, -1), key=lambda sign: swept_gain(replace(model, residues=sign * 60 * model.residues), 1e9))
    model = replace(model, residues=sign * 60 * model.residues)
    rational, scale = from_model(model)
    found = hamiltonian.deciding_frequencies(rational) * scale / (2 * np.pi)
    true = crossings(np.linalg.svd(model.s(f), compute_uv=False) - 1, f)
    assert len(true)
    assert abs(found[:, None] - true).min(axis=0).max() <= f[1]
    assert not check_passivity(model).passive


@pytest.mark.parametrize("seed", range(8))
def test_the_bands_are_where_a_dense_sweep_finds_gain(seed):
    model, f = active_model(seed), np.linspace(0, 2e9, 20001)
    result = check_passivity(model)
    listed = np.any([(low <= f) & (f <= high) for low, high in result.bands], axis=0)
    assert np.array_equal(listed, np.linalg.norm(model.s(f), 2, axis=(1, 2)) > 1)
    assert result.worst == pytest.approx(swept_gain(model, 1e9), rel=0.01)
    assert result.worst >= swept_gain(model, 1e9) - 1e-6


def test_a_model_too_large_to_prove_says_so():
    result = check_passivity(random_model(0, ports=30, pairs=40))
    assert result.passive
    assert not result.proved


def test_unstable_models_are_not_passive():
    assert not check_passivity(Model(poles=[A], residues=[[[0.1 * A]]])).passive
    negative_capacitor = Model(poles=[], residues=np.zeros((0, 1, 1)), d=0.02, e=-1e-12, parameter="y")
    assert not check_passivity(negative_capacitor).passive


def test_data_is_checked_at_its_samples():
    result = check_passivity(network([1e9, 2e9, 3e9, 4e9, 5e9], [0.9, 1.01, 1.02j, 1, -1.005]))
    assert result.bands == ((2e9, 3e9), (5e9, 5e9))
    assert result.worst == pytest.approx(1.02)
    with pytest.raises(InputError):
        check_passivity("file.s2p")


@pytest.mark.parametrize("f0", np.linspace(1e9, 1.3e9, 6))
def test_a_sweep_alone_finds_a_peak_that_hides_below_another_singular_value(f0, monkeypatch):
    monkeypatch.setattr(hamiltonian, "LARGEST_PROBLEM", 0)
    hidden = resonance(30, 1.00002, f0=f0)
    # The other port falls slowly and steadily, and is the largest everywhere but at the very peak.
    model = Model(
        poles=[*hidden.poles, -A, -A / 7],
        residues=[
            *(np.diag([r.item(), 0]) for r in hidden.residues),
            np.diag([0, 1e-5 * A]),
            np.zeros((2, 2)),
        ],
        d=np.diag([0.5, 0.99998]),
    )
    result = check_passivity(model)
    assert not result.proved
    assert result.worst == pytest.approx(1.00002, abs=1e-7)
