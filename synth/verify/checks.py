"""What any subcircuit is asked, with data or without: its largest gain, and whether it grows in time."""

import numpy as np

from synth.arrays import Array
from synth.verify.bench import Bench, SimulationError

GAIN_LIMIT = 1 + 1e-7  # a simulator's rounding is not gain


def wirings(ports: int) -> dict[str, tuple[str, ...]]:
    """The bench's node for each pin, in each style of pins."""
    nodes = tuple(f"n{port}" for port in range(ports))
    return {
        "ground": nodes,
        "reference": (*nodes, "0"),
        "pairs": tuple(n for p in nodes for n in (p, "0")),
    }


def largest_gain(bench: Bench, f: Array, s: Array) -> tuple[float, float]:
    """The highest point of the sweep, after two closer looks at its highest peaks."""
    gains = np.linalg.norm(s, 2, axis=(1, 2))
    for _ in range(2):
        _, unique = np.unique(f.astype(np.float32), return_index=True)  # sweeps overlap, but for rounding
        grid, padded = f[unique], np.pad(gains[unique], 1)
        peaks = np.flatnonzero((padded[1:-1] >= padded[:-2]) & (padded[1:-1] >= padded[2:]))
        peaks = peaks[np.argsort(padded[1:-1][peaks])[-4:]]
        below, above = (grid.take(peaks + step, mode="clip") for step in (-1, 1))
        closer, s = bench.scattering([(low, high, 32) for low, high in zip(below, above, strict=True)])
        f, gains = np.r_[f, closer], np.r_[gains, np.linalg.norm(s, 2, axis=(1, 2))]
    return float(gains.max()), float(f[gains.argmax()])


def transients(bench: Bench, low: float, high: float, mismatch: bool) -> tuple[bool, str]:
    """Pulses into near shorts and near opens, from the top of the band to its bottom."""
    alternate = np.arange(len(bench.z0)) % 2 == 0
    ratios = (
        [np.where(alternate, 1 / 50, 200), np.where(alternate, 200, 1 / 50)] if mismatch else [np.ones(1)]
    )
    # No time step is longer than a line's delay, so a much slower pulse would take without end.
    low = min(max(low, 0.01 / (bench.deck.shortest_delay or np.inf)), high)
    edges = np.geomspace(1 / high, max(0.1 / low, 1 / high), 1 + int(np.ceil(np.log10(high / low) / 2.5)))
    peak = 0.0
    for edge in np.unique(edges):
        for loads in (bench.z0 * ratio for ratio in ratios):
            try:
                times, sources, volts = bench.pulse(loads, edge, 400 * edge)
            except SimulationError as error:
                return False, f"failed: {error}"
            peak = max(peak, float(abs(volts).max()))
            if peak > 1e6 or _grows(times, sources, volts, loads):
                return False, f"GROWS, to {peak:.3g} V after a 1 V pulse"
    return True, f"bounded, at most {peak:.3g} V for 1 V pulses into {'mis' * mismatch}matched ports"


def _grows(times: Array, sources: Array, volts: Array, loads: Array) -> bool:
    """Whether more energy has come out than went in, and it comes ever faster.

    An echo that arrives late also rises at the end, and an amplifier also gives more than it takes.
    """
    steps = np.gradient(times)
    supplied = (sources**2 / (4 * loads)).sum(axis=1) @ steps
    returned = np.cumsum(((volts - sources / 2) ** 2 / loads).sum(axis=1) * steps)
    half, later, total = np.interp(times[-1] * np.array([0.5, 0.75, 1]), times, returned)
    return bool(total > 1.1 * supplied and total - later > 1.05 * (later - half) + 1e-3 * supplied)
