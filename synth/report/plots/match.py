"""A match: its path on the Smith chart, and its response before and after."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from synth.arrays import Array
from synth.matching.path import paths
from synth.matching.result import Match
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, GREY, INK, MODEL, SHADE, curve, finish, frequency_axis, key
from synth.report.plots.prediction import draw_limit, goal_keys
from synth.units import format_quantity

_AFTER, _OUTPUT = COLOURS[:2]
_BEFORE: dict[str, Any] = {"color": GREY, "linewidth": 1.0}


def path(ax: Axes, match: Match, band: tuple[float, float], side: int = 0) -> None:
    """Each part's arc in the middle of `band`, between the band's loci without the network and with it."""
    axes.smith_chart(ax)
    middle, f = sum(band) / 2, np.linspace(*band, 101)
    for candidate, colour in ((match.bare, GREY), (match.best, INK)):
        locus = candidate.s(f)[:, side, side]
        ax.plot(locus.real, locus.imag, color=colour, linewidth=2.5, alpha=0.6, solid_capstyle="round")
    for (name, arc), colour in zip(paths(match, middle, side), cycle(COLOURS)):
        ax.plot(
            arc.real, arc.imag, color=colour, label=name, marker="o", markersize=4, markevery=[-1], **MODEL
        )
    keys = [
        key(label, color=colour, linewidth=2.5, alpha=0.6)
        for label, colour in (("before", GREY), ("after", INK))
    ]
    whose = (
        ("The input's path", "The output's path")[side] if match.request.subject.is_two_port else "The path"
    )
    finish(ax, f"{whose} at {format_quantity(middle, 'Hz')}", keys=keys)


def delivered(ax: Axes, match: Match) -> None:
    """The share of the available power that reaches the load, or an amplifier's gain."""
    f, is_amplifier = _with_bands(ax, match), match.request.subject.is_two_port

    def scaled(share: Array) -> Array:
        return axes.decibels(share**0.5) if is_amplifier else share

    before, after = (scaled(each.efficiency(f)) for each in (match.bare, match.best))
    curve(ax, f, before, label="before", **_BEFORE)
    curve(ax, f, after, label="after", color=_AFTER, linewidth=1.4)
    top = max(before.max(), after.max())
    ax.set_ylim(*((min(0, top - 20), top + 2) if is_amplifier else (0, 1.02)))
    judged = zip(match.best.design.goals, match.outcomes, strict=True)
    goals = [(goal, outcome) for goal, outcome in judged if goal.figure != "noise_figure"]
    for band, (goal, outcome) in zip(match.request.bands, goals, strict=True):
        draw_limit(
            ax, band, goal.level if is_amplifier else 10 ** (-goal.level / 10), False, _AFTER, outcome.met
        )
    title = "Gain" if is_amplifier else "Share of the available power that reaches the load"
    finish(ax, title, "dB" * is_amplifier, goal_keys(goals))


def reflection(ax: Axes, match: Match) -> None:
    f = _with_bands(ax, match)
    before, after = match.bare.s(f), match.best.s(f)
    for port in range(1 + match.request.subject.is_two_port):
        name, dashes = f"S{port + 1}{port + 1}", ("-", "--")[port]
        curve(
            ax, f, axes.decibels(before[:, port, port]), label=f"{name} before", linestyle=dashes, **_BEFORE
        )
        curve(
            ax,
            f,
            axes.decibels(after[:, port, port]),
            label=f"{name} after",
            color=(_AFTER, _OUTPUT)[port],
            linewidth=1.4,
        )
    ax.set_ylim(max(ax.get_ylim()[0], -40), 1)
    finish(ax, "Reflection", "dB")


def _with_bands(ax: Axes, match: Match) -> Array:
    """A frequency axis with the bands shaded. It returns the frequencies to draw."""
    f = np.union1d(match.best.design.f, match.f)
    frequency_axis(ax, f, log=False)
    for band in match.request.bands:
        ax.axvspan(*band, color=SHADE, zorder=0)
    return f
