"""A report's plot as plain numbers, which the browser draws and can zoom into.

Points are shares of the first view, from 0 to 1 on each axis, so the browser needs no scale to place them.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator

from synth.arrays import Array
from synth.report.figures import Plot

Chart = dict[str, Any]

_DPI = 1000  # curves keep ten times the points of a report's
_CHORDS = 16  # for each arc of a circle
_FAR = 1e3  # views away


def chart_of(plot: Plot) -> Chart | None:
    """None if the plot is more than lines, areas and labels on one pair of axes."""
    figure = Figure(dpi=_DPI)
    plot(ax := figure.add_subplot())
    if figure.axes != [ax] or ax.images or not all(isinstance(c, PolyCollection) for c in ax.collections):
        return None
    x, y = _axis(ax.xaxis), _axis(ax.yaxis)  # this settles the limits, on which the shares depend
    artists = sorted([*ax.collections, *ax.patches, *ax.lines], key=Artist.get_zorder)
    legend = ax.get_legend()
    keys = zip(legend.texts, legend.legend_handles, strict=True) if legend else ()
    return {
        "title": ax.get_title("left") or ax.get_title(),
        "x": x,
        "y": y,
        "equal": ax.get_aspect() == 1,
        "grid": ax.xaxis.get_tick_params().get("gridOn", False),
        "bare": not ax.axison,
        "marks": [_style(artist) | _listed(points) for artist in artists for points in _shares(artist, ax)],
        "labels": [
            {"text": text.get_text(), "colour": to_hex(text.get_color())}
            | _listed((text.get_transform() - ax.transAxes).transform([text.get_position()]))
            for text in ax.texts
        ],
        "legend": [_style(handle) | {"label": text.get_text()} for text, handle in keys if handle],
    }


def _axis(axis: Axis) -> dict[str, Any]:
    low, high = ends = axis.axes.get_xlim() if axis is axis.axes.xaxis else axis.axes.get_ylim()
    described = {"label": axis.get_label_text(), "log": axis.get_scale() == "log", "range": list(ends)}
    places, write = axis.get_majorticklocs(), axis.get_major_formatter()
    labels = write.format_ticks(list(places))
    # `ticks` are kept for the first view; and for every view if the browser cannot work out others.
    is_fixed = isinstance(axis.get_major_locator(), FixedLocator)
    is_named = is_fixed and not all(re.fullmatch(r"[-−\d.]+", label) for label in labels)
    described["opaque"] = is_named or axis.get_scale() not in ("linear", "log")
    if is_fixed or described["opaque"]:
        start, end, *scaled = axis.get_transform().transform(np.array([low, high, *places], float))
        ticks = [[(at - start) / (end - start), label] for at, label in zip(scaled, labels, strict=True)]
        return described | {"ticks": ticks}
    # Only the labels of the ticks know the unit.
    unit = re.fullmatch(r"1 (\S+)|100[.0]*(%)", write(1.0, 0))
    return described | {"unit": unit[1] or unit[2] if unit else ""}


def _shares(artist: Artist, ax: Axes) -> Iterator[Array]:
    outlines: list[Any] = []
    if isinstance(artist, Line2D):
        outlines = [artist.get_xydata()]
    elif isinstance(artist, Patch):
        outlines = [_corners(artist.get_path())]
    elif isinstance(artist, PolyCollection):
        outlines = [path.vertices for path in artist.get_paths()]
    for outline in outlines:
        with np.errstate(all="ignore"):
            shares = ax.transAxes.inverted().transform(artist.get_transform().transform(outline))
        yield np.clip(shares, -_FAR, _FAR)


def _corners(path: Any) -> Array:
    """With a gap wherever the pen is lifted."""
    steps = np.linspace(0, 1, _CHORDS)
    pieces: list[Array] = []
    for arc, code in path.iter_bezier():
        pieces += [np.full((1, 2), np.nan)] * bool(code == Path.MOVETO and pieces)
        pieces += [arc(steps if arc.degree > 1 else steps[-1:])]
    return np.concatenate(pieces)


def _listed(points: Array) -> dict[str, list[float | None]]:
    """None is a gap in a line."""
    x, y = np.where(np.isfinite(points).all(axis=1), points.T.round(7), None).tolist()  # type: ignore[call-overload]
    return {"x": x, "y": y}


def _style(artist: Any) -> dict[str, Any]:
    label = "" if str(artist.get_label()).startswith("_") else str(artist.get_label())
    if isinstance(artist, Line2D):
        marker, line = artist.get_marker(), artist.get_linestyle()
        return {
            "label": label,
            "colour": to_hex(artist.get_color()),
            "alpha": to_rgba(artist.get_color(), artist.get_alpha())[3],
            "width": 0 if line == "None" else artist.get_linewidth(),
            "dash": line,
            "marker": "" if marker == "None" else str(marker),
            "size": artist.get_markersize(),
        }
    face, edge = (np.ravel(colour)[:4] for colour in (artist.get_facecolor(), artist.get_edgecolor()))
    filled = len(face) > 0 and face[3] > 0
    colour: Any = tuple(face if filled else edge if len(edge) else np.zeros(4))
    width = float(np.max(artist.get_linewidth()))
    return {
        "label": label,
        "colour": to_hex(colour),
        "alpha": colour[3],
        "width": width,
        "fill": bool(filled),
    }
