"""Hairpins and interdigital strips, against openEMS, a network of coupled sections, and physical limits."""

import numpy as np
import pytest
from pytest import approx

from synth import InputError, SynthWarning
from synth.cascade import Design
from synth.components.comb import LEAD, Comb
from synth.layout.board import board_of
from synth.lines import Microstrip, Substrate

F = np.linspace(1.4e9, 2.6e9, 121)
HAIRPIN = {
    "type": "hairpin",
    "width": 1,
    "spacing": 2,
    "lengths": [13.6, 13.4, 13.6],
    "gaps": [0.6, 0.6],
    "tap": 4,
}
STRIPS = {
    "type": "interdigital",
    "width": 2,
    "via": 1,
    "lengths": [21.5, 20.5, 21.5],
    "gaps": [1.6, 1.6],
    "tap": 3,
}


def in_mm(value):
    if isinstance(value, list):
        return [in_mm(each) for each in value]
    return value if isinstance(value, str | bool) else f"{value}mm"


def board(*blocks, height=1.27, er=10.2, **top):
    sweep = {"start": F[0], "stop": F[-1], "points": len(F)}
    substrate = {"height": in_mm(height), "er": er, "conductivity": np.inf}
    tables = [{key: in_mm(value) for key, value in block.items()} for block in blocks]
    return Design({"version": 2, "sweep": sweep, "substrate": substrate, "block": tables} | top)


@pytest.mark.parametrize(
    ("block", "height", "er", "edges"),
    [(HAIRPIN, 1.27, 10.2, [1.804e9, 2.189e9]), (STRIPS, 1.524, 3.55, [1.793e9, 2.360e9])],
)
def test_a_comb_has_the_edges_that_openems_gave(block, height, er, edges):
    bands = board(block, height=height, er=er).analyze().pass_bands
    assert [bands[0].lower, bands[-1].upper] == approx(edges, rel=0.015)


def test_two_strips_with_ideal_junctions_are_three_coupled_sections():
    sheet = Substrate(0.5e-3, 3.5, conductivity=np.inf)
    comb = Comb(Microstrip(1e-3, sheet), (22e-3, 22e-3), (0.5e-3,), 5e-3, via=0.5e-3)
    pair, lead = {"type": "coupled", "width": "1mm", "gap": "0.5mm"}, {"type": "line", "width": "1mm"}
    blocks = [
        pair | {"length": "5mm", "nodes": ["0", "a1", "tip_b", "b1"]},
        pair | {"length": "12mm", "nodes": ["a1", "a2", "b1", "b2"]},
        pair | {"length": "5mm", "nodes": ["a2", "tip_a", "b2", "0"]},
        lead | {"length": LEAD * 0.5e-3, "nodes": ["in", "a1"]},
        lead | {"length": LEAD * 0.5e-3, "nodes": ["out", "b2"]},
    ]
    wired = board(height=0.5, er=3.5, block=blocks, ports=["in", "out"])
    assert comb.s(F) == approx(wired.cascade.s(F), abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_comb_without_loss_keeps_power_and_is_the_same_turned_round(seed):
    random, count = np.random.default_rng(seed), 2 + seed
    sizes = {
        "lengths": list(random.uniform(13, 14, count)),
        "gaps": list(random.uniform(0.3, 1.5, count - 1)),
    }
    block = (HAIRPIN, STRIPS)[seed // 2] | sizes
    mirrored = block | {key: value[::-1] for key, value in sizes.items()}
    s = board(block).cascade.s(np.append(0, F))
    assert s @ s.conj().mT == approx(np.tile(np.eye(2), (len(s), 1, 1)), abs=1e-6)
    assert s[:, 0, 1] == approx(s[:, 1, 0], abs=1e-6)
    for other in (mirrored, block | {"reverse": True}):
        assert board(other).cascade.s(np.append(0, F)) == approx(s[:, ::-1, ::-1], abs=2e-3)


def test_the_copper_has_the_sizes_that_were_given():
    made = board_of(board(STRIPS | {"lengths": [20, 20], "gaps": [1]}, height=1))
    assert np.array([via[:3] for via in made.chain.vias]) * 1e3 == approx(np.array([[4, -3, 1], [7, 17, 1]]))
    assert made.ports[1][:2] == approx((11e-3, 14e-3))


@pytest.mark.parametrize(
    ("block", "top", "cause"),
    [
        (HAIRPIN | {"gaps": [1]}, {}, "have 2 gaps"),
        (HAIRPIN | {"lengths": [9], "gaps": []}, {}, "2 to 15 resonators"),
        (HAIRPIN | {"gaps": [1, 0]}, {}, "gap"),
        (HAIRPIN | {"spacing": 0}, {}, "spacing"),
        (HAIRPIN | {"tap": 0.2}, {}, "the tap must be from"),
        (STRIPS | {"via": 3}, {}, "via's diameter"),
        (STRIPS, {"version": 1}, "version = 2"),
    ],
)
def test_a_comb_that_cannot_be_made_is_refused(block, top, cause):
    with pytest.raises(InputError, match=cause):
        board(block, **top)


def test_very_unequal_resonators_draw_a_warning():
    with pytest.warns(SynthWarning, match="from their mean length"):
        board(HAIRPIN | {"lengths": [13, 9, 13]})
