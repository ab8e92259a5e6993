"""The passive model nearest to a fit, with the same poles.

Passivity is a convex condition on the coefficients. Each round adds cutting planes where the model has
gain, and steps to the point nearest the fit that the planes allow. Planes alone would let the model wander
along them wherever there is no data, so the step is also damped by the curvature that they stand for.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array, transposed
from synth.passivity.check import examine
from synth.passivity.gain import ROUNDING, hermitian_part
from synth.passivity.planes import Planes, shortest_step, touching
from synth.passivity.sweep import Sweep, excess_of, refined, sweep
from synth.rational import Rational, as_real

_ROUNDS = 50
_PROOFS = 8  # each that finds gain is followed by another repair, or later by plain loss
_STIFFENING_ROUNDS = 8  # the cost settles in the first rounds; after them the step should just come to rest
_IDLE_ROUNDS = 3  # after which a plane that holds nothing back is dropped
_MOST_PLANES = 600  # new ones in a round
_MOST_WORK = 2e10  # the sum of the cubes of the rounds' planes; some seconds
_SETTLED = 4  # rounds, after which the cost should not double
_MARGIN = 0.02  # how far inside the limit a plane lies, as a share of the fit's own error
_WIDEST_MARGIN = 0.003


@dataclass(frozen=True, eq=False, kw_only=True)
class Repair:
    """A fit, what may be changed in it, and what each change costs.

    Adding `moves @ x / entry_weights` to the coefficients adds |x|² to the weighted sum of squared errors,
    which is `squared_error` at first, and has `samples` terms for each entry.
    """

    fit: Rational
    moves: Array
    entry_weights: Array | None
    squared_error: float
    samples: int
    harmless: float  # a uniform loss of this share of the RMS error does not matter

    def error(self, x: Array | float = 0.0) -> float:
        """The RMS error after the change `x`."""
        return float(np.sqrt((self.squared_error + np.sum(x * x)) / self.samples) / self.fit.ports)

    def applied(self, x: Array) -> Array:
        """The coefficients after the change `x`."""
        change = np.tensordot(self.moves, x, 1)
        if self.entry_weights is not None:
            change /= self.entry_weights
        if self.fit.symmetric:
            change = (change + transposed(change)) / 2
        return self.fit.coefficients + change


def repaired(task: Repair, start: Sweep, give_up: float = np.inf) -> tuple[Rational, Sweep] | None:
    """The model, passive as far as a sweep can tell, and that sweep. None once the error passes `give_up`."""
    for margin in (_MARGIN, 0.0):
        errors = []
        for error, outcome in _rounds(task, start, margin):
            errors.append(error)
            # Next to a lossless DC point there is no room for a margin, and its cost runs away.
            if margin and len(errors) > _SETTLED and error > 2 * errors[_SETTLED - 1]:
                break
            if error > give_up:
                return None
            model, result = outcome
        else:
            break
    return _with_loss(model, refined(result, excess_of(model), rounds=8))


def _rounds(task: Repair, start: Sweep, margin: float) -> Iterator[tuple[float, tuple[Rational, Sweep]]]:
    """The error, the model and its sweep, at first and after each round. The work is bounded."""
    model, result, work = task.fit, start, 0
    x = np.zeros((task.moves.shape[1], model.ports, model.ports))
    curvature, planes, idle = np.zeros((len(x), len(x))), None, np.zeros(0, int)
    for count in range(_ROUNDS):
        enough = max(ROUNDING, task.harmless * task.error(x))
        result = refined(result, excess_of(model), rounds=1)
        if result.values.max() <= enough:
            result = refined(result, excess_of(model), rounds=8)
        yield task.error(x), (model, result)
        if (result.values.max() <= enough and _stores_energy(model)) or work > _MOST_WORK:
            return
        fresh, kept = _cuts(task, model, result, margin * task.error(x)), idle < _IDLE_ROUNDS
        if not len(fresh.limit):
            return
        kept[np.argsort(idle, kind="stable")[2 * _MOST_PLANES :]] = False
        planes = fresh if planes is None else planes[kept] + fresh
        x, force = _step(task, planes, x, curvature)
        work += len(force) ** 3
        idle = np.where(force > 0, 0, np.concatenate([idle[kept], np.zeros(len(fresh.limit), int)]) + 1)
        pull = as_real((planes.rows @ task.moves).T * np.sqrt(force))
        curvature = (2.5 if count < _STIFFENING_ROUNDS else 1) * curvature + 3 * pull @ pull.T
        model = replace(model, coefficients=task.applied(x))
        result = sweep(excess_of(model), start.omega, rounds=0)


def certified(task: Repair, model: Rational, result: Sweep) -> tuple[Rational, Sweep, bool]:
    """What `repaired` gave, taken through the proof. The model is passive whatever that finds."""
    result, proved = examine(model, result)
    for attempt in range(_PROOFS):
        if result.values.max() <= ROUNDING:
            return model, result, proved
        if attempt < _PROOFS // 2:
            task = replace(task, fit=model)
            model, result = repaired(task, result) or (model, result)
        else:
            model, result = _with_loss(model, result)
        result, proved = examine(model, result)
    return *_with_loss(model, result), proved and result.values.max() <= ROUNDING


def _cuts(task: Repair, model: Rational, result: Sweep, margin: float) -> Planes:
    """Planes at the peaks of the gain, and along its wide bands."""
    chosen = np.union1d(result.peaks(), np.arange(0, len(result.omega), 4))
    rows = model.basis(result.omega[chosen[result.values[chosen] > 0]])
    if model.parameter != "s":  # e must be positive too, and is tested as if it were one more frequency
        rows = np.column_stack([rows, np.eye(len(rows))[-1]])
    planes = touching(model, rows)
    if len(planes.limit) > _MOST_PLANES:
        planes = planes[np.argsort(-planes.overshoot(model.coefficients))[:_MOST_PLANES]]
    # A margin ends the rounds sooner. It is wide only where the data has no say, and nil where it is held.
    slack = np.linalg.norm(planes.rows @ task.moves, axis=1) * np.sqrt(task.samples * model.ports / len(rows))
    inside = np.minimum(margin * slack, _WIDEST_MARGIN) * planes.rows[:, model.order].real
    return replace(planes, limit=planes.limit - inside)[slack > 1e-12]


def _step(task: Repair, planes: Planes, x: Array, curvature: Array) -> tuple[Array, Array]:
    """The y within `planes` with the least |y|² + (y − x)ᵀ·curvature·(y − x), and the planes' multipliers."""
    stiffness, axes = np.linalg.eigh(curvature)
    root = axes / np.sqrt(1 + stiffness.clip(0))
    centre = x - np.tensordot(root @ root.T, x, 1)
    overshoot = planes.overshoot(task.applied(centre))
    step, force = shortest_step(planes, overshoot, task.moves @ root, task.entry_weights)
    return centre + np.tensordot(root, step, 1), force


def _stores_energy(model: Rational) -> bool:
    return model.parameter == "s" or np.linalg.eigvalsh(model.coefficients[-1])[0] >= -ROUNDING


def _with_loss(model: Rational, result: Sweep) -> tuple[Rational, Sweep]:
    """`model` with just enough uniform loss to remove the excess that is left."""
    worst, terms = result.values.max(), model.coefficients.copy()
    loss = 1.001 * worst + 1e-12 if worst > 1e-13 else 0.0
    if model.parameter == "s":
        values = (result.values - loss) / (1 + loss)
        return replace(model, coefficients=terms / (1 + loss)), Sweep(result.omega, values)
    terms[-2] += loss * np.eye(model.ports)
    storage, axes = np.linalg.eigh(terms[-1])
    terms[-1] = hermitian_part(axes * np.where(storage > ROUNDING, storage, 0) @ axes.T)
    return replace(model, coefficients=terms), Sweep(result.omega, result.values - loss)
