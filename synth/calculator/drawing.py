"""Pictures as plain shapes, in metres and true to scale, with y upwards."""

from typing import Literal, NamedTuple

Point = tuple[float, float]
Material = Literal["metal", "dielectric", "via", "part", "feed"]


class Shape(NamedTuple):
    """A filled polygon if it is `closed`. Otherwise it is a stroke, or with one point a dot."""

    material: Material
    points: tuple[Point, ...]
    closed: bool = True


class Mark(NamedTuple):
    """A dimension line, named as an input or a figure."""

    name: str
    start: Point
    end: Point


class Drawing(NamedTuple):
    """`shapes` are in the order in which they are painted."""

    title: str
    shapes: tuple[Shape, ...]
    marks: tuple[Mark, ...]


def box(material: Material, left: float, right: float, bottom: float, top: float) -> Shape:
    """A rectangle, or a stroke if it has no height or no width."""
    if bottom == top or left == right:
        return Shape(material, ((left, bottom), (right, top)), closed=False)
    return Shape(material, ((left, bottom), (right, bottom), (right, top), (left, top)))


def dot(material: Material, x: float, y: float) -> Shape:
    return Shape(material, ((x, y),), closed=False)


def across(name: str, left: float, right: float, y: float) -> Mark:
    return Mark(name, (left, y), (right, y))


def upright(name: str, x: float, bottom: float, top: float) -> Mark:
    return Mark(name, (x, bottom), (x, top))
