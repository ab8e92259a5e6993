"""What a design must achieve, and by what margin it does.

A margin is the room that is left, as a share of the limit: 12 dB of return loss against 10 dB is 0.2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, quietly
from synth.design.figures import crossings, insertion_loss, return_loss
from synth.units import format_band, format_quantity

_POINTS = 401  # across a goal's band, besides those of the sweep
_SKIRT_POINTS = 60


@dataclass(frozen=True)
class Limit:
    """A loss in dB that must be kept to all over a band."""

    figure: Literal["return_loss", "insertion_loss", "ripple", "rejection"]
    band: tuple[float, float]
    decibels: float

    def frequencies(self, sweep: Array) -> Array:
        return _across(self.band, sweep)

    def margins(self, f: Array, s: Array) -> Array:
        room = self._values(s) - self.decibels
        return (room if self._at_least else -room) / max(abs(self.decibels), 0.01)

    def reached(self, f: Array, s: Array, *_: object) -> float:
        return float(self._values(s)[self.margins(f, s).argmin()])

    def __str__(self) -> str:
        limit = f"{self.decibels:g} dB or {'more' if self._at_least else 'less'}"
        return f"{self.figure.replace('_', ' ')} {limit}, {format_band(self.band)}"

    @property
    def _at_least(self) -> bool:
        return self.figure in ("return_loss", "rejection")

    def _values(self, s: Array) -> Array:
        loss = return_loss(s) if self.figure == "return_loss" else insertion_loss(s)
        return loss - loss.min() if self.figure == "ripple" else loss


@dataclass(frozen=True)
class Edge:
    """An edge of a pass band, `level` dB below its best transmission, to lie `within` a share of `frequency`.

    The response must pass from just inside that window to the middle of the band, whose other end is
    `opposite`. It must stop just outside the window, and from there to `skirt`: a dip is no edge.
    """

    frequency: float
    opposite: float
    within: float
    level: float
    skirt: float | None = None

    def frequencies(self, sweep: Array) -> Array:
        low, high = sorted([self.frequency + self._inward, self.opposite])
        return np.concatenate([self.outside, _across((low, high), sweep)])

    @property
    def outside(self) -> Array:
        """The first of its frequencies: those that must be stopped."""
        nearest = self.frequency - self._inward
        if self.skirt is None or (nearest - self.skirt) * self._inward <= 0:
            return np.array([nearest])
        return np.linspace(nearest, self.skirt, _SKIRT_POINTS)

    def margins(self, f: Array, s: Array) -> Array:
        loss, count = insertion_loss(s), len(self.outside)
        room, away = 1 - (loss - loss[count:].min()) / self.level, abs(f[count:] - self.frequency)
        own_half = away <= max(abs(f[0] - self.opposite) / 2, away.min())
        return np.append(-room[:count].max(), room[count:][own_half])

    def reached(self, f: Array, s: Array, block: Block, z0: tuple[float, float], sweep: Array) -> float:
        """The nearest edge, or NaN if there is none. If the skirt passes again, it is the edge after that."""

        def loss_at(at: Array) -> Array:
            return insertion_loss(block.s(at, z0=z0))

        outside, own = np.split(insertion_loss(s), [len(self.outside)])
        level, f = own.min() + self.level, np.union1d(f, sweep)
        passes = loss_at(f) <= level
        rising = passes[1:][passes[:-1] != passes[1:]]
        edges = crossings(loss_at, level, f, passes)[rising == (self._inward > 0)]
        near = [self.frequency, *self.outside[1:][outside[1:] <= level]][-1]
        return float(edges[abs(edges - near).argmin()]) if len(edges) else np.nan

    @property
    def _inward(self) -> float:
        return float(np.sign(self.opposite - self.frequency)) * self.within * self.frequency

    def __str__(self) -> str:
        side = "lower" if self.opposite > self.frequency else "upper"
        wanted = f"within {self.within * 100:g}% of {format_quantity(self.frequency, 'Hz')}"
        return f"{side} {self.level:g} dB edge {wanted}"


Goal = Limit | Edge


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a design does on one goal. `reached` is in `unit`: the worst loss in dB, or an edge in Hz."""

    goal: str
    reached: float
    unit: str
    margin: float

    @property
    def met(self) -> bool:
        """Whether the goal is met."""
        return self.margin >= 0

    @property
    def _reached_text(self) -> str:
        if self.unit == "dB":
            return f"{self.reached:.2f} dB"
        return "no such edge" if np.isnan(self.reached) else format_quantity(self.reached, self.unit)

    def __str__(self) -> str:
        return f"{self.goal}: {self._reached_text}, {'met' if self.met else 'MISSED'}"


class Judge:
    """Goals, with the frequencies that they are judged at, so that a block is evaluated once for all."""

    def __init__(self, goals: Sequence[Goal], sweep: Array, z0: tuple[float, float]) -> None:
        self._goals, self._sweep, self._z0 = goals, sweep, z0
        self._grids = [goal.frequencies(sweep) for goal in goals]
        self._f = np.unique(np.concatenate(self._grids))
        self._places = [np.searchsorted(self._f, grid) for grid in self._grids]

    def margins(self, block: Block) -> list[Array]:
        """Each goal's margins over frequency."""
        return [goal.margins(f, s) for goal, f, s in self._responses(block)]

    def outcomes(self, block: Block) -> tuple[Outcome, ...]:
        """Each goal's worst case."""
        responses = self._responses(block)
        with quietly():
            return tuple(
                Outcome(
                    goal=str(goal),
                    reached=goal.reached(f, s, block, self._z0, self._sweep),
                    unit="Hz" if isinstance(goal, Edge) else "dB",
                    margin=float(goal.margins(f, s).min()),
                )
                for goal, f, s in responses
            )

    def _responses(self, block: Block) -> list[tuple[Goal, Array, Array]]:
        s = block.s(self._f, z0=self._z0)
        return [(goal, f, s[at]) for goal, f, at in zip(self._goals, self._grids, self._places, strict=True)]


def _across(band: tuple[float, float], sweep: Array) -> Array:
    return np.union1d(np.linspace(*band, _POINTS), sweep[(sweep > band[0]) & (sweep < band[1])])
