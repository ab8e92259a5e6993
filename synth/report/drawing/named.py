"""The schematic of a named circuit: each arm in a row, with what leads to ground hung from its ends."""

from collections.abc import Iterator, Mapping, Sequence

from synth.circuit import GROUND, Coupling
from synth.parts.arms import Arm, Tree
from synth.parts.named import UNITS, NamedCircuit
from synth.report.drawing.sheet import LINE, WIDTH, Point, Sheet, note
from synth.report.plots.axes import GREY
from synth.units import format_quantity

_LYING, _STANDING = (2.6, 2.0), (1.8, 3.2)  # one part with its label: along its current, and across
_GAP, _MARGIN = 0.5, 2.0


def named_sheets(circuit: NamedCircuit) -> list[Sheet]:
    couplings = [e for e in circuit.elements if isinstance(e, Coupling)]
    remarks = ["Ends of one name are joined. Values are rounded to four digits."]
    remarks += [f"This is {circuit._remark}."] * bool(circuit._remark)
    coupled = [f"{e.name} = {e.value:.6g} couples {e.first} and {e.second}." for e in couplings]
    dotted = {name for e in couplings for name in (e.first, e.second)}
    values = {e.name: e.value for e in circuit.elements}
    rows = [_row(chain, hung, values, dotted) for chain, hung in _chains(circuit._arms)]
    lists = [note(" ".join(coupled[k : k + 3])) for k in range(0, len(coupled), 3)]
    return [note(repr(circuit).strip("<>"), bold=True), note(" ".join(remarks)), *rows, *lists]


def _chains(arms: Sequence[Arm]) -> Iterator[tuple[list[Arm], dict[str, Tree]]]:
    """Arms that lie end to end, as far as a row has room, and the tree that hangs from each node."""
    lying = [arm for arm in arms if arm.wire or arm.b != GROUND]
    hanging = {arm.a: arm.tree for arm in arms if arm not in lying}

    def fits(chain: list[Arm]) -> bool:
        return _places(chain, hanging)[-1] <= WIDTH - _MARGIN

    while lying:
        chain = [lying.pop(0)]
        for arm in lying * 2:
            nodes = _nodes(chain)
            for turned in (arm, _turned(arm)) if arm in lying and not {arm.a, arm.b} <= {*nodes} else ():
                after, before = turned.a == nodes[-1] != GROUND, turned.b == nodes[0] != GROUND
                longer = [*chain, turned] if after else [turned, *chain]
                if (after or before) and arm in lying and arm.wire == chain[0].wire and fits(longer):
                    chain = longer
                    lying.remove(arm)
        hung = hanging if fits(chain) else {}
        yield chain, {node: hung.pop(node) for node in _nodes(chain) if node in hung}
    yield from (([Arm(node, GROUND, tree)], {}) for node, tree in hanging.items())


def _turned(arm: Arm) -> Arm:
    """Only a lone part may be drawn backwards, and a coupled one keeps its direction for its dot."""
    plain = isinstance(arm.tree, str) and not arm.tree.startswith("Ls")
    return Arm(arm.b, arm.a, arm.tree, arm.wire) if plain else arm


def _nodes(chain: Sequence[Arm]) -> list[str]:
    return [chain[0].a, *(arm.b for arm in chain)]


def _places(chain: Sequence[Arm], hung: Mapping[str, Tree]) -> list[float]:
    """The x of each node, and of the row's end."""
    places = [_MARGIN + _GAP]
    for arm, node in zip([*chain, None], _nodes(chain), strict=True):
        room = _size(hung[node], _STANDING)[1] if node in hung else 0
        places.append(places[-1] + max(room, _size(arm.tree, _LYING)[0] + 2 * _GAP if arm else _GAP))
    return places


def _row(
    chain: Sequence[Arm], hung: Mapping[str, Tree], values: Mapping[str, float], dotted: set[str]
) -> Sheet:
    sheet, nodes, places = Sheet(), _nodes(chain), _places(chain, hung)
    if len(chain) == 1:  # an arm that is too long for a row is squeezed into it
        places[1:] = [min(x, WIDTH - _MARGIN) for x in places[1:]]
    y = max(_size(arm.tree, _LYING)[1] for arm in chain)
    for arm, start, end in zip(chain, places, places[1:], strict=False):
        sheet.wire((start, y), (start + _GAP, y))
        sheet.wire((end - _GAP, y), (end, y))
        _draw(sheet, arm.tree, (start + _GAP, y), end - start - 2 * _GAP, values, dotted, lying=True)
    for node, x in zip(nodes, places, strict=False):
        if node in hung:
            depth = _size(hung[node], _STANDING)[0]
            sheet.dot((x, y))
            sheet.wire((x, y), (x, y + 2 * _GAP))
            _draw(sheet, hung[node], (x, y + 2 * _GAP), depth, values, dotted, lying=False)
            sheet.ground((x, y + 2 * _GAP + depth))
    for node, x in zip(nodes[1:-1], places[1:], strict=False):
        sheet.terminals.append((node, (x, y)))
        sheet.dot((x, y))
        sheet.text((x - 0.15, y + 0.5), node, "end", bold=True)
    for node, x, side in ((nodes[0], places[0], -1), (nodes[-1], places[-2], 1)):
        tip = (x + side * _GAP, y)
        sheet.wire((x, y), tip)
        sheet.ground(tip) if node == GROUND else sheet.terminal(node, tip, side)
    return sheet


def _size(tree: Tree, part: Point) -> Point:
    """Its extent along its current and across it, given that of one `part`."""
    if isinstance(tree, str):
        return part
    lengths, widths = zip(*(_size(member, part) for member in tree.members), strict=True)
    return (sum(lengths), max(widths)) if tree.in_series else (max(lengths) + _GAP, sum(widths))


def _draw(
    sheet: Sheet,
    tree: Tree,
    at: Point,
    length: float,
    values: Mapping[str, float],
    dotted: set[str],
    lying: bool,
) -> None:
    """Lying, parallel paths stack upward. Standing, they stack to the right."""

    def point(along: float, aside: float = 0) -> Point:
        return (at[0] + along, at[1] - aside) if lying else (at[0] + aside, at[1] + along)

    if isinstance(tree, str):
        sheet.part(tree, at, point(length))
        x, y = point(length / 2, 0.62 + LINE) if lying else point((length - LINE) / 2, 0.42)
        sheet.text((x, y), tree, "middle" if lying else "start", GREY)
        sheet.text(
            (x, y + LINE), format_quantity(values[tree], UNITS[tree[0]]), "middle" if lying else "start"
        )
        if tree in dotted:
            sheet.dot(point(length / 2 - 0.72, 0.22), 0.05)
        return
    sizes = [_size(member, _LYING if lying else _STANDING) for member in tree.members]
    offset = 0.0
    if tree.in_series:
        stretch = length / sum(size[0] for size in sizes)
        for member, (own, _) in zip(tree.members, sizes, strict=True):
            _draw(sheet, member, point(offset), own * stretch, values, dotted, lying)
            offset += own * stretch
        return
    for end, rail in ((0, _GAP / 2), (length, length - _GAP / 2)):
        sheet.wire(point(end), point(rail))
    for k, (member, (_, width)) in enumerate(zip(tree.members, sizes, strict=True)):
        _draw(sheet, member, point(_GAP / 2, offset), length - _GAP, values, dotted, lying)
        for rail in (_GAP / 2, length - _GAP / 2) if k + 1 < len(sizes) else ():
            sheet.wire(point(rail, offset), point(rail, offset + width))
            sheet.dot(point(rail, offset))
        offset += width
