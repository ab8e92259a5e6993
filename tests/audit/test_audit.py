"""The audit, given responses that no fit made: their faults are known exactly."""

from types import SimpleNamespace

import numpy as np
import pytest

import synth
from synth.audit import audit, words
from synth.data.survey import surveyed

from support.networks import in_series, lossy_line, network, noise, with_noise

F = np.linspace(1e7, 3e9, 401)
J = 2j * np.pi


def audited(response, data, **options):
    response = response if hasattr(response, "s") else SimpleNamespace(s=response)
    return audit(response, surveyed(data.f, data.s, data.z0[0].real), **options)


def size_of(name, result):
    return next(check.size for check in result.checks if check.name == name)


def coil(ohms, henries=1e-8):
    return lambda f: in_series(f, ohms + J * f * henries).s


def leak(size):
    def s(f):
        path = size * np.exp(-J * f * 1e-9)
        return np.moveaxis([[0.9 + 0 * f, path], [path, 0.9 + 0 * f]], 2, 0)

    return s


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("scatter", [1e-4, 3e-3, 3e-2])
def test_the_truth_passes_however_noisy_the_data(scatter, seed):
    for truth in (coil(0.5), leak(1e-3), lambda f: lossy_line(np.r_[f, 4e9], 1e-9).s[:-1]):
        assert audited(truth, with_noise(network(F, truth(F)), scatter, seed)).topics == set()


def test_an_error_below_the_scatter_of_one_sample_is_found_in_their_mean():
    data = with_noise(network(F, coil(0.5)(F)), 0.015)
    assert "error" in audited(lambda f: coil(0.5)(f) + 0.03 * (f > 2e9)[:, None, None], data).topics


def test_the_figures_are_the_worst_that_there_are():
    data = network(F, leak(1e-3)(F))
    notched = audited(lambda f: leak(1e-3)(f) * np.where(abs(f - 2e9) < 3e7, 0.1, 1)[:, None, None], data)
    assert size_of("weak path", notched) == pytest.approx(20, abs=0.01)
    assert size_of("worst error", notched) == pytest.approx(0.81)
    lossier = audited(coil(0.65), network(F, coil(0.5)(F)))
    assert size_of("Q", lossier) == pytest.approx(0.3, rel=0.02)
    assert size_of("impedance", lossier) == pytest.approx(0.15 / abs(0.5 + J * 0.1), rel=0.02)
    assert lossier.topics >= {"Q", "impedance"}


def test_a_ragged_path_that_reads_the_same_both_ways_is_no_noise():
    s = leak(1e-3)(F)
    s[:, [0, 1], [1, 0]] *= 1 + 0.15 * noise((len(F), 1), 1.0).real
    assert "weak path" in audited(leak(1e-4), with_noise(network(F, s), 1e-6)).topics


def test_a_through_has_no_impedance_to_miss():
    line = lossy_line(F / 10, 5e-10, 49, 0.01)
    result = audited(lambda f: lossy_line(np.r_[f, 3e8], 5e-10, 49.3, 0.01).s[:-1], line, dc=False)
    assert result.topics == set() and words.accuracy(result) == ()


def test_a_resonance_between_two_samples_is_found_in_a_model_and_in_the_data():
    pole = J * (F[200] + F[201]) / 2 - 2e5
    residue = -0.5 * pole.real
    sharp = synth.Model(poles=[pole, pole.conjugate()], residues=[[[residue]]] * 2, d=[[0.2]])
    flat = synth.Model(poles=[], residues=np.zeros((0, 1, 1)), d=[[0.2]])
    assert abs(sharp.s(F) - 0.2).max() < 0.005  # no sample shows more of it
    assert audited(sharp, with_noise(flat.network(F), 2e-3)).topics == {"between samples"}
    assert audited(flat, with_noise(sharp.network(F), 1e-5)).topics >= {"between samples"}
    assert audited(sharp, sharp.network(F)).topics == set()  # exact skirts do fix it


def test_dc_is_held_against_the_first_samples():
    def blocked(f):
        return in_series(f, 0.5 + J * f * 1e-8 + 1 / (J * f * 1e-3 + 1e-30)).s

    data = with_noise(network(F, coil(0.5)(F)), 1e-5)
    assert audited(blocked, data).topics == {"DC"}
    assert audited(lambda f: in_series(f, 0.5 + 0.3 * (f == 0) + J * f * 1e-8).s, data).topics == {"DC"}
    assert audited(blocked, data, dc=False).topics == set()


def test_an_amplifier_may_not_reflect_more_outside_its_band():
    def amplifier(peak):
        def s(f):
            reflection = 0.5 + peak * (f > 2e10)
            return np.moveaxis([[reflection, 0.01 + 0 * f], [-8 / (1 + 1j * f / 2e9), 0.3 + 0 * f]], 2, 0)

        return s

    data = network(F, amplifier(0)(F))
    assert audited(amplifier(0.4), data).topics == set()
    result = audited(amplifier(3), data)
    assert result.topics == {"amplifier"} and size_of("reflection", result) == pytest.approx(3.5)


def test_the_data_is_blamed_only_for_a_fault_that_it_shows():
    def causes(data):
        result = audited(lambda f: lossy_line(np.r_[f, 3e9], 1e-9).s[:-1] * 0.9, data)
        return " ".join(words.faults_of_data(result.failures[0], result, passive=True))

    line = lossy_line(F, 1e-9)
    assert causes(line) == ""
    assert "passivity is the price" in causes(network(F, line.s * 1.4))
