"""What the ends, bends, tees and vias of hairpins and interdigital strips add to their lines."""

import math

from synth.arrays import Array
from synth.board.parasitics import open_end_capacitance, via_inductance
from synth.board.plan import Joint
from synth.board.runs import LEFT, RIGHT, STUBS, Run, Trace
from synth.board.shapes import Face, Stub
from synth.board.statics import excess
from synth.components.block import quietly
from synth.components.comb import Comb, Junctions
from synth.lines.substrate import C0


def junctions_of(comb: Comb, face: Face) -> Junctions:
    """Each is solved on its own, without the neighbouring resonators. `face` is that of the comb's strips."""
    endless = Stub(face.width, math.inf, face.height, face.slab, 0.0, side=1, via=face.width)
    capacitance, inductance = excess(Joint(face, face, (endless,)).runs, face.slab)
    arm = _between(inductance, LEFT, RIGHT) / 2
    lead = _between(inductance, LEFT, STUBS[0]) - arm
    corner, foot = _corner(comb, face) if comb.spacing else (0.0, via_inductance(comb.via or 0, face.height))
    return Junctions(open_end_capacitance(endless), float(capacitance[0, 0]), arm, lead, corner, foot)


def _corner(comb: Comb, face: Face) -> tuple[float, float]:
    """The capacitance and inductance of each square corner of a hairpin, with the other one beside it."""
    inner, height = (comb.spacing or 0) / 2, face.height
    outer = inner + face.width
    arms = Run(0, 0.0, math.inf, (Trace(-outer, -inner, height, LEFT), Trace(inner, outer, height, RIGHT)))
    base = Run(1, -outer, outer, (Trace(-face.width, 0.0, height, LEFT),), inner=True)
    capacitance, inductance = excess((arms, base), face.slab)
    with quietly():
        z0, delay = float(comb.line.z0()), math.sqrt(comb.line.eps_eff()) * face.width / C0
    return float(capacitance[0, 0]) / 2 + delay / z0, _between(inductance, LEFT, RIGHT) / 2 + delay * z0


def _between(inductance: Array, first: int, second: int) -> float:
    """For a current that enters by one terminal and leaves by the other."""
    return float(inductance[first, first] + inductance[second, second] - 2 * inductance[first, second])
