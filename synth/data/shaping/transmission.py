"""A part's impedance from S21 alone: the series-through and shunt-through methods."""

import numpy as np

from synth.arrays import Array, blank_entries
from synth.errors import InputError, warn

MOUNTINGS = ("series", "shunt")
_CLEARLY = 3.0  # times as far from the stated mounting as from the other


def from_s21(s: Array, z0: Array, mounting: str) -> Array:
    """S of the part as a one-port, for the reference of port 1."""
    if len(z0) != 2:
        raise InputError(f"--from-s21 needs a two-port, and this is a {len(z0)}-port; --ports chooses two")
    if (blank := blank_entries(s))[1, 0]:
        raise InputError("--from-s21: S21 is blank" + "; for S12, add --ports 2,1" * (not blank[0, 1]))
    ratio = s[:, 1, 0] * np.sqrt(z0[1] / z0[0])  # port 2's voltage over the incident one
    if not blank[0, 0]:
        # In series the two ports share a current, and in shunt a voltage.
        misses = {"series": 1 - s[:, 0, 0] - ratio * z0[0] / z0[1], "shunt": 1 + s[:, 0, 0] - ratio}
        sizes = {name: np.median(abs(miss)) for name, miss in misses.items()}
        if sizes[mounting] > _CLEARLY * min(sizes.values()) + 0.01:
            other = min(sizes, key=sizes.__getitem__)
            warn(f"by its S11 the part lies in {other}, not in {mounting}; did you mean --from-s21 {other}?")
    rest = 2 * z0[1] - ratio * z0.sum()
    volts, amps = (rest, ratio * z0[0]) if mounting == "series" else (ratio * z0[1], rest)
    return np.asarray((volts - amps) / (volts + amps))[:, None, None]
