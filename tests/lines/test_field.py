from math import cosh, inf, pi, sqrt, tanh

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, mu_0
from scipy.special import ellipk

from synth import InputError, SynthWarning
from synth.lines import BroadsidePair, CrossSection, Layer, Strip, Substrate, solve_field

from support.lines import finite_difference_capacitance

ETA = mu_0 * c
PLANE = Strip(-inf, inf, 0)
EXACT = 1e-5


def ratio(k):
    """K(k′) / K(k), of conformal mapping."""
    return ellipk(1 - k**2) / ellipk(k**2)


def stripline(*strips):
    """Midway between planes that are 1 apart."""
    return solve_field(CrossSection([Layer(0.5, 3.0)] * 2, strips, [PLANE, Strip(-inf, inf, 2)]))


@pytest.mark.parametrize("width", [0.01, 0.3, 1, 5])
def test_stripline(width):
    field = stripline(Strip(0, width, 1))
    assert field.z0 == approx(ETA / 4 / sqrt(3) / ratio(1 / cosh(pi * width / 2)), rel=EXACT)
    assert field.eps_eff == approx(3, rel=EXACT)


@pytest.mark.parametrize(("width", "gap"), [(0.5, 0.02), (1, 0.3), (0.1, 1)])
def test_coupled_stripline(width, gap):
    even, odd = stripline(Strip(-width, 0, 1), Strip(gap, gap + width, 1)).modes
    inner, outer = tanh(pi * width / 2), tanh(pi * (width + gap) / 2)
    assert even.impedances == approx(ETA / 4 / sqrt(3) * ratio(inner * outer), rel=EXACT)
    assert odd.impedances == approx(ETA / 4 / sqrt(3) * ratio(inner / outer), rel=EXACT)
    assert [*even.voltages, *odd.voltages] == approx([1, 1, 1, -1])


@pytest.mark.parametrize(("width", "gap"), [(1, 0.02), (1, 0.5), (0.1, 2)])
def test_coplanar_line_on_a_thick_substrate(width, gap):
    grounds = [Strip(-inf, -gap, 1), Strip(width + gap, inf, 1)]
    field = solve_field(CrossSection([Layer(1000, 9.8)], [Strip(0, width, 1)], grounds))
    assert field.eps_eff == approx(5.4, rel=EXACT)
    assert field.z0 == approx(ETA / 4 / sqrt(5.4) * ratio(width / (width + 2 * gap)), rel=EXACT)


def test_two_strips_with_no_endless_ground():
    field = solve_field(CrossSection([Layer(1, 1)], [Strip(0.25, 1.25, 1)], [Strip(-1.25, -0.25, 1)]))
    assert field.z0 == approx(ETA / ratio(0.25 / 1.25), rel=EXACT)


@pytest.mark.parametrize(
    "section",
    [
        BroadsidePair(1.3e-3, 1.4e-3, Substrate(0.38e-3, 2.17)).cross_section,
        CrossSection(
            [Layer(0.5, 9.8), Layer(0.2, 2.2), Layer(0.4, 4.4)],
            [Strip(-1, -0.2, 1), Strip(0.1, 0.6, 3), Strip(0, 0.5, 2)],
            [Strip(-inf, -0.3, 0), Strip(0.9, inf, 0), Strip(1, 2, 3)],
        ),
        CrossSection([Layer(0.6, 4.4)], [Strip(0, 1, 1)], [PLANE, Strip(-inf, -0.2, 1), Strip(1.4, inf, 1)]),
    ],
    ids=["broadside", "three layers", "grounded coplanar"],
)
def test_finite_differences_agree(section):
    reference = finite_difference_capacitance(section)
    assert solve_field(section).capacitance == approx(reference, abs=0.005 * reference.max())


def test_modes_solve_the_telegraphers_equations():
    field = solve_field(BroadsidePair(1.3e-3, 1.4e-3, Substrate(0.38e-3, 10)).cross_section)
    for eps, voltages, impedances in field.modes:
        currents = voltages / impedances
        assert c / sqrt(eps) * field.inductance @ currents == approx(voltages)
        assert c / sqrt(eps) * field.capacitance @ voltages == approx(currents)
    with pytest.raises(InputError, match="read their modes"):
        _ = field.z0


@pytest.mark.parametrize("seed", range(8))
def test_random_stacks_are_physical_and_the_same_upside_down(seed):
    rng = np.random.default_rng(seed)
    layers = [Layer(rng.uniform(0.1, 1), rng.uniform(1, 12)) for _ in range(3)]
    strips = [Strip(x, x + rng.uniform(0.1, 2), level) for level, x in enumerate(rng.normal(size=3), 1)]
    grounds = [Strip(-inf, -rng.uniform(0, 2), 0), Strip(rng.uniform(0.1, 2), inf, 0)]
    field = solve_field(CrossSection(layers, strips, grounds))
    assert (field.capacitance[~np.eye(3, dtype=bool)] < 0).all()
    assert (field.capacitance.sum(axis=0) > 0).all()
    assert all(1 < mode.eps_eff < max(layer.er for layer in layers) for mode in field.modes)
    turned = ([Strip(-m.right, -m.left, 3 - m.level) for m in metal] for metal in (strips, grounds))
    assert solve_field(CrossSection(layers[::-1], *turned)).capacitance == approx(
        field.capacitance, abs=1e-5 * field.capacitance.max()
    )


@pytest.mark.parametrize(
    ("strips", "grounds", "cause"),
    [
        ([], [PLANE], "at least one of strips"),
        ([Strip(0, 1, 1)], [], "at least one of grounds"),
        ([Strip(0, 1, 2)], [PLANE], "level 2 does not exist"),
        ([Strip(0, 1, 0)], [PLANE], "touch or overlap"),
        ([Strip(0, inf, 1)], [PLANE], "only a ground"),
        ([Strip(0, 1, 1)], [Strip(0, inf, 0)], "both sides"),
        ([Strip(0, 1e5, 1)], [PLANE], "check the units"),
        ([Strip(0, 1, 1), Strip(1 + 1e-9, 2, 1)], [PLANE], "too thin"),
    ],
)
def test_refusals(strips, grounds, cause):
    with pytest.raises(InputError, match=cause):
        solve_field(CrossSection([Layer(1, 2)], strips, grounds))


def test_a_hairline_gap_warns():
    with pytest.warns(SynthWarning, match="very thin"):
        stripline(Strip(0, 1, 1), Strip(1.00001, 2, 1))
