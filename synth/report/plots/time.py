"""The model over its data in time: step, TDR, pulse and eye."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes

from synth.errors import InputError
from synth.report.comparison import Comparison
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, DATA, MODEL, curve, finish, key
from synth.report.plots.response import colours
from synth.responses import eyes
from synth.responses.probes import Probe, Subject
from synth.responses.steps import Waveform, in_ohms, reaches_dc, settling_time, steps, until
from synth.units import format_quantity

_SHOWN_BITS = (-4, 14)  # around the peak of a pulse


def step(ax: Axes, fit: Comparison) -> None:
    if fit.chosen or fit.model.ports <= 2:
        probes = sorted(fit.entries, key=lambda probe: probe.reflects and not fit.chosen)
    else:
        probes = (
            fit.modes("dd21", "dd11", "cd21") if fit.pair else fit.transmissions[:2] + fit.reflections[:2]
        )
    waves = _both(fit, _rise(fit), lambda subject: steps(subject, probes, _rise(fit)))
    _draw(ax, fit, probes, waves, settling_time([wave for group in waves for wave in group]))
    _finish(ax, f"Response to a step that rises in {_seconds(_rise(fit))}", "outgoing wave", waves)


def tdr(ax: Axes, fit: Comparison) -> None:
    probes = (
        fit.modes("dd11", "dd22")
        if fit.pair and not fit.chosen
        else fit.reflections[:2]
        if not fit.chosen
        else fit.chosen
    )
    if not all(probe.reflects for probe in probes):
        raise InputError("a TDR is of reflections, so its entries must be such as (1, 1)")
    waves = _both(fit, _rise(fit), lambda subject: steps(subject, probes, _rise(fit)))
    end = settling_time(waves[0])
    if fit.goes_through:  # what follows the echo of the far end is no place on the line
        (through,) = steps(fit.model, [main_path(fit)], _rise(fit))
        end = max(2.5 * through.t[abs(np.diff(through.values)).argmax()], 12 * _rise(fit))
    ohms = [[in_ohms(wave, probe.z0) for wave, probe in zip(group, probes, strict=True)] for group in waves]
    _draw(ax, fit, probes, ohms, end)
    low, high = ax.get_ylim()  # an open end has no bound
    ax.set_ylim(max(low, 0), min(high, max(4 * max(probe.z0 for probe in probes), 2 * low)))
    axes.quantity_ticks(ax.yaxis, "Ω")
    _finish(ax, f"TDR, with an edge of {_seconds(_rise(fit))}", "", waves)
    ax.set_xlabel("time of the round trip")


def pulse(ax: Axes, fit: Comparison) -> None:
    rate, waves = _pulses(fit)
    peak = waves[0].t[abs(waves[0].values).argmax()]
    cursors = peak + np.arange(_SHOWN_BITS[0], _SHOWN_BITS[1] + 1) / rate
    _draw(ax, fit, [main_path(fit)], [[wave] for wave in waves], cursors[-1], cursors[0])
    ax.plot(
        cursors, waves[0].at(cursors), "o", markersize=3, color=ax.lines[-1].get_color(), label="a bit apart"
    )
    _finish(ax, f"Response to one bit at {format_quantity(rate, 'b/s')}", "outgoing wave", waves)


def eye(ax: Axes, fit: Comparison) -> None:
    rate, waves = _pulses(fit)
    found, keys = [eyes.eye_of_pulse(wave, rate) for wave in waves], []
    styles = [("model", COLOURS[0], 0.25), ("data", COLOURS[4], 1.6)]
    for opening, (whose, colour, width) in reversed(list(zip(found, styles, strict=False))):
        t, traces = np.r_[opening.t, np.nan], np.pad(opening.traces, ((0, 0), (0, 1)))
        # A thousand traces would make a page of megabytes, so they are drawn as pixels.
        ax.plot(np.tile(t, len(traces)), traces.ravel(), color=colour, linewidth=width, rasterized=True)
        keys.append(key(f"{whose}: {opening}", color=colour, linewidth=2))
    ax.set(xlim=found[0].t[[0, -1]], xlabel="time")
    axes.quantity_ticks(ax.xaxis, "s")
    finish(ax, f"Eye of {found[0].name} at {format_quantity(rate, 'b/s')}", "for levels of ±0.5", keys)


def main_path(fit: Comparison) -> Probe:
    if fit.chosen:
        return fit.chosen[0]
    return (fit.modes("dd21") if fit.pair else fit.transmissions or fit.reflections)[0]


def shows_data(fit: Comparison) -> bool:
    """Whether the plots of the step and the TDR have the data's own."""
    return fit.data is not None and reaches_dc(fit.f, _rise(fit))


def _rise(fit: Comparison) -> float:
    return 1 / float(fit.f[-1] or 1)


def _seconds(value: float) -> str:
    return format_quantity(value, "s", 2)


def _both(fit: Comparison, rise: float, waves: Callable[[Subject], list[Waveform]]) -> list[list[Waveform]]:
    """The model's, and then the data's if it can give any."""
    known = fit.data is not None and reaches_dc(fit.f, rise)
    return [waves(subject) for subject in [fit.model, fit.data][: 1 + known]]


def _pulses(fit: Comparison) -> tuple[float, list[Waveform]]:
    if (rate := fit.bit_rate) is None:
        raise InputError('this view needs a bit_rate, such as "10Gb/s"')
    waves = _both(fit, eyes.RISE / rate, lambda subject: [eyes.pulse(subject, main_path(fit), rate)])
    return rate, [wave for (wave,) in waves]


def _draw(
    ax: Axes,
    fit: Comparison,
    probes: Sequence[Probe],
    waves: Sequence[Sequence[Waveform]],
    end: float,
    start: float | None = None,
) -> None:
    start = waves[0][0].t[0] if start is None else start
    for k, colour in enumerate(colours(fit, probes)):
        styles = [MODEL | {"label": probes[k].name}, DATA]
        for group, style in reversed(list(zip(waves, styles, strict=False))):
            wave = until(group[k], end)
            curve(ax, wave.t[wave.t >= start], wave.values[wave.t >= start], color=colour, **style)
    ax.set(xlim=(start, end), xlabel="time")
    axes.quantity_ticks(ax.xaxis, "s")


def _finish(ax: Axes, title: str, ylabel: str, waves: Sequence[object]) -> None:
    finish(ax, title, ylabel, [key("data", **DATA), key("model", **MODEL)] * (len(waves) > 1))
