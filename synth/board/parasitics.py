"""The capacitances and inductances that the joints of a plan add, as one array with a row a joint."""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.board.plan import Joint, Plan
from synth.board.runs import LEFT, NETS, RIGHT, SPARES, Run, Trace
from synth.board.shapes import Stub
from synth.board.statics import excess
from synth.board.stretches import Stretch, stretches_of
from synth.lines.substrate import MU0

_COUNT, _NETS = len(NETS), max(NETS) + 1
_FINER_END = 9  # the usual grid misses 3% of an open end, which alone is small enough for a fine one


class Parasitics(NamedTuple):
    """Views of one row: matrices by net and by terminal, and each terminal's open end (F) and via (H)."""

    capacitance: Array
    open_ends: Array
    inductance: Array
    vias: Array

    @classmethod
    def of(cls, row: Array) -> "Parasitics":
        c, ends, inductance, vias = np.split(row, np.cumsum([_NETS**2, _COUNT, _COUNT**2]))
        return cls(c.reshape(_NETS, _NETS), ends, inductance.reshape(_COUNT, _COUNT), vias)


def parasitics_of(plan: Plan) -> Array:
    """Solve every joint. Two steps that are close share a field, so they are also solved together."""
    rows = np.zeros((len(plan.joints), _NETS**2 + _COUNT**2 + 2 * _COUNT))
    for row, joint in zip(rows, plan.joints, strict=True):
        if joint and not (joint.is_seamless and joint.left == joint.right):
            _solve(joint, Parasitics.of(row))
    for stretch in stretches_of(plan):
        if stretch.is_between_steps:
            capacitance, inductance = _interplay(stretch)
            for n in (stretch.bodies.start, stretch.bodies.stop):
                Parasitics.of(rows[n]).capacitance[0, 0] += capacitance / 2
                Parasitics.of(rows[n]).inductance[:] += inductance / 2
    return rows


def via_inductance(diameter: float, height: float) -> float:
    """That of a round post from a strip to the ground, by Goldfarb and Pucel's formula."""
    radius = diameter / 2
    slant = math.hypot(radius, height)
    return MU0 / (2 * math.pi) * (height * math.log((height + slant) / radius) + 1.5 * (radius - slant))


def open_end_capacitance(stub: Stub, finer: float = _FINER_END) -> float:
    """That of the end of an endless strip like `stub`, on a grid that is `finer` than a joint's."""
    slot = (-stub.aperture / 2, stub.aperture / 2) if stub.aperture else None
    alone = Run(0, 0.0, -math.inf, (Trace(-stub.width / 2, stub.width / 2, stub.height, LEFT),), slot)
    return float(excess((alone,), stub.slab, finer)[0][0, 0])


def _solve(joint: Joint, into: Parasitics) -> None:
    into.capacitance[:], into.inductance[:] = excess(joint.runs, joint.slab)
    for terminal, stub in joint.all_stubs.items():
        if stub.via:
            into.vias[terminal] = via_inductance(stub.via, stub.height)
            continue
        # The joint was solved with the whole stub, as a short one needs. The end's share moves there.
        into.capacitance[NETS[terminal], NETS[terminal]] -= open_end_capacitance(stub, 1.0)
        into.open_ends[terminal] = open_end_capacitance(stub)
    for terminal, face in zip(SPARES, (joint.left, joint.right), strict=True):
        if face.spare and face.spare.via:
            into.vias[terminal] = via_inductance(face.spare.via, face.spare.height)


def _interplay(stretch: Stretch) -> tuple[float, Array]:
    """What two steps add beyond each on its own. It fades out where the line is too long for it to count."""
    assert stretch.before and stretch.after
    before, after = Joint(stretch.before.left, stretch.face), Joint(stretch.face, stretch.after.right)
    reach = stretch.face.width + 4 * before.slab.thickness
    share = min(2 - stretch.length / reach, 1)
    if share <= 0:
        return 0.0, np.zeros((_COUNT, _COUNT))
    first, middle = before.runs
    last = after.runs[RIGHT]._replace(start=stretch.length)
    c, inductance = excess((first, middle._replace(stop=stretch.length, inner=True), last), before.slab)
    for joint in (before, after):
        own_c, own_inductance = excess(joint.runs, joint.slab)
        c, inductance = c - own_c, inductance - own_inductance
    return share * c[0, 0], share * inductance
