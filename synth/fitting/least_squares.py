"""The best residues for given poles."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dpotrf, dtrtri

from synth.arrays import Array
from synth.fitting.samples import Samples
from synth.rational import as_real, basis

_Y_LEVEL = 1e-3  # the guards of Y and Z are rough guesses, and a poor early fit must not lean on them
_PRECISE = 3e-6  # below this relative error, normal equations lose too many digits


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A least-squares fit. Its columns are the samples, followed by guards where there is no data."""

    samples: Samples
    poles: Array
    rows: Array  # the basis
    weight: Array
    data: Array  # one row for each response
    miss: Array  # data − model
    whitener: Array  # W, for which Wᵀ·W inverts the Gram matrix of the weighted basis
    coefficients: Array  # one column for each response
    power: Array  # the weighted squared miss at each sample
    error: float
    precise: bool

    @property
    def order(self) -> int:
        return len(self.rows) - 1 - self.samples.slope

    @property
    def cost(self) -> float:
        """The weighted sum of squared misses, guards included."""
        return float(np.linalg.norm(self.miss * self.weight) ** 2)

    @property
    def weighted_miss(self) -> Array:
        """At the samples alone."""
        return self.miss[:, : len(self.power)] * self.samples.weight


def solve(samples: Samples, poles: Array, level: float) -> Fit:
    """Fit `samples` with `poles`, where the error is expected to be about `level`.

    Nothing in the data stops a fit from having a gain of thousands outside the band. So guards there pull
    it back, with a weight in proportion to `level`: exact data stays exact.
    """
    omega, data, weight = samples.with_guards(
        poles, level if samples.parameter == "s" else min(level, _Y_LEVEL)
    )
    rows = basis(poles, omega, samples.slope)
    flat, miss, doubled = as_real(rows), as_real(data), weight.repeat(2)
    weighted = flat * doubled
    precise = level < _PRECISE * samples.size
    whitener = (whitener_by_qr if precise else _whitener)(weighted)
    coefficients = np.zeros((len(rows), len(miss)))
    for _ in range(1 + precise):  # a second pass wins back what the first lost to rounding
        step = whitener.T @ (whitener @ (weighted @ (miss * doubled).T))
        miss = miss - step.T @ flat
        coefficients += step
    parts = np.einsum("ij,ij->j", miss, miss)[: 2 * len(samples.omega)]
    power = (parts[::2] + parts[1::2]) * samples.weight**2
    return Fit(
        samples=samples,
        poles=poles,
        rows=rows,
        weight=weight,
        data=data,
        miss=miss.view(complex),
        whitener=whitener,
        coefficients=coefficients,
        power=power,
        error=float(np.sqrt(samples.floor**2 + power.sum() / samples.terms)) + 1e-16,
        precise=precise,
    )


def _whitener(rows: Array) -> Array:
    gram = rows @ rows.T
    size = np.sqrt(gram.diagonal())
    gram /= size[:, None] * size
    ridge = 1e-14
    while True:
        gram.flat[:: len(gram) + 1] = 1 + ridge
        root, failed = dpotrf(gram, lower=True)
        if not failed or ridge > 1:
            return dtrtri(root, lower=True)[0] / size
        ridge *= 30


def whitener_by_qr(rows: Array) -> Array:
    """The W for which W·rows is orthonormal, but for the directions that rounding hides."""
    size = np.linalg.norm(rows, axis=1) + 1e-150
    stacked = np.hstack([rows / size[:, None], 1e-12 * np.eye(len(rows))]).T
    root = scipy.linalg.qr(stacked, mode="raw", overwrite_a=True, check_finite=False)[1]
    return dtrtri(root.T, lower=True)[0] / size
