"""What every line and guide gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.errors import InputError
from synth.lines.checks import require_at_least

if TYPE_CHECKING:
    from skrf import Frequency
    from skrf.media import Media


class Losses(NamedTuple):
    """The parts of the attenuation, in Np/m. Radiation is in neither."""

    conductor: Array
    dielectric: Array


@dataclass(frozen=True)
class Line(ABC):
    """A uniform line. `f` is in Hz, a number or an array, and results have its shape."""

    length: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.length is not None:
            require_at_least(0, length=self.length)

    @abstractmethod
    def z0(self, f: ArrayLike) -> Array:
        """The characteristic impedance in Ω."""

    @abstractmethod
    def gamma(self, f: ArrayLike) -> Array:
        """The propagation constant α + jβ, in Np/m and rad/m."""

    @abstractmethod
    def eps_eff(self, f: ArrayLike) -> Array:
        """The effective permittivity, (β / k₀)²."""

    @abstractmethod
    def losses(self, f: ArrayLike) -> Losses:
        """The conductor's and the dielectric's parts of α."""

    def abcd(self, f: ArrayLike) -> Array:
        """The chain matrices of `length` of this line, of shape (len(f), 2, 2)."""
        if self.length is None:
            raise InputError("this line has no length; give it one with length=")
        f = np.atleast_1d(frequencies(f))
        z0, gamma = self._z0_and_gamma(f)
        return chain_matrices(z0, gamma * self.length)

    def medium(self, f: "ArrayLike | Frequency", *, z0_port: float | None = None) -> "Media":
        """This line as a scikit-rf medium. Its networks are referred to `z0_port`, or else to `z0(f)`."""
        from skrf import Frequency
        from skrf.media import DefinedGammaZ0

        sweep = f if isinstance(f, Frequency) else Frequency.from_f(np.atleast_1d(frequencies(f)), unit="Hz")
        z0, gamma = self._z0_and_gamma(sweep.f)
        return DefinedGammaZ0(sweep, z0_port=z0_port, z0=z0, gamma=gamma)

    def _z0_and_gamma(self, f: ArrayLike) -> tuple[Array, Array]:
        return self.z0(f), self.gamma(f)


def wave(line: Any, f: Array) -> tuple[Array, Array]:
    """`z0(f)` and `gamma(f)` of anything that has them. A printed line finds both for the work of one."""
    return line._z0_and_gamma(f) if isinstance(line, Line) else (line.z0(f), line.gamma(f))


def chain_matrices(z0: Array, angle: Array) -> Array:
    """The ABCD matrices of a line whose γ × length is `angle`."""
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return np.stack([cosh, z0 * sinh, sinh / z0, cosh], axis=-1).reshape(*angle.shape, 2, 2)
