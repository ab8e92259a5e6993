"""The impedance of a part, and its L, C and Q."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from synth.arrays import Array
from synth.report import component
from synth.report.comparison import Comparison
from synth.report.component import Part, part_of
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, MODEL, curve, finish
from synth.report.plots.response import data_keys

Figure = Callable[[Array, Array], Array]  # of hertz and ohms


def impedance(ax: Axes, fit: Comparison) -> None:
    part = _started(ax, fit)
    _pair(ax, part, lambda f, z: abs(z), COLOURS[0], "|Z|")
    _pair(ax, part, lambda f, z: z.real, COLOURS[1], "R")
    axes.log_y(ax, "Ω", decades=9)
    finish(ax, f"Impedance, {part.definition}", keys=data_keys(fit))


def inductance(ax: Axes, fit: Comparison) -> None:
    _value(ax, fit, component.inductance, "Inductance X/ω", "H")


def capacitance(ax: Axes, fit: Comparison) -> None:
    _value(ax, fit, component.capacitance, "Capacitance −1/ωX", "F")


def quality(ax: Axes, fit: Comparison) -> None:
    part = _started(ax, fit)
    values = _pair(ax, part, component.quality, COLOURS[0])
    if len(values) and values.max() > 30 * np.median(values):
        axes.log_y(ax, decades=6)
    else:
        ax.set_ylim(bottom=0)
    finish(ax, f"Q = |X|/R, of {part.definition}", keys=data_keys(fit))


def _value(ax: Axes, fit: Comparison, figure: Figure, title: str, unit: str) -> None:
    part = _started(ax, fit)
    values = _pair(ax, part, figure, COLOURS[0])
    if len(values):  # it has no bound at a resonance, so the usual values set the scale
        ax.set_ylim(0, 1.1 * min(values.max(), 2.5 * np.median(values)))
    axes.quantity_ticks(ax.yaxis, unit)
    finish(ax, f"{title}, of {part.definition}", keys=data_keys(fit))


def _started(ax: Axes, fit: Comparison) -> Part:
    part = part_of(fit)
    axes.frequency_axis(ax, fit.f)
    return part


def _pair(ax: Axes, part: Part, figure: Figure, colour: str, label: str | None = None) -> Array:
    """Draw the data and the model, and give the model's finite values."""
    if part.data:
        curve(ax, part.data[0], figure(*part.data), color=colour, **axes.data_style(part.data[0]))
    values = figure(*part.model)
    curve(ax, part.model[0], values, color=colour, label=label, **MODEL)
    return values[np.isfinite(values)]
