"""A ladder of inductors and capacitors, and its response for many sets of values at once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Array


class Arm(NamedTuple):
    """One block of a ladder, in the signal's path or from it to ground. Its `kinds` are letters such as "lc".

    Two parts lie side by side in the path, and in series to ground, so that L and C make a trap.
    """

    in_series: bool
    kinds: str


class Ladder(NamedTuple):
    """Arms from the source to the load, and the value of each of their parts in that order."""

    arms: tuple[Arm, ...]
    values: Array

    @property
    def kinds(self) -> str:
        """The kind of each value."""
        return "".join(arm.kinds for arm in self.arms)


def joined(arms: Sequence[tuple[Arm, Sequence[float]]]) -> Ladder:
    """The ladder of these arms, each with its own values."""
    return Ladder(tuple(arm for arm, _ in arms), np.concatenate([values for _, values in arms]))


def impedance(kind: str, values: Array, units: Mapping[str, Array]) -> Array:
    """Of parts with these `values`, with a last axis for the frequencies of `Parts.unit_impedances`."""
    return (values if kind == "l" else 1 / values)[..., None] * units[kind]


def behind(arm: Arm, impedances: Sequence[Array], voltage: Array, current: Array) -> tuple[Array, Array]:
    """The voltage and current on one side of `arm`, from those that leave it on the other."""
    if len(impedances) == 1:
        z = impedances[0]
    else:
        z = impedances[0] + impedances[1]
        z = np.where(z == 0, 1e-30, z)  # a lossless trap at its own resonance
        z = impedances[0] * impedances[1] / z if arm.in_series else z
    return (voltage + z * current, current) if arm.in_series else (voltage, current + voltage / z)


def response(
    arms: Sequence[Arm], values: Array, units: Mapping[str, Array], z0: tuple[float, float]
) -> tuple[Array, Array]:
    """S11 and S21, each with a row for each row of `values` and a column for each frequency of `units`."""
    columns = iter(values.T[::-1])
    voltage, current = np.array(z0[1] ** 0.5), np.array(z0[1] ** -0.5)
    for arm in reversed(arms):
        impedances = [impedance(kind, next(columns), units) for kind in reversed(arm.kinds)]
        voltage, current = behind(arm, impedances, voltage, current)
    incident = voltage + z0[0] * current
    return (voltage - z0[0] * current) / incident, 2 * z0[0] ** 0.5 / incident
