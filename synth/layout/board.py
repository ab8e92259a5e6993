"""From a design to the polygons of its board."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from synth.board.cautions import NO_COPPER, stranded_vias
from synth.board.plan import Joint, Plan, medium_of, plan_of
from synth.board.runs import Slab
from synth.board.shapes import Body, feed, spare_ends, upright
from synth.cascade import Coupled, Design
from synth.components.comb import Comb
from synth.errors import InputError
from synth.files import FilePath, write_files
from synth.layout.shapes import Layout, Polygon, Port, Via, extent, rectangle
from synth.layout.writing import layout_files, remove_leftovers
from synth.lines import Substrate

_MARGIN = 5  # in thicknesses of the board: the ground around the copper, and the length of a feed


@dataclass(frozen=True)
class Board:
    """A design's copper without its feed lines, with what a field solver must know besides.

    `resonator` is the length of the shortest of its hairpins and interdigital strips.
    """

    chain: Layout
    slab: Slab
    substrate: Substrate
    resonator: float = math.inf

    @property
    def ports(self) -> tuple[Port, ...]:
        return self.chain.ports

    def height(self, layer: str) -> float:
        return self.slab.thickness / (1 if layer == "top" else 2)

    def fed(self, left: float, right: float) -> Layout:
        """The layout with feed lines that reach to these values of x."""
        copper = dict(self.chain.copper)
        for port, end in zip(self.ports, (left, right), strict=True):
            along = min(port.x, end), max(port.x, end)
            line = rectangle((along, (port.y - port.width / 2, port.y + port.width / 2)))
            copper[port.layer] = (*copper[port.layer], line)
        return replace(self.chain, copper=copper)


class _Piece(NamedTuple):
    polygon: Polygon
    height: float  # 0 for an aperture


def layout_of(design: Design) -> Layout:
    """The copper, apertures and vias of a version 2 design, with a short feed line at each end."""
    board = board_of(design)
    (left, right), _ = extent([board.chain.outline])
    return board.fed(left, right)


def save_layout(design: Design, path: FilePath) -> list[Path]:
    """Write the board of a version 2 design as .dxf, .svg, .gbr or .kicad_mod; return the files' names.

    Gerber has a file for each layer: the top copper at `path`, and the rest beside it. A file of an
    earlier set there is removed if this board has no such layer.
    """
    layout = layout_of(design)
    files = layout_files(layout, Path(path))
    write_files(files, design.inputs)
    remove_leftovers(layout, Path(path), design.inputs)
    return list(files)


def board_size(design: Design) -> tuple[float, float] | None:
    """The length and breadth of the board that `save_layout` writes, if the design has one."""
    if not has_layout(design):
        return None
    (left, right), (low, high) = extent([board_of(design).chain.outline])
    return right - left, high - low


def size_fields(design: Design) -> list[tuple[str, str]]:
    size = board_size(design)
    return (
        [("board", f"{1e3 * size[0]:.1f} mm by {1e3 * size[1]:.1f} mm, with its feeds and margins")]
        if size
        else []
    )


def has_layout(design: Design) -> bool:
    """Whether the design is all copper on one board."""
    return design._plan is not None and not any(_faults(design._plan, design.z0))


def board_of(design: Design) -> Board:
    """Place every block. A design that is not all copper on one board is an `InputError`."""
    if design._table.ports:
        raise InputError(
            "there is no layout: only a chain is a board, and this design has nodes", design.path
        )
    with design._blaming(()):
        plan = design._plan or plan_of(list(design.cascade.blocks), design.z0)
    for fault in _faults(plan, design.z0):
        raise InputError(f"there is no layout: {fault}", design.path)
    if design._plan is None:
        raise InputError("only a design of version 2 is a board; write version = 2 at its top", design.path)
    joints, bodies = list(filter(None, plan.joints)), list(filter(None, plan.bodies))
    slab, pieces, posts = joints[0].slab, list[_Piece](), list[tuple[float, ...]]()
    x = y = 0.0
    for joint, body in zip(joints, [*bodies, None], strict=True):
        pieces += _moved(_joint_pieces(joint), x, y)
        posts += [(x + dx, y + dy, *via) for dx, dy, *via in _vias(joint)]
        x, y = x + joint.length, y + joint.shift
        if body:
            pieces += _moved(_body_pieces(body), x, y)
            posts += [(x + dx, y + dy, via, slab.thickness, body.faces[0].width) for dx, dy, via in body.vias]
            x, y = x + body.length, y + body.shift

    def layer(height: float) -> str:
        return "top" if height > 0.75 * slab.thickness else "inner"

    first, last = joints[0].left, joints[-1].right
    ports = Port(0.0, 0.0, first.width, layer(first.height)), Port(x, y, last.width, layer(last.height))
    ends = [rectangle(((p.x, p.x), (p.y - p.width / 2, p.y + p.width / 2))) for p in ports]
    around, margin = extent([*ends, *(piece.polygon for piece in pieces)]), _MARGIN * slab.thickness
    (left, right), (low, high) = around
    copper = {
        name: tuple(piece.polygon for piece in pieces if piece.height and layer(piece.height) == name)
        for name in ("top", "inner")
    }
    chain = Layout(
        copper={name: polygons for name, polygons in copper.items() if polygons or name == "top"},
        ports=ports,
        apertures=tuple(piece.polygon for piece in pieces if not piece.height),
        vias=tuple(Via(x, y, diameter, layer(height), land) for x, y, diameter, height, land in posts),
        outline=rectangle(((left - margin, right + margin), (low - margin, high + margin))),
    )
    combs = [block for block, _ in map(upright, plan.blocks) if isinstance(block, Comb)]
    resonator = min((min(comb.lengths) for comb in combs), default=math.inf)
    return Board(chain, slab, medium_of(plan.blocks[0]).substrate, resonator)


def _faults(plan: Plan, z0: tuple[float, ...]) -> Iterator[str]:
    if not plan.blocks:
        yield "the chain is only its one-port"
    for index, body in zip(plan.path, plan.bodies, strict=True):
        block, turned = upright(plan.blocks[index])
        if body is None:
            yield f"block {index + 1} has no geometry; {NO_COPPER}"
        elif isinstance(block, Coupled):
            for end, face in zip(spare_ends(block, turned), body.faces, strict=True):
                if getattr(block, end) not in (None, "open", "short") and not (
                    face.spare and face.spare.stub
                ):
                    yield f"the load on the {end} end of block {index + 1} has no geometry"
    yield from plan.misfits
    yield from stranded_vias(plan)
    for joint, ohms in zip((plan.joints[0], plan.joints[-1]), z0, strict=True):
        if joint and not feed(joint.left.height, joint.slab, 0.0, ohms):
            yield f"no feed line on this board has {ohms:g} Ω"


def _body_pieces(body: Body) -> Iterator[_Piece]:
    def outline(widths: list[float], middle: float = 0.0) -> Polygon:
        steps = [(body.length * n / (len(widths) - 1), width / 2) for n, width in enumerate(widths)]
        return (*((x, middle - half) for x, half in steps), *((x, middle + half) for x, half in steps[::-1]))

    first = body.faces[0]
    if body.boxes:
        yield from (_Piece(rectangle(box), first.height) for box in body.boxes)
        return
    yield _Piece(outline([face.width for face in body.faces]), first.height)
    if first.spare:
        yield _Piece(outline([first.width] * 2, first.spare.offset), first.spare.height)
    if any(face.aperture for face in body.faces):
        yield _Piece(outline([face.aperture for face in body.faces]), 0.0)


def _joint_pieces(joint: Joint) -> Iterator[_Piece]:
    """Its pad and its stubs. A shorted stub's length is to its via's centre, and half a width lies beyond."""
    for run in (run for run in joint.runs if run.inner or run.axis):
        (trace,) = run.traces
        if run.axis:
            stub, way = joint.all_stubs[trace.terminal], 1 if run.stop > run.start else -1
            run = run._replace(stop=run.start + way * (stub.length + bool(stub.via) * stub.width / 2))
        yield _Piece(rectangle(run.box(trace.low, trace.high)), trace.height)
        if run.aperture:
            clear = stub.length - bool(stub.via) * stub.width / 2  # a via needs ground to land on
            yield _Piece(rectangle(run._replace(stop=run.start + way * clear).box(*run.aperture)), 0.0)


def _vias(joint: Joint) -> Iterator[tuple[float, ...]]:
    """The place, the diameter and the height of each, and the width of its strip."""
    for run in (run for run in joint.runs if run.axis):
        (trace,) = run.traces
        if (stub := joint.all_stubs[trace.terminal]).via:
            way = 1 if run.stop > run.start else -1
            yield (
                (trace.low + trace.high) / 2,
                run.start + way * stub.length,
                stub.via,
                stub.height,
                stub.width,
            )
    for face, x, y, way in ((joint.left, 0.0, 0.0, -1), (joint.right, joint.length, joint.shift, 1)):
        if face.spare and face.spare.via:
            yield (
                x + way * face.width / 2,
                y + face.spare.offset,
                face.spare.via,
                face.spare.height,
                face.width,
            )


def _moved(pieces: Iterator[_Piece], dx: float, dy: float) -> list[_Piece]:
    return [piece._replace(polygon=tuple((x + dx, y + dy) for x, y in piece.polygon)) for piece in pieces]
