import json
from dataclasses import replace

import numpy as np
import pytest
from skrf.network import s2y, s2z

import synth
from synth import InputError, Model, load_model
from synth.conversion import convert_model
from synth.model import Delayed, to_json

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


VERSION_2 = """{"format": "rf-synth model", "version": 2, "parameter": "s", "origin": null, "z0": [50],
 "poles": [[-1e9, 0]], "residues": [[[[1e8, 0]]]], "d": [[0.2]], "e": [[0]],
 "delayed": [{"delay": 3e-9, "residues": [[[[4e8, 0]]]], "d": [[-0.1]]}]}"""


def test_version_2_opens_for_ever(tmp_path):
    (tmp_path / "m.json").write_text(VERSION_2)
    model, s = load_model(tmp_path / "m.json"), 2j * np.pi * F
    wanted = 0.2 + 1e8 / (s + 1e9) + np.exp(-3e-9 * s) * (4e8 / (s + 1e9) - 0.1)
    assert model.s(F).ravel() == pytest.approx(wanted)
    assert json.loads(to_json(model)) == json.loads(VERSION_2)
    assert "with 1 delay>" in repr(model)


def test_only_a_model_with_delays_is_saved_as_version_2():
    fields = json.loads(to_json(random_model(0)))
    assert (fields["version"], "delayed" in fields) == (1, False)


def ideal_line(d=((0, 1), (1, 0))):
    none = np.zeros((0, 2, 2))
    return Model(poles=[], residues=none, delayed=[Delayed(delay=1.1e-9, residues=none, d=d)])


def test_an_ideal_line_has_its_closed_form():
    assert ideal_line().z(F[1:])[:, 0, 0] == pytest.approx(-50j / np.tan(2 * np.pi * F[1:] * 1.1e-9))
    assert ideal_line().reciprocal
    assert not ideal_line([[0, 0], [1, 0]]).reciprocal


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda line: convert_model(line, "y"), "--no-delays"),
        (lambda line: replace(line, parameter="y"), "only an S model"),
        (lambda line: replace(line, delayed=[1e-9]), "Delayed"),
        (lambda line: replace(line, delayed=[Delayed(delay=1, residues=[[[1]]])]), "square residue"),
        (lambda line: replace(line.delayed[0], delay=-1e-9), "positive"),
        (lambda line: replace(line.delayed[0], d=np.nan), "finite"),
    ],
)
def test_delays_are_never_dropped_or_misread(action, cause):
    with pytest.raises(InputError, match=cause):
        action(ideal_line())


@pytest.mark.parametrize("f", [F, F[1:4]])  # as many frequencies as ports must not confuse z0
def test_a_model_gives_a_network(f):
    model = replace(random_model(1, ports=3, parameter="y"), z0=[25, 50, 75])
    found = model.network(f)
    assert np.array_equal(found.f, f)
    assert found.y == pytest.approx(model.y(f), abs=1e-9)
    assert model.network(found.frequency) == found


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "upgrade"),
        ({"version": 2}, "lacks the key 'delayed'"),
        ({"delayed": json.loads(VERSION_2)["delayed"]}, "version 1 has no delays"),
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


@pytest.mark.parametrize("text", [to_json(random_model(0)), VERSION_2], ids=["1", "2"])
def test_a_damaged_file_gives_a_model_or_an_error(text, tmp_path):
    random, refused = np.random.default_rng(0), 0
    for at in random.integers(len(text), size=300):
        (tmp_path / "m.json").write_text(
            text[:at] + random.choice([*'[]{},"e-', "null", ""]) + text[at + 1 :]
        )
        try:
            assert isinstance(load_model(tmp_path / "m.json"), Model)
        except InputError:
            refused += 1
    assert refused > 100


def test_the_parameter_may_be_a_capital():
    model = Model(poles=[], residues=np.zeros((0, 1, 1)), d=0.02, parameter="Y")
    assert model.parameter == "y" and model.s([1e9]) == pytest.approx(0)
