"""The error of a circuit, in units of what is allowed: a share of each impedance and Q, plus the noise.

An error in S alone would not do: 1% of Q in a good inductor is 1e-5 in S. Nor would the error of an
impedance, which noise makes boundless wherever the part is far from 50 Ω.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from synth.arrays import Array, transposed
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, View
from synth.parts.wiring import triangle

UNIT = 0.003  # the relative error that counts as much as the noise
_HIGHEST_Q, _LOWEST_Q = 1000.0, 0.02  # beyond these, the smaller part of an impedance is not held to a share
_NEAREST_EDGE = 1e-6  # nor is an impedance this near to a short or an open
# Users read |Z| and Q. But fitted as R and X, an X that no circuit can match leaves R right.
_ONLY_JUDGED, _ONLY_FITTED = ("impedance", "q"), ("resistance", "reactance")
_LEAST_LOSS, _LEAST_TRANSMISSION = 0.2, 1e-4


@dataclass(frozen=True, eq=False)
class Target:
    """The residuals are Re(`weights` · difference), and noise gives each a variance in `noise_shares`."""

    data: Samples
    weights: Array
    noise_shares: Array
    worthwhile: float  # the RMS error that a part must remove

    @property
    def numbers(self) -> int:
        """How many real numbers the samples are sure to hold, however symmetric the part."""
        return 2 * len(self.data.f) * self.data.ports

    def residuals(self, s: Array) -> Array:
        return (self.weights @ _difference(s, self.data.s)[0][..., None]).real.ravel()

    def linearised(self, s: Array, slopes: Array) -> tuple[Array, Array]:
        """The residuals and their Jacobian, from the `slopes` of S as (frequencies, entries, values)."""
        difference, m = _difference(s, self.data.s)
        i, j = triangle(self.data.ports)
        # d(difference) = Mᵀ·dS·M, in which an entry off the diagonal of dS stands twice.
        rows, columns = i[:, None], j[:, None]
        chain = m[:, i, rows] * m[:, j, columns] + (i != j) * m[:, j, rows] * m[:, i, columns]
        jacobian = (self.weights @ chain @ slopes).real
        return (self.weights @ difference[..., None]).real.ravel(), jacobian.reshape(-1, slopes.shape[2])


def target(data: Samples, views: Sequence[View], shares: Array, worthwhile: float) -> Target:
    """Weights by which the allowed error and the noise add in squares. Samples count by their `shares`."""
    fitted = [rows for name, rows in _measures(data, views).items() if name not in _ONLY_JUDGED]
    rows = np.concatenate(fitted, axis=1) * (np.sqrt(shares) / UNIT)[:, None, None]
    noise = np.tile(_doubt(data), 2)[:, None]
    _, sizes, directions = np.linalg.svd(np.concatenate([rows.real, -rows.imag], 2) * noise, False)
    noisy = sizes / np.hypot(1, sizes)
    real, imaginary = np.split(noisy[..., None] * directions / noise, 2, axis=2)
    return Target(data, real - 1j * imaginary, noisy.ravel() ** 2, worthwhile)


def errors(data: Samples, views: Sequence[View], s: Array) -> dict[str, Array]:
    """At each sample, the worst error beyond the noise: in "s", and relative in "impedance" and "q"."""
    difference, doubt = _difference(s, data.s)[0], _doubt(data)
    found = {}
    for name, rows in _measures(data, views).items():
        if name in _ONLY_FITTED:
            continue
        noise = np.linalg.norm(rows * doubt[:, None], axis=2)
        beyond = abs((rows @ difference[..., None]).real[..., 0]) - CLEAR * noise
        found[name] = median_filter(np.nan_to_num(beyond, nan=1e9).max(axis=1, initial=0), 3, mode="mirror")
    return found


def _measures(data: Samples, views: Sequence[View]) -> dict[str, Array]:
    """Rows whose product with a small change in S has a relative error as its real part."""
    count = len(triangle(data.ports)[0])
    entries = np.broadcast_to(np.eye(count), (len(data.f), count, count))
    measures = {"s": np.concatenate([entries, 1j * entries], axis=1)}
    seen = [_of_view(data, view) for view in views]
    measures |= {name: np.stack([rows[name] for rows in seen], axis=1) for name in next(iter(seen), ())}
    if data.ports == 2:
        # An analyser reads a part far from 50 Ω best in transmission. A line is known by its loss.
        s21 = data.s[:, 0, 1]
        by_log = entries[:, 1] * (s21.conj() / (abs(s21) ** 2 + _LEAST_TRANSMISSION**2))[:, None]
        nepers = np.ones(len(s21)) if views else np.hypot(np.log(abs(s21) + 1e-16), _LEAST_LOSS).clip(max=1)
        measures["transmission"] = np.stack([by_log / nepers[:, None], 1j * by_log], axis=1)
    return measures


def _of_view(data: Samples, view: View) -> dict[str, Array]:
    i, j = triangle(data.ports)
    reflection, a = view.waves(data.s)
    edge = (1 - reflection**2)[:, None]
    by_log_z = (2 - (i == j)) * a[:, i] * a[:, j] * 2 * edge.conj() / (abs(edge) ** 2 + _NEAREST_EDGE**2)
    turn = np.exp(1j * np.angle(view.impedance(data.s)))[:, None]
    # Only near DC does a small sine count: at a resonance, X and Q are 0.
    sine = np.maximum.accumulate(np.maximum(abs(turn.imag), _LOWEST_Q))
    cosine = np.hypot(turn.real, 1 / _HIGHEST_Q)
    return {
        "impedance": by_log_z,
        "q": -1j * by_log_z / (sine * cosine),
        "resistance": by_log_z * turn / cosine,
        "reactance": -1j * by_log_z * turn / sine,
    }


def _doubt(data: Samples) -> Array:
    """The standard deviation of the real part of each entry.

    A part has no gain, so gain beyond the noise is an error of calibration, which reflections suffer most.
    """
    i, j = triangle(data.ports)
    gain = np.linalg.svd(data.s, compute_uv=False)[:, 0] - 1 - data.noise.max(axis=(1, 2))
    steady = median_filter(gain, min(len(gain), 21), mode="mirror").clip(min=0)
    return np.hypot(data.noise[:, i, j] / np.sqrt(2), steady[:, None] * (i == j))


def _difference(s: Array, data: Array) -> tuple[Array, Array]:
    """The upper triangle of ΔS·M, and M = (I + Sᴴ·ΔS/2)⁻¹.

    For a small ΔS this is ΔS. But between two lossless networks it is a pure change of phase, however large,
    where ΔS is a chord that cuts into the circle and so would pass for loss.
    """
    change = s - data
    m = np.linalg.inv(np.eye(s.shape[1]) + transposed(data).conj() @ change / 2)
    i, j = triangle(s.shape[1])
    return (change @ m)[:, i, j], m
