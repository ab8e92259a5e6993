"""From the data to what is fitted: each entry with its delays, and the error that it may have."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from synth.arrays import Array
from synth.fitting.delays.arrivals import APART, Arrival, Profile, arrivals_in, profile_of, shared, unfolded
from synth.fitting.delays.equations import Response, Solution

_SHARE = 0.03  # of its own size, that a weak path may be off: a quarter of a decibel
_TIGHTEST = 0.1  # of the tolerance, so that a path far below it costs no poles
_STEP = 0.03  # the weight of each e-fold of frequency, all of which count alike in a step, beside the band's
_HOLD = 100.0  # the weight of a point at DC beside the band's; the repair then meets it exactly


def responses_of(
    omega: Array, s: Array, weights: Array, *, tol: float, symmetric: bool, holds_dc: bool
) -> list[Response]:
    """The entries of `s`. `weights` has its shape, and multiplies the error."""
    ports = range(s.shape[-1])
    entries = [(i, j) for i in ports for j in ports if i <= j or not symmetric]
    profiles = [profile_of(omega, s[:, i, j], tol) for i, j in entries]
    arrivals = [arrivals_in(profile, tol) for profile in profiles]
    onsets = []
    for (i, j), profile, own in zip(entries, profiles, arrivals, strict=True):
        through = [
            a for (k, m), some in zip(entries, arrivals, strict=True) if k != m and i in (k, m) for a in some
        ]
        flight = _flight(through, profile)
        onsets.append([arrival.onset for arrival in unfolded(own, flight, profile.span)])
    importance = 1 / len(omega) + _STEP * np.gradient(omega) / np.maximum(omega, omega[1])
    if holds_dc:
        importance[0] = _HOLD
    return [
        Response(
            places=((i, j), (j, i)) if symmetric and i != j else ((i, j),),
            omega=omega,
            values=s[:, i, j],
            density=importance * (weights[:, i, j] / _allowance(s[:, i, j], profile, tol)) ** 2,
            delays=delays,
        )
        for (i, j), profile, delays in zip(entries, profiles, shared(onsets), strict=True)
    ]


def _flight(through: list[Arrival], profile: Profile) -> float:
    """The time that the strongest wave takes from this port to another."""
    late = [arrival for arrival in through if abs(arrival.peak) > APART]
    return max(late, key=lambda arrival: arrival.energy).peak % profile.span if late else 0.0


def _allowance(values: Array, profile: Profile, tol: float) -> Array:
    """The error allowed at each sample: `tol`, or less where the entry is weak and its noise weaker."""
    size = np.sqrt(uniform_filter1d(abs(values) ** 2, 1 + len(values) // 30).clip(0))
    return np.clip(np.maximum(_SHARE * size, 2 * np.sqrt(profile.noise)), _TIGHTEST * tol, tol)


def with_missed_arrivals(solutions: list[Solution]) -> list[Response]:
    """The responses, with a delay for whatever still arrives in the error."""
    responses = []
    known = np.unique(np.concatenate([[0], *(solution.response.delays for solution in solutions)]))
    for solution in solutions:
        response, allowed = solution.response, max(1, np.sqrt(solution.unseen) / 2)
        weight = np.sqrt(response.density * len(response.omega))
        profile = profile_of(response.omega, solution.miss * np.minimum(weight, weight[1:].max()), allowed)
        delays = response.delays
        for arrival in arrivals_in(profile, allowed):
            onset = arrival.onset * (arrival.onset > APART)
            near = known[(known <= onset) & (known >= onset - APART)]
            onset = near[-1] if len(near) else onset
            if arrival.peak > -APART:
                delays = np.append(delays[(delays < onset) | (delays > onset + APART)], onset)
                known = np.union1d(known, onset)
        responses.append(replace(response, delays=np.sort(delays)))
    return responses
