"""The best residues for given poles."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array, transposed
from synth.fitting import constants as c
from synth.fitting.delays.equations import Solution, solutions
from synth.fitting.grams import grams
from synth.fitting.samples import Samples
from synth.rational import as_real, basis, order_of
from synth.whitening import whitener_by_qr, whiteners


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A least-squares fit. Its columns are those of the samples, followed by guards."""

    samples: Samples
    poles: Array
    rows: Array  # the basis
    weight: Array  # one row for each response, or one for all
    data: Array  # one row for each response
    miss: Array  # data − model
    whitener: Array  # for each row of `weight`, the W for which Wᵀ·W inverts the weighted Gram matrix
    coefficients: Array  # one row for each response
    power: Array  # the weighted squared miss at each of the samples' columns
    level: float  # the weighted RMS error at the data
    strain: float  # the factor, from 1 up, by which the misses on the way to DC make it worse
    precise: bool
    solutions: list[Solution]  # with delays, these stand for `whitener` and `coefficients`

    @property
    def order(self) -> int:
        return len(self.rows) - 1 - self.samples.slope

    @property
    def error(self) -> float:
        return self.level * self.strain

    @property
    def cost(self) -> float:
        """The weighted sum of squared misses, guards included."""
        return float(np.linalg.norm(self.miss * self.weight) ** 2)

    @property
    def least_damping(self) -> float:
        """For a Gauss-Newton step: the squared relative error, which is what that step ignores."""
        return (self.level / (2 * self.samples.size + self.level)) ** 2

    @property
    def data_columns(self) -> slice:
        return slice(self.samples.lead, len(self.power))

    @cached_property
    def optimism(self) -> float:
        """How many times larger the error is at a sample that is left out of the fit.

        That is 1 / (1 − leverage) at each sample, which depends little on the weights. The poles were
        fitted too, and add as many unknowns as one more response. The two ends are not between samples.
        """
        at, worst = self.data_columns, 0
        if self.solutions:  # generalised cross-validation [golub1979]
            errors = np.linalg.norm((self.miss * self.weight)[:, at], axis=1) + 1e-300
            return float(np.linalg.norm(errors / [s.spare for s in self.solutions]) / np.linalg.norm(errors))
        if len(self.weight) > 1:
            misses = as_real(self.miss[:, at] * self.weight[:, at])
            worst = int(np.einsum("ij,ij->i", misses, misses).argmax())
        at = slice(at.start, at.stop, 1 + self.rows.size // c.MOST_VALUES)  # of a long sweep, some will do
        turned = self.whitener[worst] @ as_real(self.rows[:, at])
        parts = np.einsum("ij,ij->j", turned, turned)
        leverage = ((parts[::2] + parts[1::2]) * self.weight[worst, at] ** 2) / 2
        kept = np.maximum(
            np.maximum(1 - leverage, 0) ** (1 + 1 / len(self.samples.scale)), 1 - c.MOST_LEVERAGE
        )
        added = at.step * self.power[at][1:-1] @ (kept[1:-1] ** -2 - 1) / self.samples.terms
        factor = float(np.sqrt(1 + added / self.level**2))
        if self.samples.between or self.level > c.FOLLOWED * self.samples.size:
            return factor
        # What is left may be noise, and any noise is met once the unknowns have used up the equations.
        unknowns = len(self.rows) + self.order / len(self.samples.scale)
        return max(factor, 1 / max(1 - unknowns / (2 * at.step * len(leverage)), 0.01))


def solve(samples: Samples, poles: Array, level: float, strain: float = 1.0) -> Fit:
    """Fit `samples` with `poles`, where the error is expected to be about `level`.

    Nothing in the data stops a fit from having a gain of thousands outside the band. So guards there pull
    it back, with a weight in proportion to `level`: exact data stays exact. The trend towards DC gives way
    by the `strain` of an earlier fit, so that a wrong one cannot cost more than the data's own error.
    """
    poles = samples.resolvable(poles)
    guarded = level if samples.parameter == "s" else min(level, c.Y_LEVEL)
    omega, data, weight = samples.with_guards(poles, guarded, strain)
    rows = basis(poles, omega, samples.slope)
    precise = level < c.PRECISE * samples.size and not samples.delayed
    each = solutions(samples, poles, rows, weight, level) if samples.delayed else []
    if each:
        whitener, coefficients, misses = np.zeros(0), np.zeros(0), np.array([own.miss for own in each])
    else:
        whitener, coefficients, misses = _without_delays(poles, rows, data, weight, precise)
    lead, count, miss = samples.lead, len(samples.omega), as_real(misses)
    if len(weight) == 1:
        parts = np.einsum("ij,ij->j", miss, miss) * weight[0].repeat(2) ** 2
    else:
        parts = np.einsum("ij,ij,ij->j", miss, miss, (weight * weight).repeat(2, axis=1))
    power = parts[: 2 * count : 2] + parts[1 : 2 * count : 2]
    found, strain = math.sqrt(power[lead:].sum() / samples.terms) + 1e-16, 1.0
    if lead:
        off_trend = (abs(misses[:, :lead] * samples.lead_weight(found)) ** 2).sum(0)
        power[:lead], strain = off_trend * found**2, math.sqrt(1 + off_trend.sum() / samples.terms)
    return Fit(
        samples=samples,
        poles=poles,
        rows=rows,
        weight=weight,
        data=data,
        miss=misses,
        whitener=whitener,
        coefficients=coefficients,
        power=power,
        level=found,
        strain=strain,
        precise=precise,
        solutions=each,
    )


def _without_delays(
    poles: Array, rows: Array, data: Array, weight: Array, precise: bool
) -> tuple[Array, ...]:
    """The whitener, the coefficients and the misses. Responses with the same weights share one factor."""
    flat, miss, doubled = as_real(rows), as_real(data), weight.repeat(2, axis=1)
    if precise:
        whitener = np.array([whitener_by_qr(flat * row) for row in doubled])
    elif len(weight) == 1 and (len(rows) < c.BY_MOMENTS or len(rows) > order_of(poles) + 1):
        weighted = flat * doubled
        whitener = whiteners((weighted @ weighted.T)[None])
    else:
        whitener = whiteners(grams(poles, rows, weight**2 + 0j))
    squares, steps = doubled * doubled, []
    shared = len(weight) == 1 < len(miss) - len(rows)  # then the basis is the smaller thing to weight
    for _ in range(1 + precise):  # a second pass wins back what the first lost to rounding
        right = miss @ (flat * squares).T if shared else (miss * squares) @ flat.T
        right = right.reshape(len(weight), -1, len(rows))
        steps.append((right @ transposed(whitener) @ whitener).reshape(-1, len(rows)))
        change = steps[-1] @ flat
        miss = np.subtract(miss, change, out=change)
    return whitener, steps[0] + steps[1] if precise else steps[0], miss.view(complex)
