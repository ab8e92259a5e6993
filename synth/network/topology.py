"""Which components meet at which nodes: what floats, and the order in which to connect them."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, Literal, NamedTuple

GROUND = "0"
Nodes = tuple[tuple[str, ...], ...]  # for each component, the node at each of its ports
Junction = Literal["open", "short", "through", "tee"]


class Step(NamedTuple):
    """Connect the piece `left` to the pieces `right`, which stand side by side, into the piece `result`.

    `left_order` puts the ports that are connected last, and `right_order` puts the same `links` first.
    """

    result: int
    left: int
    right: tuple[int, ...]
    left_order: list[int]
    right_order: list[int]
    links: int


class Schedule(NamedTuple):
    """The pieces are the components, then the `junctions`, then the results of the `steps`.

    The network is the pieces that `remain`, side by side, with their ports in this `order`. At most `held`
    entries of S are in use at once, if a component is not solved before its step.
    """

    junctions: list[Junction]
    steps: list[Step]
    remain: list[int]
    order: list[int]
    held: int


def groups(nodes: Nodes, among: Iterable[int]) -> list[list[int]]:
    """These components, in groups that hang together by nodes other than ground."""
    import networkx

    graph: Any = networkx.Graph()
    for index in among:
        graph.add_node(index)
        graph.add_edges_from((index, node) for node in nodes[index] if node != GROUND)
    return [sorted(n for n in group if isinstance(n, int)) for group in networkx.connected_components(graph)]


def floating(nodes: Nodes, ports: Sequence[str]) -> list[int]:
    """The components that no port reaches."""
    apart = (g for g in groups(nodes, range(len(nodes))) if not any(n in ports for i in g for n in nodes[i]))
    return sorted(index for group in apart for index in group)


@lru_cache(maxsize=32)  # tuning solves one topology again and again
def schedule(nodes: Nodes, ports: tuple[str, ...]) -> Schedule:
    """Always connect the two pieces that leave the fewest ports, which keeps every matrix small."""
    import networkx

    wires, junctions = _wired(nodes, ports)
    owners = defaultdict(list)
    for piece, own in enumerate(wires):
        for wire in own:
            owners[wire].append(piece)
    graph: Any = networkx.MultiGraph()
    graph.add_nodes_from(range(len(wires)))
    graph.add_edges_from((*pair, wire) for wire, pair in owners.items() if len(pair) == 2)

    def cost(a: int, b: int) -> tuple[int, int, int]:
        return len(wires[a]) + len(wires[b]) - 2 * len(graph[a][b]), a, b

    queue, steps = sorted(cost(a, b) for a, b in graph.edges()), []
    while queue:
        _, a, b = heapq.heappop(queue)
        if a not in graph or b not in graph:
            continue
        left, other = (a, b) if len(wires[a]) >= len(wires[b]) else (b, a)
        # All the loads of one piece, such as a plane's capacitors, take one solve.
        loads = [piece for piece in graph[left] if len(graph[left][piece]) == len(wires[piece])]
        right = loads if other in loads else [other]
        near, far = wires[left], [wire for piece in right for wire in wires[piece]]
        links = [wire for piece in right for wire in graph[left][piece]]
        kept, onward = ([wire for wire in side if wire not in links] for side in (near, far))
        orders = [*map(near.index, kept + links)], [*map(far.index, links + onward)]
        new, gone = len(wires), {left, *right}
        steps.append(Step(new, left, tuple(right), *orders, len(links)))
        wires.append(kept + onward)
        graph.add_node(new)
        graph.add_edges_from(
            [(new, to, wire) for _, to, wire in graph.edges(gone, keys=True) if to not in gone]
        )
        graph.remove_nodes_from(gone)
        for piece in graph[new]:
            heapq.heappush(queue, cost(new, piece))
    ends = [wire for piece in graph for wire in wires[piece]]
    steps = _depth_first(steps, list(graph))
    held = max(_most_held(steps, [len(own) ** 2 for own in wires]), len(ports) ** 2)
    return Schedule(junctions, steps, list(graph), [*map(ends.index, range(len(ports)))], held)


def _depth_first(steps: list[Step], remain: list[int]) -> list[Step]:
    """Finish the larger branch before the other is begun, so that few results wait (Sethi and Ullman)."""
    made_by, sizes = {step.result: step for step in steps}, defaultdict[int, int](int)
    for step in steps:
        sizes[step.result] = 1 + sum(sizes[piece] for piece in (step.left, *step.right))
    backwards, waiting = [], list(remain)
    while waiting:
        if last := made_by.get(waiting.pop()):
            backwards.append(last)
            waiting += sorted((last.left, *last.right), key=lambda piece: -sizes[piece])
    return backwards[::-1]


def _most_held(steps: list[Step], entries: list[int]) -> int:
    results, waiting, most = {step.result for step in steps}, 0, 0
    for step in steps:
        used = (step.left, *step.right)
        waiting += entries[step.result] - sum(entries[piece] for piece in used if piece in results)
        most = max(most, waiting + sum(entries[piece] for piece in used))
    return most


def _wired(nodes: Nodes, ports: tuple[str, ...]) -> tuple[list[list[int]], list[Junction]]:
    """The wire at each port of each piece. A wire has two ends, but for the first ones: the network's ports.

    Where more than two meet there is a row of tees, so that a crowded node is no large matrix.
    """
    fresh, meeting = count(len(ports)), defaultdict(list)
    wires = [[next(fresh) for _ in own] for own in nodes]
    junctions: list[Junction] = []

    def add(kind: Junction, *ends: int) -> None:
        junctions.append(kind)
        wires.append(list(ends))

    for wire, node in enumerate(ports):
        meeting[node].append((wire, None))
    for piece, own in enumerate(nodes):
        for wire, node in zip(wires[piece], own, strict=True):
            meeting[node].append((wire, piece))  # type: ignore[arg-type]
    for node, met in meeting.items():
        ends, last = [wire for wire, _ in met], met[-1][1]
        if node == GROUND or len(ends) == 1:
            for wire in ends:
                add("short" if node == GROUND else "open", wire)
        elif len(ends) > 2:
            spine = [ends[0], *(next(fresh) for _ in ends[3:]), ends[-1]]
            for n, wire in enumerate(ends[1:-1]):
                add("tee", spine[n], wire, spine[n + 1])
        elif last is None or last == met[0][1]:
            add("through", *ends)
        else:
            wires[last][wires[last].index(ends[1])] = ends[0]
    return wires, junctions
