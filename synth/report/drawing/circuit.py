"""The schematic of a circuit: its ladders, cut into rows that are joined by the names of their nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from synth.circuit import GROUND, Circuit
from synth.report.drawing.ladders import Across, InLine, Ladder, Part, Stage, Tapped, ladders_of
from synth.report.drawing.sheet import LINE, WIDTH, Point, Sheet, note
from synth.report.plots.axes import BAD, GREY, INK
from synth.units import format_quantity

_UNITS = {"R": "Ω", "L": "H", "C": "F"}
_LEFT, _RIGHT = 2.6, WIDTH - 2.6  # room for the names of the ends
_LONG, _TALL = 2.7, 1.7  # one part with its label, lying and standing
_STOREY = 1.9  # between paths that lie side by side
_BESIDE = 3.1  # between parts that stand side by side


def circuit_sheets(circuit: Circuit, most: int) -> list[Sheet]:
    ladders = ladders_of(circuit)
    sheets = [note(repr(circuit).strip("<>"), bold=True), note(_legend(circuit))]
    room = most
    for ladder in ladders:
        if room <= 0:
            break
        sheets += _rows(ladder, room)
        room -= len(ladder.stages)
    if (left_out := sum(len(ladder.stages) for ladder in ladders) - most) > 0:
        sheets.append(note(f"NOT COMPLETE: {left_out:,} more branches or stages are not drawn.", bold=True))
    return sheets


def _legend(circuit: Circuit) -> str:
    remarks = ["Ends of one name are joined. Values are rounded to four digits."]
    remarks += ["Negative values are red."] * bool(circuit.negative)
    remarks += ["The sources that join the chains are not drawn."] * ("G" in circuit.counts)
    return " ".join(remarks)


def _rows(ladder: Ladder, most: int) -> Iterator[Sheet]:
    rows: list[list[Stage]] = [[]]
    for stage in ladder.stages[:most]:
        if sum(map(_width, [*rows[-1], stage])) > _RIGHT - _LEFT - 0.6:
            rows.append([])
        rows[-1].append(stage)
    node = ladder.start
    for number, stages in enumerate(rows, 1):
        after = node
        for stage in stages:
            after = _node_after(stage, after)
        last = number == len(rows) and len(ladder.stages) <= most
        title = ladder.title if number == 1 else ""
        # A row of branches alone ends on the node that it starts on, which needs no second name.
        end = ladder.end if last else after if after != node else None
        yield _row(replace(ladder, title=title, start=node, stages=stages, end=end))
        node = after


def _node_after(stage: Stage, node: str) -> str:
    if isinstance(stage, Tapped):
        return stage.line.a if stage.tail_at_input else stage.line.b
    return stage.paths[0][-1].b if isinstance(stage, InLine) else node


def _width(stage: Stage) -> float:
    if isinstance(stage, InLine):
        return _LONG * max(map(len, stage.paths)) + 0.7 * (len(stage.paths) > 1)
    if isinstance(stage, Across):
        return _BESIDE * max(map(len, stage.groups))
    return _LONG + (0.6 if stage.tail_at_input else _BESIDE)


def _row(row: Ladder) -> Sheet:
    sheet = Sheet()
    if row.title:
        sheet.text((0.3, 0.6), row.title, anchor="start", bold=True)
    storeys = max(len(stage.paths) if isinstance(stage, InLine) else 0 for stage in row.stages)
    storeys = max(storeys, any(isinstance(stage, Tapped) for stage in row.stages))
    y = sheet.height + (0.6 if not storeys else 1.7 + _STOREY * (storeys - 1))
    depth = max(len(s.groups) if isinstance(s, Across) else 2 * isinstance(s, Tapped) for s in row.stages)
    rail = y + _TALL * max(depth, 1) + 0.9
    x, reached, feet = _LEFT + 0.6, _LEFT, []
    for stage in row.stages:
        sheet.wire((reached, y), (x, y))
        if isinstance(stage, InLine):
            reached = _in_line(sheet, stage.paths, (x, y))
        elif isinstance(stage, Across):
            _across(sheet, stage.groups, (x, y), rail)
            reached = x
            feet.append(x)
        else:
            reached = x + _LONG
            feet.append(_tapped(sheet, stage, (x, y), rail))
        x += _width(stage)
    sheet.terminal(row.start, (_LEFT, y), -1)
    if row.end:
        sheet.wire((reached, y), (x, y))
        sheet.ground((x, y)) if row.end == GROUND else sheet.terminal(row.end, (x, y), 1)
    if feet:
        _rail(sheet, row.rail, feet, rail)
    return sheet


def _rail(sheet: Sheet, node: str, feet: list[float], y: float) -> None:
    sheet.wire((_LEFT, y), *((x, y) for x in feet))
    for x in feet[:-1]:
        sheet.dot((x, y))
    sheet.ground((_LEFT, y)) if node == GROUND else sheet.terminal(node, (_LEFT, y), -1)


def _in_line(sheet: Sheet, paths: Sequence[Sequence[Part]], at: Point) -> float:
    """Draw the paths one above another, and give the x at which they end."""
    (x, y), length = at, _LONG * max(map(len, paths))
    for storey, path in enumerate(paths):
        level, each = y - _STOREY * storey, length / len(path)
        for k, part in enumerate(path):
            _lying(sheet, part, (x + k * each, level), (x + (k + 1) * each, level))
        for side in (x, x + length) if storey else ():
            sheet.wire((side, level + _STOREY), (side, level))
            sheet.dot((side, level + _STOREY))
    return x + length


def _across(sheet: Sheet, groups: Sequence[Sequence[Part]], at: Point, rail: float) -> None:
    x, y = at[0], at[1] + 0.5
    sheet.dot(at)
    sheet.wire(at, (x, y))
    for group in groups:
        for k, part in enumerate(group):
            sheet.part(part.name, (x + k * _BESIDE, y), (x + k * _BESIDE, y + _TALL))
            _label(sheet, part, (x + k * _BESIDE + 0.42, y + (_TALL - LINE) / 2), "start")
        for level in (y, y + _TALL) if len(group) > 1 else ():
            sheet.wire((x, level), (x + _BESIDE, level))
            sheet.dot((x, level))
        y += _TALL
    sheet.wire((x, y), (x, rail))


def _tapped(sheet: Sheet, stage: Tapped, at: Point, rail: float) -> float:
    """Draw Brune's section, and give the x of its foot. The dots mark the ends that are wound alike."""
    x, y = at
    tap = x if stage.tail_at_input else x + _LONG
    _lying(sheet, stage.line, at, (x + _LONG, y))
    _across(sheet, [[stage.tail], [stage.capacitor]], (tap, y), rail)
    sheet.dot((x + _LONG / 2 + (0.72 if stage.tail_at_input else -0.72), y - 0.22), 0.05)
    sheet.dot((tap - 0.24, y + 0.75), 0.05)
    coupling = f"{stage.coupling.name} = {stage.coupling.value:g}"
    sheet.text((x + _LONG / 2, y + 0.42), coupling, colour=GREY)
    return tap


def _lying(sheet: Sheet, part: Part, start: Point, end: Point) -> None:
    sheet.part(part.name, start, end)
    _label(sheet, part, ((start[0] + end[0]) / 2, start[1] - 0.62 - LINE), "middle")


def _label(sheet: Sheet, part: Part, at: Point, anchor: str) -> None:
    value = format_quantity(part.value, _UNITS[part.letter]).replace("-", "−")
    sheet.text(at, part.name, anchor, GREY)
    sheet.text((at[0], at[1] + LINE), value, anchor, BAD if part.value < 0 else INK)
