"""The data midway between its samples, where these are too far apart for a chord to tell.

On an even grid, the spectrum of the samples shows which delays the response has, and as none is negative,
there is no aliasing below a whole turn a step. That gives the covariance of any two frequencies, and so the
best linear estimate from the nearest samples (kriging).
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array

_NEIGHBOURS = 12
_FEWEST_SAMPLES = 4 * _NEIGHBOURS
_FAST = 0.3  # the share by which the matrix moves in a step; below it a chord is good to 1%
_EARLIEST = 0.05  # of a turn a step: how far the window smears a response of no delay
_SUREST = 1e-3  # of its size; the window hides what is less than this
_MOST_ENTRIES = 256


class Midway(NamedTuple):
    """S between each two samples, and about how far off each entry may be."""

    s: Array
    doubt: Array


def midway(f: Array, s: Array) -> Midway | None:
    """None if a chord will do, or the steps are not even. A few samples may be missing."""
    flat, steps = s.reshape(len(f), -1), np.diff(f)
    if len(f) < _FEWEST_SAMPLES or flat.shape[1] > _MOST_ENTRIES:
        return None
    counts = np.round(steps / np.median(steps)).astype(int)
    even = (
        abs(steps / np.median(steps) - counts).max() < 0.01
        and counts.min() > 0
        and counts.sum() < 1.1 * len(f)
    )
    if not even or np.linalg.norm(np.diff(flat, axis=0)) < _FAST * np.linalg.norm(flat):
        return None
    places = 2 * np.concatenate([[0], counts.cumsum()])  # in half steps
    at = np.arange(len(f))[:, None]
    nearest = (at[:-1] + 1 - _NEIGHBOURS // 2).clip(0, len(f) - _NEIGHBOURS) + np.arange(_NEIGHBOURS)
    others = (at - _NEIGHBOURS // 2).clip(0, len(f) - _NEIGHBOURS - 1) + np.arange(_NEIGHBOURS)
    others += others >= at
    covariance = _covariance(places // 2, flat)
    middles = (places[1:] + places[:-1])[:, None] // 2
    values, spread = _estimates(covariance, places[nearest] - middles, flat, nearest)
    # How well the same estimate finds each sample from the others tells how good it is there.
    again, own_spread = _estimates(covariance, places[others] - places[:, None], flat, others)
    misses = abs(again - flat) / own_spread
    padded = np.pad(misses, ((1, 1), (0, 0)), mode="edge")
    doubt = np.max([padded[shift : shift + len(values)] for shift in range(4)], axis=0) * spread
    return Midway(values.reshape(-1, *s.shape[1:]), doubt.reshape(-1, *s.shape[1:]))


def _covariance(indices: Array, responses: Array) -> Array:
    """For each response, the mean of h(f + x)·conj(h(f)), where x counts half steps and may be negative."""
    count = indices[-1] + 1
    filled = np.zeros((count, responses.shape[1]), complex)
    filled[indices] = responses
    power = abs(np.fft.ifft(filled * np.hanning(count + 2)[1:-1, None], 2 * count, axis=0)) ** 2
    early = int(_EARLIEST * len(power))
    delays = np.zeros((2 * len(power), power.shape[1]))
    delays[: len(power) - early], delays[len(delays) - early :] = power[:-early], power[-early:]
    return np.fft.fft(delays, axis=0).T


def _estimates(covariance: Array, offsets: Array, responses: Array, samples: Array) -> tuple[Array, Array]:
    """One estimate for each row of `samples`, which lie at these `offsets` from it; and its RMS error."""
    patterns, which = np.unique(offsets, axis=0, return_inverse=True)
    among = covariance[:, patterns[:, None] - patterns[:, :, None]]
    among = among + (1e-9 * covariance[:, 0] + 1e-300)[:, None, None, None] * np.eye(_NEIGHBOURS)
    weights = np.linalg.solve(among, covariance[:, -patterns, None])[..., 0]
    unexplained = covariance[:, :1].real - (weights * covariance[:, patterns]).sum(2).real
    spread = np.sqrt(np.maximum(unexplained, _SUREST**2 * covariance[:, :1].real) + 1e-300)
    return np.einsum("ekn,kne->ke", weights[:, which.ravel()], responses[samples]), spread.T[which.ravel()]
