"""The error in S that each entry may have at each frequency, so that a simulation comes out right.

Each aim is a worst relative error of something that users read. No aim asks for more than the data can give.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array, transposed
from synth.data.survey import MANY_PORTS, Survey, some_samples
from synth.passivity.gain import gain, is_below
from synth.rational import as_real

PEAK = 4.0  # the worst error over the RMS, which noise reaches once in ten million samples
PATH_ERROR = 0.08  # 0.7 dB
WEAKEST_PATH = 1e-5  # −100 dB
IMPEDANCE_ERROR = 0.008
LOSS_ERROR = 0.016  # of Q and of ESR
HIGHEST_Q = 100  # above this a part is as good as lossless

NOISE_MARGIN = 2  # times the survey's estimate, which is often low by nearly that
_LEAST_ROOM = 1e-7  # in S; 5 µΩ at 50 Ω, and where exports round
_NEARLY_ONE = 1 + 1e-12 + 1e-12j  # so that an ideal open or short can be inverted
_MISCALIBRATED = 1.0001
_CALIBRATION = 0.05  # of the band, on each side: an error of calibration does not come and go faster
_TURNING, _FEW = 0.3, 20  # a first step in S that only a line makes, unless the samples are so few
_NULL = 0.01  # of the band, on each side: a narrower dip in a path need not keep its decibels


class Impedances(NamedTuple):
    """Each port's impedance over its reference, with the others shorted and then with them open.

    Between those of its ports, a two-port has the series arm of its pi, and the shunt arm of its tee.

    A change of S moves `values[k, v]` by Σ left[k, v, a]·ΔS[k, a, b]·right[k, v, b]. A value `counts`, from 0
    to 1, where it is the part's own, and not a parasitic's or rounding's.
    """

    values: Array
    left: Array
    right: Array
    counts: Array


def allowance(survey: Survey, passive: bool) -> Array:
    """The RMS error that the aims allow each entry at each sample; it may well be above the tolerance."""
    if survey.ports > MANY_PORTS:  # one figure for each frequency, which suits most entries
        some = some_samples(survey)
        each = _by_entry(some, passive)
        usual = np.minimum(np.quantile(each, 0.1, axis=(1, 2)), np.median(np.einsum("kii->ki", each), axis=1))
        return np.exp(np.interp(survey.f, some.f, np.log(usual)))[:, None, None]
    return _by_entry(survey, passive)


def leniency(ports: int) -> float:
    """The factor on the aims for impedance. Each pole costs a state for each port, and many ports have many
    resonances, at which some impedance is always a little off.
    """
    return float(np.clip((ports - 1) / 2, 1, 4) ** 2)


def _by_entry(survey: Survey, passive: bool) -> Array:
    s, lumped = survey.s, lumpedness(survey.s)
    worst = PATH_ERROR * np.maximum(path_sizes(s), WEAKEST_PATH)
    worst[:, range(survey.ports), range(survey.ports)] = np.inf
    count = np.count_nonzero(lumped > 1e-4)
    parts = 1 / (sensitivity(s[:count], survey.noise[:count]) * lumped[:count, None, None] + 1e-9)
    worst[:count] = np.minimum(worst[:count], _without_dips(parts, 1))
    floor = NOISE_MARGIN * survey.noise
    if passive and not is_below(s, _MISCALIBRATED):  # its gain shows by what share the calibration is off
        excess = _without_dips((gain(s) - 1).clip(0), round(_CALIBRATION * len(s)))
        floor = np.maximum(floor, excess[:, None, None] * abs(s) / 2)
    return np.maximum(worst / PEAK, floor)


def path_sizes(s: Array) -> Array:
    """|S|, with its nulls filled in."""
    reach = max(1, round(_NULL * len(s)))
    padded = np.pad(abs(s), ((reach, reach), (0, 0), (0, 0)))  # a path that falls to an end has no null there
    return _without_dips(padded, reach)[reach:-reach]


def lumpedness(s: Array) -> Array:
    """Near 1 up to the first resonance, and falling as S goes on turning: a line is not judged as a part."""
    if np.linalg.norm(s[1] - s[0]) > _TURNING * np.sqrt(s.shape[-1]) and len(s) > _FEW:
        return np.zeros(len(s))
    steps = np.linalg.norm(np.diff(s[:: 1 + len(s) // 100], axis=0), axis=(1, 2)) / np.sqrt(s.shape[-1])
    travelled = np.interp(
        np.arange(len(s)) / (1 + len(s) // 100), range(len(steps) + 1), [0, *steps.cumsum()]
    )
    return 1 / (1 + (travelled / np.pi) ** 8)


def sensitivity(s: Array, noise: Array) -> Array:
    """The inverse of the error of each entry that would use up the aims for impedance and loss."""
    values, left, right, counts = impedances(s, noise)
    size, out, back = abs(values), abs(left) ** 2, abs(right) ** 2
    aim = np.minimum(IMPEDANCE_ERROR * size, LOSS_ERROR * np.maximum(values.real, size / HIGHEST_Q))
    # The errors of the entries that an impedance rests on add up: four of them, for a part in series.
    sharing = np.minimum(abs(right).sum(2) ** 2 / back.sum(2), 2) ** 2
    squares = transposed(out * (sharing * counts / (aim + 1e-30))[..., None] ** 2) @ back
    return np.sqrt(squares) / leniency(s.shape[-1])


def impedances(s: Array, noise: Array) -> Impedances:
    """Those with the other ports open count only where they are low: a high one is a stray capacitance's."""
    ports = s.shape[-1]
    i, j = np.triu_indices(2) if ports == 2 else np.diag_indices(ports)
    shorted, opened = (_inverse(_NEARLY_ONE * np.eye(ports) + sign * s) for sign in (1, -1))
    y, z = (2 * inverse[:, j, i] - (i == j) + 1e-30 for inverse in (shorted, opened))
    arm = np.where(i == j, 1, -1)
    values = np.hstack([arm / y, z])
    left = 2 * np.hstack([shorted[:, j] * (arm / y**2)[..., None], opened[:, j]])
    right = np.hstack([transposed(shorted)[:, i], transposed(opened)[:, i]])
    # The error of S that would double each value.
    room = abs(values) / np.sqrt(_squares(left) * _squares(right))
    counts = 1.0 * (room > np.maximum(PEAK * NOISE_MARGIN * noise.min(axis=(1, 2)), _LEAST_ROOM)[:, None])
    counts[:, len(i) :] /= 1 + abs(z) ** 2
    if ports == 2:  # the arm between the ports counts as far as it is the part
        for at, view in ((1, y), (4, z)):
            counts[:, at] *= np.minimum(1, abs(view[:, 1]) / np.sqrt(abs(view[:, 0] * view[:, 2])))
    return Impedances(values, left, right, counts)


def _squares(rows: Array) -> Array:
    return np.einsum("kvi,kvi->kv", as_real(rows), as_real(rows))


def _inverse(matrices: Array) -> Array:
    if matrices.shape[-1] != 2:
        return np.linalg.inv(matrices)
    a, b, c, d = matrices.reshape(-1, 4).T  # LAPACK is slow on many tiny matrices
    return (np.stack([d, -b, -c, a], axis=1) / (a * d - b * c + 1e-40)[:, None]).reshape(-1, 2, 2)


def _without_dips(values: Array, reach: int) -> Array:
    """`values`, raised in each dip that is no more than 2·`reach` samples wide. Slopes stay as they are."""
    for pick in (np.maximum, np.minimum):
        values, done = values.copy(), 0
        while done < reach:
            shift = min(done + 1, reach - done)
            values[shift:] = pick(values[shift:], values[:-shift])
            values[:-shift] = pick(values[:-shift], values[shift:])
            done += shift
    return values
