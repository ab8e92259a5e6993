from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from synth import InputError, SynthWarning
from synth.cascade import load_design
from synth.filters import design_filter
from synth.lines import Substrate

pytestmark = pytest.mark.filterwarnings("error")
BOARD = Substrate(0.508e-3, 3.66, conductivity=inf)
FR4 = Substrate(1.6e-3, 4.4, tand=0.02, thickness=35e-6)


def power(design, f):
    return abs(design.cascade.s(f, z0=design.z0)[:, 1, 0]) ** 2


def is_met(design):
    return len(design.goals) >= 2 and all(outcome.met for outcome in design.check())


@pytest.mark.parametrize(
    ("kind", "band", "order", "form", "ripples"),
    [
        ("bandpass", (2.28e9, 2.52e9), 5, "coupled", 4),
        ("lowpass", (0, 2.4e9), 5, "steps", 2),
        ("lowpass", (0, 4e9), 3, "stubs", 1),
        ("bandpass", (3e9, 8e9), 4, "dgs", 3),
    ],
)
def test_a_chebyshev_filter_has_equal_ripples_of_half_the_size(kind, band, order, form, ripples):
    design = design_filter(kind, band, order, BOARD, ripple=0.1, form=form)
    loss = -10 * np.log10(power(design, np.linspace(*band, 601)))
    assert loss[signal.find_peaks(loss)[0]] == approx([0.05] * ripples, rel=0.15)
    assert loss.max() < 0.06 and is_met(design)
    assert min(design.free.values()) >= 1e-4


@pytest.mark.parametrize(
    ("kind", "band", "order", "form"),
    [
        ("bandpass", (2.3e9, 2.5e9), 3, None),
        ("lowpass", (0, 2e9), 4, "steps"),
    ],
)
def test_a_butterworth_filter_follows_the_closed_form(kind, band, order, form):
    design = design_filter(kind, band, order, BOARD, form=form, z0=60)
    omega = np.linspace(0 if kind == "lowpass" else -1, 1, 41)
    f = np.interp(omega, omega[[0, -1]], band)
    assert power(design, f) == approx(1 / (1 + omega ** (2 * order)), abs=0.04)
    assert is_met(design)


def test_a_lossy_filter_is_saved_with_its_board_and_meets_its_goals(tmp_path):
    design = design_filter("bandpass", (2.4e9, 2.48e9), 2, replace(FR4, thickness=0), ripple=0.05)
    design.save(tmp_path / "a.toml")
    text, again = (tmp_path / "a.toml").read_text(), load_design(tmp_path / "a.toml")
    assert "version = 2" in text and 'tand = 0.02, er_frequency = "2.44GHz"' in text
    assert again.free == design.free and is_met(again)


def test_the_order_follows_from_a_rejection():
    design = design_filter(
        "bandpass", (2.3e9, 2.5e9), None, BOARD, ripple=0.2, reject=[(25, 2.1e9), (25, 2.7e9)]
    )
    assert len(design.cascade.blocks) - 1 == signal.cheb1ord(100, 300, 0.1, 25, analog=True)[0]
    assert power(design, [2.1e9, 2.7e9]).max() < 10**-2.5 and is_met(design)


def test_loss_is_not_taken_for_rejection():
    arguments = ("bandpass", (2.376e9, 2.424e9), 4)
    with pytest.warns(SynthWarning, match=r"the board loses \d.* use a better board"):
        lossy = design_filter(*arguments, replace(FR4, thickness=0), ripple=0.5)
    ideal = design_filter(*arguments, Substrate(1.6e-3, 4.4, conductivity=inf), ripple=0.5)
    assert lossy.goals == ideal.goals and is_met(ideal)
    best = power(lossy, np.linspace(*arguments[1], 401)).max()
    for goal, outcome in zip(lossy.goals[-2:], lossy.check()[-2:], strict=True):
        leak = power(lossy, np.linspace(*goal.band, 401)).max()
        assert outcome.reached == approx(10 * np.log10(best / leak), abs=0.01) and not outcome.met


@pytest.mark.parametrize(
    ("reject", "cause"),
    [
        ((40, 2.7e9), "order 2 is too low for the rejection: its prototype needs order 5"),
        ((30, 4.8e9), "pass again"),
    ],
)
def test_a_missed_rejection_is_told(reject, cause):
    with pytest.warns(SynthWarning, match=cause):
        assert not is_met(design_filter("bandpass", (2.3e9, 2.5e9), 2, BOARD, ripple=0.2, reject=[reject]))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"smallest": 0.5e-3},
            r"the (gap|width) of section 1 would be .* µm, and the smallest feature is 500 µm",
        ),
        ({"band": (2e9, 3e9), "substrate": Substrate(0.1e-3, 3), "form": "coupled"}, "of section 1 would be"),
        ({"band": (2.4e9, 2.401e9), "order": 2}, "its breadth .* or a wider band"),
        ({"band": (60e9, 63e9), "substrate": FR4}, "less than the height"),
        ({"band": (3e9, 8e9), "order": 7}, "wide band, has order 3, 4 or 5, not 7; .* form coupled"),
        ({"band": (3e9, 8e9), "smallest": 3e-3}, "the width of the coupled strips would be"),
        (
            {"kind": "lowpass", "substrate": Substrate(0.1e-3, 10), "smallest": 2e-4},
            "the least width, 200 µm",
        ),
        ({"kind": "lowpass", "band": (0, 20e9), "substrate": FR4}, "the greatest width"),
        ({"kind": "lowpass", "order": 4}, "use order 3 or 5"),
        ({"kind": "lowpass", "form": "dgs"}, "steps or stubs"),
        ({"kind": "highpass", "form": "steps"}, "form of a printed highpass"),
        ({"band": (2e9, 1e9)}, "lower frequency to a higher"),
        ({"band": (0, 1e9)}, "only a low-pass"),
        ({"band": (2.28, 2.52)}, "write the unit"),
        ({"band": (2.28, 2.52e9)}, "starts at 2.28 Hz; write the unit of each edge"),
        ({"band": (2280, 2520e6)}, "starts at 2.28 kHz; write the unit of each edge"),
        ({"order": 0}, "whole number"),
        ({"ripple": 20}, "the ripple must"),
    ],
)
def test_refusals(changes, cause):
    usual = {"kind": "bandpass", "band": (2.28e9, 2.52e9), "order": 5, "substrate": BOARD, "ripple": 0.1}
    with pytest.raises(InputError, match=cause):
        design_filter(**usual | changes)
