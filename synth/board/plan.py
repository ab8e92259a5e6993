"""Where the blocks of a chain meet: each joint's faces and stubs, and the runs of copper that they make."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from synth.board.runs import LEFT, NETS, RIGHT, SPARE_STUBS, SPARES, STUBS, Run, Slab, Span, Trace
from synth.board.shapes import Body, Face, Stub, feed, shape_of, upright
from synth.components.block import Block, within
from synth.components.ending import Ending
from synth.errors import InputError

_SAME = 1e-6  # two heights or permittivities that differ by less than this share are equal
_ACROSS, _ALONG = (1e-3, 1e3), (1e-4, 1e6)  # in thicknesses of the board: the sizes that a junction can have
_FAR = 50  # in widths or thicknesses: a stub's end that is further away does nothing more to its junction


@dataclass(frozen=True)
class Joint:
    """Two faces and the stubs between them. Its origin is the middle of the left face."""

    left: Face
    right: Face
    stubs: tuple[Stub, ...] = ()

    @property
    def slab(self) -> Slab:
        return self.left.slab

    @property
    def length(self) -> float:
        """What its stubs take along the path."""
        return max((stub.width for stub in self.stubs), default=0.0)

    @property
    def width(self) -> float:
        """That of the wider face, whose edges the stubs count from."""
        return max(self.left.width, self.right.width)

    @property
    def is_seamless(self) -> bool:
        """Whether one strip runs on, all but unchanged."""
        alike = self.left._replace(width=0) == self.right._replace(width=0) and not self.left.spare
        return alike and not self.stubs and math.isclose(self.left.width, self.right.width, rel_tol=0.05)

    @cached_property
    def shift(self) -> float:
        """The right face's place in y. A wider strip is flush with a pair's gap, and so keeps out of it."""
        narrow, way = (self.left, -1) if self.left.width < self.right.width else (self.right, 1)
        return way * _spare_side(narrow) * (self.width - narrow.width) / 2

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        runs = [*_leads(self.left, 0, 0.0, 0.0), *_leads(self.right, 1, self.length, self.shift)]
        if self.stubs:
            middle = self.shift * (self.left.width < self.right.width)
            pad = Trace(*_about(middle, self.width), self.left.height, LEFT)
            runs.append(Run(0, 0.0, self.length, (pad,), inner=True))
            for stub, terminal in zip(self.stubs, STUBS, strict=False):
                runs.append(_stub_run(stub, self.length / 2, middle + stub.side * self.width / 2, terminal))
        return tuple(runs)

    @property
    def all_stubs(self) -> dict[int, Stub]:
        """The stubs on the path and on the spare strips, by terminal."""
        stubs = dict(zip(STUBS, self.stubs, strict=False))
        for terminal, face in zip(SPARE_STUBS, (self.left, self.right), strict=True):
            if face.spare and face.spare.stub:
                stubs[terminal] = face.spare.stub
        return stubs


@dataclass(frozen=True)
class Plan:
    """A chain on a board. `joints[n]` comes before the block `path[n]`, whose copper is `bodies[n]`.

    The blocks that are not in `path` are stubs of the joints. A joint is None where it is ideal: between
    blocks with no copper, or for one of the reasons in `misfits`. A one-port that ends the chain is not
    among the `blocks`: it is the `ending`, at port 2.
    """

    blocks: tuple[Block, ...]
    path: tuple[int, ...]
    bodies: tuple[Body | None, ...]
    joints: tuple[Joint | None, ...]
    misfits: tuple[str, ...]
    ending: tuple[Block, ...]

    def stubs_at(self, joint: int) -> range:
        """The indexes of the blocks that are the stubs of a joint."""
        bounds = -1, *self.path, len(self.blocks)
        return range(bounds[joint] + 1, bounds[joint + 1])

    def place(self, joint: int) -> str:
        return _place(self.stubs_at(joint), len(self.blocks))


def plan_of(blocks: Sequence[Block], z0: Sequence[float]) -> Plan:
    """Lay `blocks` end to end, between lines of the ports' impedances. Copper that touches is an error."""
    ending = tuple(block for block in blocks[-1:] if isinstance(block, Ending))
    blocks, shapes = blocks[: len(blocks) - len(ending)], []
    for number, block in enumerate(blocks, 1):
        with within(f"block {number}"):
            shapes.append(shape_of(block))
            _check_room(shapes[-1])
            _check_proportion(shapes[-1])
    path = [index for index, shape in enumerate(shapes) if not isinstance(shape, Stub)]
    bodies = [shape for shape in shapes if not isinstance(shape, Stub)]
    joints: list[Joint | None] = []
    misfits, side = [], 1
    for n, (before, after) in enumerate(zip([-1, *path], [*path, len(blocks)], strict=True)):
        stubs = [shape for shape in shapes[before + 1 : after] if isinstance(shape, Stub)]
        left, right = (bodies[at] if 0 <= at < len(bodies) else None for at in (n - 1, n))
        faces = [left and left.faces[-1], right and right.faces[0]]
        known: list[Face | Stub] = [*filter(None, faces), *stubs]
        place = _place(range(before + 1, after), len(blocks))
        misfit = _misfit(known, [face for face in faces if face])
        if misfit or not known:
            misfits += [f"{place}: {misfit}"] if misfit else []
            joints.append(None)
            continue
        for end, (is_port, block) in enumerate(((before < 0, blocks[0]), (after == len(blocks), blocks[-1]))):
            if is_port:
                faces[end] = feed(
                    known[0].height, known[0].slab, medium_of(block).substrate.thickness, z0[end]
                )
        # Towards a part, or anything else with no copper, the strip is taken to run on unchanged.
        onward = Face(next(filter(None, faces), known[0]).width, known[0].height, known[0].slab)
        first, second = (face or onward for face in faces)
        with within(place):
            joint = Joint(first, second, _sided(stubs, first, second, side))
            _check_clear(joint)
        joints.append(joint)
        side = -joint.stubs[0].side if len(stubs) == 1 else side
    return Plan(tuple(blocks), tuple(path), tuple(bodies), tuple(joints), tuple(misfits), ending)


def medium_of(block: Block) -> Any:
    """The line or the pair that a block is made of, if any."""
    block, _ = upright(block)
    return next((getattr(block, key) for key in ("line", "pair", "start") if hasattr(block, key)), None)


def _place(stubs: range, count: int) -> str:
    if stubs:
        return f"at block {stubs[0] + 1}"
    if stubs.start in (0, count):
        return f"between port {1 + bool(stubs.start)} and block {max(stubs.start, 1)}"
    return f"between blocks {stubs.start} and {stubs.start + 1}"


def _misfit(known: Sequence[Face | Stub], faces: Sequence[Face]) -> str | None:
    """Why these strips cannot be one piece of copper on one board."""
    loads = [(face.spare.stub, face.spare.height) for face in faces if face.spare and face.spare.stub]
    slabs = [each.slab for each in (*known, *(stub for stub, _ in loads))]
    for slab in slabs[1:]:
        if not all(math.isclose(a, b, rel_tol=_SAME) for a, b in zip(slab, slabs[0], strict=True)):
            first, other = (f"{1e3 * each.thickness:.4g} mm of er {each.er:.4g}" for each in (slabs[0], slab))
            hint = "beside a broadside pair, microstrip needs the height of both layers"
            return f"the boards differ, {first} and {other}; {hint}"
    heights = [(each.height, known[0].height) for each in known] + [(stub.height, z) for stub, z in loads]
    if not all(math.isclose(a, b, rel_tol=_SAME) for a, b in heights):
        return 'a strip on top meets one on the inner layer, whose kind is "buried"'
    return None


def _sided(stubs: Sequence[Stub], left: Face, right: Face, turn: int) -> tuple[Stub, ...]:
    """Each stub with its side: as given, or else away from a coupled strip, or else by turns."""
    if len(stubs) > len(STUBS):
        raise InputError("a cross has two stubs; put a line before the third")
    if not stubs:
        return ()
    first = stubs[0].side or -stubs[-1].side or -_spare_side(left) or -_spare_side(right) or turn
    if len(stubs) > 1 and stubs[1].side == first:
        raise InputError("two stubs in a row are a cross, so their copper would overlap on one side")
    return tuple(stub._replace(side=side) for stub, side in zip(stubs, (first, -first), strict=False))


def _spare_side(face: Face) -> int:
    return (face.spare.offset > 0) - (face.spare.offset < 0) if face.spare else 0


def _leads(face: Face, end: int, x: float, y: float) -> Iterator[Run]:
    """The endless run behind a face, and the stub that leaves its spare strip just inside the end."""
    way = 1 if end else -1
    traces = [Trace(*_about(y, face.width), face.height, (LEFT, RIGHT)[end])]
    if spare := face.spare:
        traces.append(Trace(*_about(y + spare.offset, face.width), spare.height, SPARES[end]))
        if stub := spare.stub:
            side = stub.side or _spare_side(face) or (1 if spare.height > face.height else -1)
            if side == -_spare_side(face):
                raise InputError("on that side, the stub's copper would overlap the other strip of its pair")
            edge = y + spare.offset + side * face.width / 2
            yield _stub_run(stub._replace(side=side), x + way * stub.width / 2, edge, SPARE_STUBS[end])
    yield Run(0, x, way * math.inf, tuple(traces), _about(y, face.aperture) if face.aperture else None)


def _stub_run(stub: Stub, x: float, y: float, terminal: int) -> Run:
    """A shorted stub carries its current to the via, so to the junction it is endless."""
    length = math.inf if stub.via else min(stub.length, _FAR * max(stub.width, stub.slab.thickness))
    stop = y + stub.side * length
    trace = Trace(*_about(x, stub.width), stub.height, terminal)
    return Run(1, y, stop, (trace,), _about(x, stub.aperture) if stub.aperture else None)


def _about(middle: float, width: float) -> Span:
    return middle - width / 2, middle + width / 2


def _check_room(shape: Body | Stub | None) -> None:
    if isinstance(shape, Body) and (spares := [face.spare for face in shape.faces if face.spare]):
        widths = [spare.stub.width if spare.stub else 0 for spare in spares]
        one_strip = spares[0][:2] == spares[1][:2]
        if (sum(widths) if one_strip else max(widths)) >= shape.length:
            raise InputError("the stubs are too wide for the section's length, so their copper would overlap")


def _check_proportion(shape: Body | Stub | None) -> None:
    if shape is None:
        return
    strips = shape.faces if isinstance(shape, Body) else (shape,)
    sizes = [("length", shape.length, _ALONG)]
    for strip in strips:
        sizes += [("width", strip.width, _ACROSS), ("aperture", strip.aperture, _ACROSS)]
        if isinstance(strip, Face) and strip.spare:
            sizes += [("gap", max(abs(strip.spare.offset) - strip.width, 0), _ACROSS)]
            _check_proportion(strip.spare.stub)
    for name, size, (least, most) in sizes:
        if size and not least <= (ratio := size / strips[0].slab.thickness) <= most:
            raise InputError(f"the {name} is {ratio:.3g} times the board's thickness; check the units")


def _check_clear(joint: Joint) -> None:
    pieces = [(trace, run.box(trace.low, trace.high)) for run in joint.runs for trace in run.traces]
    for (a, one), (b, other) in combinations(pieces, 2):
        touch = all(p[0] <= q[1] and q[0] <= p[1] for p, q in zip(one, other, strict=True))
        if touch and math.isclose(a.height, b.height, rel_tol=_SAME) and NETS[a.terminal] != NETS[b.terminal]:
            raise InputError("the spare strip of a coupled section would overlap copper; add a line")
