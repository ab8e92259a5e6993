"""The gain of a model with delays, bounded at every frequency.

Delays leave no Hamiltonian matrix to ask. But a norm is convex, so over an interval of width h it exceeds
its values at the ends by at most h²/8 times the largest second derivative, which the poles, residues and
delays bound. Intervals are halved until that bound is below 1. Where the terms' magnitudes add up to less
than 1, as they do above the band, their phases do not matter and one interval spans any number of turns.
"""

import numpy as np

from synth.arrays import Array
from synth.model import Delayed, Model
from synth.passivity.gain import ROUNDING, gain
from synth.passivity.sweep import Measure, Sweep, grid, refined

_LIMIT = 1 + ROUNDING
_RESOLUTION = 1e-3  # of the largest gain, where that is below 1
_SMOOTH = 0.005  # how far the terms may leave their chords, on the first grid
_WORK = 1e10  # products in all the points of a sweep; some seconds
_FEWEST_POINTS = 30_000  # that may be added; and no more once gain is found, as the verdict is then known
_HALVINGS = 60


def excess_with_delays(model: Model) -> Measure:
    """The gain less 1, as a function of omega in rad/s, in bounded memory."""
    size = max(1, 100_000 // (model.ports**2 + model.order))
    return lambda omega: np.concatenate(
        [gain(model.s(omega[at : at + size] / (2 * np.pi))) - 1 for at in range(0, len(omega), size)]
    )


def examine_delays(model: Model) -> tuple[Sweep, bool]:
    """A sweep of the gain less 1, over rad/s, and whether the bounds vouch that it misses no gain."""
    measure = excess_with_delays(model)
    omega = _smooth_grid(model)
    envelope, curvature, beyond = _bounds(model, omega)
    points = np.stack([omega, measure(omega) + 1])
    low, high, found, best = points[:, :-1], points[:, 1:], [points], points[1].max()
    cost = (model.order + 30) * model.ports**2 * (1 + len(model.delayed)) + 10_000
    budget, proved = max(int(_WORK / cost), _FEWEST_POINTS), beyond <= _LIMIT
    for _ in range(_HALVINGS):
        ends = np.maximum(low[1], high[1])
        bound = np.minimum(envelope, ends + (high[0] - low[0]) ** 2 / 8 * curvature)
        # Where there is gain, it is enough to know its size within a tenth.
        doubtful = np.flatnonzero(bound > np.maximum(min(_LIMIT, best + _RESOLUTION), ends + (ends - 1) / 10))
        urgent = doubtful[np.lexsort((-ends[doubtful], bound[doubtful] <= _LIMIT))]
        chosen, left = urgent[: budget // 3], urgent[budget // 3 :]
        proved &= not (bound[left] > _LIMIT).any()
        if not len(chosen):
            break
        omega = (low[0, chosen] + high[0, chosen]) / 2
        middle = np.stack([omega, measure(omega) + 1])
        low, high = np.hstack([low[:, chosen], middle]), np.hstack([middle, high[:, chosen]])
        envelope, curvature = np.tile(envelope[chosen], 2), np.tile(curvature[chosen], 2)
        budget, best = budget - len(chosen), max(best, middle[1].max())
        budget = min(budget, _FEWEST_POINTS) if best > _LIMIT else budget
        found.append(middle)
    else:
        proved = False
    omega, gains = np.hstack(found)
    omega, first = np.unique(omega, return_index=True)
    return refined(Sweep(omega, gains[first] - 1), measure, rounds=6, floor=None), bool(proved)


def _parts(model: Model) -> list[tuple[float, Model | Delayed]]:
    return [(0.0, model), *((term.delay, term) for term in model.delayed)]


def _damped(poles: Array) -> Array:
    """A pole on the axis is unstable anyway; a trace of damping keeps the arithmetic finite."""
    return np.where(poles.real == 0, poles - 1e-13 * (abs(poles) + 1), poles)


def _smooth_grid(model: Model) -> Array:
    """Frequencies from 0 to far above every pole, between which each term is all but straight."""
    poles = _damped(model.poles[model.poles.imag >= 0])
    omega = grid(poles if len(poles) else np.array([-1e9 + 0j]), 0.3)
    omega = np.union1d(omega, omega[-1] / 2.0 ** np.arange(38))
    for _ in range(8):
        bent = np.diff(omega) ** 2 / 8 * _second_derivatives(model, omega).sum(0) > _SMOOTH
        omega = np.union1d(omega, (omega[1:] + omega[:-1])[bent] / 2)
        if not bent.any() or len(omega) > 50 * (model.order + 100):
            break
    return omega


def _second_derivatives(model: Model, omega: Array) -> Array:
    """For each term without its delay, and each interval, a bound on the norm of its second derivative."""
    poles = _damped(model.poles)
    sizes = np.array([np.linalg.norm(part.residues, axis=(1, 2)) for _, part in _parts(model)])
    bounds = np.zeros((len(sizes), len(omega) - 1))
    for pole, size in zip(poles, sizes.T, strict=True):
        distance = np.hypot(pole.real, np.clip(pole.imag, omega[:-1], omega[1:]) - pole.imag)
        bounds += 2 * size[:, None] / distance**3
    return bounds


def _bounds(model: Model, omega: Array) -> tuple[Array, Array, float]:
    """Bounds on the gain whatever the phases, and on ‖S″‖, in each interval; and on the gain above them."""
    width, bends = np.diff(omega), _second_derivatives(model, omega)
    fractions = 1j * omega[:, None] - _damped(model.poles)
    np.reciprocal(fractions, out=fractions)
    shape = (len(omega), model.ports, model.ports)
    direct, delayed, curvature = np.zeros(shape, complex), np.zeros(shape), np.zeros(len(width))
    for (delay, part), bend in zip(_parts(model), bends, strict=True):
        values = np.tensordot(fractions, part.residues, 1) + part.d
        size = _larger_end(np.linalg.norm(values, axis=(1, 2))) + width**2 / 8 * bend
        slope = np.linalg.norm(np.diff(values, axis=0), axis=(1, 2)) / width + width / 2 * bend
        curvature += delay**2 * size + 2 * delay * slope + bend
        if delay:
            delayed += abs(values)
        else:
            direct = values
    # Both are convex in the terms. The second is the tighter where the part without delay is large.
    envelopes = np.array([gain(abs(direct) + delayed), gain(direct) + gain(delayed)])
    envelope = _larger_end(envelopes).min(0) + width**2 / 8 * bends.sum(0)
    residues = sum(np.linalg.norm(part.residues, axis=(1, 2)) for _, part in _parts(model))
    tail = 2 * np.sum(residues / (omega[-1] - abs(model.poles)))
    return envelope, curvature, float(envelopes[:, -1].min() + tail)


def _larger_end(values: Array) -> Array:
    return np.maximum(values[..., 1:], values[..., :-1])
