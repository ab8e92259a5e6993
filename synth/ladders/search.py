"""Local searches that raise the worst of many margins.

Each takes a function of many candidates at once, one a row, since a ladder costs NumPy more in calls than in
arithmetic.
"""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np
from scipy.optimize import minimize

from synth.arrays import Array

Batch = Callable[[Array], Array]

_STEP = 1e-7
_MOST_MOVES = 30
_NEAR = 3  # places in a ladder: from one resonator to the next


def with_slopes(function: Batch, at: Array) -> tuple[Array, Array]:
    """The values of `function` at one point, and their slopes with a column for each coordinate."""
    values = function(at + np.vstack([0 * at, _STEP * np.eye(len(at))]))
    return values[0], (values[1:] - values[0]).T / _STEP


def raised(margins: Batch, start: Array, bounds: Array, *, enough: float = np.inf, steps: int = 60) -> Array:
    """The point within `bounds` (lower, upper) whose worst margin is largest, or is `enough`.

    Sequential quadratic programming raises a floor that all margins must stay above. Its first step is about
    as long as the objective is steep, so each coordinate is counted in units that move the margins alike.
    """
    here, slopes = with_slopes(margins, start)
    best, most = start, float(here.min())
    if most >= enough or not np.isfinite(slopes).all():
        return start
    units = 1 / np.maximum(np.sqrt(np.mean(slopes**2, axis=0)), 1 / np.ptp(bounds, axis=0))

    def room(x: Array) -> Array:
        nonlocal best, most
        found = margins((point := start + x[:-1] * units)[None])[0]
        if found.min() > most:
            best, most = point, float(found.min())
        return found - x[-1]

    def room_slopes(x: Array) -> Array:
        slopes = with_slopes(margins, start + x[:-1] * units)[1] * units
        return np.column_stack([slopes, np.full(len(slopes), -1.0)])

    gradient = np.append(0 * start, -1.0)
    minimize(
        lambda x: gradient @ x,
        np.append(0 * start, most),
        jac=lambda _: gradient,
        method="SLSQP",
        bounds=[*((bounds - start) / units).T, (None, enough)],
        constraints={"type": "ineq", "fun": room, "jac": room_slopes},
        options={"maxiter": steps, "ftol": 1e-9},
    )
    return np.clip(best, *bounds)


def climbed(score: Batch, start: Array, counts: Array) -> Array:
    """Whole numbers, each from 0 to below its count, that no step of one or of two neighbours improves.

    Two step together because the parts of a resonator must move in opposite ways.
    """
    unit = np.eye(len(start), dtype=int)
    neighbours = [(unit[i], unit[j]) for i, j in combinations(range(len(start)), 2) if j - i <= _NEAR]
    pairs = [a * one + b * other for one, other in neighbours for a, b in product((1, -1), repeat=2)]
    singles, pairs_too = np.array([0 * start, *unit, *-unit]), np.array([0 * start, *pairs])
    for _ in range(_MOST_MOVES):
        for moves in (singles, pairs_too):
            tried = np.clip(start + moves, 0, counts - 1)
            if best := score(tried).argmax():
                start = tried[best]
                break
        else:
            break
    return start
