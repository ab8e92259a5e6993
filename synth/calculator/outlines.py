"""The outline of each antenna."""

from itertools import accumulate
from typing import Any

from synth.calculator.drawing import Drawing, Shape, across, box, dot, upright


def rod_outline(rod: Any) -> Drawing:
    """The wire is a stroke, since it is too thin to be seen at its true width."""
    foot = -rod.length / 2 if rod.is_dipole else 0.0
    ground = [] if rod.is_dipole else [box("metal", -rod.length / 2, rod.length / 2, 0, 0)]
    shapes = (*ground, box("metal", 0, 0, foot, foot + rod.length), dot("feed", 0, 0))
    return Drawing("From the side", shapes, (upright("length", rod.length / 6, foot, foot + rod.length),))


def helix_outline(helix: Any) -> Drawing:
    radius, start = helix.diameter / 2, helix.stem + helix.pitch / 2
    wire = Shape("metal", tuple((x, z) for x, _, z in helix.points(24, radius).tolist()), closed=False)
    marks = (
        across("diameter", -radius, radius, helix.length + radius / 2),
        upright("pitch", -1.6 * radius, start, start + helix.pitch),
        upright("length", 2 * radius, 0, helix.length),
    )
    return Drawing(
        "From the side", (box("metal", -3 * radius, 3 * radius, 0, 0), wire, dot("feed", radius, 0)), marks
    )


def yagi_outline(yagi: Any) -> Drawing:
    places, top = [0.0, *accumulate(yagi.spacings)], max(yagi.lengths) / 2
    rods = (box("metal", x, x, -size / 2, size / 2) for x, size in zip(places, yagi.lengths, strict=True))
    marks = (across("boom", 0, places[-1], 1.2 * top),)
    return Drawing("From the side; it beams to the right", (*rods, dot("feed", places[1], 0)), marks)


def whip_outline(whip: Any) -> Drawing:
    radius, half = whip.diameter / 2, whip.length / 2
    wire = Shape("metal", tuple((x, z) for x, _, z in whip.points(24, radius).tolist()), closed=False)
    shapes = (box("metal", -half, half, 0, 0), wire, dot("feed", radius, 0))
    marks = (
        upright("length", half / 2, 0, whip.length),
        upright("pitch", -half / 2, whip.stem, whip.stem + whip.pitch),
    )
    return Drawing("From the side", shapes, marks)


def patch_outline(patch: Any) -> Drawing:
    """The radiating edges are on the left and the right."""
    length, half, waist, rim = patch.length, patch.width / 2, patch.waist / 2, patch.length / 8
    lower = ((0.0, -half), (length / 2, -waist), (length, -half))
    shapes = (
        box("dielectric", -rim, length + rim, -half - rim, half + rim),
        Shape("metal", (*lower, *((x, -y) for x, y in lower[::-1]))),
        dot("feed", patch.feed, 0),
    )
    marks = (
        across("length", 0, length, half + 2 * rim),
        upright("width", length + 2 * rim, -half, half),
        across("feed", 0, patch.feed, -half - 2 * rim),
    )
    return Drawing("From above", shapes, marks)
