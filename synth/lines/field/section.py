"""The geometry that the field solver reads."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate, pairwise
from numbers import Integral

from synth.errors import InputError
from synth.lines.checks import require_at_least, require_permittivity, require_positive


@dataclass(frozen=True)
class Layer:
    """An endlessly wide sheet of dielectric."""

    thickness: float
    er: float

    def __post_init__(self) -> None:
        require_positive(thickness=self.thickness)
        require_permittivity(self.er)


@dataclass(frozen=True)
class Strip:
    """Metal from `left` to `right`, on top of `level` layers: level 0 is the stack's underside."""

    left: float
    right: float
    level: int

    def __post_init__(self) -> None:
        if not self.left < self.right:
            raise InputError(f"a strip's left edge ({self.left}) must be below its right edge ({self.right})")


@dataclass(frozen=True)
class CrossSection:
    """`layers` from the bottom up, with air above and below, and the metal on them.

    `strips` carry the signals. `grounds` are all at 0 V, and may reach to `-math.inf` and `math.inf`; a level
    whose ground is endless on one side must be so on both. All metal has one `thickness`: it hangs
    under level 0, and stands on any other level, inside the next layer.
    """

    layers: Sequence[Layer]
    strips: Sequence[Strip]
    grounds: Sequence[Strip]
    _: KW_ONLY
    thickness: float = 0.0

    def __post_init__(self) -> None:
        for name in ("layers", "strips", "grounds"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
            if not getattr(self, name):
                raise InputError(f"a cross-section needs at least one of {name}")
        require_at_least(0, thickness=self.thickness)
        if any(math.isinf(strip.right - strip.left) for strip in self.strips):
            raise InputError("only a ground may be endless")
        for level in {metal.level for metal in (*self.strips, *self.grounds)}:
            if not (isinstance(level, Integral) and 0 <= level <= len(self.layers)):
                raise InputError(f"level {level} does not exist; the levels are 0 to {len(self.layers)}")
            row = metal_on(self, level)
            if any(a.right >= b.left for a, b in pairwise(row)):
                raise InputError(f"two conductors on level {level} touch or overlap")
            if math.isinf(row[0].left) != math.isinf(row[-1].right):
                raise InputError(f"the ground on level {level} must be endless on both sides or on neither")
            if 0 < level < len(self.layers) and self.thickness >= self.layers[level].thickness:
                raise InputError("buried metal must be thinner than the layer that covers it")


def heights(section: CrossSection) -> list[float]:
    """The height of each level above level 0."""
    return [0.0, *accumulate(layer.thickness for layer in section.layers)]


def metal_on(section: CrossSection, level: int) -> list[Strip]:
    """The strips and grounds of one level, from left to right."""
    row = [metal for metal in (*section.strips, *section.grounds) if metal.level == level]
    return sorted(row, key=lambda metal: metal.left)


def ground_plane(aperture: float = 0.0) -> tuple[Strip, ...]:
    """An endless ground on level 0, with a centred slot of this width."""
    if aperture == 0:
        return (Strip(-math.inf, math.inf, 0),)
    return Strip(-math.inf, -aperture / 2, 0), Strip(aperture / 2, math.inf, 0)
