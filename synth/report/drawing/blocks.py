"""The block diagram of a cascade: a symbol for each block, over its kind and its values."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from textwrap import wrap
from typing import Any

from synth.board.chain import Placed
from synth.cascade import Block, Cascade, Coupled, Data, OpenStub, Section, Series, ShortStub, Shunt, Taper
from synth.components.block import Grounded, Reversed
from synth.components.comb import Comb
from synth.components.coupled import ENDS
from synth.components.ending import Ending
from synth.components.line_kinds import label_of
from synth.components.vendor import SeriesPart, ShuntPart
from synth.report.drawing.sheet import LINE, WIDTH, Point, Sheet, note
from synth.report.plots.axes import INK, SHADE
from synth.report.text import counted, shortened
from synth.units import format_quantity

_MARGIN, _ABREAST = 2.6, 5
CELL = (WIDTH - 2 * _MARGIN) / _ABREAST
_LETTERS = 26  # in a line under a block
COPPER = "#f3c9a0"
_LENGTHS = ("length", "width", "gap", "aperture", "via_diameter", "via_pitch", "via", "spacing", "tap")
_UNITS = {"impedance": "Ω", "r": "Ω", "l": "H", "c": "F"} | dict.fromkeys(_LENGTHS, "m")
_SYMBOLS = {"impedance": "Z0", "r": "R", "l": "L", "c": "C", "eps_eff": "εeff"}


def block_sheets(cascade: Block, most: int) -> list[Sheet]:
    blocks = list(_flattened(cascade, False))
    sheets = [note(f"Cascade of {counted(len(blocks), 'block')}", bold=True)]
    shown = blocks[:most]
    for first in range(0, len(shown), _ABREAST):
        row, sheet, y = shown[first : first + _ABREAST], Sheet(), 1.7
        hangs = any(isinstance(block, Grounded) for block, _ in row)
        for k, (block, turned) in enumerate(row):
            left = _MARGIN + k * CELL
            draw_symbol(sheet, block, turned, (left, y), ends=isinstance(block, Ending))
            title = f"block {first + k + 1}: {kind_of(block)}{', reversed' * turned}"
            draw_caption(sheet, title, described(block), (left + CELL / 2, y + (3.5 if hangs else 1.5)))
        done = first + len(row)
        sheet.terminal(f"from {first}" if first else "port 1", (_MARGIN, y), -1)
        end = "port 2" if done == len(blocks) else f"to {done + 1}"
        if not isinstance(row[-1][0], Ending):
            sheet.terminal(end, (_MARGIN + len(row) * CELL, y), 1)
        sheets.append(sheet)
    if len(blocks) > most:
        sheets.append(note(f"NOT COMPLETE: {len(blocks) - most:,} more blocks are not drawn.", bold=True))
    return sheets


def draw_caption(sheet: Sheet, title: str, lines: Iterable[str], at: Point) -> None:
    heading = wrap(title, _LETTERS)
    for n, line in enumerate([*heading, *(part for text in lines for part in wrap(text, _LETTERS))]):
        sheet.text((at[0], at[1] + n * LINE), line, bold=n < len(heading) or " end: " in line)


def _flattened(block: Block, turned: bool) -> Iterator[tuple[Block, bool]]:
    """The blocks from port 1, each with whether it is turned round."""
    if isinstance(block, Reversed):
        yield from _flattened(block.block, not turned)
    elif isinstance(block, Placed):
        yield from _flattened(block.block, turned)
    elif isinstance(block, Cascade):
        for inner in block.blocks[:: -1 if turned else 1]:
            yield from _flattened(inner, turned)
    else:
        yield block, turned


def kind_of(thing: object) -> str:
    return getattr(thing, "_title", None) or label_of(thing)


def described(block: Any) -> Iterator[str]:
    if isinstance(block, Ending):
        yield from described(block.load)
    elif isinstance(block, SeriesPart | ShuntPart):
        yield from described(block.data)
    elif isinstance(block, Data):
        yield shortened(block.label, 2 * _LETTERS)
        yield from [f"ports {', '.join(map(str, block.ports))}"] if block.ports else []
    elif isinstance(block, Comb):
        yield from _values(block)
        for name, sizes in (("lengths", block.lengths), ("gaps", block.gaps)):
            yield f"{name} {', '.join(f'{1e3 * size:.4g}' for size in sizes)} mm"
    elif isinstance(block, Taper):
        before, after = list(_values(block.start)), list(_values(block.end))
        yield from (block.profile, *_values(block, "length"), *before)
        yield from (f"to {line}" for line in after if line not in before)
    elif isinstance(block, Series | Shunt):
        yield from (*_values(block), *["in parallel"] * block.parallel)
        qs = {"L": block.q_l, "C": block.q_c}
        yield from (
            f"Q of {part} {q:.4g} at {_figure(block.frequency or 0, 'Hz')}" for part, q in qs.items() if q
        )
    else:
        yield from _values(block)
    for end in ENDS if isinstance(block, Coupled) else ():
        if (load := getattr(block, end)) is not None and not isinstance(load, str):
            yield from (f"{end} end: {kind_of(load)}", *described(load))
        elif load == "short":
            yield f"{end} end: short"


def _values(thing: Any, only: str | None = None) -> Iterator[str]:
    """The dimensions and electrical values of a block, of its line, and of that line's substrate."""
    for field in fields(thing) if is_dataclass(thing) else ():
        name, value = field.name, getattr(thing, field.name)
        label = _SYMBOLS.get(name, name.replace("_", " "))
        if value is None or only not in (None, name):
            continue
        if name in ("line", "pair"):
            yield from [kind_of(value)] if hasattr(value, "substrate") else []
            yield from _values(value)
        elif name in ("even", "odd"):
            yield f"{name} {', '.join(_values(value)).removeprefix('Z0 ')}"
        elif name == "substrate":
            yield f"on {_figure(value.height, 'm')} of εr {value.er:.4g}"
        elif name in _UNITS and not isinstance(value, str) and (value or name != "aperture"):
            yield f"{label} {_figure(value, _UNITS[name])}"
        elif name == "eps_eff":
            yield f"{label} {value:.4g}"


def _figure(value: float, unit: str) -> str:
    """Boards are drawn in millimetres."""
    return f"{1e3 * value:.4g} mm" if unit == "m" and 1e-4 <= value < 1 else format_quantity(value, unit)


def draw_symbol(sheet: Sheet, block: Block, turned: bool, at: Point, ends: bool = False) -> None:
    """A two-port from `at` to one `CELL` further. If it `ends` the path, no wire leads on from it."""
    (left, y), right = at, at[0] + CELL
    middle, reach = left + CELL / 2, 1.5
    if isinstance(block, Series):
        _series(sheet, block, at)
    elif isinstance(block, Coupled):
        _coupled(sheet, block, -1 if turned else 1, (middle, y))
    elif isinstance(block, Comb):
        sheet.wire(at, (middle - 1.1, y))
        sheet.wire((middle + 1.1, y), (right, y))
    else:
        sheet.wire(at, (middle if ends else right, y))
    if isinstance(block, Section):
        draw_box(sheet, (middle, y), reach, 0.22)
    elif isinstance(block, Taper):
        first, second = (0.15, 0.45) if _widens(block) != turned else (0.45, 0.15)
        corners = [(-reach, -first), (reach, -second), (reach, second), (-reach, first)]
        sheet.shape([(middle + dx, y + dy) for dx, dy in corners], COPPER)
    elif isinstance(block, Comb):
        for n in range(-2, 3):
            draw_box(sheet, (middle + 0.55 * n, y + 0.15 * (-1) ** n), 0.16, 0.75)
    elif isinstance(block, OpenStub | ShortStub):
        sheet.wire((middle, y), (middle, y + 0.5))
        sheet.dot((middle, y))
        draw_box(sheet, (middle, y + 1.35), 0.22, 0.9)
        if isinstance(block, ShortStub):
            sheet.ground((middle, y + 2.25))
    elif isinstance(block, Shunt):
        _shunt(sheet, block, (middle, y))
    elif isinstance(block, ShuntPart):
        sheet.wire((middle, y), (middle, y + 2.1))
        sheet.dot((middle, y))
        draw_box(sheet, (middle, y + 1.2), 0.45, 0.55, SHADE)
        sheet.text((middle, y + 1.2), "S", colour=INK, bold=True)
        sheet.ground((middle, y + 2.1))
    elif not isinstance(block, Series | Coupled):
        draw_box(sheet, (middle, y), 1.1, 0.65, SHADE)
        sheet.text((middle, y), "S", colour=INK, bold=True)


def _widens(taper: Any) -> bool:
    start, end = taper.start, taper.end
    return end.width > start.width if hasattr(start, "width") else end.z0(1e9) < start.z0(1e9)


def draw_box(sheet: Sheet, centre: Point, dx: float, dy: float, fill: str = COPPER) -> None:
    x, y = centre
    sheet.shape([(x - dx, y - dy), (x + dx, y - dy), (x + dx, y + dy), (x - dx, y + dy)], fill)


def _letters(block: Series | Shunt) -> list[str]:
    return [letter for letter in "RLC" if getattr(block, letter.lower()) is not None]


def _series(sheet: Sheet, block: Series, at: Point) -> None:
    (left, y), letters = at, _letters(block)
    length = 2.0 if block.parallel else 1.5 * len(letters)
    start = left + (CELL - length) / 2
    sheet.wire(at, (start, y))
    sheet.wire((start + length, y), (left + CELL, y))
    for k, letter in enumerate(letters):
        if block.parallel:
            level = y + 0.75 * (k - (len(letters) - 1) / 2)
            sheet.part(letter, (start, level), (start + length, level))
            sheet.wire((start, y), (start, level))
            sheet.wire((start + length, y), (start + length, level))
        else:
            sheet.part(letter, (start + 1.5 * k, y), (start + 1.5 * (k + 1), y))


def _shunt(sheet: Sheet, block: Shunt, at: Point) -> None:
    (x, y), letters = at, _letters(block)
    sheet.dot(at)
    top, bottom = y + 0.5, y + 2.1
    if block.parallel or len(letters) == 1:
        for k, letter in enumerate(letters):
            own = x + 1.0 * (k - (len(letters) - 1) / 2)
            sheet.wire(at, (x, top), (own, top))
            sheet.part(letter, (own, top), (own, bottom))
            sheet.wire((own, bottom), (x, bottom))
        sheet.ground((x, bottom))
        return
    # The first part stands and the others lie, so that the row need not be deeper.
    sheet.part(letters[0], at, (x, bottom - 0.3))
    for k, letter in enumerate(letters[1:]):
        sheet.part(letter, (x + 1.3 * k, bottom - 0.3), (x + 1.3 * (k + 1), bottom - 0.3))
    sheet.ground((x + 1.3 * (len(letters) - 1), bottom - 0.3))


def _coupled(sheet: Sheet, block: Coupled, way: int, centre: Point) -> None:
    """The input is on the upper strip, on the left unless `way` is −1."""
    (x, y), reach, drop = centre, 1.3, 0.55
    ends = {"through": (1, 0.0), "coupled": (-1, drop), "isolated": (1, drop)}
    sheet.wire((x - way * CELL / 2, y), (x, y))
    for name, (side, down) in ends.items():
        tip, load = (x + way * side * (reach + 0.35), y + down), getattr(block, name)
        if name == block.output:
            below = [tip, (tip[0], y + 1.05), (x + way * 2.6, y + 1.05)] if side < 0 else []
            turn = below[-1] if below else (x + way * 2.6, y + down)
            sheet.wire((x, y + down), *below, turn, (turn[0], y), (x + way * CELL / 2, y))
        elif load not in (None, "open"):
            sheet.wire((x, y + down), tip)
            draw_box(sheet, (tip[0] + 0.2 * way * side, tip[1]), 0.2, 0.15, INK if load == "short" else SHADE)
    for down in (0, drop):
        draw_box(sheet, (x, y + down), reach, 0.16)
