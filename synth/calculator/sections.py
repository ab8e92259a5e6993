"""The cross-section of a line or a guide."""

import math
from typing import Any

from synth.calculator.drawing import Drawing, Mark, across, box, upright
from synth.lines import HalfModeSIW, Strip
from synth.lines.field.section import heights
from synth.lines.guides import Guide

_MARGIN = 0.08  # from the shapes to a dimension line, as a share of the picture's width


def printed_section(line: Any) -> Drawing:
    """Drawn from what the field solver is given, with endless layers cut short."""
    section = line.cross_section
    levels, metal = heights(section), [*section.grounds, *section.strips]
    edge = max(abs(x) for m in metal for x in (m.left, m.right) if math.isfinite(x))
    half = edge + max(edge / 2, 1.5 * levels[-1])
    shapes = [box("dielectric", -half, half, 0, levels[-1])]
    for m in metal:
        y, rise = levels[m.level], section.thickness if m.level else -section.thickness
        shapes.append(box("metal", max(m.left, -half), min(m.right, half), y, y + rise))
    room, strip = 2 * half * _MARGIN, section.strips[0]
    above = levels[-1] + section.thickness + room
    marks = [
        across("width", strip.left, strip.right, above),
        upright("height", half + room, 0, line.substrate.height),
    ]
    return Drawing("Cross-section", tuple(shapes), (*marks, *_openings(line, strip, above, room)))


def _openings(line: Any, strip: Strip, above: float, room: float) -> list[Mark]:
    if hasattr(line, "gap"):
        return [across("gap", strip.right, strip.right + line.gap, above + room)]
    if getattr(line, "aperture", 0):
        return [across("aperture", -line.aperture / 2, line.aperture / 2, -line.substrate.thickness - room)]
    return []


def guide_section(guide: Guide) -> Drawing:
    """A cut through the vias. A half-mode guide is open on the left."""
    height, foil, radius = guide.substrate.height, guide.substrate.thickness, guide.via_diameter / 2
    is_open, beyond, room = isinstance(guide, HalfModeSIW), guide.width / 4 + radius, guide.width * _MARGIN
    left, right = -beyond, guide.width + beyond
    shapes = (
        box("dielectric", left, right, 0, height),
        box("metal", left, right, -foil, 0),
        box("metal", 0 if is_open else left, right, height, height + foil),
        *(box("via", x - radius, x + radius, 0, height) for x in (0, guide.width)[is_open:]),
    )
    marks = (
        across("width", 0, guide.width, height + foil + room),
        across("via_diameter", guide.width - radius, guide.width + radius, -foil - room),
        upright("height", right + room, 0, height),
    )
    return Drawing("Cross-section", shapes, marks)
