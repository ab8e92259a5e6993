"""A one-port, such as an antenna, at the end of a chain; and where the power goes on the way to it."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from synth.arrays import Array
from synth.cascade.block import Block, Cascade, Load, quietly
from synth.cascade.scattering import Scattering, join
from synth.lines.materials import NEARLY_DC


@dataclass(frozen=True)
class Ending(Block):
    """`load` as a two-port whose S21 carries the power that it accepts. Nothing comes back from port 2.

    So a chain's insertion loss is the loss from the source into the load, and its return loss is port 1's.
    """

    load: Load

    def _scattering(self, f: Array, z0: float) -> Scattering:
        reflection, nothing = self.load._reflection(f, z0), np.zeros(len(f), complex)
        return Scattering(
            reflection, nothing, np.sqrt(np.maximum(1 - abs(reflection) ** 2, 0)) + nothing, nothing
        )


def power_into(chain: Cascade, f: Array, z0: float) -> Array:
    """The watts into each block (rows) of a chain with an `Ending`, for 1 W available from `z0` ohms."""
    with quietly():
        each = [block._scattering(np.maximum(f, NEARLY_DC), z0) for block in chain.blocks]
    onward = list(accumulate(each[::-1], lambda rest, block: join(block, rest)))[::-1]
    waves = [np.ones(len(f))]
    for before, rest in zip(accumulate(each, join), onward[1:], strict=False):
        gap = 1 - before.s22 * rest.s11
        waves.append(before.s21 / np.where(gap == 0, 1, gap))
    return np.array(
        [abs(wave) ** 2 * (1 - abs(rest.s11) ** 2) for wave, rest in zip(waves, onward, strict=True)]
    )
