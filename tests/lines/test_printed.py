from dataclasses import replace
from math import nan

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c

from synth import InputError, SynthWarning
from synth.lines import (
    SIW,
    ApertureLine,
    BroadsidePair,
    CoplanarWaveguide,
    CoupledMicrostrip,
    CoupledStripline,
    Microstrip,
    Stripline,
    Substrate,
)

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*aperture / width is 3.14")
MM = 1e-3
BOARD = Substrate(0.78 * MM, 2.17, tand=0.001)
METHODS = ["formula", "field"]


def modes(pair, f=0.0):
    return [float(value) for mode in (pair.even, pair.odd) for value in (mode.z0(f), mode.eps_eff(f))]


@pytest.mark.parametrize(
    ("width", "height", "aperture", "er", "formula", "field", "eps_eff"),
    [
        (0.7, 0.63, 2.2, 10, 60.04, 74.6, 4.58),
        (2.4, 0.78, 4.4, 2.17, 81.54, 100.9, 1.404),
        (2.4, 0.78, 7.2, 2.17, 106.85, 130.9, 1.293),
    ],
)
def test_the_aperture_papers_table(width, height, aperture, er, formula, field, eps_eff):
    line = ApertureLine(width * MM, aperture * MM, Substrate(height * MM, er))
    assert [line.z0(), line.eps_eff()] == approx([field, eps_eff], rel=2e-3)
    assert replace(line, method="formula").z0() == approx(formula, rel=2e-4)


def test_no_aperture_is_microstrip():
    for line in (ApertureLine(2.4 * MM, 0, BOARD), *(Microstrip(2.4 * MM, BOARD, method=m) for m in METHODS)):
        assert [line.z0(), line.eps_eff()] == approx([50.3, 1.861], rel=2e-3)


def test_eqs_7_and_12_meet_where_the_aperture_is_as_wide_as_the_strip():
    below, above = (ApertureLine(2 * MM, a * MM, BOARD, method="formula").z0() for a in (1.9999, 2.0001))
    assert below < above < 1.0001 * below


def test_the_filters_broadside_pair():
    pair = BroadsidePair(1.3 * MM, 1.4 * MM, Substrate(0.38 * MM, 2.17), method="formula")
    assert modes(pair)[::2] == approx([116.6, 28.1], rel=2e-3)


@pytest.mark.parametrize("thickness", [1e-5, 35e-6])
def test_microstrip_equals_scikit_rfs(thickness):
    f = skrf.Frequency(1, 30, 30, "GHz")
    line = Microstrip(MM, Substrate(0.5 * MM, 3.66, tand=0.004, thickness=thickness, roughness=1e-6))
    board = {"h": 0.5 * MM, "t": thickness, "ep_r": 3.66, "tand": 0.004, "rho": 1 / 5.8e7, "rough": 1e-6}
    theirs = skrf.media.MLine(f, w=MM, diel="frequencyinvariant", **board)
    assert line.z0(f.f) == approx(theirs.z0.real, rel=1e-4)
    assert line.gamma(f.f).imag == approx(theirs.gamma.imag, rel=1e-4)
    assert line.gamma(f.f).real == approx(theirs.gamma.real, rel=2e-3)


@pytest.mark.parametrize("seed", range(10))
def test_dispersion_equals_scikit_rfs_over_its_whole_range(seed):
    rng = np.random.default_rng(seed)
    width, er, f = MM * 10 ** rng.uniform(-1, 2), rng.uniform(1.5, 20), skrf.Frequency(0.1, 39, 40, "GHz")
    line = Microstrip(width, Substrate(MM, er))
    theirs = skrf.media.MLine(f, w=width, h=MM, t=None, ep_r=er, tand=0, diel="frequencyinvariant")
    assert line.z0(f.f) == approx(theirs.z0.real, rel=1e-11)
    assert line.eps_eff(f.f) == approx(theirs.ep_reff_f.real, rel=1e-11)


@pytest.mark.parametrize("seed", range(15))
def test_coupled_formulas_match_the_field(seed):
    rng = np.random.default_rng(seed)
    pair = CoupledMicrostrip(*MM * 10 ** rng.uniform(-1, 1, 2), Substrate(MM, rng.uniform(1, 18)))
    assert modes(pair) == approx(modes(replace(pair, method="field")), rel=0.01)


@pytest.mark.parametrize("er", [1, 2.2, 9.8])
def test_far_strips_disperse_as_single_ones(er):
    board = Substrate(MM, er)
    single = Microstrip(MM, board)
    assert modes(CoupledMicrostrip(MM, 10 * MM, board), 2e10) == approx(
        [single.z0(2e10), single.eps_eff(2e10)] * 2, rel=0.02
    )


@pytest.mark.parametrize("method", METHODS)
def test_dielectric_loss_is_the_slope_of_beta_against_er(method):
    line = ApertureLine(2.4 * MM, 4.4 * MM, BOARD, method=method)
    denser = replace(line, substrate=replace(BOARD, er=BOARD.er * (1 + BOARD.tand)))
    assert line.losses(3e9).dielectric == approx((denser.gamma(3e9) - line.gamma(3e9)).imag, rel=2e-3)


@pytest.mark.parametrize(
    "line",
    [
        Microstrip(MM, BOARD, length=0.02),
        ApertureLine(MM, 2 * MM, BOARD, length=0.02),
        CoupledMicrostrip(MM, MM, BOARD, length=0.02).odd,
        BroadsidePair(MM, MM, BOARD, length=0.02).even,
        SIW(12 * MM, 0.5 * MM, 0.6 * MM, BOARD, length=0.02, impedance="power-voltage"),
        CoplanarWaveguide(0.5 * MM, 0.1 * MM, replace(BOARD, causal=True), length=0.02),
        CoupledStripline(MM, MM, replace(BOARD, causal=True, thickness=35e-6), length=0.02).odd,
    ],
    ids=["microstrip", "aperture", "coupled", "broadside", "siw", "cpw", "stripline"],
)
def test_the_block_equals_the_scikit_rf_mediums_line(line):
    f = np.linspace(7e9, 15e9, 9)
    network = line.medium(f, z0_port=50).line(0.02, "m")
    assert network.a == approx(line.abcd(f), rel=1e-8)
    assert network.is_passive()
    assert np.isfinite(line.abcd(0)).all()
    assert line.gamma(f).imag == approx(2 * np.pi * f / c * np.sqrt(line.eps_eff(f)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_working_backwards_finds_the_dimensions(method, seed):
    rng = np.random.default_rng(seed)
    board = Substrate(rng.uniform(0.3, 1.5) * MM, rng.uniform(2, 10))
    width = rng.uniform(0.6, 2.5) * MM
    other, f, how = width * rng.uniform(0.3, 2.5), 5e9, {"method": method}

    z0 = float(Microstrip(width, board, **how).z0(f))
    assert Microstrip.for_z0(z0, board, f=f, **how).width == approx(width)
    z0 = float(ApertureLine(width, other, board, **how).z0())
    assert ApertureLine.for_z0(z0, board, width=width, **how).aperture == approx(other)
    assert ApertureLine.for_z0(z0, board, aperture=other, **how).width == approx(width)
    wanted = modes(CoupledMicrostrip(width, other, board, **how), f)[::2]
    pair = CoupledMicrostrip.for_z0(*wanted, board, f=f, **how)
    assert [pair.width, pair.gap] == approx([width, other], rel=1e-4)
    pair = BroadsidePair.for_z0(*modes(BroadsidePair(width, other, board, **how))[::2], board, **how)
    assert [pair.width, pair.aperture] == approx([width, other], rel=1e-4)


@pytest.mark.parametrize(
    ("action", "text"),
    [
        (lambda: Microstrip(200 * MM, BOARD), "width / height is 256.4"),
        (lambda: Microstrip(MM, BOARD).z0(1e11), "frequency × height"),
        (lambda: CoupledMicrostrip(MM, 0.02 * MM, BOARD), "gap / height"),
        (lambda: ApertureLine(MM, 5 * MM, BOARD, method="formula"), "aperture / width is 5"),
        (lambda: ApertureLine(MM, 5 * MM, BOARD).z0(4e10), "radiates"),
        (lambda: Microstrip.for_z0(350, BOARD), "width / height"),
        (lambda: Microstrip(1.1, Substrate(0.508, 3.66)), "508 mm: a bare number is in metres"),
        (lambda: Microstrip(2e-5, Substrate(MM, 4, thickness=7e-5)), "thickness / width is 3.5"),
        (lambda: CoplanarWaveguide(MM, MM, BOARD).z0(1e10), "not quasi-static"),
        (lambda: Stripline(2 * MM, BOARD).z0(5e10), "more modes"),
        (lambda: Substrate(MM, 4, tand=2), "tand is 2"),
        (lambda: Substrate(MM, 4, conductivity=58), "copper has"),
    ],
)
def test_warnings(action, text):
    with pytest.warns(SynthWarning, match=text):
        action()


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: Substrate(0, 2), "height must be"),
        (lambda: Substrate(MM, 0.5), "er must be"),
        (lambda: Substrate(MM, nan), "er must be"),
        (lambda: Substrate(MM, 1e300), "er must be"),
        (lambda: Substrate(MM, 2, thickness=35), "thickness is .* check the units"),
        (lambda: Substrate(MM, 2, causal=True, er_frequency=2.4), "from 1 kHz"),
        (lambda: Stripline(MM, Substrate(MM, 2, thickness=MM)), "plane to plane"),
        (lambda: BroadsidePair(MM, MM, Substrate(MM, 2, thickness=MM)).odd.z0(), "thinner than the layer"),
        (lambda: CoplanarWaveguide(MM, 0, BOARD), "gap must be"),
        (lambda: CoplanarWaveguide.for_z0(50, BOARD), "give the width or the gap"),
        (lambda: Microstrip("2mm", BOARD), "width must be"),
        (lambda: Microstrip(2.4, BOARD), "check the units"),
        (lambda: Microstrip(MM, BOARD, method="fem"), "formula or field"),
        (lambda: Microstrip(MM, BOARD).z0(-1), "frequency"),
        (lambda: Microstrip(MM, BOARD).z0("1GHz"), "number in Hz"),
        (lambda: Microstrip(MM, BOARD).abcd(1e9), "no length"),
        (lambda: Microstrip.for_z0(1000, BOARD), "no width gives"),
        (lambda: ApertureLine(MM, -MM, BOARD), "aperture must be"),
        (lambda: ApertureLine.for_z0(40, BOARD, width=2.4 * MM), "no aperture gives"),
        (lambda: ApertureLine.for_z0(70, BOARD), "give the width or the aperture"),
        (lambda: CoupledMicrostrip.for_z0(40, 60, BOARD), "must be above"),
        (lambda: CoupledMicrostrip.for_z0(700, 5, BOARD), "the nearest are"),
    ],
)
def test_refusals(action, cause):
    with pytest.raises(InputError, match=cause):
        action()
