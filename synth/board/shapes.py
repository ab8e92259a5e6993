"""The copper of each kind of block, as seen from its two ends."""

from functools import lru_cache
from typing import NamedTuple

from synth.board.runs import Box, Slab
from synth.components.block import Block, Reversed, quietly
from synth.components.comb import Comb
from synth.components.coupled import Coupled
from synth.components.media import BuriedLine
from synth.components.sections import PrintedOpenStub, PrintedShortStub, Section
from synth.components.taper import Taper
from synth.errors import InputError
from synth.lines import ApertureLine, BroadsidePair, CoupledMicrostrip, Microstrip, Substrate
from synth.lines.inverse import LARGEST, SMALLEST, find_dimension

_VIA_SHARE = 0.5  # of a strip's width: the diameter of a via whose size is not given
_TAPER_STEPS = 32


class Stub(NamedTuple):
    """`side` is 1 or −1 in y, or 0 for either. `via` is a diameter, and 0 for an open end."""

    width: float
    length: float
    height: float
    slab: Slab
    aperture: float
    side: int
    via: float


class Spare(NamedTuple):
    """The other strip of a pair, `offset` in y from the one on the path, with its stub or via."""

    offset: float
    height: float
    stub: Stub | None = None
    via: float = 0.0


class Face(NamedTuple):
    """One end of a block: the strip on the path, `height` over the ground, and what lies near it."""

    width: float
    height: float
    slab: Slab
    aperture: float = 0.0
    spare: Spare | None = None


class Body(NamedTuple):
    """A block in the path, by its faces at equal steps from end to end. It moves the path by `shift` in y.

    Copper that is more than a strip between those faces is in `boxes`, with `vias` as x, y and diameter.
    """

    faces: tuple[Face, ...]
    length: float
    shift: float = 0.0
    boxes: tuple[Box, ...] = ()
    vias: tuple[tuple[float, float, float], ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it is one uniform strip."""
        return self.faces[0] == self.faces[-1] and self.faces[0].spare is None and not self.boxes


def upright(block: Block) -> tuple[Block, bool]:
    """`block` without its reversal, and whether it had one."""
    return (block.block, True) if isinstance(block, Reversed) else (block, False)


def shape_of(block: Block) -> Body | Stub | None:
    """The copper of `block`, or None if it has none that can be drawn."""
    block, turned = upright(block)
    shape: Body | Stub | None = None
    if isinstance(block, PrintedOpenStub | PrintedShortStub):
        shape = _stub(block)
    elif isinstance(block, Section) and (face := _face(block.line)):
        shape = Body((face, face), block.length)
    elif isinstance(block, Taper) and _face(block.start):
        steps = 1 if block.profile == "linear" else _TAPER_STEPS
        with quietly():
            faces = [face for n in range(steps + 1) if (face := _face(block._line_at(n / steps)))]
        shape = Body(tuple(faces[:: -1 if turned else 1]), block.length)
    elif isinstance(block, Coupled) and block.output != "coupled":
        shape = _pair(block, turned)
    elif isinstance(block, Comb) and (face := _face(block.line)):
        shape = _comb(block, face, turned)
    if shape and not shape.length:
        raise InputError("on a board, the length must be above 0")
    return shape


def strip_line(face: Face | Stub, board: Substrate, width: float) -> Microstrip | BuriedLine:
    """A line of this `width` over a whole ground, on the layer of `face`."""
    return Microstrip(width, board) if face.height == face.slab.thickness else BuriedLine(width, 0.0, board)


@lru_cache(maxsize=64)
def feed(height: float, slab: Slab, metal: float, z0: float) -> Face | None:
    """The line of `z0` ohms on one layer, in metal of this thickness, if there is one."""
    face, board = Face(0.0, height, slab), Substrate(height, slab.er, thickness=metal)

    def impedance(width: float) -> float:
        return float(strip_line(face, board, width).z0())

    try:
        with quietly():
            bounds = SMALLEST * height, LARGEST * height
            return face._replace(width=find_dimension("width", impedance, z0, "Ω", bounds))
    except InputError:
        return None


def _face(line: object) -> Face | None:
    if not isinstance(line, Microstrip | ApertureLine):
        return None
    board = line.substrate
    slab = Slab(board.height * (1 + isinstance(line, BuriedLine)), board.er)
    return Face(line.width, board.height, slab, getattr(line, "aperture", 0.0))


def _stub(block: object) -> Stub | None:
    if not (isinstance(block, PrintedOpenStub | PrintedShortStub) and (face := _face(block.line))):
        return None
    via = 0.0
    if isinstance(block, PrintedShortStub):
        via = _VIA_SHARE * face.width if block.via is None else block.via
        if not 0 < via <= face.width:
            raise InputError("the via's diameter must be above 0, and no more than the stub's width")
    return Stub(face.width, block.length, face.height, face.slab, face.aperture, block.side, via)


def _comb(comb: Comb, face: Face, turned: bool) -> Body:
    """The path enters at y = 0. A comb that is turned round is its mirror image."""
    half, arms, (entry, way_out) = face.width / 2, comb.arms, comb.taps[:: -1 if turned else 1]
    length = arms[0][1] + arms[-1][1]

    def place(x: float, y: float) -> tuple[float, float]:
        return length - x if turned else x, y - entry

    def box(left: float, right: float, start: float, stop: float) -> Box:
        x, y = zip(place(left, start), place(right, stop), strict=True)
        return (min(x), max(x)), (min(y), max(y))

    leads = (0.0, arms[0][1] - half), (arms[-1][1] + half, length)
    boxes = [box(*along, y - half, y + half) for along, y in zip(leads, comb.taps, strict=True)]
    vias = []
    for n, own in enumerate(comb.lengths):
        foot, way = (comb.span, -1) if n % 2 else (0.0, 1)
        centres = [x for resonator, x in arms if resonator == n]
        beyond = face.width if comb.spacing else half
        boxes += [box(x - half, x + half, foot - way * beyond, foot + way * own) for x in centres]
        if comb.via:
            vias.append((*place(centres[0], foot), comb.via))
        else:
            boxes.append(box(centres[0] + half, centres[1] - half, foot - way * beyond, foot))
    return Body((face, face), length, way_out - entry, tuple(boxes), tuple(vias))


def spare_ends(block: Coupled, turned: bool) -> tuple[str, str]:
    """The names of the ends that are off the path, on the left and on the right."""
    far = "through" if block.output == "isolated" else "isolated"
    return (far, "coupled") if turned else ("coupled", far)


def _pair(block: Coupled, turned: bool) -> Body | None:
    pair, crosses = block.pair, block.output == "isolated"
    if isinstance(pair, CoupledMicrostrip):
        heights, apart, aperture = [pair.substrate.height] * 2, pair.width + pair.gap, 0.0
    elif isinstance(pair, BroadsidePair):
        heights, apart, aperture = [2 * pair.substrate.height, pair.substrate.height], 0.0, pair.aperture
    else:
        return None
    slab = Slab(heights[0], pair.substrate.er)

    def face(end: str, offset: float) -> Face:
        on_path, beside = heights[:: -1 if end == "through" else 1]
        load = getattr(block, end)
        spare = Spare(offset, beside, _stub(load), _VIA_SHARE * pair.width * (load == "short"))
        return Face(pair.width, on_path, slab, aperture, spare)

    # The second strip is always to the right of the one that the path enters by, so sections form a stair.
    left, right = spare_ends(block, turned)
    return Body(
        (face(left, -apart), face(right, apart if crosses else -apart)), block.length, -apart * crosses
    )
