"""One row of a drawing. schemdraw draws the symbols; text is set here, so that none is read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any
from xml.etree import ElementTree

from schemdraw import Drawing, elements

from synth.report.plots.axes import INK
from synth.report.text import printable

Point = tuple[float, float]  # to the right and downward, in units of one resistor's body

WIDTH = 36.0
LINE = 0.56  # from one line of text to the next
_SCALE = 20  # points a unit
_STROKE = 1.1
_SYMBOLS = {"R": elements.Resistor, "L": elements.Inductor, "C": elements.Capacitor}


@dataclass
class Sheet:
    """What is drawn, in the order of drawing. It starts at y = 0 and grows downward."""

    wires: list[tuple[Point, ...]] = field(default_factory=list)
    parts: list[tuple[str, Point, Point]] = field(default_factory=list)  # a name starts with R, L or C
    grounds: list[Point] = field(default_factory=list)
    terminals: list[tuple[str, Point]] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    height: float = 0.0

    def wire(self, *points: Point) -> None:
        self.wires.append(points)
        self._reach(max(y for _, y in points))

    def part(self, name: str, start: Point, end: Point) -> None:
        self.parts.append((name, start, end))
        self._reach(max(start[1], end[1]) + 0.3)

    def ground(self, at: Point) -> None:
        self.grounds.append(at)
        self._reach(at[1] + 0.7)

    def terminal(self, name: str, at: Point, side: int) -> None:
        """A named end, with its name to the left (`side` −1) or the right. Ends of one name are joined."""
        self.terminals.append((name, at))
        self.dot(at, 0.13, "white")
        if len(name) > 7:  # too long for the margin
            self.text((at[0], at[1] + 0.65), name, bold=True)
        else:
            self.text((at[0] + 0.3 * side, at[1]), name, anchor="start" if side > 0 else "end", bold=True)

    def dot(self, at: Point, radius: float = 0.07, fill: str = INK) -> None:
        x, y, r = (round(_SCALE * value, 2) for value in (*at, radius))
        self.marks.append(f'<circle cx="{x}" cy="{y}" r="{r}" fill="{fill}" stroke="{INK}"/>')

    def shape(self, corners: Sequence[Point], fill: str) -> None:
        self.marks.append(f'<polygon points="{_listed(corners)}" fill="{fill}" stroke="{INK}"/>')
        self._reach(max(y for _, y in corners))

    def text(
        self, at: Point, text: str, anchor: str = "middle", colour: str = INK, bold: bool = False
    ) -> None:
        """One line, whose middle is at the height of `at`."""
        place = f'x="{_SCALE * at[0]:.1f}" y="{_SCALE * at[1] + 3.2:.1f}" text-anchor="{anchor}"'
        weight = ' font-weight="bold"' * bold
        self.marks.append(f'<text {place} fill="{colour}"{weight}>{escape(printable(text))}</text>')
        self._reach(at[1] + LINE / 2)

    def content(self) -> str:
        """The SVG elements."""
        style: dict[str, Any] = {"color": INK, "lw": _STROKE, "ls": "-", "fill": None}
        drawing = Drawing(canvas="svg", show=False, inches_per_unit=_SCALE / 72, **style)
        for name, (x0, y0), (x1, y1) in self.parts:
            drawing.add(_SYMBOLS[name[0]]().endpoints((x0, -y0), (x1, -y1)))
        for x, y in self.grounds:
            drawing.add(elements.Ground().at((x, -y)).theta(0))
        symbols = drawing.draw(show=False).getsvg() if drawing.elements else ()
        wires = "".join(f'<polyline points="{_listed(points)}"/>' for points in self.wires)
        return (
            f'<g fill="none" stroke="{INK}" stroke-width="{_STROKE}" stroke-linecap="round">{wires}</g>'
            + "".join(ElementTree.tostring(symbol, encoding="unicode") for symbol in symbols)
            + "".join(self.marks)
        )

    def svg(self) -> str:
        """An element for a page. A row of text alone is a heading, which stays with the next row."""
        return _framed(self.content(), self.height, "" if self.terminals else ' class="heading"')

    def _reach(self, y: float) -> None:
        self.height = max(self.height, y + 0.35)


def stacked(sheets: Sequence[Sheet]) -> str:
    """The sheets one under another, as an SVG file."""
    top, rows = 0.0, ['<rect width="100%" height="100%" fill="white"/>']
    for sheet in sheets:
        rows.append(f'<g transform="translate(0 {_SCALE * top:.1f})">{sheet.content()}</g>')
        top += sheet.height
    size = f'width="{_SCALE * WIDTH:g}pt" height="{_SCALE * top:.1f}pt"'
    return _framed("\n".join(rows), top, f' xmlns="http://www.w3.org/2000/svg" {size}')


def _framed(content: str, height: float, attributes: str) -> str:
    box = f'viewBox="0 0 {_SCALE * WIDTH:g} {_SCALE * height:.1f}"'
    font = 'font-family="Helvetica, Arial, sans-serif" font-size="9.5"'
    return f"<svg{attributes} {box} {font}>{content}</svg>\n"


def note(text: str, bold: bool = False) -> Sheet:
    """A row that is one line of text."""
    sheet = Sheet()
    sheet.text((0.3, 0.55), text, anchor="start", bold=bold)
    return sheet


def _listed(points: Sequence[Point]) -> str:
    return " ".join(f"{_SCALE * x:.1f},{_SCALE * y:.1f}" for x, y in points)
