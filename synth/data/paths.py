"""Which ports of a network go through to which."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array

Path = tuple[int, int]  # two ports, from 0, the lower first

# All are ratios of power.
_DOMINANT = 3.0  # over the next path from the same port
_FAINT = 0.1  # a weaker path is a leak
_ALIKE = 0.25  # the two lines of a pair differ by less: a skew of 29 degrees, on average
_COUPLER = 1 / 3  # to each of two ports at once: a common-mode choke reaches 1/4, and a hybrid 1/2


class Pair(NamedTuple):
    """The positive and the negative port, from 0, at each end of two lines."""

    near: tuple[int, int]
    far: tuple[int, int]

    def __str__(self) -> str:
        """As --differential takes it."""
        return ":".join(f"{plus + 1},{minus + 1}" for plus, minus in self)

    @property
    def advice(self) -> str:
        (a, c), (b, d) = np.add(self, 1)
        return (
            f"port {a} goes through to {b}, and {c} to {d}, like the two lines of a pair. If {a} and {c} are "
            f"at one end, --differential {self} keeps its differential mode, and --mixed-mode {self} both"
        )


def through_paths(f: Array, s: Array) -> list[Path]:
    """The paths, if each port passes far more to one other than to the rest, and that one back; else none."""
    power = mean_power(f, s)
    np.fill_diagonal(power, 0)
    partner, strongest = power.argmax(axis=0), power.max(axis=0)
    clear = (strongest > _DOMINANT * np.sort(power, axis=0)[-2:][0]) & (strongest > _FAINT)
    if not clear.all() or (partner[partner] != np.arange(len(partner))).any():
        return []
    return [(port, other) for port, other in enumerate(partner.tolist()) if port < other]


def pair_in(f: Array, s: Array, z0: Array) -> Pair | None:
    """The pair that a 4-port looks like: two paths that are alike. Their lower ports are taken as one end."""
    if s.shape[-1] != 4 or not (paths := through_paths(f, s)):
        return None
    (a, b), (c, d) = paths
    alike = mean_power(f, s[:, b, a] - s[:, d, c]) < _ALIKE * mean_power(f, s[:, b, a])
    coupler = (abs(s[:, [b, c], a]) ** 2 > _COUPLER).all(axis=1).any()
    return Pair((a, c), (b, d)) if alike and not coupler and (z0[[a, b]] == z0[[c, d]]).all() else None


def mean_power(f: Array, s: Array) -> Array:
    """Each octave counts alike: at the top of an even sweep, crosstalk can outgrow a line's own signal."""
    step = 1 + s.size // 4_000_000
    f, s = f[::step], s[::step]
    weights = np.gradient(f) / (f + np.gradient(f)) if len(f) > 1 else None
    return np.asarray(np.average(abs(s) ** 2, axis=0, weights=weights))
