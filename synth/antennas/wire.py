"""The current on a thin wire that rises from an endless ground plane, with 1 V along its first piece.

This is the induced-EMF method, with a current that is straight between points where the textbook has one
sine. It is thereby right at any length, and on a helix, for which the textbook's gain is up to 5 dB too high.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_at_least
from synth.lines.substrate import C0, ETA0, MU0
from synth.units import format_quantity

_MIRROR = np.array([1, 1, -1])


def _gauss(count: int) -> tuple[Array, Array]:
    """Places along a piece, from 0 to 1, and the weights of its two ends' currents there."""
    x, weights = np.polynomial.legendre.leggauss(count)
    return (1 + x) / 2, np.array([1 - x, 1 + x]) * weights / 4


_FEW, _MANY = _gauss(2), _gauss(8)


def require_metal(conductivity: float) -> None:
    """Refuse a conductivity, in S/m, that no conductor has."""
    if conductivity != np.inf:
        require_at_least(1, conductivity=conductivity)


def require_solvable(name: str, size: float, f: float, most: float, least: float = 1e-3) -> None:
    """Refuse a size in wavelengths that is too large for the pieces, or too small for rounding."""
    if not least <= (waves := size * f / C0) <= most:
        raise InputError(
            f"at {format_quantity(f, 'Hz')} {name} is {waves:.3g} wavelengths, and must be from {least:g} to "
            f"{most:g}; check the units"
        )


def admittance(currents: Array) -> complex:
    """What the source sees."""
    return complex(currents[:2].mean())


def first_resonance(reactance: Callable[[float], float], tried: Array) -> float:
    """Where a reactance that is negative at the first of the rising values `tried` reaches zero, or NaN."""
    from scipy.optimize import brentq

    for low, high in pairwise(tried) if reactance(tried[0]) < 0 else ():
        if reactance(high) >= 0:
            return float(brentq(reactance, low, high, rtol=1e-7))
    return math.nan


@dataclass(frozen=True, eq=False)
class Wire:
    """Straight pieces between `points`, the first of which is on the ground, z = 0.

    After each of the points that `tips` numbers, another wire starts from the ground. It has no source.
    """

    points: Array
    radius: float
    conductivity: float
    tips: tuple[int, ...] = ()

    def currents(self, f: float) -> Array:
        """The current at each point."""
        k, along = 2 * np.pi * f / C0, np.diff(self.points, axis=0)
        count, (_, weights) = len(along), _FEW
        ends = np.zeros((2, 2, count, count), complex)  # between the two ends of each two pieces
        charge = np.array([[1, -1], [-1, 1]])[..., None, None]
        for sign, mirror, (static, distance) in zip((1, -1), (1, _MIRROR), self._coupling, strict=True):
            phase = k * distance
            retarded = (np.cos(phase) - 1 - 1j * np.sin(phase)) / distance
            mean = static + np.tensordot(weights[:, None, :, None] * weights[:, None, :], retarded, 2)
            ends += sign * (k * (along @ (along * mirror).T) * mean - charge * mean.sum(axis=(0, 1)) / k)
        ends *= 1j * ETA0 / (4 * np.pi)
        own = self._inner_impedance(f) * np.linalg.norm(along, axis=1)
        ends[:, :, range(count), range(count)] += np.multiply.outer([[2, 1], [1, 2]], own / 6)
        ends[:, :, self.tips] = ends[:, :, :, self.tips] = 0
        matrix = np.zeros((count + 1, count + 1), complex)
        for a, b in np.ndindex(2, 2):
            matrix[a : count + a, b : count + b] += ends[a, b]
        free, currents = np.delete(np.arange(count), list(self.tips)), np.zeros(count + 1, complex)
        currents[free] = np.linalg.solve(matrix[np.ix_(free, free)], (free < 2) / 2)
        return currents

    def far_field(self, f: float, currents: Array, directions: Array) -> Array:
        """A vector of E for each unit vector of `directions`, scaled so that its square is the gain."""
        k, (places, weights) = 2 * np.pi * f / C0, _FEW
        moments = (weights.T @ [currents[:-1], currents[1:]])[..., None] * self._metal
        at, moments = self._at(places).reshape(-1, 3), moments.reshape(-1, 3)
        total = sum(
            sign * np.exp(1j * k * directions @ (at * mirror).T) @ (moments * mirror)
            for sign, mirror in ((1, 1), (-1, _MIRROR))
        )
        across = total - directions * np.sum(total * directions, axis=1, keepdims=True)
        return across * k * np.sqrt(ETA0 / (4 * np.pi * admittance(currents).real))

    def efficiency(self, f: float, currents: Array) -> float:
        """The share of the power that is not lost in the metal."""
        a, b, lengths = currents[:-1], currents[1:], np.linalg.norm(self._metal, axis=1)
        squares = (abs(a) ** 2 + (a * b.conj()).real + abs(b) ** 2) / 3
        return float(1 - self._inner_impedance(f).real * lengths @ squares / admittance(currents).real)

    @property
    def _metal(self) -> Array:
        """The vector along each piece, and zero from one wire to the next."""
        along = np.diff(self.points, axis=0)
        along[list(self.tips)] = 0
        return along

    def _inner_impedance(self, f: float) -> complex:
        """That of a round wire in Ω/m, from DC to a thin skin."""
        from scipy.special import ive

        if self.conductivity == np.inf:
            return 0j
        x = self.radius * np.sqrt(2j * np.pi * f * MU0 * self.conductivity)
        crowding = ive(0, x) / ive(1, x) if abs(x) < 1e6 else 1
        return complex(x * crowding / (2 * np.pi * self.radius**2 * self.conductivity))

    def _at(self, places: Array) -> Array:
        return self.points[:-1] + np.multiply.outer(places, np.diff(self.points, axis=0))

    @cached_property
    def _coupling(self) -> list[tuple[Array, Array]]:
        """With the wire and with its image: the means of 1 / distance, and distances for what is smooth."""
        from scipy.spatial.distance import cdist

        count, found = len(self.points) - 1, []
        few = self._at(_FEW[0]).reshape(-1, 3)
        for mirror in (1, _MIRROR):
            distance = np.hypot(cdist(few, few * mirror), self.radius).reshape(2, count, 2, count)
            found.append((self._static(self.points * mirror), distance.swapaxes(1, 2).copy()))
        return found

    def _static(self, sources: Array) -> Array:
        """Exact along each source, and by quadrature along the wire."""
        from scipy.spatial.distance import cdist

        # The potential is steep near a piece's ends, so the places crowd there.
        t, plain = _MANY[0], _MANY[1].sum(axis=0)
        places = t * t * (3 - 2 * t)
        weights = np.array([1 - places, places]) * plain * 6 * t * (1 - t)
        along = np.diff(sources, axis=0)
        length, at = np.linalg.norm(along, axis=1), self._at(places).reshape(-1, 3)
        reach = np.hypot(cdist(at, sources), self.radius)
        near, far = reach[:, :-1], reach[:, 1:]
        whole = np.log1p(2 * length / (near + far - length)) / length
        foot = (at @ along.T - np.sum(sources[:-1] * along, axis=1)) / length**2
        rising = (far - near) / length**2 + foot * whole
        means = np.reshape([whole - rising, rising], (2, len(t), len(length), len(length)))
        return np.tensordot(weights, means, (1, 1))
