"""A design as the pieces of a netlist: elements, and components that need a model."""

import re
from collections.abc import Iterator
from itertools import count, groupby

from synth.board.chain import Placed
from synth.board.shapes import shape_of, upright
from synth.circuit import GROUND
from synth.circuit.elements import IDENTIFIER
from synth.components.block import Block, Cascade, Grounded
from synth.components.ending import Ending
from synth.components.netlist import Piece
from synth.components.wired import Wired
from synth.dialects import DIALECTS

_RESERVED = frozenset().union(*(dialect.reserved for dialect in DIALECTS.values()))
_MADE_HERE = re.compile(r"(?i:b\d\w*_|loop_|pivot_)|[RLCGT]\d")  # how inner nodes and elements start


def pieces_of(network: Cascade | Wired) -> tuple[list[Piece], list[str]]:
    """The pieces, named after the numbers of their blocks; and the node of each port."""
    if isinstance(network, Cascade):
        return _of_chain(network)
    names = _netlist_names([*network.ports, *(node for own in network.nodes for node in own)])
    placed = enumerate(zip(network.blocks, network.nodes, strict=True), 1)
    pieces = [
        p for n, (block, own) in placed for p in block._pieces(str(n), tuple(map(names.__getitem__, own)))
    ]
    return pieces, [names[port] for port in network.ports]


def _of_chain(chain: Cascade) -> tuple[list[Piece], list[str]]:
    """The node after block 3 is n3, and the ports are p1 and p2."""
    stages, pieces, node = list(_stages(chain)), list[Piece](), "p1"
    in_path = [name for name, block in stages if not isinstance(upright(block)[0], Grounded | Ending)]
    ends_in_load = isinstance(chain.blocks[-1], Ending)
    for name, block in stages:
        if name in in_path:
            before, node = node, "p2" if name == in_path[-1] and not ends_in_load else f"n{name}"
            pieces += block._pieces(name, (before, node))
        else:
            pieces += (block.load if isinstance(block, Ending) else block)._pieces(name, (node,))  # type: ignore[union-attr]
    return pieces, ["p1"] if ends_in_load else ["p1", node]


def _stages(chain: Cascade) -> Iterator[tuple[str, Block]]:
    """The blocks by name. On a board, copper that hangs together is one stage with its junctions."""
    parts: list[tuple[int, Block, bool]] = []
    for number, block in enumerate(chain.blocks, 1):
        own, its = (block.block, block.parts) if isinstance(block, Placed) else (block, (block,))
        is_copper = isinstance(block, Placed) and shape_of(own) is not None
        parts += [(number, part, is_copper or part is not own) for part in its or (block,)]
    for is_copper, group in groupby(parts, key=lambda part: part[2]):
        numbers, blocks, _ = zip(*group, strict=True)
        if not is_copper:
            yield from zip(map(str, numbers), blocks, strict=True)
            continue
        printed = [n for n in numbers if shape_of(chain.blocks[n - 1].block)]
        yield "to".join(map(str, sorted({printed[0], printed[-1]}))), Cascade(blocks)


def _netlist_names(nodes: list[str]) -> dict[str, str]:
    """Each node keeps its name if every dialect takes that. The others become n_NAME."""

    def is_fit(node: str) -> bool:
        return (
            bool(IDENTIFIER.fullmatch(node)) and node.lower() not in _RESERVED and not _MADE_HERE.match(node)
        )

    names = {node: node for node in nodes if node == GROUND or is_fit(node)}
    taken = {name.lower() for name in names}
    for node in nodes:
        if node not in names:
            stem = "n_" + re.sub(r"[^A-Za-z0-9]", "_", node.replace("+", "p").replace("-", "n"))
            tries = (stem + f"_{n}" * (n > 1) for n in count(1))
            names[node] = next(name for name in tries if name.lower() not in taken)
            taken.add(names[node].lower())
    return names
