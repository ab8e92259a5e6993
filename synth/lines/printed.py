"""What printed lines share: a static solution by formula or by field, then dispersion and loss."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array
from synth.errors import warn
from synth.lines.checks import frequencies, require_at_least, require_choice
from synth.lines.field import CrossSection
from synth.lines.line import Line, Losses
from synth.lines.statics import Static, field_statics, squares_per_metre
from synth.lines.substrate import C0, Substrate, surface_resistance

Method = Literal["formula", "field"]


class Printed(ABC):
    """One or two strips on a substrate. Mode 0 is the only or the even mode, and mode 1 the odd."""

    substrate: Substrate
    method: Method

    @property
    @abstractmethod
    def cross_section(self) -> CrossSection:
        """The geometry, for `solve_field`."""

    @abstractmethod
    def _formula_statics(self) -> list[Static]: ...

    @abstractmethod
    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        """The impedance and the effective permittivity of a mode."""

    @cached_property
    def _statics(self) -> list[Static]:
        if self.method == "field":
            return field_statics(self.cross_section, self.substrate)
        return self._formula_statics()

    @cached_property
    def _squares(self) -> Array:
        return squares_per_metre(self.cross_section, self.substrate)

    def _conductor_loss(self, mode: int, f: Array, z0: Array) -> Array:
        if self.substrate.conductivity == math.inf or not f.any():
            return np.zeros_like(f)
        return surface_resistance(self.substrate, f) * self._squares[mode] / (2 * z0)

    def _losses(self, mode: int, f: Array, z0: Array, eps: Array) -> Losses:
        static, er = self._statics[mode], self.substrate.er
        # Dispersion draws into the substrate the same share of the field that it takes from the air.
        in_air = (er - eps) / (er - static.eps_eff) if er > static.eps_eff + 1e-4 else 1
        filling = 1 - (1 - static.filling) * in_air
        dielectric = np.pi * f / C0 * er * filling * self.substrate.tand / np.sqrt(eps)
        return Losses(self._conductor_loss(mode, f, z0), dielectric)

    def _check_method(self, *, formula_has_thickness: bool = False) -> None:
        require_choice("method", self.method, ("formula", "field"))
        if self.substrate.thickness and not (formula_has_thickness and self.method == "formula"):
            warn("this line's impedance is that of thin metal; the thickness sets only its conductor loss")


@dataclass(frozen=True)
class PrintedLine(Line):
    """One mode of a printed structure. With no `f`, `z0` and `eps_eff` are the static values."""

    @property
    @abstractmethod
    def _source(self) -> tuple[Printed, int]:
        """The structure, and which of its modes this is."""

    def z0(self, f: ArrayLike = 0.0) -> Array:
        printed, mode = self._source
        return printed._dispersed(mode, frequencies(f))[0]

    def eps_eff(self, f: ArrayLike = 0.0) -> Array:
        printed, mode = self._source
        return printed._dispersed(mode, frequencies(f))[1]

    def losses(self, f: ArrayLike) -> Losses:
        (printed, mode), f = self._source, frequencies(f)
        return printed._losses(mode, f, *printed._dispersed(mode, f))

    def gamma(self, f: ArrayLike) -> Array:
        (printed, mode), f = self._source, frequencies(f)
        z0, eps = printed._dispersed(mode, f)
        conductor, dielectric = printed._losses(mode, f, z0, eps)
        return conductor + dielectric + 2j * np.pi / C0 * f * np.sqrt(eps)


@dataclass(frozen=True)
class Pair(Printed):
    """Two coupled strips. Each mode is a `Line` of the pair's `length`, whose `z0` is that of one strip."""

    length: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.length is not None:
            require_at_least(0, length=self.length)

    @property
    def even(self) -> PrintedLine:
        """The mode with equal currents."""
        return PairMode(self, odd=False, length=self.length)

    @property
    def odd(self) -> PrintedLine:
        """The mode with opposite currents."""
        return PairMode(self, odd=True, length=self.length)


@dataclass(frozen=True)
class PairMode(PrintedLine):
    """The even or the odd mode of a pair."""

    pair: Pair
    odd: bool

    @property
    def _source(self) -> tuple[Printed, int]:
        return self.pair, int(self.odd)
