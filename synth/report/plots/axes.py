"""What all plots share: colours, scales, titles, and curves of a bounded size."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from synth.arrays import Array
from synth.errors import InputError
from synth.report.text import shortened
from synth.units import format_quantity

# Told apart with any common colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK, GREY, GRID, SHADE, GOOD, BAD = "#1f2933", "#7b8794", "#e1e5ea", "#e8f1f8", "#1a7f4b", "#c62828"
DATA: dict[str, Any] = {"linewidth": 4.0, "alpha": 0.25, "solid_capstyle": "round"}
DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 4, "alpha": 0.45, "markeredgewidth": 0}
MODEL: dict[str, Any] = {"linewidth": 1.0}
LIMIT: dict[str, Any] = {"linewidth": 0.9, "linestyle": "--", "color": INK}
SIZE = (5.0, 3.4)  # inches

_COLUMNS = 400  # a curve keeps its highest and its lowest point in each
_FEW_SAMPLES = 60
_LETTER, _HANDLE = 0.068, 0.36  # inches, in a legend

Subject = TypeVar("Subject")


def draw_view(
    views: Mapping[str, Callable[[Axes, Subject], None]], view: str, subject: Subject, ax: Axes | None
) -> Axes:
    """Draw one of `views` on the caller's axis, or on a new pyplot figure."""
    if view not in views:
        raise InputError(f"unknown view {view!r}; choose from {', '.join(views)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")[1]
    views[view](ax, subject)
    return ax


def require(subject: object, kind: type, function: str) -> None:
    if not isinstance(subject, kind):
        raise InputError(f"{function} takes a {kind.__name__}, not a {type(subject).__name__}")


def finish(ax: Axes, title: str, ylabel: str = "", keys: Sequence[Artist] = ()) -> None:
    """The grid, the title, and between that and the plot a legend, where it hides no curve."""
    handles = [*ax.get_legend_handles_labels()[0], *keys]
    labels = [shortened(str(handle.get_label()), 34) for handle in handles]
    rows = 0
    if handles:
        room = 1.12 * ax.bbox.width / ax.figure.dpi  # the layout will leave it a little more than it has now
        widths = [_HANDLE + _LETTER * len(label) for label in labels]
        columns = len(labels) if sum(widths) <= room else max(1, int(room / max(widths)))
        rows = -(-len(labels) // columns)
        spacing = {"handlelength": 1.5, "handletextpad": 0.5, "columnspacing": 1.1, "labelspacing": 0.25}
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.3, "borderpad": 0}
        options: dict[str, Any] = {"ncols": columns, "frameon": False, "fontsize": 8.5, **spacing, **place}
        for text, label in zip(ax.legend(handles, [""] * len(handles), **options).texts, labels, strict=True):
            text.set(text=label, parse_math=False, usetex=False)
    plain: dict[str, Any] = {"parse_math": False, "usetex": False}
    ax.set_title(title, loc="left", fontsize=10, fontweight="bold", pad=6 + 11 * rows, **plain)
    ax.set_ylabel(ylabel, **plain)
    ax.grid(True, color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)


def key(label: str, **style: Any) -> Line2D:
    """An entry of a legend that belongs to no one curve."""
    return Line2D([], [], label=label, **{"color": INK, **style})


def data_style(f: Array) -> dict[str, Any]:
    """Few samples are dots, since a line would invent what lies between them."""
    return DOTS if len(f) <= _FEW_SAMPLES else DATA


def is_wide(f: Array) -> bool:
    """Whether a linear axis would squeeze a good part of the samples into its first fiftieth."""
    positive = f[f > 0]
    return len(positive) > 2 and np.mean(positive < f.max() / 50) > 0.15


def frequency_axis(ax: Axes, f: Array, log: bool | None = None) -> None:
    """An x axis in hertz across `f`; logarithmic for a wide sweep, where it leaves out 0 Hz."""
    log = is_wide(f) if log is None else log
    shown = f[f > 0] if log else f
    if log:
        ax.set_xscale("log", nonpositive="mask")
    if len(shown) and shown.min() < shown.max():
        ax.set_xlim(shown.min(), shown.max())
    quantity_ticks(ax.xaxis, "Hz")
    ax.set_xlabel("frequency")


def quantity_ticks(axis: Axis, unit: str) -> None:
    """Ticks such as `2 GHz`, or without a unit `1e−5`. A log axis must have its limits already."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high > 4 * low:
        subs = (1.0,) if high > 150 * low else (1.0, 3.0) if high > 15 * low else (1.0, 2.0, 5.0)
        axis.set_major_locator(LogLocator(subs=subs, numticks=7))
    else:
        narrow = axis.axis_name == "x" and high - low < 0.01 * abs(high)  # type: ignore[attr-defined]
        axis.set_major_locator(MaxNLocator(3 if narrow else 6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_minor_formatter(NullFormatter())

    def label(value: float, _: int) -> str:
        value = 0 if axis.get_scale() != "log" and abs(value) < 1e-12 * (high - low) else value
        if axis.get_scale() == "log" and not unit and 0 < value < 0.01 and high > 4 * low:
            return f"{value:.0e}".replace("e-0", "e-").replace("-", "−")
        return (format_quantity(value, unit, 10) if unit and value else f"{value:.10g}").replace("-", "−")

    axis.set_major_formatter(FuncFormatter(label))


def log_y(ax: Axes, unit: str = "", decades: float = 12) -> None:
    """A logarithmic y axis over what has been drawn, and over at most this many decades."""
    ax.set_ylim(*_positive_range(ax, decades))
    ax.set_yscale("log", nonpositive="mask")
    quantity_ticks(ax.yaxis, unit)


def _positive_range(ax: Axes, decades: float) -> tuple[float, float]:
    values = np.concatenate([np.asarray(line.get_ydata(), float) for line in ax.lines])
    values = values[np.isfinite(values) & (values > 0)]
    low, high = (values.min(), values.max()) if len(values) else (1e-16, 1e-14)
    usual = np.percentile(values, 3) / 5 if len(values) else low  # one exact sample is not worth decades
    return max(low, usual, high / 10**decades) / 1.5, high * 1.5


def curve(ax: Axes, x: Array, y: Array, *, wraps_at: float = np.inf, **style: Any) -> None:
    """A line that keeps every peak, in a bounded number of points. Set the x scale first.

    The line is broken where `y` is not finite, and where it jumps by more than `wraps_at`.
    """
    shown = x > 0 if ax.get_xscale() == "log" else np.ones(len(x), bool)
    x, y = x[shown], np.where(np.isfinite(y), y, np.nan)[shown]
    columns = _COLUMNS * max(1, ax.figure.dpi // 100)  # a finer figure, as for zooming, gets a finer curve
    if len(x) > 2 * columns:
        place = np.log(x) if ax.get_xscale() == "log" else x
        column = np.floor((place - place[0]) / np.ptp(place) * columns)
        order = np.lexsort((y, column))
        edges = np.flatnonzero(np.diff(column))
        kept = np.unique([0, len(x) - 1, *order[[0, -1]], *order[edges], *order[edges + 1]])
        x, y = x[kept], y[kept]
    jumps = 1 + np.flatnonzero(abs(np.diff(y)) > wraps_at)
    lone = {"marker": "o"} if len(x) == 1 else {}
    ax.plot(np.insert(x, jumps, x[jumps]), np.insert(y, jumps, np.nan), **{**lone, **style})


def decibels(values: Array) -> Array:
    return 20 * np.log10(np.maximum(abs(values), 1e-15))


def decibel_range(ax: Axes, curves: Sequence[Array], lowest: float = np.inf) -> None:
    """Limits that a deep null does not stretch, and that reach down to `lowest`."""
    audible = [values[values > -250] for values in curves if (values > -250).any()] or [
        np.array([-200.0, 0.0])
    ]
    top = max(values.max() for values in audible)
    usual = min(np.percentile(values, 5) for values in audible)
    bottom = min(lowest, max(min(values.min() for values in audible), usual - 35))
    margin = max(0.05 * (top - bottom), 1e-3)
    ax.set_ylim(bottom - margin, top + margin)
    quantity_ticks(ax.yaxis, "")


def smith_chart(ax: Axes) -> None:
    """Circles of constant resistance and reactance."""
    ax.add_patch(Circle((0, 0), 1, fill=False, color=GREY, linewidth=0.8))
    ax.plot([-1, 1], [0, 0], color=GRID, linewidth=0.7, zorder=0)
    resistance = np.tan(np.linspace(0, np.pi / 2, 30))
    small: dict[str, Any] = {"fontsize": 7, "color": GREY, "ha": "center", "zorder": 1}
    for value in (0.2, 0.5, 1, 2, 5):
        ring = Circle((value / (1 + value), 0), 1 / (1 + value), fill=False, color=GRID, linewidth=0.7)
        ax.add_patch(ring).set_zorder(0)
        ax.text((value - 1) / (value + 1), -0.02, f"{value:g}", va="top", **small)
        for sign, prefix in ((1, "j"), (-1, "−j")):
            z = resistance * max(value, 1) + 1j * sign * value
            arc = (z - 1) / (z + 1)
            ax.plot(arc.real, arc.imag, color=GRID, linewidth=0.7, zorder=0)
            ax.text(1.11 * arc[0].real, 1.08 * arc[0].imag, f"{prefix}{value:g}", va="center", **small)
    ax.update_datalim([(-1.14, -1.14), (1.14, 1.14)])
    ax.margins(0.01)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
