"""Filters of ideal lines of one electrical length θ: their responses, and the impedances that give them.

A band-stop has open stubs and lines of θ. By Richards's mapping and Kuroda's identities it has the lumped
prototype's response. A high-pass has shorted stubs of θ and lines of 2θ, which filter too: it is Levy's
optimum distributed high-pass, as Hong and Lancaster give it, and passes up to 180° less the edge's θ.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev
from scipy.optimize import least_squares

from synth.arrays import Array
from synth.filters.prototype import Prototype

_STARTS = (1, 2, 0.5, 4, 0.25)  # the stubs' reactance at the edge, over the ports' impedance
_EXACT = 1e-14


@dataclass(frozen=True)
class Commensurate:
    """As many stubs as the `prototype` has elements. θ is `angle` at the lower `edge`, in Hz."""

    is_highpass: bool
    prototype: Prototype
    edge: float
    angle: float

    @property
    def quarter_wave(self) -> float:
        """The frequency at which θ is 90°."""
        return self.edge * math.pi / 2 / self.angle

    def characteristic(self, f: Array) -> Array:
        """S11 / S21 over j, with the sign that makes it positive at the lower edge."""
        theta, degree = self.angle * f / self.edge, 2 * self.prototype.order - 1
        if not self.is_highpass:
            return self.prototype.characteristic(np.tan(theta) / math.tan(self.angle))
        x, sine = np.cos(theta) / math.cos(self.angle), math.sin(self.angle)
        top = sine * x**degree
        if self.prototype.ripple:
            top = (
                (1 + sine) * Chebyshev.basis(degree)(x) - (1 - sine) * Chebyshev.basis(abs(degree - 2))(x)
            ) / 2
        return self.prototype.edge * top / np.sin(theta)

    def loss(self, f: Array) -> Array:
        """In dB."""
        return 20 * np.log10(np.hypot(1, self.characteristic(f)))

    def impedances(self) -> Array:
        """Those of the first stub, the first line, and so on to the middle, over the ports'."""
        order = self.prototype.order
        span = math.pi / 2 - self.angle if self.is_highpass else -self.angle
        theta = self.angle + span * (1 - np.cos(np.linspace(0, 0.49 * math.pi, 4 * order)))
        wanted = self.characteristic(self.edge * theta / self.angle)
        starts = np.zeros((len(_STARTS), order))
        starts[:, ::2] = np.log(np.array(_STARTS) * math.tan(self.angle) ** (1 - 2 * self.is_highpass))[
            :, None
        ]
        fits = []
        for start, sign in product(starts.clip(-2, 5), (1, -1)):

            def misfit(logs: Array, sign: int = sign) -> Array:
                return (sign * self._of_lines(logs, theta) - wanted) / self.prototype.edge

            fits.append(least_squares(misfit, start, bounds=(-3, 6), gtol=1e-12))
            if fits[-1].cost < _EXACT:
                break
        return np.exp(min(fits, key=lambda fit: fit.cost).x)

    def _of_lines(self, logs: Array, theta: Array) -> Array:
        """The characteristic of the mirrored ladder. Its chain matrix is [[a, jb], [jc, d]]."""
        a, b, c, d = np.eye(2).reshape(4, 1) + 0 * theta
        stub = -1 / np.tan(theta) if self.is_highpass else np.tan(theta)
        cos, sin = (function(theta * (1 + self.is_highpass)) for function in (np.cos, np.sin))
        for n, z in enumerate(np.exp([*logs, *logs[-2::-1]])):
            if n % 2:
                a, b, c, d = (
                    a * cos - b * sin / z,
                    a * z * sin + b * cos,
                    c * cos + d * sin / z,
                    d * cos - c * z * sin,
                )
            else:
                a, c = a - b * stub / z, c + d * stub / z
        return (b - c) / 2
