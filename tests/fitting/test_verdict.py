"""Every caution is true, and its advice works."""

import json
import re

import numpy as np
import pytest

import synth

from support.networks import in_series, lossy_line, network, one_port, series_impedance, with_noise

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
F = np.linspace(1e7, 3e9, 201)
J = 2j * np.pi


def cautions(model):
    return {caution.topic: caution.text for caution in model.origin.cautions}


@pytest.mark.parametrize(
    ("data", "dc"),
    [
        (in_series(F, 0.2 + 1 / (J * F * 1e-8)), "no path between the ports, and each open"),
        (in_series(F, 0.5 + J * F * 1e-8), "500 mohm from port 1 to port 2"),
        (network(F, np.zeros((len(F), 2, 2))), "no path between the ports, and each with 50 ohm to ground"),
    ],
)
def test_plain_parts_have_a_clean_verdict(data, dc):
    origin = synth.fit(data).origin
    assert origin.dc == f"from the trend below 10 MHz: {dc}"
    assert origin.cautions == ()


def test_an_inverting_amplifier_draws_no_caution_about_dc():
    s = np.array([[0.1, 0.001], [-11.9, 0.2]]) / (1 + 1j * F / 2e9)[:, None, None]
    model = synth.fit(network(F, s))
    assert list(cautions(model)) == ["amplifier"]
    assert "a gain of -11.9 from port 1 to port 2" in model.origin.dc


def test_an_unknown_dc_is_a_caution_until_it_is_stated():
    f = np.linspace(2.3e9, 2.6e9, 101)
    data = one_port(f, 40 + 300j * (f / 2.45e9 - 2.45e9 / f))
    assert "--dc" in cautions(synth.fit(data))["DC"]
    assert cautions(synth.fit(data, dc="OPEN")) == {}


def test_the_price_of_passivity_is_told_and_can_be_refused():
    data = network(F, lossy_line(F, 5e-10, skin=0.01).s * 1.04)
    assert "passivity is the price" in cautions(synth.fit(data))["error"]
    assert "error" not in cautions(synth.fit(data, passive=False))


@pytest.mark.parametrize(("option", "advice"), [("order", "without --order"), ("max_order", "--max-order")])
def test_a_limit_on_the_order_is_named(option, advice):
    data = lossy_line(F, 2e-9)
    assert advice in cautions(synth.fit(data, **{option: 4}))["error"]
    assert "error" not in cautions(synth.fit(data))


def test_a_lost_weak_path_is_told_in_its_true_decibels():
    s = np.zeros((len(F), 2, 2), complex)
    s[:, 0, 1] = s[:, 1, 0] = 3e-4 * np.exp(-J * F * 1e-9) + 1e-4
    model = synth.fit(network(F, s), tol=1e-3)
    told = float(re.search(r"off by (\S+) dB", cautions(model)["weak path"])[1])
    assert told == pytest.approx(abs(20 * np.log10(abs(model.s(F) / s)[:, 1, 0])).max(), abs=0.3)
    assert "weak path" not in cautions(synth.fit(network(F, s)))


def test_the_error_in_impedance_is_the_true_one():
    z = 0.05 * np.sqrt(1 + 1j * F / 1e6) + J * F * 2e-9
    model = synth.fit(in_series(F, z), order=2)
    told = next(float(text.split("%")[0]) for text in model.origin.accuracy if "impedance" in text)
    assert told == pytest.approx(100 * abs(series_impedance(model.s(F)) / z - 1).max(), rel=0.1)


def test_the_verdict_reaches_the_netlist_and_the_saved_model(tmp_path):
    data = with_noise(lossy_line(F, 5e-10), 1e-4)
    data.s[60] += 0.1
    model = synth.fit(data)
    assert model.origin.rms < 1e-3
    assert "907 MHz" in cautions(model)["wild samples"]
    assert "CAUTION, wild samples" in synth.export(synth.synthesize(model))
    model.save(tmp_path / "model.json")
    assert synth.load_model(tmp_path / "model.json").origin == model.origin
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 1


def test_a_sweep_too_coarse_to_confirm_the_model_says_so_and_a_finer_one_does_not():
    def echoes(points):
        f = np.linspace(5e7, 5e9, points)
        return network(f, 0.3 * np.exp(-J * np.outer(f, [1e-9, 3.3e-9, 5.2e-9])).sum(1)[:, None, None])

    assert "a finer sweep" in cautions(synth.fit(echoes(50), delays=False))["between samples"]
    assert "between samples" not in cautions(synth.fit(echoes(200)))
