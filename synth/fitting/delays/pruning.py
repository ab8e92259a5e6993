"""A smaller circuit for the same poles: without the terms and coefficients that the others can stand in for.

Each term is an ideal line in the netlist, and each coefficient a controlled source. A late echo has only low
frequencies left, so most of its coefficients can go. The cheapest is held at zero, and the others
make up for it [hassibi1993].
"""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.least_squares import Fit, solve
from synth.rational import pair_count
from synth.threads import on_all_cores
from synth.whitening import inverted


def without_idle_terms(fit: Fit, room: Array) -> Fit:
    """`fit` with as few coefficients as it can have, if each entry's error may grow `room` times."""
    samples, poles, pairs = fit.samples, fit.poles, pair_count(fit.poles)
    errors = (abs(fit.miss * fit.weight)[:, fit.data_columns] ** 2).sum(axis=1)
    budgets = errors * np.clip(room**2 - 1, c.LEAST_BUDGET, 3)
    # Where the repair has been dear, it needs what acts outside the band.
    outside = ((abs(poles) > 1) | (abs(poles) < samples.omega[0])) & (samples.guard > c.GUARD)
    spared = np.concatenate([outside, outside[:pairs], [False]])

    def dropped(entry: int) -> dict[complex, Array]:
        free, coefficients, *_ = solution = fit.solutions[entry]
        covariance, gone = inverted(solution.root()), np.ones(free.shape, bool)
        covariance = covariance.T @ covariance
        kept = _needed(covariance, coefficients[free], np.flatnonzero(free), spared, budgets[entry])
        gone.flat[kept] = False
        second = np.pad(gone[:, len(poles) : -1], ((0, 0), (0, len(poles) - pairs)))
        return dict(zip(poles.tolist(), np.stack([gone[:, : len(poles)].T, second.T], 2), strict=True))

    each = on_all_cores(dropped, range(len(errors)), samples.work * fit.order)
    delayed = tuple(replace(terms, dropped=own) for terms, own in zip(samples.delayed, each, strict=True))
    return solve(replace(samples, delayed=delayed), poles, fit.level, fit.strain)


def _needed(covariance: Array, values: Array, places: Array, spared: Array, budget: float) -> Array:
    """Those of `places` that are left when `budget` is spent, first on whole terms. One always is."""
    whole, queue = c.FOR_TERMS * budget, list[int]()
    while True:
        # Updates are gathered and applied in batches, which is many times quicker.
        variance, alive = covariance.diagonal().copy(), np.ones(len(places), bool)
        terms, rows = np.divmod(places, len(spared))
        if whole > 0 and len(groups := np.split(range(len(terms)), np.flatnonzero(np.diff(terms)) + 1)) > 1:
            costs = [values[g] @ np.linalg.solve(covariance[np.ix_(g, g)], values[g]) for g in groups]
            whole = whole - min(costs) if min(costs) >= 0 else 0
            queue = groups[np.argmin(costs)].tolist() if whole > 0 else []
        updates = np.zeros((len(queue) or c.BATCH, len(places)))
        for step in range(len(updates)):
            prices = np.where(alive & (variance > 0), values**2 / variance.clip(1e-300), np.inf)
            cheapest = queue.pop() if queue else int(np.where(spared[rows], np.inf, prices).argmin())
            if (budget := budget - prices[cheapest]) < 0 or alive.sum() == 1:
                return places[alive]
            column = covariance[cheapest] - updates[:step, cheapest] @ updates[:step]
            values = values - column * (values[cheapest] / variance[cheapest])
            updates[step] = column / np.sqrt(variance[cheapest])
            variance -= updates[step] ** 2
            alive[cheapest] = False
        covariance, updates = covariance[alive].compress(alive, axis=1), updates.compress(alive, axis=1)
        covariance -= updates.T @ updates
        values, places = values[alive], places[alive]
