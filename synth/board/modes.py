"""How the inductance of steps and tees grows with frequency, by the planar-waveguide model.

A strip is a guide with magnetic side walls, as wide as gives its inductance a metre. A narrower strip or a
stub drives the guide's transverse modes, which are an inductance until they near their cutoff. The static
solution holds their value at 0 Hz, so only the change from that is added here.
"""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, quietly
from synth.components.media import BuriedLine
from synth.components.sections import open_end
from synth.lines import Microstrip
from synth.lines.substrate import C0, ETA0, MU0
from synth.network.multiport import behind, with_shunt
from synth.network.twoport import Scattering, join

_ORDERS = np.arange(1, 7)[:, None]  # a mode's change falls as the cube of its order, or faster
_ENDLESS = 1e3  # in widths: a strip so long that no mode reaches its other end


@lru_cache(maxsize=256)
def guide_width(width: float, height: float) -> float:
    """The width of the planar waveguide that stands for a strip."""
    from skrf.media.mline import hammerstad_zl

    return float(ETA0 * height / hammerstad_zl(width / height))


@dataclass(frozen=True, eq=False)
class Patch(Block):
    """A `length` of `line` that narrower strips feed at the middle of its ends. `row` is it and its steps.

    `feeds` has their widths, or 0 for no step. The transverse modes are those of a rectangular cavity, as
    in Okoshi's planar circuits, with a fringe on all four sides: seen from the side, it is the line `across`.
    So a patch that is much wider than long becomes the pair of open stubs that it is.
    """

    row: tuple[Block, ...]
    line: Microstrip | BuriedLine
    across: Microstrip | BuriedLine
    length: float
    feeds: tuple[float, float]
    is_endless: bool  # whether the strip runs on unchanged at one end

    def _scattering(self, f: Array, z0: float) -> Scattering:
        height, orders = self.line.substrate.height, 2 * _ORDERS
        with quietly():
            guide, beta = self.line.width + 2 * open_end(self.across), self.across.gamma(f).imag
        shares = [min(guide_width(feed, height) / guide, 1) if feed else 1 for feed in self.feeds]
        first, second = np.sinc(orders * np.array(shares) / 2).T
        decay = _decay(orders, guide, beta)
        length = _ENDLESS * guide if self.is_endless else self.length
        fringe = (guide_width(self.across.width, height) - self.across.width) / 2
        # A mode's Green's function between the two steps, each of which is a fringe inside a magnetic wall.
        inner, outer = np.exp(-decay * length), np.exp(-2 * decay * fringe)
        scale = (1 + outer) / (2 * decay * (1 - (inner * outer) ** 2))
        own, mutual = scale * (1 + inner**2 * outer), scale * inner * (1 + outer)
        between = (first * second) @ mutual
        # The static solution has the inductance of a current that passes, but not that of one which stays to
        # charge the patch. That one is common to all four entries.
        z11, z22 = (drive**2 @ _change(own) + between[0] for drive in (first, second))
        z = np.array([[z11, between[1:]], [between[1:], z22]]) * (4j * np.pi * f * MU0 * height / guide / z0)
        s = reduce(join, (part._scattering(f, z0) for part in self.row))
        # Where a feed covers the fringe, the static solution counts the charge as the feed's own.
        covered = np.diag([self._capacitance(feed) * fringe if feed else 0.0 for feed in self.feeds]) * z0
        inside = with_shunt(np.reshape(s, (2, 2, -1)), covered, 2j * np.pi * f)
        return Scattering(*with_shunt(behind(inside, z), -covered, 2j * np.pi * f).reshape(4, -1))

    def _capacitance(self, width: float) -> float:
        """That of a metre of a strip on this layer."""
        with quietly():
            line = replace(self.line, width=width)
            return float(np.sqrt(line.eps_eff()) / line.z0()) / C0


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
