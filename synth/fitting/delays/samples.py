"""The samples that are fitted: the data, and looser ones wherever it leaves a wide gap."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.data.survey import Survey
from synth.data.trend import Trend
from synth.fitting.delays.profile import usual_delay

_JUMP = 0.1  # in S
_CORNER = 1e-4  # of the first frequency
_WIDE = 2.5  # a ratio of frequencies, within which a real pole could act unseen


class Samples(NamedTuple):
    f: Array
    s: Array
    spread: Array  # how far off each entry may be; 0 for the data, and for what is exact at DC


def samples_of(survey: Survey, trend: Trend | None) -> Samples:
    """The sound samples, led by `trend` or else by the survey's point at DC, if there is either."""
    parts = [Samples(survey.f, survey.s, np.zeros(survey.s.shape))]
    if trend:
        parts.append(Samples(trend.f, trend.s, trend.doubt))
    elif survey.dc is not None:
        parts.append(Samples(np.zeros(1), survey.dc[None], np.zeros((1, *survey.dc.shape))))
        if (own := survey.trend) and (jump := abs(survey.dc - own.s[0])).max() > own.doubt[0].max() + _JUMP:
            # A corner lies far below the sweep, as a coupling capacitor's does. Leave room for its pole.
            doubt = np.concatenate([own.doubt[:1] + jump / 2, own.doubt[1:]])
            parts.append(Samples(np.maximum(own.f, _CORNER * survey.f[0]), own.s, doubt))
    # A gap that is much wider than the step above it is a hole between bands, with many turns in it.
    gaps = np.diff(survey.f)
    wide = np.flatnonzero((survey.f[1:-1] > _WIDE * survey.f[:-2]) & (gaps[:-1] < 2 * gaps[1:]))
    parts += [_across(survey.f, survey.s, gap) for gap in wide.tolist()]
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
