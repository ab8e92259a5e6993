"""What printed lines share: a static solution by formula or by field, then dispersion and loss."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.lines.checks import require_at_least, require_choice
from synth.lines.field import CrossSection, Layer, Strip
from synth.lines.line import Line, Losses
from synth.lines.materials import NEARLY_DC, permittivity, surface_impedance, surface_resistance
from synth.lines.statics import Static, field_statics, squares_per_metre
from synth.lines.substrate import C0, Substrate, field_thickness, foil_thickness

Method = Literal["formula", "field"]


class Printed(ABC):
    """One or two strips on a substrate. Mode 0 is the only or the even mode, and mode 1 the odd.

    A subclass gives its cross-section. Unless it has formulas or dispersion, that is all it needs.
    """

    width: float
    substrate: Substrate
    method: Method = "field"

    @property
    @abstractmethod
    def cross_section(self) -> CrossSection:
        """The geometry, for `solve_field`."""

    def _section(
        self, layers: Sequence[float], strips: Sequence[Strip], grounds: Sequence[Strip]
    ) -> CrossSection:
        """This metal on `layers` of the substrate, given by their thickness."""
        stack = [Layer(thickness, self.substrate.er) for thickness in layers]
        return CrossSection(stack, strips, grounds, thickness=field_thickness(self.substrate))

    def _check_method(self) -> None:
        require_choice("method", self.method, ("formula", "field"))

    @cached_property
    def _statics(self) -> list[Static]:
        return self._solve()

    def _solve(self) -> list[Static]:
        return field_statics(self.cross_section)

    @cached_property
    def _squares(self) -> Array:
        return squares_per_metre(self.cross_section, self.substrate)

    def _dispersed(self, mode: int, f: Array) -> tuple[Array, Array]:
        """The impedance and the effective permittivity of a mode, without loss."""
        z0, eps, _ = self._statics[mode]
        return z0 + 0 * f, eps + 0 * f

    def _wave(self, mode: int, f: Array) -> tuple[Array, Array]:
        """The impedance and γ of a mode."""
        z0, eps = self._dispersed(mode, f)
        if self.substrate.causal:
            series, shunt = map(np.sqrt, self._immittances(mode, f, z0, eps))
            return series / shunt, series * shunt
        gamma = np.zeros(f.shape, complex)
        gamma.imag = 2 * np.pi / C0 * f * np.sqrt(eps)
        if self.substrate.tand or self.substrate.conductivity < math.inf:
            gamma.real = np.add(*self._small_losses(mode, f, z0, eps))
        return z0, gamma[()]

    def _losses(self, mode: int, f: Array) -> Losses:
        z0, eps = self._dispersed(mode, f)
        if not self.substrate.causal:
            return self._small_losses(mode, f, z0, eps)
        # Each part is the power that it takes, over twice the power that passes. They sum to α exactly.
        series, shunt = self._immittances(mode, f, z0, eps)
        z0 = np.sqrt(series) / np.sqrt(shunt)
        return Losses(series.real / (2 * z0.real), shunt.real * abs(z0) ** 2 / (2 * z0.real))

    def _immittances(self, mode: int, f: Array, z0: Array, eps: Array) -> tuple[Array, Array]:
        """The causal series impedance and shunt admittance a metre, of a mode with these lossless values."""
        board, f = self.substrate, np.maximum(f, NEARLY_DC)
        beta = 2 * np.pi / C0 * f * np.sqrt(eps)
        change = self._filling(mode, eps) * (permittivity(board, f) - board.er) / eps
        return 1j * beta * z0 + self._metal_impedance(mode, f), 1j * beta / z0 * (1 + change)

    def _metal_impedance(self, mode: int, f: Array) -> Array:
        """In Ω/m: the strip's DC resistance, and far above that the skin's. The root keeps it causal."""
        board = self.substrate
        if board.conductivity == math.inf:
            return np.zeros_like(f)
        at_dc = 1 / (board.conductivity * self.width * foil_thickness(board))
        # Roughness can turn the skin's phase past 45°, but never to 90°, so the root keeps its branch.
        return np.sqrt(at_dc**2 + (surface_impedance(board, f) * self._squares[mode]) ** 2)

    def _small_losses(self, mode: int, f: Array, z0: Array, eps: Array) -> Losses:
        """The attenuation to first order, which leaves the impedance and the phase as they are."""
        board, none = self.substrate, np.zeros_like(f)[()]
        conductor = self._conductor_loss(mode, f, z0) if board.conductivity < math.inf and f.any() else none
        if not board.tand:
            return Losses(conductor, none)
        return Losses(
            conductor, np.pi * f / C0 * board.er * self._filling(mode, eps) * board.tand / np.sqrt(eps)
        )

    def _conductor_loss(self, mode: int, f: Array, z0: Array) -> Array:
        return surface_resistance(self.substrate, f) * self._squares[mode] / (2 * z0)

    def _filling(self, mode: int, eps: Array) -> Array | float:
        """Dispersion draws into the substrate the same share of the field that it takes from the air."""
        static, er = self._statics[mode], self.substrate.er
        in_air = (er - eps) / (er - static.eps_eff) if er > static.eps_eff + 1e-4 else 1
        return 1 - (1 - static.filling) * in_air


@dataclass(frozen=True)
class PrintedLine(Line):
    """One mode of a printed structure. With no `f`, `z0` and `eps_eff` are static, and without loss."""

    @property
    def _source(self) -> tuple[Printed, int]:
        """The structure, and which of its modes this is. A single strip is its own."""
        assert isinstance(self, Printed)
        return self, 0

    def z0(self, f: ArrayLike | None = None) -> Array:
        printed, mode = self._source
        if f is None or not printed.substrate.causal:
            return printed._dispersed(mode, frequencies(0.0 if f is None else f))[0]
        return self._z0_and_gamma(f)[0]

    def eps_eff(self, f: ArrayLike | None = None) -> Array:
        printed, mode = self._source
        if f is None or not printed.substrate.causal:
            return printed._dispersed(mode, frequencies(0.0 if f is None else f))[1]
        return (self.gamma(f).imag * C0 / (2 * np.pi * np.maximum(frequencies(f), NEARLY_DC))) ** 2

    def losses(self, f: ArrayLike) -> Losses:
        printed, mode = self._source
        return printed._losses(mode, frequencies(f))

    def gamma(self, f: ArrayLike) -> Array:
        return self._z0_and_gamma(f)[1]

    def _z0_and_gamma(self, f: ArrayLike) -> tuple[Array, Array]:
        printed, mode = self._source
        return printed._wave(mode, frequencies(f))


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


def centred(width: float, level: int = 1) -> Strip:
    """A strip in the middle of a cross-section."""
    return Strip(-width / 2, width / 2, level)


def side_by_side(width: float, gap: float) -> list[Strip]:
    """Two equal strips on level 1."""
    return [Strip(-gap / 2 - width, -gap / 2, 1), Strip(gap / 2, gap / 2 + width, 1)]
