"""Every kind, in every form, as the page in the browser uses it."""

import math
import shlex

import numpy as np
import pytest
from pytest import approx

from synth import InputError
from synth.calculator import KINDS, calculate, sweep

FORMS = {f"{kind.name}: {form.title}": (kind, form) for kind in KINDS.values() for form in kind.forms}
BOARD = {"height": "0.78mm", "er": "2.17"}


def examples(kind, form):
    return {each.name: each.example for each in kind.inputs if each.name in form.names or each in kind.common}


@pytest.mark.parametrize(("kind", "form"), FORMS.values(), ids=FORMS)
def test_the_examples_give_what_their_command_gives(cli, kind, form):
    result = calculate(kind.name, examples(kind, form))
    printed = cli(*shlex.split(result.command)[1:], "--json").json
    assert result.notes == () and len(result.figures) > 5
    assert result.figures == {key: printed[key] for key in result.figures}
    assert np.isfinite([point for shape in result.drawing.shapes for point in shape.points]).all()
    sizes = {each.name: each.read(each.example)[each.name] for each in kind.inputs if each.example}
    for mark in result.drawing.marks:
        assert math.dist(mark.start, mark.end) == approx((sizes | result.figures)[mark.name])


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_stated_default_is_what_an_empty_field_means(kind):
    given = examples(kind, kind.forms[0])
    defaults = {each.name: each.default for each in kind.common if each.default and not each.needs}
    stated, empty = (calculate(kind.name, given | more) for more in (defaults, dict.fromkeys(defaults, "")))
    assert stated.figures == approx(empty.figures, rel=1e-4)


@pytest.mark.parametrize("causal", ["", "true"])
def test_r_l_g_and_c_are_those_of_the_telegraph_equation(cli, causal):
    texts = BOARD | {"width": "0.3mm", "tand": "0.01", "freq": "1GHz", "causal": causal}
    found = calculate("stripline", texts).figures
    series, shunt = (found[a] + 2e9j * math.pi * found[b] for a, b in ("rl", "gc"))
    gamma, z0 = np.sqrt(series * shunt), np.sqrt(series / shunt)
    assert [gamma.real, gamma.imag, z0.real] == approx([found[k] for k in ("alpha", "beta", "z0")], rel=1e-4)
    assert found["g"] / (2e9 * math.pi * found["c"]) == approx(0.01, rel=1e-3)


def test_a_sweep_of_frequency_keeps_the_dimensions():
    found = sweep("microstrip", BOARD | {"z0": "50", "freq": "1GHz", "length": "90deg"}, "freq", [1e9, 2e10])
    assert len({*found["width"]}) == len({*found["length"]}) == 1
    assert (found["z0"][0], found["phase"][0]) == approx((50, math.pi / 2)) and found["z0"][1] > 51


def test_a_sweep_goes_past_a_value_that_is_refused():
    found = sweep("microstrip", BOARD | {"width": "1mm"}, "width", [-1, 2.4e-3])
    assert found["z0"] == approx([math.nan, 50.36], rel=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("coax", {}, "the kind must be microstrip or"),
        ("microstrip", {"er": ""}, "microstrip needs --er"),
        ("microstrip", {"er": "two"}, "--er: 'two' is not a number"),
        ("microstrip", {"er": "nan"}, "er must be"),
        ("microstrip", {"causal": "false"}, "--causal must be true"),
        ("cpw", {"gap": "1mm", "height": "1e30"}, "its narrowest strip"),
        ("microstrip", {"colour": "red"}, "there is no --colour"),
    ],
)
def test_bad_input(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        calculate(name, BOARD | {"width": "1mm"} | changes)
