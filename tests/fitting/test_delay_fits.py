"""Fits with delays, judged against the closed forms that the data came from."""

import warnings
from contextlib import nullcontext

import numpy as np
import pytest

from synth import InputError, SynthWarning, fit
from synth.fitting.delays.flight import poles_for_delays
from synth.fitting.request import check_delays

from support.networks import lossy_line, network, noise, swept_gain

pytestmark = pytest.mark.filterwarnings("error")
TOP = 10e9
F = np.arange(1, 1001) * 1e7
WIRE = np.eye(2)[::-1]


def cable(delay, ohms=46.0, skin=0.5):
    """S(f) of a lossy line, whatever the last of `f` is."""
    return lambda f: lossy_line(np.r_[f, 2 * TOP], delay, ohms, skin, 3e-4).s[:-1]


def flight(delay, matrix):
    return lambda f: np.exp(-2j * np.pi * f * delay)[:, None, None] * matrix


def fitted(f, s, **options):
    with warnings.catch_warnings(action="ignore", category=SynthWarning):
        model = fit(network(f, s), **{"passive": True, "reciprocal": True, "delays": True} | options)
    assert (model.poles.real < 0).all()
    if options.get("passive", True):
        assert model.origin.proved and swept_gain(model, f[-1]) <= 1 + 1e-9
    return model


def errors(model, truth, low, high=TOP):
    """Between the samples."""
    f = np.linspace(low, high, 2503)
    return abs(model.s(f) - truth(f))


def first_delay(model, row, column):
    if model.residues[:, row, column].any() or model.d[row, column]:
        return 0.0
    return min(term.delay for term in model.delayed if term.residues[:, row, column].any())


@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_cable_is_right_from_dc_and_quiet_before_its_delay(seed):
    rng = np.random.default_rng(seed)
    delay = rng.uniform(8e-9, 45e-9)  # the later echoes of the longer ones come round in the 100 ns span
    truth = cable(delay, rng.uniform(42, 58))
    model = fitted(F, truth(F) + noise((len(F), 2, 2), 2e-4, seed))
    assert model.order <= 40
    assert errors(model, truth, F[0]).max() < 0.01 and errors(model, truth, 0, F[0]).max() < 0.03
    assert delay - 1e-9 < first_delay(model, 1, 0) < delay + 0.3e-9


@pytest.mark.parametrize(
    "f",
    [
        np.r_[0, F],
        np.linspace(3e5, TOP, 801),
        np.geomspace(1e6, TOP, 3001),
        np.r_[1e4, F],
        F[600:],
        np.r_[F[:100], F[500:]],
    ],
    ids=["from DC", "offset", "logarithmic", "one early sample", "a band", "two bands"],
)
def test_any_sweep_gives_the_line(f):
    truth = cable(9e-9)
    model = fitted(f, truth(f))
    has_hole = np.diff(f).max() > 1e9  # passivity within it has a price
    assert np.sqrt(np.mean(abs(model.s(f) - truth(f)) ** 2)) < (2e-3 if has_hole else 1e-3)
    assert errors(model, truth, 6.1e9).max() < 0.01
    assert model.order < 100
    if f[0] < F[0]:
        assert errors(model, truth, 0, 1e8).max() < 0.03


def test_the_point_at_dc_is_met_and_a_wild_sample_is_not():
    f = np.r_[0, F]
    s = cable(20e-9)(f)
    s[0] = [[0.02, 0.98], [0.98, 0.02]]
    s[400] += 0.2
    model = fitted(f, s)
    assert model.s([0])[0] == pytest.approx(s[0], abs=1e-8)
    assert abs(model.s(f[400:401]) - s[400]).min() > 0.19


def test_each_echo_of_a_mismatched_line_has_its_delay():
    model = fitted(F, cable(5e-9, 100, 0.05)(F))
    crossings = np.array([term.delay for term in model.delayed]) / 5e-9
    assert np.round(crossings[:5]).tolist() == [1, 2, 3, 4, 5]
    assert [bool(term.residues[:, 1, 0].any()) for term in model.delayed[:4]] == [True, False, True, False]


@pytest.mark.parametrize("level", [1.0, 1.02])
def test_a_lossless_line_and_one_with_gain_come_out_passive(level):
    f = F[:300]
    model = fitted(f, flight(20e-9, level * WIRE)(f))
    assert np.sqrt(np.mean(errors(model, flight(20e-9, WIRE), 0, f[-1]) ** 2)) < 1e-3


def test_a_one_way_path_stays_one_way_and_may_keep_its_gain():
    truth = flight(15e-9, np.array([[0, 0], [10, 0]]))
    model = fitted(F, truth(F), passive=False, reciprocal=False)
    assert errors(model, truth, F[0]).max() < 0.02


def test_weak_crosstalk_is_followed_in_decibels():
    s = np.zeros((len(F), 3, 3), complex)
    s[:, :2, :2] = cable(12e-9)(F)
    s[:, 2, 0] = s[:, 0, 2] = 8e-4 * F / (F - 1e9j) * np.exp(-2j * np.pi * F * 31e-9)
    model = fitted(F, s)
    assert abs(20 * np.log10(abs(model.s(F[100:])[:, 2, 0] / s[100:, 2, 0]))).max() < 1
    assert first_delay(model, 2, 0) > 29e-9


def test_the_tolerance_and_the_limit_of_poles_hold():
    s = cable(20e-9)(F)
    assert np.sqrt(np.mean(abs(fitted(F, s, tol=3e-5).s(F) - s) ** 2)) < 3e-5
    assert [fitted(F, s, max_order=most).order <= most for most in (1, 9)] == [True, True]


@pytest.mark.parametrize("level", [0.0, 0.3])
def test_data_with_no_flight_gets_no_delay(level):
    s = np.full((100, 2, 2), level + 0j)
    model = fitted(F[:100], s)
    assert not model.delayed and abs(model.s(F[:100]) - s).max() < 1e-4


def test_a_flight_takes_two_poles_for_each_turn():
    assert poles_for_delays(cable(30e-9)(F), 1e-3) == pytest.approx(600, rel=0.03)
    assert poles_for_delays(cable(5e-9)(F), 1e-3) == pytest.approx(100, rel=0.03)
    assert poles_for_delays(flight(-1e-9, WIRE)(F), 1e-3) == 0  # a lead, and not a lag of 99 ns
    assert poles_for_delays(noise((len(F), 2, 2), 0.1), 1e-3) < 24


@pytest.mark.parametrize("delay, delayed", [(30e-9, True), (12e-9, True), (2e-9, False)])
def test_only_a_long_flight_gets_delays_unasked(delay, delayed):
    assert bool(fit(network(F, cable(delay)(F))).delayed) == delayed


def test_options_that_rule_delays_out():
    assert check_delays(None, "s", None, None, None) is None
    assert check_delays(None, "y", None, None, None) is False
    with pytest.raises(InputError, match="does not go with --order"):
        check_delays(True, "s", 10, None, None)
    with pytest.raises(InputError, match="True, False or None"):
        check_delays("no", "s", None, None, None)
    with pytest.raises(InputError, match="takes 16 frequencies"):
        fitted(F[:10], cable(1e-9)(F[:10]))


def test_a_line_with_too_few_samples_for_its_poles_gets_a_delay():
    f, dense = np.linspace(5e7, 5e9, 65), np.linspace(5e7, 5e9, 1000)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the samples are too far apart")  # 65 of them, for 26 turns
        model = fit(lossy_line(f, 5.2e-9))
    assert model.delayed
    assert abs(model.s(dense) - lossy_line(dense, 5.2e-9).s).max() < 0.03


@pytest.mark.parametrize("delays", [False, True])
@pytest.mark.parametrize("first", [0, 1e5])
def test_a_lane_that_is_open_at_dc_droops_no_sooner_than_its_data_shows(first, delays):
    f, gap = np.arange(1, 201) * 4e7, np.array([1e6, 4e6, 2e7])
    s = np.concatenate([np.eye(2)[None], lossy_line(f, 2e-9).s])
    with pytest.warns(SynthWarning, match="for the point at 0 Hz") if first else nullcontext():
        model = fit(network(np.r_[first, f], s), delays=delays)
    assert model.s([0])[0] == pytest.approx(np.eye(2), abs=1e-6)
    assert abs(model.s(gap)[:, 1, 0]) == pytest.approx(1, abs=0.05)
    assert abs(model.s(f) - s[1:]).max() < 0.01


def test_a_precursor_does_not_become_a_late_echo():
    def line(f, precursor):
        s = lossy_line(f, 1e-9).s
        s[:, 0, 0] += precursor * np.exp(2j * np.pi * f * 1.5e-8)
        return network(f, s)

    with pytest.warns(SynthWarning, match="the RMS error"):
        model = fit(line(F, 0.05), delays=True)
    assert max(term.delay for term in model.delayed) < 5e-8
    assert abs(model.s(F[:-1] + 5e6) - line(F[:-1] + 5e6, 0).s).max() < 0.04
