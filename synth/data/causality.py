"""Whether sampled data responds before it is driven.

A band of samples can always be matched by some causal function, if that may be huge outside the band.
So the tests here lean on S being bounded, and all stay silent where the samples cannot tell.
"""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array

_MOST_SAMPLES = 1200
_MOST_POLES = 40
_BLUR = 4  # over the bandwidth: how far the window spreads a pulse in time
_FAINT_PULSE = 0.01
_WEAK = 0.05  # of the largest response; a weaker one may be noise
_RIDGE = 1e-3  # an error of this size in band costs as much as a response of 1 outside it


@dataclass(frozen=True)
class TimeSplit:
    """RMS sizes of the parts of the data that only growing responses explain, only decaying, and neither."""

    early: float
    late: float
    unresolved: float
    frequency: float  # where the early part is largest


def split_in_time(f: Array, responses: Array) -> TimeSplit:
    """Fit `responses` with fixed poles in the left half plane, in the right, and in both, and compare."""
    if len(f) > _MOST_SAMPLES:  # an even choice would alias a long delay into a negative one
        chosen = np.sort(np.random.default_rng(0).choice(len(f), _MOST_SAMPLES, replace=False))
        f, responses = f[chosen], responses[chosen]
    causal = _causal_basis(f / f[-1])
    bases = (causal, causal.conj(), np.hstack([causal, causal.conj()]))
    (forward, spent), (backward, _), (both, spent_on_both) = (_residual(basis, responses) for basis in bases)
    unresolved = np.mean(abs(both) ** 2)
    # More poles also fit more of the noise, and that share is no evidence.
    by_chance = 3 * unresolved * (spent_on_both - spent) / (2 * len(f) - spent_on_both)
    early, late = (np.mean(abs(rest) ** 2) - unresolved - by_chance for rest in (forward, backward))
    where = f[np.linalg.norm(forward - both, axis=1).argmax()]
    early, late, unresolved = np.sqrt(np.maximum([early, late, unresolved], 0)).tolist()
    return TimeSplit(early, late, unresolved, float(where))


def some_run_forwards(f: Array, responses: Array) -> bool:
    """Whether any of `responses` is plainly causal, and would not be with the other sign of phase."""
    sizes = np.linalg.norm(responses, axis=0) / np.sqrt(len(f))
    split = split_in_time(f, responses / np.maximum(sizes, _WEAK * sizes.max()))
    return split.late > max(split.early / 4, split.unresolved, _WEAK)


@dataclass(frozen=True)
class Precursor:
    """A pulse of this `size` in the impulse response of one `column`, at a negative `time`."""

    column: int
    size: float
    time: float


def precursor(f: Array, responses: Array) -> Precursor | None:
    """The largest pulse that comes shortly before its cause, if the sweep has even steps and shows one.

    Such a sweep cannot tell an early pulse from an echo that comes one period late. So a pulse counts only if
    it stands well above everything from a quarter of that period on.
    """
    steps, count = np.diff(f), len(f)
    if count < 16 * _BLUR or np.ptp(steps) > 0.1 * steps.mean():
        return None
    window = np.blackman(count)[:, None]
    pulses = abs(np.fft.ifft(responses * window, 2 * count, axis=0)) * 2 * count / window.sum()
    first = 2 * count - count // 4
    early, late = pulses[first : -2 * _BLUR], pulses[count // 2 : first]
    sizes = np.where(early.max(axis=0) > 3 * late.max(axis=0), early.max(axis=0), 0)
    column = int(sizes.argmax())
    if sizes[column] < _FAINT_PULSE * max(1, abs(responses[:, column]).max()):
        return None
    time = (first + early[:, column].argmax() - 2 * count) / (2 * count * steps.mean())
    return Precursor(column, float(sizes[column]), float(time))


def phase_lead(response: Array) -> float:
    """By how many radians the phase rises across the band, beyond what the loss in the band allows.

    In a causal, passive response the phase can rise only at a dip in magnitude, and by no more than a
    few times the dip's depth in nepers (Bode's gain-phase relation).
    """
    steps = np.angle(response[1:] * response[:-1].conj())
    size = abs(response)
    if not size.min() or abs(steps).max() > np.pi / 2:
        return 0.0
    return float(steps.sum() - 4 * np.log(max(1, size.max()) / size.min()))


def _causal_basis(omega: Array) -> Array:
    """Stable responses of peak 1 with real impulse responses: dense in the band, and sparse far around it."""
    count = int(np.clip(len(omega) // 8, 2, _MOST_POLES))
    centres = np.interp(np.linspace(0, len(omega) - 1, count), np.arange(len(omega)), omega)
    widths = np.gradient(centres)
    distances = 3.0 ** np.arange(-1, 12)
    above, below = widths[-1] * distances, widths[0] * distances
    above, below = above[above < 30], below[below < 3 * omega[0]]
    lowest = omega[omega > 0][0]
    slow = lowest * 3.0 ** np.arange(-2, np.log(max(centres[1] / lowest, 1)) / np.log(3))[:20]
    poles = np.r_[
        -widths + 1j * centres,
        -above + 1j * (1 + above),
        -below + 1j * np.maximum(omega[0] - below, 0),
        -slow,
    ]
    s = 1j * omega[:, None]
    upper, lower = poles.real / (s - poles), poles.real / (s - poles.conj())
    return np.hstack([upper + lower, 1j * (upper - lower), np.ones_like(s)])


def _residual(basis: Array, responses: Array) -> tuple[Array, float]:
    """What a ridge fit with real coefficients leaves of `responses`, and its degrees of freedom."""
    matrix, target = np.vstack([basis.real, basis.imag]), np.vstack([responses.real, responses.imag])
    powers, vectors = np.linalg.eigh(matrix.T @ matrix)
    damped = powers + _RIDGE**2 * len(basis)
    coefficients = (vectors / damped) @ (vectors.T @ (matrix.T @ target))
    return responses - basis @ coefficients, float(np.sum(powers / damped))
