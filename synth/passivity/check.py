"""The verdict on a model, from DC to infinity, or on data, at its samples."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from synth.arrays import Array, convert, transposed, undriven_ports
from synth.errors import InputError
from synth.model import Model
from synth.passivity import hamiltonian
from synth.passivity.delayed import examine_delays, excess_with_delays
from synth.passivity.gain import ROUNDING, gain, is_below
from synth.passivity.immittance import MARGIN_IN_S, gain_in_s, swept_in_s
from synth.passivity.sweep import Measure, Sweep, bisected, excess_of, grid, in_parts, refined, survey, sweep
from synth.printing import PrintsInNotebook
from synth.rational import Rational, from_model, to_model
from synth.threads import one_thread
from synth.units import format_band, format_quantity

if TYPE_CHECKING:
    from skrf import Network

_LARGE_GAIN = 1.4  # 3 dB: no calibration is that far out
_ONE_WAY_GAIN = 1.05
_LOSSLESS = 1e-4
_SWEEP_WORK = 10**9  # a few seconds


@dataclass(frozen=True, kw_only=True)
class Passivity(PrintsInNotebook):
    """`worst` is the largest singular value of S, and `bands` lists where it is above 1, in Hz.

    `proved` is false where the verdict comes from a sweep or from samples alone. A model that is not
    `stable`, or is a negative capacitance or inductance at infinity, is not passive even with no band.
    """

    passive: bool
    worst: float
    worst_frequency: float
    bands: tuple[tuple[float, float], ...]
    proved: bool
    stable: bool

    def __str__(self) -> str:
        peak = f"largest gain {self.worst:.7g} at {format_quantity(self.worst_frequency, 'Hz')}"
        if self.passive:
            return f"passive ({'proved' if self.proved else 'at the frequencies tested'}); {peak}"
        causes = [] if self.stable else ["unstable"]
        causes += [f"gain from {format_band(band)}" for band in self.bands[:5]]
        causes += [f"and in {len(self.bands) - 5} more bands"] * (len(self.bands) > 5)
        return f"not passive: {', '.join(causes)}; {peak}"


def check_passivity(subject: "Model | Network") -> Passivity:
    """Whether a model, or sampled data, can give out more power than it takes in.

    >>> a = 2 * np.pi * 10e9
    >>> print(check_passivity(Model(poles=[-a], residues=[[[-0.55 * a]]], d=1.05)))
    not passive: gain from 27.05 GHz to infinity; largest gain 1.05 at infinity
    """
    with one_thread():
        if isinstance(subject, Model):
            return _check_model(subject)
        if not hasattr(subject, "s") or not hasattr(subject, "f"):
            raise InputError(f"check_passivity takes a Model or a Network, not {type(subject).__name__}")
        return _check_samples(subject.f, subject.s)


def amplifies(network: "Network") -> bool:
    """Whether the data's gain is real: too large, or too clearly one-way, to be measurement error."""
    return shows_gain(network.s)


def shows_gain(s: Array) -> bool:
    """The same for matrices."""
    undriven = undriven_ports(s)  # their columns are fillers, and no sign of gain or of a one-way network
    s = s * ~np.isin(range(s.shape[-1]), undriven) if undriven else s
    if is_below(s, _ONE_WAY_GAIN):
        return False
    gains = gain(s)
    one_way = (gain(s - transposed(s)) > gains / 2) & (gains > _ONE_WAY_GAIN) & (not undriven)
    # A stray sample is a glitch.
    return bool(np.count_nonzero(one_way | (gains > _LARGE_GAIN)) >= min(3, 1 + len(s) // 10))


def examine(rational: Rational, start: Sweep | None = None, prove: bool = True) -> tuple[Sweep, bool]:
    """A sweep of `excess` that holds every active band, and whether the eigenvalues vouch for that."""
    if rational.delays:
        return examine_delays(to_model(rational, 1.0, np.ones(rational.ports)))
    measure = excess_of(rational)
    result = start or survey(rational)
    suspects = hamiltonian.deciding_frequencies(rational) if prove else None
    if suspects is None:
        result = result.extended(grid(rational.poles, 0.13), measure)
        cost = rational.ports**3 + rational.order * (rational.ports**2 + 30) // 4
        result = bisected(result, measure, rational.poles, _SWEEP_WORK // cost) if prove else result
    else:
        result = result.extended(np.concatenate([suspects, _where_lossless(result, rational.order)]), measure)
    return refined(result, measure, rounds=12), suspects is not None


def _where_lossless(result: Sweep, order: int) -> Array:
    """More points wherever the model is all but lossless.

    There rounding blurs the eigenvalues, and the gain can ripple about as many times as there are poles.
    """
    flat = np.flatnonzero(np.maximum(abs(result.values[1:]), abs(result.values[:-1])) < _LOSSLESS)
    shares = np.linspace(0, 1, 2 + min(12, 1 + 24 * order // max(len(flat), 1)))[1:-1]
    return (result.omega[flat, None] + np.diff(result.omega)[flat, None] * shares).ravel()


def gains_of(rational: Rational, result: Sweep) -> Sweep:
    """The largest singular value of S, given a sweep of `excess`."""
    if rational.parameter == "s":
        return Sweep(result.omega, result.values + 1)

    def scattering_gain(matrices: Array) -> Array:
        s = convert(matrices, rational.parameter, "s", np.ones(rational.ports))
        return gain(np.where(np.isfinite(s), s, 1e16))

    return sweep(in_parts(rational, scattering_gain), result.omega, rounds=12, floor=None)


def _top(result: Sweep) -> tuple[float, float]:
    """The highest value and its omega."""
    at = int(result.values.argmax())
    at_infinity = at > 0 and result.values[-1] >= result.values[at] - 1e-14
    return float(result.values[at]), np.inf if at_infinity else float(result.omega[at])


def _check_model(model: Model) -> Passivity:
    if model.delayed:
        (result, proved), measure, scale = examine_delays(model), excess_with_delays(model), 1.0
        gains = Sweep(result.omega, result.values + 1)
    else:
        rational, scale = from_model(model)
        (result, proved), measure = examine(rational), excess_of(rational)
        gains = gains_of(rational, result)
    worst, where = _top(gains)
    hertz = scale / (2 * np.pi)
    bands = tuple((low * hertz, high * hertz) for low, high in _bands(result, measure))
    stable = is_stable(model)
    if model.parameter != "s" and not bands and (model.poles.real < 0).all():  # else its S has no finite form
        gains, in_s = swept_in_s(model), gain_in_s(model)
        over = Sweep(gains.omega, gains.values - 1 - MARGIN_IN_S)
        edges = _bands(over, lambda omega: in_s(omega) - 1 - MARGIN_IN_S)
        bands = tuple((low / (2 * np.pi), high / (2 * np.pi)) for low, high in edges)
        (worst, where), hertz = _top(gains), 1 / (2 * np.pi)
    return Passivity(
        passive=stable and not bands,
        worst=worst,
        worst_frequency=where * hertz,
        bands=bands,
        proved=proved,
        stable=stable,
    )


def is_stable(model: Model) -> bool:
    if model.parameter == "s":
        return bool((model.poles.real < 0).all())
    # A negative s·e takes no power at any frequency, yet it runs away into any resistor.
    storage = np.linalg.eigvalsh(model.e + model.e.T)
    return bool((model.poles.real <= 0).all() and storage[0] >= -1e-12 * storage[-1])


def _bands(result: Sweep, measure: Measure) -> list[tuple[float, float]]:
    """The runs of `result` above rounding, with their edges found by bisection."""
    active = result.values > ROUNDING
    turns = np.flatnonzero(active[1:] != active[:-1])
    low, high = result.omega[turns], result.omega[turns + 1]
    while (high - low > 1e-10 * high + 1e-30).any():
        middle = (low + high) / 2
        as_low = (measure(middle) > ROUNDING) == active[turns]
        low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
    edges = [0.0] * int(active[0]) + high.tolist() + [np.inf] * int(active[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))


def _check_samples(f: Array, s: Array) -> Passivity:
    if not len(f) or not np.isfinite(s).all():
        raise InputError("the data must have samples, and all of them finite")
    gains = gain(s)
    steps = np.diff(np.concatenate([[0], gains > 1 + ROUNDING, [0]]))
    bands = tuple(zip(f[steps[:-1] > 0].tolist(), f[steps[1:] < 0].tolist(), strict=True))
    return Passivity(
        passive=not bands,
        worst=float(gains.max()),
        worst_frequency=float(f[gains.argmax()]),
        bands=bands,
        proved=False,
        stable=True,
    )
