"""Substrate integrated waveguide, whole and half-mode, as equivalent rectangular guides [lai2009].

The closed forms hold conductor and dielectric loss. Radiation is not in them: the open side of a half-mode
guide radiates strongly near cutoff.
"""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.errors import InputError, warn
from synth.lines.checks import require_at_least, require_choice, require_positive, warn_outside
from synth.lines.inverse import find_dimension
from synth.lines.line import Line, Losses
from synth.lines.materials import NEARLY_DC, permittivity, surface_impedance
from synth.lines.microstrip import Microstrip
from synth.lines.substrate import C0, EPS0, ETA0, MU0, Substrate


@dataclass(frozen=True)
class Guide(Line):
    """The fundamental mode of a guide walled by vias.

    `z0` is complex. It is the wave impedance ωμ/β, as in the paper, unless `impedance="power-voltage"`, which
    is 2 height / equivalent_width times that: the one to use beside microstrip or 50 Ω ports.
    """

    width: float
    via_diameter: float
    via_pitch: float
    substrate: Substrate
    _: KW_ONLY
    impedance: Literal["wave", "power-voltage"] = "wave"

    _PARTS: ClassVar[int]  # how many such guides side by side make a whole rectangular one

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(width=self.width, via_diameter=self.via_diameter, via_pitch=self.via_pitch)
        require_choice("impedance", self.impedance, ("wave", "power-voltage"))
        if self.via_pitch < self.via_diameter:
            raise InputError("the vias overlap: their pitch, from centre to centre, is below their diameter")
        if self._PARTS * self.width <= 1.1 * self.via_diameter:
            raise InputError("the vias fill the guide: it must be wider, or they thinner")
        warn_outside(
            "the formula for a wall of vias",
            ("via pitch / diameter", self.via_pitch / self.via_diameter, 1, 3),
            (
                "via diameter / the whole guide's width",
                self.via_diameter / (self._PARTS * self.width),
                0,
                0.2,
            ),
        )

    @classmethod
    def for_cutoff(
        cls, cutoff: float, via_diameter: float, via_pitch: float, substrate: Substrate, **options: Any
    ) -> Self:
        """The guide with this cutoff in Hz. `options` go to the constructor."""
        require_positive(cutoff=cutoff, via_diameter=via_diameter, via_pitch=via_pitch)

        def guide(width: float) -> Any:
            return cls(width, via_diameter, via_pitch, substrate, **options)

        narrowest = cls._narrowest(via_diameter, via_pitch, substrate)
        bounds = narrowest, 2 * narrowest + C0 / cutoff
        return guide(find_dimension("width", lambda width: guide(width).cutoff, cutoff, "Hz", bounds))

    @property
    @abstractmethod
    def equivalent_width(self) -> float:
        """The width of the guide with solid walls and the same cutoff."""

    @property
    def cutoff(self) -> float:
        """The cutoff of the fundamental mode, in Hz (eq 11)."""
        return C0 / (2 * self._PARTS * self.equivalent_width * math.sqrt(self.substrate.er))

    @property
    def single_mode_band(self) -> tuple[float, float]:
        """From the cutoff to the next mode's: twice it in a SIW, three times in a half-mode SIW (eq 14)."""
        return self.cutoff, (1 + self._PARTS) * self.cutoff

    def z0(self, f: ArrayLike) -> Array:
        series, shunt = self._immittances(f)
        scale = 1 if self.impedance == "wave" else 2 * self.substrate.height / self.equivalent_width
        return scale * np.sqrt(series) / np.sqrt(shunt)

    def gamma(self, f: ArrayLike) -> Array:
        series, shunt = self._immittances(f)
        square = series * shunt
        return np.sqrt(square.real + 1j * np.abs(square.imag))  # a lossless -0 would pick the backward wave

    def eps_eff(self, f: ArrayLike) -> Array:
        f = frequencies(f)
        return (self.gamma(f).imag * C0 / (2 * np.pi * np.where(f > 0, f, np.inf))) ** 2

    def losses(self, f: ArrayLike) -> Losses:
        """The parts of α. They are NaN up to cutoff, where the wave dies by reflection, not by loss."""
        f, gamma = frequencies(f), self.gamma(f)
        beta = np.where(f > self.cutoff, gamma.imag, np.nan)
        dielectric = (2 * np.pi * f / C0) ** 2 * abs(permittivity(self.substrate, f).imag) / (2 * beta)
        return Losses(np.maximum(gamma.real - dielectric, 0), dielectric)

    def _immittances(self, f: ArrayLike) -> tuple[Array, Array]:
        """The series impedance and shunt admittance a metre.

        Away from cutoff they give the textbook losses of the TE₁₀ mode; unlike those they stay finite at it.
        """
        f, board = np.maximum(frequencies(f), NEARLY_DC), self.substrate
        omega, whole = 2 * np.pi * f, self._PARTS * self.equivalent_width
        self._warn_of_higher_modes(float(f.max(initial=0)))
        skin = surface_impedance(board, f)
        series = 1j * omega * MU0 + 2 * skin / board.height
        across = (np.pi / whole) ** 2 / (series + 4 * skin / whole)
        shunt = 1j * omega * EPS0 * permittivity(board, f) + across
        # Exactly at a lossless cutoff the admittance is 0, and the ABCD matrix would be 0 × ∞.
        return series, np.where(shunt == 0, 1e-16 * across, shunt)

    def _warn_of_higher_modes(self, f: float) -> None:
        if f > self.single_mode_band[1]:
            warn(
                f"above {self.single_mode_band[1] / 1e9:.4g} GHz the guide has more modes than the one given"
            )
        if 4 * self.substrate.er * (f**2 - self.cutoff**2) * self.via_pitch**2 > C0**2:
            warn("the via pitch is over half a guide wavelength, where the wall has a stop band and leaks")

    @classmethod
    def _narrowest(cls, via_diameter: float, via_pitch: float, substrate: Substrate) -> float:
        return 1.2 * via_diameter / cls._PARTS


@dataclass(frozen=True)
class SIW(Guide):
    """A guide between two rows of vias, whose centres are `width` apart."""

    _PARTS = 1

    @property
    def equivalent_width(self) -> float:
        return _between_walls(self.width, self.via_diameter, self.via_pitch)

    def field(self, x: ArrayLike) -> Array:
        """E over its peak, at `x` from the centres of one row of vias; 0 beyond the walls."""
        offset = (np.asarray(x, float) - self.width / 2) / self.equivalent_width
        return np.where(np.abs(offset) < 0.5, np.cos(np.pi * offset), 0.0)


@dataclass(frozen=True)
class HalfModeSIW(Guide):
    """A guide with one row of vias, whose centres are `width` from its open edge.

    >>> round(HalfModeSIW(10e-3, 0.5e-3, 0.6e-3, Substrate(0.508e-3, 2.2)).cutoff / 1e6)
    4789
    """

    _PARTS = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if _fringe_argument(self.width, self.via_diameter, self.via_pitch, self.substrate) < 1:
            raise InputError(
                "the half-mode SIW formula has no meaning for so narrow a guide on this substrate: it gives "
                "no fringing field. It was fitted for widths of 2.5 to 10 mm"
            )
        warn_outside(
            "the half-mode SIW formula",
            ("the width in mm", self.width * 1e3, 2.5, 10),
            ("the height in mm", self.substrate.height * 1e3, 0.254, 2.54),
            ("er", self.substrate.er, 2.2, 15),
        )

    @property
    def equivalent_width(self) -> float:
        """From a solid wall to a magnetic one, which fringing puts beyond the open edge (eqs 8-13)."""
        board, vias = self.substrate, (self.via_diameter, self.via_pitch)
        fringe = board.height * (0.05 + 0.3 / board.er) * math.log(_fringe_argument(self.width, *vias, board))
        return _between_walls(2 * self.width, *vias) / 2 + fringe

    def field(self, x: ArrayLike, f: float, *, peak: float = 0.0, er_outside: float = 1.0) -> Array:
        """Complex E over its peak, at `x` from the open edge: inside for x ≥ 0 (eq 4a), else outside (eq 7).

        `peak` is where the field is largest, and `er_outside` stands for the substrate and air outside. The
        paper gives only a graph for the one and "close to 1" for the other. Eq 7 treats the open side as a
        line source, so it fails within about a height of the edge; there it is held to the edge's value.
        """
        from scipy.special import kv

        require_at_least(1, er_outside=er_outside)
        x, (k0, kx) = np.asarray(x, float), self._wavenumbers(f, peak)
        edge = math.sin(kx * self.width)
        # Over an endless guide the integral of eq 7 is 2 q K₁(q ρ). An imaginary q is radiation.
        q = np.sqrt(complex(k0**2 * (self.substrate.er - er_outside) - kx**2)) or 1e-9
        distance = np.where(x < 0, -x, self.width)
        spread = self.substrate.height / np.pi * q * kv(1, q * distance)
        inside = np.sin(kx * np.maximum(self.width - x, 0))
        return np.where(x < 0, edge * spread / np.maximum(np.abs(spread), 1), inside)

    def magnetic_field(self, x: ArrayLike, f: float, *, peak: float = 0.0) -> tuple[Array, Array]:
        """H across and along the guide in A/m, inside it, for a peak E of 1 V/m (eqs 4b and 4c)."""
        x, (k0, kx) = np.asarray(x, float), self._wavenumbers(f, peak)
        if not np.all((x >= 0) & (x <= self.width)):
            raise InputError("the magnetic field is known only inside the guide, from 0 to its width")
        kz = np.sqrt(complex(k0**2 * self.substrate.er - kx**2)).conjugate()  # it decays below cutoff
        angle = kx * (self.width - x)
        return -kz * np.sin(angle) / (k0 * ETA0), kx * np.cos(angle) / (1j * k0 * ETA0)

    def _wavenumbers(self, f: float, peak: float) -> tuple[float, float]:
        """In free space, and across the guide (eq 3)."""
        require_positive(f=f)
        if not 0 <= peak < self.width:
            raise InputError("the peak must lie in the guide, from 0 up to its width")
        return 2 * np.pi * f / C0, np.pi / (2 * (self.width - peak))

    @classmethod
    def _narrowest(cls, via_diameter: float, via_pitch: float, substrate: Substrate) -> float:
        from scipy.optimize import brentq

        def excess(width: float) -> float:
            return _fringe_argument(width, via_diameter, via_pitch, substrate) - (1 + 1e-6)

        least = super()._narrowest(via_diameter, via_pitch, substrate)
        return least if excess(least) >= 0 else float(brentq(excess, least, least + 1, xtol=1e-18))


def compare_losses(guide: Guide, f: ArrayLike) -> dict[str, Losses]:
    """The losses of a 50 Ω "microstrip", and of a "siw" and an "hmsiw" with `guide`'s cutoff and vias."""
    design = guide.cutoff, guide.via_diameter, guide.via_pitch, guide.substrate
    kinds: dict[str, type[Guide]] = {"siw": SIW, "hmsiw": HalfModeSIW}
    guides = {
        name: guide if isinstance(guide, kind) else kind.for_cutoff(*design) for name, kind in kinds.items()
    }
    lines: dict[str, Line] = {"microstrip": Microstrip.for_z0(50, guide.substrate), **guides}
    return {name: line.losses(f) for name, line in lines.items()}


def _between_walls(width: float, diameter: float, pitch: float) -> float:
    """Eq 8."""
    return width - 1.08 * diameter**2 / pitch + 0.1 * diameter**2 / width


def _fringe_argument(width: float, diameter: float, pitch: float, substrate: Substrate) -> float:
    """The argument of the logarithm in eq 13, which takes millimetres and has w′ in both terms."""
    w, h = 1e3 * _between_walls(2 * width, diameter, pitch) / 2, 1e3 * substrate.height
    return 0.79 * w**2 / h**3 + (104 * w - 261) / h**2 + 38 / h + 2.77
