"""Plots as bytes, the same on every run: one for a page, or a few for a picture file."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from textwrap import wrap
from typing import Any

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from synth.report.plots.axes import GREY, INK, SIZE
from synth.report.text import printable, shortened, spelt_out

Plot = Callable[[Axes], None]

_STYLE = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],  # the second is for browsers, and about as wide
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "xtick.minor.size": 0,
    "ytick.minor.size": 0,
    "svg.fonttype": "none",
    "svg.hashsalt": "rf-synth",
    "pdf.fonttype": 42,
}
# Without the date, the same plot is the same file.
_METADATA: dict[str, Any] = {
    "png": {"Software": None},
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": dict.fromkeys(["Creator", "Producer", "CreationDate"]),
}
# matplotlib's settings are global, and a cluster's workers may be threads.
_SETTINGS = threading.Lock()


def inline_svg(plot: Plot, name: str, wide: bool = False) -> str:
    """An `<svg>` element for a page. Its ids start with `name`, so that no two plots share one."""
    with _own_style():
        figure = Figure((SIZE[0] * (1 + wide), SIZE[1] + 0.4 * wide), layout="constrained")
        plot(figure.add_subplot())
        svg = _saved(figure, "svg").decode()
    svg = re.sub(r"<style.*?</style>|\n\s*(?=<)", "", svg[svg.index("<svg") :], flags=re.S)
    used = {
        found: f"{name}-{k}"
        for k, found in enumerate(dict.fromkeys(re.findall(r'(?:url\(|href=")#(\w+)', svg)))
    }

    def tidied(tag: re.Match[str]) -> str:
        text = re.sub(r' (?:xmlns(?::\w+)?|version)="[^"]*"', "", tag[0])
        text = re.sub(r' id="([^"]*)"', lambda m: f' id="{used[m[1]]}"' if m[1] in used else "", text)
        text = re.sub(r'(url\(|href=")#(\w+)', lambda m: f"{m[1]}#{used[m[2]]}", text)
        # A twentieth of a point is finer than any screen or printer, and halves the size.
        return re.sub(r' d="[^"]*"', lambda m: re.sub(r"(\.\d\d)\d+|\s*\n|(?<=[LM]) ", r"\1", m[0]), text)

    return re.sub(r"<[^>]*>", tidied, svg).strip()


def picture(plots: Sequence[Plot], title: str, verdict: str, colour: str, kind: str) -> bytes:
    """A file of this `kind` (png, svg or pdf): the plots two abreast, under a title and a verdict."""
    rows = (len(plots) + 1) // 2
    lines = wrap(printable(verdict), 135, max_lines=3, placeholder=" …")
    heading = 0.45 + 0.17 * len(lines)
    height = rows * SIZE[1] + heading
    with _own_style():
        figure = Figure((2 * SIZE[0], height))
        figure.set_layout_engine("constrained", rect=(0.005, 0, 0.99, 1 - heading / height), hspace=0.05)
        grid, spare = figure.add_gridspec(rows, 2), len(plots) % 2  # of an odd number, the first is wide
        for k, plot in enumerate(plots, spare):
            plot(figure.add_subplot(grid[0, :] if spare and k == 1 else grid[k // 2, k % 2]))
        line: dict[str, Any] = {"va": "top", "parse_math": False}
        figure.text(0.012, 1 - 0.1 / height, shortened(title, 70), fontsize=12, fontweight="bold", **line)
        figure.text(0.012, 1 - 0.34 / height, "\n".join(lines), fontsize=9.5, color=colour, **line)
        if kind != "svg":  # a browser has fonts of its own
            _spell_out_missing_letters(figure)
        return _saved(figure, kind)


@contextmanager
def _own_style() -> Iterator[None]:
    with _SETTINGS, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _saved(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130, metadata=_METADATA[kind])
    return buffer.getvalue()


def _spell_out_missing_letters(figure: Figure) -> None:
    """A code says which letter it was, and an empty box does not."""
    known = font_manager.get_font(font_manager.findfont("DejaVu Sans:bold")).get_charmap()
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            text.set_text(
                "".join(c if c.isascii() or ord(c) in known else spelt_out(c) for c in text.get_text())
            )
