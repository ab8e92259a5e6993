"""One account of the data, which the check, the fit and the reports all read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.data import noise
from synth.data.midway import Midway, midway
from synth.data.trend import Trend, trend_of
from synth.data.wild import wild_samples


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
    f, s = f[f > 0], np.asarray(s[f > 0], complex)
    level, wild = np.zeros(s.shape), np.zeros(len(f), bool)
    if len(f) >= noise.FEWEST_SAMPLES:
        responses = s.reshape(len(f), -1)
        still, weights = noise.without_delay(f, responses), noise.difference_weights(f, noise.DEGREE)
        rough = noise.differences(weights, still)
        usual = noise.local_level(rough, len(f))
        wild = wild_samples(f, still, weights, rough, usual)
        level = noise.less_echoes(responses[~wild], usual).reshape(s.shape)
    return Survey(f=f[~wild], s=s[~wild], z0=z0, noise=level[~wild], wild=tuple(f[wild].tolist()), dc=dc)
