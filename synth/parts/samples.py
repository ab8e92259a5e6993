"""The data as an extraction reads it: reciprocal, with the noise of each entry at each frequency."""

from dataclasses import dataclass, replace
from math import comb

import numpy as np
from scipy.ndimage import uniform_filter1d

from synth.arrays import Array, transposed
from synth.data.noise import FEWEST_SAMPLES
from synth.data.survey import Survey, surveyed

FEWEST = 3
_LEAST_NOISE, _MOST_UNSURVEYED = 1e-11, 3e-3
_NOISE_WINDOW = 81  # samples, which give the noise to about a tenth
BELOW_FIRST = 1e-11  # 0 Hz is evaluated at this share of the next frequency, where a capacitor is finite
_LARGEST_SHARE, _DC_SHARE = 4.0, 300.0


@dataclass(frozen=True, eq=False)
class Samples:
    """`noise` is the RMS size of the complex noise in `s`. With `dc`, the first sample stands for 0 Hz."""

    f: Array
    s: Array
    noise: Array
    z0: Array
    dc: bool
    surveyed: bool  # whether there were samples enough to tell the noise
    survey: Survey  # of all the data

    def __getitem__(self, kept: Array) -> "Samples":
        f = self.f[kept]
        dc = self.dc and bool(f[0] == self.f[0])
        return replace(self, f=f, s=self.s[kept], noise=self.noise[kept], dc=dc)

    @property
    def ports(self) -> int:
        return len(self.z0)

    @property
    def ac(self) -> "Samples":
        """These samples without the one at 0 Hz."""
        return self[np.arange(self.dc, len(self.f))]

    def up_to(self, top: float) -> "Samples":
        return self[np.flatnonzero(self.f <= top)]

    def quieter(self, circuit: Array) -> "Samples":
        """With the noise that is left beside a `circuit`'s S: a sharp resonance looks like noise itself."""
        rest = self.s - circuit
        if len(self.f) > FEWEST_SAMPLES:
            left = _noise(surveyed(self.f, rest, self.z0), self.f)
        else:  # too few for a survey, and to tell much noise from a poor circuit
            order = min(len(self.f) - 1, 4)
            rough = np.sqrt(np.mean(abs(np.diff(rest, order, axis=0)) ** 2) / comb(2 * order, order))
            left = np.full(rest.shape, np.clip(np.nan_to_num(rough), _LEAST_NOISE, _MOST_UNSURVEYED))
        return replace(
            self, noise=np.where(left < self.noise / 2, left, self.noise) if self.surveyed else left
        )

    def spread(self, count: int) -> tuple[Array, Array]:
        """The indices of at most `count` samples that cover the data, and the share that each has.

        They are spread evenly over the sweep, over the logarithm of frequency, and along the path of S.
        """
        moves = np.maximum(abs(np.diff(self.s, axis=0)) - 4 * self.noise[1:], 0).max(axis=(1, 2))
        ratios = np.minimum(np.diff(np.log(self.f)), np.log(2))
        steps = sum(step / (step.sum() or 1) for step in (np.ones(len(moves)), ratios, moves))
        place, chosen = np.r_[0, np.cumsum(steps)], np.arange(len(self.f))
        if len(chosen) > count:
            chosen = np.unique(np.searchsorted(place, np.linspace(0, place[-1], count)).clip(max=chosen[-1]))
        shares = np.minimum(np.gradient(place[chosen]) * len(chosen) / place[-1], _LARGEST_SHARE)
        shares[: self.dc] = _DC_SHARE
        return chosen, shares


def samples_of(f: Array, s: Array, z0: Array) -> tuple[Samples, tuple[float, ...]]:
    """The sound samples, and the frequencies of the wild ones."""
    survey = surveyed(f, (s + transposed(s)) / 2, z0)
    f, s = survey.f, survey.s
    if survey.dc is not None:
        f, s = np.r_[BELOW_FIRST * f[0], f], np.concatenate([survey.dc[None], s])
    return Samples(
        f, s, _noise(survey, f), z0, survey.dc is not None, bool(survey.noise.any()), survey
    ), survey.wild


def _noise(survey: Survey, f: Array) -> Array:
    """The survey's noise at `f`, made steady: whether a part is kept hangs on its square."""
    steady = uniform_filter1d(survey.noise, min(_NOISE_WINDOW, len(survey.f)), axis=0, mode="reflect")
    return np.maximum(steady, _LEAST_NOISE)[np.searchsorted(survey.f, f).clip(max=len(survey.f) - 1)]
