"""Wild samples, noise, the trend towards DC, and the values between coarse samples."""

import numpy as np
import pytest

import synth
from synth.data.dc_words import described
from synth.data.diagnosis import diagnose
from synth.data.survey import surveyed

from support import ROOT
from support.networks import in_series, in_shunt, lossy_line, network, one_port, transformer, with_noise

F = np.linspace(1e7, 2e9, 101)
J = 2j * np.pi


def survey_of(data):
    return surveyed(data.f, data.s, data.z0[0].real)


@pytest.mark.parametrize("sample", [0, 9, 38, 39, 40, 41, 47, 90, 100])
def test_a_wild_sample_is_found_wherever_it_is(sample):
    data = with_noise(lossy_line(F, 1e-9), 1e-5, sample)
    data.s[sample, 1, 0] += 0.1
    assert survey_of(data).wild == (F[sample],)
    assert "wild samples" in [finding.topic for finding in diagnose(data)]


@pytest.mark.parametrize("offset", [0, 0.2, 0.5])
@pytest.mark.parametrize("width", [0.02, 0.1, 0.5])
def test_a_resonance_narrower_than_a_step_is_not_wild(width, offset):
    step = F[1] - F[0]
    dip = 0.5 / (1 + 1j * (F - F[50] - offset * step) / (width * step))
    assert survey_of(with_noise(network(F, 0.9 * np.exp(-J * F * 2e-10) * (1 - dip)), 1e-5)).wild == ()


@pytest.mark.parametrize("seed", range(10))
def test_noise_is_measured_and_is_not_wild(seed):
    size = 10.0 ** -(1 + seed % 5)
    survey = survey_of(with_noise(lossy_line(np.linspace(1e7, 2e9, 401), 3e-9), size, seed))
    assert survey.wild == ()
    assert np.median(survey.noise) == pytest.approx(size, rel=0.3)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (in_series(F, 1 / (J * F * 1e-11) + 0.3), "no path between the ports, and each open"),
        (in_series(F, 2 + J * F * 1e-8), "2 ohm from port 1 to port 2"),
        (in_shunt(F, 2 + J * F * 1e-9), "ports 1 and 2 joined, with 2 ohm to ground"),
        (network(F, np.zeros((len(F), 2, 2))), "no path between the ports, and each with 50 ohm to ground"),
        (one_port(F, 7 + 1 / (J * F * 1e-10)), "port 1 open"),
    ],
)
def test_the_trend_ends_where_the_part_does(data, words):
    survey = survey_of(data)
    assert described(survey.trend.s[0].real, survey.z0) == words


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_windings_are_not_taken_for_lines(turns):
    wiring = survey_of(with_noise(transformer(np.geomspace(1e6, 5e8, 151), turns), 1e-4)).trend.wiring
    assert wiring.groups() == [[0, 1], [2, 3]]


def test_a_narrow_band_has_no_trend():
    f = np.linspace(2.3e9, 2.6e9, 101)
    assert survey_of(one_port(f, 40 + 300j * (f / 2.45e9 - 2.45e9 / f))).trend is None


def test_midway_values_follow_an_echo_that_turns_by_half_a_turn():
    f = np.arange(1, 302) * 2.5e7
    line = lossy_line(f, 4.8e-9, z0=58)
    midway = survey_of(line[::2]).midway
    assert abs(midway.s - line.s[1::2])[6:-6].max() < 0.01
    assert abs((line.s[:-1:2] + line.s[2::2]) / 2 - line.s[1::2]).max() > 0.1


def test_an_early_pulse_is_named():
    f = np.arange(1, 801) * 1e7
    s = lossy_line(f, 1e-9).s
    s[:, 1, 1] += 0.1 * np.exp(J * f * 5e-9)
    (finding,) = (finding for finding in diagnose(network(f, s)) if finding.topic == "causality")
    assert "S22 has a pulse of -20 dB at -5 ns" in finding.text


def test_a_resonance_on_two_samples_of_a_coarse_sweep_is_not_wild():
    assert survey_of(synth.read(ROOT / "measurements" / "rail.s2p")).wild == ()


@pytest.mark.parametrize("farads", [1e-6, 1e-8, 1e-10])
def test_a_lone_first_sample_below_a_true_corner_is_data(farads):
    f = np.r_[1e2, np.arange(1, 201) * 4e7]
    data = in_series(f, 1 / (2j * np.pi * f * farads)) ** lossy_line(f, 1e-9)
    survey = surveyed(f, data.s, np.full(2, 50.0))
    assert (survey.wild, survey.dc) == ((), None)
