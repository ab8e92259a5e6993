"""The response to a step between matched ports, and the impedance that a reflectometer reads from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.fft import irfft
from numpy.typing import ArrayLike
from skrf import Network

from synth.arrays import Array, frozen
from synth.data.shaping.grids import interpolated, mean_delay
from synth.data.shaping.request import Pairs
from synth.data.survey import surveyed
from synth.errors import InputError
from synth.model import Model
from synth.responses.probes import Probe, Subject, longest_delay, probe_for, probed, sweep_of
from synth.units import format_quantity

# Times are in rise times, and frequencies in their reciprocal.
_SIGMA = 1 / 2.563  # of a Gaussian edge that rises from 10% to 90%
_LEAD = 3.0  # a waveform starts this long before the middle of the edge
_BANDWIDTH = 2.3  # beyond this the spectrum of the edge is below 1e-6
_POINTS = 16
_USUAL, LONGEST = 1000.0, 100_000.0
_SHORTEST_PERIOD = 40.0
_NEAR_DC = 1 / 20  # with a higher first sample, the data says nothing beyond the first few rise times
_DAMPING = 10.0  # over one period of a model's transform; e⁻¹⁰ of the response wraps round
_GROWTH = 4.0  # an unstable model is followed until it has grown by e⁴
_SETTLED = 0.01
_THROUGH = 0.5  # the least size of a through path
_FIRST_SIGN = 0.01  # of its steepest slope, at its arrival


@dataclass(frozen=True, eq=False, repr=False)
class Waveform:
    """`values` at the times `t`, in seconds from the middle of the incident edge."""

    name: str
    t: Array
    values: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", frozen(self.t, float))
        object.__setattr__(self, "values", frozen(self.values, float))

    def at(self, t: ArrayLike) -> Array:
        """The values at other times. Beyond either end, they stay as they are there."""
        return np.asarray(np.interp(np.asarray(t, float), self.t, self.values))

    def __repr__(self) -> str:
        return f"<{self.name}, to {format_quantity(self.t[-1], 's', 3)}, where it is {self.values[-1]:.4g}>"


def step_response(
    subject: Subject,
    entry: str | None = None,
    *,
    pairs: Pairs | None = None,
    rise: float | None = None,
    duration: float | None = None,
) -> Waveform:
    """The outgoing wave for a unit step, with all ports matched.

    entry: such as "S21", "Sdd21" or "Scd21". By default it is the main path: Sdd21 of a pair.
    pairs: for a mode, as "1,3:2,4". By default they are those that `synth check` names.
    rise: of the Gaussian edge, from 10% to 90%, in seconds. By default it is 1 / (the top of the band).
    duration: by default, until it has settled. Data in even steps ends at 1 / step at the latest.

    >>> low_pass = Model(poles=[-1e9], residues=[[[1e9]]])
    >>> round(float(step_response(low_pass, rise=1e-11, duration=2e-9).at(1e-9)), 3)  # 1 − 1/e
    0.632
    """
    return _step(subject, probe_for(subject, entry, pairs), rise, duration)


def tdr(
    subject: Subject,
    entry: str = "S11",
    *,
    pairs: Pairs | None = None,
    rise: float | None = None,
    duration: float | None = None,
) -> Waveform:
    """The impedance in ohms against the time of the round trip, from a reflection such as "S11" or "Sdd11".

    The other arguments are those of `step_response`.
    """
    probe = probe_for(subject, entry, pairs)
    if not probe.reflects or sum(probe.weights[:1] + probe.weights[3:]) == 0:
        raise InputError(f"a TDR needs a reflection, such as S11 or Sdd11, and {entry} is none")
    return in_ohms(_step(subject, probe, rise, duration), probe.z0)


def in_ohms(step: Waveform, z0: float) -> Waveform:
    """It is infinite where all of the step comes back, or more."""
    with np.errstate(divide="ignore"):
        return Waveform(step.name, step.t, z0 * (1 + step.values) / np.maximum(1 - step.values, 0))


def steps(
    subject: Subject, probes: Sequence[Probe], rise: float, duration: float | None = None
) -> list[Waveform]:
    """The step response of each probe, for `duration` or else for long enough to hold its echoes."""
    span = None if duration is None else duration / rise + _LEAD
    if span is not None and span > LONGEST:
        raise InputError(f"the duration has a limit of {LONGEST:,.0f} rise times; give a slower rise")
    if not (isinstance(subject, Model) or reaches_dc(subject.f, rise)):
        start = format_quantity(subject.f[0], "Hz")
        raise InputError(f"the data starts at {start}, too far from DC for a response in time")
    t, waves = (_of_model if isinstance(subject, Model) else _of_data)(subject, probes, rise, span)
    kept = slice(None if span is None else np.searchsorted(t, span) + 1)
    times = (t[kept] - _LEAD) * rise
    return [Waveform(probe.name, times, wave[kept]) for probe, wave in zip(probes, waves, strict=True)]


def settling_time(waves: Sequence[Waveform]) -> float:
    """A time that shows all of `waves` coming to rest, within 1% of the largest swing."""
    swing, ends = max(1e-6, *(np.ptp(wave.values) for wave in waves)), []
    for wave in waves:
        moving = abs(wave.values - wave.values[-1]) > _SETTLED * swing
        ends.append(min(max(1.3 * wave.t[moving].max(initial=0), -3 * wave.t[0]), wave.t[-1]))
    return float(max(ends))


def known_time(data: Network, probes: Sequence[Probe], rise: float, waves: Sequence[Waveform]) -> float:
    """For how long `waves`, the data's steps, stay within 0.005 of those without its lowest octave.

    What rests on that octave rests on the gap below it too, where a capacitor's corner may lie.
    """
    kept = (data.f == 0) | (data.f > 1.9 * data.f[data.f > 0][0])
    if np.count_nonzero(kept) < 3:
        return np.inf
    t, others = _of_data(data[kept], probes, rise, None)
    t = (t - _LEAD) * rise
    gaps = np.max([abs(wave.at(t) - other) for wave, other in zip(waves, others, strict=True)], axis=0)
    gain = max(1, *(abs(wave.values).max() for wave in waves))
    return float(t[gaps > _SETTLED / 2 * gain].min(initial=np.inf))


def until(wave: Waveform, end: float) -> Waveform:
    return Waveform(wave.name, wave.t[wave.t <= end], wave.values[wave.t <= end])


def fastest_rise(subject: Subject) -> float:
    """The edge whose spectrum has fallen to 5% at the top of the band."""
    return 1 / float((sweep_of(subject) if isinstance(subject, Model) else subject.f)[-1] or 1)


def reaches_dc(f: Array, rise: float) -> bool:
    """Whether a sweep starts low enough to give the response to this edge."""
    return len(f) > 2 and f[0] * rise <= _NEAR_DC * (1 + 1e-9) and f[0] <= _NEAR_DC * f[-1] * (1 + 1e-9)


def beyond_band(data: Network, probe: Probe, rise: float) -> bool:
    """Whether more of this edge gets through at the top of the band than the 5% of `fastest_rise`."""
    return bool(abs(probe.of(data.s[-1]) * _edge(2j * np.pi * data.f[-1] * rise)) > abs(_edge(2j * np.pi)))


def check_time(name: str, value: float | None) -> None:
    if value is not None and not (isinstance(value, Real) and 0 < value < np.inf):
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}")


def _step(subject: Subject, probe: Probe, rise: float | None, duration: float | None) -> Waveform:
    check_time("rise", rise)
    check_time("duration", duration)
    (wave,) = steps(subject, [probe], rise or fastest_rise(subject), duration)
    return wave if duration else until(wave, settling_time([wave]))


def _edge(s: Array | complex) -> Array:
    """The transform of the edge's slope."""
    return np.exp((s * _SIGMA) ** 2 / 2 - s * _LEAD)


def _of_model(model: Model, probes: Sequence[Probe], rise: float, span: float | None) -> tuple[Array, Array]:
    """An inverse Laplace transform by FFT along Re s > 0, which serves Y, Z and delays as well as S."""
    # Poles can stand in for a delay of about one period of the top frequency each.
    delay = max(longest_delay(model), model.order * fastest_rise(model)) / rise
    span = span or min(max(_USUAL, 3.5 * delay), LONGEST)
    if growth := max(float(model.poles.real.max(initial=0)) * rise, 0):
        span = min(span, _GROWTH / growth)
    points = _quick_size(2.1 * max(span, 2 * _LEAD) * _POINTS)
    period = points / _POINTS
    sigma, f = _DAMPING / period + min(growth, 1), np.arange(int(_BANDWIDTH * period) + 1) / period
    s, t = sigma + 2j * np.pi * f, np.arange(points // 2) / _POINTS
    waves = irfft(probed(model, probes, f / rise, sigma / rise) * _edge(s) / s, points)[:, : len(t)]
    return t, waves * np.exp(sigma * t) * _POINTS


def _of_data(data: Network, probes: Sequence[Probe], rise: float, span: float | None) -> tuple[Array, Array]:
    """A Fourier series over one period of the sweep's step."""
    step = _even_step(data.f * rise)
    period = float(np.clip(1 / step, _SHORTEST_PERIOD, 2 * LONGEST)) if step else 16 * max(span or 0, _USUAL)
    period = min(period, 2 * LONGEST)
    survey = surveyed(data.f, data.s, data.z0[0].real)  # one wild sample would put a wave through all of time
    # The gap below the first sample is filled by the trend, which knows skin loss, or by a spline, which is
    # better without it. The one that leaves less before the edge is right.
    sweeps = filter(None, [(survey.f, survey.s), survey.completed_to_dc()])
    through = [not probe.reflects and abs(probe.of(survey.s)).max() > _THROUGH for probe in probes]
    series = [
        _series(f * rise, np.array([probe.of(s) for probe in probes]).T, period, through) for f, s in sweeps
    ]
    quietest = np.argmin([unrest for _, unrest in series], axis=0)
    waves = np.array([series[choice][0][k] for k, choice in enumerate(quietest)])
    t = np.arange(waves.shape[1]) * period / waves.shape[1]
    # The last of a period holds whatever comes before its cause, as after too much de-embedding.
    kept = t < (7 / 8 * period if step else max(span or 0, _USUAL) + 1)
    return t[kept], waves[:, kept]


def _series(own: Array, values: Array, period: float, through: Sequence[bool]) -> tuple[Array, Array]:
    """A period of the step response of each column of `values`, and its unrest before the edge."""
    f = np.arange(1, int(_BANDWIDTH * period) + 1) / period
    spectra = _completed(own, values, f).T
    s, points = 2j * np.pi * f, _quick_size(period * _POINTS)
    waves = irfft(np.pad(spectra * _edge(s) / s, ((0, 0), (1, 0))), points) * points / period
    # The series lacks its term at 0 Hz, a ramp. S(0) would be the wrong one where the response goes on beyond
    # the period, as behind a coupling capacitor. The right one leaves it flat before the next edge.
    size, slopes = points // 32, np.diff(waves)
    slopes = abs(slopes - np.median(slopes, axis=1, keepdims=True))
    # A through path is quiet until its delay is nearly over, and by then its tail has faded further.
    arrivals = (slopes > _FIRST_SIGN * slopes.max(axis=1, keepdims=True)).argmax(axis=1)
    ends = (0.8 * (arrivals - _LEAD * _POINTS).clip(0) * through).astype(int)
    before = np.take_along_axis(waves, ends[:, None] + np.arange(-10 * size, 0), axis=1)
    rises = np.diff(before.reshape(len(waves), 10, size).mean(axis=2))
    ramp = np.median(rises, axis=1, keepdims=True)
    waves -= ramp * np.arange(points) / size
    return waves - waves[:, :_POINTS].mean(axis=1, keepdims=True), abs(rises - ramp).mean(axis=1)


def _completed(f: Array, values: Array, wanted: Array) -> Array:
    """`values` at other frequencies, which may lie below the sweep or above it."""
    f, values, top = f[f > 0], values[f > 0], slice(-2 - len(f) // 50, None)
    # S(−f) is the conjugate of S(f), which fills the gap below the first sample.
    inside = interpolated(
        np.r_[-f[::-1], f], np.concatenate([values[::-1].conj(), values]), wanted.clip(max=f[-1])
    )
    # An abrupt end would ring, so the last sample goes on with its delay while the edge's spectrum fades.
    return inside * np.exp(-2j * np.pi * np.outer((wanted - f[-1]).clip(0), mean_delay(f[top], values[top])))


def _quick_size(least: float) -> int:
    from scipy.fft import next_fast_len

    return int(next_fast_len(int(least), real=True))


def _even_step(f: Array) -> float | None:
    """The step of a sweep that has the same one across nearly all of its band."""
    gaps = np.diff(f)
    alike = gaps[abs(gaps / np.median(gaps[len(gaps) // 2 :]) - 1) < 0.01]
    return float(alike.mean()) if alike.sum() > 0.8 * gaps.sum() else None
