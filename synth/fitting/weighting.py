"""The weights of the least squares. They follow the allowance as far as the fit is able to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array, convert, transposed
from synth.data.noise import interpolation
from synth.errors import InputError
from synth.fitting import constants as c
from synth.fitting.compression import compressed
from synth.fitting.problem import Problem
from synth.fitting.samples import Guards, Samples
from synth.limits import DEFAULT_TOL
from synth.rational import matrices_of


@dataclass(frozen=True, eq=False)
class Weighting:
    """An entry's weight at a sample is its `scale` times `weight`, which has a row for each or for all."""

    problem: Problem
    weight: Array
    scale: Array
    anchors: Guards | None = None  # what the model should be outside the band, if that is known

    @cached_property
    def essence(self) -> Samples:
        """What of `responses` it takes to find the poles."""
        return self.responses if self.problem.delayed else compressed(self.responses, self.problem.tol / 10)

    def scattering(self, values: Array, like: Samples) -> Array:
        """The S matrices for `values`, whose rows are as those of `like`."""
        problem, rows = self.problem, values if like.unmixes is None else like.unmixes @ values
        matrices = matrices_of(rows / self.scale[:, None], problem.ports, problem.reciprocal)
        return convert(matrices, problem.parameter, "s", np.ones(problem.ports))

    def values(self, s: Array, like: Samples) -> tuple[Array, Array]:
        """The inverse of `scattering`, and how far an error of each value moves S."""
        rows = self._rows(s)
        return rows if like.mixes is None else like.mixes @ rows, self._lever(s)

    def _rows(self, s: Array) -> Array:
        problem = self.problem
        with np.errstate(invalid="ignore"):  # Y or Z may be infinite
            rows = problem.rows(convert(s, "s", problem.parameter, np.ones(problem.ports)))
            return rows if (self.scale == 1).all() else rows * self.scale[:, None]

    def _lever(self, s: Array) -> Array:
        if self.problem.parameter == "s":
            return np.ones(len(s))
        # A small change of Y moves S by (1 + S)·ΔY·(1 + S)/2, and one of Z likewise with 1 − S. One number
        # must serve for all directions, and the largest would let a huge Y in another drown the rest.
        sign = 1 if self.problem.parameter == "y" else -1
        sizes = np.linalg.svd(np.eye(self.problem.ports) + sign * s, compute_uv=False)
        return sizes[:, 0] * sizes[:, -1] / 2 + 1e-30

    @cached_property
    def responses(self) -> Samples:
        """Every entry at every sample."""
        problem, gap, s = self.problem, self.problem.gap, self.problem.attainable
        terms, lead = s.size, len(gap.omega)
        omega, weight, values = np.concatenate([gap.omega, problem.omega]), self.weight, self._rows(s)
        below = (gap.s + transposed(gap.s)) / 2 if problem.reciprocal else gap.s
        if lead:
            weight, values = np.hstack([self._gap_weight(), weight]), np.hstack([self._rows(below), values])
        sizes = abs(values).max(axis=1) / self.scale
        if problem.parameter != "s":
            finite: Array = np.asarray((abs(values) < c.INFINITE * self.scale[:, None]).all(axis=0))
            if np.count_nonzero(finite[lead:]) < max(2, len(problem.omega) / 2):
                raise InputError(
                    f"this network has no {problem.parameter.upper()} matrix; fit its S-parameters"
                )
            omega, weight, values = (
                omega[finite],
                (weight * self._lever(np.concatenate([below, s])))[:, finite],
                values[:, finite],
            )
            lead = int(np.count_nonzero(finite[:lead]))
        if len(weight) > 1:
            reach = np.maximum(
                sizes, np.minimum(1, c.WEAK_OUTSIDE * np.maximum(sizes, problem.tol / weight[:, -1]))
            )
        else:
            reach = np.array([1.0 if problem.passive else max(1, sizes.max())]) * self.scale.max()
        return Samples(
            omega=omega,
            values=np.ascontiguousarray(values),
            weight=weight,
            lead=lead,
            parameter=problem.parameter,
            terms=terms,
            scale=self.scale,
            reach=reach,
            anchors=self.anchors,
            narrowest=problem.narrowest,
            tol=problem.tol,
            between=self._between(),
        )

    def _between(self) -> Guards | None:
        """Guards midway between the samples, with a weight for each unit of the usual miss."""
        problem = self.problem
        if problem.midway is None or problem.parameter != "s" or problem.delayed:
            return None
        s, doubt = problem.midway
        taken = problem.attainable - problem.symmetric
        doubt = problem.rows(doubt + abs(np.diff(taken, axis=0))) * self.scale[:, None]
        doubt = np.linalg.norm(doubt.reshape(len(self.weight), -1, len(s)), axis=1) + 1e-300
        s = (s + transposed(s)) / 2 if problem.reciprocal else s
        s = s + (taken[1:] + taken[:-1]) / 2
        return Guards((problem.omega[1:] + problem.omega[:-1]) / 2, self._rows(s), 1 / doubt)

    def _gap_weight(self) -> Array:
        """For each unit of the fit's error. The trend is never surer than the first sample must be met."""
        problem, gap = self.problem, self.problem.gap
        doubt = problem.rows(gap.doubt) * self.scale[:, None]
        if len(self.weight) == 1:  # the large entries, which carry a step, decide for all
            shares = abs(problem.rows(gap.s)) ** 2 + 1e-6
            doubt = np.exp((shares * np.log(doubt + problem.tol)).sum(0, keepdims=True) / shares.sum(0))
        doubt = np.maximum(doubt, max(problem.tol, DEFAULT_TOL) * problem.weight[0] / self.weight[:, :1])
        weight = np.sqrt(c.GAP_SHARE * len(problem.omega) / len(gap.omega)) / doubt
        weight[:, 0] = np.inf if gap.held else weight[:, 0]
        return weight


def plain(problem: Problem) -> Weighting:
    """The caller's weights alone."""
    ones = problem.rows(np.ones((1, problem.ports, problem.ports)))
    return Weighting(problem, problem.weight[None], (problem.rows(problem.entry_weights[None]) / ones)[:, 0])


def following(problem: Problem, misses: Array, order: int) -> Weighting:
    """Weights for the allowance, eased wherever a fit with these `misses` is far outside it.

    What no model can follow, such as a loss that is not causal, must not cost what one can. So nothing pulls
    much harder than an error at the tolerance does.
    """
    count, ones = len(problem.omega), np.ones((1, problem.ports, problem.ports))
    tol = problem.tol * (1 if problem.pooled else problem.rows(ones))
    edges = np.unique(np.linspace(0, count, c.STRETCHES + 1).astype(int))
    shares = np.add.reduceat((misses / problem.allowed) ** 2, edges[:-1], axis=1) / np.diff(edges)
    # Half of a stretch's excess, in logarithms, is forgiven there; the rest is forgiven the whole entry.
    ease = np.maximum(shares / c.PULL**2, 1) ** 0.25
    ease *= np.sqrt(np.maximum((shares / ease**2).mean(axis=1, keepdims=True) / c.PULL**2, 1))
    ease = np.exp(np.log(ease) @ interpolation((edges[1:] + edges[:-1] - 1) / 2, count).T)
    most = tol * max(1, problem.total(misses) / problem.tol / c.PULL)
    weight = problem.weight * tol / np.minimum(problem.allowed * ease, most)
    if problem.pooled:
        return replace(plain(problem), weight=weight)
    cheap = len(weight) <= c.MOST_ENTRIES and len(weight) * order**2 <= c.OWN_WEIGHTS
    if problem.delayed or (cheap and problem.parameter == "s"):
        return Weighting(problem, weight, np.ones(len(weight)))
    # A factor for the entry times one for the frequency keeps one factorisation for all.
    scale = np.exp(np.log(weight).mean(axis=1))
    scale = scale / scale.min() if scale.max() > c.EVEN * scale.min() else np.ones(len(scale))
    return Weighting(problem, np.sqrt(((weight / scale[:, None]) ** 2).mean(axis=0, keepdims=True)), scale)
