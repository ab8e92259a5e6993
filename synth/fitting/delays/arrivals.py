"""When waves arrive in each response: the delays of a model, read from the impulse response."""

from itertools import dropwhile
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.delays.profile import Profile


class Arrival(NamedTuple):
    onset: float
    peak: float
    energy: float


def arrivals_in(profile: Profile, allowed: Array, prompt: bool) -> list[Arrival]:
    """The arrivals that matter beside the error `allowed` at each sample, in the order of time.

    Some may be before 0. A `prompt` response is a reflection.
    """
    energy, shift, width = profile.energy, profile.zero, int(c.APART / profile.cell)
    budget, least = np.median(allowed) ** 2 + profile.noise, allowed.min() ** 2 + profile.noise
    crest = maximum_filter1d(energy, width, mode="nearest")
    hiss = 10 * profile.noise / len(energy)  # what noise reaches within that width
    wrapped = energy[: max(shift - width, 1)].max()  # and the tail that comes round from the end of the span
    found: list[Arrival] = []
    last = 0
    highest = energy == maximum_filter1d(energy, 2 * width, mode="nearest")
    for peak in np.flatnonzero(highest & (energy > max(hiss, c.WORTH * budget / (3 * width)))):
        valley = last + int(crest[last : peak + 1].argmin())
        own = energy[max(peak - width, 0) : peak + 2 * width].sum()
        quiet = max(crest[valley], profile.noise / len(energy))
        # A reflection starts at once, even if a poor calibration leaves no quiet before it.
        rises = energy[peak] >= c.RISE * quiet or (prompt and abs(peak - shift) <= width)
        if own < c.WORTH * budget or not rises:
            continue
        floor = max(4 * quiet, hiss, min(c.TAIL * wrapped, c.FORERUNNER * energy[peak]))
        valley += int(np.flatnonzero(crest[valley : peak + 1] <= floor)[-1])
        early = np.cumsum((energy[valley:peak] - 2 * quiet).clip(0))
        onset = valley + int(np.searchsorted(early, c.EARLY * least))
        found.append(Arrival((onset - shift) * profile.cell, (peak - shift) * profile.cell, float(own)))
        last = int(peak)
    return found


def unfolded(arrivals: list[Arrival], flight: float, profile: Profile, allowed: float) -> list[Arrival]:
    """`arrivals` at their true times, without those before time zero.

    Samples cannot tell a time from one that is a `span` later. But a line whose wave takes `flight` to cross
    it echoes after whole multiples of that, each a round trip after the last.
    """
    result, seen, span = list(arrivals), {-1, 0}, profile.span
    matched = {k for k, arrival in enumerate(arrivals) if abs(arrival.peak) < c.APART}
    for crossings in range(1, c.MOST_CROSSINGS + 1):
        for k, (onset, peak, energy) in enumerate(arrivals):
            shift = span * round((crossings * flight - peak) / span)
            near = abs(peak + shift - crossings * flight) < c.APART / 2 + c.DISPERSION * crossings * flight
            if near and k not in matched and crossings - 2 in seen:
                result[k] = Arrival(onset + shift, peak + shift, energy)
                matched.add(k)
                seen.add(crossings)
    result = sorted(arrival for arrival in result if arrival.peak > -c.APART)
    # If the response has not died away by the end of the span, its faint forerunners are its own tail.
    # Without a term for them the model is quiet before its delay.
    strongest = max((arrival.energy for arrival in result), default=0)
    faint = min(
        max(c.TAIL * profile.signal(profile.end, span - c.APART), allowed**2), c.FORERUNNER * strongest
    )
    return list(dropwhile(lambda arrival: arrival.energy < faint, result))


def shared(onsets: list[list[float]]) -> list[Array]:
    """The delays of each response. Onsets close together take the earliest, and so share a line."""
    delays = [0.0]
    for onset in sorted(time for times in onsets for time in times):
        if onset > delays[-1] + c.APART / 2:
            delays.append(onset)
    return [
        np.unique(np.array(delays)[np.searchsorted(delays[1:], times or [0], "right")]) for times in onsets
    ]


def placed(onset: float, delays: Array) -> float:
    """A delay for `onset`: one of `delays`, which start with 0, or else one well apart from them.

    The gaps between delays are lines in the netlist, and the shortest bounds a simulator's step.
    """
    before, after = delays[delays <= max(onset, 0)].max(), delays[delays > onset].min(initial=np.inf)
    return float(before if onset <= before + c.APART else min(onset, after - c.APART / 2))
