"""A design with its results, as its plots need it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from synth.arrays import Array
from synth.cascade import Analysis, Design, Outcome
from synth.components.block import Component, quietly
from synth.design.figures import insertion_loss
from synth.design.goals import Edge, Goal, Limit
from synth.report.plots import axes
from synth.report.plots.axes import BAD, INK, curve, key

Entry = tuple[int, int]  # of S, from 0
Judged = list[tuple[Goal, Outcome]]

_FAST: dict[str, Any] = {"linewidth": 0.9, "linestyle": "--", "alpha": 0.8}


@dataclass(frozen=True)
class Prediction:
    """A design with its response and how it does on its goals. Circles are drawn `at` a frequency."""

    design: Design
    analysis: Analysis
    outcomes: tuple[Outcome, ...]
    solved: Component | None = None  # the board in openEMS; the analysis and the outcomes are then its own
    at: float | None = None

    @property
    def block(self) -> Component:
        return self.solved or self.design.cascade

    @cached_property
    def goals(self) -> Judged:
        return list(zip(self.design.goals, self.outcomes, strict=True))

    def goals_on(self, *figures: str) -> Judged:
        return [(goal, outcome) for goal, outcome in self.goals if goal.figure in figures]

    def limits_on(self, *figures: str) -> list[tuple[Limit, Outcome]]:
        return [(goal, outcome) for goal, outcome in self.goals_on(*figures) if isinstance(goal, Limit)]

    @cached_property
    def response(self) -> tuple[Array, Array]:
        """Hertz and S, also where the goals are judged, so that a miss between two points is seen."""
        sweep = self.design.f
        f = np.unique(np.concatenate([sweep, *(goal.frequencies(sweep) for goal, _ in self.goals)]))
        with quietly():
            return f, self.block.s(f, z0=self.design.z0)

    def frequency_axis(self, ax: Axes, f: Array | None = None) -> None:
        axes.frequency_axis(ax, self.response[0] if f is None else f, log=axes.is_wide(self.design.f))

    def draw_fast_model(self, ax: Axes, entries: dict[Entry, str]) -> list[Line2D]:
        """Beside a full-wave result, these entries of the prediction in these colours. It returns the key."""
        if self.solved is None:
            return []
        f, _ = self.response
        with quietly():
            s = self.design.cascade.s(f, z0=self.design.z0)
        for (i, j), colour in entries.items():
            curve(ax, f, axes.decibels(s[:, i, j]), color=colour, **_FAST)
        return [key("openEMS", linewidth=1.4), key("predicted", **_FAST)]

    def best_loss(self, goal: Goal) -> float:
        """The least insertion loss in the pass band of `goal`, which a ripple or an edge is counted from."""
        f, s = self.response
        own = goal.frequencies(self.design.f)[len(goal.outside) if isinstance(goal, Edge) else 0 :]
        return float(insertion_loss(s[np.isin(f, own)], *goal.ports).min())


def draw_limit(ax: Axes, band: tuple[float, float], level: float, above: bool, shade: str, met: bool) -> None:
    """A limit, shaded on its forbidden side, which may be `above` it. Set the y axis first."""
    low, high = ax.get_ylim()
    share = 0.045 if above else -0.045
    far = level * (high / low) ** share if ax.get_yscale() == "log" else level + share * (high - low)
    # A logarithmic axis has no 0 Hz.
    ends = np.maximum(band, ax.get_xlim()[0]) if ax.get_xscale() == "log" else band
    ax.fill_between(ends, level, far, color=shade, alpha=0.25, linewidth=0)
    ax.plot(ends, [level] * 2, color=INK if met else BAD, linewidth=1.5, solid_capstyle="butt")


def goal_keys(goals: Iterable[tuple[Goal, Outcome]]) -> list[Line2D]:
    states = {outcome.met for _, outcome in goals}
    kinds = ((True, "goal met", INK), (False, "goal MISSED", BAD))
    return [key(label, color=colour, linewidth=1.5) for met, label, colour in kinds if met in states]
