"""Stripline, single and edge-coupled, by the field solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from synth.arrays import Array
from synth.errors import InputError, warn
from synth.lines.checks import require_positive
from synth.lines.field import CrossSection, Strip
from synth.lines.inverse import line_for_z0, pair_for_z0
from synth.lines.printed import Pair, Printed, PrintedLine, centred, side_by_side
from synth.lines.substrate import C0, Substrate, field_thickness


class _BetweenPlanes(Printed):
    """Strips midway between two endless planes. The substrate's height is from one plane to the other."""

    def _check(self, **sizes: float) -> None:
        require_positive(**sizes)
        if self.substrate.thickness >= self.substrate.height:
            raise InputError("the strip must be thinner than the height, which is from plane to plane")

    @property
    def _below(self) -> float:
        return (self.substrate.height - field_thickness(self.substrate)) / 2

    def _sandwich(self, strips: Sequence[Strip]) -> CrossSection:
        planes = [Strip(-math.inf, math.inf, level) for level in (0, 2)]
        return self._section([self._below, self.substrate.height - self._below], strips, planes)

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        # The next mode is half a wave between the planes, or across the strip and its fringes.
        height = self.substrate.height
        cutoff = C0 / (2 * max(height, self.width + math.pi * height / 4) * math.sqrt(self.substrate.er))
        if f.max(initial=0) > cutoff:
            warn(f"above about {cutoff / 1e9:.3g} GHz the stripline has more modes than the one given")
        return super()._dispersed(mode, f)


@dataclass(frozen=True)
class Stripline(_BetweenPlanes, PrintedLine):
    """A strip midway between two ground planes, which are the substrate's height apart.

    >>> round(float(Stripline(0.5e-3, Substrate(1e-3, 4.0)).z0()), 1)
    50.2
    """

    width: float
    substrate: Substrate

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(width=self.width)

    @classmethod
    def for_z0(cls, z0: float, substrate: Substrate, *, f: float = 0.0, **options: Any) -> Self:
        """The line whose impedance at `f` is `z0`. `options` go to the constructor."""
        return line_for_z0(cls, z0, f, substrate, {"width": None}, options)

    @property
    def cross_section(self) -> CrossSection:
        return self._sandwich([centred(self.width)])


@dataclass(frozen=True)
class CoupledStripline(_BetweenPlanes, Pair):
    """Two equal striplines side by side, with `gap` between their edges."""

    width: float
    gap: float
    substrate: Substrate

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(width=self.width, gap=self.gap)

    @classmethod
    def for_z0(
        cls, z_even: float, z_odd: float, substrate: Substrate, *, f: float = 0.0, **options: Any
    ) -> Self:
        """The pair with these mode impedances at `f`. `options` go to the constructor."""
        return pair_for_z0(cls, (z_even, z_odd), f, substrate, ("width", "gap"), options)

    @property
    def cross_section(self) -> CrossSection:
        return self._sandwich(side_by_side(self.width, self.gap))
