"""The samples that are fitted: the data, and looser ones wherever it leaves a wide gap."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.data.survey import Survey
from synth.fitting.delays.profile import usual_delay

_WIDE = 2.5  # a ratio of frequencies, within which a real pole could act unseen
_DEVIATIONS = 3  # in a doubt, which is a bound


class Samples(NamedTuple):
    f: Array
    s: Array
    spread: Array  # how far off each entry may be; 0 for the data, and at DC


def samples_of(survey: Survey) -> Samples:
    """The sound samples, led by the trend from DC if there is one."""
    f, s = survey.completed_to_dc() or (survey.f, survey.s)
    spread = np.zeros(s.shape)
    if survey.dc is None and survey.trend:
        spread[1 : len(survey.trend.f)] = survey.trend.doubt[1:] / _DEVIATIONS
    wide = np.flatnonzero((f[1:] > _WIDE * f[:-1]) & (f[:-1] >= survey.f[0]))
    parts = [Samples(f, s, spread), *(_across(f, s, gap) for gap in wide)]
    f, s, spread = map(np.concatenate, zip(*parts, strict=True))
    rising = np.argsort(f)
    return Samples(f[rising], s[rising], spread[rising])


def _across(f: Array, s: Array, gap: int) -> Samples:
    """Samples between `gap` and the next, on a straight line but for each entry's delay."""
    low, high = f[gap : gap + 2]
    between = np.geomspace(low, high, 2 + int(np.log2(high / low)))[1:-1, None, None]
    delays = np.apply_along_axis(lambda entry: usual_delay(f, entry), 0, s)
    first, last = s[gap] * np.exp(1j * low * delays), s[gap + 1] * np.exp(1j * high * delays)
    share = (between - low) / (high - low)
    values = (first + share * (last - first)) * np.exp(-1j * between * delays)
    return Samples(between.ravel(), values, abs(last - first) * np.sqrt(share))
