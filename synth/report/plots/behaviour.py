"""What a model does where there is no data: its gain beyond the band, and its poles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from synth.arrays import Array
from synth.passivity.gain import gain as largest_gain
from synth.report.comparison import Comparison
from synth.report.plots import axes
from synth.report.plots.axes import BAD, COLOURS, LIMIT, MODEL, SHADE, curve, finish, frequency_axis
from synth.report.text import counted
from synth.responses.probes import parts_of

_BEYOND = 100  # times the top of the band
_LEAST_DAMPING = 1e-9  # where a lossless pole is drawn


def gain(ax: Axes, fit: Comparison) -> None:
    model = fit.model
    before = np.reshape(model.origin.gain_curve_before if model.origin else (), (-1, 2))
    f = _far_and_wide(fit, before)
    frequency_axis(ax, f, log=True)
    _shade_band(ax, fit)
    if fit.s is not None:
        sampled = np.concatenate([largest_gain(part) for part in parts_of(model, fit.s)])
        curve(ax, fit.f, sampled, color=COLOURS[0], label="data", **axes.data_style(fit.f))
    if len(before):
        curve(ax, before[:, 0], before[:, 1], color=COLOURS[1], label="before repair", **MODEL)
    after = np.concatenate([largest_gain(np.nan_to_num(model.s(x), posinf=1e9)) for x in parts_of(model, f)])
    curve(ax, f, after, color=COLOURS[0], label="after" if len(before) else "model", **MODEL)
    _stretch_around_one(ax, np.concatenate([np.asarray(line.get_ydata()) for line in ax.lines]))
    ax.axhline(1, **LIMIT)
    finish(ax, "Largest singular value of S: passive up to 1", "gain, stretched near 1")


def poles(ax: Axes, fit: Comparison) -> None:
    upper = fit.model.poles[fit.model.poles.imag >= 0]
    sizes = abs(upper) / (2 * np.pi)
    ends = np.concatenate([sizes, fit.f[[0, -1]] if fit.f[0] else fit.f[1:2], fit.f[-1:]])
    ends = ends[ends > 0] if ends.any() else np.ones(1)
    span = np.array([ends.min() / 1.3, ends.max() * 1.3])
    frequency_axis(ax, span, log=True)
    _shade_band(ax, fit)
    damping = np.maximum(abs(upper.real) / np.maximum(abs(upper), 1e-300), _LEAST_DAMPING)
    damping[upper.imag == 0] = 1
    unstable, size = upper.real > 0, 6 if len(upper) < 80 else 3
    for label, chosen, marker, colour in (
        ("pair", (upper.imag > 0) & ~unstable, "x", COLOURS[0]),
        ("real", (upper.imag == 0) & ~unstable, "+", COLOURS[2]),
        ("UNSTABLE", unstable, "o", BAD),
    ):
        if chosen.any():
            at = np.maximum(sizes[chosen], span[0])  # a pole at 0 Hz sits on the edge
            ax.plot(at, damping[chosen], marker, markersize=size, color=colour, label=label, clip_on=False)
    ax.set(yscale="log", ylim=(min(damping.min(initial=1) / 2, 0.05), 1.5))
    axes.quantity_ticks(ax.yaxis, "")
    ax.set_xlabel("|p| / 2π")
    state = "NOT all stable" if unstable.any() else "none in the right half plane"
    title = f"{counted(fit.model.order, 'pole')} of {fit.model.parameter.upper()}: {state}"
    finish(ax, title, "damping, |Re p| / |p|")


def _shade_band(ax: Axes, fit: Comparison) -> None:
    if fit.s is not None or fit.model.origin:
        ax.axvspan(
            max(fit.f[0], ax.get_xlim()[0]), fit.f[-1], color=SHADE, zorder=0, label="band of the data"
        )


def _far_and_wide(fit: Comparison, before: Array) -> Array:
    """From below the band to far above it, past every pole and the worst gain before the repair."""
    positive, sizes = fit.f[fit.f > 0], abs(fit.model.poles) / (2 * np.pi)
    low, top = (positive[0] / 10, positive[-1]) if len(positive) else (1e3, 1e9)
    high = min(max(_BEYOND * top, 5 * sizes.max(initial=0)), 1e6 * top)
    points = 100 if fit.model.ports > 16 else 600  # each costs a singular value
    extra = [fit.model.poles.imag / (2 * np.pi), before[:: 1 + len(before) // points, 0]]
    if len(before) and (worst := before[before[:, 1].argmax(), 0]) < low:
        low = max(worst, low / 100)
    f = np.concatenate([np.geomspace(low, high, points), fit.grid[:: 1 + len(fit.grid) // points], *extra])
    return np.unique(f[(f >= low) & (f <= high)])


def _stretch_around_one(ax: Axes, gains: Array) -> None:
    """A scale that is logarithmic in the distance from 1, so that 1.0001 shows as clearly as 10."""
    low, high = np.nanmin(gains), np.nanmax(gains)
    finest = int(np.clip(np.floor(np.log10(high - 1)), -7, -3)) if high > 1 + 1e-9 else -3
    width = 10.0**finest / 3
    ax.set_yscale(
        "function", functions=(lambda g: np.arcsinh((g - 1) / width), lambda y: 1 + width * np.sinh(y))
    )
    limits = max(1 - max(1.5 * (1 - low), 10 * width), 0), 1 + max(1.8 * (high - 1), 10 * width)
    distances = 10.0 ** np.arange(finest, 10)
    ticks = [t for t in (*(1 - distances), *(1 + distances)) if limits[0] <= t <= limits[1]]
    if len(ticks) > 11:
        ticks = [t for t in ticks if round(np.log10(abs(t - 1))) % 2 == 0]
    ax.yaxis.set_major_locator(FixedLocator(sorted([1, *ticks])))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.9g}"))
    ax.set_ylim(*limits)
