"""A response in time: where its energy lies, and which frequencies each stretch of it holds.

Frequency is in units of the top of the band, so one period of the top frequency lasts 2π.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import fft, ifft, next_fast_len
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.special import i0

from synth.arrays import Array
from synth.fitting import constants as c


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """A response on the even `grid`, seen through `window`: a `wave` with a value in each `cell` of time."""

    grid: Array
    window: Array
    wave: Array
    energy: Array  # in each cell; it adds up to about the mean of |response|²
    cell: float
    zero: int  # the cell at which time starts

    @property
    def span(self) -> float:
        """The time after which the samples repeat themselves."""
        return len(self.energy) * self.cell

    @property
    def end(self) -> float:
        """The last time that does not stand for one before zero."""
        return self.span - self.zero * self.cell

    @cached_property
    def noise(self) -> float:
        """The mean square of white noise that would give the quiet cells."""
        return float(2 * np.quantile(self.energy, 0.25) * len(self.energy))

    def _cells(self, start: float, stop: float) -> Array:
        first, last = (self.zero + round(time / self.cell) for time in (start, stop))
        return np.arange(first, min(last, first + len(self.energy))) % len(self.energy)

    def signal(self, start: float, stop: float) -> float:
        """The energy between two times, beyond that of the noise."""
        cells = self._cells(start, stop)
        return float(self.energy[cells].sum() - 2 * self.noise * len(cells) / len(self.energy))

    def spectrum(self, start: float, stop: float, omega: Array) -> Array:
        """About how large the part of the response between two times is, near each of `omega`."""
        gate = np.zeros(len(self.wave))
        gate[self._cells(start, stop)] = 1
        for _ in range(2):  # soft edges keep a strong band out of a weak one
            gate = uniform_filter1d(gate, 2 * c.CELLS + 1, mode="wrap")
        seen = self.window > c.SEEN
        sizes = abs(fft(self.wave * gate)[: len(seen)][seen]) / self.window[seen]
        return np.interp(omega, self.grid[seen], smoothed(sizes))


def smoothed(sizes: Array) -> Array:
    """The RMS of `sizes` near each of them."""
    return np.sqrt(uniform_filter1d(sizes**2, 1 + int(c.SMOOTHING * sizes.shape[-1])).clip(0))


def profile_of(omega: Array, values: Array, allowed: float) -> Profile:
    """The profile of one response, through windows with side lobes below `allowed` [kaiser1980]."""
    step, grid, values = _evenly_spaced(*_widest_run(omega, values))
    size = next_fast_len(int(c.CELLS / step) + 1)
    cell, zero = 2 * np.pi / (step * size), int(c.NEGATIVE * size)
    beta = float(np.clip(np.log(np.sqrt(np.mean(abs(values) ** 2)) / allowed + 1) + 4, 4, 16))
    window = _kaiser(np.linspace(-1, 1, len(grid)), beta)
    wave = np.roll(ifft(values * window, size), zero)
    energy = abs(wave) ** 2 * size / np.sum(window**2)
    if grid[0] < 3 * step:  # a window about DC sees the echoes that loss confines to low frequencies
        window = _kaiser(grid / grid[-1], beta)
        carrier = np.exp(1j * grid[0] * cell * (np.arange(size) - zero))
        halved = np.minimum(0.5 + grid / step, 1)  # the real part counts a sample at DC twice
        real = (np.roll(ifft(values * window * halved, size), zero) * carrier).real
        wave = 2 * real / carrier
        # Slow tails are for real poles, and whatever is amiss next to DC is as slow.
        real = np.minimum(abs(real), abs(real - median_filter(real, size // 16 | 1, mode="wrap")))
        energy = energy / 2 + real**2 * size / np.sum(window**2)
    energy = uniform_filter1d(energy, c.CELLS, mode="wrap").clip(1e-300)
    return Profile(grid=grid, window=window, wave=wave, energy=energy, cell=cell, zero=zero)


def usual_delay(omega: Array, values: Array) -> float:
    """The median of the group delay, over the samples by their power."""
    products = values[1:] * values[:-1].conj()
    delays, weights = -np.angle(products) / np.diff(omega), abs(products) + 1e-300
    return float(np.quantile(delays, 0.5, weights=weights, method="inverted_cdf"))


def _kaiser(x: Array, beta: float) -> Array:
    return i0(beta * np.sqrt(1 - x**2)) / i0(beta)


def _widest_run(omega: Array, values: Array) -> tuple[Array, Array]:
    """Of a sweep with holes, the widest part that has none."""
    gaps = np.diff(omega)
    holes = 2 + np.flatnonzero(gaps[1:-1] > c.HOLE * np.maximum(gaps[:-2], gaps[2:]))
    runs = np.split(np.arange(len(omega)), holes)
    run = max(runs, key=lambda run: (len(run) > c.HOLE, np.ptp(omega[run])))
    return (omega[run], values[run]) if len(run) > c.HOLE else (omega, values)


def _evenly_spaced(omega: Array, values: Array) -> tuple[float, Array, Array]:
    """A step, a grid up to the last sample, and the values on it. An even sweep comes back as it is."""
    above = omega[omega > 0]
    gaps = np.sort(np.diff(above))
    step = float(gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)])
    alike = gaps[abs(gaps / step - 1) < 0.01]  # files round their frequencies
    step = float(alike.mean())
    low = omega[0] if above[0] < 3 * step else above[0]
    grid = (omega[-1] - step * np.arange(int((omega[-1] - low) / step + 0.01) + 1))[::-1].clip(0)
    delay = usual_delay(omega, values)  # taken out, as a spline cannot follow a fast turn of phase
    still = CubicSpline(omega, values * np.exp(1j * omega * delay))
    return step, grid, still(grid) * np.exp(-1j * grid * delay)
