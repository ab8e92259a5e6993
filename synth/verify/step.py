"""A subcircuit's response to a step in ngspice, beside the one that follows from the data."""

from dataclasses import dataclass
from math import erf
from typing import Any

import numpy as np

from synth.responses.probes import entry_probe
from synth.responses.steps import Waveform, known_time, reaches_dc, settling_time, steps, until
from synth.units import format_quantity
from synth.verify.bench import Bench

# In periods of the top frequency. So slow an edge has nothing beyond the band, where the data has no say.
_RISE = 2.0
# In rise times: the edge is a Gaussian that rises from 10% to 90% in one, and starts three before its middle.
_SIGMA, _LEAD = 1 / 2.563, 3.0
_LONGEST = 1000  # unless the edge comes later still: noise makes the data's step drift with time
_JUMP = 0.3  # of |S| between the first two samples: a corner that they miss, as a coupling capacitor's
_STEEP = 1e-3  # in a rise time: a wave that never moves faster only drifts
_POINTS = 16  # in a rise time
_MOST_DRIVEN = 4  # ports, since each takes a run of its own


@dataclass(frozen=True, kw_only=True)
class StepError:
    """The largest difference between two responses to a unit step, over the gain if there is any."""

    error: float
    entry: str
    time: float  # from the middle of the edge
    rise: float
    duration: float

    def __str__(self) -> str:
        time, rise, duration = (format_quantity(t, "s", 3) for t in (self.time, self.rise, self.duration))
        details = f"worst in {self.entry} at {time}; a {rise} edge, followed for {duration}"
        return f"within {self.error:.2g} of the data's ({details})"


def step_error(bench: Bench, data: Any) -> StepError | None:
    """Of every outgoing wave, until the data's settle or become a guess. None if it does not lead to DC."""
    rise = _RISE / (data.f[-1] or 1)
    lowest = abs(data.s[:2])
    if not reaches_dc(data.f, rise) or np.ptp(lowest, axis=0).max() > _JUMP * max(1, lowest.max()):
        return None
    corners = np.linspace(-_LEAD, _LEAD, int(2 * _LEAD * _POINTS) + 1)
    edge = (corners + _LEAD) * rise, np.array([1 + erf(x / _SIGMA / 2**0.5) for x in corners]) / 2
    ports, found = range(data.nports), []
    for driven in np.linspace(0, ports[-1], min(data.nports, _MOST_DRIVEN)).round().astype(int).tolist():
        probes = [entry_probe(row, driven, bench.z0) for row in ports]
        waves = steps(data, probes, rise)
        known = min(_LONGEST * rise, known_time(data, probes, rise, waves))
        end = min(settling_time(waves), max(known, *(2 * _arrival(wave, rise) for wave in waves)))
        if end < _LEAD * rise:
            return None
        times, simulated = bench.step(driven, edge, rise / _POINTS, end + _LEAD * rise)
        gain = max(1, *(abs(wave.values).max() for wave in waves))
        for wave, values in zip((until(wave, end) for wave in waves), simulated.T, strict=True):
            errors = abs(np.interp(wave.t + _LEAD * rise, times, values) - wave.values) / gain
            worst, time = float(errors.max()), float(wave.t[errors.argmax()])
            found.append(StepError(error=worst, entry=wave.name, time=time, rise=rise, duration=end))
    return max(found, key=lambda step: step.error)


def _arrival(wave: Waveform, rise: float) -> float:
    """The time of the steepest edge, or 0 if there is none."""
    slopes = abs(np.diff(wave.values)) / np.diff(wave.t)
    return float(wave.t[slopes.argmax()]) if slopes.max() * rise > _STEEP else 0.0
