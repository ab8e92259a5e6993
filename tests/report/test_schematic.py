"""A schematic is read back from its geometry, as a person would read it, and must be the circuit."""

from itertools import pairwise
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from skrf import Network

import synth
from synth import Circuit, InputError, Model
from synth.cascade import (
    Cascade,
    Coupled,
    Data,
    IdealLine,
    IdealPair,
    OpenStub,
    Section,
    Series,
    Shunt,
    Taper,
)
from synth.lines import Microstrip, Substrate
from synth.report import schematic
from synth.report.drawing import sheets_of
from synth.report.drawing.sheet import WIDTH

from support import ROOT

SVG = "{http://www.w3.org/2000/svg}"


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def traced(circuit):
    """For each part, the two nets that it is drawn between; a net is the set of all that it joins."""
    graph, parts = networkx.Graph(), {}
    for row, sheet in enumerate(sheets_of(circuit, 1000)):

        def spot(point, row=row):
            assert 0 < point[0] < WIDTH
            return row, round(point[0], 6), round(point[1], 6)

        for wire in sheet.wires:
            graph.add_edges_from(pairwise(map(spot, wire)))
        graph.add_edges_from((name, spot(at)) for name, at in sheet.terminals)
        graph.add_edges_from(("0", spot(at)) for at in sheet.grounds)
        for name, *ends in sheet.parts:
            assert name not in parts
            parts[name] = [*map(spot, ends)]
            graph.add_nodes_from(parts[name])
    nets = {place: frozenset(net) for net in networkx.connected_components(graph) for place in net}
    return {name: [nets[end] for end in ends] for name, ends in parts.items()}


def assert_drawn_as_wired(circuit, names=None):
    drawn = traced(circuit)
    wired = {
        e.name: (e.a, e.b) for e in circuit.elements if e.letter in "RLC" and e.name in (names or [e.name])
    }
    assert drawn.keys() == wired.keys()

    def members(ends):
        nodes = {node for pair in ends.values() for node in pair}
        return {node: sorted(name for name, pair in ends.items() if node in pair) for node in nodes}

    on_paper, in_netlist = members(drawn), members(wired)
    assert sorted(on_paper.values()) == sorted(in_netlist.values())
    for net, parts in on_paper.items():
        for label in (place for place in net if isinstance(place, str)):
            assert in_netlist[label] == parts


def random_rows(seed, ports, count):
    random = np.random.default_rng(seed)
    places = [(i, j) for i in range(1, ports + 1) for j in (0, *range(i + 1, ports + 1))]
    for k in range(count):
        present = random.permutation(list("rlcg"))[: random.integers(1, 5)]
        yield {key: random.uniform(0.5, 2) for key in present} | {"ports": places[k % len(places)]}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("parameter", "ports"), [("y", 1), ("y", 2), ("y", 3), ("z", 1), ("z", 2)])
def test_rlcg_branches(parameter, ports, seed):
    assert_drawn_as_wired(Circuit.from_branches(random_rows(seed, ports, 30), parameter=parameter))


@pytest.mark.parametrize("places", [[(1, 2)], [(1, 0), (2, 0)], [(2, 0), (1, 2)]])
def test_a_tee_that_lacks_an_arm(places):
    assert_drawn_as_wired(Circuit.from_branches([{"r": 5, "ports": at} for at in places], parameter="z"))


def test_the_chains_of_a_z_multiport_say_what_is_not_drawn():
    circuit = Circuit.from_branches(random_rows(0, 3, 18), parameter="z")
    assert_drawn_as_wired(circuit, [e.name for e in circuit.elements if "_" in e.name and e.letter != "G"])
    assert "sources that join the chains are not drawn" in schematic(circuit)


@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_a_positive_ladder(parameter):
    model = synth.fit(ROOT / "measurements/pifa_table2.s1p", parameter=parameter, order=12)
    circuit = synth.synthesize(model, topology="positive")
    assert_drawn_as_wired(circuit)
    assert sum(text.endswith(" = 1") for text in texts(schematic(circuit))) == circuit.counts["K"] > 0


def test_values_stand_under_their_names():
    svg = schematic(Circuit.from_branches([{"r": 20, "l": "8nH", "c": "3pF", "r_leak": -1234.56}]))
    assert {("R1", "20 Ω"), ("L1", "8 nH"), ("C1", "3 pF"), ("Rp1", "−1.235 kΩ")} < set(pairwise(texts(svg)))
    assert len(list(ElementTree.fromstring(svg).iter(f"{SVG}path"))) >= 5  # four symbols and a ground
    assert svg._repr_svg_() == svg


def test_a_drawing_that_is_cut_short_says_so():
    sheets = sheets_of(Circuit.from_branches(random_rows(0, 2, 30)), 12)
    assert "NOT COMPLETE: 18 more" in sheets[-1].content()


def test_a_block_diagram_follows_reversed_and_nested_blocks():
    board, line = Substrate(0.78e-3, 2.17), IdealLine(70, 1.9)
    inner = Cascade([Section(line, 0.01), Taper(Microstrip(2e-3, board), Microstrip(1e-3, board), 5e-3)])
    pair = Coupled(IdealPair(IdealLine(115), IdealLine(32)), 7.9e-3, through=OpenStub(line, 4e-3))
    name = "</text><b>$x$ &\x01天"
    data = Data(Network(f=[1e9], f_unit="Hz", s=np.zeros((1, 2, 2)), name=name))
    shown = texts(schematic(Cascade([Series(l=1e-9), inner.reversed(), pair, Shunt(c=2e-12), data])))
    titles = [text.split(": ")[1] for text in shown if text.startswith("block ")]
    assert titles == ["series", "taper, reversed", "line, reversed", "coupled lines", "shunt", "data"]
    values = {
        "L 1 nH",
        "width 2 mm",
        "to width 1 mm",
        "Z0 70 Ω",
        "through end: open stub",
        "C 2 pF",
        "port 2",
    }
    assert values | {"</text><b>$x$ &\\x01天"} < set(shown)


def test_what_has_no_schematic():
    model = Model(poles=[-1e9], residues=[[[5e8]]])
    with pytest.raises(InputError, match="synthesize makes a circuit"):
        schematic(model)
    with pytest.raises(InputError, match="state-space circuit has no schematic"):
        schematic(synth.synthesize(model))
