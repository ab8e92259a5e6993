"""A design's response against its goals, and its yield."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from synth.arrays import Array
from synth.cascade import Analysis, Block, Design, Outcome, Yield
from synth.components.block import quietly
from synth.design.figures import insertion_loss
from synth.design.goals import Edge, Goal, Limit
from synth.layout import FullWave
from synth.layout.board import layout_of
from synth.report.plots import axes
from synth.report.plots.axes import BAD, COLOURS, GOOD, INK, LIMIT, MODEL, curve, finish, frequency_axis, key
from synth.report.plots.layout import draw_layout
from synth.report.text import counted, shortened

_THROUGH, _BACK = COLOURS[:2]
_PASSING = 4.0  # dB below the best transmission that the close view shows
_MOST_BARS = 10
_FAST: dict[str, Any] = {"linewidth": 0.9, "linestyle": "--", "alpha": 0.8}


@dataclass(frozen=True)
class Prediction:
    """A design with its response and how it does on its goals."""

    design: Design
    analysis: Analysis
    outcomes: tuple[Outcome, ...]
    solved: Block | None = None  # the board in openEMS; the analysis and the outcomes are then its own

    @cached_property
    def goals(self) -> list[tuple[Goal, Outcome]]:
        return list(zip(self.design.goals, self.outcomes, strict=True))

    @cached_property
    def response(self) -> tuple[Array, Array]:
        """Hertz and S, also where the goals are judged, so that a miss between two points is seen."""
        sweep = self.design.f
        f = np.unique(np.concatenate([sweep, *(goal.frequencies(sweep) for goal, _ in self.goals)]))
        with quietly():
            return f, (self.solved or self.design.cascade).s(f, z0=self.design.z0)

    def draw_fast_model(self, ax: Axes, entries: dict[tuple[int, int], str]) -> list[Line2D]:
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
        return float(insertion_loss(s[np.isin(f, own)]).min())


def plot_cascade(design: Design | FullWave, *, view: str = "response", ax: Axes | None = None) -> Axes:
    """Draw a design's "response" against its goals, the "pass-band" close up, or its group "delay".

    A board also has a "layout", and a chain that ends in a one-port its "power". A `FullWave` is drawn beside
    its design's prediction.
    """
    if isinstance(design, FullWave):
        prediction = Prediction(design.design, design.analysis, design.outcomes, design.block)
    else:
        axes.require(design, Design, "plot_cascade")
        prediction = Prediction(design, design.analyze(), design.check())
    views = {"response": response, "pass-band": pass_band, "delay": delay, "layout": layout, "power": power}
    return axes.draw_view(views, view, prediction, ax)


def plot_yield(boards: Yield, *, view: str = "margins", ax: Axes | None = None) -> Axes:
    """Draw the spread of the boards' worst "margins", or the "influence" of each tolerance."""
    axes.require(boards, Yield, "plot_yield")
    return axes.draw_view({"margins": margins, "influence": influence}, view, boards, ax)


def response(ax: Axes, prediction: Prediction) -> None:
    f, s = prediction.response
    frequency_axis(ax, f, log=axes.is_wide(prediction.design.f))
    through, first, second = (axes.decibels(s[:, i, j]) for i, j in ((1, 0), (0, 0), (1, 1)))
    curve(ax, f, through, color=_THROUGH, label=_through_label(prediction), linewidth=1.4)
    curve(ax, f, first, color=_BACK, label="S11", **MODEL)
    keys = prediction.draw_fast_model(ax, {(1, 0): _THROUGH, (0, 0): _BACK}) + _goal_keys(prediction.goals)
    if abs(abs(s[:, 0, 0]) - abs(s[:, 1, 1])).max() > 1e-3 and not prediction.design._ends_in_load:
        curve(ax, f, second, color=_BACK, label="S22", linestyle=":", **MODEL)
    lowest = min((_level(prediction, goal) for goal, _ in prediction.goals), default=np.inf)
    axes.decibel_range(ax, [through, first], lowest=lowest - 10)
    _masks(ax, prediction, prediction.goals)
    finish(ax, "Response and goals" if prediction.goals else "Response", "dB", keys)


def pass_band(ax: Axes, prediction: Prediction) -> None:
    f, s = prediction.response
    through = axes.decibels(s[:, 1, 0])
    goals = [
        (g, o) for g, o in prediction.goals if isinstance(g, Edge) or g.figure in ("insertion_loss", "ripple")
    ]
    levels = [_level(prediction, goal) for goal, _ in goals]
    bottom, top = (
        min([through.max() - _PASSING, *(level - 1 for level in levels)]),
        max([through.max(), *levels]),
    )
    frequency_axis(ax, _around(prediction, f, through > bottom), log=axes.is_wide(prediction.design.f))
    curve(ax, f, through, color=_THROUGH, label=_through_label(prediction), linewidth=1.4)
    keys = prediction.draw_fast_model(ax, {(1, 0): _THROUGH}) + _goal_keys(goals)
    ax.set_ylim(bottom, top + 0.3)
    _masks(ax, prediction, goals)
    finish(ax, "Pass band", "dB", keys)


def delay(ax: Axes, prediction: Prediction) -> None:
    analysis, f = prediction.analysis, prediction.design.f
    passing = analysis.insertion_loss < analysis.insertion_loss.min() + _PASSING
    frequency_axis(ax, _around(prediction, f, passing), log=axes.is_wide(f))
    curve(ax, f, analysis.group_delay, color=_THROUGH, **MODEL)
    known = analysis.group_delay[passing & np.isfinite(analysis.group_delay)]
    if known.any():
        ax.set_ylim(min(0, 1.2 * known.min()), max(0, 1.25 * known.max()))
    axes.quantity_ticks(ax.yaxis, "s")
    finish(ax, "Group delay of S21")


def layout(ax: Axes, prediction: Prediction) -> None:
    draw_layout(ax, layout_of(prediction.design))


def power(ax: Axes, prediction: Prediction) -> None:
    f = prediction.design.f
    with quietly():
        reflected, lost, accepted = prediction.design._power(f)
    frequency_axis(ax, f)
    parts = {"into the load": accepted, "lost on the way": lost.sum(axis=0), "reflected": reflected}
    for (label, watts), colour in zip(parts.items(), (_THROUGH, COLOURS[2], _BACK), strict=True):
        curve(ax, f, watts, color=colour, label=label, **MODEL)
    finish(ax, "Predicted power, of 1 W available", "W")


def margins(ax: Axes, boards: Yield) -> None:
    worst = boards.margins.min(axis=1)
    built = worst[np.isfinite(worst)]
    width = max(np.ptp([0, *built]), 1e-3) / min(30, 3 + boards.trials**0.5)
    # The bins have an edge at 0, so that each holds only boards that pass, or only boards that fail.
    bins, counts = np.unique(np.floor(built / width), return_counts=True)
    for label, colour, chosen in (("pass", GOOD, bins >= 0), ("fail", BAD, bins < 0)):
        if chosen.any():
            label = f"{counts[chosen].sum():,} {label}"
            ax.bar(
                bins[chosen] * width, counts[chosen], 0.92 * width, align="edge", color=colour, label=label
            )
    ax.axvline(0, **LIMIT)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("margin of each board's worst goal")
    lost = [key(f"{len(worst) - len(built):,} cannot be built", linestyle="")] * (len(built) < len(worst))
    finish(ax, f"Yield: {boards.share:.1%} of {counted(boards.trials, 'board')}", "boards", lost)


def influence(ax: Axes, boards: Yield) -> None:
    ranked = sorted(boards.influence.items(), key=lambda item: -item[1])[:_MOST_BARS]
    ax.barh(range(len(ranked)), [size for _, size in ranked], 0.6, color=COLOURS[0])
    labels = [shortened(name, 24) for name, _ in ranked]
    ax.set_yticks(range(len(ranked)), labels, parse_math=False, usetex=False)
    ax.set_ylim(max(len(ranked), 3) - 0.5, -0.5)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("the most that it alone moves a margin")
    finish(ax, "Influence of each tolerance" + ("" if ranked else ": too few boards to tell"))


def _through_label(prediction: Prediction) -> str:
    return "into the load" if prediction.design._ends_in_load else "S21"


def _around(prediction: Prediction, f: Array, chosen: Array) -> Array:
    """The stretch of `f` that holds the chosen points and every edge that a goal asks for, and a bit more."""
    wanted = [*f[chosen], *(goal.frequency for goal, _ in prediction.goals if isinstance(goal, Edge))]
    low, high = min(wanted), max(wanted)
    room = max(0.1 * (high - low), 2 * np.diff(f).max(initial=0))
    return f[(f >= low - room) & (f <= high + room)]


def _level(prediction: Prediction, goal: Goal) -> float:
    """Where a goal lies on a scale of |S| in dB."""
    if isinstance(goal, Edge):
        return -prediction.best_loss(goal) - goal.level
    return -goal.level - (prediction.best_loss(goal) if goal.figure == "ripple" else 0)


def _masks(ax: Axes, prediction: Prediction, goals: list[tuple[Goal, Outcome]]) -> None:
    """Each limit, shaded on its forbidden side in the colour of the curve that it limits."""
    depth = 0.045 * float(np.ptp(ax.get_ylim()))
    for goal, outcome in goals:
        level, colour = _level(prediction, goal), INK if outcome.met else BAD
        if isinstance(goal, Limit):
            side = depth if goal.figure in ("return_loss", "rejection") else -depth
            shade = _BACK if goal.figure == "return_loss" else _THROUGH
            ax.fill_between(goal.band, level, level + side, color=shade, alpha=0.25, linewidth=0)
            ax.plot(goal.band, [level] * 2, color=colour, linewidth=1.5, solid_capstyle="butt")
        else:
            window = goal.frequency * (1 + goal.within * np.array([-1, 1]))
            ax.plot(window, [level] * 2, "|-", color=colour, linewidth=1.5, markersize=7, markeredgewidth=1.5)


def _goal_keys(goals: list[tuple[Goal, Outcome]]) -> list[Line2D]:
    states = {outcome.met for _, outcome in goals}
    kinds = ((True, "goal met", INK), (False, "goal MISSED", BAD))
    return [key(label, color=colour, linewidth=1.5) for met, label, colour in kinds if met in states]
