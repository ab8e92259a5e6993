"""The response to one bit, and the eye of a stream of bits with two levels and no equaliser."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.fft import irfft, rfft

from synth.arrays import Array, frozen
from synth.data.shaping.request import Pairs
from synth.errors import InputError
from synth.model import Model
from synth.responses.probes import Probe, Subject, longest_delay, probe_for
from synth.responses.steps import LONGEST, Waveform, check_time, reaches_dc, settling_time, steps, until
from synth.units import format_band, format_quantity, parse_quantity

RISE = 0.3  # of a bit: the usual edge, from 10% to 90%
_PATTERN = 2**10 - 1  # bits
_PHASES = 64  # samples in a bit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Eye:
    """The opening of an eye, for a source whose two levels are 1 apart.

    `height` is the lowest one less the highest zero, at the best time; it is negative if the eye is closed.
    `width` is the time in seconds for which all ones and zeros are on their own side of the mean level.
    `traces` has a row for each bit, at the times `t` from the middle of the eye.
    """

    name: str
    height: float
    width: float
    t: Array = field(repr=False)
    traces: Array = field(repr=False)

    def __str__(self) -> str:
        if self.height <= 0:
            return f"closed (height {self.height:.3g})"
        return f"height {self.height:.3g}, width {format_quantity(self.width, 's', 3)}"

    def __repr__(self) -> str:
        return f"<eye of {self.name}: {self}>"


def pulse_response(
    subject: Subject,
    bit_rate: float | str,
    entry: str | None = None,
    *,
    pairs: Pairs | None = None,
    rise: float | None = None,
) -> Waveform:
    """The outgoing wave for one bit of height 1, until it has died away.

    `bit_rate` is in bits a second, or text such as "10Gb/s". `rise` is 0.3 of a bit by default. The other
    arguments are those of `step_response`.
    """
    wave = pulse(subject, probe_for(subject, entry, pairs), parse_bit_rate(bit_rate), rise)
    return until(wave, settling_time([wave]))


def eye(
    subject: Subject,
    bit_rate: float | str,
    entry: str | None = None,
    *,
    pairs: Pairs | None = None,
    rise: float | None = None,
) -> Eye:
    """The eye of the 1023 bits of PRBS-10, repeated for ever. The arguments are those of `pulse_response`.

    >>> round(eye(Model(poles=[-2e10], residues=[[[2e10]]]), "10Gb/s", rise=1e-12).height, 2)  # 1 − 2/e²
    0.72
    """
    rate = parse_bit_rate(bit_rate)
    return eye_of_pulse(pulse(subject, probe_for(subject, entry, pairs), rate, rise), rate)


def parse_bit_rate(given: float | str) -> float:
    with suppress(InputError):
        if (rate := parse_quantity(re.sub(r"(b/s|bps|bit/s)?$", "bit/s", str(given), count=1), "bit/s")) > 0:
            return rate
    raise InputError(f"a bit rate is written like 10Gb/s, not {given!r}")


def check_bit_rate(f: Array, bit_rate: float) -> None:
    """Refuse a rate for which data at `f` says too little."""
    rate, band = format_quantity(bit_rate, "b/s"), format_band((f[0], f[-1]))
    if bit_rate > 2 * f[-1]:
        raise InputError(
            f"{rate} needs data up to {format_quantity(bit_rate / 2, 'Hz')}, and this is from {band}"
        )
    if not reaches_dc(f, RISE / bit_rate):
        raise InputError(f"{rate} needs data that starts nearer to DC, and this is from {band}")


def pulse(subject: Subject, probe: Probe, bit_rate: float, rise: float | None = None) -> Waveform:
    """The whole response to one bit."""
    check_time("rise", rise)
    rise, duration = rise or RISE / bit_rate, None
    if isinstance(subject, Model):  # a slow tail, as behind a coupling capacitor, moves the whole pattern
        duration = min(longest_delay(subject) + 2 * _PATTERN / bit_rate, LONGEST / 2 * rise)
    else:
        check_bit_rate(subject.f, bit_rate)
    (step,) = steps(subject, [probe], rise, duration)
    t = np.r_[step.t, step.t[-1] + np.linspace(0, 1 / bit_rate, _PHASES + 1)[1:]]
    return Waveform(step.name, t, step.at(t) - np.interp(t - 1 / bit_rate, step.t, step.values, left=0))


def eye_of_pulse(wave: Waveform, bit_rate: float) -> Eye:
    bits, spacing = prbs(), 1 / (bit_rate * _PHASES)
    period = len(bits) * _PHASES
    places = np.arange(np.ceil(wave.t[0] / spacing), wave.t[-1] / spacing).astype(int)
    folded = np.bincount(places % period, wave.at(places * spacing), period).reshape(-1, _PHASES)
    stream = irfft(rfft(folded, axis=0) * rfft(bits - 0.5)[:, None], len(bits), axis=0).ravel()
    peak = abs(wave.values).argmax()

    def received(t: Array) -> Array:
        return np.sign(wave.values[peak]) * stream[np.round(t / spacing).astype(int) % period]

    arrival = spacing * np.round(wave.t[peak] / spacing)
    return measured_eye(wave.name, received, bits, bit_rate, arrival)


def measured_eye(
    name: str, received: Callable[[Array], Array], bits: Array, bit_rate: float, arrival: float
) -> Eye:
    """The eye of any signal, such as a simulator's. `received(t)` is its value less its mean level.

    `arrival` is the time of the first of `bits` at the receiver, to within half a bit.
    """
    starts = arrival + np.arange(len(bits))[:, None] / bit_rate
    t = np.arange(-_PHASES, _PHASES + 1) / (bit_rate * _PHASES)
    traces = received(starts + t)
    lowest, highest = traces[bits == 1].min(axis=0), traces[bits == 0].max(axis=0)
    margin = np.minimum(lowest, -highest)
    height = float((lowest - highest).max())
    # Each interval counts by the share of it in which the margin is positive.
    ends = np.stack([margin[:-1], margin[1:]])
    shares = ends.clip(0).sum(axis=0) / np.maximum(abs(ends).sum(axis=0), 1e-300)
    middle = np.average(t, weights=margin > 0) if shares.any() else t[(lowest - highest).argmax()]
    traces = frozen(received(starts + t + t[abs(t - middle).argmin()]), float)
    return Eye(
        name=name, height=height, width=float(shares.sum() * (t[1] - t[0])), t=frozen(t, float), traces=traces
    )


def prbs() -> Array:
    """One period of the sequence of x¹⁰ + x⁷ + 1, as zeros and ones."""
    bits = [1] * 10
    while len(bits) < _PATTERN:
        bits.append(bits[-10] ^ bits[-7])
    return np.array(bits)
