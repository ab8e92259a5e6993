"""What is exact at DC: which ports are joined, and which groups of them have no path to ground."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array

_PLAIN = 0.25  # a path this strong is there, however unsure its size


@dataclass(frozen=True, eq=False)
class Wiring:
    """`joined[i, j]` is false where nothing passes from port j to port i. A `floating` port draws no current
    while all that are joined to it have its voltage.
    """

    joined: Array
    floating: Array
    z0: Array

    def imposed(self, dc: Array) -> Array:
        """`dc` with this wiring. The reflections give way, as they are the least certain entries."""
        dc = dc * self.joined
        return dc + np.diag(np.where(self.floating, _leak(dc, self.z0), 0))

    def groups(self) -> list[list[int]]:
        """The sets of joined ports, numbered from 0."""
        either = _closure(self.joined | self.joined.T)
        return [np.flatnonzero(row).tolist() for port, row in enumerate(either) if row.argmax() == port]


def simplest_wiring(dc: Array, doubt: Array, z0: Array) -> Wiring:
    """The fewest paths that the S matrix `dc` needs, if each entry may be off by its `doubt`."""
    joined = _closure(abs(dc) > np.minimum(doubt, _PLAIN))
    ratios = np.sqrt(z0[:, None] / z0)
    sealed = abs(_leak(dc * joined, z0)) <= (doubt * joined * ratios).sum(axis=1)
    one_way = (joined != joined.T).any(axis=1)
    return Wiring(joined, ~(joined @ (~sealed | one_way)), z0)


def _leak(dc: Array, z0: Array) -> Array:
    """The share of each port's wave that does not come back, when all ports have one voltage."""
    return 1 - np.sqrt(z0) * (dc @ (1 / np.sqrt(z0)))


def _closure(joined: Array) -> Array:
    reach = joined | np.eye(len(joined), dtype=bool)
    for _ in range(len(joined).bit_length()):
        reach = reach.astype(float) @ reach > 0
    return reach
