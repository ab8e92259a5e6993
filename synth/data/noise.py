"""How much of the data is noise: what its neighbours in frequency cannot predict of a sample."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array

FEWEST_SAMPLES = 16

_SIDE = 3  # neighbours on each side of a sample, for a polynomial
_ECHO_SIDE = 12  # and for a sum of delays
_MOST_WINDOWS = 2000
_MEDIAN_OF_UNIT_NOISE = np.sqrt(np.log(2))  # of the magnitude of complex Gaussian noise


def noise_level(f: Array, responses: Array) -> float:
    """The RMS noise of `responses`, an array (samples, entries) with at least `FEWEST_SAMPLES`.

    Detail finer than the sampling counts as noise too, so this errs on the high side.
    """
    levels = np.median(roughness(f, responses), axis=0)
    side = min(_ECHO_SIDE, len(f) // 12)
    if side:
        levels = np.minimum(levels, [_unpredicted(response, side) for response in responses.T])
    return float(np.sqrt(np.mean(levels**2)) / _MEDIAN_OF_UNIT_NOISE)


def roughness(f: Array, responses: Array) -> Array:
    """The sixth divided difference at each inner sample, scaled so that noise keeps its size."""
    nodes = sliding_window_view(f, 2 * _SIDE + 1)
    nodes = (nodes - nodes[:, :1]) / (nodes[:, -1:] - nodes[:, :1])
    weights = np.ones_like(nodes)
    for shift in range(1, 2 * _SIDE + 1):
        weights /= nodes - np.roll(nodes, shift, axis=1)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return abs(np.einsum("nk,nek->ne", weights, sliding_window_view(responses, 2 * _SIDE + 1, axis=0)))


def _unpredicted(response: Array, side: int) -> float:
    """The median error of the best linear prediction from both sides, which follows long delays exactly."""
    windows = sliding_window_view(response, 2 * side + 1)
    windows = windows[:: 1 + len(windows) // _MOST_WINDOWS]
    middle, neighbours = windows[:, side], np.delete(windows, side, axis=1)
    weights = np.linalg.lstsq(neighbours, middle)[0]
    fitted_share = 2 * side / len(windows)
    spread = np.sqrt((1 + np.vdot(weights, weights).real) * (1 - fitted_share))
    return float(np.median(abs(middle - neighbours @ weights)) / spread)
