"""The low-pass prototype: a response whose pass band runs from Ω = -1 to 1.

It is held as the zeros and poles of its characteristic function K = S11 / S21. The loss is 1 + |K|².
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ellipj, ellipk

from synth.arrays import Array
from synth.filters.extraction import Element, extracted

RESPONSES = ("butterworth", "chebyshev", "elliptic", "bessel")
EQUIRIPPLE = ("chebyshev", "elliptic")
_FAR = 1e8  # an Ω that stands for infinity; its 30th power is still a float


@dataclass(frozen=True)
class Prototype:
    """One of `RESPONSES`, which loses `ripple` dB at its edge, or half the power if that is 0.

    An elliptic stop band starts at `stop_edge`. An equiripple response of even order has a ripple's peak at
    DC, where a ladder has only the mismatch of its ports. So it is warped to lose at most `dc_loss` dB there.
    """

    response: str
    order: int
    ripple: float = 0.0
    stop_edge: float = 2.0
    dc_loss: float = math.inf

    @property
    def edge(self) -> float:
        """|K| at the edge of the band."""
        return _size(self.ripple) if self.ripple else 1.0

    @property
    def return_loss(self) -> float:
        """In dB, at the edge of the band and at the top of every ripple."""
        return 10 * math.log10(1 + self.edge**-2)

    @property
    def g(self) -> Array:
        """The source, the elements and the load, g₀ to gₙ₊₁, of a response with no finite zeros."""
        load = (self._at_dc + math.hypot(1, self._at_dc)) ** 2
        elements = self.ladder(load)
        assert elements
        return np.array([1, *(element.value for element in elements), load])

    def ladder(self, load: float) -> list[Element] | None:
        """The ladder from a source of 1 Ω to a `load` in siemens, with a shunt capacitor first.

        There is none if a value would be negative, or if the order is even and the load is below 1.
        Whatever mismatch the ports have beyond the response's loss at DC is lost at every frequency.
        """
        reflection, transmission = self._zeros
        scale = self.edge / abs(self._unscaled(np.ones(1))[0])
        peak = 4 * load / (1 + load) ** 2 * (1 + self._at_dc**2)
        if load < 1 and self.order % 2 == 0:
            return None
        return extracted(reflection, transmission, scale, peak, mirrored=load < 1)

    def characteristic(self, omega: ArrayLike) -> Array:
        """K, with the phase that makes it positive at the edge. It is real, except for Bessel's."""
        k = self._unscaled(np.clip(omega, -_FAR, _FAR)) * self.edge / self._unscaled(np.ones(1))[0]
        return k if self.response == "bessel" else k.real

    def loss(self, omega: ArrayLike) -> Array:
        """The insertion loss in dB."""
        return 20 * np.log10(np.hypot(1, abs(self.characteristic(omega))))

    def least_loss(self, low: float, high: float) -> float:
        """The least loss in dB from one Ω to another, both beyond the edge."""
        dips = 1 / np.linspace(1 / low, 1 / min(high, _FAR), 400 if len(self._zeros[1]) else 1)
        return float(self.loss(dips).min())

    def reaches(self, loss: float) -> float:
        """The Ω on the skirt at which the loss is `loss` dB, which must be above the ripple."""
        top = min(self._zeros[1], default=_FAR)
        return math.exp(brentq(lambda x: self.loss(math.exp(x)) - loss, 0, math.log(top) - 1e-12))

    @property
    def _at_dc(self) -> float:
        return float(abs(self.characteristic(0.0)))

    def _unscaled(self, omega: Array) -> Array:
        reflection, transmission = self._zeros
        at = np.asarray(omega, float)[..., None]
        gaps = transmission**2 - at**2
        return (1j * at - reflection).prod(axis=-1) / np.where(gaps == 0, 1e-30, gaps).prod(axis=-1)

    @cached_property
    def _zeros(self) -> tuple[Array, Array]:
        """The zeros of S11 in the plane of s, and each Ω above 0 at which S21 is zero."""
        if self.response == "butterworth":
            return np.zeros(self.order, complex), np.zeros(0)
        if self.response == "bessel":
            return _bessel_zeros(self.order, self.edge), np.zeros(0)
        dc = min(_size(min(self.dc_loss, self.ripple)) / self.edge, 1)
        modulus = 0.0
        if self.response == "elliptic" and self.order > 2:
            modulus = brentq(
                lambda k: _equiripple(self.order, k, dc)[2] - self.stop_edge**-2, 1e-30, 1 - 1e-15
            )
        squares, poles, _ = _equiripple(self.order, modulus, dc)
        pairs = 1j * np.sqrt(squares)
        return np.concatenate([pairs, -pairs, np.zeros(self.order % 2)]), np.sqrt(poles)


def _size(loss: float) -> float:
    """|K| at a `loss` in dB."""
    return math.sqrt(math.expm1(loss * math.log(10) / 10))


def _equiripple(order: int, modulus: float, dc: float) -> tuple[Array, Array, float]:
    """Ω² at the zeros and the poles of the elliptic rational function, and 1 / Ω² where its stop band starts.

    The zeros lie at cd((2i − 1)K/n) and the poles at their inverses over the `modulus` [orfanidis2006].
    With a modulus of 0 this is Chebyshev's polynomial. An even order is warped by a bilinear map of Ω², which
    keeps the edge, sends the highest pole to infinity, and leaves `dc` times the ripple's height at 0.
    """
    m = modulus**2
    _, cn, dn, _ = ellipj((2 * np.arange(order // 2) + 1) * ellipk(m) / order, m)
    zeros = (cn / dn) ** 2
    inverse_poles = m * zeros
    if order % 2:
        return zeros, 1 / inverse_poles[inverse_poles > 0], m

    def size(x: float) -> float:
        return float(np.prod((zeros - x) / (1 - inverse_poles * x)))

    lowest = brentq(lambda x: size(x) - dc * size(0), 0, zeros[-1], xtol=1e-18)
    highest = inverse_poles[-1]

    def warped(x: Array, over: Array | float = 1.0) -> Array:
        return (x - lowest * over) / (over - highest * x) * (1 - highest) / (1 - lowest)

    finite = inverse_poles[inverse_poles > highest]
    return (
        warped(zeros).clip(0),
        warped(np.ones(len(finite)), finite),
        1 / float(warped(np.ones(1), m)[0]) if m else 0,
    )


def _bessel_zeros(order: int, edge: float) -> Array:
    """The zeros of S11 when 1 / S21 is the Bessel polynomial, scaled so that |K| is `edge` at 1."""
    theta = [
        math.comb(order, k) * math.perm(2 * order - k, order - k) // 2 ** (order - k)
        for k in range(order + 1)
    ]
    mirrored = [(-1) ** k * c for k, c in enumerate(theta)]
    product = np.convolve(np.array(theta, object), np.array(mirrored, object))[2::2] / theta[0] ** 2
    squares = polynomial.polyroots(product.astype(float)).astype(complex)  # of s, but for the one at 0
    width = brentq(lambda w: -(w**2) * polynomial.polyval(-(w**2), product) - edge**2, 0, 10)
    return np.append(-np.sqrt(squares), 0) / width
