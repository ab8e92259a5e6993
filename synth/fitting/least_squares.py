"""The best residues for given poles."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dpotrf, dtrtri

from synth.arrays import Array
from synth.fitting.samples import Samples
from synth.rational import as_real, basis, order_of

_ABOVE = np.array([1.1, 1.3, 1.7, 2.5, 4, 8, 30, 1e3])
_BELOW = np.array([0.9, 0.75, 0.55, 0.3, 0.1, 1e-3])
_NEAR_DC = 0.05  # a sweep that starts below this share of its top tells what the response is at DC
_PRECISE = 1e-5  # below this relative error, normal equations lose too many digits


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
        return order_of(self.poles)


def solve(samples: Samples, poles: Array, level: float) -> Fit:
    """Fit `samples` with `poles`, where the error is expected to be about `level`.

    Nothing in the data stops a fit from having a gain of thousands outside the band. So guards there pull
    it back, with a weight in proportion to `level`: exact data stays exact.
    """
    guards, guard_values, guard_weight = _guards(samples, poles)
    rows = basis(poles, np.concatenate([samples.omega, guards]), samples.slope)
    weight = np.concatenate([samples.weight, guard_weight * level])
    data = np.concatenate([samples.values, guard_values], axis=1)
    flat, miss, squares = as_real(rows), as_real(data).copy(), np.repeat(weight**2, 2)
    precise = level < _PRECISE * samples.size
    whitener = (whitener_by_qr if precise else _whitener)(flat * np.sqrt(squares))
    coefficients = np.zeros((len(rows), len(miss)))
    for _ in range(1 + precise):  # a second pass wins back what the first lost to rounding
        step = whitener.T @ (whitener @ (flat @ (miss * squares).T))
        miss -= step.T @ flat
        coefficients += step
    parts = (np.einsum("ij,ij->j", miss, miss) * squares)[: 2 * len(samples.omega)]
    power = parts[::2] + parts[1::2]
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


def _guards(samples: Samples, poles: Array) -> tuple[Array, Array, Array]:
    """Frequencies outside the band and at resonances that no sample sees, with their values and weights."""
    omega, lowest = samples.omega, samples.lowest
    after = np.searchsorted(omega, poles.imag).clip(1, len(omega) - 1)
    gap = np.minimum(abs(omega[after] - poles.imag), abs(omega[after - 1] - poles.imag))
    guards = np.concatenate([_ABOVE, _BELOW * lowest, poles.imag[(gap > -poles.real) & (poles.imag > 0)]])
    neighbours = samples.values[:, np.searchsorted(omega, guards).clip(0, len(omega) - 1)]
    share = samples.guard / (len(_ABOVE) + len(_BELOW))
    if samples.parameter != "s":  # Y and Z may grow as a capacitor's or an inductor's does
        expected = (np.linalg.norm(neighbours, axis=0) + 1) * np.maximum(lowest / guards, guards).clip(1)
        return guards, np.zeros_like(neighbours), np.sqrt(share * samples.terms) / expected
    below = neighbours.real * (lowest < _NEAR_DC)
    values = np.where(guards < lowest, below, neighbours * (guards < 1))
    ports = np.sqrt(samples.terms / len(omega))
    return guards, values, np.full(len(guards), np.sqrt(share * samples.terms / ports))


def _whitener(rows: Array) -> Array:
    gram = rows @ rows.T
    size = np.sqrt(gram.diagonal())
    gram /= np.outer(size, size)
    ridge = 1e-14
    while True:
        np.fill_diagonal(gram, 1 + ridge)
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
