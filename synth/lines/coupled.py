"""Edge-coupled microstrip, by Kirschning and Jansen's fits.

The symbols are theirs: u and g are the width and the gap over the height, fn is f h in GHz mm, and the
numbered p and q are terms of the fits, with no meaning of their own.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy import arctan, exp, log

from synth.arrays import Array
from synth.lines.checks import require_positive, warn_outside
from synth.lines.dispersion import FOAM, concentration_terms, dispersed, require_meaning
from synth.lines.field import CrossSection, ground_plane
from synth.lines.inverse import pair_for_z0
from synth.lines.microstrip import above_air, require_sane_ratio, thin_strip
from synth.lines.printed import Method, Pair, side_by_side
from synth.lines.statics import Static
from synth.lines.substrate import ETA0, Substrate, field_thickness


@dataclass(frozen=True)
class CoupledMicrostrip(Pair):
    """Two equal strips side by side over a whole ground plane, with `gap` between their edges.

    The static values are the fits', or the field solver's with `method="field"`; the dispersion is the fits'.
    The fits are for thin metal, so with a thickness the method is always "field".
    """

    width: float
    gap: float
    substrate: Substrate
    _: KW_ONLY
    method: Method = "formula"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(width=self.width, gap=self.gap)
        self._check_method()
        if field_thickness(self.substrate):
            object.__setattr__(self, "method", "field")
        if self.method == "formula":
            require_sane_ratio("width", self._shape[0])
            require_sane_ratio("gap", self._shape[1])
            warn_outside("the coupled microstrip formulas", *self._ranges)

    @classmethod
    def for_z0(
        cls, z_even: float, z_odd: float, substrate: Substrate, *, f: float = 0.0, **options: Any
    ) -> Self:
        """The pair with these mode impedances at `f`. `options` go to the constructor."""
        return pair_for_z0(cls, (z_even, z_odd), f, substrate, ("width", "gap"), options)

    @property
    def cross_section(self) -> CrossSection:
        return self._section([self.substrate.height], side_by_side(self.width, self.gap), ground_plane())

    @property
    def _shape(self) -> tuple[float, float, float]:
        return self.width / self.substrate.height, self.gap / self.substrate.height, self.substrate.er

    @property
    def _ranges(self) -> list[tuple[str, float, float, float]]:
        u, g, er = self._shape
        return [("width / height", u, 0.1, 10), ("gap / height", g, 0.1, 10), ("er", er, 1, 18)]

    def _solve(self) -> list[Static]:
        if self.method == "field":
            return super()._solve()
        u, g, er = self._shape
        with np.errstate(all="ignore"):
            modes = _static_modes(u, g, above_air(er))
        require_meaning(np.array([mode.z0 for mode in modes]))
        return modes

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        (u, g, er), static, fn = self._shape, self._statics[mode], f * self.substrate.height * 1e-6
        if not fn.any():
            return static.z0 + fn, static.eps_eff + fn
        shape = self._ranges if self.method == "field" else []  # the formula has warned already
        frequency = ("frequency × height in GHz mm", fn.max(), 0, 25)
        warn_outside("the coupled microstrip dispersion formulas", *shape, frequency)
        with np.errstate(all="ignore"):
            eps = er - (er - static.eps_eff) / (1 + _concentration(mode, u, g, er, fn))
            if er < FOAM:
                return static.z0 + 0 * fn, eps
            z0 = _odd_z0(static, eps, u, g, er, fn) if mode else _even_z0(static, u, g, er, fn)
        return require_meaning(z0), eps


def _static_modes(u: float, g: float, er: float) -> list[Static]:
    z0, eps, _ = thin_strip(u, er)
    eps_even = thin_strip(u * (20 + g**2) / (10 + g**2) + g * exp(-g), er).eps_eff
    a = 0.7287 * (eps - (er + 1) / 2) * (1 - exp(-0.179 * u))
    b = 0.747 * er / (0.15 + er)
    c = b - (b - 0.207) * exp(-0.414 * u)
    eps_odd = eps + ((er + 1) / 2 + a - eps) * exp(-c * g ** (0.593 + 0.694 * exp(-0.562 * u)))

    q2 = 1 + 0.7519 * g + 0.189 * g**2.31
    q3 = 0.1975 + (16.6 + (8.4 / g) ** 6) ** -0.387 + log(g**10 / (1 + (g / 3.4) ** 10)) / 241
    q4 = 2 * 0.8695 * u**0.194 / q2 / (exp(-g) * u**q3 + (2 - exp(-g)) * u**-q3)
    q5 = 1.794 + 1.14 * log(1 + 0.638 / (g + 0.517 * g**2.43))
    q6 = 0.2305 + log(g**10 / (1 + (g / 5.8) ** 10)) / 281.3 + log(1 + 0.598 * g**1.154) / 5.1
    q8 = exp(-6.5 - 0.95 * log(g) - (g / 0.15) ** 5)
    q9 = log((10 + 190 * g**2) / (1 + 82.3 * g**3)) * (q8 + 1 / 16.5)
    q10 = q4 - q5 / q2 * exp(q6 * log(u) * u**-q9)
    in_air = z0 * eps**0.5
    return [
        Static(in_air / e**0.5 / (1 - in_air / ETA0 * q), e, (e - 1) / (er - 1))
        for e, q in ((eps_even, q4), (eps_odd, q10))
    ]


def _concentration(odd: int, u: float, g: float, er: float, fn: Array) -> Array:
    """How far the field has drawn into the substrate: 0 at DC, and without limit as frequency rises."""
    scale, rise = concentration_terms(u, er, fn)
    if not odd:
        p6 = (0.334 * exp(-3.3 * (er / 15) ** 3) + 0.746) * exp(-((fn / 18) ** 0.368))
        p7 = 1 + 4.069 * p6 * g**0.479 * exp(-1.347 * g**0.595 - 0.17 * g**2.5)
        return scale * ((rise + 0.1844 * p7) * fn) ** 1.5763
    p8 = 0.7168 * (1 + 1.076 / (1 + 0.0576 * (er - 1)))
    p9 = p8 - 0.7913 * (1 - exp(-((fn / 20) ** 1.424))) * arctan(2.481 * (er / 8) ** 0.946)
    p10 = 0.242 * (er - 1) ** 0.55
    p11 = 0.6366 * (exp(-0.3401 * fn) - 1) * arctan(1.263 * (u / 3) ** 1.629)
    p12 = p9 + (1 - p9) / (1 + 1.183 * u**1.376)
    p13 = 1.695 * p10 / (0.414 + 1.605 * p10)
    p14 = 0.8928 + 0.1072 * (1 - exp(-0.42 * (fn / 20) ** 3.215))
    p15 = abs(1 - 0.8928 * (1 + p11) * p12 * exp(-p13 * g**1.092) / p14)
    return scale * ((rise + 0.1844) * fn * p15) ** 1.5763


def _even_z0(static: Static, u: float, g: float, er: float, fn: Array) -> Array:
    single = thin_strip(u, er)
    _, single_eps, exponent = dispersed(single, u, er, fn)
    q11 = 0.893 * (1 - 0.3 / (1 + 0.7 * (er - 1)))
    x = (fn / 20) ** 4.91
    q12 = 2.121 * x / (1 + q11 * x) * exp(-2.87 * g) * g**0.902
    q13 = 1 + 0.038 * (er / 8) ** 5.1
    q14 = 1 + 1.203 * (er / 15) ** 4 / (1 + (er / 15) ** 4)
    q15 = (
        1.887
        * exp(-1.5 * g**0.84)
        * g**q14
        / (1 + 0.41 * (fn / 15) ** 3 * u ** (2 / q13) / (0.125 + u ** (1.626 / q13)))
    )
    q16 = q15 * (1 + 9 / (1 + 0.403 * (er - 1) ** 2))
    q17 = 0.394 * (1 - exp(-1.47 * (u / 7) ** 0.672)) * (1 - exp(-4.25 * (fn / 20) ** 1.87))
    q18 = 0.61 * (1 - exp(-2.13 * (u / 8) ** 1.593)) / (1 + 6.544 * g**4.17)
    q19 = 0.21 * g**4 / ((1 + 0.18 * g**4.9) * (1 + 0.1 * u**2) * (1 + (fn / 24) ** 3))
    q20 = q19 * (0.09 + 1 / (1 + 0.1 * (er - 1) ** 2.7))
    q21 = abs(1 - 42.54 * g**0.133 * exp(-0.812 * g) * u**2.5 / (1 + 0.033 * u**2.5))
    r = (fn / 28.843) ** 12
    q = 0.016 + (0.0514 * er * q21) ** 4.524
    p = 4.766 * exp(-3.228 * u**0.641)
    d = 5.086 * q * r / (0.3838 + 0.386 * q) * exp(-22.2 * u**1.92) / (1 + 1.2992 * r)
    d *= (er - 1) ** 6 / (1 + 10 * (er - 1) ** 6)
    c = (
        1
        + 1.275 * (1 - exp(-0.004625 * p * er**1.674 * (fn / 18.365) ** 2.745))
        - q12
        + q16
        - q17
        + q18
        + q20
    )
    rise = (0.9408 * single_eps**c - 0.9603) / ((0.9408 - d) * single.eps_eff**c - 0.9603)
    return static.z0 * rise**exponent


def _odd_z0(static: Static, eps: Array, u: float, g: float, er: float, fn: Array) -> Array:
    single_z0 = dispersed(thin_strip(u, er), u, er, fn)[0]
    e = er - 1
    q29 = 15.16 / (1 + 0.196 * e**2)
    q28 = 0.149 * e**3 / (94.5 + 0.038 * e**3)
    q27 = 0.4 * g**0.84 * (1 + 2.5 * e**1.5 / (5 + e**1.5))
    q26 = 30 - 22.2 * (e / 13) ** 12 / (1 + 3 * (e / 13) ** 12) - q29
    q25 = 0.3 * fn**2 / (10 + fn**2) * (1 + 2.333 * e**2 / (5 + e**2))
    q24 = 2.506 * q28 * u**0.894 / (3.575 + u**0.894) * ((1 + 1.3 * u) * fn / 99.25) ** 4.29
    q23 = 1 + 0.005 * fn * q27 / ((1 + 0.812 * (fn / 15) ** 1.9) * (1 + 0.025 * u**2))
    q22 = 0.925 * (fn / q26) ** 1.536 / (1 + 0.3 * (fn / 30) ** 1.536)
    return single_z0 + (static.z0 * (eps / static.eps_eff) ** q22 - single_z0 * q23) / (
        1 + q24 + (0.46 * g) ** 2.2 * q25
    )
