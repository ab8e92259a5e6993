"""A finished match, and its figures. They all come from its design, and none from the search."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, Cascade, quietly
from synth.components.ending import Ending, power_flow
from synth.components.lumped import Shunt
from synth.design.design import Design
from synth.design.goals import Outcome
from synth.ladders.sheet import Entry
from synth.matching.bound import Bound, bode_fano
from synth.matching.request import Request
from synth.network.noise import noise_figure


class Candidate(NamedTuple):
    """A design and its parts. Its blocks from `subject.start` to `subject.stop` are what is matched."""

    design: Design
    parts: Sequence[Entry]
    subject: range

    def s(self, f: Array) -> Array:
        with quietly():
            return self.design.cascade.s(f, z0=self.design.z0)

    def efficiency(self, f: Array) -> Array:
        """The share of the available power that reaches the load. An amplifier's is its transducer gain."""
        return abs(self.s(f)[:, 1, 0]) ** 2

    def noise_figure(self, f: Array) -> Array:
        """In dB; NaN where it is not known."""
        with quietly():
            return noise_figure(self.s(f), self.design.cascade._excess_between(f, self.design.z0))

    @property
    def chain(self) -> tuple[Block, ...]:
        """The design's blocks, with what takes the power last."""
        blocks = self.design.cascade.blocks
        return blocks if isinstance(blocks[-1], Ending) else (*blocks, Ending(Shunt(r=self.design.z0[1])))


@dataclass(frozen=True, kw_only=True)
class Match:
    """The `best` network, the subject `bare`, and `others` that have as many parts or fewer.

    An amplifier's `ideal` is its least gain over the bands with perfect networks, as a ratio.
    """

    request: Request
    best: Candidate
    bare: Candidate
    others: Sequence[Candidate]
    ideal: float | None = None

    @cached_property
    def f(self) -> Array:
        """The frequencies at which the bands are judged."""
        design = self.best.design
        return np.union1d(
            self.request.fine, np.concatenate([goal.frequencies(design.f) for goal in design.goals])
        )

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        with quietly():
            return self.best.design.check()

    @cached_property
    def worst_frequency(self) -> float:
        return float(self.f[self.best.efficiency(self.f).argmin()])

    def efficiency(self, candidate: Candidate) -> float:
        """Its least over the bands."""
        return float(candidate.efficiency(self.f).min())

    @cached_property
    def losses(self) -> tuple[float, list[float]]:
        """In dB at the worst frequency: what is lost by reflection, and in each of the parts."""
        f = np.array([self.worst_frequency])
        with quietly():
            flow = power_flow(Cascade(self.best.chain), f, self.request.z0)
        entering = np.cumsum([flow.accepted[0], *flow.lost[::-1, 0]])[::-1]
        by_block = 10 * np.log10(entering[:-1] / entering[1:])
        parts = self.best.parts
        own = [by_block[part.block] * self._share_of_block(part, f) for part in parts]
        return max(-10 * float(np.log10(entering[0])), 0.0), [
            max(round(float(each), 12), 0.0) + 0.0 for each in own
        ]

    @cached_property
    def bound(self) -> Bound | None:
        """That of the hardest band, for a load."""
        if self.request.subject.is_two_port:
            return None
        bounds = []
        for f in self.request.grids:
            with quietly():
                reflection = self.request.subject.block.s(f, z0=self.request.z0)[:, 0, 0]
            bounds.append(bode_fano(f, (1 + reflection) / (1 - reflection)))
        return min(bounds, key=lambda each: each.share)

    @cached_property
    def known(self) -> Array:
        """The frequencies at which an amplifier's stability is stated: its sweep, and its data's there."""
        samples, sweep = self.request.subject.samples, self.best.design.f
        return np.union1d(sweep, samples[(samples >= sweep[0]) & (samples <= sweep[-1])])

    def _share_of_block(self, part: Entry, f: Array) -> float:
        """Of its block's loss. Two parts share a voltage if their block is in series, or else a current."""
        both = [each for each in self.best.parts if each.block == part.block]
        if len(both) == 1:
            return 1.0
        units = self.request.parts.unit_impedances(f)
        sizes = {"Ω": (1, 1), "H": (units["l"][0], 1), "F": (units["c"][0], -1)}
        z = np.array([sizes[each.unit][0] * each.value ** sizes[each.unit][1] for each in both], complex)
        heat = (1 / z if part.place == "series" else z).real
        return float(heat[both.index(part)] / (heat.sum() or 1))
