"""Figures that the data sheets of several kinds share."""

import numpy as np

from synth.arrays import Array
from synth.parts.arms import Values
from synth.parts.plan import Figure
from synth.parts.samples import Samples
from synth.parts.views import Trace, View
from synth.parts.wiring import Network

_POINTS = 500
_REACH = 10  # times the top of the band, up to which a self-resonance is looked for


def grid(band: Samples, reach: float = 1) -> Array:
    return np.geomspace(band.ac.f[0], reach * band.f[-1], _POINTS)


def traced(network: Network, values: Values, seen: View, f: Array) -> Trace:
    return Trace(f, seen.impedance(network.scattering(values, f)[0]), np.zeros(len(f)))


def self_resonance(
    network: Network, values: Values, seen: View, band: Samples, data: Samples
) -> float | None:
    """The circuit's own; but above the circuit's band the data knows better, if it reaches so far."""
    sampled = seen.trace(data).resonance
    if sampled is not None and sampled > band.f[-1]:
        return sampled
    return traced(network, values, seen, grid(band, _REACH)).resonance


def peak_q(key: str, trace: Trace) -> Figure:
    """The highest X/R before the first resonance. A part without loss has none."""
    trace = trace.below(trace.resonance or np.inf)
    q = trace.z.imag / np.maximum(trace.z.real, 1e-30)
    best = int(q.argmax())
    return Figure(key, float(q[best]), "", float(trace.f[best])) if q[best] < 1e6 else Figure(key, None)


def rated_frequency(peak: Figure, band: Samples) -> float:
    """Where an inductance is stated: well below the peak of Q, so that capacitance does not yet count."""
    return max((peak.at or 0) / 10, band.ac.f[0])


def inductance(key: str, z: complex, f: float) -> Figure:
    return Figure(key, z.imag / (2 * np.pi * f), "H", f)
