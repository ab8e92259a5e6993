"""Coupled resonators between two cables, and their least-squares fit to data.

With x = f / centre and w the relative width, resonator i has the admittance loss + j(f/fᵢ − fᵢ/f)/w. It is
coupled to resonator k by −j·mᵢₖ, and the ports load the first and the last with conductances g. Then
S = 2·√g·Y⁻¹·√g − I, as in Hong and Lancaster's general coupling matrix. Real couplings are capacitors and
mutual inductances, so they all rise with frequency as x to the power `tilt`, from −1 to 1.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from synth.arrays import Array

Pair = tuple[int, int]

_ENTRIES = (0, 0, 1), (0, 1, 1)  # the rows and columns of S11, S12 and S22
_LEAST_LOSS = 1e-9
_MOST_STEPS = 40
_TILT_COST = 5e-3  # as an error of S. A tilt looks much like a triplet, so it is 0 unless the data shows one


class Scale(NamedTuple):
    """The `centre` in Hz and the relative `width` of the band that Ω = ±1 stands for."""

    centre: float
    width: float

    def omega(self, f: Array) -> Array:
        return (f / self.centre - self.centre / f) / self.width


@dataclass(frozen=True, eq=False)
class Matrix:
    """`pairs` are the resonators that are coupled, the main line first. `vector` has every unknown."""

    scale: Scale
    order: int
    pairs: tuple[Pair, ...]
    vector: Array

    @classmethod
    def of(cls, scale: Scale, m: Array, cross: tuple[Pair, ...], rest: Array) -> "Matrix":
        """From a whole matrix, whose diagonal has each resonator's Ω, and the `rest` of the unknowns."""
        pairs = (*((n, n + 1) for n in range(len(m) - 1)), *cross)
        return cls(scale, len(m), pairs, np.concatenate([m.diagonal(), [m[pair] for pair in pairs], rest]))

    @property
    def cross(self) -> tuple[Pair, ...]:
        return self.pairs[self.order - 1 :]

    @property
    def whole(self) -> Array:
        m = np.diag(self.vector[: self.order])
        rows, columns = np.transpose(self.pairs)
        m[rows, columns] = m[columns, rows] = self.vector[self.order : -10]
        return m

    @property
    def rest(self) -> Array:
        """ln g at each port; the loss; the tilt; and each cable's nepers, radians and delay, one way."""
        return self.vector[-10:]

    @property
    def frequencies(self) -> Array:
        """Each resonator's own, in Hz."""
        return self.scale.centre * np.exp(self.scale.width / 2 * self.vector[: self.order])

    @property
    def delays(self) -> Array:
        """Each cable's, in seconds."""
        return self.rest[8:] / (np.pi * self.scale.centre * self.scale.width)

    def without_cables(self) -> "Matrix":
        return replace(self, vector=np.append(self.vector[:-6], np.zeros(6)))

    def s(self, f: Array) -> Array:
        """As the analyser sees it, through the cables."""
        return self._solved(f)[0]

    def _solved(self, f: Array) -> tuple[Array, Array, Array]:
        """S; the resonators' voltages for each port, as (frequencies, resonators, 2); the cables' factors."""
        (centre, width), rest, own = self.scale, self.rest, f[:, None] / self.frequencies
        x, ends, diagonal = f / centre, [0, self.order - 1], np.arange(self.order)
        y = -1j * self.whole * (x ** rest[3])[:, None, None]
        y[:, diagonal, diagonal] = rest[2] + 1j * (own - 1 / own) / width
        y[:, ends, ends] += np.exp(rest[:2])
        drives = np.eye(self.order)[:, ends] * np.exp(rest[:2] / 2)
        voltages = np.linalg.solve(y, drives)
        cable = np.exp(-rest[4:6] - 1j * (rest[6:8] + np.outer(2 * (x - 1) / width, rest[8:])))
        both = cable[:, :, None] * cable[:, None]
        return (2 * drives.T @ voltages - np.eye(2)) * both, voltages, both

    def slopes(self, f: Array) -> Array:
        """Those of S11, S12 and S22 by each unknown, as (frequencies, 3, unknowns)."""
        s, voltages, both = self._solved(f)
        rest, x, own = self.rest, (f / self.scale.centre)[:, None, None], f[:, None] / self.frequencies
        a, b = (voltages[:, :, list(ports)].mT for ports in _ENTRIES)
        s, both = (each[:, *_ENTRIES, None] for each in (s, both))
        rows, columns = np.transpose(self.pairs)
        # A change dY changes S by −2·vᵀ·dY·v.
        alone, paired = (
            -2 * both * a * b,
            -2 * both * (a[..., rows] * b[..., columns] + a[..., columns] * b[..., rows]),
        )
        passes = np.array([[2, 0], [1, 1], [0, 2]])  # of each entry through each cable
        return np.concatenate(
            [
                alone * -0.5j * (own + 1 / own)[:, None],
                paired * -1j * x ** rest[3],
                alone[..., [0, -1]] * np.exp(rest[:2])
                + (s + both * np.equal(*_ENTRIES)[:, None]) * passes / 2,
                alone.sum(axis=2, keepdims=True),
                paired @ self.vector[self.order : -10, None] * -1j * x ** rest[3] * np.log(x),
                -s * passes,
                -1j * s * passes,
                -2j * s * passes * (x - 1) / self.scale.width,
            ],
            axis=2,
        )


class Fitted(NamedTuple):
    """`rms` is the error of S, and `noise` the part of it that changes from sample to sample."""

    matrix: Matrix
    rms: float
    noise: float

    @property
    def misfit(self) -> float:
        """The error beyond the noise."""
        return float(np.sqrt(max(self.rms**2 - self.noise**2, 0)))

    @property
    def is_exact(self) -> bool:
        """Whether the error is all noise, as far as a few hundred samples tell."""
        return self.misfit < self.noise / 2 + 1e-6


def fitted(start: Matrix, f: Array, s: Array) -> Fitted:
    """The nearest best fit to `s`, with the couplings of `start`."""

    def errors(vector: Array) -> Array:
        return (replace(start, vector=vector).s(f) - s)[:, *_ENTRIES]

    leaning = _TILT_COST * np.eye(len(start.vector))[-7]

    def misfit(vector: Array) -> Array:
        return np.append(_real(errors(vector)), leaning @ vector)

    def slopes(vector: Array) -> Array:
        return np.vstack([_real(replace(start, vector=vector).slopes(f)), leaning])

    # Within these bounds every part of the circuit is positive and finite. They seldom bind, and are slow.
    reach, count = 1 / start.scale.width, start.order
    high = np.array([*[reach] * count, *[reach / 2] * len(start.pairs), 9, 9, 9, 1, 3, 3, *[np.inf] * 4])
    low = -high
    low[-8], low[-6:-4] = _LEAST_LOSS, -0.1
    options: dict[str, Any] = {"x_scale": "jac", "ftol": 1e-5, "max_nfev": _MOST_STEPS}
    found = least_squares(
        misfit, np.clip(np.nan_to_num(start.vector), low, high), slopes, method="lm", **options
    )
    if not ((low <= found.x) & (found.x <= high)).all():
        found = least_squares(
            misfit, np.clip(np.nan_to_num(found.x), low, high), slopes, (low, high), **options
        )
    left = errors(found.x)
    noise = np.sqrt(np.mean(abs(np.diff(left, 2, axis=0)) ** 2) / 6)
    return Fitted(replace(start, vector=found.x), float(np.sqrt(np.mean(abs(left) ** 2))), float(noise))


def deviations(fit: Fitted, f: Array) -> Array:
    """The standard uncertainty of each unknown. A smooth misfit does not average out as noise does."""
    slopes = _real(fit.matrix.slopes(f))
    variance = fit.noise**2 / 2 + fit.misfit**2 * len(slopes) / (2 * slopes.shape[1])
    return np.sqrt(variance) * np.linalg.norm(np.linalg.pinv(slopes), axis=1)


def _real(values: Array) -> Array:
    return np.concatenate([values.real, values.imag]).reshape(-1, *values.shape[2:])
