"""The waves at a network's ports, followed inward through whatever lies before the part.

Each column is one driven port. So a sweep that drove half of the ports is de-embedded as exactly as a full
one, and an ideal open, short or wire needs no Y or Z.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.network.multiport import over


class Waves(NamedTuple):
    """Incident and outgoing waves, as (frequencies, ports, driven ports)."""

    a: Array
    b: Array

    @property
    def volts(self) -> Array:
        """In units of each port's reference, as `amps` are."""
        return self.a + self.b

    @property
    def amps(self) -> Array:
        return self.a - self.b

    @property
    def s(self) -> Array:
        return over(self.b, self.a)


def driven(s: Array, ports: list[int] | slice = slice(None)) -> Waves:
    """The waves when each of these `ports` is driven in turn."""
    return Waves((np.zeros_like(s) + np.eye(s.shape[-1]))[:, :, ports], s[:, :, ports])


def of_circuit(volts: Array, amps: Array) -> Waves:
    return Waves((volts + amps) / 2, (volts - amps) / 2)


def behind(waves: Waves, fixture: Array, ports: list[int]) -> Waves:
    """The waves behind a fixture on these `ports`. Its S has the outer ports first."""
    outer, inner = slice(len(ports)), slice(len(ports), None)
    a, b = waves.a.copy(), waves.b.copy()
    echo = fixture[:, outer, outer] @ a[:, ports]
    b[:, ports] = np.linalg.solve(fixture[:, outer, inner], b[:, ports] - echo)
    a[:, ports] = fixture[:, inner, outer] @ a[:, ports] + fixture[:, inner, inner] @ b[:, ports]
    return Waves(a, b)


def mirrored(waves: Waves, ends: list[int]) -> Waves:
    """With the waves of a symmetric part that is driven from its other `ends` too."""
    return Waves(*(np.concatenate([wave, wave[:, ends]], axis=2) for wave in waves))
