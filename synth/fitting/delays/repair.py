"""The nearest model that meets the point at DC and is passive, with the same poles and delays.

Passivity is convex in the coefficients. Each round adds cutting planes at the peaks of the gain, and takes
the point nearest to the fit that all planes allow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.optimize import nnls

from synth.arrays import Array
from synth.fitting.delays.equations import whitened
from synth.fitting.delays.search import Stage
from synth.model import Delayed, Model
from synth.passivity.delayed import examine_delays
from synth.passivity.gain import ROUNDING
from synth.passivity.sweep import Sweep
from synth.rational import Rational, to_model

_ROUNDS = 40
_MOST_PEAKS = 200  # in a round
_MOST_NUMBERS = 1e7  # in the planes of a round
_MARGIN = 0.003  # each plane lies so far inside the limit that this share of the allowed error reaches it
_WIDEST_MARGIN = 0.003
_IDLE_ROUNDS = 3  # after which a plane that holds nothing back is dropped


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayFit:
    """A model, which has no `origin` yet, and what is known of its gain."""

    model: Model
    before: Sweep  # the gain less 1 over rad/s, before the repair
    after: Sweep  # and of the model as it is
    proved: bool  # bounds between the points vouch that `after` misses no gain
    price: float  # the squared error that the repair added, where 1 is allowed


@dataclass(frozen=True, eq=False)
class _Space:
    """Changes to a stage, in coordinates in which the squared length is the cost."""

    stage: Stage
    scale: float
    z0: Array
    dc: Array | None  # the matrix that the model must have at 0 Hz

    def normals(self, omega: Array, factors: Array) -> Array:
        """For each of `omega`, the gradient of Re Σ factors·S: one column a frequency."""
        rows, blocks = self.stage.on.at(omega), []
        for solution, weight, dc in zip(self.stage.solutions, self.weights, self.dc_directions, strict=True):
            factor = sum(factors[:, i, j] for i, j in solution.response.places)
            term, row = np.nonzero(solution.free)
            turns = np.exp(-1j * solution.response.delays[:, None] * omega) * factor
            block = whitened(solution, (turns[term] * rows[row]).real) / weight
            blocks.append(block - np.outer(dc, dc @ block) / (dc @ dc or 1))
        return np.vstack(blocks)

    @property
    def size(self) -> int:
        return sum(len(solution.root) for solution in self.stage.solutions)

    @cached_property
    def weights(self) -> Array:
        return np.sqrt(self.stage.shares / self.stage.levels)

    @cached_property
    def dc_directions(self) -> list[Array]:
        """For each response, the change that moves its value at DC; zero if that is not held."""
        row = self.stage.on.samples.real[:, 0] * (self.dc is not None)
        return [whitened(solution, row[np.nonzero(solution.free)[1]]) for solution in self.stage.solutions]

    def model(self, x: Array) -> Model:
        """The model after the change `x`, and after the least change that meets the point at DC."""
        solutions, ports = self.stage.solutions, len(self.z0)
        delays = np.unique(np.concatenate([[0], *(solution.response.delays for solution in solutions)]))
        terms = np.zeros((len(delays), self.stage.on.size, ports, ports))
        changes = np.split(x, np.cumsum([len(solution.root) for solution in solutions])[:-1])
        for solution, change, weight, dc in zip(
            solutions, changes, self.weights, self.dc_directions, strict=True
        ):
            miss = 0 if self.dc is None else self.dc[solution.response.places[0]] - solution.at_first.real
            change = change / weight + dc * (miss - dc @ change / weight) / (dc @ dc or 1)
            coefficients = solution.coefficients.copy()
            coefficients[solution.free] += scipy.linalg.solve_triangular(
                solution.root, change, lower=True, trans="T"
            )
            for i, j in solution.response.places:
                terms[np.searchsorted(delays, solution.response.delays), :, i, j] = coefficients
        direct, *later = (
            to_model(Rational(self.stage.on.poles, term[self.stage.on.slots], "s"), self.scale, self.z0)
            for term in terms
        )
        delayed = [
            Delayed(delay=delay / self.scale, residues=part.residues)
            for delay, part in zip(delays[1:], later, strict=True)
            if part.residues.any()
        ]
        used = np.any([direct.residues, *(term.residues for term in delayed)], axis=(0, 2, 3))
        delayed = [replace(term, residues=term.residues[used]) for term in delayed]
        return replace(
            direct, poles=direct.poles[used], residues=direct.residues[used], delayed=tuple(delayed)
        )


def repaired(
    stage: Stage,
    scale: float,
    z0: Array,
    *,
    dc: Array | None,
    passive: bool,
    progress: Callable[[str], object],
) -> DelayFit:
    """`stage` as a model, where `scale` is the unit of frequency in rad/s."""
    space = _Space(stage, scale, z0, dc)
    x = np.zeros(space.size)
    model = space.model(x)
    before, proved = result, _ = examine_delays(model)
    normals, limits, idle = np.zeros((len(x), 0)), np.zeros(0), np.zeros(0, int)
    for _ in range(_ROUNDS if passive else 0):
        if result.values.max() <= ROUNDING:
            break
        progress(f"order {model.order} with delays: removing a gain of {1 + result.values.max():.7g}")
        fresh, overshoot = _cuts(space, model, result)
        if not len(overshoot):
            break
        kept = idle < _IDLE_ROUNDS
        normals = np.hstack([normals[:, kept], fresh])
        limits = np.concatenate([limits[kept], x @ fresh - overshoot])
        force = _forces(normals, limits)
        x = -normals @ force
        idle = np.where(force > 0, 0, np.concatenate([idle[kept], np.zeros(len(overshoot), int)]) + 1)
        model = space.model(x)
        result, proved = examine_delays(model)
    for _ in range(3 if passive else 0):
        if result.values.max() > ROUNDING:
            model = _attenuated(model, 1 / (1 + 1.11 * result.values.max()))
            result, proved = examine_delays(model)
    return DelayFit(model=model, before=before, after=result, proved=proved, price=float(x @ x))


def _cuts(space: _Space, model: Model, result: Sweep) -> tuple[Array, Array]:
    """A plane for each direction with gain at the peaks: its unit normal, and how far beyond the model is."""
    peaks = result.peaks()
    peaks = peaks[result.values[peaks] > ROUNDING]
    most = int(np.clip(_MOST_NUMBERS / (space.size * model.ports), 8, _MOST_PEAKS))
    # Of many ripples, the highest in each stretch stands for its neighbours.
    stretches = np.array_split(peaks, min(len(peaks), most))
    omega = result.omega[[stretch[result.values[stretch].argmax()] for stretch in stretches]]
    left, gains, right = np.linalg.svd(model.s(omega / (2 * np.pi)))
    at, which = np.nonzero(gains > 1)
    omega = omega[at] / space.scale
    normals = space.normals(omega, (left[at, :, which][:, :, None] * right[at, which][:, None]).conj())
    reach = np.linalg.norm(normals, axis=0)
    margin = np.minimum(_MARGIN * reach, _WIDEST_MARGIN)
    if space.dc is not None:  # from a lossless point at DC, loss can only grow as the square of the frequency
        margin *= np.minimum(omega / space.stage.responses[0].omega[1], 1) ** 2
    movable = reach > 1e-14
    return normals[:, movable] / reach[movable], ((gains[at, which] - 1 + margin) / reach.clip(1e-14))[
        movable
    ]


def _forces(normals: Array, limits: Array) -> Array:
    """The multipliers of the shortest x with normalsᵀ·x ≤ limits, from the dual problem."""
    gram = normals.T @ normals
    gram.flat[:: len(gram) + 1] += 1e-14 * len(gram)
    root = scipy.linalg.cholesky(gram, check_finite=False)
    target = scipy.linalg.solve_triangular(root, -limits, trans="T", check_finite=False)
    return nnls(root, target, maxiter=50 * len(target))[0]


def _attenuated(model: Model, factor: float) -> Model:
    delayed = tuple(replace(term, residues=term.residues * factor) for term in model.delayed)
    return replace(model, residues=model.residues * factor, d=model.d * factor, delayed=delayed)
