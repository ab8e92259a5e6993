"""Checks of the ports and nodes that a design names."""

from collections import Counter

from synth.components.kinds.lumped import SeriesTable
from synth.design.files.source import Source
from synth.design.files.tables import DesignTable
from synth.errors import warn
from synth.limits import MAX_PORTS
from synth.network.topology import GROUND, floating


def check_names(table: DesignTable, source: Source) -> None:
    """Refuse nodes that are missing, out of place, or too much alike."""
    for address, block in table.tables():
        is_load = len(address) > 2
        if block.nodes and (is_load or not table.ports):
            need = (
                "a load has no nodes" if is_load else 'nodes need ports = ["in", "out"] above the first table'
            )
            raise source.fault(need, address, "nodes")
        if table.ports and not (block.nodes or is_load):
            raise source.fault("the key 'nodes' is missing; with ports, every block names its nodes", address)
    if not table.ports:
        return
    if GROUND in table.ports or len(set(table.ports)) < len(table.ports) or len(table.ports) > MAX_PORTS:
        cause = f'each of up to {MAX_PORTS} ports needs a node of its own, which is not ground, "0"'
        raise source.fault(cause, ("ports",))
    spellings: dict[str, str] = {}
    named = [(("block", n, "nodes"), block.nodes or ()) for n, block in enumerate(table.block)]
    for address, nodes in [(("ports",), table.ports), *named]:
        for node in nodes:
            if (other := spellings.setdefault(node.casefold(), node)) != node:
                raise source.fault(f"{node!r} differs from the node {other!r} only in case", address)


def check_connections(table: DesignTable, source: Source) -> None:
    """Refuse a port or a block that is connected to nothing, and warn of a part that carries no current."""
    nodes, ports = tuple(block.wired_nodes for block in table.block), table.port_names
    uses = Counter([*ports, *(node for own in nodes for node in own)])
    for port in (port for port in ports if uses[port] == 1):
        raise source.fault(f"no block touches the port {port!r}", ("ports",))
    for index in floating(nodes, ports):
        cause = f"this block is floating: no port reaches its nodes, {', '.join(nodes[index])}"
        raise source.fault(cause, ("block", index), "nodes")
    for index, (block, own) in enumerate(zip(table.block, nodes, strict=True)):
        if isinstance(block, SeriesTable):
            loose = [f"nothing else touches its node {n!r}" for n in own if n != GROUND and uses[n] == 1]
            for cause in loose + ["both of its ends are on one node"] * (own[0] == own[1]):
                warn(str(source.fault(f"this part carries no current: {cause}", ("block", index), "nodes")))
