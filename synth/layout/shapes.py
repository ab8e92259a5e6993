"""A board as polygons, in metres, seen from above. The signal runs from port 1 towards +x."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

Point = tuple[float, float]
Polygon = tuple[Point, ...]  # its corners, anticlockwise; the first is not repeated


class Via(NamedTuple):
    """A plated hole from the copper of `layer` down to the ground."""

    x: float
    y: float
    diameter: float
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
