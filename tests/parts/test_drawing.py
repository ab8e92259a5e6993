"""What a named circuit's schematic shows is what its netlist has."""

import networkx
import numpy as np
import pytest

import synth
from synth.report.drawing.named import named_sheets
from synth.report.drawing.sheet import WIDTH

from support import parts


@pytest.mark.parametrize(("maker", "seed"), [(parts.spiral, 0), (parts.bead, 0), (parts.transformer, 1)])
def test_the_wires_join_the_parts_as_the_circuit_does(maker, seed):
    r = np.random.default_rng(seed)
    circuit = synth.extract(maker(r).sampled(r))
    joined, ends = networkx.Graph(), {}
    for row, sheet in enumerate(named_sheets(circuit)):

        def spot(point, row=row):
            assert 0 < point[0] < WIDTH and point[1] > 0
            return row, round(point[0], 6), round(point[1], 6)

        for wire in sheet.wires:
            networkx.add_path(joined, map(spot, wire))
        joined.add_edges_from((name, spot(at)) for name, at in sheet.terminals)
        joined.add_edges_from(("0", spot(at)) for at in sheet.grounds)
        ends |= {name: (spot(start), spot(end)) for name, start, end in sheet.parts}
    joined.add_nodes_from(end for pair in ends.values() for end in pair)
    net = {point: k for k, points in enumerate(networkx.connected_components(joined)) for point in points}

    def groups(touching):
        nodes = {node for pair in touching.values() for node in pair}
        return sorted(sorted(name for name, pair in touching.items() if node in pair) for node in nodes)

    drawn = {name: (net[start], net[end]) for name, (start, end) in ends.items()}
    assert groups(drawn) == groups({e.name: (e.a, e.b) for e in circuit.elements if e.letter != "K"})
