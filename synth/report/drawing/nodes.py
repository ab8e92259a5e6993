"""The diagram of a design with nodes. Each end of a block has its node's name, which joins it to others."""

from textwrap import wrap
from typing import Any

from synth.components.coupled import FourEnds
from synth.components.wired import ToGround, Wired
from synth.network.topology import GROUND
from synth.report.drawing.blocks import CELL, COPPER, described, draw_box, draw_caption, draw_symbol, kind_of
from synth.report.drawing.sheet import WIDTH, Point, Sheet, note
from synth.report.plots.axes import COLOURS, INK, SHADE
from synth.report.text import counted, shortened

_ABREAST = 4
_PITCH = WIDTH / _ABREAST
_TOP = 1.7  # from the top of a row to its first wires
_PIN = 1.3  # from one pin of a box to the next
_NAME_LETTERS, _NOTE_LETTERS = 10, 140  # beside a terminal, and across the sheet


def node_sheets(network: Wired, most: int) -> list[Sheet]:
    ports = ", ".join(f"{number} {name}" for number, name in enumerate(network.ports, 1))
    sheets = [note(f"Network of {counted(len(network.blocks), 'block')}", bold=True)]
    sheets += map(note, wrap(f"Ends of one name are joined. The ports, in blue, are {ports}.", _NOTE_LETTERS))
    shown = list(zip(network.blocks, network.nodes, strict=True))[:most]
    for first in range(0, len(shown), _ABREAST):
        row, sheet = shown[first : first + _ABREAST], Sheet()
        lefts = [k * _PITCH + (_PITCH - CELL) / 2 for k in range(len(row))]
        for (block, nodes), left in zip(row, lefts, strict=True):
            for node, end in zip(nodes, _draw_block(sheet, block, (left, _TOP)), strict=True):
                _draw_end(sheet, node, end, node in network.ports)
        below = max(sheet.height + 0.3, _TOP + 1.5)
        for number, ((block, nodes), left) in enumerate(zip(row, lefts, strict=True), first + 1):
            own = block.block if isinstance(block, ToGround) else getattr(block, "section", block)
            in_full = [f"nodes {', '.join(nodes)}"] * (max(map(len, nodes)) > _NAME_LETTERS)
            lines = [*described(own), *in_full]
            draw_caption(sheet, f"block {number}: {kind_of(own)}", lines, (left + CELL / 2, below))
        sheets.append(sheet)
    if (left_out := len(network.blocks) - most) > 0:
        sheets.append(note(f"NOT COMPLETE: {left_out:,} more blocks are not drawn.", bold=True))
    return sheets


def _draw_block(sheet: Sheet, block: Any, at: Point) -> list[Point]:
    """It returns the place of each port."""
    (left, y), right, count = at, at[0] + CELL, block._port_count
    middle = left + CELL / 2
    if count <= 2:
        draw_symbol(sheet, block.block if isinstance(block, ToGround) else block, False, at, ends=count == 1)
        return [at, (right, y)][:count]
    ends = [((left, right)[port % 2], y + port // 2 * _PIN) for port in range(count)]
    for end in ends:
        sheet.wire(end, (middle, end[1]))
    if isinstance(block, FourEnds):
        for level in (y, y + _PIN):
            draw_box(sheet, (middle, level), 1.3, 0.45, COPPER)
        return ends
    depth = (ends[-1][1] - y) / 2
    draw_box(sheet, (middle, y + depth), 1.1, depth + 0.65, SHADE)
    for number, (x, level) in enumerate(ends, 1):
        sheet.text((middle + (0.6 if x > middle else -0.6), level), str(number))
    return ends


def _draw_end(sheet: Sheet, node: str, at: Point, is_port: bool) -> None:
    if node == GROUND:
        sheet.ground(at)
        return
    colour = COLOURS[0] if is_port else INK
    sheet.terminals.append((node, at))
    sheet.dot(at, 0.13, colour if is_port else "white")
    sheet.text((at[0], at[1] - 0.5), shortened(node, _NAME_LETTERS), colour=colour, bold=True)
