"""Where the data is heading below its first sample."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, transposed
from synth.data.trend.lumped import lumped_guess
from synth.data.trend.paths import guess_by_entry
from synth.data.trend.wiring import Wiring, simplest_wiring
from synth.passivity.gain import gain

_LONG = np.radians(10)  # a through path that lags by more is a line, with loss still to shed on the way down
_TWO_WAY = 0.1


@dataclass(frozen=True, eq=False)
class Trend:
    """S at 0 Hz and at a few more frequencies below the first sample, and how far off each entry may be."""

    f: Array
    s: Array
    doubt: Array
    wiring: Wiring


def trend_of(f: Array, s: Array, z0: Array, noise: Array) -> Trend | None:
    """The trend of samples above 0 Hz, whose first has this RMS `noise`; None if DC is too far to tell."""
    if len(f) < 3 or f[-1] < 2 * f[0]:
        return None
    lopsided = abs(s[0] - s[0].T)
    two_way = bool((lopsided <= _TWO_WAY * abs(s[0]).max()).all())
    noise = 4 * noise + 1e-12
    if two_way:  # what is not symmetric or not passive shows how well the analyser was calibrated
        s = (s + transposed(s)) / 2
        noise = np.maximum(noise, noise.T) + lopsided + np.eye(len(z0)) * max(0, gain(s[:1])[0] - 1)
    through = (abs(s[0]) > 0.5) & ~np.eye(len(z0), dtype=bool)
    long = (abs(s[0].imag) > np.sin(_LONG) * abs(s[0]))[through].any()
    ways = [guess_by_entry, lumped_guess] if long else [lumped_guess, guess_by_entry]
    guess = next(filter(None, (way(f, s, noise) for way in (ways if two_way else [guess_by_entry]))), None)
    if guess is None or not np.isfinite(guess.s).all():
        return None
    wiring, rest = simplest_wiring(guess.s[0].real, guess.doubt[0], z0), 1 - guess.x[:, None, None]
    values = guess.s + (wiring.imposed(guess.s[0].real) - guess.s[0]) * rest
    doubt = guess.doubt.copy()
    doubt[0] *= wiring.joined
    others = doubt[0].sum(axis=1) - doubt[0].diagonal()
    np.fill_diagonal(doubt[0], np.where(wiring.floating, others, doubt[0].diagonal()))
    return Trend(guess.x * f[0], values, doubt, wiring)
