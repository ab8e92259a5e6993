"""Run a SPICE subcircuit in ngspice, and judge it against data."""

from collections.abc import Callable
from dataclasses import dataclass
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
from synth.verify.checks import GAIN_LIMIT, largest_gain, transients, wirings
from synth.verify.deck import Deck, read_deck
from synth.verify.step import StepError, step_error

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
        gain, gain_frequency = largest_gain(bench, f, s)
    except SimulationError as error:
        raise InputError(str(error), netlist) from error
    survey = surveyed(data.f, data.s, data.z0[0].real)
    accuracy, cautions = _audited(Sampled(f, s), survey, data.f[chosen])
    sound = _sound(survey, data.f[chosen])
    chosen, s = chosen[sound], s[: len(chosen)][sound]
    errors = abs(s - data.s[chosen])
    progress("transients")
    bounded, transient = transients(bench, low, high, mismatch)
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
    result = audit(response, survey.only(at))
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
    choices = wirings(ports)
    if style is not None:
        style = check_pins(style)
        choices = {style: choices[style]}
    for key, wiring in choices.items():
        if len(wiring) == deck.pins:
            return key, wiring
    needs = " or ".join(f"{len(wiring)} ({key})" for key, wiring in choices.items())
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
