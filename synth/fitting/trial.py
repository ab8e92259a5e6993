"""A set of poles under one weighting, and how it would do before the repair."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.least_squares import Fit, solve
from synth.fitting.poles import new_poles
from synth.fitting.problem import Quality
from synth.fitting.weighting import Weighting, following
from synth.rational import arranged, basis


@dataclass(frozen=True, eq=False)
class Trial:
    """`fit` is of the weighting's essence. Unless `aimed` at the allowance, only its own error counts."""

    weighting: Weighting
    fit: Fit
    aimed: bool = False

    @property
    def order(self) -> int:
        return self.fit.order

    @cached_property
    def whole(self) -> Fit:
        """The fit of every entry at every sample."""
        if self.weighting.essence is self.weighting.responses:
            return self.fit
        return solve(self.weighting.responses, self.fit.poles, self.fit.level, self.fit.strain)

    @cached_property
    def misses(self) -> Array:
        """The complex error in S, with a row for each entry; or for each mixture, if entries are pooled."""
        problem = self.weighting.problem
        if problem.parameter != "s":
            values = self.whole.coefficients @ basis(self.fit.poles, problem.omega, True)
            found = self.weighting.scattering(values, self.whole.samples)
            return np.nan_to_num(problem.rows(problem.attainable - found), posinf=1, neginf=-1)
        if problem.pooled and not problem.delayed:
            return self.fit.miss[:, self.fit.data_columns]
        return self.whole.miss[:, self.whole.data_columns] / self.weighting.scale[:, None]

    @cached_property
    def sizes(self) -> Array:
        return self.weighting.problem.sizes(self.misses)

    @cached_property
    def quality(self) -> Quality:
        """The last of the ratios is for the way to DC."""
        problem = self.weighting.problem
        if not self.aimed:
            return Quality(math.hypot(problem.floor, self.fit.error), np.zeros(0))
        # A fit that is all but exact knows DC better than the trend does.
        off_trend = math.sqrt((self.fit.strain**2 - 1) / c.GAP_SHARE)
        gap = off_trend * min(1, self.fit.level / problem.tol / c.NEARLY_EXACT) ** 2
        gap *= not problem.delayed  # the quiet before each delay tells more of DC than the trend can
        gap /= c.OFF_TREND if problem.midway is None or problem.gap.held else c.LINE_OFF_TREND
        return Quality(problem.total(self.sizes), np.append(problem.ratios(self.sizes), gap))

    def moved(self, fit: Fit) -> "Trial":
        return Trial(self.weighting, fit, self.aimed)

    def excusing(self) -> "Trial":
        """The same poles, with no aim for an entry that has most of the error and is still hardly followed.

        Equal weights have done all that they can for it, so it is no model's to follow.
        """
        problem = self.weighting.problem
        if problem.pooled or problem.parameter != "s":  # Y and Z may fail where S would not
            return self
        misses = np.linalg.norm(self.sizes, axis=1)
        sizes = np.linalg.norm(problem.rows(problem.attainable), axis=1)
        hopeless = (misses > c.HARDLY * sizes) & (misses > np.linalg.norm(misses) / 2)
        if not hopeless.any() or self.quality.rms < problem.tol:
            return self
        problem = replace(problem, excused=hopeless[:, None] * self.sizes.max(axis=1, keepdims=True))
        return replace(self, weighting=replace(self.weighting, problem=problem))

    def reweighted(self, more: int = 0, stalled: bool = False) -> "Trial":
        """The same poles and `more`, with weights and delays that suit their misses."""
        problem, weighting, fit = self.weighting.problem, self.weighting, self.fit
        samples, level = fit.samples, fit.level
        if self.aimed:
            weighting = following(problem, self.sizes, self.order)
            samples = weighting.essence.with_guard(samples.guard)
            factor = problem.ports if problem.pooled else weighting.scale[:, None]
            weighted = float(np.linalg.norm(self.sizes * weighting.weight * factor)) / samples.terms**0.5
            # The new weights will undo much of the weighted miss, and guards that firm would do harm.
            level = min(weighted, 4 * max(level, problem.tol)) + 1e-16
        if problem.delayed:
            from synth.fitting.delays.terms import next_terms  # it loads much of SciPy

            samples = replace(samples, delayed=next_terms(fit.samples, fit.miss, self.order + more, stalled))
        poles = arranged(np.concatenate([fit.poles, new_poles(fit, more)])) if more else fit.poles
        return Trial(weighting, solve(samples, poles, level, fit.strain), self.aimed)
