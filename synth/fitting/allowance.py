"""The error in S that each entry may have at each frequency, so that a simulation comes out right.

Each aim is a worst relative error of something that users read. No aim asks for more than the data can give.
"""

import numpy as np

from synth.arrays import Array, transposed
from synth.audit.limits import HIGHEST_Q, WEAKEST
from synth.audit.measures import impedances, lumpedness, path_sizes, without_dips
from synth.data.survey import MANY_PORTS, Survey, some_samples
from synth.fitting import constants as c
from synth.passivity.gain import gain, is_below


def allowance(survey: Survey, passive: bool) -> Array:
    """The RMS error that the aims allow each entry at each sample; it may well be above the tolerance."""
    if survey.ports > MANY_PORTS:  # one figure for each frequency, which suits most entries
        some = some_samples(survey)
        each = _by_entry(some, passive)
        usual = np.minimum(np.quantile(each, 0.1, axis=(1, 2)), np.median(np.einsum("kii->ki", each), axis=1))
        return np.exp(np.interp(survey.f, some.f, np.log(usual)))[:, None, None]
    return _by_entry(survey, passive)


def _by_entry(survey: Survey, passive: bool) -> Array:
    s, lumped = survey.s, lumpedness(survey.s)
    worst = c.PATH_ERROR * np.maximum(path_sizes(s), WEAKEST)
    worst[:, range(survey.ports), range(survey.ports)] = np.inf
    count = np.count_nonzero(lumped > 1e-4)
    parts = 1 / (sensitivity(s[:count], survey.noise[:count]) * lumped[:count, None, None] + 1e-9)
    # Each pole costs a state for each port, and many ports have many resonances to be a little off at.
    parts *= np.clip((survey.ports - 1) / 2, 1, 4) ** 2
    worst[:count] = np.minimum(worst[:count], without_dips(parts, 1))
    floor = c.NOISE_MARGIN * survey.noise
    if passive and not is_below(s, c.MISCALIBRATED):  # its gain shows by what share the calibration is off
        excess = without_dips((gain(s) - 1).clip(0), round(c.CALIBRATION_WIDTH * len(s)))
        floor = np.maximum(floor, excess[:, None, None] * abs(s) / 2)
    return np.maximum(worst / c.PEAK, floor)


def sensitivity(s: Array, noise: Array) -> Array:
    """The inverse of the error of each entry that would use up the aims for impedance and loss."""
    values, left, right, counts = impedances(s, c.PEAK * c.NOISE_MARGIN * noise.min(axis=(1, 2)))
    size, out, back = abs(values), abs(left) ** 2, abs(right) ** 2
    aim = np.minimum(c.IMPEDANCE_ERROR * size, c.LOSS_ERROR * np.maximum(values.real, size / HIGHEST_Q))
    # The errors of the entries that an impedance rests on add up: four of them, for a part in series.
    sharing = np.minimum(abs(right).sum(2) ** 2 / back.sum(2), 2) ** 2
    squares = transposed(out * (sharing * counts / (aim + 1e-30))[..., None] ** 2) @ back
    return np.sqrt(squares)
