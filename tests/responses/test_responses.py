"""Responses in time against closed forms, for a model and for its samples."""

import numpy as np
import pytest
from scipy.special import erfc

from synth import InputError, Model
from synth.model import Delayed
from synth.responses import component, eye, pulse_response, step_response, tdr
from synth.responses.eyes import measured_eye, parse_bit_rate, prbs

from support.networks import in_series, in_shunt, lossy_line, network, pair_of, with_noise

pytestmark = pytest.mark.filterwarnings("error")
WIRE = np.eye(2)[::-1]
SWEEPS = {
    "harmonic": np.arange(1, 1001) * 2e7,
    "from DC": np.linspace(0, 2e10, 801),
    "offset": np.linspace(3e5, 2e10, 1001),
    "late start": np.linspace(1e8, 2e10, 1991),
    "logarithmic": np.geomspace(1e4, 2e10, 4001),
}


def decay(t, rate, rise):
    """exp(−rate·t) from t = 0, seen through the Gaussian edge."""
    sigma = rise / 2.563
    return np.exp((rate * sigma) ** 2 / 2 - rate * t) * erfc((rate * sigma - t / sigma) / 2**0.5) / 2


def delayed_low_pass(rate, delay=1e-9, gain=1.0):
    term = Delayed(delay=delay, residues=[gain * rate * WIRE])
    return Model(poles=[-rate], residues=np.zeros((1, 2, 2)), delayed=[term])


@pytest.mark.parametrize(
    "model",
    [
        Model(poles=[-2e9], residues=[[[-4e9]]], d=1.0),  # reflection of 25 nH, as S
        Model(poles=[], residues=np.zeros((0, 1, 1)), e=25e-9, parameter="z"),
        Model(poles=[0], residues=[[[1 / 25e-9]]], parameter="y"),
    ],
)
def test_the_step_response_of_an_inductor(model):
    wave = step_response(model, rise=1e-10)
    assert wave.values == pytest.approx(2 * decay(wave.t, 2e9, 1e-10) - decay(wave.t, 0, 1e-10), abs=2e-4)
    assert 2e-9 < wave.t[-1] < 4e-9  # it ends soon after it settles


@pytest.mark.parametrize("sweep", [None, *SWEEPS])
def test_a_delayed_low_pass_on_any_sweep(sweep):
    model = delayed_low_pass(5e9)
    wave = step_response(model.network(SWEEPS[sweep]) if sweep else model, rise=1e-10, duration=2e-8)
    t = np.maximum(wave.t - 1e-9, -5e-10)
    assert (wave.name, wave.t[-1]) == ("S21", pytest.approx(2e-8, rel=1e-3))
    assert wave.values == pytest.approx(decay(t, 0, 1e-10) - decay(t, 5e9, 1e-10), abs=1e-3)


@pytest.mark.parametrize(("sweep", "within"), [("from DC", 0.01), ("logarithmic", 0.002)])
def test_a_coupling_capacitor_droops_as_slowly_as_it_should(sweep, within):
    """Its corner, at 159 kHz, is far below the step of the even sweep, whose S21 at 0 Hz is 0."""
    f = SWEEPS[sweep]
    wave = step_response(
        in_series(f, 1 / (2j * np.pi * np.maximum(f, 1e-3) * 1e-8)), rise=1e-10, duration=2e-8
    )
    assert wave.values == pytest.approx(decay(wave.t, 1e6, 1e-10), abs=within)


@pytest.mark.parametrize("seed", range(3))
def test_the_tdr_of_a_line_reads_its_impedance(seed):
    ohms, delay = np.random.default_rng(seed).uniform([30, 1e-9], [80, 6e-9])
    line = with_noise(lossy_line(SWEEPS["harmonic"], delay, ohms, 0, 0), 1e-3, seed)
    assert tdr(line, "S22").at(np.array([-2e-10, 0.3 * delay, 1.7 * delay])) == pytest.approx(
        [50, ohms, ohms], rel=0.01
    )


def test_the_modes_of_a_pair():
    pair = pair_of(*(lossy_line(SWEEPS["harmonic"], 1e-9, ohms, 0, 0) for ohms in (45, 70)))
    assert [tdr(pair, name).at(1e-9) for name in ("Sdd11", "scc22")] == pytest.approx([90, 35], rel=1e-3)
    assert repr(step_response(pair)).startswith("<Sdd21")
    assert abs(step_response(pair, "Scd21").values).max() < 1e-12
    assert step_response(pair, pairs="1,3:4,2").at(2e-9) == pytest.approx(-4 * 45 * 50 / 95**2, abs=1e-3)


@pytest.mark.parametrize("gain", [1, -0.5])
@pytest.mark.parametrize("sampled", [False, True])
def test_the_eye_of_a_low_pass(sampled, gain):
    """With a = exp(−bit / τ), ideal edges give a height of 1 − 2a, and a width of a bit plus τ·ln(1 − a)."""
    model = delayed_low_pass(2e8, 3.3e-9, gain)
    subject, left = model.network(np.linspace(0, 2e10, 4001)) if sampled else model, np.exp(-2)
    opening = eye(subject, "100Mb/s", rise=5e-11)
    assert opening.height == pytest.approx(abs(gain) * (1 - 2 * left), rel=0.01)
    assert opening.width == pytest.approx(1e-8 + 5e-9 * np.log(1 - left), rel=0.002)
    pulse = pulse_response(subject, 1e8, rise=5e-11)
    assert pulse.at([3e-9, 8.3e-9, 18.3e-9]) / gain == pytest.approx(
        [0, 1 - 1 / np.e, (1 - left) / np.e], abs=1e-3
    )


def test_the_eye_equals_that_of_a_signal_made_bit_by_bit():
    data, bits = lossy_line(SWEEPS["harmonic"], 2e-9, 35, 0.8), prbs()
    pulse, expected = pulse_response(data, 1e10), eye(data, 1e10)
    step, t = step_response(data, rise=3e-11, duration=4e-8), np.arange(-100, 1100 * 32) * 1e-10 / 32
    changes = np.diff(np.r_[0, bits[-400:] - 0.5, bits - 0.5, bits[:50] - 0.5])
    signal = sum(change * step.at(t - (k - 400) * 1e-10) for k, change in enumerate(changes) if change)
    found = measured_eye("", lambda at: np.interp(at, t, signal), bits, 1e10, pulse.t[pulse.values.argmax()])
    assert (found.height, found.width) == pytest.approx((expected.height, expected.width), rel=0.005, abs=0)
    assert len({tuple(np.roll(bits, k)[:10]) for k in range(len(bits))}) == 1023


def test_the_eye_behind_a_coupling_capacitor_is_its_steady_state():
    """With ideal edges, the capacitor's voltage follows a recurrence from bit to bit."""
    kept, held, worst = np.exp(-1 / 400), 0.0, {0: -1.0, 1: 1.0}
    for k, bit in enumerate(np.tile(prbs(), 6)):
        if k >= 5 * 1023:
            worst[bit] = (min if bit else max)(worst[bit], bit - 0.5 - held)
        held = kept * held + (1 - kept) * (bit - 0.5)
    high_pass = Model(poles=[-2.5e6], residues=[[[-2.5e6]]], d=1.0)
    assert eye(high_pass, 1e9).height == pytest.approx(worst[1] - worst[0], abs=2e-3)


def test_a_closed_eye():
    opening = eye(delayed_low_pass(1e9), "10Gbps")
    assert (opening.height < 0, opening.width, str(opening).split()[0]) == (True, 0, "closed")


@pytest.mark.parametrize("text", ["2.5Gb/s", "2.5 Gbps", "2500Mbit/s", "2.5G", "2.5e9", 2.5e9])
def test_a_bit_rate(text):
    assert parse_bit_rate(text) == 2.5e9


@pytest.mark.parametrize(("fixture", "definition"), [(in_series, "1/Y11"), (in_shunt, "Z21")])
def test_l_and_q_of_data(fixture, definition):
    f = np.linspace(0, 1e9, 11)
    part = component(fixture(f, 0.5 + 2j * np.pi * f * 2e-9))
    assert (part.definition, len(part.f), np.isnan(part.capacitance).all()) == (definition, 10, True)
    assert (part.inductance * 1e9, part.q) == (pytest.approx(2), pytest.approx(2 * np.pi * f[1:] * 4e-9))


LINE = lossy_line(SWEEPS["harmonic"], 1e-9)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: step_response(LINE[300:]), "too far from DC"),
        (lambda: step_response(LINE, "S31"), "ports count from 1 to 2"),
        (lambda: step_response(LINE, "Sdd21"), "needs pairs"),
        (lambda: step_response(LINE, (2, 1)), 'like "S21"'),
        (lambda: step_response(LINE, pairs="1,3"), "from 1 to 2"),
        (lambda: step_response(LINE, rise=0), "positive"),
        (lambda: step_response(LINE, duration=1.0), "limit"),
        (lambda: step_response("a.s2p"), "a Model or a Network"),
        (lambda: tdr(LINE, "S21"), "needs a reflection"),
        (lambda: tdr(LINE, "Scd11", pairs="1,2"), "needs a reflection"),
        (lambda: eye(LINE, "50Gb/s"), "up to 25 GHz"),
        (lambda: eye(LINE, "1Mb/s"), "nearer to DC"),
        (lambda: eye(LINE, "10GHz"), "like 10Gb/s"),
        (lambda: component(network([1.0], np.zeros((1, 3, 3)))), "has 3"),
    ],
)
def test_a_bad_request(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_wild_samples_do_not_reach_the_step_or_the_eye():
    clean = lossy_line(np.arange(1, 401) * 5e7, 4e-9, 48, 0.5, 0.005)
    s = clean.s.copy()
    s[0] *= 1j
    s[150] += 0.2
    spoilt, t = network(clean.f, s), np.linspace(0, 12e-9, 100)
    steps = [step_response(data, duration=12e-9).at(t) for data in (clean, spoilt)]
    assert steps[1] == pytest.approx(steps[0], abs=0.01)
    assert eye(spoilt, "5Gb/s").height == pytest.approx(eye(clean, "5Gb/s").height, rel=0.02)


@pytest.mark.parametrize("first", [1, 2])
def test_skin_loss_creeps_up_though_the_sweep_is_coarse(first):
    f, delay, skin = np.arange(first, 401) * 5e7, 5e-9, 4e-6
    s = 2j * np.pi * f
    data = network(f, np.exp(-s * delay - skin * np.sqrt(s))[:, None, None] * WIRE)
    step, t = step_response(data, "S21", duration=15e-9), np.linspace(6e-9, 15e-9, 10)
    assert step.at(t) == pytest.approx(erfc(skin / 2 / np.sqrt(t - delay)), abs=0.008)
