"""An amplifier's noise figure and stability over frequency, and its circles on the Smith chart."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle as Disc

from synth.arrays import Array
from synth.components.block import quietly
from synth.design.goals import ENDLESS, Limit, Response
from synth.errors import InputError
from synth.network.stability import Circle, gain_circle, most_gain, noise_circle, stability_circle
from synth.report.plots import axes
from synth.report.plots.axes import BAD, COLOURS, LIMIT, MODEL, curve, finish, key
from synth.report.plots.prediction import Prediction, draw_limit, goal_keys
from synth.units import format_quantity

_GAIN, _NOISE = COLOURS[0], COLOURS[2]
_GAIN_STEPS, _NOISE_STEPS = (1, 3, 6), (0.2, 0.5, 1.0)  # dB from the best
_GRID = 161  # points across the chart


def noise(ax: Axes, prediction: Prediction) -> None:
    f, goals = prediction.response[0], prediction.limits_on("noise_figure")
    values = _draw_figures(ax, prediction, "noise_figure")
    known = values[values < ENDLESS]
    tops = [1.2 * np.percentile(known, 90)] if len(known) else []
    ax.set_ylim(0, max([0.1, *tops, *(1.5 * max(goal.level, min(o.reached, 30)) for goal, o in goals)]))
    _draw_limits(ax, prediction, "noise_figure")
    unknown = ": not known" if not len(known) and prediction.design._noise_doubt(f) else ""
    finish(ax, f"Noise figure{unknown}", "dB", goal_keys(goals))


def stability(ax: Axes, prediction: Prediction) -> None:
    values, goals = _draw_figures(ax, prediction, "mu", "k"), prediction.limits_on("mu", "k")
    top = max([2, min(1.1 * values.max(), 5), *(1.3 * goal.level for goal, _ in goals)])
    ax.set_ylim(max(min(0, 1.1 * values.min()), -2), top)
    ax.axhline(1, **LIMIT)
    _draw_limits(ax, prediction, "mu", "k")
    finish(ax, "Stability: unconditional where mu is above 1", "", goal_keys(goals))


def source_circles(ax: Axes, prediction: Prediction) -> None:
    at, s = _spot(prediction)
    keys = _draw_gain_and_stability(ax, s, "available gain")
    if known := prediction.design._noise(np.array([at])):
        z0 = prediction.design.z0[0]
        least, best, rn = (value[0] for value in known.parameters(z0))
        for step in _NOISE_STEPS:
            _draw_circle(ax, noise_circle(least, best, rn / z0, least + step), f"{least + step:.2f}", _NOISE)
        ax.plot(best.real, best.imag, "+", color=_NOISE)
        keys.append(key(f"noise figure, dB; + is {least:.2f}", color=_NOISE))
    finish(ax, f"The source's reflection at {format_quantity(at, 'Hz')}", keys=keys)


def load_circles(ax: Axes, prediction: Prediction) -> None:
    at, s = _spot(prediction)
    keys = _draw_gain_and_stability(ax, s[::-1, ::-1].T, "power gain")  # S11 and S22 change places
    finish(ax, f"The load's reflection at {format_quantity(at, 'Hz')}", keys=keys)


def _curves(prediction: Prediction, *figures: str) -> dict[tuple[str, tuple[int, ...]], tuple[Limit, str]]:
    """Each figure on each path that a goal names, or else from port 1 to port 2; with its colour."""
    _require_ports(prediction, exactly=False)
    limits = [
        limit
        for figure in figures
        for limit in [goal for goal, _ in prediction.limits_on(figure)] or [Limit(figure, (0, 0), 0)]
    ]
    distinct = {(limit.figure, limit.ports): limit for limit in limits}
    return dict(zip(distinct, zip(distinct.values(), cycle(COLOURS)), strict=True))


def _draw_figures(ax: Axes, prediction: Prediction, *figures: str) -> Array:
    """It returns all the values that it has drawn."""
    (f, s), z0, drawn = prediction.response, prediction.design.z0, []
    with quietly():
        response = Response(s, z0, prediction.block._excess_between(f, z0))
    prediction.frequency_axis(ax)
    for limit, colour in _curves(prediction, *figures).values():
        drawn.append(values := limit.values(response))
        label = limit.measure.label + limit.where
        curve(ax, f, np.where(values < ENDLESS, values, np.nan), color=colour, label=label, **MODEL)
    return np.concatenate(drawn)


def _draw_limits(ax: Axes, prediction: Prediction, *figures: str) -> None:
    curves = _curves(prediction, *figures)
    for goal, outcome in prediction.limits_on(*figures):
        colour = curves[goal.figure, goal.ports][1]
        draw_limit(ax, goal.band, goal.level, not goal.measure.at_least, colour, outcome.met)


def _spot(prediction: Prediction) -> tuple[float, Array]:
    """The frequency that was asked for, or the middle of the first goal on gain or noise, or of the sweep."""
    _require_ports(prediction, exactly=True)
    design, bands = prediction.design, [goal.band for goal, _ in prediction.limits_on("gain", "noise_figure")]
    usual = sum(bands[0]) / 2 if bands else design.f[len(design.f) // 2]
    at = usual if prediction.at is None else prediction.at
    with quietly():
        return at, prediction.block.s([at], z0=design.z0)[0]


def _require_ports(prediction: Prediction, exactly: bool) -> None:
    count = prediction.design._port_count
    if count < 2 or (exactly and count > 2):
        raise InputError(f"this view is of a two-port, and the design is a {count}-port")


def _draw_gain_and_stability(ax: Axes, s: Array, name: str) -> list[Line2D]:
    """In the plane of the reflection that port 1 of `s` sees. It returns the key."""
    axes.smith_chart(ax)
    keys, (x, y, values) = [], _on_grid(stability_circle(s))
    if (values[np.hypot(x, y) < 1] < 0).any():
        _clip(ax, ax.contourf(x, y, values, [-np.inf, 0], colors=BAD, alpha=0.15))
        _clip(ax, ax.contour(x, y, values, [0], colors=BAD, linewidths=1))
        keys.append(key("can oscillate", color=BAD))
    if 0 < (most := most_gain(s)) < np.inf:
        for level in np.round(10 * np.log10(most) - _GAIN_STEPS, 1):
            _draw_circle(ax, gain_circle(s, 10 ** (level / 10)), f"{level:g}", _GAIN)
        keys.append(key(f"{name}, dB", color=_GAIN))
    return keys


def _draw_circle(ax: Axes, circle: Circle, label: str, colour: str) -> None:
    """The arc that lies within the chart, with its label. Those of gain and of noise keep apart."""
    if circle.a == 0 or (square := abs(circle.b) ** 2 - circle.a * circle.c) <= 0:
        return
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    points = (circle.b.conjugate() + np.sqrt(square) * turn) / circle.a
    if (inside := abs(points) <= 1).any():
        shown = np.where(inside, points, np.nan)
        ax.plot(shown.real, shown.imag, color=colour, gid=label, **MODEL)
        at = points[inside][abs(points[inside] - (0.5j if colour == _NOISE else -0.5j)).argmin()]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
        ax.text(at.real, at.imag, label, color=colour, fontsize=7, ha="center", va="center", bbox=box)


def _on_grid(circle: Circle) -> tuple[Array, Array, Array]:
    """A stability circle may be of any size, even a straight line, and forbid its inside or its outside."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, _GRID)] * 2)
    return x, y, circle.value(x + 1j * y)


def _clip(ax: Axes, artist: Any) -> None:
    artist.set_clip_path(Disc((0, 0), 1, transform=ax.transData))
