"""From the probes' voltages and currents in time to S-parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Array

_SCALE = np.tile([1, 50, 1, 50, 1], 2)[:, None]  # makes currents count about as voltages do
_FLOOR = 1e-8  # of the pulse: about the noise of the solver, which works in single precision
_MOST_LAGS = 60


class Record(NamedTuple):
    """Each probe's samples (rows), which are `step` apart from that probe's own `start`."""

    samples: Array
    starts: Array
    step: float

    @property
    def duration(self) -> float:
        return self.samples.shape[1] * self.step

    def until(self, time: float) -> "Record":
        return self._replace(samples=self.samples[:, : int(time / self.step)])


class Waves(NamedTuple):
    """The waves into and out of the chain at one of its ends, over frequency."""

    incident: Array
    outgoing: Array


class Feed(NamedTuple):
    """A feed line as the grid has it: its impedance and phase constant over frequency."""

    impedance: Array
    beta: Array


def spectra(record: Record, quiet: float, f: Array) -> Array:
    """Each probe's Fourier transform, with the ringing that follows the record.

    After the time `quiet` the board only rings, as a sum of damped waves. The step from each stretch of
    samples to the next gives them (dynamic mode decomposition), and their remainder has a closed form. So a
    narrow filter need not be run until it is still.
    """
    samples, count = record.samples * _SCALE, record.samples.shape[1]
    turn = np.exp(-2j * np.pi * f * record.step)
    late = samples[:, max(int(quiet / record.step), count // 3) :]
    lags = min(late.shape[1] // 3, _MOST_LAGS)
    states = np.lib.stride_tricks.sliding_window_view(late, lags, axis=1).transpose(2, 0, 1)
    states = states.reshape(lags * len(samples), -1)
    u, sizes, v = np.linalg.svd(states[:, :-1], full_matrices=False)
    kept = sizes > _FLOOR * abs(samples).max() * np.sqrt(states.size)
    poles, shapes = np.linalg.eig(u[:, kept].T @ states[:, 1:] @ v[kept].T / sizes[kept])
    amplitudes = np.linalg.solve(shapes, u[:, kept].T @ states[:, -1]) * poles
    newest = u[-len(samples) :, kept] @ shapes * amplitudes
    rest = newest @ (turn**count / (1 - np.outer(poles, turn)))
    whole = np.polynomial.polynomial.polyval(turn, samples.T) + rest
    return whole / _SCALE * np.exp(-2j * np.pi * np.outer(record.starts, f))


def feed_of(probes: Array, f: Array, cell: float) -> Feed:
    """From a driven port's five spectra, by the telegrapher's equations.

    L and C are fitted as smooth curves, since at any one frequency a probe may sit on a null.
    """
    v0, i0, v1, i1, v2 = probes
    terms = np.vander(f / f[-1], 3)

    def smooth(drop: Array, cause: Array) -> Array:
        weight = 1 / np.hypot(abs(v1), 50 * abs(i0))
        rows = (2j * np.pi * f * cell * cause * weight)[:, None] * terms
        return terms @ np.linalg.solve((rows.conj().T @ rows).real, (rows.conj().T @ (drop * weight)).real)

    inductance, capacitance = smooth(v0 - v2, i0 + i1), smooth(i0 - i1, v1)
    half_angle = np.pi * f * cell * np.sqrt(inductance * capacitance)
    return Feed(np.sqrt(inductance / capacitance), 2 * np.arcsin(half_angle) / cell)


def waves_of(probes: Array, feed: Feed, cell: float, distance: float) -> Waves:
    """The waves `distance` further along the feed than its middle probe."""
    _, i0, voltage, i1, _ = probes
    drop = feed.impedance * (i0 + i1) / (2 * np.cos(feed.beta * cell / 2))
    delay, root = np.exp(-1j * feed.beta * distance), 2 * np.sqrt(feed.impedance)
    return Waves((voltage + drop) / root * delay, (voltage - drop) / root / delay)


def scattering(runs: Sequence[Sequence[Waves]]) -> Array:
    """S from both ports' waves in a run for each port. That allows for what the walls send back."""
    incident, outgoing = np.transpose(runs, (2, 3, 1, 0))
    return outgoing @ np.linalg.inv(incident)
