"""The pieces that a matching network is made of, and the orders in which they can stand."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from synth.arrays import Array
from synth.ladders.sheet import Sheet

Topology = tuple[int, ...]  # indexes into the pieces, from the port inwards
Step = Callable[[Array, Array, Array], tuple[Array, Array]]

GENES = 2  # the most values that a piece has


class Piece(ABC):
    """A part, a trap of two, a line or a stub. Each of its values is a gene, which runs from 0 to 1."""

    @property
    @abstractmethod
    def place(self) -> str:
        """It is "series" or "shunt", or "line" for a piece that cannot change places with a neighbour."""

    @property
    @abstractmethod
    def counts(self) -> tuple[int, ...]:
        """The number of choices for each gene, or 0 if it is continuous."""

    @property
    def parts(self) -> int:
        return 1

    def known(self, genes: Array) -> tuple[float, float]:
        """The lowest and the highest frequency at which it has a response."""
        return 0.0, math.inf

    @abstractmethod
    def at(self, f: Array) -> Step:
        """A function of genes (..., GENES), and the voltage and current (..., len(f)) that leave one side.

        It gives the voltage and current that enter the other.
        """

    @abstractmethod
    def add_to(self, sheet: Sheet, genes: Array) -> None:
        """Write it down as the next block."""


def index(genes: Array, count: Array | int) -> Array:
    """Which of `count` choices each gene stands for."""
    return np.clip((genes * count).astype(int), 0, count - 1)


def grown(topology: Topology, pieces: Sequence[Piece]) -> Iterator[Topology]:
    """Each topology with one part more: a new piece anywhere, or a trap instead of a single part."""
    for new, piece in enumerate(pieces):
        replaces = piece.parts - 1
        for at in range(len(topology) + 1 - replaces):
            old = [pieces[k] for k in topology[at : at + replaces]]
            if all(each.parts == 1 and each.place == piece.place for each in old):
                yield from _in_usual_order((*topology[:at], new, *topology[at + replaces :]), pieces)


def _in_usual_order(topology: Topology, pieces: Sequence[Piece]) -> Iterator[Topology]:
    """Neighbours in one place commute, so they are sorted. Two alike would only make one of another size."""
    ordered: list[int] = []
    for place, group in groupby(topology, lambda k: pieces[k].place):
        run = sorted(group)
        if place != "line" and len(set(run)) < len(run):
            return
        ordered += run
    yield tuple(ordered)
