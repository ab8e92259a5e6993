"""A design's response against its goals, and its yield."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from synth.arrays import Array
from synth.cascade import Design, Yield
from synth.components.block import quietly
from synth.design.goals import Edge, Goal, Limit, Rejection
from synth.errors import InputError
from synth.layout import FullWave
from synth.layout.board import layout_of
from synth.report.plots import amplifier, axes, ports
from synth.report.plots.axes import BAD, COLOURS, GOOD, INK, LIMIT, MODEL, curve, finish, frequency_axis, key
from synth.report.plots.layout import draw_layout
from synth.report.plots.prediction import Entry, Judged, Prediction, draw_limit, goal_keys
from synth.report.text import counted, shortened

_THROUGH, _BACK = COLOURS[:2]
_PASSING = 4.0  # dB below the best transmission that the close view shows
_MOST_BARS = 10
_MOST_CURVES = 2 * len(COLOURS)  # the second round of colours is dashed
_ON_PASS_BAND = ("edge", "insertion_loss", "ripple", "gain")
_ON_RESPONSE = (*_ON_PASS_BAND, "return_loss", "rejection", "isolation")


def plot_cascade(
    design: Design | FullWave, *, view: str = "response", at: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a design's "response" against its goals, the "pass-band" close up, or its group "delay".

    Other views are a port's "impedance", the "amplitude-balance" and "phase-balance" of goals, the "noise"
    figure, K and mu as "stability", and the "source-circles" and "load-circles" of a two-port `at` a
    frequency. A board also has a "layout", and a chain that ends in a one-port its "power". A `FullWave` is
    drawn beside its design's prediction.
    """
    if isinstance(design, FullWave):
        prediction = Prediction(design.design, design.analysis, design.outcomes, design.block, at)
    else:
        axes.require(design, Design, "plot_cascade")
        prediction = Prediction(design, design.analyze(), design.check(), at=at)
    views = {
        "response": response,
        "pass-band": pass_band,
        "delay": delay,
        "layout": layout,
        "power": power,
        "impedance": ports.impedance,
        "amplitude-balance": ports.amplitude_balance,
        "phase-balance": ports.phase_balance,
        "noise": amplifier.noise,
        "stability": amplifier.stability,
        "source-circles": amplifier.source_circles,
        "load-circles": amplifier.load_circles,
    }
    return axes.draw_view(views, view, prediction, ax)


def plot_yield(boards: Yield, *, view: str = "margins", ax: Axes | None = None) -> Axes:
    """Draw the spread of the boards' worst "margins", or the "influence" of each tolerance."""
    axes.require(boards, Yield, "plot_yield")
    return axes.draw_view({"margins": margins, "influence": influence}, view, boards, ax)


def response(ax: Axes, prediction: Prediction) -> None:
    (f, s), goals = prediction.response, prediction.goals_on(*_ON_RESPONSE)
    prediction.frequency_axis(ax)
    colours = _colours(prediction)
    drawn = _draw_entries(ax, prediction, colours)
    keys = prediction.draw_fast_model(ax, colours) + goal_keys(goals)
    if prediction.design._port_count == 2 and abs(abs(s[:, 0, 0]) - abs(s[:, 1, 1])).max() > 1e-3:
        drawn.append(axes.decibels(s[:, 1, 1]))
        curve(ax, f, drawn[-1], color=_BACK, label="S22", linestyle=":", **MODEL)
    lowest = min((_level(prediction, goal) for goal, _ in goals), default=np.inf)
    axes.decibel_range(ax, drawn, lowest=lowest - 10)
    wanted = [goal.level + 3 for goal, _ in prediction.goals_on("gain")]
    ax.set_ylim(top=max([ax.get_ylim()[1], *wanted]))
    _masks(ax, prediction, goals, colours)
    finish(ax, "Response and goals" if goals else "Response", "dB", keys)


def pass_band(ax: Axes, prediction: Prediction) -> None:
    (f, s), goals = prediction.response, prediction.goals_on(*_ON_PASS_BAND)
    if s.shape[1] == 1:
        raise InputError("a one-port has no pass band; its views are response and impedance")
    wanted = {entry for goal, _ in goals for entry in _entries(goal)}
    colours = {
        (i, j): colour
        for (i, j), colour in _colours(prediction).items()
        if (i, j) in wanted or (not wanted and j == 0 < i)
    } or {(1, 0): _THROUGH}
    best = np.max([axes.decibels(s[:, i, j]) for i, j in colours], axis=0)
    levels = [_level(prediction, goal) for goal, _ in goals]
    bottom, top = min([best.max() - _PASSING, *(level - 1 for level in levels)]), max([best.max(), *levels])
    prediction.frequency_axis(ax, _around(prediction, f, best > bottom))
    _draw_entries(ax, prediction, colours)
    keys = prediction.draw_fast_model(ax, colours) + goal_keys(goals)
    ax.set_ylim(bottom, top + 0.3)
    _masks(ax, prediction, goals, colours)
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


def _entries(goal: Goal) -> list[Entry]:
    """The entries of S that a goal limits."""
    if goal.figure == "return_loss":
        return [(port, port) for port in goal.ports]
    return [(goal.ports[1], goal.ports[0])]


def _colours(prediction: Prediction) -> dict[Entry, str]:
    """The entries to draw: the paths that goals name, then their reflections, then those from port 1."""
    count = prediction.response[1].shape[1]
    if count == 1:
        return {(0, 0): _BACK}
    named = [entry for goal, _ in prediction.goals_on(*_ON_RESPONSE) for entry in _entries(goal)]
    paths = [(i, j) for i, j in named if i != j]
    entries = [(1, 0), (0, 0), *paths]
    if count > 2:
        entries = [*paths, *named, (0, 0), *((port, 0) for port in range(1, count))]
    return dict(zip(list(dict.fromkeys(entries))[:_MOST_CURVES], cycle(COLOURS)))


def _draw_entries(ax: Axes, prediction: Prediction, colours: dict[Entry, str]) -> list[Array]:
    """It returns the curves, in dB."""
    (f, s), design, drawn = prediction.response, prediction.design, []
    for n, ((i, j), colour) in enumerate(colours.items()):
        label = f"S{i + 1}{',' * (len(design.z0) > 9)}{j + 1}"
        if design._port_count > 2:
            label += " " + " to ".join(dict.fromkeys(design._table.port_names[port] for port in (j, i)))
        elif design._ends_in_load and i != j:
            label = "into the load"
        width, dashes = 1.4 if i != j else 1.0, "-" if n < len(COLOURS) else "--"
        drawn.append(axes.decibels(s[:, i, j]))
        curve(ax, f, drawn[-1], color=colour, label=label, linewidth=width, linestyle=dashes)
    return drawn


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
    if goal.figure == "gain":
        return goal.level
    is_relative = goal.figure == "ripple" or isinstance(goal, Rejection)
    return -goal.level - (prediction.best_loss(goal) if is_relative else 0)


def _masks(ax: Axes, prediction: Prediction, goals: Judged, colours: dict[Entry, str]) -> None:
    """Each limit, shaded on its forbidden side in the colour of the curve that it limits."""
    for goal, outcome in goals:
        level = _level(prediction, goal)
        if isinstance(goal, Limit):
            shade = colours.get(_entries(goal)[0], _BACK)
            draw_limit(ax, goal.band, level, goal.figure not in _ON_PASS_BAND, shade, outcome.met)
        else:
            window, colour = (
                goal.frequency * (1 + goal.within * np.array([-1, 1])),
                INK if outcome.met else BAD,
            )
            ax.plot(window, [level] * 2, "|-", color=colour, linewidth=1.5, markersize=7, markeredgewidth=1.5)
