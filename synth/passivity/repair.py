"""The passive model nearest to a fit, with the same poles.

Passivity is a convex condition on the coefficients. Each round adds cutting planes where the model has
gain, and steps to the point nearest the fit that the planes allow. Planes alone would let the model wander
along them wherever there is no data, so the step is also damped by the curvature that they stand for.
"""

from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array, transposed
from synth.passivity.check import examine
from synth.passivity.gain import ROUNDING, Bounds, hermitian_part
from synth.passivity.planes import Moves, Planes, shortest_step, times, touching, touching_bounds
from synth.passivity.sweep import Measure, Sweep, excess_of, in_parts, refined, sweep
from synth.rational import Rational
from synth.whitening import whiteners

_ROUNDS = 50
_PROOFS = 8  # each that finds gain is followed by another repair, or later by plain loss
_COSTLY_PROOF = 1000  # states
_STIFFENING_ROUNDS = 8  # the cost settles in the first rounds; after them the step should just come to rest
_IDLE_ROUNDS = 3  # after which a plane that holds nothing back is dropped
_MOST_PLANES = 600  # new ones in a round
_MOST_WORK = 2e10  # the sum of the cubes of the rounds' planes; some seconds
_MOST_NUMBERS = 5e6  # in the normals of those, for a model with delays
_MARGIN = 0.02  # how far inside the limit a plane lies, as a share of the fit's own error
_WIDEST_MARGIN = 0.003
_LEAK = 10  # how much worse a uniform loss is where it spoils an exact DC
_ASTRAY = 1e3  # times the error of a model that is zero: the rounds have diverged
_HARMLESS = 0.05  # of the error, as a uniform loss that ends the repair early


@dataclass(frozen=True, eq=False, kw_only=True)
class Repair:
    """A fit, what may be changed in it, and what each change costs.

    The change by x adds |x|² to the weighted sum of squared errors, which is `squared_error` at first, and
    has `samples` terms for each entry.
    """

    fit: Rational
    moves: Moves
    squared_error: float
    samples: int
    size: float  # the error of a model that is zero
    exact_dc: bool  # no uniform loss is harmless, as it would be a leak
    bounds: Bounds | None = None  # an amplifier keeps its gain, and is held to these instead

    def error(self, x: Array | float = 0.0) -> float:
        """The RMS error after the change `x`."""
        return float(np.sqrt((self.squared_error + np.sum(x * x)) / self.samples) / self.fit.ports)

    def applied(self, x: Array) -> Rational:
        """The model after the change `x`."""
        return replace(self.fit, coefficients=self.fit.coefficients + self.moves.change(x))

    def excess_of(self, model: Rational) -> Measure:
        """What must not be positive at any frequency."""
        return in_parts(model, self.bounds.excess) if self.bounds else excess_of(model)


def repaired(task: Repair, start: Sweep, give_up: float = np.inf) -> tuple[Rational, Sweep, float] | None:
    """The model, passive as far as a sweep can tell, that sweep, and its error; None past `give_up`."""
    model, result, work = task.fit, start, 0
    x = np.zeros(task.moves.shape)
    curvature, planes, idle = np.zeros(task.moves.axes.shape), None, np.zeros(0, int)
    best = model, result, np.inf
    for count in range(_ROUNDS):
        error = task.error(x)
        if count and not error <= min(give_up, best[2], _ASTRAY * task.size):
            break
        enough = max(ROUNDING, 0 if task.exact_dc else _HARMLESS * error / task.size)
        result = refined(result, task.excess_of(model), rounds=1)
        if result.values.max() <= enough:
            result = refined(result, task.excess_of(model), rounds=8)
        if result.values.max() <= enough and _stores_energy(model):
            return *_with_loss(model, result), error
        # Should the rounds go astray, uniform loss would finish this one, at this error.
        finished = error + max(result.values.max(), 0) * task.size * (_LEAK if task.exact_dc else 1)
        best = (model, result, finished) if finished < best[2] and _stores_energy(model) else best
        fresh, kept = _cuts(task, model, result, _MARGIN * error), idle < _IDLE_ROUNDS
        if not len(fresh.limit) or work > _MOST_WORK or error > give_up:
            break
        kept[np.argsort(idle, kind="stable")[2 * _MOST_PLANES :]] = False
        planes = fresh if planes is None else planes[kept] + fresh
        try:
            with np.errstate(over="raise", invalid="raise"):
                x, force = _step(task, planes, x, curvature)
                if len(curvature):
                    pull = (planes.rows[force > 0] * np.sqrt(force[force > 0, None])) @ task.moves.axes
                    pull = np.concatenate([pull.real, pull.imag], axis=1)
                    stiffening = 2.5 if count < _STIFFENING_ROUNDS else 1
                    curvature = stiffening * curvature + 3 * transposed(pull) @ pull
        except (FloatingPointError, np.linalg.LinAlgError):  # planes that contradict each other
            break
        work += _work(len(force), len(curvature), x.shape[1])
        idle = np.where(force > 0, 0, np.concatenate([idle[kept], np.zeros(len(fresh.limit), int)]) + 1)
        model = task.applied(x)
        result = sweep(task.excess_of(model), start.omega, rounds=0)
    if min(error, best[2]) > give_up:
        return None
    model, result, error = best if best[2] < np.inf else (task.fit, start, task.size)
    return *_with_loss(model, refined(result, task.excess_of(model), rounds=8)), error


def _work(planes: int, metrics: int, unknowns: int) -> int:
    """About how many slow operations a step takes. Products of matrices run ten times as fast."""
    return planes**3 + (planes**2 * metrics * unknowns + 3 * metrics * unknowns**3) // 10


def certified(task: Repair, model: Rational, result: Sweep) -> tuple[Rational, Sweep, bool]:
    """What `repaired` gave, taken through the proof. The model is passive whatever that finds."""
    if (
        model.order * model.ports > _COSTLY_PROOF and not model.delays
    ):  # a dense sweep first, so that one proof will do
        result = examine(model, result, prove=False)[0]
        if result.values.max() > ROUNDING:
            model, result, *_ = repaired(replace(task, fit=model), result) or (model, result)
    result, proved = examine(model, result)
    for attempt in range(_PROOFS):
        if result.values.max() <= ROUNDING:
            return model, result, proved
        if attempt < _PROOFS // 2:
            task = replace(task, fit=model)
            model, result, *_ = repaired(task, result) or (model, result)
        else:
            model, result = _with_loss(model, result)
        result, proved = examine(model, result)
    return *_with_loss(model, result), proved and result.values.max() <= ROUNDING


def _cuts(task: Repair, model: Rational, result: Sweep, margin: float) -> Planes:
    """Planes at the peaks of the gain, and along its wide bands."""
    chosen = np.union1d(result.peaks(), np.arange(0, len(result.omega), 4))
    chosen = chosen[result.values[chosen] > 0]
    if model.delays and len(chosen):  # of many ripples, the highest in each stretch stands for its neighbours
        most = int(np.clip(_MOST_NUMBERS / (task.moves.shape[1] * model.ports), 8, _MOST_PLANES / 3))
        chosen = np.array([at[result.values[at].argmax()] for at in np.array_split(chosen, most) if len(at)])
    rows = model.basis(result.omega[chosen])
    if model.parameter != "s":  # e must be positive too, and is tested as if it were one more frequency
        rows = np.column_stack([rows, np.eye(len(rows))[-1]])
    planes = touching_bounds(model, rows, task.bounds) if task.bounds else touching(model, rows)
    if len(planes.limit) > _MOST_PLANES:
        planes = planes[np.argsort(-planes.overshoot(model))[:_MOST_PLANES]]
    # A margin ends the rounds sooner. It is wide only where the data has no say, and nil where it is held.
    slack = task.moves.reach(planes) * np.sqrt(task.samples * model.ports / len(rows))
    if task.exact_dc and model.order:  # beside a lossless point, loss grows as the square of frequency
        at_dc = model.basis(np.zeros(1))[: model.order, 0]
        moved = np.linalg.norm((planes.rows[:, : model.order] - at_dc), axis=1) / np.linalg.norm(at_dc)
        slack = slack * np.minimum(moved, 1) ** 2 + 1e-11 * (slack > 1e-12)
    inside = np.minimum(margin * slack, _WIDEST_MARGIN) * planes.rows[:, model.order].real
    return replace(planes, limit=planes.limit - inside)[slack > 1e-12]


def _step(task: Repair, planes: Planes, x: Array, curvature: Array) -> tuple[Array, Array]:
    """The y within `planes` with the least |y|² + (y − x)ᵀ·curvature·(y − x), and the planes' multipliers."""
    if not len(curvature):  # with delays it would cost as much as the fit
        return shortest_step(planes, planes.overshoot(task.fit), task.moves)
    root = transposed(whiteners(curvature + np.eye(x.shape[1])))
    centre = x - times(root, times(transposed(root), x))
    overshoot = planes.overshoot(task.applied(centre))
    step, force = shortest_step(planes, overshoot, replace(task.moves, axes=task.moves.axes @ root))
    return centre + times(root, step), force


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
