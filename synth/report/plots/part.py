"""The impedance of a part, with its L, C and Q, and that of each port of a power rail."""

from collections.abc import Callable
from operator import attrgetter

import numpy as np
from matplotlib.axes import Axes

from synth.arrays import Array
from synth.report.comparison import Comparison
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, MODEL, curve, finish
from synth.report.plots.response import data_keys
from synth.responses.components import Component, port_impedances
from synth.responses.probes import parts_of


def impedance(ax: Axes, fit: Comparison) -> None:
    if fit.model.ports > 2:
        ports(ax, fit)
        return
    _draw(ax, fit, lambda part: abs(part.z), COLOURS[0], "|Z|")
    _draw(ax, fit, lambda part: part.z.real, COLOURS[1], "R")
    axes.log_y(ax, "Ω", decades=9)
    finish(ax, f"Impedance, {fit.parts[0].definition}", keys=data_keys(fit))


def ports(ax: Axes, fit: Comparison, shorted: bool = False) -> None:
    model = fit.model
    axes.frequency_axis(ax, fit.f, log=bool(fit.f[-1] > 10 * fit.f[0] and np.count_nonzero(fit.f) > 1))
    grid = fit.grid[:: 1 + len(fit.grid) * model.ports**2 // 4_000_000]  # each costs an inverse
    modelled = np.concatenate(
        [port_impedances(model.s(part), model.z0, shorted) for part in parts_of(model, grid)]
    )
    sampled = None if fit.s is None else port_impedances(fit.s, model.z0, shorted)
    highest = np.sort(np.argsort(-np.median(modelled, axis=0), kind="stable")[: len(COLOURS)])
    shown = [probe.columns[0] for probe in fit.chosen] or highest.tolist()
    for port, colour in zip(shown, COLOURS, strict=False):
        if sampled is not None:
            curve(ax, fit.f, sampled[:, port], color=colour, **axes.data_style(fit.f))
        curve(ax, grid, modelled[:, port], color=colour, label=f"port {port + 1}", **MODEL)
    axes.log_y(ax, "Ω", decades=np.inf)
    low, high = ax.get_ylim()  # towards DC an open rail's impedance has no bound, and is of no interest
    ax.set_ylim(low, min(high, low * 1e6))
    axes.quantity_ticks(ax.yaxis, "Ω")
    some = f": {len(shown)} highest" * (len(shown) < model.ports and not fit.chosen)
    finish(ax, f"|Z| of each port, the others {'shorted' if shorted else 'open'}{some}", keys=data_keys(fit))


def inductance(ax: Axes, fit: Comparison) -> None:
    _value(ax, fit, "inductance", "Inductance X/ω", "H")


def capacitance(ax: Axes, fit: Comparison) -> None:
    _value(ax, fit, "capacitance", "Capacitance −1/ωX", "F")


def quality(ax: Axes, fit: Comparison) -> None:
    values = _draw(ax, fit, attrgetter("q"), COLOURS[0])
    if len(values) and values.max() > 30 * np.median(values):
        axes.log_y(ax, decades=6)
    else:
        ax.set_ylim(bottom=0)
    finish(ax, f"Q = |X|/R, of {fit.parts[0].definition}", keys=data_keys(fit))


def _value(ax: Axes, fit: Comparison, name: str, title: str, unit: str) -> None:
    values = _draw(ax, fit, attrgetter(name), COLOURS[0])
    if len(values):  # it has no bound at a resonance, so the usual values set the scale
        ax.set_ylim(0, 1.1 * min(values.max(), 2.5 * np.median(values)))
    axes.quantity_ticks(ax.yaxis, unit)
    finish(ax, f"{title}, of {fit.parts[0].definition}", keys=data_keys(fit))


def _draw(
    ax: Axes, fit: Comparison, figure: Callable[[Component], Array], colour: str, label: str | None = None
) -> Array:
    """Draw the data and the model, and give the model's finite values."""
    modelled, sampled = fit.parts
    axes.frequency_axis(ax, fit.f)
    if sampled:
        curve(ax, sampled.f, figure(sampled), color=colour, **axes.data_style(sampled.f))
    values = figure(modelled)
    curve(ax, modelled.f, values, color=colour, label=label, **MODEL)
    return values[np.isfinite(values)]
