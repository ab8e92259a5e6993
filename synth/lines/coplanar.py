"""Coplanar waveguide, by the field solver."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from synth.arrays import Array
from synth.errors import warn
from synth.lines.checks import require_positive
from synth.lines.field import CrossSection, Strip, ground_plane
from synth.lines.inverse import line_for_z0
from synth.lines.printed import Printed, PrintedLine, centred
from synth.lines.substrate import C0, Substrate


@dataclass(frozen=True)
class CoplanarWaveguide(Printed, PrintedLine):
    """A strip with endless ground at a `gap` on each side. If `grounded`, a plane lies under the substrate.

    All the grounds are taken to be joined, by vias or bridges. The line has no dispersion.

    >>> round(float(CoplanarWaveguide(1e-3, 0.15e-3, Substrate(0.6e-3, 4.4), grounded=True).z0()))
    43
    """

    width: float
    gap: float
    substrate: Substrate
    _: KW_ONLY
    grounded: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(width=self.width, gap=self.gap)

    @classmethod
    def for_z0(
        cls,
        z0: float,
        substrate: Substrate,
        *,
        width: float | None = None,
        gap: float | None = None,
        f: float = 0.0,
        **options: Any,
    ) -> Self:
        """The line whose impedance at `f` is `z0`: give its `width` or its `gap`, and the other is found."""
        return line_for_z0(cls, z0, f, substrate, {"width": width, "gap": gap}, options)

    @property
    def cross_section(self) -> CrossSection:
        edge = self.width / 2 + self.gap
        grounds = [Strip(-math.inf, -edge, 1), Strip(edge, math.inf, 1)]
        beneath = ground_plane() if self.grounded else ()
        return self._section([self.substrate.height], [centred(self.width)], [*grounds, *beneath])

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        if (self.width + 2 * self.gap) * f.max(initial=0) * math.sqrt(self.substrate.er) > C0 / 10:
            warn("the grounds are over a tenth of a wavelength apart: the line is not quasi-static")
        return super()._dispersed(mode, f)
