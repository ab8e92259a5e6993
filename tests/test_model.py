import json

import numpy as np
import pytest
from skrf.network import s2y, s2z

import synth
from synth import InputError, Model, load_model
from synth.model import to_json

from support.circuits import random_model
from support.networks import network

F = np.linspace(0, 2e9, 21)


@pytest.mark.parametrize("parameter", "syz")
def test_s_y_and_z_agree_with_scikit_rf(parameter):
    model = random_model(1, ports=3, parameter=parameter, reciprocal=False)
    assert model.y(F) == pytest.approx(s2y(model.s(F), model.z0), abs=1e-10)
    assert model.z(F) == pytest.approx(s2z(model.s(F), model.z0), abs=1e-7)


def test_a_model_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        random_model(0).poles[0] = 1


@pytest.mark.parametrize("seed", range(6))
def test_a_saved_model_comes_back_to_the_last_bit(seed, tmp_path):
    model = random_model(seed, 1 + seed % 3, seed % 3, seed % 2, "syz"[seed % 3])
    model.save(tmp_path / "m.json")
    again = load_model(tmp_path / "m.json")
    for name in ("poles", "residues", "d", "e", "z0"):
        assert np.array_equal(getattr(again, name), getattr(model, name))
    assert again.parameter == model.parameter


def test_the_record_of_a_fit_is_saved_whole(tmp_path):
    model = synth.fit(network(F, 1.02 / (1 + 1j * F / 1e9)))
    assert model.origin.gain_curve_before
    model.save(tmp_path / "m.json")
    assert load_model(tmp_path / "m.json").origin == model.origin


VERSION_1 = """{"format": "rf-synth model", "version": 1, "parameter": "z",
 "origin": {"source": "rc.s1p", "band": [0, 1e9], "rms": 1e-4, "max_error": 2e-4, "gain_before": null,
  "gain": 0.9, "passive": true, "proved": true, "notes": ["a note"], "gain_curve_before": [[0, 1.5]]},
 "z0": [75], "poles": [[-1e9, 0]], "residues": [[[[1e11, 0]]]], "d": [[5]], "e": [[1e-9]]}"""


def test_version_1_opens_for_ever(tmp_path):
    (tmp_path / "m.json").write_text(VERSION_1)
    model, s = load_model(tmp_path / "m.json"), 2j * np.pi * F
    assert model.z(F).ravel() == pytest.approx(5 + s * 1e-9 + 1 / (1 / 100 + s * 1e-11))
    assert (model.z0[0], model.origin.gain_before, model.origin.notes) == (75, np.inf, ("a note",))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "upgrade"),
        ({"version": "one"}, "damaged"),
        ({"format": "other"}, "not a saved model"),
        ({"poles": [[-1, 5]]}, "conjugate"),
        ({"d": [[1, 2]]}, "does not suit"),
        ({"d": [[float("nan")]]}, "finite"),
        ({"z0": [-50]}, "positive"),
        ({"origin": {"source": "x"}}, "lacks"),
    ],
)
def test_a_bad_model_file_is_refused(change, cause, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(json.loads(VERSION_1) | change))
    with pytest.raises(InputError, match=cause):
        load_model(tmp_path / "m.json")


def test_a_damaged_file_gives_a_model_or_an_error(tmp_path):
    text, random, refused = to_json(random_model(0)), np.random.default_rng(0), 0
    for at in random.integers(len(text), size=300):
        (tmp_path / "m.json").write_text(
            text[:at] + random.choice([*'[]{},"e-', "null", ""]) + text[at + 1 :]
        )
        try:
            assert isinstance(load_model(tmp_path / "m.json"), Model)
        except InputError:
            refused += 1
    assert refused > 100
