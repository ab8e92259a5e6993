"""The search for the best network of each size: over topologies, and over the values of each.

Each topology has a few small populations, which start in different places: one large population would settle
where a part does nothing, since that region is wide. All of one size evolve side by side in one array, by
differential evolution [storn1997]. The poorer half is dropped after each round, and the best few topologies
are finished by a local search on a finer grid.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.ladders.search import climbed, raised
from synth.matching.networks import Bench, Network
from synth.matching.topologies import GENES, Piece, Topology, grown, index

# For given frequencies, a function of each network's waves. The least of what it gives is to be made large.
Merit = Callable[[Array], Callable[..., Array]]

_WORTH_A_PART = 0.002  # in the logarithm of power, which is 0.01 dB
# The rest were found by experiment.
_MOST_TOPOLOGIES = 240  # of one size; beyond this, only the best of the size before are grown
_POPULATION, _FINALISTS = 16, 8
_STARTS, _MOST_POPULATIONS = 8, 1000  # for one topology, and for all of one size
_SPREAD = 0.15  # of a gene, within a new population
_GENERATIONS = 8  # in one round, for each part
_CROSSOVER, _ELITE = 0.9, 0.3
_TIE, _NUDGE = 4, 0.002  # networks whose scores share this many decimals are ranked with their genes nudged


class Found(NamedTuple):
    """One network, or one for each side of a two-port. `score` is their least merit."""

    networks: tuple[Network, ...]
    score: float
    nudged: float  # the score when the most sensitive value is a little off

    @property
    def parts(self) -> int:
        return sum(network.parts for network in self.networks)

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.score, _TIE), self.nudged


def winner(found: Sequence[Found]) -> Found:
    """The one with the fewest parts, of those that are as good as the best."""
    top = max(each.score for each in found)
    return min((each for each in found if each.score > top - _WORTH_A_PART), key=lambda each: each.parts)


@dataclass(frozen=True)
class Search:
    """Networks of `pieces` behind `z0` ohms. They evolve at `rough` frequencies, and end at `fine` ones."""

    pieces: Sequence[Piece]
    rough: Array
    fine: Array
    z0: float
    random: np.random.Generator

    def by_size(self, merit: Merit, most: int) -> Iterator[list[Found]]:
        """The best few networks of no parts, then of one, and so on up to `most`, with the best first."""
        bench, figure = Bench(self.pieces, self.rough, self.z0), merit(self.rough)
        ranked: dict[Topology, Array] = {(): np.zeros(0)}
        yield [self.polished([Network()], merit)]
        for size in range(1, most + 1):
            topologies: dict[Topology, None] = {}
            for parent in ranked:
                if len(topologies) < _MOST_TOPOLOGIES:
                    topologies |= dict.fromkeys(grown(parent, self.pieces))
            if not topologies:
                return
            ranked = self._raced([*topologies], size, lambda *tried: figure(bench.waves(*tried)).min(axis=-1))
            finalists = [
                self.polished([Network(tuple(self.pieces[k] for k in own), genes[: len(own)])], merit)
                for own, genes in islice(ranked.items(), _FINALISTS)
            ]
            yield sorted(finalists, key=lambda each: each.rank, reverse=True)

    def polished(self, networks: Sequence[Network], merit: Merit) -> Found:
        """The nearest peak of the least merit: by steps of the stock parts, then by the continuous values."""
        benches, figure = [Bench(each.pieces, self.fine, self.z0) for each in networks], merit(self.fine)
        genes = np.concatenate([each.genes.ravel() for each in networks])
        borders = np.cumsum([each.genes.size for each in networks[:-1]], dtype=int)
        counts = np.array(
            [[*piece.counts, -1][:GENES] for each in networks for piece in each.pieces], int
        ).ravel()
        stepped, smooth = counts > 0, counts == 0

        def merits(chosen: Array, rows: Array) -> Array:
            tried = np.tile(genes, (len(rows), 1))
            tried[:, chosen] = rows
            return figure(
                *(bench.in_a_row(own) for bench, own in zip(benches, np.hsplit(tried, borders), strict=True))
            )

        if stepped.any():
            steps = counts[stepped]
            start = index(genes[stepped], steps)
            genes[stepped] = (
                climbed(lambda at: merits(stepped, (at + 0.5) / steps).min(axis=1), start, steps) + 0.5
            ) / steps
        if smooth.any():
            bounds = np.outer([0, 1], np.ones(smooth.sum()))
            genes[smooth] = raised(lambda rows: merits(smooth, rows), genes[smooth], bounds)
        nudges = _NUDGE * np.eye(smooth.sum())
        scores = merits(smooth, genes[smooth] + np.vstack([0 * genes[smooth], nudges, -nudges])).min(axis=1)
        own = zip(networks, np.split(genes, borders), strict=True)
        return Found(
            tuple(Network(n.pieces, g.reshape(-1, GENES)) for n, g in own),
            float(scores[0]),
            float(scores.min()),
        )

    def _raced(
        self, topologies: list[Topology], size: int, scores: Callable[[Sequence[Topology], Array], Array]
    ) -> dict[Topology, Array]:
        """The best genes of each topology, the best topology first."""
        racing = topologies * min(_STARTS, _MOST_POPULATIONS // len(topologies))
        middles = self.random.uniform(_SPREAD, 1 - _SPREAD, (len(racing), 1, size, GENES))
        genes = middles + self.random.uniform(-_SPREAD, _SPREAD, (len(racing), _POPULATION, size, GENES))
        fitness, results = scores(racing, genes), list[tuple[float, Topology, Array]]()
        while racing:
            for _ in range(_GENERATIONS * size):
                trials = _offspring(genes, fitness, self.random)
                found = scores(racing, trials)
                better = found >= fitness
                genes[better], fitness[better] = trials[better], found[better]
            order = np.argsort(-fitness.max(axis=1), kind="stable")
            kept, dropped = np.split(order, [len(order) // 2 if len(order) > 2 * _FINALISTS else 0])
            results += [(fitness[k].max(), racing[k], genes[k, fitness[k].argmax()]) for k in dropped]
            racing, genes, fitness = [racing[k] for k in kept], genes[kept], fitness[kept]
        ranked: dict[Topology, Array] = {}
        for _, topology, best in sorted(results, key=lambda result: -result[0]):
            ranked.setdefault(topology, best)
        return ranked


def _offspring(genes: Array, fitness: Array, random: np.random.Generator) -> Array:
    """Each candidate moves towards one of the best, and along the difference of two others."""
    rows, shape = np.arange(len(genes))[:, None], fitness.shape
    elite = np.argsort(-fitness, axis=1)[rows, random.integers(int(_ELITE * _POPULATION), size=shape)]
    one, other = random.integers(_POPULATION, size=(2, *shape))
    pull = genes[rows, elite] - genes + genes[rows, one] - genes[rows, other]
    trials = genes + random.uniform(0.4, 1, (*shape, 1, 1)) * pull * (random.random(genes.shape) < _CROSSOVER)
    return np.where(trials < 0, genes / 2, np.where(trials > 1, (genes + 1) / 2, trials))
