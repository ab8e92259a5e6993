"""The estimate of a board's radiation, against a closed form and openEMS."""

import numpy as np
import pytest
from pytest import approx

from synth.board.currents import Currents, Cut
from synth.board.radiation import radiated_power
from synth.board.runs import Slab
from synth.board.shapes import Face
from synth.cascade import Design
from synth.design.summary import fields_of
from synth.lines import Microstrip, Substrate
from synth.lines.substrate import C0, ETA0

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def board(height, er, *blocks):
    substrate = {"height": height, "er": er, "conductivity": np.inf}
    sweep = {"start": 4e9, "stop": 7e9, "points": 61}
    return Design({"version": 2, "sweep": sweep, "substrate": substrate, "block": list(blocks)})


def test_a_uniform_line_does_not_radiate():
    width = Microstrip.for_z0(50, Substrate(0.8e-3, 2.2)).width
    assert board(0.8e-3, 2.2, {"type": "line", "width": width, "length": 0.02})._radiation(5e9) < 1e-4


@pytest.mark.parametrize("er", [2.2, 9.8])
def test_an_open_end_radiates_as_lewin_says(er):
    """Lewin's form factor is for the air alone, so the board is too thin for a surface wave."""
    height, k0 = 1e-5, 2 * np.pi * 1e9 / C0
    face = Face(300 * height, height, Slab(height, er))
    standing = Currents(np.zeros((1, 5), complex), (0.0, 0.0), (Cut(1, 1), Cut(0, 0)))
    root = er**0.5
    factor = (er + 1) / er - (er - 1) ** 2 / (2 * er * root) * np.log((root + 1) / (root - 1))
    assert radiated_power(standing, (face, face), 1e9) == approx(
        ETA0 / (4 * np.pi) * (k0 * height) ** 2 * factor, rel=0.03
    )


def test_copper_without_an_estimate_says_so():
    design = board(
        0.8e-3, 2.2, {"type": "line", "kind": "aperture", "width": 1e-3, "aperture": 3e-3, "length": 5e-3}
    )
    assert "not estimated" in dict(fields_of(design, design.analyze()))["radiation"]


def test_an_edge_coupled_filter_radiates_about_as_much_as_in_openems():
    outer = {"type": "coupled", "width": "1.398mm", "gap": "0.182mm", "length": "9.23mm"}
    inner = {"type": "coupled", "width": "1.765mm", "gap": "0.881mm", "length": "9.09mm"}
    design = board(0.787e-3, 2.2, outer, inner, inner, outer)
    low, high = design.analyze().pass_bands[0].middle
    estimates = np.array([design._radiation(f) for f in np.linspace(low, high, 5)[1:3]])
    assert estimates / [0.73, 0.37] == approx([1, 1], abs=0.5)
