"""Run a SPICE subcircuit in ngspice, and judge it against data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.audit import Sampled, audit, words
from synth.circuit.subcircuit import check_pins
from synth.data.survey import Survey, surveyed
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.model import Caution
from synth.units import format_quantity
from synth.verify.bench import Bench, SimulationError, Sweep, find_ngspice
from synth.verify.deck import Deck, read_deck
from synth.verify.step import StepError, step_error

GAIN_LIMIT = 1 + 1e-7  # a simulator's rounding is not gain
# Each analysis sets the circuit up again. This bounds analyses × ports × statements.
_WORK_LIMIT = 3e6


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What ngspice found. `s` is the subcircuit's response at `frequency`, which are samples of the data."""

    name: str
    pins: str
    frequency: Array
    s: Array
    rms: float
    max_error: float
    gain: float  # the largest singular value of S that a sweep found, in the band and far beyond it
    gain_frequency: float
    bounded: bool
    transient: str  # what the transients did, in words
    step: StepError | None = None  # None if the data does not lead to DC, or the transients are not bounded
    accuracy: tuple[str, ...] = ()  # the audit's worst errors in weak paths, impedance and Q
    cautions: tuple[Caution, ...] = ()  # and the checks that failed

    @property
    def passive(self) -> bool:
        """Whether the sweep found no gain."""
        return self.gain <= GAIN_LIMIT

    def __repr__(self) -> str:
        return f"<{self.name}: RMS error {self.rms:.2g}, gain {self.gain:.7g}, transient {self.transient}>"


def verify(
    netlist: FilePath,
    data: Any,
    *,
    name: str | None = None,
    pins: str | None = None,
    mismatch: bool = True,
    timeout: float = 600.0,
    progress: Callable[[str], None] = lambda step: None,
) -> Verification:
    """Compare a subcircuit with the network `data`, as `synth.read` gives it, and look for gain and growth.

    The comparison is of S and, if the data reaches near DC, of the response to a step.
    Without `mismatch` the transients have matched ports, as suits an amplifier. `timeout` is in seconds,
    for each run of ngspice.
    """
    find_ngspice()
    deck = read_deck(netlist, name)
    style, wiring = _wiring(deck, data.nports, pins, netlist)
    bench = Bench(deck, wiring, data.z0[0].real, timeout)
    positive = data.f[data.f > 0]
    low, high = (float(positive[0]), float(positive[-1])) if len(positive) else (1e6, 1e9)
    chosen, sweeps = _affordable_sweeps(data.f, _WORK_LIMIT / (len(deck.statements) * data.nports))
    midway = _affordable_sweeps((data.f[chosen][1:] + data.f[chosen][:-1]) / 2, len(chosen))[1]
    try:
        progress("AC sweep")
        f, s = bench.scattering(
            [*sweeps, *midway, (0.0, 3 * high, 601)], per_decade=(low / 1e3, high * 1e4, 25)
        )
        progress("peaks of gain")
        gain, gain_frequency = _largest_gain(bench, f, s)
    except SimulationError as error:
        raise InputError(str(error), netlist) from error
    survey = surveyed(data.f, data.s, data.z0[0].real)
    accuracy, cautions = _audited(Sampled(f, s), survey, data.f[chosen])
    sound = _sound(survey, data.f[chosen])
    chosen, s = chosen[sound], s[: len(chosen)][sound]
    errors = abs(s - data.s[chosen])
    progress("transients")
    bounded, transient = _transients(bench, low, high, mismatch)
    step = None
    if bounded:
        progress("steps")
        try:
            step = step_error(bench, data)
        except SimulationError as error:
            bounded, transient = False, f"failed on a step: {error}"
    return Verification(
        name=deck.name,
        pins=style,
        frequency=data.f[chosen],
        s=s,
        rms=float(np.sqrt(np.mean(errors**2))),
        max_error=float(errors.max()),
        gain=gain,
        gain_frequency=gain_frequency,
        bounded=bounded,
        transient=transient,
        step=step,
        accuracy=accuracy,
        cautions=cautions,
    )


def _audited(response: Sampled, survey: Survey, f: Array) -> tuple[tuple[str, ...], tuple[Caution, ...]]:
    """The audit's figures and cautions, at those of the survey's samples that are among `f`."""
    if np.count_nonzero(at := np.isin(survey.f, f)) < 2:
        return (), ()
    result = audit(response, replace(survey, f=survey.f[at], s=survey.s[at], noise=survey.noise[at]))
    told = (caution for caution in words.cautions(result) if caution.topic != "wild samples")
    return words.accuracy(result), tuple(told)


def _sound(survey: Survey, f: Array) -> Array:
    """Which of the samples at `f` count: a fit leaves out wild ones, so its netlist is not held to them."""
    wild = np.isin(f, survey.wild)
    if count := int(wild.sum()):
        first = format_quantity(f[wild][0], "Hz", 7)
        warn(f"{count} wild sample{'s' * (count > 1)} left out, the first at {first}")
    return ~wild


def _wiring(deck: Deck, ports: int, style: str | None, path: FilePath) -> tuple[str, tuple[str, ...]]:
    nodes = tuple(f"n{port}" for port in range(ports))
    wirings = {
        "ground": nodes,
        "reference": (*nodes, "0"),
        "pairs": tuple(n for p in nodes for n in (p, "0")),
    }
    if style is not None:
        style = check_pins(style)
        wirings = {style: wirings[style]}
    for key, wiring in wirings.items():
        if len(wiring) == deck.pins:
            return key, wiring
    needs = " or ".join(f"{len(wiring)} ({key})" for key, wiring in wirings.items())
    cause = f"{deck.name} has {deck.pins} pin{'s' * (deck.pins != 1)}, and {ports}-port data needs {needs}"
    advice = "; for some of the ports or a mode, give the fit's --ports, --terminate or --differential"
    raise InputError(cause + advice * (deck.pins < ports), path)


def _affordable_sweeps(f: Array, limit: float) -> tuple[Array, list[Sweep]]:
    """The indices of the samples to compare, and linear sweeps that land on them."""
    sweeps: list[Sweep] = []
    start = 0
    while start < len(f):
        end = start
        while end + 1 < len(f) and _on_one_line(f, start, end + 1):
            end += 1
        end = end if end - start > 1 else start  # ngspice gives one point for a sweep of two
        sweeps.append((f[start], f[end], end - start + 1))
        start = end + 1
    most = int(max(limit, 25))
    if len(sweeps) <= most:
        return np.arange(len(f)), sweeps
    chosen = np.linspace(0, len(f) - 1, most).round().astype(int)
    return chosen, [(x, x, 1) for x in f[chosen]]


def _on_one_line(f: Array, start: int, end: int) -> bool:
    return bool(abs(f[start] + (f[start + 1] - f[start]) * (end - start) - f[end]) <= 1e-11 * f[end])


def _largest_gain(bench: Bench, f: Array, s: Array) -> tuple[float, float]:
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


def _transients(bench: Bench, low: float, high: float, mismatch: bool) -> tuple[bool, str]:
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
