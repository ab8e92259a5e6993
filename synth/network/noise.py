"""The noise of a network, as the correlation of the waves that it sends out of its ports, in units of kT₀.

A passive network at T₀ has the correlation I − S·Sᴴ (Bosma's theorem). What any other has beyond that is its
*excess*. Connections leave a passive network passive, so only the excess has to be carried through them.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from synth.arrays import Array, frozen

if TYPE_CHECKING:
    from skrf import Network

T0 = 290.0  # K: the temperature at which a noise figure is defined
_FOUR_KT = 4 * 1.38064852e-23 * T0  # with Boltzmann's constant as scikit-rf has it
_SLACK = 1e-9  # files round their frequencies
_ROUNDING = 1e-10  # of kT₀: an output with less than this has no noise figure that rounding leaves


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise parameters of a two-port at the frequencies `f`.

    `chain` is the correlation of a voltage source in series with the input and a current source across it,
    over 4kT₀. It holds for every reference impedance:

        [[Rn, (Fmin − 1)/2 − Rn·Yopt*], [(Fmin − 1)/2 − Rn·Yopt, Rn·|Yopt|²]]
    """

    f: Array
    chain: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", frozen(self.f, float))
        object.__setattr__(self, "chain", frozen(self.chain, complex))

    @classmethod
    def from_parameters(cls, f: Array, least_db: Array, best_source: Array, rn: Array, z0: float) -> "Noise":
        """From NFmin in dB, Γopt against `z0`, and Rn in ohms."""
        y = (1 - best_source) / (1 + best_source) / z0
        cross = (10 ** (least_db / 10) - 1) / 2 - rn * y
        return cls(f, np.moveaxis(np.array([[rn, cross.conj()], [cross, rn * abs(y) ** 2]]), 2, 0))

    @classmethod
    def from_outgoing(cls, f: Array, s: Array, correlation: Array, z0: float) -> "Noise":
        """From the correlation of the waves out of a two-port, whose input has the reference `z0`."""
        referred = np.zeros_like(s)
        referred[:, 0, 1], referred[:, 1, 0], referred[:, 1, 1] = 1 / s[:, 1, 0], 1, -s[:, 0, 0] / s[:, 1, 0]
        return cls(f, through(np.linalg.inv(_to_waves(z0)) @ referred, correlation))

    def parameters(self, z0: float) -> tuple[Array, Array, Array]:
        """NFmin in dB, Γopt against `z0`, and Rn in ohms."""
        rn, cross, gn = self.chain[:, 0, 0].real, self.chain[:, 0, 1], self.chain[:, 1, 1].real
        root = np.sqrt(np.maximum(rn * gn - cross.imag**2, 0))  # Rn·Gopt
        drawn = (root + 1j * cross.imag) * z0
        with np.errstate(all="ignore"):
            best = np.where(rn > 0, (rn - drawn) / (rn + drawn), np.where(gn > 0, -1, 0))
        return 10 * np.log10(np.maximum(1 + 2 * (cross.real + root), 1)), best, np.maximum(rn, 0)

    def at(self, f: Array) -> "Noise":
        """Along straight lines between the samples, which keeps it physical; NaN outside them."""
        inside = (f >= self.f[0] * (1 - _SLACK)) & (f <= self.f[-1] * (1 + _SLACK))
        entries = np.stack([np.interp(f, self.f, entry) for entry in self.chain.reshape(-1, 4).T], axis=1)
        return Noise(f, np.where(inside[:, None], entries, np.nan).reshape(-1, 2, 2))

    def input_waves(self, z0: float) -> Array:
        """The correlation of two waves at the input: one adds to the incident wave, one to the reflected."""
        return through(_to_waves(z0), self.chain)

    def outgoing(self, s: Array, z0: float) -> Array:
        """The correlation of the waves out of the two-port `s`, whose input has the reference `z0`."""
        onward = np.zeros_like(s)
        onward[:, :, 0], onward[:, 0, 1] = s[:, :, 0], 1
        return through(onward, self.input_waves(z0))


def noise_in(data: "Network") -> Noise | None:
    """The noise parameters that a scikit-rf network has."""
    if data.nports != 2 or data.noise is None or data.noise_freq is None:
        return None
    return Noise(data.noise_freq.f, data.noise / _FOUR_KT)


def set_noise(data: "Network", noise: Noise | None) -> None:
    """Give a scikit-rf network these noise parameters, or none."""
    from skrf import Frequency

    data.noise = noise.chain * _FOUR_KT if noise else None
    data.noise_freq = Frequency.from_f(noise.f, unit="Hz") if noise else None


def through(transfer: Array, correlation: Array) -> Array:
    """The correlation of `transfer` times waves that have this `correlation`."""
    return transfer @ correlation @ transfer.conj().mT


def thermal(s: Array) -> Array:
    """The correlation that a passive network has."""
    return np.eye(s.shape[-1]) - s @ s.conj().mT


def excess_renormalised(excess: Array, s: Array, old: Array, new: Array) -> Array:
    """The `excess` of the network `s` with the `old` references, for the `new` ones."""
    echo = (new - old) / (new + old)
    return through(np.sqrt(1 - echo**2)[:, None] * np.linalg.inv(np.eye(len(old)) - s * echo), excess)


def noise_figure(s: Array, excess: Array | None, source: int = 0, load: int = 1) -> Array:
    """In dB, from one port to another. All ports end in their references, and all but `load` are at T₀."""
    total = 1 - abs(s[:, load, load]) ** 2 + (0 if excess is None else excess[:, load, load].real)
    with np.errstate(all="ignore"):
        figure = 10 * np.log10(np.maximum(total / abs(s[:, load, source]) ** 2, 1))
    return np.where(abs(total) > _ROUNDING, figure, np.nan)


def _to_waves(z0: float) -> Array:
    """From the chain's voltage and current to the waves of `input_waves`."""
    return np.array([[1, z0], [-1, z0]]) / np.sqrt(z0)
