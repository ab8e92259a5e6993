"""With no options, a fit is right or says that it may not be; and it tries what an expert would try next."""

import numpy as np
import pytest

import synth
from synth.threads import on_all_cores, within

from support.ladders import random_ladder, worst_error
from support.networks import assert_passive, in_series, in_shunt, lossy_line, network, with_noise

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
J = 2j * np.pi


def topics(model):
    return {caution.topic for caution in model.origin.cautions}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_ladder_is_right_or_cautioned_and_never_both(seed):
    data, truth = random_ladder(seed)
    model = synth.fit(data)
    error, told = worst_error(model, truth, data.f), topics(model) & {"error", "between samples"}
    assert error < 0.03 or told
    assert error > 0.003 or not told
    assert_passive(model, data)


def test_coarse_lines_of_many_ports_keep_their_paths():
    def bus(f):
        return np.kron(np.eye(9), lossy_line(np.r_[f, 2e10], 3e-9, 48, 1.5).s[:-1])

    f = np.arange(1, 201) * 1e8
    model = synth.fit(network(f, bus(f)))
    assert model.delayed and model.origin.passive
    assert worst_error(model, bus, f) < 0.02


def test_a_weak_mode_beside_a_strong_one_is_found():
    f = np.linspace(8e7, 1.2e8, 4001)
    modes = sum(
        size / (1 + 1j * q * (f / at - at / f)) for size, q, at in ((0.05, 900, 1e8), (2e-5, 200, 9e7))
    )
    data = with_noise(in_series(f, 1 / (modes + J * f * 5e-14)), 2e-5)
    near = abs(f - 9e7) < 1e6
    assert abs(20 * np.log10(abs(synth.fit(data).s(f[near]) / data.s[near])[:, 1, 0])).max() < 1


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_closed_switch_conducts_at_dc(seed):
    f = np.linspace(6e7, 3e8, 801)
    model = synth.fit(with_noise(in_series(f, 8 + J * f * 5e-9), 0.025, seed))
    assert model.s([0])[0, 1, 0].real == pytest.approx(100 / 108, abs=0.05)
    assert topics(model) <= {"DC"}


@pytest.mark.parametrize("power", [0.6, 0.8])
def test_a_lossy_core_is_a_short_at_dc(power):
    f = np.geomspace(2e5, 3e8, 401)
    model = synth.fit(with_noise(in_shunt(f, 200 * (1j * f / 2e5) ** power), 1e-4))
    assert abs(model.s([0])[0, 1, 0]) < 0.1


def test_a_cable_swept_from_far_above_dc_says_that_dc_is_unknown():
    f = np.linspace(1.2e10, 5e10, 801)
    data = with_noise(lossy_line(f, 2.5e-9, 49, 4, 0.002), 3e-5)
    model = synth.fit(data)
    assert "DC" in topics(model)
    assert abs(20 * np.log10(abs(model.s(f) / data.s)[:, 1, 0])).max() < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_a_transistor_reflects_no_more_outside_its_band(seed):
    f = np.linspace(1.5e9, 2e10, 186)
    x, lag = 1j * f / 8e9, np.exp(-J * f * 1.4e-11) * (1 + 0.003 * np.cos(f * 7e-10))
    s = np.moveaxis([[1 - 0.6 * x, 0.12 * x], [-5 + 0 * x, 0.6 - 0.4 * x]] * lag / (1 + x), 2, 0)
    model = synth.fit(with_noise(network(f, s), 3e-4, seed))
    everywhere = model.s(np.r_[0, np.geomspace(1e6, 1e14, 3000), abs(model.poles.imag) / (2 * np.pi)])
    assert abs(everywhere[:, [0, 1], [0, 1]]).max() < 1.06
    assert abs(model.s(f) - s).max() < 0.02


@pytest.mark.parametrize("filler", [0, 1, 1e-10])
@pytest.mark.parametrize("pairs", [1, 2, 3])
def test_ports_that_were_not_driven_are_named_in_the_verdict_and_the_netlist(pairs, filler):
    f = np.linspace(1e7, 1e9, 101)
    s = np.kron(np.eye(pairs), lossy_line(f, 3e-10).s) + 1e-3j * f[:, None, None] / 1e9
    s[:, :, 1::2] = filler
    model = synth.fit(network(f, s))
    assert "unmeasured" in topics(model) and "amplifier" not in topics(model)
    assert "--assume-symmetry" in synth.export(synth.synthesize(model), dialect="spice", name="dut")


def test_a_fit_with_delays_is_the_same_on_one_thread_and_on_many():
    f = np.arange(1, 3001) * 1e7
    data = with_noise(lossy_line(f, 1.2e-8, 30, 0.2, 1e-3), 1e-5)
    alone, shared = (within(cores, synth.fit, data) for cores in (1, 4))
    assert alone.delayed and np.array_equal(alone.s(f), shared.s(f))


def test_work_that_has_one_core_starts_no_thread():
    import threading

    def threads(_):
        return set(on_all_cores(lambda part: threading.get_ident(), range(8)))

    assert within(1, threads, None) == {threading.get_ident()}
