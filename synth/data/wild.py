"""Samples that no network could give beside their neighbours.

A resonance, however narrow, falls off only as 1/(f − f₀), so the samples beside it show its skirts. A wild
sample has none: once it is moved, the curve is as smooth there as anywhere near.
"""

import numpy as np

from synth.arrays import Array
from synth.data.noise import difference_weights, differences

_STANDS_OUT = 8  # times the noise, which Gaussian noise never reaches
_SMOOTH = 4  # times the noise, which it seldom does
_NO_SKIRTS = 0.002  # of the jump; a resonance would have to be 500 times narrower than the step
_CLEAN_CUT = 0.1  # of the jump, whatever the noise seems to be
_NEAR_AN_END = 25  # by which the curve must get smoother, where there are few neighbours on one side
_END = 12  # samples
_MATTERS, _SHARE_THAT_MATTERS, _NEVER_MATTERS = 0.005, 0.3, 1e-4  # jumps in S
_AROUND = 21  # differences, of which two wild samples spoil fewer than half
_LONGEST_RUN = 2
_MOST_SUSPECTS = 200


def wild_samples(f: Array, responses: Array, weights: Array, rough: Array, level: Array) -> Array:
    """Whether each sample is wild, given the differences `rough` by `weights`, and their usual `level`."""
    wild, side = np.zeros(len(f), bool), weights.shape[1] // 2
    size, usual = abs(rough), level[side:-side]
    suspect = size > _NEVER_MATTERS / 2
    suspect &= size > _STANDS_OUT * usual
    score = np.where(suspect, size / usual, 0).max(axis=1)
    for _ in range(_MOST_SUSPECTS):
        run = int(score.argmax())
        if not score[run]:
            break
        near = np.arange(max(0, run - side), min(run + side + 1, len(size)))
        run = int(near[np.where(suspect[near], size[near], 0).max(axis=1).argmax()])
        # Noise may rise steeply, as at the low end of an analyser's range.
        first = int(np.clip(run - _AROUND // 2, 0, max(len(size) - _AROUND, 0)))
        local = np.maximum(usual[run], np.median(size[first : first + _AROUND], axis=0))
        entries = np.flatnonzero(suspect[run] & (size[run] > _STANDS_OUT * local))
        if len(entries):
            wild[_culprits(responses, weights, rough, local, run, entries)] = True
        score[max(0, run - side) : run + side + 1] = score[near] = 0
    wild[0] |= _ends_wildly(f[:_END], responses[:_END])
    wild[-1] |= _ends_wildly(f[::-1][:_END], responses[::-1][:_END])
    return wild


def _culprits(
    responses: Array, weights: Array, rough: Array, usual: Array, run: int, entries: Array
) -> Array:
    """The fewest samples in this run whose removal leaves all these entries smooth, or none."""
    width, count = weights.shape[1], len(responses)
    near = np.arange(max(0, run - width - 1), min(len(weights), run + width + 2))
    found = rough[near][:, entries]
    for length in range(1, _LONGEST_RUN + 1):
        centre = run + width // 2
        inner = width // 2 < centre < count - 1 - width // 2
        for first in range(centre - length + 1, centre + 1) if inner else range(run, run + width):
            samples = np.arange(first, first + length)
            if first < length or samples[-1] >= count - length:
                continue
            place = samples - near[:, None]
            pattern = np.where(
                abs(place - width // 2) <= width // 2, weights[near[:, None], place % width], 0
            )
            jumps = np.linalg.lstsq(pattern, found)[0]
            rest, jump = abs(found - pattern @ jumps).max(axis=0), abs(jumps).min(axis=0)
            smooth = rest < np.maximum(_SMOOTH * usual[entries], _NO_SKIRTS * jump)
            if not inner:
                smooth &= _NEAR_AN_END * rest < abs(found).max(axis=0)
            # A resonance may fall on two samples of a coarse sweep, but its skirts are then in plain sight.
            smooth &= rest < _CLEAN_CUT * jump
            if smooth.all() and _matters(jump, responses[first - 1, entries]).any():
                return samples
    return np.zeros(0, int)


def _ends_wildly(f: Array, responses: Array) -> bool:
    """Whether the first sample is far off the curve through the next ones, which all keep to it."""
    # A true response may rise as 1/f² towards DC, or as steeply towards a resonance a step outside the band.
    skirts = np.column_stack([f, f - f[0] - (f[0] - f[1])]) ** -2 + 0j
    for degree in (2, 4):
        weights = difference_weights(f, degree)
        jumps, lawful = (abs(differences(weights, r) / weights[:, :1]) for r in (responses, skirts))
        steepest = (lawful[0] / (lawful[1:].max(axis=0) + 1e-300)).max()
        if ((jumps[0] > 2 * steepest * jumps[1:].max(axis=0)) & _matters(jumps[0], responses[1])).any():
            return True
    return False


def _matters(jump: Array, value: Array) -> Array:
    return jump > np.clip(
        _SHARE_THAT_MATTERS * abs(value), _NEVER_MATTERS, _MATTERS * np.maximum(1, abs(value))
    )
