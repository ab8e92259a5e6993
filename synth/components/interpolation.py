"""Sampled data between its samples."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Array
from synth.data.shaping.grids import interpolator, mean_delay
from synth.errors import warn

_LARGEST_STEP = 0.5  # of S between samples, about 30° of phase; beyond it a spline errs by more than 1e-3


def spline_of(f: Array, s: Array, label: str) -> Callable[[Array], Array]:
    """A cubic spline through `s`, which warns of the data called `label` where its steps are too large."""
    delay = _helpful_delay(f, s)
    spline, coarse = interpolator(f, s, delay), _too_coarse(f, s, delay)

    def interpolate(wanted: Array) -> Array:
        gap = np.searchsorted(f[1:-1], wanted)
        between = np.minimum(wanted - f[gap], f[gap + 1] - wanted) > 0.01 * np.diff(f)[gap]
        if (between & coarse[gap]).any():
            warn(f"{label} changes too fast to interpolate well; sweep at its own frequencies")
        return spline(wanted)

    return interpolate


def _helpful_delay(f: Array, s: Array) -> Array:
    """The delay of each entry; or none, if every second sample is then better foretold from the others.

    The phase of a plane or a coil turns at a corner, and not with a delay. To take that out only adds ripple.
    """
    delay, skipped = mean_delay(f, s), slice(1, -1, 2)
    if len(f) < 3:
        return delay

    def error(tried: Array) -> float:
        return float(np.linalg.norm(interpolator(f[::2], s[::2], tried)(f[skipped]) - s[skipped]))

    return min(delay, np.zeros_like(delay), key=error)


def _too_coarse(f: Array, s: Array, delay: Array) -> Array:
    """Which steps of the sweep a spline cannot bridge, with the delay taken out.

    A delay that turns the phase by more than half a turn a step looks negative, and does not count.
    """
    turn = np.exp(2j * np.pi * np.multiply.outer(np.diff(f), np.maximum(delay, 0)))
    steps = abs(s[1:] * turn - s[:-1]) / np.maximum(abs(s[1:]), 1)  # an amplifier's count against its gain
    return steps.max(axis=(1, 2)) > _LARGEST_STEP
