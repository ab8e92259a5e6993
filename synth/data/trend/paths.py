"""The way to DC of each entry by itself, for lines, amplifiers and whatever else is not lumped."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.data.trend.guess import Guess, vanishing

_SAMPLES = 10  # for the four constants of a path
_SPAN = 4  # or up to this many times the first frequency
_STRONG, _FAINT = 0.3, 0.01
_FOLLOWS = 0.03  # nepers, within which the formula of a path must meet its samples
_AMPLIFIES = 1.05
_KNEE = 0.04  # skin loss levels off somewhere below the first sample; here, a quarter of it is left at DC
_TOO_FAR = 0.3  # a doubt in S at which nothing is known
_GAP = np.array([0, 0.03, 0.1, 0.22, 0.36, 0.5, 0.63, 0.76, 0.88])


class _Path(NamedTuple):
    values: Array
    doubt: Array
    miss: float  # at the samples, in nepers


def guess_by_entry(f: Array, s: Array, noise: Array) -> Guess | None:
    """The guess for `s`, whose first samples may be off by `noise`; None if a large entry leaves it open."""
    last = max(_SAMPLES - 1, int(np.searchsorted(f, _SPAN * f[0])))
    if last >= len(f):
        return None
    x, s, gap = f[: last + 1] / f[0], s[: last + 1], _GAP[:, None, None]
    later = int(np.searchsorted(x, 1.5))
    reach = abs(s[0].imag) + abs(s[later] - s[0]) / (x[later] - 1)
    dc = np.where(vanishing(s[0], s[later], x[later], noise), 0, s[0].real)
    values = dc + (s[0].real - dc) * gap**2 + 1j * s[0].imag * gap
    doubt = np.minimum(reach, abs(s).max(axis=0)) + noise + 0 * gap
    strong = np.nonzero(abs(s).min(axis=0) > _STRONG)
    paths = {(i, j): path for i, j in zip(*strong, strict=True) if (path := _path(x, s[:, i, j]))}
    for (i, j), path in paths.items():
        values[:, i, j], doubt[:, i, j] = path.values, path.doubt
        if i == j or abs(path.values).max() > _AMPLIFIES:
            continue
        for k in {j, *np.argsort(-abs(s[:, :, j]).mean(axis=0))[:4].tolist()} - {
            a for a, b in paths if b == j
        }:
            # Of coupled lines, the odd mode is the smooth one, and far-end crosstalk is the path less that.
            odd = _path(x, s[:, i, j] - s[:, k, j]) if k != j else None
            if odd and odd.miss < path.miss / 2:
                values[1:, k, j], doubt[1:, k, j] = (path.values - odd.values)[1:], odd.doubt[1:]
            elif echo := _echo(x, s[:, k, j], s[:, i, j], path.values):
                at = slice(int(k != j), None)  # at DC, crosstalk keeps its own guess
                values[at, k, j], doubt[at, k, j] = echo[0][at], echo[1]
    # A long cable may pass little at its first sample and all at DC, where its phase no longer tells.
    passed = abs(s[0]) * ~np.eye(len(dc), dtype=bool)
    turning = abs(np.angle(s[1 : later + 1] * s[:later].conj()).sum(axis=0)) > 1
    main = (passed == passed.max(axis=0)) & (passed > np.maximum(_FAINT, 3 * noise)) & ((dc != 0) | turning)
    too_far = doubt[0] * (dc != 0) > _TOO_FAR * np.maximum(1, abs(s[0]))
    return None if (too_far | (main & (doubt[0] > abs(values[0])))).any() else Guess(_GAP, values, doubt)


def _path(x: Array, response: Array) -> _Path | None:
    """A delay with skin and dielectric loss, log S = a·√s + b·s + c·s·log s, and a constant if need be."""
    phase = np.unwrap(np.angle(response))
    half_turns = np.round(np.polynomial.polynomial.polyfit(x, phase, 1)[0] / np.pi)
    logs = np.log(abs(response)) + 1j * (phase - np.pi * half_turns)

    def terms(x: Array) -> Array:
        s = 1j * x + _KNEE
        return np.stack([np.sqrt(s), 1j * x, 1j * x * np.log(s), 1 + 0 * s], axis=1)

    def fitted(count: int) -> tuple[Array, float]:
        basis = terms(x)[:, :count]
        constants = np.linalg.lstsq(np.vstack([basis.real, basis.imag]), np.r_[logs.real, logs.imag])[0]
        return terms(_GAP)[:, :count] @ constants, float(abs(basis @ constants - logs).max())

    (wire, wire_miss), (padded, miss) = fitted(3), fitted(4)
    if wire_miss < 3 * miss or abs(wire[0] - padded[0]) < _FOLLOWS / 3:
        padded, miss = wire, wire_miss
    if miss > _FOLLOWS:
        return None
    values = np.exp(padded) * (-1) ** half_turns
    return _Path(values, abs(values) * (miss + abs(padded.real - logs[0].real) / 3), miss)


def _echo(x: Array, reflection: Array, path: Array, path_below: Array) -> tuple[Array, float] | None:
    """A line's reflection or near-end crosstalk: from its impedance and launch, and from the far end."""

    def terms(x: Array, path: Array) -> Array:
        near, far = 1 - path**2, path**2
        return np.stack([near, near / np.sqrt(1j * x + _KNEE), 1j * x, 1j * x * far], axis=1)

    basis = terms(x, path)
    real = np.vstack([basis.real, basis.imag])
    constants = np.linalg.lstsq(real, np.r_[reflection.real, reflection.imag], rcond=1e-3)[0]
    miss = float(abs(basis @ constants - reflection).max())
    if miss > abs(reflection).max() / 2:
        return None
    values = terms(_GAP, path_below) @ constants
    return values, 3 * miss + float(abs(values[0])) / 2
