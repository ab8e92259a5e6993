"""Microstrip under a flat sheet of dielectric, single and coupled, by the field solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from synth.errors import InputError
from synth.lines.checks import require_permittivity, require_positive
from synth.lines.field import CrossSection, Layer, Strip
from synth.lines.field.section import ground_plane
from synth.lines.inverse import line_for_z0, pair_for_z0
from synth.lines.printed import Pair, Printed, PrintedLine, centred, side_by_side
from synth.lines.statics import Static, layered_statics
from synth.lines.substrate import Substrate


@dataclass(frozen=True)
class _Covered(Printed):
    """`cover` is from the top of the substrate to the air. It has the substrate's loss tangent.

    There is no dispersion.
    """

    cover: float = field(kw_only=True)
    cover_er: float | None = field(default=None, kw_only=True)  # the substrate's unless given

    def _check(self, **sizes: float) -> None:
        require_positive(**sizes, cover=self.cover)
        require_permittivity(self._cover_er)
        if self.cover <= self.substrate.thickness:
            raise InputError("the cover must be thicker than the metal; it is measured from the substrate")

    @property
    def _cover_er(self) -> float:
        return self.substrate.er if self.cover_er is None else self.cover_er

    def _under_cover(self, strips: Sequence[Strip]) -> CrossSection:
        bare = self._section([self.substrate.height], strips, ground_plane())
        return replace(bare, layers=[*bare.layers, Layer(self.cover, self._cover_er)])

    def _solve(self) -> list[Static]:
        return layered_statics(self.cross_section)

    def _filling(self, mode: int, eps: Any) -> float:
        return self._statics[mode].filling


@dataclass(frozen=True)
class CoveredMicrostrip(_Covered, PrintedLine):
    """A strip over a ground plane, buried in a cover."""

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
        return self._under_cover([centred(self.width)])


@dataclass(frozen=True)
class CoveredPair(_Covered, Pair):
    """Two equal strips side by side over a ground plane, buried in a cover."""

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
        return self._under_cover(side_by_side(self.width, self.gap))
