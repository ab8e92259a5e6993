"""One account of the data, which the check, the fit and the reports all read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.data import noise
from synth.data.midway import Midway, midway
from synth.data.trend import Trend, trend_of
from synth.data.wild import wild_samples

MANY_PORTS = 16  # above this, entries are too many to be looked at one by one
_MOST_VALUES, _FEWEST = 100_000, 24


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """The sound samples above 0 Hz, and what they tell."""

    f: Array
    s: Array
    z0: Array
    noise: Array  # the RMS noise of each entry at each sample; 0 if there are too few to tell
    wild: tuple[float, ...]  # the frequencies of the samples that were left out
    dc: Array | None  # the data's own S at 0 Hz

    @property
    def ports(self) -> int:
        return len(self.z0)

    @cached_property
    def trend(self) -> Trend | None:
        """Where the samples are heading below the first; None if the sweep is too far from DC to tell."""
        return trend_of(self.f, self.s, self.z0, self.noise[0]) if len(self.f) else None

    @cached_property
    def midway(self) -> Midway | None:
        """The data between its samples, if they are far apart."""
        return midway(self.f, self.s)

    def completed_to_dc(self) -> tuple[Array, Array] | None:
        """Frequencies from 0 Hz and S at them, for a response in time; None if DC is not known."""
        if self.dc is not None:
            return np.concatenate([[0], self.f]), np.concatenate([self.dc[None], self.s])
        if self.trend is None:
            return None
        return np.concatenate([self.trend.f, self.f]), np.concatenate([self.trend.s, self.s])


def surveyed(f: Array, s: Array, z0: Array) -> Survey:
    """The survey of the matrices `s` at rising frequencies `f`, for one real reference a port."""
    dc = s[0].real if f[0] == 0 else None
    f, s = f[int(f[0] == 0) :], np.asarray(s[int(f[0] == 0) :], complex)
    if len(f) < noise.FEWEST_SAMPLES:
        return Survey(f=f, s=s, z0=z0, noise=np.zeros(s.shape), wild=(), dc=dc)
    responses = _some_entries(s)
    still, weights = noise.without_delay(f, responses), noise.difference_weights(f, noise.DEGREE)
    rough = noise.differences(weights, still)
    usual = noise.local_level(rough, len(f))
    wild = wild_samples(f, still, weights, rough, usual)
    sound = ~wild if wild.any() else slice(None)
    level, s = noise.less_echoes(responses[sound], usual[sound]), s[sound]
    if level.size < s.size:
        level = np.broadcast_to(np.median(level, axis=1)[:, None, None], s.shape)
    return Survey(f=f[sound], s=s, z0=z0, noise=level.reshape(s.shape), wild=tuple(f[wild].tolist()), dc=dc)


def _some_entries(s: Array) -> Array:
    """The entries as columns. Of a large matrix, the diagonal and the next one stand for all."""
    ports = np.arange(s.shape[-1])
    if len(ports) <= MANY_PORTS:
        return s.reshape(len(s), -1)
    return np.hstack([s[:, ports, ports], s[:, ports, ports - 1]])


def some_samples(survey: Survey) -> Survey:
    """`survey` at few enough frequencies that a matrix can be inverted at each; closer at the low end."""
    count = max(_MOST_VALUES // survey.ports**2, _FEWEST)
    if survey.ports <= MANY_PORTS or count >= len(survey.f):
        return survey
    at = np.unique(np.round(np.linspace(0, 1, count) ** 2 * (len(survey.f) - 1)).astype(int))
    return replace(survey, f=survey.f[at], s=survey.s[at], noise=survey.noise[at])
