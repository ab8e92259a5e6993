"""The path of a match on the Smith chart: the reflection that is seen as each part grows to its value."""

from collections.abc import Iterator

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, Cascade, quietly
from synth.matching.result import Match

_POINTS = 80  # along one part's arc


def paths(match: Match, frequency: float, side: int) -> Iterator[tuple[str, Array]]:
    """Each block's name and arc, from the subject out to the port on its `side`: 0 for the source's."""
    best, z0, f = match.best, match.request.z0, np.array([frequency])
    blocks, own = list(best.chain), best.subject
    places = range(own.start - 1, -1, -1)
    if side:
        places, blocks = range(own.stop, len(blocks) - 1), blocks[:-1]
    for place in places if best.parts else ():
        behind: list[Block] = (
            [block.reversed() for block in blocks[:place][::-1]] if side else blocks[place + 1 :]
        )
        with quietly():
            reflection = Cascade(behind).s(f, z0=z0)[0, 0, 0]
            chain = (blocks[place].reversed() if side else blocks[place]).abcd(f)[0]
        names = " and ".join(part.name for part in best.parts if part.block == place)
        yield names, _arc(chain * [[1, 1 / z0], [z0, 1]], reflection)


def _arc(chain: Array, reflection: complex) -> Array:
    """The reflection behind each power of a normalised `chain` matrix from 0 to 1.

    With a determinant of 1 and a trace of 2·cos θ, the power t is (sin(tθ)·M + sin((1 − t)θ)·I) / sin θ. That
    is a part of t times the size, or a line of t times the length.
    """
    turns = np.arccos(np.trace(chain) / 2 + 0j) / np.pi
    t = np.linspace(0, 1, _POINTS)[:, None]
    start = np.array([1 + reflection, 1 - reflection])
    voltage, current = (
        t * np.sinc(t * turns) * (chain @ start) + (1 - t) * np.sinc((1 - t) * turns) * start
    ).T
    return (voltage - current) / (voltage + current)
