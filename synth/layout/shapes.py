"""A board as polygons, in metres, seen from above. The signal runs from port 1 towards +x."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from synth.board.runs import Box

Point = tuple[float, float]
Polygon = tuple[Point, ...]  # its corners, anticlockwise; the first is not repeated


class Via(NamedTuple):
    """A plated hole from the copper of `layer` down to the ground, in a strip as wide as `land`."""

    x: float
    y: float
    diameter: float
    layer: str
    land: float = 0.0


class Port(NamedTuple):
    """Where a feed line of `width` meets the chain."""

    x: float
    y: float
    width: float
    layer: str


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The copper of a board.

    `copper` has the layer "top", and "inner" on a board of two sheets. Its polygons may abut. The ground
    covers the underside within `outline`, but for the `apertures`, which may also abut.
    """

    copper: Mapping[str, tuple[Polygon, ...]]
    apertures: tuple[Polygon, ...]
    vias: tuple[Via, ...]
    outline: Polygon
    ports: tuple[Port, ...] = ()


def rectangle(box: Box) -> Polygon:
    (left, right), (low, high) = box
    return (left, low), (right, low), (right, high), (left, high)


def extent(polygons: list[Polygon]) -> Box:
    """The smallest box around them all."""
    x, y = zip(*(point for polygon in polygons for point in polygon), strict=True)
    return (min(x), max(x)), (min(y), max(y))


def millimetres(metres: float) -> float:
    """To the nanometre, so that corners which abut stay together."""
    return round(float(metres) * 1e3, 6) + 0.0
