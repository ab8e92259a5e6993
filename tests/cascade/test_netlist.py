"""Netlists that keep a design's parts, in the simulators."""

import re
from itertools import pairwise

import numpy as np
import pytest

import synth
from synth.cascade import load_design
from synth.dialects import DIALECTS

from support import ROOT, ngspice, simulators
from support.designs import EXAMPLES, block, design_of, line, random_design

BOARD = {"version": 2, "substrate": {"height": 8e-4, "er": 4.4, "tand": 0.02, "thickness": 35e-6}}


def error_in_ngspice(design, pins="ground"):
    """The worst error of S over some of the sweep, and that of the operating point."""
    text, s = synth.export(design.circuit(), pins=pins), design.network().s
    z0 = np.array(design.z0[: s.shape[1]])
    at_dc = 2 * ngspice.operating_point(text, z0, pins=pins) * np.sqrt(z0[0] / z0) - np.eye(len(z0))[0]
    swept = ngspice.s_parameters(text, z0, design.f[1::7], pins=pins)
    return abs(swept - s[1::7]).max(), abs(at_dc - s[0, :, 0]).max()


@pytest.mark.parametrize("seed", [*range(24), 144, 274])  # the last two have loops that are singular at DC
def test_a_random_network_agrees_with_ngspice(seed):
    design = random_design(seed)
    assert max(error_in_ngspice(design, ("ground", "reference", "pairs")[seed % 3])) < 1e-6
    assert design._circuit().rms < 1e-6


@pytest.mark.parametrize(
    ("dialect", "simulate"),
    [
        ("ads", simulators.ads),
        ("verilog-a", simulators.vacask),
        ("spectre", lambda text, z0, f: simulators.gnucap(text, z0, f, "spectre")),
        ("hspice", ngspice.s_parameters),
        ("ltspice", lambda text, z0, f: ngspice.s_parameters(simulators.from_ltspice(text), z0, f)),
    ],
)
def test_every_dialect_has_the_response(dialect, simulate):
    for design in (random_design(4), design_of(block("shunt", c=3.3e-12), block("series", r=10))):
        s = simulate(synth.export(design.circuit(), dialect=dialect), np.array(design.z0), design.f[1::7])
        assert abs(s - design.network().s[1::7]).max() < 1e-5


@pytest.mark.parametrize("dialect", DIALECTS)
def test_parts_are_written_as_themselves(dialect):
    circuit = design_of(block("shunt", l="3.3nH"), block("series", c="4.7pF"), line()).circuit()
    assert [(e.name, e.a, e.b) for e in circuit.elements] == [
        ("L1", "p1", "0"),
        ("C2", "p1", "n2"),
        ("T3", "n2", "p2"),
    ]
    text = synth.export(circuit, dialect=dialect)
    for name, value in (("L1", "3.3e-09"), ("C2", "4.7e-12")):
        assert any(name in row and value in row for row in text.splitlines())
    assert "not known" not in text


@pytest.mark.parametrize(
    "blocks",
    [
        [block("shunt", c=1e-12)],
        [block("shunt", r=0)],
        [block("series", c=0)],
        [block("series", l=0), line(length=0)],
        [
            block(
                "coupled",
                **{"z_even": 70, "z_odd": 35, "eps_even": 2, "eps_odd": 1.7, "length": 0.02, "reverse": True},
                through=block("shunt", c=1e-12),
                coupled="short",
            )
        ],
    ],
)
def test_chains_at_the_extremes(blocks):
    assert max(error_in_ngspice(design_of(*blocks))) < 1e-6


def test_a_passive_netlist_has_thermal_noise():
    design = random_design(3)
    f, s = design.f[5::20], design.network().s[5::20]
    waves = ngspice.noise_waves(synth.export(design.circuit()), design.z0, f)
    assert abs(waves - (np.eye(s.shape[1]) - s @ s.conj().mT)).max() < 1e-5


def test_only_dispersive_lines_are_fitted_and_from_dc():
    arms = [block("line", f"in {end}", width=8e-4, length=0.028) for end in "ab"]
    design = design_of(*arms, block("series", "a b", r=100), ports=["in", "a", "b"], **BOARD)
    made = design._circuit()
    assert [(place, model.origin.band[0]) for place, model in made.fitted] == [("block 1", 0), ("block 2", 0)]
    assert "\nR3 a b 100.0\n" in synth.export(made.circuit)
    swept, at_dc = error_in_ngspice(design)
    assert (swept < 1e-3, at_dc < 1e-6) == (True, True)


def test_the_copper_of_a_board_is_fitted_with_its_junctions():
    strip, stub = block("line", width=1.5e-3, length=0.01), block("open_stub", width=1e-3, length=0.008)
    design = design_of(strip, stub, strip, block("series", c=5e-12), strip, **BOARD)
    made = design._circuit()
    assert [each.place for each in made.fitted] == ["blocks 1 to 3", "block 5"]
    assert re.search(r"\nC4 \w+ \w+ 5e-12\n", synth.export(made.circuit))
    assert max(error_in_ngspice(design)) < 3e-3


def test_a_vendors_part_floats_between_two_nodes():
    antenna, coil = (ROOT / "measurements" / name for name in ("ifa/stub_0mm.s1p", "coil.s2p"))
    design = design_of(block("series", file=antenna), block("shunt", file=coil), sweep=(8e8, 2e9, 31))
    assert error_in_ngspice(design)[0] < 3e-3


def test_a_plane_keeps_its_impedance_in_ngspice():
    design = load_design(EXAMPLES / "power_plane.toml")
    s = ngspice.s_parameters(synth.export(design.circuit()), [50], design.f[::12])[:, 0, 0]
    assert 50 * (1 + s) / (1 - s) == pytest.approx(design.network().z[::12, 0, 0], rel=0.01)


def test_a_nodes_name_stays_a_name():
    names = ["1", "in+", "in_", "n_inp", "module", "R1", "é;.ends", "b1_end"]
    blocks = [block("series", f"{a} {b}", r=10) for a, b in pairwise(names)]
    design = design_of(*blocks, block("shunt", "b1_end", r=5), ports=names[::2])
    assert [port.node for port in design.circuit().ports] == ["n_1", "in_", "n_module", "n____ends"]
    assert max(error_in_ngspice(design)) < 1e-9
