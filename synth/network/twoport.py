"""Two-port arithmetic in S-parameters, which stay bounded where ABCD matrices do not.

Each entry is an array over frequency of its own: several times as fast as a stack of 2×2 matrices.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array


class Scattering(NamedTuple):
    """The S-parameters of a two-port, over frequency."""

    s11: Array
    s12: Array
    s21: Array
    s22: Array

    @classmethod
    def of(cls, matrices: Array) -> "Scattering":
        """The entries of a stack of 2×2 matrices."""
        return cls(*matrices.reshape(-1, 4).T)

    def matrices(self) -> Array:
        """An array (frequencies, 2, 2)."""
        return np.stack(self, axis=-1, dtype=complex).reshape(-1, 2, 2)

    def flipped(self) -> "Scattering":
        """The same two-port, turned round."""
        return Scattering(self.s22, self.s21, self.s12, self.s11)


def join(left: Scattering, right: Scattering) -> Scattering:
    """Port 2 of `left` connected to port 1 of `right`."""
    echoes = _echoes(left.s22 * right.s11)
    s21, s12 = left.s21 * echoes, right.s12 * echoes
    s11, s22 = s21 * right.s11, s12 * left.s22
    # In place, since on a long sweep fresh memory costs as much as the arithmetic.
    s11 *= left.s12
    s11 += left.s11
    s22 *= right.s21
    s22 += right.s22
    s12 *= left.s12
    s21 *= right.s21
    return Scattering(s11, s12, s21, s22)


def step(z_left: float, z_right: float, count: int) -> Scattering:
    """A bare connection between ports of two reference impedances, at `count` frequencies."""
    reflection = np.full(count, (z_right - z_left) / (z_right + z_left))
    through = np.full(count, 2 * np.sqrt(z_left * z_right) / (z_right + z_left))
    return Scattering(reflection, through, through, -reflection)


def renormalized(s: Scattering, old: tuple[float, float], new: tuple[float, float]) -> Scattering:
    """`s` between ports of the `new` reference impedances."""
    if old[0] != new[0]:
        s = join(step(new[0], old[0], len(s.s11)), s)
    if old[1] != new[1]:
        s = join(s, step(old[1], new[1], len(s.s11)))
    return s


def in_series(voltage: Array, current: Array) -> Scattering:
    """An impedance of voltage / current reference impedances, in series. Either may be zero."""
    scale = 1 / (voltage + 2 * current)
    reflection, through = voltage * scale, 2 * current * scale
    return Scattering(reflection, through, through, reflection)


def in_shunt(voltage: Array, current: Array) -> Scattering:
    """The same impedance, from the line to ground."""
    dual = in_series(current, voltage)
    return Scattering(-dual.s11, dual.s12, dual.s21, -dual.s22)


def uniform_line(z: Array, wave: Array) -> Scattering:
    """A line of `z` reference impedances, along which a wave is multiplied by `wave`."""
    mismatch = (z - 1) / (z + 1)
    square = mismatch * mismatch
    through = wave * (1 - square) / (1 - square * (wave * wave))
    reflection = mismatch * (1 - through * wave)
    return Scattering(reflection, through, through, reflection)


def travel(gamma: Array, length: float) -> Array:
    """exp(−γ·length). One real tangent gives the phase several times as fast as a complex exponential."""
    tangent = np.tan(gamma.imag * (-length / 2))
    square = tangent * tangent
    size = np.exp(gamma.real * -length) / (1 + square)
    wave = np.empty(size.shape, complex)
    wave.real, wave.imag = size * (1 - square), 2 * size * tangent
    return wave


def _echoes(round_trip: Array) -> Array:
    """The sum of a wave's round trips between two reflections.

    Between two perfect mirrors, such as series capacitors at DC, no wave gets in, so any finite sum will do.
    """
    gap = np.subtract(1, round_trip, dtype=complex)
    gap[gap == 0] = 1
    return np.reciprocal(gap, out=gap)
