"""The board that a line is printed on, and the constants of free space."""

import math
from dataclasses import KW_ONLY, dataclass, replace

from synth.errors import InputError, warn
from synth.lines.checks import require_at_least, require_permittivity, require_positive
from synth.units import format_quantity

C0 = 299_792_458.0
MU0 = 1.25663706127e-6
EPS0 = 1 / (MU0 * C0**2)
ETA0 = MU0 * C0
COPPER = 5.8e7
DEBYE_BAND = (1e3, 1e12)  # in Hz: where a causal dielectric's loss tangent is nearly constant
_FOIL = 18e-6
_TALLEST = 0.05  # in metres: a greater height was probably meant to be in millimetres


@dataclass(frozen=True)
class Substrate:
    """A dielectric sheet and its metal.

    `conductivity` is in S/m: copper unless given, and `math.inf` for no conductor loss. `thickness` is the
    metal's, where 0 means thin, and `roughness` is its RMS roughness.

    `er` and `tand` hold at every frequency, and loss only attenuates, unless the substrate is `causal`. Then
    they hold at `er_frequency`, the metal has DC resistance and inner inductance, and `z0(f)` is complex.
    """

    height: float
    er: float
    _: KW_ONLY
    tand: float = 0.0
    conductivity: float = COPPER
    thickness: float = 0.0
    roughness: float = 0.0
    causal: bool = False
    er_frequency: float = 1e9

    def __post_init__(self) -> None:
        require_positive(height=self.height, er_frequency=self.er_frequency)
        require_permittivity(self.er)
        require_at_least(0, tand=self.tand, thickness=self.thickness, roughness=self.roughness)
        if self.conductivity != math.inf:
            require_positive(conductivity=self.conductivity)
        for name, size in (("thickness", self.thickness), ("roughness", self.roughness)):
            if size > 10 * self.height:
                raise InputError(
                    f"the metal's {name} is {size / self.height:.3g} times the height; check the units"
                )
        if not DEBYE_BAND[0] <= self.er_frequency <= DEBYE_BAND[1]:
            raise InputError(f"the frequency of er must be from 1 kHz to 1 THz, not {self.er_frequency:g} Hz")
        if self.height > _TALLEST:
            warn(f"the height is {format_quantity(self.height, 'm')}: a bare number is in metres, not mm")
        if self.roughness > self.height:
            rough = format_quantity(self.roughness, "m")
            warn(f"a roughness of {rough} exceeds the board's height; check its unit: foil has about 1um")
        if self.tand > 0.1:
            warn(f"tand is {self.tand:g}, and the loss formulas hold only up to 0.1")
        if self.conductivity < 1e4:
            warn(f"a conductivity of {self.conductivity:g} S/m is no metal's; copper has {COPPER:g}")


@dataclass(frozen=True)
class Version1Substrate(Substrate):
    """The board of a version 1 design, whose thickness counts only in loss and the microstrip formulas."""


def field_thickness(substrate: Substrate) -> float:
    """The thickness of the metal in a cross-section."""
    return 0.0 if isinstance(substrate, Version1Substrate) else _solvable(substrate)


def foil_thickness(substrate: Substrate) -> float:
    """The thickness that sets loss. Truly thin metal would have no end of it, so that is a common foil."""
    return _solvable(substrate) or min(_FOIL, substrate.height / 10)


def _solvable(substrate: Substrate) -> float:
    """The metal's thickness, or 0 where it would be lost in the rounding of the height."""
    return substrate.thickness if substrate.thickness > 1e-8 * substrate.height else 0.0


def ideal(substrate: Substrate) -> Substrate:
    """The same board with thin, perfect metal and no loss."""
    return replace(substrate, tand=0.0, conductivity=math.inf, thickness=0.0, roughness=0.0, causal=False)
