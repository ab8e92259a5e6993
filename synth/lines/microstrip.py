"""Microstrip, by Hammerstad and Jensen's formulas or by the field solver."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive, warn_outside
from synth.lines.dispersion import dispersed
from synth.lines.field import CrossSection, ground_plane
from synth.lines.inverse import line_for_z0
from synth.lines.materials import surface_resistance
from synth.lines.printed import Method, Printed, PrintedLine, centred
from synth.lines.statics import Static
from synth.lines.substrate import ETA0, Substrate


@dataclass(frozen=True)
class Microstrip(Printed, PrintedLine):
    """A strip over a whole ground plane.

    The static values are Hammerstad and Jensen's, or the field solver's with `method="field"`. Either way
    the dispersion is Kirschning and Jansen's.

    >>> round(float(Microstrip(2.4e-3, Substrate(0.78e-3, 2.17)).z0()), 2)
    50.36
    """

    width: float
    substrate: Substrate
    _: KW_ONLY
    method: Method = "formula"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(width=self.width)
        self._check_method()
        if self.method == "formula":
            ratio = self.width / self.substrate.height
            require_sane_ratio("width", ratio)
            warn_outside(
                "the microstrip formulas",
                ("width / height", ratio, 0.01, 100),
                ("thickness / width", self.substrate.thickness / self.width, 0, 2),
                ("er", self.substrate.er, 1, 128),
            )

    @classmethod
    def for_z0(cls, z0: float, substrate: Substrate, *, f: float = 0.0, **options: Any) -> Self:
        """The line whose impedance at `f` is `z0`. `options` go to the constructor."""
        return line_for_z0(cls, z0, f, substrate, {"width": None}, options)

    @property
    def cross_section(self) -> CrossSection:
        return self._section([self.substrate.height], [centred(self.width)], ground_plane())

    @property
    def _thin_ratios(self) -> tuple[float, float]:
        """Width over height of the thin strip that acts like this one: in air, and on the substrate."""
        board = self.substrate
        u, t = self.width / board.height, board.thickness / board.height
        if not t or self.method == "field":
            return u, u
        wider = t / math.pi * math.log1p(4 * math.e / t * math.tanh(math.sqrt(6.517 * u)) ** 2)
        return u + wider, u + wider * (1 + 1 / math.cosh(math.sqrt(above_air(board.er) - 1))) / 2

    def _solve(self) -> list[Static]:
        if self.method == "field":
            return super()._solve()
        er = above_air(self.substrate.er)
        if not self.substrate.thickness:
            return [thin_strip(self._thin_ratios[0], er)]
        in_air, loaded = (thin_strip(ratio, er) for ratio in self._thin_ratios)
        eps = in_air.eps_eff * (in_air.z0 / loaded.z0) ** 2
        return [Static(loaded.z0, eps, (eps - 1) / (er - 1))]

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        ratio, er, fn = self._thin_ratios[1], self.substrate.er, f * (self.substrate.height * 1e-6)
        if fn.any():
            warn_outside(
                "the microstrip dispersion formulas",
                ("width / height", ratio, 0.1, 100),
                ("er", er, 1, 20),
                ("frequency × height in GHz mm", fn.max(), 0, 39),
            )
        return dispersed(self._statics[0], ratio, er, fn)[:2]

    def _conductor_loss(self, mode: int, f: Array, z0: Array) -> Array:
        if self.method == "field":
            return super()._conductor_loss(mode, f, z0)
        # Hammerstad and Jensen's, as in scikit-rf, which however drops it for thin metal.
        crowding = np.exp(-1.2 * (z0 / ETA0) ** 0.7)
        return surface_resistance(self.substrate, f) * crowding / (z0 * self.width)


def thin_strip(u: float, er: float) -> Static:
    """A thin strip that is `u` heights wide, by scikit-rf's formulas."""
    from skrf.media.mline import hammerstad_ab, hammerstad_er, hammerstad_zl

    eps = float(hammerstad_er(u, er, *hammerstad_ab(u, er)))
    return Static(float(hammerstad_zl(u)) / eps**0.5, eps, (eps - 1) / (er - 1))


def above_air(er: float) -> float:
    """`er`, or just over 1 for air: the filling is found by dividing by er - 1."""
    return max(er, 1 + 1e-9)


def require_sane_ratio(name: str, ratio: float) -> None:
    """Refuse a dimension so far from the height that a unit must be missing."""
    if not 1e-4 <= ratio <= 1e3:
        raise InputError(
            f"the {name} is {ratio:.3g} times the height, where the formulas have no meaning; check the units"
        )
