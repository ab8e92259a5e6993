"""Components that meet at named nodes, which are ideal junctions."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from synth.arrays import Array
from synth.components.block import Component, Grounded, Load, within
from synth.components.netlist import Piece
from synth.lines.materials import NEARLY_DC
from synth.network.nodes import connected, connected_excess
from synth.network.topology import GROUND, Nodes, groups, schedule

_ENTRIES = 1 << 21  # of all the matrices that are held at once: a long sweep is solved a part at a time
_SMALL = 4  # ports


@dataclass(frozen=True, eq=False)
class Wired(Component, Load):
    """`blocks`, each with a node for each of its ports, as seen from the nodes `ports`. "0" is ground."""

    blocks: tuple[Component, ...]
    nodes: Nodes
    ports: tuple[str, ...]

    @property
    def _port_count(self) -> int:
        return len(self.ports)

    def _waves(self, f: Array, z0: float) -> Array:
        step = max(_ENTRIES // schedule(self.nodes, self.ports).held, 1)
        s = np.empty((len(f), self._port_count, self._port_count), complex).transpose(1, 2, 0)
        for part in (slice(start, start + step) for start in range(0, len(f), step)):
            s[:, :, part] = connected(partial(self._matrix_of, f[part], z0), self.nodes, self.ports)
        return s

    def _excess(self, f: Array, z0: float) -> Array | None:
        excesses = [block._excess(f, z0) for block in self.blocks]
        if all(excess is None for excess in excesses):
            return None
        matrices = [block._waves(np.maximum(f, NEARLY_DC), z0) for block in self.blocks]
        return connected_excess(matrices, excesses, self.nodes, self.ports)

    def _reflection(self, f: Array, z0: float) -> Array:
        return self._waves(f, z0)[0, 0]

    def _matrix_of(self, f: Array, z0: float, index: int) -> Array:
        with within(f"block {index + 1}"):
            return self.blocks[index]._waves(f, z0)

    def with_fixed_solved(self, free: Collection[int]) -> "Wired":
        """The same network with the `free` blocks first. The others are solved once for each sweep.

        Fixed blocks that touch become one, unless that would have more ports than the largest of them.
        """
        uses = Counter([*self.ports, *(node for own in self.nodes for node in own)])
        blocks, nodes = [self.blocks[n] for n in free], [self.nodes[n] for n in free]
        for group in groups(self.nodes, sorted(set(range(len(self.blocks))) - set(free))):
            own = tuple(self.nodes[n] for n in group)
            inside = Counter(node for each in own for node in each)
            ends = tuple(node for node in inside if node != GROUND and inside[node] < uses[node])
            if len(ends) <= max(_SMALL, *map(len, own)):
                blocks.append(_Remembered(Wired(tuple(self.blocks[n] for n in group), own, ends)))
                nodes.append(ends)
            else:
                blocks += [_Remembered(self.blocks[n]) for n in group]
                nodes += own
        return Wired(tuple(blocks), tuple(nodes), self.ports)


@dataclass(frozen=True)
class ToGround(Component):
    """A stub or a shunt part on its own, as a one-port."""

    block: Grounded

    @property
    def _port_count(self) -> int:
        return 1

    def _waves(self, f: Array, z0: float) -> Array:
        return self.block._reflection(f, z0).astype(complex)[None, None]

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        return self.block._pieces(name, nodes)

    def _excess(self, f: Array, z0: float) -> Array | None:
        return None if self.block._excess(f, z0) is None else np.full((len(f), 1, 1), np.nan)


@dataclass(frozen=True, eq=False)
class _Remembered(Component):
    block: Component

    @property
    def _port_count(self) -> int:
        return self.block._port_count

    def _waves(self, f: Array, z0: float) -> Array:
        return self._known(f.tobytes(), z0)

    def _excess(self, f: Array, z0: float) -> Array | None:
        return self.block._excess(f, z0)

    @cached_property
    def _known(self) -> Callable[[bytes, float], Array]:
        return lru_cache(maxsize=8)(lambda f, z0: self.block._waves(np.frombuffer(f), z0))
