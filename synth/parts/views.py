"""The impedances by which a part is judged, such as that of port 1 with port 2 grounded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array
from synth.parts.samples import BELOW_FIRST, Samples

OPEN, SHORT = 1 - 1e-9, -1 + 1e-9  # reflections, with just enough loss that a floating part has a solution
CLEAR = 5.0  # times the noise: what chance does not reach in thousands of samples


@dataclass(frozen=True, eq=False)
class View:
    """The unit wave `drive` goes in, from `ohms`, and the matrix `ends` reflects what else comes out."""

    name: str
    drive: Array
    ends: Array
    ohms: float

    def waves(self, s: Array) -> tuple[Array, Array]:
        """The reflection, and the incident waves a, by which it changes as aᵀ·dS·a."""
        a = np.linalg.solve(np.eye(len(self.drive)) - self.ends @ s, self.drive[None, :, None] + 0j)
        return (s @ a)[..., 0] @ self.drive, a[..., 0]

    def impedance(self, s: Array) -> Array:
        reflection = self.waves(s)[0]
        return self.ohms * (1 + reflection) / np.where(reflection == 1, 1e-16, 1 - reflection)

    def trace(self, data: Samples) -> "Trace":
        reflection, a = self.waves(data.s)
        noise = np.sqrt(2 * np.einsum("fi,fij,fj->f", abs(a) ** 2, data.noise**2, abs(a) ** 2))
        return Trace(data.f, self.impedance(data.s), 2 * noise / (abs(1 - reflection**2) + 1e-16))


@dataclass(frozen=True, eq=False)
class Trace:
    """An impedance over frequency, and its relative noise."""

    f: Array
    z: Array
    noise: Array

    @property
    def signs(self) -> Array:
        """1 where it is clearly inductive, −1 where it is clearly capacitive, and else 0."""
        sine = np.sin(np.angle(self.z))
        return np.sign(sine) * (abs(sine) > CLEAR * self.noise / np.sqrt(2) + 1e-6)

    @property
    def first_sign(self) -> float:
        return float(np.sign(self.signs[self.signs != 0][:3].sum()))

    @property
    def resonances(self) -> Array:
        """The frequencies at which the reactance changes its sign."""
        clear = np.flatnonzero(self.signs)
        turns = np.flatnonzero(np.diff(self.signs[clear]))
        before, after = clear[turns], clear[turns + 1]
        # Of X and B, the one that passes through zero is nearly straight there.
        x = np.where(self.signs[before] > 0, (1 / self.z[[before, after]]).imag, self.z[[before, after]].imag)
        return self.f[before] + (self.f[after] - self.f[before]) * x[0] / (x[0] - x[1])

    @property
    def resonance(self) -> float | None:
        return next(iter(self.resonances.tolist()), None)

    @property
    def conducts(self) -> bool:
        """Whether it starts as a plain resistance."""
        return bool(self.z[0].real > 2 * abs(self.z[0].imag) and CLEAR * self.noise[0] < 1)

    def below(self, top: float) -> "Trace":
        """At least two samples, and not the one that stands for 0 Hz."""
        first = int(self.f[0] < 2 * BELOW_FIRST * self.f[1])
        kept = slice(first, max(first + 2, int(np.searchsorted(self.f, top, "right"))))
        return Trace(self.f[kept], self.z[kept], self.noise[kept])

    def typical(self, values: Array, favour: ArrayLike = 1.0) -> float:
        """The median of `values`, in which a sample counts less the noisier it is."""
        order = np.argsort(values)
        weights = np.cumsum((np.asarray(favour) / (self.noise**2 + 0.01**2))[order])
        return float(values[order][np.searchsorted(weights, weights[-1] / 2)])


def view(name: str, z0: Array, currents: ArrayLike, ends: Sequence[tuple[ArrayLike, float]] = ()) -> View:
    """The impedance that a pattern of port `currents` meets.

    Each of `ends` is another pattern, with the reflection that it meets. What is left is matched.
    """
    drive = np.sqrt(z0) * currents
    reflections = np.zeros((len(z0), len(z0)))
    for pattern, reflection in ends:
        wave = np.sqrt(z0) * pattern
        reflections += reflection * np.outer(wave, wave) / (wave @ wave)
    return View(name, drive / np.linalg.norm(drive), reflections, float(drive @ drive))
