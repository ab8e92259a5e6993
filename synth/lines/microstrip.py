"""Microstrip, by the models that scikit-rf has."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive, warn_outside
from synth.lines.field import CrossSection, Layer, Strip, ground_plane
from synth.lines.inverse import LARGEST, SMALLEST, find_dimension
from synth.lines.printed import Method, Printed, PrintedLine
from synth.lines.statics import Static
from synth.lines.substrate import ETA0, Substrate, surface_resistance

# The fits of impedance against frequency have a pole where eps_eff is 1.02. Foam hardly disperses anyway.
FOAM = 1.2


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
        self._check_method(formula_has_thickness=True)
        if self.method == "formula":
            ratio = self.width / self.substrate.height
            require_sane_ratio("width", ratio)
            warn_outside(
                "the microstrip formulas",
                ("width / height", ratio, 0.01, 100),
                ("er", self.substrate.er, 1, 128),
            )

    @classmethod
    def for_z0(cls, z0: float, substrate: Substrate, *, f: float = 0.0, **options: Any) -> Self:
        """The line whose impedance at `f` is `z0`. `options` go to the constructor."""
        require_positive(z0=z0)
        bounds = SMALLEST * substrate.height, LARGEST * substrate.height
        width = find_dimension("width", lambda w: float(cls(w, substrate, **options).z0(f)), z0, "Ω", bounds)
        return cls(width, substrate, **options)

    @property
    def cross_section(self) -> CrossSection:
        layer = Layer(self.substrate.height, self.substrate.er)
        return CrossSection([layer], [Strip(-self.width / 2, self.width / 2, 1)], ground_plane())

    @property
    def _source(self) -> tuple[Printed, int]:
        return self, 0

    @cached_property
    def _closed_form(self) -> tuple[Static, float]:
        """The static values, and the width of the thin strip that acts like this one."""
        from skrf import Frequency
        from skrf.media import MLine

        board, er = self.substrate, max(self.substrate.er, 1 + 1e-9)  # scikit-rf divides by er - 1
        # Only the static part is read. At so high a frequency no metal is thin enough to draw a warning.
        sweep = Frequency.from_f([1e30], unit="Hz")
        line = MLine(
            sweep,
            w=self.width,
            h=board.height,
            t=board.thickness,
            ep_r=er,
            disp="none",
            diel="frequencyinvariant",
        )
        eps = float(np.real(line.ep_reff))
        return Static(float(np.real(line.zl_eff)), eps, (eps - 1) / (er - 1)), float(np.real(line.w_eff))

    def _formula_statics(self) -> list[Static]:
        return [self._closed_form[0]]

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        width = self._closed_form[1] if self.method == "formula" else self.width
        ratio, er, fn = width / self.substrate.height, self.substrate.er, f * self.substrate.height * 1e-6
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


def dispersed(static: Static, ratio: float, er: float, fn: Array) -> tuple[Array, Array, Array]:
    """The impedance, eps_eff and the exponent of the impedance's rise, at `fn` = f h in GHz mm."""
    from skrf.media.mline import kirsching_er, kirsching_zl

    eps = kirsching_er(ratio, fn, er, static.eps_eff)
    if er < FOAM:
        return static.z0 + 0 * fn, eps, 0 * fn
    with np.errstate(all="ignore"):
        z0, exponent = kirsching_zl(ratio, fn, er, static.eps_eff, eps, static.z0)
    return require_meaning(z0), eps, exponent


def require_meaning(z0: Array) -> Array:
    """`z0`, unless a fitted formula has broken down."""
    if not np.all(np.isfinite(z0) & (z0 > 0)):
        raise InputError("the microstrip formulas have no meaning so far outside their range")
    return z0


def require_sane_ratio(name: str, ratio: float) -> None:
    """Refuse a dimension so far from the height that a unit must be missing."""
    if not 1e-4 <= ratio <= 1e3:
        raise InputError(
            f"the {name} is {ratio:.3g} times the height, where the formulas have no meaning; check the units"
        )
