"""A filter's goals on a coarse grid, to judge many sets of values at once. Its design has the last word."""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Array
from synth.filters.goals import Edges, Goal, Passing, Stopping
from synth.filters.lumped.specification import Specification
from synth.filters.request import Band
from synth.ladders.arms import Arm, response

_POINTS = 16  # for each order, across a pass band; a ripple's peak is then missed by 1% at most
_STOP_POINTS = 30
_DECIBELS = 10  # of rejection count as much as the whole of the ripple
_EDGE = 3.0  # dB


class Mask:
    """A margin is the room left, as a share of the ripple, of the reflection allowed, or of 10 dB."""

    def __init__(self, wanted: Specification, goals: Sequence[Goal], order: int) -> None:
        self._wanted, self._goals = wanted, [limit for goal in goals for limit in _limits(goal)]
        grids = [
            _crowded(goal.band, _POINTS * order + 1 if isinstance(goal, Passing) else _STOP_POINTS)
            for goal in self._goals
        ]
        self._f, places = np.unique(np.concatenate(grids), return_inverse=True)
        self._f[self._f == 0] = 1e-6 * self._f[-1]  # a capacitor has no finite impedance at 0 Hz
        self._places = np.split(places, np.cumsum([len(grid) for grid in grids[:-1]]))
        self._units = wanted.parts.unit_impedances(self._f)

    def reflection(self, arms: Sequence[Arm], values: Array) -> Array:
        """S11 over the pass bands, which fixes the shape of the response."""
        pairs = zip(self._goals, self._places, strict=True)
        passed = np.concatenate([at for goal, at in pairs if isinstance(goal, Passing)])
        return response(arms, values, {kind: z[passed] for kind, z in self._units.items()}, self._wanted.z0)[
            0
        ]

    def margins(self, arms: Sequence[Arm], values: Array) -> Array:
        """A row of margins for each row of `values`."""
        back, through = response(arms, values, self._units, self._wanted.z0)
        loss, margins = -20 * np.log10(abs(through)), []
        for goal, at in zip(self._goals, self._places, strict=True):
            low, high = goal.band if isinstance(goal, Passing) else goal.passing
            beyond = loss[:, at] - loss[:, (self._f >= low) & (self._f <= high)].min(axis=1, keepdims=True)
            if isinstance(goal, Stopping):
                room = (beyond - goal.rejection) / min(goal.rejection, _DECIBELS)
                margins.append(np.minimum(room, np.arctan(room)))  # a notch would swamp the slopes
                continue
            if goal.ripple:
                margins.append(1 - beyond / goal.ripple)
            if goal.return_loss:
                ends = [back[:, at], *self._output_reflection(arms, values, at)]
                margins += [1 - abs(end) ** 2 * 10 ** (goal.return_loss / 10) for end in ends]
        return np.hstack(margins)

    def _output_reflection(self, arms: Sequence[Arm], values: Array, at: Array) -> list[Array]:
        """S22, which is as large as S11 unless the parts have loss."""
        if not self._wanted.parts.is_lossy:
            return []
        turned = [Arm(arm.in_series, arm.kinds[::-1]) for arm in reversed(arms)]
        units = {kind: z[at] for kind, z in self._units.items()}
        return [response(turned, values[:, ::-1], units, self._wanted.z0[::-1])[0]]


def _limits(goal: Goal) -> list[Passing | Stopping]:
    """Another goal makes the whole band pass, so an edge is in its window if the filter stops beyond that."""
    if not isinstance(goal, Edges):
        return [goal]
    outer = [f * (1 + sign * goal.within) for f, sign in ((goal.lower, -1), (goal.upper, 1)) if f]
    return [Stopping((f, f), _EDGE, goal.band) for f in outer]


def _crowded(band: Band, count: int) -> Array:
    """Frequencies that crowd towards the ends of `band`, as ripples do."""
    low, high = band
    share = (1 - np.cos(np.linspace(0, np.pi, count if high > low else 1))) / 2
    return np.clip(low * (high / low) ** share if low else high * np.sqrt(share), low, high)
