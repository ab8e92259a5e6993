"""One account of the data, which the check, the fit and the reports all read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array, blank_entries
from synth.data import noise
from synth.data.midway import Midway, midway
from synth.data.trend import Trend, trend_of
from synth.data.wild import wild_samples
from synth.passivity.check import shows_gain
from synth.reading.unmeasured import unmeasured_note

MANY_PORTS = 16  # above this, entries are too many to be looked at one by one
_LONE, _JUMP = 30, 0.3  # the second frequency over the first; a change in S that only a corner makes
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
    stand_in: bool = False  # `dc` is from the first of the wild samples
    unmeasured: str = ""  # which entries of the file were fillers, and are 0 in `s`

    @property
    def ports(self) -> int:
        return len(self.z0)

    @cached_property
    def amplifies(self) -> bool:
        return shows_gain(self.s)

    @cached_property
    def trend(self) -> Trend | None:
        """Where the samples are heading below the first; None if the sweep is too far from DC to tell."""
        return trend_of(self.f, self.s, self.z0, self.noise[0]) if len(self.f) else None

    @cached_property
    def midway(self) -> Midway | None:
        """The data between its samples, if they are far apart."""
        return midway(self.f, self.s)

    @cached_property
    def coarse(self) -> bool:
        """Whether S moves by half its size from one sample to the next."""
        return bool(np.linalg.norm(np.diff(self.s, axis=0)) > np.linalg.norm(self.s) / 2)

    def only(self, kept: Array | slice) -> "Survey":
        """The same survey, of the `kept` samples alone."""
        return replace(self, f=self.f[kept], s=self.s[kept], noise=self.noise[kept])

    def completed_to_dc(self) -> tuple[Array, Array] | None:
        """Frequencies from 0 Hz and S at them, for a response in time; None if DC is not known."""
        if self.dc is not None:
            return np.concatenate([[0], self.f]), np.concatenate([self.dc[None], self.s])
        if self.trend is None:
            return None
        return np.concatenate([self.trend.f, self.f]), np.concatenate([self.trend.s, self.s])


def surveyed(f: Array, s: Array, z0: Array) -> Survey:
    """The survey of the matrices `s` at rising frequencies `f`, for one real reference a port."""
    if unmeasured := unmeasured_note(s):
        return replace(_surveyed(f, s * ~blank_entries(s), z0), unmeasured=unmeasured)
    return _surveyed(f, s, z0)


def _surveyed(f: Array, s: Array, z0: Array) -> Survey:
    dc = s[0].real if f[0] == 0 else None
    f, s = f[int(f[0] == 0) :], np.asarray(s[int(f[0] == 0) :], complex)
    if len(f) < noise.FEWEST_SAMPLES:
        return Survey(f=f, s=s, z0=z0, noise=np.zeros(s.shape), wild=(), dc=dc)
    if dc is None and f[1] > _LONE * f[0] and (survey := _with_stand_in(f, s, z0)):
        return survey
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


def _with_stand_in(f: Array, s: Array, z0: Array) -> Survey | None:
    """The survey, if a lone first sample is the network at DC, as simulators add it at some low frequency.

    A true sample that is far from where the others are heading lies below a corner. Its imaginary part then
    points their way, by at least the share that a corner just below the second sample would give.
    """
    rest = _surveyed(f[1:], s[1:], z0)
    if rest.trend is None or rest.stand_in:
        return None
    jump = (rest.trend.s[0] - s[0]).real
    if abs(jump).max() < _JUMP or np.sum(s[0].imag * jump) > np.sum(jump**2) * f[0] / f[1]:
        return None
    own = trend_of(f, s, z0, rest.noise[0])  # it makes an open exact
    return replace(rest, dc=(own.s if own else s)[0].real, wild=(float(f[0]), *rest.wild), stand_in=True)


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
    return survey.only(at)
