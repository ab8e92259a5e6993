"""The board that a line is printed on, and the constants of free space."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from synth.arrays import Array
from synth.errors import InputError, warn
from synth.lines.checks import require_at_least, require_permittivity, require_positive

C0 = 299_792_458.0
MU0 = 1.25663706127e-6
EPS0 = 1 / (MU0 * C0**2)
ETA0 = MU0 * C0
COPPER = 5.8e7


@dataclass(frozen=True)
class Substrate:
    """A dielectric sheet and its metal. `er` and `tand` hold at every frequency.

    `conductivity` is in S/m: copper unless given, and `math.inf` for no conductor loss. `thickness` is the
    metal's, where 0 means thin, and `roughness` is its RMS roughness.
    """

    height: float
    er: float
    _: KW_ONLY
    tand: float = 0.0
    conductivity: float = COPPER
    thickness: float = 0.0
    roughness: float = 0.0

    def __post_init__(self) -> None:
        require_positive(height=self.height)
        require_permittivity(self.er)
        require_at_least(0, tand=self.tand, thickness=self.thickness, roughness=self.roughness)
        if self.conductivity != math.inf:
            require_positive(conductivity=self.conductivity)
        for name, size in (("thickness", self.thickness), ("roughness", self.roughness)):
            if size > 10 * self.height:
                raise InputError(
                    f"the metal's {name} is {size / self.height:.3g} times the height; check the units"
                )
        if self.tand > 0.1:
            warn(f"tand is {self.tand:g}, and the loss formulas hold only up to 0.1")
        if self.conductivity < 1e4:
            warn(f"a conductivity of {self.conductivity:g} S/m is no metal's; copper has {COPPER:g}")


def surface_resistance(substrate: Substrate, f: Array) -> Array:
    """The skin resistance of the metal in Ω a square, with Hammerstad's factor for roughness."""
    if substrate.conductivity == math.inf:
        return np.zeros_like(f)
    inverse_depth = np.sqrt(np.pi * f * MU0 * substrate.conductivity)
    rough = 1 + 2 / np.pi * np.arctan(1.4 * (substrate.roughness * inverse_depth) ** 2)
    return inverse_depth / substrate.conductivity * rough
