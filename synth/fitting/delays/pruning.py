"""A smaller circuit for the same poles: without the terms and coefficients that the others can stand in for.

Each term is an ideal line in the netlist, and each coefficient a controlled source. A late echo has
only low frequencies left, so most of its coefficients can go.
"""

import numpy as np
from scipy.linalg.lapack import dpotri

from synth.arrays import Array
from synth.fitting.delays.basis import Basis
from synth.fitting.delays.equations import Solution, solved
from synth.fitting.delays.search import Stage

_FILLED = 0.9  # of the allowed squared error; the rest is for the repair
_LEAST = 0.05  # of its own squared error, that any response may give up
_FOR_TERMS = 0.6
_BATCH = 100


def pruned(stage: Stage) -> Stage:
    """`stage` with as few terms and coefficients as the error that is left to spend allows."""
    spare = max(_FILLED - stage.error, 0)
    budgets = np.maximum(np.minimum(spare, 3 * stage.errors), _LEAST * stage.errors)
    return Stage(stage.on, [_pruned(s, stage.on, b) for s, b in zip(stage.solutions, budgets, strict=True)])


def _pruned(solution: Solution, on: Basis, budget: float) -> Solution:
    """Backward elimination: hold the cheapest at zero, and let the others answer."""
    covariance = np.tril(dpotri(solution.root, lower=True)[0])
    covariance += np.tril(covariance, -1).T
    values, places = solution.coefficients[solution.free], np.flatnonzero(solution.free)
    size, spent = solution.free.shape[1], 0.0
    while len(terms := np.unique(places // size)) > 1:
        groups = [np.flatnonzero(places // size == term) for term in terms]
        costs = [values[g] @ np.linalg.solve(covariance[np.ix_(g, g)], values[g]) for g in groups]
        if not 0 <= min(costs) <= _FOR_TERMS * budget - spent:
            break
        gone, spent = groups[np.argmin(costs)], spent + min(costs)
        kept = np.delete(np.arange(len(places)), gone)
        answer = np.linalg.solve(covariance[np.ix_(gone, gone)], covariance[np.ix_(gone, kept)]).T
        covariance = covariance[np.ix_(kept, kept)] - answer @ covariance[np.ix_(gone, kept)]
        values, places = values[kept] - answer @ values[gone], places[kept]
    free = np.zeros(solution.free.shape, bool)
    # Where the repair has been dear, it needs what acts outside the band.
    spared = on.outside[places % size] & (solution.response.stiffness > 1)
    free.flat[places[_needed(covariance, values, spared, budget - spent)]] = True
    return solved(solution.response, on, solution.level, free)


def _needed(covariance: Array, values: Array, spared: Array, budget: float) -> Array:
    """The indices of the coefficients that are left when `budget` is spent. One always is."""
    places = np.arange(len(values))
    while True:
        # Updates are gathered and applied in batches, which is many times quicker.
        variance, alive = covariance.diagonal().copy(), np.ones(len(places), bool)
        updates = np.zeros((_BATCH, len(places)))
        for step in range(_BATCH):
            costs = np.where(
                alive & ~spared[places] & (variance > 0), values**2 / variance.clip(1e-300), np.inf
            )
            cheapest = int(costs.argmin())
            budget -= costs[cheapest]
            if budget < 0 or alive.sum() == 1:
                return places[alive]
            column = covariance[cheapest] - updates[:step, cheapest] @ updates[:step]
            values = values - column * (values[cheapest] / variance[cheapest])
            updates[step] = column / np.sqrt(variance[cheapest])
            variance -= updates[step] ** 2
            alive[cheapest] = False
        covariance = covariance[np.ix_(alive, alive)] - updates[:, alive].T @ updates[:, alive]
        values, places = values[alive], places[alive]
