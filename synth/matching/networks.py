"""Matching networks as the search holds them, and their waves for many candidates at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.matching.topologies import GENES, Piece, Topology


class Waves(NamedTuple):
    """The waves into and out of a network's inner end, while a wave of 1 reaches its port.

    They are 1 / S21 and S22 / S21, which is all that a load or an amplifier can tell of the network.
    """

    into: Array
    back: Array


class Network(NamedTuple):
    """Pieces from the port inwards, and their genes (pieces, GENES)."""

    pieces: tuple[Piece, ...] = ()
    genes: Array = np.zeros((0, GENES))

    @property
    def parts(self) -> int:
        return sum(piece.parts for piece in self.pieces)


class Bench:
    """Networks of `pieces` behind a port of `z0` ohms, at the frequencies `f`."""

    def __init__(self, pieces: Sequence[Piece], f: Array, z0: float) -> None:
        self._steps, self._count, self._root = [piece.at(f) for piece in pieces], len(f), z0**0.5

    def waves(self, topologies: Sequence[Topology], genes: Array) -> Waves:
        """For genes (topologies, candidates, pieces, GENES), arrays (topologies, candidates, frequencies)."""
        shape = (*genes.shape[:2], self._count)
        voltage, current = np.full(shape, self._root, complex), np.full(shape, 1 / self._root, complex)
        for slot in range(genes.shape[2]):
            standing = np.array([each[slot] if slot < len(each) else -1 for each in topologies])
            for piece in np.unique(standing[standing >= 0]):
                rows = np.flatnonzero(standing == piece)
                step = self._steps[piece]
                voltage[rows], current[rows] = step(genes[rows, :, slot], voltage[rows], current[rows])
        voltage *= 0.5 / self._root
        current *= 0.5 * self._root
        return Waves(voltage + current, voltage - current)

    def in_a_row(self, genes: Array) -> Waves:
        """Of all the pieces in their order, for each row of their flattened genes."""
        count = len(self._steps)
        into, back = self.waves([tuple(range(count))], genes.reshape(1, len(genes), count, GENES))
        return Waves(into[0], back[0])


def waves_of(network: Network, f: Array, z0: float) -> Waves:
    into, back = Bench(network.pieces, f, z0).in_a_row(network.genes.reshape(1, -1))
    return Waves(into[0], back[0])
