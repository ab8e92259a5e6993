"""A one-port, such as an antenna, at the end of a chain; and where the power goes on the way to it."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, Cascade, Component, Load
from synth.components.lumped import Series
from synth.lines.materials import NEARLY_DC
from synth.network.twoport import Scattering, join


@dataclass(frozen=True)
class Ending(Block):
    """`load` as a two-port whose S21 carries the power that it accepts. Nothing comes back from port 2.

    So a chain's insertion loss is the loss from the source into the load, and its return loss is port 1's.
    """

    _title = "load"

    load: Load

    def _scattering(self, f: Array, z0: float) -> Scattering:
        reflection, nothing = self.load._reflection(f, z0), np.zeros(len(f), complex)
        accepted = np.maximum(1 - abs(reflection) ** 2, 0)
        return Scattering(reflection, nothing, np.sqrt(accepted) + nothing, nothing)


class PowerFlow(NamedTuple):
    """Watts over frequency, of 1 W available: sent back, `lost` in each block (rows), and into the load."""

    reflected: Array
    lost: Array
    accepted: Array


def parted(chain: Component) -> tuple[Cascade, tuple[Block, ...]]:
    """The two-port that leads up to the chain's `Ending`, and that ending if there is one."""
    assert isinstance(chain, Cascade)
    if not isinstance(chain.blocks[-1], Ending):
        return chain, ()
    return Cascade(chain.blocks[:-1] or [Series(r=0)]), chain.blocks[-1:]


def power_flow(chain: Cascade, f: Array, z0: float) -> PowerFlow:
    """Where the power goes in a chain with an `Ending`, from a source of `z0` ohms."""
    each = [block._scattering(np.maximum(f, NEARLY_DC), z0) for block in chain.blocks]
    onward = list(accumulate(each[::-1], lambda rest, block: join(block, rest)))[::-1]
    waves = [np.ones(len(f))]
    for before, rest in zip(accumulate(each, join), onward[1:], strict=False):
        gap = 1 - before.s22 * rest.s11
        waves.append(before.s21 / np.where(gap == 0, 1, gap))
    into = np.array([abs(a) ** 2 * (1 - abs(rest.s11) ** 2) for a, rest in zip(waves, onward, strict=True)])
    return PowerFlow(1 - into[0], into[:-1] - into[1:], into[-1])
