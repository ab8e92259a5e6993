import runpy
from dataclasses import replace
from math import inf

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c, mu_0

from synth import InputError, SynthWarning
from synth.lines import SIW, HalfModeSIW, Substrate, compare_losses

from support import ROOT, ngspice

pytestmark = pytest.mark.filterwarnings("error")
MM = 1e-3
VIAS = 0.5 * MM, 0.6 * MM
BOARD = Substrate(0.254 * MM, 2.2, tand=0.001)
HALF, WHOLE = HalfModeSIW(2.5 * MM, *VIAS, BOARD), SIW(5.45 * MM, *VIAS, BOARD)


def test_the_papers_cutoffs():
    assert HalfModeSIW(10 * MM, *VIAS, Substrate(0.508 * MM, 2.2)).cutoff == approx(4.789e9, rel=2e-4)
    assert HALF.single_mode_band == approx((20.746e9, 3 * 20.746e9), rel=2e-4)
    assert WHOLE.single_mode_band == approx((20.19e9, 2 * 20.19e9), rel=3e-4)


def test_the_papers_guide_at_40_ghz():
    conductor, dielectric = HALF.losses(40e9)
    assert HALF.gamma(40e9).imag == approx(1063.1, rel=1e-4)
    assert dielectric == approx(0.727, abs=5e-4)
    assert conductor == approx(0.97, abs=5e-3)
    assert HALF.z0(40e9).real == approx(2 * np.pi * 40e9 * mu_0 / 1063.1, rel=1e-4)


def test_a_siw_is_scikit_rfs_rectangular_guide():
    f = skrf.Frequency(22, 40, 10, "GHz")
    guide = replace(WHOLE, substrate=replace(BOARD, tand=0))
    theirs = skrf.media.RectangularWaveguide(
        f, a=guide.equivalent_width, b=BOARD.height, ep_r=2.2, rho=1 / 5.8e7, model="marcuvitz"
    )
    assert guide.gamma(f.f).imag == approx(theirs.gamma.imag, rel=1e-4)
    assert guide.losses(f.f).conductor == approx(theirs.gamma.real, rel=1e-3)


@pytest.mark.parametrize("board", [BOARD, Substrate(0.254 * MM, 2.2, conductivity=inf)])
def test_a_guide_is_finite_and_passive_through_cutoff(board):
    guide = replace(HALF, substrate=board, length=2 * MM)
    f = guide.cutoff * np.array([0, 0.5, 1 - 1e-12, 1, 1 + 1e-12, 2])
    assert np.linalg.det(guide.abcd(f[1:])) == approx(1)
    assert np.isfinite(guide.abcd(f)).all()
    assert min(guide.gamma(f).real.min(), guide.gamma(f).imag.min()) >= 0
    assert guide.gamma(f[1]).real == approx(np.sqrt(0.75) * np.pi / 2 / guide.equivalent_width, rel=1e-3)
    assert np.isnan(guide.losses(f[1])).all()


@pytest.mark.parametrize("kind", [SIW, HalfModeSIW])
@pytest.mark.parametrize("seed", range(10))
def test_width_from_cutoff(kind, seed):
    rng = np.random.default_rng(seed)
    board = Substrate(rng.uniform(0.254, 2.54) * MM, rng.uniform(2.2, 15))
    guide = kind(rng.uniform(2.8, 9.9) * MM, *VIAS, board)
    assert kind.for_cutoff(guide.cutoff, *VIAS, board).width == approx(guide.width)


@pytest.mark.parametrize("f", [24e9, 40e9])
def test_the_field_outside_is_the_integral_of_eq_7(f):
    k0, kx, rho = 2 * np.pi * f / c, np.pi / (2 * 2.4 * MM), 1.2 * MM
    t = np.linspace(-0.5, 0.5, 100001)
    r = np.hypot(rho, t)
    terms = (1 + 1j * k0 * r) * rho * np.exp(-1j * (k0 * r + np.sqrt(2.2 * k0**2 - kx**2) * t)) / r**3
    expected = BOARD.height * np.sin(kx * HALF.width) / (2 * np.pi) * np.trapezoid(terms, t)
    assert HALF.field(-rho, f, peak=0.1 * MM) == approx(expected, rel=1e-3)


def test_the_fields_inside_obey_faradays_law():
    x, f = np.linspace(0, HALF.width, 501), 40e9
    e, (across, along) = HALF.field(x, f), HALF.magnetic_field(x, f)
    omega_mu, kz = 2 * np.pi * f * mu_0, np.sqrt(2.2 * (2 * np.pi * f / c) ** 2 - (np.pi / 5e-3) ** 2)
    assert e[[0, 250, -1]] == approx([1, 0.5**0.5, 0])
    assert np.gradient(e, x)[1:-1] == approx(-1j * omega_mu * along[1:-1], rel=1e-4)
    assert kz * e == approx(-omega_mu * across)
    assert WHOLE.field(np.array([0, 0.5, 1]) * WHOLE.width) == approx([0, 1, 0])


def test_the_comparison_is_at_one_cutoff():
    losses = compare_losses(HALF, 40e9)
    assert list(losses) == ["microstrip", "siw", "hmsiw"]
    assert losses["siw"] == approx(losses["hmsiw"])
    assert losses["microstrip"].dielectric < losses["siw"].dielectric


@pytest.mark.parametrize(
    ("action", "text"),
    [
        (lambda: HalfModeSIW(12 * MM, *VIAS, BOARD), "width in mm is 12"),
        (lambda: SIW(6 * MM, 0.5 * MM, 2 * MM, BOARD), "pitch / diameter is 4"),
        (lambda: WHOLE.gamma(45e9), "more modes"),
    ],
)
def test_warnings(action, text):
    with pytest.warns(SynthWarning, match=text):
        action()


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: HalfModeSIW(1.5 * MM, *VIAS, BOARD), "no meaning"),
        (lambda: HalfModeSIW.for_cutoff(60e9, *VIAS, BOARD), "no width gives 60 GHz"),
        (lambda: SIW(5 * MM, 0.6 * MM, 0.5 * MM, BOARD), "overlap"),
        (lambda: SIW(0.5 * MM, *VIAS, BOARD), "fill the guide"),
        (lambda: HALF.field(0, 40e9, peak=3 * MM), "peak"),
        (lambda: HALF.magnetic_field(-MM, 40e9), "only inside"),
    ],
)
def test_refusals(action, cause):
    with pytest.raises(InputError, match=cause):
        action()


def test_the_example_ends_in_a_netlist_of_the_guide(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples/hmsiw_section.py"))
    assert "alpha 1.700 Np/m, beta 1063.1 rad/m" in capsys.readouterr().out
    data = skrf.Network("hmsiw.s2p")[::30]
    simulated = ngspice.s_parameters((tmp_path / "hmsiw.cir").read_text(), [50, 50], data.f, name="hmsiw")
    assert simulated == approx(data.s, abs=0.01)
