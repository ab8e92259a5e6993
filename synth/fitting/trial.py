"""A set of poles under one weighting, and how it would do before the repair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.fitting.least_squares import Fit, solve
from synth.fitting.problem import Quality
from synth.fitting.weighting import Weighting, following
from synth.rational import basis


@dataclass(frozen=True, eq=False)
class Trial:
    """`fit` is of the weighting's essence. Unless it is `aimed` at the allowance, only its own error counts."""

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
        return solve(self.weighting.responses, self.fit.poles, self.fit.level)

    @cached_property
    def misses(self) -> Array:
        """The complex error in S, with a row for each entry."""
        fit, problem = self.whole, self.weighting.problem
        if problem.parameter == "s":
            return fit.miss[:, fit.data_columns] / fit.samples.scale[:, None]
        found = self.weighting.scattering(
            fit.coefficients @ basis(fit.poles, problem.omega, True), fit.samples
        )
        return np.nan_to_num(problem.rows(problem.attainable - found), posinf=1, neginf=-1)

    @cached_property
    def quality(self) -> Quality:
        if not self.aimed:
            return Quality(float(np.hypot(self.weighting.problem.floor, self.fit.error)), np.zeros(0))
        problem, sizes = self.weighting.problem, abs(self.misses)
        rms = np.sqrt(problem.floor**2 + np.vdot(sizes, sizes) / problem.s.size)
        return Quality(float(rms), np.append(problem.ratios(sizes), self.whole.strain**2 - 1))

    def moved(self, fit: Fit) -> "Trial":
        return Trial(self.weighting, fit, self.aimed)

    def reweighted(self) -> "Trial":
        """The same poles, with weights that suit their misses."""
        if not self.aimed:
            return self
        sizes = abs(self.misses)
        weighting = following(self.weighting.problem, sizes, self.order)
        samples = weighting.essence.with_guard(self.fit.samples.guard)
        weighted = sizes * weighting.weight * weighting.scale[:, None]
        level = min(
            np.linalg.norm(weighted) / np.sqrt(samples.terms), 4 * max(self.fit.level, weighting.problem.tol)
        )
        return Trial(weighting, solve(samples, self.fit.poles, float(level) + 1e-16), True)
