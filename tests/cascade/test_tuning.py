"""Goals, tuning and yield, on circuits whose answers are known in closed form."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import synth
from synth.cascade import estimate_yield, load_design, tune
from synth.lines import Microstrip, Substrate

C0 = 299_792_458.0
SWEEP = 'sweep = { start = "0.1GHz", stop = "5GHz", points = 11 }\n'
TRANSFORMER = f"""\
z0 = [50, 100]
{SWEEP}
[[block]]
type = "line"
z0 = {{ value = 55, min = 20, max = 150 }}   # ohms
eps_eff = 1
length = {{ value = "20mm", min = "5mm", max = "70mm" }}

[[goal]]
type = "pass"
band = ["1.5GHz", "2.5GHz"]
return_loss = "15dB"
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "design.toml").write_text(text)
        return load_design(tmp_path / "design.toml")

    return load


def test_each_goal_reports_its_worst_case(load):
    goals = """goal = [
        { type = "pass", band = [0.5e9, 1e9], return_loss = 10, insertion_loss = 2, ripple = 1 },
        { type = "stop", band = [4e9, 5e9], rejection = 8 },
        { type = "edges", upper = 1.6e9, within = "1%" },
        { type = "edges", upper = 1.6e9, within = "0.5%" },
        { type = "edges", lower = 1e9, within = "5%" },
    ]"""
    outcomes = load(f'{SWEEP}block = [{{ type = "series", l = "10nH" }}]\n{goals}').check()
    corner = 100 / (2 * np.pi * 10e-9)

    def loss(f):
        return 10 * np.log10(1 + (f / corner) ** 2)

    edge = brentq(lambda f: loss(f) - loss(0.1e9) - 3, 1e9, 2e9)
    expected = [
        10 * np.log10(1 + (corner / 1e9) ** 2),
        loss(1e9),
        loss(1e9) - loss(0.5e9),
        loss(4e9),
        edge,
        edge,
        np.nan,
    ]
    assert [outcome.reached for outcome in outcomes] == pytest.approx(expected, nan_ok=True)
    assert abs(edge / 1.6e9 - 1) < 0.005
    assert [outcome.met for outcome in outcomes] == [False, True, False, True, True, True, False]


def test_tuning_finds_the_quarter_wave_transformer(load, tmp_path):
    design = load(TRANSFORMER)
    tuned = tune(design)
    assert [outcome.met for outcome in (*design.check(), *tuned.check())] == [False, True]
    assert list(tuned.free.values()) == pytest.approx([5000**0.5, C0 / 8e9], rel=0.005)
    tuned.save(tmp_path / "tuned.toml")
    text = (tmp_path / "tuned.toml").read_text()
    assert "# ohms" in text
    assert 'length = { value = "37.4' in text
    assert load_design(tmp_path / "tuned.toml").free == tuned.free


def test_tuning_leaves_a_wrong_valley_and_repeats_with_its_seed(load):
    design = load(TRANSFORMER.replace('"20mm"', '"190mm"').replace('"70mm"', '"200mm"'))
    tuned = tune(design, seed=3)
    assert tuned.free["block 1, length"] == pytest.approx(C0 / 8e9, rel=0.005)
    assert tune(design, seed=3).free == tuned.free


def test_goals_out_of_reach_name_the_bound(load):
    with pytest.warns(synth.SynthWarning, match="block 1, z0 stopped at its bound of 56 Ω"):
        tuned = tune(load(TRANSFORMER.replace("max = 150", "max = 56")))
    assert tuned.free["block 1, z0"] == 56
    assert not tuned.check()[0].met


def resistor(distribution):
    """A loss of 6 dB is a series resistance of 99.526 Ω."""
    return f"""{SWEEP}tolerance = {{ distribution = "{distribution}" }}
        block = [{{ type = "series", r = {{ value = 97, tolerance = "6%" }} }}]
        goal = [{{ type = "pass", band = [1e9, 1e9], insertion_loss = 6 }}]"""


@pytest.mark.parametrize(
    ("distribution", "share"), [("uniform", 0.5 + 2.526 / 11.64), ("normal", norm.cdf(2.526 / 1.94))]
)
def test_the_yield_is_that_of_the_distribution(load, distribution, share):
    boards = estimate_yield(load(resistor(distribution)), trials=2000)
    low, high = boards.interval
    assert low < share < high < low + 0.05
    assert boards.by_goal == (boards.share,)
    assert boards.influence == {"block 1, r": pytest.approx(8.686 * 5.82 / 197 / 6, rel=0.03)}


def test_the_yield_repeats_with_its_seed(load):
    runs = [estimate_yield(load(resistor("uniform")), trials=20, seed=seed).margins for seed in (1, 1, 2)]
    assert (runs[0] == runs[1]).all()
    assert (runs[0] != runs[2]).all()


def test_etching_and_the_board_act_on_the_dimensions(load):
    design = load(f"""{SWEEP}substrate = {{ height = "0.5mm", er = 3, conductivity = inf }}
        tolerance = {{ etch = "0.05mm", er = 0.1, height = "10%" }}
        block = [{{ type = "line", width = "0.6mm", length = "10mm" }}]
        goal = [{{ type = "pass", band = [3e9, 3e9], return_loss = 10 }}]""")
    boards = estimate_yield(design, trials=5)
    for (etch, er, height), (margin,) in zip(boards.errors, boards.margins, strict=True):
        board = Substrate(0.5e-3 * (1 + 0.1 * height), 3 + 0.1 * er, conductivity=np.inf)
        line = Microstrip(0.6e-3 + 0.05e-3 * etch, board).medium([3e9], z0_port=50).line(0.01, "m")
        assert margin == pytest.approx(-line.s_db[0, 0, 0] / 10 - 1)


def test_a_gap_that_closes_is_a_failed_board(load):
    design = load(f"""{SWEEP}substrate = {{ height = "0.5mm", er = 3 }}
        tolerance = {{ etch = "0.2mm" }}
        block = [{{ type = "coupled", width = "1mm", gap = "0.1mm", length = "10mm" }}]
        goal = [{{ type = "stop", band = [0.1e9, 0.1e9], rejection = 3 }}]""")
    with pytest.warns(synth.SynthWarning, match="cannot be built"):
        boards = estimate_yield(design, trials=30)
    assert 0 < boards.share == (boards.errors[:, 0] < 0.5).mean() < 1


@pytest.mark.parametrize(
    ("run", "text", "cause"),
    [
        (tune, resistor("uniform"), "nothing is free"),
        (tune, TRANSFORMER.partition("[[goal]]")[0], r"no \[\[goal\]\]"),
        (lambda design: tune(design, seed=-1), TRANSFORMER, "the seed"),
        (estimate_yield, TRANSFORMER, "no tolerances"),
        (estimate_yield, TRANSFORMER + "[tolerance]\ner = 0.1", "lines with a width"),
        (lambda design: estimate_yield(design, trials=0), resistor("uniform"), "trials must be"),
    ],
    ids=range(6),
)
def test_refusals(load, run, text, cause):
    with pytest.raises(synth.InputError, match=cause):
        run(load(text))
