from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, mu_0

from synth.lines import (
    ApertureLine,
    BroadsidePair,
    CoplanarWaveguide,
    CoupledMicrostrip,
    CoupledStripline,
    CrossSection,
    Layer,
    Microstrip,
    Pair,
    Strip,
    Stripline,
    Substrate,
    solve_field,
)
from synth.lines.substrate import Version1Substrate

from support.lines import finite_difference_capacitance, thick_metal_squares

pytestmark = pytest.mark.filterwarnings("error")
MM = 1e-3
KINDS = [
    "microstrip",
    "coupled",
    "cpw",
    "grounded cpw",
    "stripline",
    "coupled stripline",
    "aperture",
    "broadside",
]


def plane(level):
    return [Strip(-inf, inf, level)]


def slotted(slot, level):
    return [Strip(-inf, -slot / 2, level), Strip(slot / 2, inf, level)]


def line_and_drawing(kind, w, s, board):
    """A line, and its layers, strips and grounds as the manual describes them."""
    h, t = board.height, board.thickness
    one, two = [Strip(-w / 2, w / 2, 1)], [Strip(-w - s / 2, -s / 2, 1), Strip(s / 2, s / 2 + w, 1)]
    halves, beside = [(h - t) / 2, (h + t) / 2], slotted(w + 2 * s, 1)
    return {
        "microstrip": lambda: (Microstrip(w, board), [h], one, plane(0)),
        "coupled": lambda: (CoupledMicrostrip(w, s, board, method="field"), [h], two, plane(0)),
        "cpw": lambda: (CoplanarWaveguide(w, s, board), [h], one, beside),
        "grounded cpw": lambda: (CoplanarWaveguide(w, s, board, grounded=True), [h], one, beside + plane(0)),
        "stripline": lambda: (Stripline(w, board), halves, one, plane(0) + plane(2)),
        "coupled stripline": lambda: (CoupledStripline(w, s, board), halves, two, plane(0) + plane(2)),
        "aperture": lambda: (ApertureLine(w, w + s, board), [h], one, slotted(w + s, 0)),
        "broadside": lambda: (
            BroadsidePair(w, w + s, board),
            [h, h],
            [Strip(-w / 2, w / 2, 2), *one],
            slotted(w + s, 0),
        ),
    }[kind]()


def modes(line):
    return [line.even, line.odd] if isinstance(line, Pair) else [line]


def errors_against_finite_differences(kind, seed, growth=1.45):
    """The relative errors of each mode's impedance and eps_eff, on a random board."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    height, width, gap = MM * np.exp(rng.uniform(np.log([0.1, 0.075, 0.075]), np.log([1.6, 3, 1])))
    board = Substrate(height, rng.uniform(2, 11), thickness=rng.choice([18e-6, 35e-6, 70e-6]))
    line, layers, strips, grounds = line_and_drawing(kind, width, gap, board)
    charges = np.array([[1, 1], [1, -1]]) / 2**0.5 if len(strips) == 2 else np.ones((1, 1))

    def elastances(er):
        section = CrossSection([Layer(h, er) for h in layers], strips, grounds, thickness=board.thickness)
        return np.diag(
            charges @ np.linalg.inv(finite_difference_capacitance(section, growth=growth)) @ charges
        )

    air, loaded = elastances(1), elastances(board.er)
    z0, eps = np.array([[mode.z0(), mode.eps_eff()] for mode in modes(line)]).T
    return z0 / (np.sqrt(air * loaded) / c) - 1, eps / (air / loaded) - 1


@pytest.mark.parametrize("kind", KINDS)
def test_finite_differences_agree(kind):
    z0, eps = errors_against_finite_differences(kind, seed=0)
    assert abs(z0).max() < 0.015 and abs(eps).max() < 0.015


@pytest.mark.parametrize("kind", KINDS)
def test_very_thin_metal_is_thin_metal(kind):
    thin, foil = (line_and_drawing(kind, MM, 0.3 * MM, Substrate(MM, 4.4, thickness=t))[0] for t in (0, 1e-9))
    assert [m.z0() for m in modes(foil)] == approx([m.z0() for m in modes(thin)], rel=3e-3)


def test_a_square_bar_far_from_its_ground_is_a_wire_of_the_known_radius():
    bar = CrossSection([Layer(49.5, 1)], [Strip(0, 1, 1)], plane(0), thickness=1)
    assert solve_field(bar).z0 == approx(mu_0 * c / (2 * np.pi) * np.arccosh(50 / 0.59017), rel=2e-3)


def test_the_aperture_formulas_follow_the_field_as_the_metal_thickens():
    def drop(method):
        thin, thick = (
            ApertureLine(MM, 2 * MM, Substrate(MM, 4, thickness=t), method=method) for t in (0, 7e-5)
        )
        return thick.z0() / thin.z0()

    assert drop("formula") == approx(drop("field")) and drop("field") < 0.98


@pytest.mark.parametrize("kind", ["coupled", "cpw", "grounded cpw", "stripline", "aperture"])
@pytest.mark.parametrize(("thickness", "error"), [(18e-6, 0.03), (0, 0.12)], ids=["thick", "foil"])
def test_conductor_loss_matches_the_currents_on_bars(kind, thickness, error):
    t, f = 18e-6, 1e6
    line = line_and_drawing(kind, MM, 0.5 * MM, Substrate(MM, 1, thickness=thickness))[0]
    _, layers, strips, grounds = line_and_drawing(kind, MM, 0.5 * MM, Substrate(MM, 1, thickness=t))
    bottoms = [-t, *np.cumsum(layers)]
    reach = 60 * MM if kind in ("cpw", "aperture") else 12 * MM
    boxes = [
        (max(m.left, -reach), min(m.right, reach), bottoms[m.level], bottoms[m.level] + t)
        for m in strips + grounds
    ]
    for mode, currents in zip(modes(line), [[1, 1], [1, -1]] if len(strips) == 2 else [[1]], strict=True):
        resistance = np.sqrt(np.pi * f * mu_0 / 5.8e7) * thick_metal_squares(boxes, currents)
        assert 2 * mode.z0(f) * mode.losses(f).conductor == approx(resistance, rel=error)


def test_version_1_boards_keep_the_impedance_of_thin_metal():
    board = Version1Substrate(0.12 * MM, 3.9, thickness=35e-6)
    for line in (CoupledMicrostrip(0.153 * MM, 0.2 * MM, board), BroadsidePair(MM, MM, board)):
        assert line.odd.z0() == replace(line, substrate=Substrate(0.12 * MM, 3.9)).odd.z0()
    assert Microstrip(MM, board).z0() == Microstrip(MM, Substrate(0.12 * MM, 3.9, thickness=35e-6)).z0()


if __name__ == "__main__":
    for name in KINDS:
        cases = [errors_against_finite_differences(name, seed, growth=1.25) for seed in range(1, 7)]
        z0, eps = 100 * abs(np.array(cases)).max(axis=(0, 2))
        print(f"{name:18} the largest error of Z0 is {z0:.2f}%, and of eps_eff {eps:.2f}%", flush=True)
