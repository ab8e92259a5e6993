"""Lines that are known by their electrical values, and the buried strip that joins broadside sections."""

from dataclasses import KW_ONLY, dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array
from synth.errors import InputError
from synth.lines import ApertureLine, CrossSection
from synth.lines.checks import require_at_least, require_positive
from synth.lines.field import ground_plane
from synth.lines.printed import centred
from synth.lines.substrate import C0

_NEPERS_A_DECIBEL = np.log(10) / 20


@runtime_checkable
class Medium(Protocol):
    """What a block needs of a line. Every line of `synth.lines` has it."""

    def z0(self, f: ArrayLike) -> Array: ...

    def gamma(self, f: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class IdealLine:
    """A line with no dispersion. Its attenuation is `loss` in dB/m, plus that of a loss tangent `tand`."""

    impedance: float
    eps_eff: float = 1.0
    _: KW_ONLY
    loss: float = 0.0
    tand: float = 0.0

    def __post_init__(self) -> None:
        require_positive(z0=self.impedance)
        require_at_least(1, eps_eff=self.eps_eff)
        require_at_least(0, loss=self.loss, tand=self.tand)

    def z0(self, f: ArrayLike) -> Array:
        """The characteristic impedance in Ω."""
        return np.full(np.shape(f), float(self.impedance))

    def gamma(self, f: ArrayLike) -> Array:
        """The propagation constant α + jβ, in Np/m and rad/m."""
        slowness = 2 * np.pi * self.eps_eff**0.5 / C0
        return np.asarray(f, float) * (slowness * (1j + self.tand / 2)) + self.loss * _NEPERS_A_DECIBEL


@dataclass(frozen=True)
class IdealPair:
    """Two like strips, by the lines that their even and odd modes see."""

    even: IdealLine
    odd: IdealLine

    def __post_init__(self) -> None:
        if self.even.impedance < self.odd.impedance:
            raise InputError("z_even is below z_odd, which no coupled lines have; are they swapped?")


@dataclass(frozen=True)
class BuriedLine(ApertureLine):
    """The lower strip of a `BroadsidePair` on its own: between two layers of `substrate`."""

    def __post_init__(self) -> None:
        if self.method != "field":
            raise InputError('a buried line has no formula; its method is "field"')
        super().__post_init__()

    @property
    def cross_section(self) -> CrossSection:
        return self._section([self.substrate.height] * 2, [centred(self.width)], ground_plane(self.aperture))


def require_medium(line: object) -> None:
    """Refuse what is not a single line."""
    if not isinstance(line, Medium):
        raise InputError(f"a line with z0(f) and gamma(f) is needed, not a {type(line).__name__}")
