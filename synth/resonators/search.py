"""The numerical solver: find every mode on a coarse grid, then follow the wanted ones to finer grids."""

from collections.abc import Sequence
from itertools import count as counting
from math import hypot
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from synth.resonators.body import Body, extent, highest_index
from synth.resonators.field import Field, Symmetry, centres
from synth.resonators.grid import grid_for
from synth.resonators.maxwell import Solution, System, solve, system_for

LEAST_Q = 2.0  # below it, a mode's bandwidth is more than half its frequency
MARGIN = 1.03  # a coarse grid may put modes out of order by so much

_Q_MARGIN = 1.1  # and its Q may be so far off
_GOOD_FREQUENCY, _GOOD_Q = 2e-3, 0.05
_FINENESS = (2, 3, 5)
_MOST_CELLS = 45_000
_MOST_WORK = 150_000  # cells times orders m, in one search
_MOST_MODES = 200  # in one search
_SAME_MODE = 0.6  # of the likeness of two fields


class Estimate(NamedTuple):
    """A mode extrapolated to cells of no size. Each error is the share by which that moved the value."""

    solution: Solution
    k_error: float
    q_error: float


def lowest_wavenumber(body: Body) -> float:
    """Below every mode: a sphere of the densest material round the body has its first near π/(n·radius)."""
    box = extent(body)
    return 2.2 / (highest_index(body) * hypot(box.radius, box.top - box.middle))


def coarse_modes(body: Body, count: int, above: float) -> list[Solution]:
    """Every mode to a little beyond the first `count` above a wavenumber, or as far as is feasible."""
    low = lowest_wavenumber(body)
    high, found = max(3.6 * low, 1.1 * above), list[Solution]()
    while True:
        if _modes_below(body, high) > _MOST_MODES:
            return found
        grid = grid_for(body, low, high)
        if grid.cells * 4 > _MOST_CELLS or grid.cells * high * extent(body).radius > _MOST_WORK:
            return found
        found = _all_modes(system_for(body, grid), low, high, extent(body).radius)
        wanted = sum(above <= k <= high / MARGIN for k in surely_listed(found))
        if wanted >= count:
            return found
        low = 0.85 * (found[0].k if found else high)
        below = sum(mode.k < above for mode in found)
        high *= float(np.clip(1.05 * ((below + count) / max(below + wanted, 0.1)) ** 0.5, 1.1, 1.6))


def surely_listed(modes: Sequence[Solution]) -> list[float]:
    """The wavenumbers of those of a coarse grid's modes whose Q is clearly enough."""
    return [mode.k for mode in modes if mode.q >= LEAST_Q * _Q_MARGIN]


def refined(body: Body, modes: Sequence[Solution]) -> list[Estimate | None]:
    """Each of `modes` as finer grids give it; None for one that they lack. Their own values are not used."""
    low, high = min(mode.k for mode in modes) / 1.2, max(mode.k for mode in modes) * MARGIN
    estimates: list[Estimate | None] = [None] * len(modes)
    pending, before = dict(enumerate(modes)), 0
    for fineness in (1, *_FINENESS):
        grid = grid_for(body, low, high, fineness)
        if not pending or grid.cells > _MOST_CELLS:
            break
        followed = _followed(system_for(body, grid), pending)
        for index in pending if before else ():
            new = followed.get(index)
            estimates[index] = new and _extrapolated(pending[index], new, fineness / before)
        pending = {index: mode for index, mode in followed.items() if not _is_good(estimates[index])}
        before = fineness
    return estimates


def _modes_below(body: Body, k: float) -> float:
    """About how many there are, by Weyl's law; a degenerate pair counts once."""
    box = extent(body)
    rho, z = np.meshgrid(centres(0, box.radius, 60), centres(box.bottom, box.top, 60))
    er = np.select(
        [region.distance(rho, z) < 0 for region, _ in body._layers], [er for _, er in body._layers], 1
    )
    volume = float(np.mean(2 * np.pi * rho * er**1.5)) * box.radius * (box.top - box.bottom)
    return volume * k * k * k / (6 * np.pi**2)


def _all_modes(system: System, low: float, high: float, radius: float) -> list[Solution]:
    walls = ("electric", "magnetic") if system.grid.mirrored else (None,)
    found: list[Solution] = []
    for order in counting():
        families = ("HEM",) if order else ("TE", "TM")
        kinds = [Symmetry(order, family, wall) for family in families for wall in walls]  # type: ignore[arg-type]
        modes = [
            mode for symmetry in kinds for mode in solve(system, symmetry, low, high, LEAST_Q / _Q_MARGIN)
        ]
        found += modes
        # With more periods than fit round the body in air, modes hardly leak, and rise with the order.
        if not modes and order > max(1, high * radius):
            break
    return sorted(found, key=lambda mode: mode.k)


def _followed(system: System, modes: dict[int, Solution]) -> dict[int, Solution]:
    """The same modes on another grid, known by their fields."""
    followed = {}
    for symmetry in dict.fromkeys(mode.symmetry for mode in modes.values()):
        old = {index: mode for index, mode in modes.items() if mode.symmetry == symmetry}
        wavenumbers = [mode.k for mode in old.values()]
        least_q = min(20, *(mode.q / 1.3 for mode in old.values()))
        new = solve(system, symmetry, min(wavenumbers) / 1.08, max(wavenumbers) * 1.08, least_q)
        likeness = np.array([[_likeness(a.field, b.field) for b in new] for a in old.values()])
        for row, column in zip(*linear_sum_assignment(likeness, maximize=True), strict=True):
            if likeness[row, column] > _SAME_MODE:
                followed[list(old)[row]] = new[column]
    return followed


def _likeness(first: Field, second: Field) -> float:
    """From 0 to 1. It compares H, which does not jump at a surface."""
    rho, z = first.rho <= second.rho[-1], (second.z[0] <= first.z) & (first.z <= second.z[-1])
    a, b = first.h[:, rho][:, :, z], second.at(first.rho[rho], first.z[z]).h
    return float(abs(np.vdot(a, b)) / (np.linalg.norm(a) * np.linalg.norm(b)))


def _extrapolated(coarse: Solution, fine: Solution, ratio: float) -> Estimate:
    """Richardson's step. The radiated field, 1/√Q, is what errs in proportion to the square of a cell."""
    old, new = (np.array([mode.k, mode.q**-0.5, mode.filling]) for mode in (coarse, fine))
    step = (new - old) / (ratio**2 - 1)
    k, leak, filling = (new + step).tolist()
    errors = abs(step[0] / k), abs(2 * step[1] / leak)
    return Estimate(fine._replace(k=k, q=leak**-2, filling=filling), *map(float, errors))


def _is_good(estimate: Estimate | None) -> bool:
    return estimate is not None and estimate.k_error < _GOOD_FREQUENCY and estimate.q_error < _GOOD_Q
