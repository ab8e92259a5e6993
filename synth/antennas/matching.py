"""How well a one-port is matched: its resonances, their Q, and its bands within a VSWR limit."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.model import Model
from synth.synthesis.probes import revealing_frequencies
from synth.units import format_band, format_quantity

_LEAST_DIP = 0.02  # of |S11| below its surroundings; anything less is ripple


@dataclass(frozen=True, kw_only=True)
class Resonance:
    """A dip of |S11|. `return_loss` is in dB and positive, and `q` is the antenna's own, unloaded Q."""

    frequency: float
    return_loss: float
    vswr: float
    impedance: complex
    q: float

    def __str__(self) -> str:
        z = self.impedance
        match = f"return loss {self.return_loss:.1f} dB, VSWR {self.vswr:.3g}, Z {z.real:.4g}{z.imag:+.3g}j Ω"
        return f"{format_quantity(self.frequency, 'Hz')}, {match}, Q {self.q:.3g}"


@dataclass(frozen=True, kw_only=True)
class Band:
    """Frequencies within the VSWR limit. A band that is `cut_off` goes on past an end of the sweep."""

    low: float
    high: float
    cut_off: bool

    @property
    def width(self) -> float:
        """In Hz."""
        return self.high - self.low

    @property
    def centre(self) -> float:
        """In Hz."""
        return (self.low + self.high) / 2

    def __str__(self) -> str:
        size = f"{format_quantity(self.width, 'Hz')} wide, {self.width / self.centre:.1%}"
        return f"{format_band((self.low, self.high))} ({size}{', cut off by the sweep' * self.cut_off})"


def check_vswr(vswr: float) -> None:
    """Refuse a limit that no antenna can meet or miss."""
    if not 1 < vswr < np.inf:
        raise InputError(f"the VSWR limit must be a number above 1, not {vswr:g}")


def quality(model: Model, f: Array) -> Array:
    """Q = ω·|dZ/dω| / 2R, which for one RLC resonator, series or parallel, is its unloaded Q at resonance.

    ω·|dY/dω| / 2G and ω·|dS/dω| / (1 − |S|²) are the same number, so the model's own parameter serves.
    """
    omega, own = 2 * np.pi * f, getattr(model, model.parameter)(f)[:, 0, 0]
    loss = 1 - abs(own) ** 2 if model.parameter == "s" else 2 * own.real
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = model.e[0, 0] - (1j * omega[:, None] - model.poles) ** -2 @ model.residues[:, 0, 0]
        return np.where(loss > 0, omega * abs(slope) / loss, np.inf)


def find_resonances(model: Model, f: Array) -> tuple[Resonance, ...]:
    """The dips of |S11| between the ends of `f`."""
    from scipy.signal import find_peaks

    grid = _search_grid(model, f)
    dips, _ = find_peaks(-abs(_s11(model, grid)), prominence=_LEAST_DIP)
    return tuple(_resonance(model, grid[dip - 1], grid[dip + 1]) for dip in dips)


def find_bands(model: Model, f: Array, vswr: float) -> tuple[Band, ...]:
    """Where, between the ends of `f`, the VSWR is at most `vswr`."""
    from scipy.optimize import brentq

    def excess(frequency: Array | float) -> Array:
        return abs(_s11(model, frequency)) - (vswr - 1) / (vswr + 1)

    grid = _search_grid(model, f)
    if len(grid) < 2:
        return ()
    inside = excess(grid) <= 0
    turns = np.flatnonzero(inside[1:] != inside[:-1])
    edges = [brentq(lambda x: excess(x)[0], grid[turn], grid[turn + 1]) for turn in turns]
    edges = [float(grid[0])] * int(inside[0]) + edges + [float(grid[-1])] * int(inside[-1])
    return tuple(
        Band(low=low, high=high, cut_off=bool(low == grid[0] or high == grid[-1]))
        for low, high in zip(edges[::2], edges[1::2], strict=True)
    )


def _resonance(model: Model, low: float, high: float) -> Resonance:
    for _ in range(8):
        trial = np.linspace(low, high, 21)
        best = 1 + int(abs(_s11(model, trial[1:-1])).argmin())
        low, high = trial[best - 1], trial[best + 1]
    at = trial[best : best + 1]
    reflection = abs(_s11(model, at))[0]
    with np.errstate(divide="ignore"):
        return Resonance(
            frequency=float(at[0]),
            return_loss=float(-20 * np.log10(reflection)),
            vswr=float((1 + reflection) / abs(1 - reflection)),
            impedance=complex(model.z(at)[0, 0, 0]),
            q=float(quality(model, at)[0]),
        )


def _search_grid(model: Model, f: Array) -> Array:
    """Fine enough for the narrowest resonance of the model, however coarse `f` is."""
    grid = np.concatenate([np.linspace(f.min(), f.max(), 2001), revealing_frequencies(model, 0.05)])
    return np.unique(grid[(grid >= f.min()) & (grid <= f.max())])


def _s11(model: Model, f: Array | float) -> Array:
    return model.s(f)[:, 0, 0]
