"""Lines over a slot in the ground plane [packiaraj2012].

The paper's formulas reproduce its table, but lie some 20% below the static field of the line that it
describes. So the field solver is the default here, and `method="formula"` gives the paper's values.
"""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np

from synth.arrays import Array
from synth.errors import warn
from synth.lines.checks import require_at_least, require_positive, warn_outside
from synth.lines.field import CrossSection, ground_plane
from synth.lines.inverse import line_for_z0, pair_for_z0
from synth.lines.microstrip import require_sane_ratio
from synth.lines.printed import Method, Pair, Printed, PrintedLine, centred
from synth.lines.statics import Static, field_statics
from synth.lines.substrate import C0, Substrate


class _OverAperture(Printed):
    """Both methods are quasi-static, so these lines have no dispersion."""

    aperture: float

    def _check(self) -> None:
        require_positive(width=self.width)
        require_at_least(0, aperture=self.aperture)
        self._check_method()
        if self.method == "formula":
            require_sane_ratio("width", self.width / self.substrate.height)
            require_sane_ratio("aperture", max(self.aperture / self.substrate.height, 1))
            warn_outside(
                "the aperture formulas",
                ("the height in mm", self.substrate.height * 1e3, 0.2, 1.6),
                ("the width in mm", self.width * 1e3, 0.5, 4),
                ("aperture / width", self.aperture / self.width, 0, 3),
                ("er", self.substrate.er, 2, 10),
            )

    def _stack(self, count: int) -> CrossSection:
        strips = [centred(self.width, level) for level in range(count, 0, -1)]
        return self._section([self.substrate.height] * count, strips, ground_plane(self.aperture))

    @abstractmethod
    def _formula_statics(self) -> list[Static]: ...

    def _solve(self) -> list[Static]:
        if self.method == "field":
            return super()._solve()
        section = self.cross_section
        if not section.thickness:
            return self._formula_statics()
        # The formulas are for thin metal. Thickness changes them in the ratio that it changes the field.
        thick, thin = field_statics(section), field_statics(replace(section, thickness=0.0))
        return [Static(*mode) for mode in (np.array(self._formula_statics()) * thick / thin).tolist()]

    def _over_aperture(self) -> Static:
        height = effective_height(self.width, self.substrate.height, self.aperture)
        return plain_microstrip(self.width, height, self.substrate.er)

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        if self.aperture * f.max(initial=0) * math.sqrt(self._statics[mode].eps_eff) > C0 / 4:
            warn("the aperture is over a quarter wavelength wide: it radiates, and is not quasi-static")
        return super()._dispersed(mode, f)


@dataclass(frozen=True)
class ApertureLine(_OverAperture, PrintedLine):
    """A strip centred over a slot of width `aperture` in an endless ground plane, with air below.

    >>> board = Substrate(0.78e-3, 2.17)
    >>> [round(float(ApertureLine(2.4e-3, 4.4e-3, board, method=m).z0())) for m in ("field", "formula")]
    [101, 82]
    """

    width: float
    aperture: float
    substrate: Substrate
    _: KW_ONLY
    method: Method = "field"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check()

    @classmethod
    def for_z0(
        cls,
        z0: float,
        substrate: Substrate,
        *,
        width: float | None = None,
        aperture: float | None = None,
        **options: Any,
    ) -> Self:
        """The line of impedance `z0`: give its `width` or `aperture`, and the other is found.

        `options` go to the constructor, but for `f`: where a causal substrate is to give that impedance.
        """
        f = options.pop("f", 0.0)
        return line_for_z0(cls, z0, f, substrate, {"width": width, "aperture": aperture}, options)

    @property
    def cross_section(self) -> CrossSection:
        return self._stack(1)

    def _formula_statics(self) -> list[Static]:
        return [self._over_aperture()]


@dataclass(frozen=True)
class BroadsidePair(_OverAperture, Pair):
    """Two equal strips, one above the other, over a slot in the ground plane.

    There are two layers of `substrate`: ground, layer, strip, layer, strip. The strips are not alike, since
    one is buried and nearer the ground; `even` and `odd` are those of the symmetric pair with the same mutual
    and mean self terms. `solve_field(pair.cross_section)` has the true modes, upper strip first.
    """

    width: float
    aperture: float
    substrate: Substrate
    _: KW_ONLY
    method: Method = "field"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check()

    @classmethod
    def for_z0(cls, z_even: float, z_odd: float, substrate: Substrate, **options: Any) -> Self:
        """The pair with these mode impedances. `options` are as in `ApertureLine.for_z0`."""
        f = options.pop("f", 0.0)
        return pair_for_z0(cls, (z_even, z_odd), f, substrate, ("width", "aperture"), options)

    @property
    def cross_section(self) -> CrossSection:
        return self._stack(2)

    def _formula_statics(self) -> list[Static]:
        """Eqs 17 and 16: the strips share one line's current, or face a wall midway between them."""
        both = self._over_aperture()
        return [
            both._replace(z0=2 * both.z0),
            plain_microstrip(self.width, self.substrate.height / 2, self.substrate.er),
        ]


def effective_height(width: float, height: float, aperture: float) -> float:
    """The height of the plain microstrip with the same parallel-plate capacitance (eqs 7 and 12)."""
    uncovered, covered = max(aperture - width, 0), max(width - aperture, 0)
    over_slot = 2 * (math.asinh(aperture / (2 * height)) - math.asinh(uncovered / (2 * height)))
    return width / (over_slot + covered / height)


def plain_microstrip(width: float, height: float, er: float) -> Static:
    """Eqs 13 to 15, with 0.667 for the misprinted 0.677."""
    u = width / height
    filling = (1 + (1 + 12 / u) ** -0.5 + 0.04 * max(1 - u, 0) ** 2) / 2
    eps = 1 + (er - 1) * filling
    in_air = (
        60 * math.log(8 / u + u / 4) if u <= 1 else 120 * math.pi / (u + 1.393 + 0.667 * math.log(u + 1.444))
    )
    return Static(in_air / math.sqrt(eps), eps, filling)
