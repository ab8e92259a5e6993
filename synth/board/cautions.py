"""Where the model of a board's junctions does not hold."""

import math
from collections.abc import Iterator

from synth.board.modes import guide_width
from synth.board.plan import Joint, Plan, medium_of
from synth.board.shapes import Body, upright
from synth.board.stretches import Stretch, stretches_of
from synth.components.comb import Comb
from synth.lines.microstrip import above_air, thin_strip
from synth.lines.substrate import C0
from synth.units import format_quantity

NO_COPPER = "only microstrip, aperture, buried, coupled and broadside strips that lead onwards have a layout"

_OF_CUTOFF = 0.7  # of a transverse mode: above this, the field's spread beyond a strip's edges is not static
_STEEPEST = 15  # degrees: a taper is solved as a line, whose wave front is straight
_UNEVEN = 0.1
_THICKEST = 0.1  # in wavelengths in the dielectric: a thicker board radiates from its junctions


def cautions(plan: Plan, top: float) -> Iterator[str]:
    """What the user should know of the junctions of `plan`, when it is used up to `top` hertz."""
    for misfit in plan.misfits:
        yield f"{misfit}. The junction is taken as ideal"
    yield from stranded_vias(plan)
    for index, body in zip(plan.path, plan.bodies, strict=True):
        if body is None and hasattr(medium_of(plan.blocks[index]), "substrate"):
            yield f"block {index + 1} has ideal junctions: {NO_COPPER}"
        comb = upright(plan.blocks[index])[0]
        if isinstance(comb, Comb) and max(abs(each / comb.span - 1) for each in comb.lengths) > _UNEVEN:
            uneven = f"a resonator of block {index + 1} is over {_UNEVEN:.0%} from their mean length"
            yield f"{uneven}, over which they are taken to couple; check it with --full-wave"
        if body and (flare := _flare(body)) > _STEEPEST:
            steep = f"block {index + 1} flares by {flare:.0f}° a side, and its model holds to {_STEEPEST}°"
            yield f"{steep}; check it with --full-wave"
    limits = [(_limit(joint), n) for n, joint in enumerate(plan.joints) if joint and not joint.is_seamless]
    limits += [(_resonance_across(s), s.bodies.start) for s in stretches_of(plan) if s.is_patch]
    if limits and min(limits)[0] < top:
        limit, n = min(limits)
        above = f"is too large for its model above {format_quantity(limit, 'Hz', 2)}"
        yield f"the junction {plan.place(n)} {above}; check it with --full-wave"
    for n in _crowded(plan):
        short = f"block {plan.path[n] + 1} is shorter than the board is thick"
        yield f"{short}, and its two junctions share a field; check it with --full-wave"


def stranded_vias(plan: Plan) -> Iterator[str]:
    """The shorts that cannot be drilled where the model has them."""
    for index, body in zip(plan.path, plan.bodies, strict=True):
        for face in body.faces if body else ():
            spare = face.spare
            if spare and spare.via and not spare.offset and (face.aperture or spare.height > face.height):
                meets = "the aperture" if face.aperture else "the lower strip"
                yield f"the via of block {index + 1} would meet {meets}; use a short_stub to reach the ground"


def _crowded(plan: Plan) -> list[int]:
    """The first body of each piece of copper whose two junctions are close, and are not solved together."""
    spans = [
        (s.bodies.start, s.length, s.before, s.after) for s in stretches_of(plan) if not s.is_between_steps
    ]
    for n, body in enumerate(plan.bodies):
        if body and not body.is_plain:
            spans.append((n, body.length, plan.joints[n], plan.joints[n + 1]))
    return sorted(
        n
        for n, length, before, after in spans
        if before
        and after
        and not (before.is_seamless or after.is_seamless)
        and length < before.slab.thickness
    )


def _flare(body: Body) -> float:
    return math.degrees(math.atan2(abs(body.faces[0].width - body.faces[-1].width) / 2, body.length))


def _resonance_across(patch: Stretch) -> float:
    """Where each half of a patch is a stub of a quarter wave. From there on, it leaks through the air."""
    face = patch.face
    eps = thin_strip(patch.length / face.height, above_air(face.slab.er)).eps_eff
    return C0 / math.sqrt(eps) / (2 * (face.width + face.height))


def _limit(joint: Joint) -> float:
    """The highest frequency of a joint's model. A step drives only even modes; a stub also the first."""
    wavelength = joint.slab.thickness / _THICKEST
    for width, halves in [(joint.width, 1 if joint.stubs else 2), *((stub.width, 2) for stub in joint.stubs)]:
        wavelength = max(wavelength, 2 * guide_width(width, joint.left.height) / halves / _OF_CUTOFF)
    return C0 / math.sqrt(joint.slab.er) / wavelength
