"""Dielectric bodies of revolution, described by their cross-section in the (ρ, z) half-plane."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_permittivity, require_positive

Point = tuple[float, float]

MAX_LAYERS = 20
MAX_POINTS = 1000
_THINNEST = 1e-4  # of the body's size
_SHARP = np.radians(25)  # an outline that turns by less is taken for a curve


@dataclass(frozen=True)
class Ball:
    """The half disc that turns into a sphere."""

    radius: float

    def distance(self, rho: Array, z: Array) -> Array:
        """From the surface; negative inside."""
        return np.hypot(rho, z) - self.radius

    def points(self) -> Array:
        """The outline, as rows of (ρ, z)."""
        angle = np.linspace(0, np.pi, 181)
        return self.radius * np.column_stack([np.sin(angle), np.cos(angle)])

    def corners(self) -> Array:
        """The edges of the solid, where a field may be singular."""
        return np.empty((0, 2))

    def slanted_wall(self) -> float:
        """Its mean thickness, if the surface does not follow a grid's lines and so may slip between them."""
        return self.radius


@dataclass(frozen=True)
class Polygon:
    """Any other cross-section, with the methods of `Ball`."""

    vertices: tuple[Point, ...]

    def distance(self, rho: Array, z: Array) -> Array:
        place = rho + 1j * z
        nearest, inside = np.full(place.shape, np.inf), np.zeros(place.shape, bool)
        starts = self.points() @ [1, 1j]
        for start, end in zip(starts, np.roll(starts, -1), strict=True):
            if start.real or end.real:  # the axis is no surface
                along = np.clip(((place - start) / (end - start)).real, 0, 1)
                nearest = np.minimum(nearest, abs(place - start - along * (end - start)))
                if start.imag != end.imag:
                    crossing = start.real + (z - start.imag) * (end - start).real / (end - start).imag
                    inside ^= ((start.imag > z) != (end.imag > z)) & (rho < crossing)
        return np.where(inside, -nearest, nearest)

    def points(self) -> Array:
        return np.array(self.vertices)

    def corners(self) -> Array:
        points = self.points()
        sides = (np.roll(points, -1, axis=0) - points) @ [1, 1j]
        return points[abs(np.angle(sides / np.roll(sides, 1))) > _SHARP]

    def slanted_wall(self) -> float:
        starts = self.points() @ [1, 1j]
        ends = np.roll(starts, -1)
        sides = ends - starts
        slanted = abs(sides[(sides.real != 0) & (sides.imag != 0)]).sum()
        return float(abs((starts.conj() * ends).imag.sum()) / slanted) if slanted else np.inf


@dataclass(frozen=True)
class Body:
    """A dielectric in free space. Make one with `cylinder`, `ring`, `sphere` or `revolved`, in metres."""

    _shape: Literal["cylinder", "ring", "sphere", "outline"]
    _layers: tuple[tuple[Ball | Polygon, float], ...]  # where they overlap, the first counts

    @classmethod
    def cylinder(cls, radius: float, height: float, er: float) -> "Body":
        """A solid puck."""
        require_positive(radius=radius, height=height)
        return _checked(cls("cylinder", ((_rectangle(0, radius, height), er),)))

    @classmethod
    def ring(cls, radius: float, inner_radius: float, height: float, er: float) -> "Body":
        """A cylinder with a hole along its axis."""
        require_positive(radius=radius, inner_radius=inner_radius, height=height)
        if not _THINNEST <= inner_radius / radius <= 1 - _THINNEST:
            raise InputError(
                f"the inner radius must be from {_THINNEST:g} to {1 - _THINNEST:g} of the radius,"
                f" not {inner_radius / radius:.5g} of it"
            )
        return _checked(cls("ring", ((_rectangle(inner_radius, radius, height), er),)))

    @classmethod
    def sphere(cls, radius: float | Sequence[float], er: float | Sequence[float]) -> "Body":
        """A ball, or concentric layers: the outer radius and permittivity of each, from the centre out."""
        radii, ers = np.ravel(radius).tolist(), np.ravel(er).tolist()
        if len(radii) != len(ers):
            raise InputError(f"each layer needs a radius and an er; there are {len(radii)} and {len(ers)}")
        for value in radii:
            require_positive(radius=value)
        if (np.diff(radii) <= 0).any():
            raise InputError("the radii must rise: give the layers from the centre out")
        return _checked(cls("sphere", tuple(zip(map(Ball, radii), ers, strict=True))))

    @classmethod
    def revolved(cls, *layers: tuple[Iterable[Point], float]) -> "Body":
        """Any body: for each material, its outline as points (radius, z), and its permittivity.

        Where outlines overlap, the first counts.
        """
        return _checked(cls("outline", tuple((_polygon(points), er) for points, er in layers)))


@dataclass(frozen=True)
class Extent:
    """The cylinder that just holds a body."""

    radius: float
    bottom: float
    top: float

    @property
    def middle(self) -> float:
        return (self.bottom + self.top) / 2

    @property
    def size(self) -> float:
        return max(self.radius, (self.top - self.bottom) / 2)


def extent(body: Body) -> Extent:
    rho, z = np.vstack([region.points() for region, _ in body._layers]).T
    return Extent(float(rho.max()), float(z.min()), float(z.max()))


def highest_index(body: Body) -> float:
    """The refractive index of the densest material."""
    return max(er for _, er in body._layers) ** 0.5


def is_mirrored(body: Body) -> bool:
    """Whether the upper half is the image of the lower."""
    box = extent(body)
    for region, _ in body._layers:
        points = region.points()
        rho, z = np.vstack([points, (points + np.roll(points, 1, axis=0)) / 2]).T
        if abs(region.distance(rho, 2 * box.middle - z) - region.distance(rho, z)).max() > 1e-9 * box.size:
            return False
    return True


def _rectangle(inner: float, outer: float, height: float) -> Polygon:
    return Polygon(((inner, -height / 2), (outer, -height / 2), (outer, height / 2), (inner, height / 2)))


def _polygon(outline: Iterable[Point]) -> Polygon:
    try:
        points = np.array(list(outline), float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or not np.isfinite(points).all():
        raise InputError("an outline is a list of points, each a radius and a height")
    rounding = 1e-12 * abs(points).max()  # as in the sine of π
    points[abs(points) < rounding] = 0
    points = points[abs(points - np.roll(points, 1, axis=0)).max(axis=1) > rounding]
    if not 3 <= len(points) <= MAX_POINTS:
        raise InputError(f"an outline needs 3 to {MAX_POINTS} different points, not {len(points)}")
    if points[:, 0].min() < 0:
        raise InputError("an outline is one half of the cross-section, so no radius may be negative")
    starts = points @ [1, 1j]
    ends = np.roll(starts, -1)
    # Two sides cross if the ends of each lie on either hand of the other.
    hands = [((tips - starts[:, None]) / (ends - starts)[:, None]).imag for tips in (starts, ends)]
    parted = hands[0] * hands[1] < -1e-12
    if (parted & parted.T).any():
        raise InputError("the outline crosses itself; give its points in order")
    if abs((starts.conj() * ends).imag.sum()) < 1e-9 * np.ptp(points, axis=0).max() ** 2:
        raise InputError("the outline encloses nothing")
    return Polygon(tuple(map(tuple, points.tolist())))


def _checked(body: Body) -> Body:
    if not 1 <= len(body._layers) <= MAX_LAYERS:
        raise InputError(f"a body has 1 to {MAX_LAYERS} layers, not {len(body._layers)}")
    for _, er in body._layers:
        require_permittivity(er)
    if highest_index(body) == 1:
        raise InputError("a body of air has no resonance; er must be above 1")
    box = extent(body)
    if not 1e-9 <= box.size <= 1e3:
        raise InputError(f"the body's size must be from 1 nm to 1 km, not {box.size:g} m")
    if min(np.ptp(region.points(), axis=0).min() for region, _ in body._layers) < _THINNEST / 2 * box.size:
        raise InputError(f"the body, or a layer, is thinner than {_THINNEST:g} of its size; check the units")
    return body
