"""A subcircuit that comes with no data: is it passive, and does it stay bounded in time?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from synth.arrays import Array
from synth.circuit.subcircuit import check_pins
from synth.errors import InputError
from synth.files import FilePath
from synth.verify.bench import Bench, SimulationError, find_ngspice
from synth.verify.checks import GAIN_LIMIT, largest_gain, transients, wirings
from synth.verify.deck import Deck, read_deck

BAND = (1.0, 1e12)  # Hz, and DC
_PER_DECADE = 100
_EDGES = (10.0, 1e12)  # the frequencies that the pulses span
_ROUNDS, _PLACES, _POINTS = 5, 8, 33  # of the search for narrow resonances
_ROUNDING, _PROMINENT = 1e-9, 10.0


@dataclass(frozen=True, kw_only=True)
class Soundness:
    """What ngspice found. `bands` are those in which the sweep has gain."""

    name: str
    pins: str
    ports: int
    gain: float
    gain_frequency: float
    bands: tuple[tuple[float, float], ...]
    bounded: bool
    transient: str

    @property
    def passive(self) -> bool:
        return self.gain <= GAIN_LIMIT


def verify_alone(
    netlist: FilePath,
    *,
    name: str | None = None,
    pins: str | None = None,
    reference: Sequence[float] = (50.0,),
    timeout: float = 600.0,
    progress: Callable[[str], None] = lambda step: None,
) -> Soundness:
    """By default each pin is a port against ground: what is passive so, is passive however it is wired."""
    find_ngspice()
    deck, style = read_deck(netlist, name), check_pins(pins or "ground")
    ports = _ports(deck, style, netlist)
    if len(reference) not in (1, ports):
        raise InputError(
            f"--reference gives {len(reference)} impedances, but this is a {ports}-port", netlist
        )
    bench = Bench(deck, wirings(ports)[style], np.broadcast_to(reference, ports), timeout)
    try:
        progress("AC sweep")
        f, s = _resolved(bench, *bench.scattering([(0.0, 0.0, 1)], per_decade=(*BAND, _PER_DECADE)))
        progress("peaks of gain")
        gain, gain_frequency = largest_gain(bench, f, s)
    except SimulationError as error:
        raise InputError(str(error), netlist) from error
    active = np.linalg.norm(s, 2, axis=(1, 2)) > GAIN_LIMIT
    runs = np.flatnonzero(np.diff(np.r_[False, active, False])).reshape(-1, 2)
    progress("transients")
    bounded, transient = transients(bench, *_EDGES, mismatch=True)
    return Soundness(
        name=deck.name,
        pins=style,
        ports=ports,
        gain=gain,
        gain_frequency=gain_frequency,
        bands=tuple((float(f[start]), float(f[stop - 1])) for start, stop in runs),
        bounded=bounded,
        transient=transient,
    )


def _ports(deck: Deck, style: str, path: FilePath) -> int:
    ports = {"ground": deck.pins, "reference": deck.pins - 1, "pairs": deck.pins // 2}[style]
    if ports < 1 or len(wirings(ports)[style]) != deck.pins:
        count = f"{deck.pins} pin{'s' * (deck.pins != 1)}"
        raise InputError(f"{deck.name} has {count}, which make no ports with --pins {style}", path)
    return ports


def _resolved(bench: Bench, f: Array, s: Array) -> tuple[Array, Array]:
    """The sweep, with closer looks wherever a resonance that lies between two points shows by its skirts."""
    pieces, everything = [(f[1:], s[1:])], [(f, s)]
    for _ in range(_ROUNDS):
        kinks = sorted((kink for piece in pieces for kink in _kinks(*piece)), reverse=True)[:_PLACES]
        if not kinks:
            break
        f, s = bench.scattering([(low, high, _POINTS) for _, low, high in kinks])
        starts = np.flatnonzero(np.diff(f) < 0) + 1 if len(f) != _POINTS * len(kinks) else len(kinks)
        pieces = list(zip(np.split(f, starts), np.split(s, starts), strict=True))
        everything.append((f, s))
    f, s = (np.concatenate(parts) for parts in zip(*everything, strict=True))
    return np.sort(f), s[np.argsort(f)]


def _kinks(f: Array, s: Array) -> list[tuple[float, float, float]]:
    """How far the sixth difference stands out, and the two frequencies around it, at each of its peaks."""
    rough = abs(np.diff(s, 6, axis=0)).max(axis=(1, 2), initial=0)
    if not len(rough):
        return []
    prominence = rough / (median_filter(rough, 25, mode="mirror") + _ROUNDING)
    padded = np.pad(rough, 1)
    peaks = np.flatnonzero((rough >= padded[:-2]) & (rough > padded[2:]) & (prominence > _PROMINENT))
    return [(float(prominence[k]), float(f[k + 1]), float(f[k + 5])) for k in peaks]
