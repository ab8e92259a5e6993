"""The share of boards on which a match meets its goals, for the tolerance of its parts."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, Cascade, quietly
from synth.design.tolerance import Yield, estimate_yield
from synth.matching.result import Match
from synth.network.twoport import Scattering, in_series, in_shunt

_TRIALS = 500


@dataclass(frozen=True)
class _Deviation(Block):
    """What a vendor's `part` adds if its series impedance or its shunt admittance grows by `share`."""

    part: Block
    is_in_series: bool
    share: float

    def _scattering(self, f: Array, z0: float) -> Scattering:
        chain, one = self.part.abcd(f), np.ones(len(f))
        if self.is_in_series:
            return in_series(self.share * chain[:, 0, 1] / z0, one)
        return in_shunt(one, self.share * chain[:, 1, 0] * z0)


def yield_of_parts(match: Match) -> Yield | None:
    """None if no part has a tolerance. As in a design, errors are spread evenly within it."""
    design, tolerance = match.best.design, match.request.parts.tolerance
    parts = [part for part in match.best.parts if not part.width]
    if not (parts and tolerance):
        return None
    if not (parts := [part for part in parts if part.file]):
        with quietly():
            return estimate_yield(design, trials=_TRIALS)

    # A file has no value that its design could vary.
    errors = np.random.default_rng(0).uniform(-1, 1, (_TRIALS, len(parts)))
    judge, margins = design._judge(), []
    with quietly():
        for draws in errors:
            blocks = [[block] for block in design.cascade.blocks]
            for part, draw in zip(parts, draws, strict=True):
                is_in_series = part.place == "series"
                power = 1 if is_in_series == (part.unit == "H") else -1
                own = design._block(part.block, design._setting)
                blocks[part.block].append(_Deviation(own, is_in_series, (1 + tolerance * draw) ** power - 1))
            board = Cascade(block for each in blocks for block in each)
            margins.append([margin.min() for margin in judge.margins(board)])
    names, goals = tuple(part.name for part in parts), tuple(outcome.goal for outcome in match.outcomes)
    return Yield(tolerances=names, errors=errors, goals=goals, margins=np.array(margins))
