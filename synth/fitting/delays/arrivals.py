"""When waves arrive in each response: the delays of a model, read from the impulse response.

Frequency is in units of the top of the band, so one period of the top frequency lasts 2π.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import ifft, next_fast_len
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from synth.arrays import Array

PERIOD = 2 * np.pi
# A term with its lines costs a simulator about as much as the two dozen poles that span this time.
APART = 12 * PERIOD
_CELLS = 4  # to a period
_RISE = 30  # in power, over the quiet before it; noise reaches this once in 1e13 cells
_WORTH = 0.1  # of the allowed squared error: an arrival with less energy gets no term
_EARLY = 0.02  # and this much of an arrival may come before its term
_NEGATIVE = 0.1  # the share of the span, at its end, that stands for time before zero
_MOST_CROSSINGS = 9
_DISPERSION = 1e-3  # loss moves an echo's peak by about this share of its time


class Arrival(NamedTuple):
    onset: float
    peak: float
    energy: float


@dataclass(frozen=True, eq=False)
class Profile:
    """The energy of a response in each `cell` of time. It adds up to about the mean of |response|²."""

    energy: Array
    cell: float
    zero: int  # the cell at which time starts

    @property
    def span(self) -> float:
        """The time after which the samples repeat themselves."""
        return len(self.energy) * self.cell

    @property
    def noise(self) -> float:
        """The mean square of white noise that would give the quiet cells."""
        return float(2 * np.quantile(self.energy, 0.25) * len(self.energy))


def profile_of(omega: Array, values: Array, allowed: float) -> Profile:
    """The profile of one response, through windows whose side lobes are below the `allowed` RMS error."""
    step, grid, values = _evenly_spaced(omega, values)
    size = next_fast_len(int(_CELLS / step) + 1)
    cell, zero = 2 * np.pi / (step * size), int(_NEGATIVE * size)
    beta = float(np.clip(np.log(np.sqrt(np.mean(abs(values) ** 2)) / allowed + 1) + 4, 4, 16))

    def transform(window: Array) -> Array:
        return np.roll(ifft(values * window, size), zero) * np.sqrt(size / np.sum(window**2))

    energy = abs(transform(np.kaiser(len(grid), beta))) ** 2
    if grid[0] < 3 * step:  # a window about DC sees the echoes that loss confines to low frequencies
        half = np.i0(beta * np.sqrt(1 - grid**2)) / np.i0(beta)
        real = (transform(half) * np.exp(1j * grid[0] * cell * (np.arange(size) - zero))).real
        # Slow tails are for real poles, and whatever is amiss next to DC is as slow.
        real -= median_filter(real, size // 16 | 1, mode="wrap")
        energy = energy / 2 + real**2
    return Profile(uniform_filter1d(energy, _CELLS, mode="wrap").clip(1e-300), cell, zero)


def _evenly_spaced(omega: Array, values: Array) -> tuple[float, Array, Array]:
    """A step, a grid that ends at 1, and the values on it. An even sweep comes back as it is."""
    above = omega[omega > 0]
    gaps = np.sort(np.diff(above))
    step = float(gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)])
    step = max(step, 1 / (20 * len(omega)))  # a very narrow band must not take all memory
    alike = gaps[abs(gaps / step - 1) < 0.01]  # files round their frequencies
    step = float(alike.mean()) if len(alike) else step
    low = omega[0] if above[0] < 3 * step else above[0]
    grid = (1 - step * np.arange(int((1 - low) / step + 0.01) + 1))[::-1].clip(0)
    return step, grid, CubicSpline(omega, values)(grid)


def arrivals_in(profile: Profile, allowed: float) -> list[Arrival]:
    """The arrivals that matter beside an `allowed` RMS error, in the order of time. Some may be before 0."""
    energy, shift, width = profile.energy, profile.zero, int(APART / profile.cell)
    budget = allowed**2 + profile.noise
    crest = maximum_filter1d(energy, width, mode="nearest")
    hiss = 10 * profile.noise / len(energy)  # what noise reaches within that width
    found: list[Arrival] = []
    last = 0
    for peak in np.flatnonzero(energy == maximum_filter1d(energy, 2 * width, mode="nearest")):
        valley = last + int(crest[last : peak + 1].argmin())
        own = energy[max(peak - width, 0) : peak + 2 * width].sum()
        quiet = max(crest[valley], profile.noise / len(energy))
        if own < _WORTH * budget or (energy[peak] < _RISE * quiet and abs(peak - shift) > width):
            continue
        valley += int(np.flatnonzero(crest[valley : peak + 1] <= max(4 * quiet, hiss))[-1])
        early = np.cumsum((energy[valley:peak] - 2 * quiet).clip(0))
        onset = valley + int(np.searchsorted(early, _EARLY * budget))
        found.append(Arrival((onset - shift) * profile.cell, (peak - shift) * profile.cell, float(own)))
        last = peak
    return found


def unfolded(arrivals: list[Arrival], flight: float, span: float) -> list[Arrival]:
    """`arrivals` at their true times, without those before time zero.

    Samples cannot tell a time from one that is a `span` later. But a line whose wave takes `flight` to cross
    it echoes after whole multiples of that, each a round trip after the last.
    """
    result, seen = list(arrivals), {-1, 0}
    matched = {k for k, arrival in enumerate(arrivals) if abs(arrival.peak) < APART}
    for crossings in range(1, _MOST_CROSSINGS + 1):
        for k, (onset, peak, energy) in enumerate(arrivals):
            shift = span * round((crossings * flight - peak) / span)
            near = abs(peak + shift - crossings * flight) < APART / 2 + _DISPERSION * crossings * flight
            if near and k not in matched and crossings - 2 in seen:
                result[k] = Arrival(onset + shift, peak + shift, energy)
                matched.add(k)
                seen.add(crossings)
    return [arrival for arrival in result if arrival.peak > -APART]


def shared(onsets: list[list[float]]) -> list[Array]:
    """The delays of each response. Onsets close together take the earliest, and so can share a line."""
    delays = [0.0]
    for onset in sorted(time for times in onsets for time in times):
        if onset > delays[-1] + APART:
            delays.append(onset)
    return [
        np.unique(np.array(delays)[np.searchsorted(delays[1:], times or [0], "right")]) for times in onsets
    ]
