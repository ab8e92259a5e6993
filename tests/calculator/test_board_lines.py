"""Differential pairs, offset stripline and thin metal, against closed forms."""

import math

import pytest
from pytest import approx
from scipy.special import ellipk

from synth import InputError
from synth.calculator import calculate, sweep

THIN = {"width": "0.1mm", "thickness": "18um", "height": "0.2mm", "er": "4.4"}
AT_DC = 1 / (5.8e7 * 0.1e-3 * 18e-6)


@pytest.mark.parametrize("given", ["gap", "width"])
def test_a_differential_stripline_has_cohns_impedance(given):
    found = calculate(
        "coupled_stripline", {"z_diff": "100", given: "0.3mm", "height": "1mm", "er": "4"}
    ).figures
    width, gap = found["width"] * 1e3, found["gap"] * 1e3
    k = math.tanh(math.pi * width / 2) / math.tanh(math.pi * (width + gap) / 2)
    assert found[given] == 0.3e-3
    assert 2 * 30 * math.pi / 2 * ellipk(1 - k**2) / ellipk(k**2) == approx(100, rel=2e-3)


def test_a_differential_microstrip_by_formula_agrees_with_the_field_solver():
    board = {"gap": "0.2mm", "height": "0.2mm", "er": "4.4"}
    width = calculate("coupled", board | {"z_diff": "90"}).figures["width"]
    solved = calculate("coupled", board | {"width": str(width), "method": "field"}).figures
    assert solved["z_differential"] == approx(90, rel=0.01)
    with pytest.raises(InputError, match="no gap gives 200 Ω"):
        calculate("coupled", board | {"gap": "", "width": "0.3mm", "z_diff": "200"})


def test_offset_stripline():
    def z0(below):
        strip = {"width": "0.16mm", "thickness": "15.2um", "height": "1.2232mm", "er": "4.5"}
        return calculate("stripline", strip | {"below": below}).figures["z0"]

    assert z0("0.13mm") == approx(50.2, rel=0.005)
    assert z0("1.078mm") == approx(z0("0.13mm"), rel=0.003)
    assert z0("0.604mm") == approx(z0(""), rel=1e-4)
    with pytest.raises(InputError, match="under the upper plane"):
        z0("1.22mm")


@pytest.mark.parametrize(("kind", "more"), [("microstrip", {}), ("stripline", {}), ("cpw", {"gap": "0.1mm"})])
def test_a_strip_never_has_less_than_its_dc_resistance(kind, more):
    texts = THIN | more | {"freq": "1GHz"}
    resistances = sweep(kind, texts, "freq", [1e3, 1e5, 1e6, 1e7, 5e7, 6e7, 1e8, 1e9])["r"]
    assert resistances[:2] == approx([AT_DC] * 2, rel=0.01)
    assert min(resistances) > 0.999 * AT_DC


def test_a_thin_strip_at_a_low_frequency_attenuates_as_an_rc_line():
    result = calculate("microstrip", THIN | {"freq": "10kHz"})
    capacitance = calculate("microstrip", THIN).figures["c"]
    assert result.figures["alpha"] == approx(math.sqrt(math.pi * 1e4 * AT_DC * capacitance), rel=0.01)
    assert "skin depths" in result.notes[0]


@pytest.mark.parametrize(("kind", "more"), [("microstrip", {}), ("coupled", {"gap": "0.15mm"})])
def test_a_cover_runs_from_air_to_one_dielectric(kind, more):
    strips = THIN | more | {"tand": "0.02", "freq": "100MHz", "method": "field"}
    bare, in_air = (calculate(kind, strips | board).figures for board in ({}, {"er": "1"}))
    of_air = calculate(kind, strips | {"cover": "50um", "cover_er": "1"}).figures
    deep = calculate(kind, strips | {"cover": "10mm"}).figures
    assert (of_air["z0"], of_air["alpha_conductor"]) == approx(
        (bare["z0"], bare["alpha_conductor"]), rel=5e-3
    )
    assert (deep["eps_eff"], deep["z0"]) == approx((4.4, in_air["z0"] / math.sqrt(4.4)), rel=5e-3)
    assert deep["alpha_dielectric"] == approx(deep["beta"] * 0.02 / 2, rel=5e-3)
