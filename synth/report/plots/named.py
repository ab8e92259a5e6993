"""A named circuit over its data. What lies above the circuit's band is shaded."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from skrf import Network

from synth.arrays import Array
from synth.parts import NamedCircuit
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, MODEL, SHADE, curve, finish

_SHOWN_BEYOND = 2.5  # times the top of the band
_SHOWN_VIEWS = 2


@dataclass(frozen=True, eq=False)
class Sampled:
    """S of the data and of the circuit, at the data's frequencies."""

    circuit: NamedCircuit
    f: Array
    data: Array
    s: Array


def sampled(data: Network, circuit: NamedCircuit) -> Sampled:
    kept = (data.f > 0) & (data.f <= _SHOWN_BEYOND * circuit.band[1])
    return Sampled(circuit, data.f[kept], data.s[kept], circuit._response(data.f[kept]))


def impedance(ax: Axes, part: Sampled) -> None:
    seen = part.circuit._views[0]
    _frame(ax, part)
    _both(ax, part, lambda s: abs(seen.impedance(s)), COLOURS[0], "|Z|")
    _both(ax, part, lambda s: seen.impedance(s).real, COLOURS[1], "R")
    axes.log_y(ax, "Ω", decades=9)
    finish(ax, f"Impedance of {seen.name}", keys=_keys(part))


def inductance(ax: Axes, part: Sampled) -> None:
    _value(ax, part, lambda z: z.imag / (2 * np.pi * part.f), "Inductance X/ω", "H")


def capacitance(ax: Axes, part: Sampled) -> None:
    _value(ax, part, lambda z: -1 / (2 * np.pi * part.f * z.imag), "Capacitance −1/ωX", "F")


def quality(ax: Axes, part: Sampled) -> None:
    values = _of_views(ax, part, lambda z: abs(z.imag) / z.real)
    if len(values) and values.max() > 30 * np.median(values):
        axes.log_y(ax, decades=6)
    elif len(values):
        ax.set_ylim(0, 1.3 * values.max())
    finish(ax, "Q = |X|/R", keys=_keys(part))


def magnitude(ax: Axes, part: Sampled) -> None:
    _frame(ax, part)
    shown = [
        _both(ax, part, lambda s, row=row: axes.decibels(s[:, row, 0]), colour, f"S{row + 1}1")  # type: ignore[misc]
        for row, colour in enumerate(COLOURS[: part.s.shape[1]])
    ]
    axes.decibel_range(ax, shown)
    finish(ax, "Magnitude", "dB", keys=_keys(part))


def phase(ax: Axes, part: Sampled) -> None:
    _frame(ax, part)
    row = min(part.s.shape[1], 2) - 1
    own = np.unwrap(np.angle(part.s[:, row, 0]))

    def beside_own(s: Array) -> Array:
        """Noise would unwrap to any turn where the signal is faint."""
        return np.degrees(own + np.angle(s[:, row, 0] * np.exp(-1j * own)))

    _both(ax, part, beside_own, COLOURS[row], f"S{row + 1}1")
    finish(ax, "Phase", "degrees", keys=_keys(part))


def error(ax: Axes, part: Sampled) -> None:
    _frame(ax, part)
    curve(ax, part.f, abs(part.s - part.data).max(axis=(1, 2)), color=COLOURS[0], **MODEL)
    axes.log_y(ax, decades=6)
    finish(ax, "Error of S, in the worst entry")


def _value(ax: Axes, part: Sampled, figure: Callable[[Array], Array], title: str, unit: str) -> None:
    values = _of_views(ax, part, figure)
    if len(values):  # it has no bound at a resonance, so the usual values set the scale
        ax.set_ylim(0, 1.1 * min(values.max(), 2.5 * np.median(values)))
    axes.quantity_ticks(ax.yaxis, unit)
    finish(ax, title, keys=_keys(part))


def _of_views(ax: Axes, part: Sampled, figure: Callable[[Array], Array]) -> Array:
    """Draw a figure of each port's or winding's impedance where it is positive, and give the circuit's."""
    _frame(ax, part)
    shown = []
    for seen, colour in zip(part.circuit._views[:_SHOWN_VIEWS], COLOURS, strict=False):

        def positive(s: Array, impedance: Callable[[Array], Array] = seen.impedance) -> Array:
            values = figure(impedance(s))
            return np.where(values > 0, values, np.nan)

        shown.append(_both(ax, part, positive, colour, seen.name))
    return np.concatenate(shown)


def _both(ax: Axes, part: Sampled, figure: Callable[[Array], Array], colour: str, label: str) -> Array:
    with np.errstate(all="ignore"):
        data, values = figure(part.data), figure(part.s)
    curve(ax, part.f, data, color=colour, **axes.data_style(part.f))
    curve(ax, part.f, values, color=colour, label=label, **MODEL)
    return values[np.isfinite(values)]


def _frame(ax: Axes, part: Sampled) -> None:
    axes.frequency_axis(ax, part.f)
    if part.f[-1] > part.circuit.band[1]:
        ax.axvspan(
            part.circuit.band[1], part.f[-1], color=SHADE, linewidth=0, zorder=0, label="above the band"
        )


def _keys(part: Sampled) -> list:
    return [axes.key("data", **axes.data_style(part.f)), axes.key("circuit", **MODEL)]
