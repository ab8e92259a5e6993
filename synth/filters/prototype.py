"""The low-pass prototype: a ladder between 1 Ω ports, whose pass band runs from Ω = -1 to 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array


@dataclass(frozen=True)
class Prototype:
    """Chebyshev's response with `ripple` in dB, or Butterworth's, 3 dB down at its edge, if that is 0."""

    order: int
    ripple: float = 0.0

    @property
    def edge(self) -> float:
        """|S11 / S21| at the edge of the band."""
        return math.sqrt(10 ** (self.ripple / 10) - 1) if self.ripple else 1.0

    @property
    def return_loss(self) -> float:
        """In dB, at the edge of the band and at the top of every ripple."""
        return 10 * math.log10(1 + self.edge**-2)

    @property
    def g(self) -> Array:
        """The source, the elements and the load: g₀ to gₙ₊₁."""
        n = self.order
        a = np.sin((2 * np.arange(n) + 1) * np.pi / (2 * n))
        if not self.ripple:
            return np.array([1, *(2 * a), 1])
        spread = math.sinh(math.asinh(1 / self.edge) / n)
        g = [1, 2 * a[0] / spread]
        for k in range(1, n):
            g.append(4 * a[k - 1] * a[k] / (spread**2 + math.sin(k * math.pi / n) ** 2) / g[-1])
        return np.array([*g, 1 if n % 2 else (self.edge + math.hypot(1, self.edge)) ** 2])

    def characteristic(self, omega: ArrayLike) -> Array:
        """S11 / S21, but for a constant phase."""
        omega = np.asarray(omega, float)
        return (
            self.edge * np.polynomial.Chebyshev.basis(self.order)(omega) if self.ripple else omega**self.order
        )

    def loss(self, omega: ArrayLike) -> Array:
        """The insertion loss in dB."""
        return 10 * np.log10(1 + self.characteristic(omega) ** 2)

    def reaches(self, loss: float) -> float:
        """The highest Ω at which the insertion loss is `loss` dB, which must not be below the ripple."""
        size = math.sqrt(10 ** (loss / 10) - 1) / self.edge
        return math.cosh(math.acosh(size) / self.order) if self.ripple else size ** (1 / self.order)
