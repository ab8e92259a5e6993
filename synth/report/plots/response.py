"""The model drawn over its data, and the error between them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from synth.arrays import Array
from synth.report.comparison import Comparison
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, LIMIT, MODEL, curve, finish, frequency_axis, key
from synth.responses.probes import Probe, probed
from synth.units import format_quantity

_MOST_TURNS = 5  # of phase; more would be drawn as a solid block
_MOST_ON_SMITH = 3000
_MOST_INK = 60  # radii of curve; with more, one reflection hides the others


def magnitude(ax: Axes, fit: Comparison) -> None:
    _decibels(ax, fit, fit.entries, f"Magnitude{fit.selection}")


def transmission(ax: Axes, fit: Comparison) -> None:
    if fit.model.ports > 2:
        _decibels(ax, fit, fit.transmissions, "Magnitude: the strongest paths")
    else:
        _decibels(ax, fit, [*fit.transmissions, *fit.reflections], "Transmission and reflection")


def differential(ax: Axes, fit: Comparison) -> None:
    _decibels(ax, fit, fit.modes("dd21", "dd11", "dd22"), f"Differential mode of the pair {fit.pair}")


def conversion(ax: Axes, fit: Comparison) -> None:
    _decibels(ax, fit, fit.modes("cd21", "cd11"), "Mode conversion")


def phase(ax: Axes, fit: Comparison) -> None:
    frequency_axis(ax, fit.f)
    delays = []
    for name, colour, modelled, sampled in _traces(fit, fit.entries):
        delay = _delay(fit.grid, modelled)

        def degrees(f: Array, s: Array, delay: float = delay) -> Array:
            return np.angle(s * np.exp(2j * np.pi * f * delay), deg=True)

        label = f"{name} less {format_quantity(delay, 's', 3)}" if delay else name
        _pair(ax, fit, (label, colour, modelled, sampled), degrees, wraps_at=180)
        delays.append(delay)
    if np.ptp(ax.get_ylim()) > 250:
        ax.set(ylim=(-190, 190), yticks=range(-180, 181, 90))
    finish(ax, f"Phase{', less the delay' * any(delays)}{fit.selection}", "degrees", data_keys(fit))


def smith(ax: Axes, fit: Comparison) -> None:
    traces = list(_traces(fit, fit.reflections))
    if not fit.chosen and sum(abs(np.diff(trace[2])).sum() for trace in traces) > _MOST_INK:
        traces = list(_traces(fit, fit.probes([next((i, j) for i, j in fit.ranked if i == j)])))
    axes.smith_chart(ax)
    for name, colour, modelled, sampled in traces:
        if sampled is not None:
            points = sampled[:: 1 + len(sampled) // _MOST_ON_SMITH]
            ax.plot(points.real, points.imag, color=colour, **axes.data_style(fit.f))
        points = modelled[:: 1 + len(modelled) // _MOST_ON_SMITH]
        ax.plot(points.real, points.imag, color=colour, label=name, **MODEL)
        ax.plot(points[:1].real, points[:1].imag, color=colour, marker="s", markersize=4)
    start = key(format_quantity(fit.f[0], "Hz", 3), marker="s", markersize=4, linestyle="")
    z0 = fit.model.z0
    reference = f", {format_quantity(z0[0], 'Ω')}" if (z0 == z0[0]).all() else ""
    some = f": {len(traces)} of {fit.model.ports} ports" * (len(traces) < fit.model.ports)
    finish(ax, f"Smith chart{reference}{some}", keys=[*data_keys(fit), start])


def error(ax: Axes, fit: Comparison) -> None:
    frequency_axis(ax, fit.f)
    if fit.chosen or fit.model.ports == 1:
        for probe, colour in zip(fit.entries, cycle(COLOURS)):
            curve(ax, fit.f, probe.of(fit.errors), color=colour, label=probe.name, **MODEL)
    else:
        curve(ax, fit.f, fit.errors.max(axis=(1, 2)), color=COLOURS[1], label="worst entry", **MODEL)
        overall = np.sqrt((fit.errors**2).mean(axis=(1, 2)))
        curve(ax, fit.f, overall, color=COLOURS[0], label="RMS of all", **MODEL)
    ax.axhline(fit.rms, label=f"overall {fit.rms:.2e}", **LIMIT)
    axes.log_y(ax, decades=5)
    finish(ax, "Error", "|S model − S data|")


def error_map(ax: Axes, fit: Comparison) -> None:
    ports, top = fit.model.ports, max(fit.entry_rms.max(), 1e-16)
    bottom = float(np.clip(fit.entry_rms.min(), top / 1e3, top / 5))
    edge = (0.5, ports + 0.5, ports + 0.5, 0.5)
    shown = np.maximum(fit.entry_rms, bottom)
    image = ax.imshow(
        shown, "YlOrRd", LogNorm(bottom, top), extent=edge, interpolation="none", origin="upper"
    )
    ax.set_aspect("auto")
    axes.quantity_ticks(ax.figure.colorbar(image, ax=ax).ax.yaxis, "")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("from port")
    finish(ax, "RMS error of each entry", "to port")
    ax.grid(False)


def colours(fit: Comparison, entries: Sequence[Probe]) -> list[str]:
    """One for each entry: that which it has in the plot of magnitudes, or else one that is spare."""
    own = dict(zip(fit.entries, cycle(COLOURS)))
    taken = {own.get(entry) for entry in entries}
    spare = cycle(
        [colour for colour in reversed(COLOURS) if colour not in taken]
        if set(own) & set(entries)
        else COLOURS
    )
    return [own.get(entry) or next(spare) for entry in entries]


def data_keys(fit: Comparison) -> list[Line2D]:
    """What tells the data from the model, in any colour."""
    return [] if fit.s is None else [key("data", **axes.data_style(fit.f)), key("model", **MODEL)]


Trace = tuple[str, str, Array, Array | None]  # a name, a colour, the model on the grid, and the data


def _traces(fit: Comparison, entries: Sequence[Probe]) -> Iterator[Trace]:
    for probe, colour, modelled in zip(
        entries, colours(fit, entries), probed(fit.model, entries, fit.grid), strict=True
    ):
        yield probe.name, colour, modelled, None if fit.s is None else probe.of(fit.s)


def _pair(
    ax: Axes, fit: Comparison, trace: Trace, figure: Callable[[Array, Array], Array], wraps_at: float = np.inf
) -> None:
    name, colour, modelled, sampled = trace
    if sampled is not None:
        curve(ax, fit.f, figure(fit.f, sampled), wraps_at=wraps_at, color=colour, **axes.data_style(fit.f))
    curve(ax, fit.grid, figure(fit.grid, modelled), wraps_at=wraps_at, color=colour, label=name, **MODEL)


def _decibels(ax: Axes, fit: Comparison, entries: Sequence[Probe], title: str) -> None:
    frequency_axis(ax, fit.f)
    traces = list(_traces(fit, entries))
    for trace in traces:
        _pair(ax, fit, trace, lambda f, s: axes.decibels(s))
    axes.decibel_range(ax, [np.asarray(line.get_ydata()) for line in ax.lines])
    silent = all(np.max(line.get_ydata()) < ax.get_ylim()[0] for line in ax.lines)
    finish(ax, title + ": none" * silent, "dB", data_keys(fit))


def _delay(f: Array, s: Array) -> float:
    """The usual group delay where `s` is strong, to three digits; 0 if the phase turns only a few times."""
    if len(f) < 2:
        return 0.0
    turns, steps = -np.angle(s[1:] * s[:-1].conj()) / (2 * np.pi), np.diff(f)
    order = np.argsort(turns / steps)
    weight = np.cumsum((abs(s[1:]) * steps)[order])
    delay = (turns / steps)[order][np.searchsorted(weight, weight[-1] / 2)]
    return float(f"{delay:.3g}") if delay * (f[-1] - f[0]) > _MOST_TURNS else 0.0
