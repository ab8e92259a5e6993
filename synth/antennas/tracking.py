"""Following branches, resonances and bands from one member of a family to the next."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

T = TypeVar("T")

_NEVER = 1e12  # stands for infinity in the assignment problem


def follow(members: Sequence[Sequence[T]], distance: Callable[[T, T], float]) -> list[list[T | None]]:
    """Tracks through the items of each member, with None for a member that lacks one.

    Each member's items are paired with the last known item of each track, for the least sum of squared
    distances. Squares keep the order of items that all move one way. An item that is left over, or is
    infinitely far from its partner, starts a track.
    """
    from scipy.optimize import linear_sum_assignment

    tracks: list[list[T | None]] = []
    latest: list[T] = []
    for position, items in enumerate(members):
        costs = np.array([[min(distance(known, item) ** 2, _NEVER) for known in latest] for item in items])
        costs = costs.reshape(len(items), len(latest))
        homes = {
            int(k): int(home)
            for k, home in zip(*linear_sum_assignment(costs), strict=True)
            if costs[k, home] < _NEVER
        }
        for k, item in enumerate(items):
            if k not in homes:
                homes[k] = len(tracks)
                tracks.append([None] * len(members))
                latest.append(item)
            tracks[homes[k]][position] = latest[homes[k]] = item
    return tracks


def log_ratio(a: float, b: float) -> float:
    """How far apart two sizes are, whatever their scale."""
    tiny = np.finfo(float).tiny
    return float(abs(np.log(abs(a) + tiny) - np.log(abs(b) + tiny)))
