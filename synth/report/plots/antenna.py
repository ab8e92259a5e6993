"""The match and the power of an antenna, and of a family of them."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from synth.antennas import PowerTally, Study
from synth.antennas.study import PREFIXED, figure_text
from synth.arrays import Array
from synth.report.comparison import Comparison
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, GREY, INK, LIMIT, MODEL, SHADE, curve, finish, frequency_axis
from synth.units import format_quantity

_MOST_MARKS = 6
_MOST_NAMED = 8  # members in a legend


def plot_power(tally: PowerTally, *, view: str = "power", ax: Axes | None = None) -> Axes:
    """Draw an antenna's accepted and radiated "power", its "match" with its bands, or its "resistors"."""
    axes.require(tally, PowerTally, "plot_power")
    return axes.draw_view({"power": power, "match": match, "resistors": resistors}, view, tally, ax)


def plot_study(study: Study, *, view: str = "match", ax: Axes | None = None) -> Axes:
    """Draw each member's "match", radiated "power" or "bands"; or one of `study.quantities`, by its name."""
    axes.require(study, Study, "plot_study")
    trends = {name: partial(trend, name=name) for name in study.quantities}
    return axes.draw_view({"match": matches, "power": powers, "bands": bands, **trends}, view, study, ax)


def match(ax: Axes, tally: PowerTally, fit: Comparison | None = None) -> None:
    """|S11| with the bands and resonances, over the data of `fit`."""
    _start(ax, tally)
    f = _with_resonances(tally)
    if fit is not None and fit.s is not None:
        sampled = axes.decibels(fit.s[:, 0, 0])
        curve(ax, fit.f, sampled, color=COLOURS[0], label="data", **axes.data_style(fit.f))
    modelled = axes.decibels(tally.model.s(f)[:, 0, 0])
    curve(ax, f, modelled, color=COLOURS[0], label="model", **MODEL)
    axes.decibel_range(ax, [modelled], lowest=_vswr_line(ax, tally.vswr))
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom - 0.06 * (top - bottom), top)
    for dip in sorted(tally.resonances, key=lambda dip: -dip.return_loss)[:_MOST_MARKS]:
        at, text = (dip.frequency, max(-dip.return_loss, bottom)), format_quantity(dip.frequency, "Hz")
        ax.annotate(text, at, (0, -3), textcoords="offset points", ha="center", va="top", fontsize=8)
    finish(ax, "Match", "|S11|, dB", _band_key(tally))


def power(ax: Axes, tally: PowerTally) -> None:
    _start(ax, tally)
    curve(ax, tally.frequency, tally.accepted, color=COLOURS[0], label="accepted", linewidth=1.6)
    curve(ax, tally.frequency, tally.radiated, color=COLOURS[1], label="radiated", **MODEL)
    if (tally.efficiency != 1).any():
        curve(ax, tally.frequency, tally.efficiency, color=COLOURS[2], label="efficiency", linestyle=":")
    finish(ax, "Power, for 1 W available", "W", _band_key(tally))


def resistors(ax: Axes, tally: PowerTally) -> None:
    _start(ax, tally)
    names = sorted(tally.resistors, key=lambda name: -abs(tally.resistors[name]).max())
    for name, colour in zip(names, COLOURS, strict=False):
        curve(ax, tally.frequency, tally.resistors[name], color=colour, label=name, **MODEL)
    if others := [tally.resistors[name] for name in names[len(COLOURS) :]]:
        curve(ax, tally.frequency, np.sum(others, axis=0), color=GREY, label=f"{len(others)} more", **MODEL)
    curve(ax, tally.frequency, tally.accepted, label="sum", **LIMIT)
    finish(ax, "Power in each resistor", "W")


def matches(ax: Axes, study: Study) -> None:
    def reflection(member: PowerTally) -> tuple[Array, Array]:
        f = _with_resonances(member)
        return f, axes.decibels(member.model.s(f)[:, 0, 0])

    drawn = _family(ax, study, reflection)
    axes.decibel_range(ax, drawn, lowest=_vswr_line(ax, study.members[0].vswr))
    finish(ax, "Match", "|S11|, dB")


def powers(ax: Axes, study: Study) -> None:
    _family(ax, study, lambda member: (member.frequency, member.radiated))
    finish(ax, "Radiated power, for 1 W available", "W")


def bands(ax: Axes, study: Study) -> None:
    frequency_axis(ax, np.concatenate([member.frequency for member in study.members]))
    thickness = min(9, 100 / len(study.members))
    for (member, colour, _), y in zip(_members(study), study.dimension.values, strict=True):
        for band in member.bands:
            ax.plot([band.low, band.high], [y, y], color=colour, linewidth=thickness, solid_capstyle="butt")
        dips = [dip.frequency for dip in member.resonances]
        ax.plot(dips, [y] * len(dips), "o", color=INK, markerfacecolor="white", markersize=4)
    ax.margins(y=0.12)
    axes.quantity_ticks(ax.yaxis, _prefixed(study.dimension.unit))
    dip = axes.key("resonance", marker="o", markerfacecolor="white", markersize=4, linestyle="")
    finish(
        ax, f"Bands within VSWR {study.members[0].vswr:g}", _named("dimension", study.dimension.unit), [dip]
    )


def trend(ax: Axes, study: Study, name: str) -> None:
    """One quantity against the dimension."""
    row, r = study.quantities[name], study.correlations()[name]
    ax.plot(study.dimension.values, row.values, "o-", color=COLOURS[0], **MODEL)
    ax.set_xlabel(_named("dimension", study.dimension.unit), parse_math=False)
    axes.quantity_ticks(ax.xaxis, _prefixed(study.dimension.unit))
    axes.quantity_ticks(ax.yaxis, _prefixed(row.unit))
    title = name if np.isnan(r) else f"{name}: r = {r:+.2f} with the dimension"
    finish(ax, title, "" if row.unit in PREFIXED else row.unit)


def _start(ax: Axes, tally: PowerTally) -> None:
    frequency_axis(ax, tally.frequency)
    for band in tally.bands:
        ax.axvspan(band.low, band.high, color=SHADE, zorder=0)


def _band_key(tally: PowerTally) -> list[Patch]:
    return [Patch(color=SHADE, label="band")] if tally.bands else []


def _with_resonances(tally: PowerTally) -> Array:
    f = tally.frequency
    return np.unique([*f, *np.linspace(f[0], f[-1], 800), *(dip.frequency for dip in tally.resonances)])


def _vswr_line(ax: Axes, vswr: float) -> float:
    level = float(axes.decibels(np.array((vswr - 1) / (vswr + 1))))
    ax.axhline(level, label=f"VSWR {vswr:g}", **LIMIT)
    return level


def _members(study: Study) -> Iterator[tuple[PowerTally, tuple[float, ...], str | None]]:
    """Each member, a colour that runs with the dimension, and for some of them a label."""
    count, unit = len(study.members), study.dimension.unit
    named = np.linspace(0, count - 1, _MOST_NAMED).round()
    for k, (member, value) in enumerate(zip(study.members, study.dimension.values, strict=True)):
        yield (
            member,
            colormaps["viridis"](0.85 * k / (count - 1)),
            figure_text(value, unit) if k in named else None,
        )


def _family(ax: Axes, study: Study, figure: Callable[[PowerTally], tuple[Array, Array]]) -> list[Array]:
    frequency_axis(ax, np.concatenate([member.frequency for member in study.members]))
    drawn = []
    for member, colour, label in _members(study):
        f, values = figure(member)
        curve(ax, f, values, color=colour, label=label, **MODEL)
        drawn.append(values)
    return drawn


def _prefixed(unit: str) -> str:
    return unit if unit in PREFIXED else ""


def _named(name: str, unit: str) -> str:
    return f"{name}, {unit}" if unit and unit not in PREFIXED else name
