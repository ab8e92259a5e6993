import numpy as np
import pytest
from pytest import approx
from scipy.constants import speed_of_light
from scipy.optimize import newton
from scipy.special import ellipe, ellipk

from synth import InputError, SynthWarning
from synth.resonators import Body, find_modes, search
from synth.resonators.names import names

pytestmark = pytest.mark.filterwarnings("ignore:this body holds")
PAPER = {"TE01δ": 4.829e9, "HEM11δ": 6.333e9, "HEM12δ": 6.638e9, "TM01δ": 7.524e9, "HEM21δ": 7.752e9}


def test_the_papers_cylinder():
    modes = find_modes(Body.cylinder(5.25e-3, 4.6e-3, 38), count=6)
    assert [mode.name for mode in modes] == [*PAPER, "TE011+δ"]
    assert [mode.frequency for mode in modes[:5]] == approx(list(PAPER.values()), rel=0.007)
    assert [mode.degeneracy for mode in modes] == [1, 2, 2, 1, 2, 1]
    assert not any(mode.caution for mode in modes)


@pytest.mark.parametrize(
    ("radius", "er", "count"),
    [
        (5e-3, 38, 3),
        ([3.5e-3, 5e-3], [1, 38], 2),
        ([0.99 * 0.0254, 0.0254], [1, 90], 1),
        ([1, 2], [30, 5], 2),
    ],
    ids=["solid", "shell", "thinner than a cell", "coated"],
)
def test_the_grid_meets_mie(radius, er, count):
    body = Body.sphere(radius, er)
    for exact, mode in zip(
        *(find_modes(body, count=count, method=way) for way in ("mie", "field")), strict=True
    ):
        assert mode.name == exact.name
        assert 0 < abs(mode.frequency / exact.frequency - 1) < 5e-4
        assert (mode.q, mode.filling) == approx((exact.q, exact.filling), rel=0.02)
        rho, z = np.max(radius) * np.array([[0.2, 0.4, 1.1], [-0.3, 0.1, 0.4]])
        ours, mies = (np.ravel([field.e, field.h]) for field in (mode._field(rho, z), exact._field(rho, z)))
        assert abs(np.vdot(ours, mies)) > 0.995 * np.linalg.norm(ours) * np.linalg.norm(mies)


def test_no_mode_is_missing_or_spurious_in_a_body_with_no_symmetry_to_use():
    angle = np.pi * np.linspace(0, 1, 80) ** 1.1
    body = Body.revolved((np.column_stack([np.sin(angle), 3 + np.cos(angle)]), 20))
    te1, tm1, te2 = find_modes(Body.sphere(1, 20), count=3)
    expected = {"TE0(1)": te1, "HEM1(1)": te1, "TM0(1)": tm1, "HEM1(2)": tm1}
    expected |= {"TE0(2)": te2, "HEM1(3)": te2, "HEM2(1)": te2}
    modes = find_modes(body, count=7)
    assert {mode.name for mode in modes} == expected.keys()
    for mode in modes:
        assert mode.frequency == approx(expected[mode.name].frequency, rel=1e-3)
        assert mode.q == approx(expected[mode.name].q, rel=0.02)


def loops(inner, outer, height, er, cells, k):
    """The complex k of the lowest mode, with the ring as loops of current coupled through free space."""
    side = (outer - inner) / cells
    rho, z = np.meshgrid(np.arange(inner + side / 2, outer, side), np.arange(side / 2, height, side))
    rho, z = rho.reshape(-1, 1), z.reshape(-1, 1)
    apart = (rho - rho.T) ** 2 + (z - z.T) ** 2 + np.eye(len(rho)) * (0.44705 * side) ** 2
    m = 4 * rho * rho.T / (apart + 4 * rho * rho.T)
    static = ((2 - m) * ellipk(m) - 2 * ellipe(m)) / (2 * np.pi * np.sqrt(m * rho * rho.T))
    cosine = np.cos(np.pi * (np.arange(12) + 0.5) / 12)[:, None, None]
    distance = np.sqrt(apart + 2 * rho * rho.T * (1 - cosine))

    def excess(k):
        kernel = static + (cosine * np.expm1(1j * k * distance) / (2 * distance)).mean(axis=0)
        return max(np.linalg.eigvals(kernel * rho.T), key=abs) * side**2 * (er - 1) * k**2 - 1

    return newton(excess, k + 0j, tol=1e-7)


@pytest.mark.parametrize(("inner", "height", "er"), [(0, 1, 38), (0.4, 0.6, 10)])
def test_a_cylinder_and_a_ring_meet_an_integral_equation(inner, height, er):
    (mode,) = find_modes(Body.ring(1, inner, height, er) if inner else Body.cylinder(1, height, er), count=1)
    k = 2 * np.pi * mode.frequency / speed_of_light
    coarse, fine = (loops(inner, 1, height, er, cells, k) for cells in (6, 12))
    exact = fine + (fine - coarse) / 3
    assert mode.name == "TE01δ"
    assert k == approx(exact.real, rel=5e-4)
    assert mode.q == approx(-exact.real / (2 * exact.imag), rel=0.01)


def test_a_rod_counts_its_nodes_along_the_axis():
    rod = Body.cylinder(1e-6, 4e-6, 80)
    found = [name.text for name in names(rod, search.coarse_modes(rod, 6, 0))[:6]]
    assert [name for name in found if "HEM" in name] == ["HEM11δ", "HEM111+δ", "HEM112+δ"]
    assert [name for name in found if "TE" in name] == ["TE01δ", "TE011+δ", "TE012+δ"]


def test_a_wall_too_thin_for_the_grid_is_refused_and_not_lost():
    with pytest.raises(InputError, match="too fine in detail"):
        find_modes(Body.revolved(([(0, 0), (1, 1), (1, 1.003), (0, 0.003)], 90)))


def test_what_the_solver_cannot_reach_is_said(monkeypatch):
    monkeypatch.setattr(search, "_FINENESS", (2,))
    with pytest.warns(SynthWarning, match="TM101: Q"):
        modes = find_modes(Body.sphere(1, 300), count=2, method="field")
    assert [bool(mode.caution) for mode in modes] == [False, True]
    with pytest.raises(InputError, match="too many wavelengths"):
        find_modes(Body.cylinder(5e-3, 5e-3, 38), above=1e12)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0, 0), (1, 1)], "3 to 1000"),
        ([(0, 0), (-1, 1), (1, 1)], "negative"),
        ([(0, 0), (2, 1), (2, 0), (0, 2)], "crosses itself"),
        ([(0, 0), (1, 1), (2, 2)], "encloses nothing"),
        ([(0, 0), (1, np.nan), (2, 2)], "list of points"),
        ([1, 2, 3], "list of points"),
    ],
)
def test_a_bad_outline_is_refused(points, cause):
    with pytest.raises(InputError, match=cause):
        Body.revolved((points, 10))
