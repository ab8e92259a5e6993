"""The functions that a term is made of, and their inner products.

They are the rows of `rational.basis` in another order: two slots for the constant, then two for each pole,
by rising frequency. A term that holds only low frequencies so uses the first slots alone. The second slot
of the constant and of a real pole is empty.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.passivity.sweep import grid
from synth.rational import basis, pair_count


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions of `poles`, which are `arranged`, at the samples and at guards for all frequencies."""

    poles: Array
    omega: Array

    @cached_property
    def _rising(self) -> Array:
        return np.argsort(self.poles.imag + self.poles.real, kind="stable")

    @property
    def size(self) -> int:
        return 2 + 2 * len(self.poles)

    @cached_property
    def slots(self) -> Array:
        """The slot of each row of `rational.basis`."""
        first = 2 + 2 * np.argsort(self._rising)
        return np.concatenate([first, first[: pair_count(self.poles)] + 1, [0]])

    def reaching(self, tops: Array) -> Array:
        """For each of `tops`, which slots hold a pole whose resonance starts below it, or the constant."""
        starts = (self.poles.imag + self.poles.real)[self._rising]
        slots = np.arange(self.size)
        return (slots < 2 + 2 * np.searchsorted(starts, tops)[:, None]) & np.isin(slots, self.slots)

    @property
    def outside(self) -> Array:
        """Which slots hold the constant, or a pole outside the band."""
        sizes = abs(self.poles[self._rising])
        return np.repeat([True, *((sizes > 1) | (sizes < self.omega[0]))], 2)

    def at(self, omega: Array) -> Array:
        rows = np.zeros((self.size, len(omega)), complex)
        rows[self.slots] = basis(self.poles, omega, False)
        return rows

    @cached_property
    def samples(self) -> "Rows":
        return Rows(self.at(self.omega))

    @cached_property
    def guard_omega(self) -> Array:
        return grid(self.poles, 0.7)

    @cached_property
    def guards(self) -> "Rows":
        return Rows(self.at(self.guard_omega))

    @cached_property
    def _kernels(self) -> tuple[Array, Array]:
        poles = self.poles[self._rising]
        return -1 / (poles[:, None] + poles.conj()), -1 / (poles[:, None] + poles).conj()

    def fill_gram(self, block: Array, moments: Array) -> None:
        """Set `block` to Re Σ ρ·conj(φᵢ)·φⱼ for the first slots, given the `moments` of ρ.

        On the axis a product of two partial fractions is their sum over a constant, so this needs no
        further sums over the samples.
        """
        rows, columns = block.shape
        block[:, 0], block[0], block[1], block[:, 1] = moments[0, :rows], moments[1, :columns], 0, 0
        left, right = moments[0, 2:rows].view(complex), moments[1, 2:columns].view(complex)
        mirror, same = (kernel[: len(left), : len(right)] for kernel in self._kernels)
        mirror = (left.conj()[:, None] + right) * mirror
        same = (left[:, None] + right) * same
        block[2::2, 2:], block[3::2, 2:] = (mirror + same).view(float), (1j * (mirror - same)).view(float)


class Rows:
    """Values of the basis, a row for each slot. The parts are kept apart, which halves the work."""

    def __init__(self, values: Array) -> None:
        self.real, self.imag = values.real.copy(), values.imag.copy()

    def moments(self, densities: Array) -> Array:
        """Re Σ ρ·conj(φ) and Re Σ ρ·φ for each density ρ: an array (densities, 2, slots)."""
        even, odd = densities.real.copy() @ self.real.T, densities.imag.copy() @ self.imag.T
        return np.stack([even + odd, even - odd], axis=1)

    def combined(self, coefficients: Array) -> Array:
        return coefficients @ self.real + 1j * (coefficients @ self.imag)
