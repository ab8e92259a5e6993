"""A matching network's schematic on a plot's axis, with the name and value of each part."""

from itertools import groupby
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from schemdraw import Drawing, elements

from synth.ladders.sheet import Entry
from synth.matching.result import Match
from synth.report.plots.axes import INK, SHADE
from synth.report.text import printable, shortened
from synth.units import format_quantity

_STEP, _DEPTH = 3.0, 2.4  # from one block to the next, and down to ground; a resistor's body is 1 long
_SYMBOLS = {"resistor": elements.Resistor, "inductor": elements.Inductor, "capacitor": elements.Capacitor}


def ladder(ax: Axes, match: Match) -> None:
    """From the source on the left to the load on the right."""
    subject, best = match.request.subject, match.best
    blocks = {block: list(parts) for block, parts in groupby(best.parts, lambda part: part.block)}
    cells = [blocks.get(block, []) for block in sorted({*blocks, best.subject.start})]
    drawing, end = Drawing(canvas=ax, show=False, color=INK, lw=1.1), _STEP * len(cells)
    size = min(8.5, 75 / len(cells))

    def label(x: float, y: float, *lines: str, **place: Any) -> None:
        style: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": size, "parse_math": False}
        ax.text(x, y, "\n".join(printable(shortened(line, 22)) for line in lines), **style | place)

    for k, parts in enumerate(cells):
        left, middle = k * _STEP, (k + 0.5) * _STEP
        if not parts:
            _wire(ax, (left, 0), (left + _STEP if subject.is_two_port else middle, 0))
            ax.add_patch(Rectangle((middle - 0.7, -0.5), 1.4, 1, facecolor=SHADE, edgecolor=INK, zorder=3))
            label(middle, 0, "S" if subject.is_two_port else "load", va="center", fontweight="bold")
            label(middle, 0.7, Path(subject.name).name)
        elif parts[0].place == "series":
            _in_series(ax, drawing, parts, left)
            label(middle, 0.45 + 0.5 * (len(parts) > 1), *(line for part in parts for line in _lines(part)))
        else:
            _in_shunt(ax, drawing, parts, left)
            label(middle, -_DEPTH - 0.8, *(line for part in parts for line in _lines(part)), va="top")
    for x in [0, end] if subject.is_two_port else [0]:
        ax.plot(x, 0, "o", color=INK, markerfacecolor="white", markersize=5, zorder=4)
        label(x, -0.35, format_quantity(match.request.z0, "Ω"), va="top")
    drawing.draw(show=False, canvas=ax)
    ax.set(xlim=(-1, end + 1), ylim=(-_DEPTH - 2.6, 2.6))
    ax.set_aspect("equal", adjustable="box")
    ax.set_axis_off()


def _lines(part: Entry) -> list[str]:
    wide = [f"{format_quantity(part.width, 'm')} wide"] if part.width else []
    return [f"{part.name} {format_quantity(part.value, part.unit)}", *wide, *filter(None, [part.file])]


def _in_series(ax: Axes, drawing: Drawing, parts: list[Entry], left: float) -> None:
    """Two parts lie side by side."""
    start, stop = left + 0.6, left + _STEP - 0.6
    for k, part in enumerate(parts):
        y = len(parts) / 2 - 0.5 - k
        _wire(ax, (left, 0), (start, 0), (start, y))
        drawing.add(_symbol(part).endpoints((start, y), (stop, y)))
        _wire(ax, (stop, y), (stop, 0), (left + _STEP, 0))


def _in_shunt(ax: Axes, drawing: Drawing, parts: list[Entry], left: float) -> None:
    """Two parts stand one above the other."""
    x, length = left + _STEP / 2, _DEPTH / len(parts)
    _wire(ax, (left, 0), (left + _STEP, 0))
    ax.plot(x, 0, "o", color=INK, markersize=3)
    for k, part in enumerate(parts):
        drawing.add(_symbol(part).endpoints((x, -k * length), (x, -(k + 1) * length)))
    if parts[0].kind != "open stub":
        drawing.add(elements.Ground(lead=False).at((x, -_DEPTH)).right())


def _symbol(part: Entry) -> Any:
    """A line or a stub is a box."""
    return _SYMBOLS.get(part.kind, elements.RBox)()


def _wire(ax: Axes, *points: tuple[float, float]) -> None:
    ax.plot(*zip(*points, strict=True), color=INK, linewidth=1.1)
