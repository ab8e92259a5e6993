"""How the inductance of steps and tees grows with frequency, by the planar-waveguide model.

A strip is a guide with magnetic side walls, as wide as gives its inductance a metre. A narrower strip or a
stub drives the guide's transverse modes, which are an inductance until they near their cutoff. The static
solution holds their value at 0 Hz, so only the change from that is added here.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from synth.arrays import Array
from synth.components.block import Block
from synth.components.sections import Section
from synth.lines.substrate import ETA0, MU0
from synth.network.multiport import behind
from synth.network.twoport import Scattering

_ORDERS = np.arange(1, 7)[:, None]  # a mode's change falls as the cube of its order, or faster


@lru_cache(maxsize=256)
def guide_width(width: float, height: float) -> float:
    """The width of the planar waveguide that stands for a strip."""
    from skrf.media.mline import hammerstad_zl

    return float(ETA0 * height / hammerstad_zl(width / height))


@dataclass(frozen=True)
class Patch(Block):
    """A line of `width` that is fed at the middle of its ends by strips whose widths are `feeds`."""

    section: Section
    width: float
    height: float
    feeds: tuple[float, float]

    def _scattering(self, f: Array, z0: float) -> Scattering:
        guide, orders = guide_width(self.width, self.height), 2 * _ORDERS
        shares = np.minimum([guide_width(feed, self.height) / guide for feed in self.feeds], 1)
        drives = np.sinc(orders * shares / 2)
        decay = _decay(orders, guide, self.section.line.gamma(f).imag)
        echo = np.exp(-decay * self.section.length)
        own, mutual = (_change(top / (decay * (1 - echo**2))) for top in (1 + echo**2, 2 * echo))
        first, second = drives.T
        entries = [first**2 @ own, *[(first * second) @ mutual] * 2, second**2 @ own]
        z = np.reshape(entries, (2, 2, -1)) * (4j * np.pi * f * MU0 * self.height / guide / z0)
        return Scattering(*behind(np.reshape(self.section._scattering(f, z0), (2, 2, -1)), z).reshape(4, -1))


def stub_inductances(width: float, stubs: list[float], height: float, beta: Array) -> Array:
    """What the modes of a line of `width` add between stubs of these widths, one on each of its sides."""
    guide = guide_width(width, height)
    decay = _decay(_ORDERS, guide, beta)
    halves = [guide_width(stub, height) / 2 for stub in stubs]

    def between(a: float, b: float, sign: int) -> Array:
        """The mean of the guide's Green's function over two openings, by their half-widths."""
        near, far = (np.exp(-decay * span) + decay * span for span in (abs(a - b), a + b))
        modes = _change((far - near) / (4 * a * b * decay**3)) * sign**_ORDERS
        # The line's own wave adds a term too, since it is launched all along an opening.
        return 2 * modes.sum(axis=0) + beta**2 * ((a + b) ** 5 - abs(a - b) ** 5) / (480 * a * b)

    matrix = [
        [between(a, b, 1 if i == j else -1) for j, b in enumerate(halves)] for i, a in enumerate(halves)
    ]
    return MU0 * height / guide * np.array(matrix)


def stub_turns(width: float, height: float, beta: Array) -> Array:
    """The ratio by which a stub of this `width` is coupled: the line's wave is not in phase across it."""
    return np.sinc(beta * guide_width(width, height) / (2 * np.pi))


def _decay(orders: Array, guide: float, beta: Array) -> Array:
    """Each mode's γ (rows), at 0 Hz and then at each frequency."""
    return np.sqrt((orders * np.pi / guide) ** 2 - np.append(0, beta) ** 2 + 0j)


def _change(values: Array) -> Array:
    return values[:, 1:] - values[:, :1]
