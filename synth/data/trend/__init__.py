"""Where the data is heading below its first sample."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, transposed
from synth.data.trend.guess import Guess
from synth.data.trend.lumped import lumped_guess
from synth.data.trend.paths import guess_by_entry
from synth.data.trend.wiring import Wiring, simplest_wiring
from synth.passivity.gain import gain

_LONG = np.radians(10)  # a through path that lags by more is a line, with loss still to shed on the way down
_TWO_WAY = 0.1
_NOISY, _RUN = 1e-3, 1.1  # with more scatter, the samples up to this ratio of frequencies are averaged
_SURE = 0.1  # a doubt in S; with more, what looked like a line may be a coil


@dataclass(frozen=True, eq=False)
class Trend:
    """S at 0 Hz and at a few more frequencies below the first sample, and how far off each entry may be."""

    f: Array
    s: Array
    doubt: Array
    wiring: Wiring

    @property
    def path_doubt(self) -> float:
        """The doubt at DC. A port with no way to ground reflects what it does not pass, and adds none."""
        doubt = self.doubt[0] * self.wiring.joined * ~np.diag(self.wiring.floating)
        return float((doubt / np.maximum(1, abs(self.s[0]))).max())


def trend_of(f: Array, s: Array, z0: Array, noise: Array) -> Trend | None:
    """The trend of samples above 0 Hz, whose first has this RMS `noise`; None if DC is too far to tell."""
    if len(f) < 3 or f[-1] < 2 * f[0]:
        return None
    f, s, noise = _averaged(f, s, noise)
    lopsided = abs(s[0] - s[0].T)
    two_way = bool((lopsided <= _TWO_WAY * abs(s[0]).max()).all())
    noise = 4 * noise + 1e-12
    used = max(int(np.searchsorted(f, 4 * f[0])), 10) + 1  # neither way looks farther
    f, s = f[:used], s[:used]
    if two_way:  # what is not symmetric or not passive shows how well the analyser was calibrated
        s = (s + transposed(s)) / 2
        noise = np.maximum(noise, noise.T) + lopsided + np.eye(len(z0)) * max(0, gain(s[:1])[0] - 1)
    through = (abs(s[0]) > 0.5) & ~np.eye(len(z0), dtype=bool)
    long = (abs(s[0].imag) > np.sin(_LONG) * abs(s[0]))[through].any()
    ways = [guess_by_entry, lumped_guess] if long else [lumped_guess, guess_by_entry]
    guess = None
    for way in ways if two_way else [guess_by_entry]:
        other = way(f, s, noise)
        if other and np.isfinite(other.s).all() and (not guess or other.doubt.max() < guess.doubt.max()):
            guess = other
        if guess and (way is lumped_guess or guess.doubt.max() < _SURE):
            break
    if guess is None:
        return None
    guess, steady = _with_faint_entries(guess, s, noise)
    # What a path loses on the way down comes back at its port, whether or not the guess has it so.
    lost = (abs((s[0] - guess.s[0]).real) * (guess.s[0] == 0)).sum(axis=1)
    wiring, rest = (
        simplest_wiring(guess.s[0].real, (guess.doubt[0] + np.diag(lost)) * ~steady, z0),
        1 - guess.x[:, None, None],
    )
    values = guess.s + (wiring.imposed(guess.s[0].real) - guess.s[0]) * rest
    doubt = guess.doubt.copy()
    doubt[0] *= wiring.joined | (abs(s[0]) < noise)  # a path that the noise hides is only taken for none
    others = doubt[0].sum(axis=1) - doubt[0].diagonal()
    np.fill_diagonal(doubt[0], np.where(wiring.floating, others, doubt[0].diagonal()))
    return Trend(guess.x * f[0], values, doubt, wiring)


def _averaged(f: Array, s: Array, noise: Array) -> tuple[Array, Array, Array]:
    """The means of runs of samples, if they are noisy and so close that a run is all but straight."""
    count = min(int(np.searchsorted(f, _RUN * f[0])), len(f) // 12)
    if count < 2 or noise.max() < _NOISY or abs(s[count] - s[0]).max() > _SURE + 4 * noise.max():
        return f, s, noise
    runs = len(f) // count
    f, s = (x[: runs * count].reshape(runs, count, *x.shape[1:]).mean(axis=1) for x in (f, s))
    return f, s, noise / np.sqrt(count)


def _with_faint_entries(guess: Guess, s: Array, noise: Array) -> tuple[Guess, Array]:
    """`guess` with the entries that `noise` hides in one sample but not in their mean; and which they are."""
    early, late = (half.real.mean(axis=0) for half in np.array_split(s, 2))
    mean, scatter = (early + late) / 2, noise / np.sqrt(len(s))
    steady = (abs(s[0]) < 10 * noise) & (abs(mean) > scatter) & (abs(early) > 0.7 * abs(late))
    steady &= abs(s - mean).max(axis=0) < noise
    values, doubt = np.where(steady, early, guess.s), np.where(steady, noise, guess.doubt)
    return Guess(guess.x, values, doubt), steady
