"""Coupled resonators between two cables, and their least-squares fit to data.

With x = f / centre and w the relative width, resonator i has the admittance loss + j(f/fᵢ − fᵢ/f)/w. It is
coupled to resonator k by −j·mᵢₖ, and the ports load the first and the last with conductances g. Then
S = 2·√g·Y⁻¹·√g − I, as in Hong and Lancaster's general coupling matrix. Real couplings are capacitors and
mutual inductances, so they all rise with frequency as x to the power `tilt`, from −1 to 1, and g as x
to the power `load_tilt`.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from synth.arrays import Array

Pair = tuple[int, int]

_ENTRIES = (0, 0, 1), (0, 1, 1)  # the rows and columns of S11, S12 and S22
_LEAST = (-9, -9, 1e-9, -1, -3, -0.1, -0.1, *[-np.inf] * 4)  # of a `Rest`
_MOST = (9, 9, 9, 1, 3, 3, 3, *[np.inf] * 4)
_REST = len(_MOST)
_MOST_STEPS = 40
_TILT_COST = 5e-3  # as an error of S. A tilt looks much like a triplet, so it is 0 unless the data shows one


class Scale(NamedTuple):
    """The `centre` in Hz and the relative `width` of the band that Ω = ±1 stands for."""

    centre: float
    width: float

    def omega(self, f: Array) -> Array:
        return (f / self.centre - self.centre / f) / self.width


class Rest(NamedTuple):
    """The unknowns beside the matrix. Each array has one for each port; a cable's are for one way.

    `turns` is a cable's delay, in radians for each unit of Ω.
    """

    log_loads: Array
    loss: float
    tilt: float
    load_tilt: float
    nepers: Array
    radians: Array
    turns: Array


@dataclass(frozen=True, eq=False)
class Matrix:
    """`pairs` are the resonators that are coupled, the main line first. `vector` has every unknown."""

    scale: Scale
    order: int
    pairs: tuple[Pair, ...]
    vector: Array

    @classmethod
    def of(cls, scale: Scale, m: Array, cross: tuple[Pair, ...], rest: "Rest") -> "Matrix":
        """From a whole matrix, whose diagonal has each resonator's Ω, and the `rest` of the unknowns."""
        pairs = (*((n, n + 1) for n in range(len(m) - 1)), *cross)
        return cls(
            scale, len(m), pairs, np.concatenate([m.diagonal(), [m[pair] for pair in pairs], np.hstack(rest)])
        )

    @property
    def cross(self) -> tuple[Pair, ...]:
        return self.pairs[self.order - 1 :]

    @property
    def whole(self) -> Array:
        m = np.diag(self.vector[: self.order])
        rows, columns = np.transpose(self.pairs)
        m[rows, columns] = m[columns, rows] = self.vector[self.order : -_REST]
        return m

    @property
    def rest(self) -> "Rest":
        values = self.vector[-_REST:]
        return Rest(values[:2], *values[2:5], *values[5:].reshape(3, 2))

    @property
    def frequencies(self) -> Array:
        """Each resonator's own, in Hz."""
        return self.scale.centre * np.exp(self.scale.width / 2 * self.vector[: self.order])

    @property
    def delays(self) -> Array:
        """Each cable's, in seconds."""
        return self.rest.turns / (np.pi * self.scale.centre * self.scale.width)

    def without_cables(self) -> "Matrix":
        none = np.zeros(2)
        rest = self.rest._replace(nepers=none, radians=none, turns=none)
        return Matrix.of(self.scale, self.whole, self.cross, rest)

    def s(self, f: Array) -> Array:
        """As the analyser sees it, through the cables."""
        return self._solved(f)[0]

    def _solved(self, f: Array) -> tuple[Array, Array, Array, Array]:
        """S; the voltages for each port's drive, as (frequencies, resonators, 2); g; the cables' factors."""
        (centre, width), rest, own = self.scale, self.rest, f[:, None] / self.frequencies
        x, ends, diagonal = f[:, None] / centre, [0, self.order - 1], np.arange(self.order)
        y, loads = -1j * self.whole * x[..., None] ** rest.tilt, np.exp(rest.log_loads) * x**rest.load_tilt
        y[:, diagonal, diagonal] = rest.loss + 1j * (own - 1 / own) / width
        y[:, ends, ends] += loads
        drives = np.eye(self.order)[:, ends] * np.sqrt(loads)[:, None]
        voltages = np.linalg.solve(y, drives)
        cable = np.exp(-rest.nepers - 1j * (rest.radians + 2 * (x - 1) / width * rest.turns))
        both = cable[:, :, None] * cable[:, None]
        return (2 * drives.mT @ voltages - np.eye(2)) * both, voltages, loads, both

    def slopes(self, f: Array) -> Array:
        """Those of S11, S12 and S22 by each unknown, as (frequencies, 3, unknowns)."""
        s, voltages, loads, both = self._solved(f)
        x, own = (f / self.scale.centre)[:, None, None], f[:, None] / self.frequencies
        a, b = (voltages[:, :, list(ports)].mT for ports in _ENTRIES)
        s, both = (each[:, *_ENTRIES, None] for each in (s, both))
        rows, columns = np.transpose(self.pairs)
        passes = np.array([[2, 0], [1, 1], [0, 2]])  # of each entry through each cable
        # A change dY changes S by −2·vᵀ·dY·v.
        alone = -2 * both * a * b
        paired = (
            2j * both * (a[..., rows] * b[..., columns] + a[..., columns] * b[..., rows]) * x**self.rest.tilt
        )
        loaded = alone[..., [0, -1]] * loads[:, None] + (s + both * np.equal(*_ENTRIES)[:, None]) * passes / 2
        return np.concatenate(
            [
                alone * -0.5j * (own + 1 / own)[:, None],
                paired,
                loaded,
                alone.sum(axis=2, keepdims=True),
                paired @ self.vector[self.order : -_REST, None] * np.log(x),
                loaded.sum(axis=2, keepdims=True) * np.log(x),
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


def fitted(start: Matrix, f: Array, s: Array, *, has_flat_loads: bool = False) -> Fitted:
    """The nearest best fit to `s`, with the couplings of `start`."""

    def errors(vector: Array) -> Array:
        return (replace(start, vector=vector).s(f) - s)[:, *_ENTRIES]

    costs = np.array([[_TILT_COST], [1e3 if has_flat_loads else _TILT_COST]])
    leaning = costs * np.eye(len(start.vector))[-_REST:][3:5]

    def misfit(vector: Array) -> Array:
        return np.append(_real(errors(vector)), leaning @ vector)

    def slopes(vector: Array) -> Array:
        return np.vstack([_real(replace(start, vector=vector).slopes(f)), leaning])

    # Within these bounds every part of the circuit is positive and finite. They seldom bind, and are slow.
    reach = np.repeat([1, 0.5], [start.order, len(start.pairs)]) / start.scale.width
    low, high = np.append(-reach, _LEAST), np.append(reach, _MOST)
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
