"""How much of the data is noise: what its neighbours in frequency cannot predict of a sample."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array

FEWEST_SAMPLES = 16
DEGREE = 6  # of the differences; noise keeps its size in them, and a smooth curve all but vanishes

_MOST_STRETCHES = 48
_FEWEST_IN_STRETCH = 3 * DEGREE + 2  # one wild sample shows in seven differences, and must not move a median
_TURNING = 0.2  # radians a step, from which on a delay shows in the differences, at 2e-6 of its size
_ECHO_SIDE = 12  # neighbours on each side of a sample, for a sum of delays
_ROUGH = 2e-3  # of the size of an entry; less is not worth the search for echoes
_MOST_WINDOWS = 600
_MOST_ECHO_ENTRIES = 256
_MEDIAN_OF_UNIT_NOISE = np.sqrt(np.log(2))  # of the magnitude of complex Gaussian noise


def turns(responses: Array) -> Array:
    """The mean step in phase of each column of `responses`, in radians."""
    return np.angle(np.einsum("ke,ke->e", responses[1:], responses[:-1].conj()))


def without_delay(f: Array, responses: Array) -> Array:
    """`responses`, with the delay taken out of each that turns fast and is smoother for it."""
    step = turns(responses)
    fast = np.flatnonzero(abs(step) > _TURNING)
    if not len(fast) or len(f) < FEWEST_SAMPLES:
        return responses
    still = responses[:, fast] * np.exp(-1j * np.outer(f / np.diff(f).mean(), step[fast]))
    weights = difference_weights(f, DEGREE)
    before, after = (np.median(abs(differences(weights, r)), axis=0) for r in (responses[:, fast], still))
    result = responses.copy()
    result[:, fast[after < before]] = still[:, after < before]
    return result


def difference_weights(f: Array, degree: int) -> Array:
    """For each run of `degree` + 1 samples, the unit vector that cancels every polynomial of lower degree."""
    count = len(f) - degree
    nodes = np.array([f[k : k + count] - f[:count] for k in range(degree + 1)]) / (f[degree:] - f[:count])
    weights = np.ones_like(nodes)
    for shift in range(1, degree + 1):
        gaps = nodes[shift:] - nodes[:-shift]
        weights[shift:] /= gaps
        weights[:-shift] /= -gaps
    return (weights / np.linalg.norm(weights, axis=0)).T


def differences(weights: Array, responses: Array) -> Array:
    """The weighted sum over each run of samples, for each column of `responses`."""
    runs = sliding_window_view(np.ascontiguousarray(responses).view(float), weights.shape[1], axis=0)
    return (runs @ weights[:, :, None])[..., 0].view(complex)


def local_level(rough: Array, samples: int) -> Array:
    """The RMS size of the differences `rough` near each sample; by medians, so that peaks do not count."""
    size = min(len(rough), max(_FEWEST_IN_STRETCH, len(rough) // _MOST_STRETCHES))
    starts = np.linspace(0, len(rough) - size, -(-len(rough) // size)).astype(int)
    stretches = abs(rough)[starts[:, None] + np.arange(size)]
    logs = np.log(np.partition(stretches, size // 2, axis=1)[:, size // 2] / _MEDIAN_OF_UNIT_NOISE + 1e-100)
    return np.exp(interpolation(starts + (size - 1 + samples - len(rough)) / 2, samples) @ logs)


def interpolation(centres: Array, samples: int) -> Array:
    """The matrix that takes values at the indices `centres` to every index below `samples`, linearly."""
    place = np.interp(np.arange(samples), centres, np.arange(len(centres)))
    return (1 - abs(place[:, None] - np.arange(len(centres)))).clip(0)


def less_echoes(responses: Array, level: Array) -> Array:
    """`level`, lowered for each response whose roughness is really a sum of long delays."""
    side = min(_ECHO_SIDE, len(responses) // 12)
    usual, level = np.median(level, axis=0), level.copy()
    for column in np.flatnonzero(usual > _ROUGH * abs(responses).mean(axis=0))[:_MOST_ECHO_ENTRIES]:
        found = _unpredicted(responses[:, column], side) / _MEDIAN_OF_UNIT_NOISE
        level[:, column] *= min(1, found / usual[column])
    return level


def _unpredicted(response: Array, side: int) -> float:
    """The median error of the best linear prediction from both sides, which follows long delays exactly."""
    windows = sliding_window_view(response, 2 * side + 1)
    windows = windows[:: 1 + len(windows) // _MOST_WINDOWS]
    middle, neighbours = windows[:, side], np.delete(windows, side, axis=1)
    gram = neighbours.conj().T @ neighbours
    ridge = (1e-14 * gram.trace() + 1e-300) * np.eye(2 * side)
    weights = np.linalg.solve(gram + ridge, neighbours.conj().T @ middle)
    fitted_share = 2 * side / len(windows)
    spread = np.sqrt((1 + np.vdot(weights, weights).real) * (1 - fitted_share))
    return float(np.median(abs(middle - neighbours @ weights)) / spread)
