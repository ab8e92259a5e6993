"""The causal part nearest to one that is not, in impedance and in resistance.

Vendors often give a coil a resistance that grows as √f, without the reactance that must come with it. A fit
in S splits that small error evenly between the resistance and the far larger reactance, and so loses Q. Here
each is weighed against its own size, and the result then stands in for the data.
"""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting.allowance import HIGHEST_Q, impedances, lumpedness
from synth.fitting.least_squares import solve
from synth.fitting.problem import Problem
from synth.fitting.trial import Trial
from synth.passivity.gain import gain, limited
from synth.rational import arranged, basis, matrices_of

_WORTH_IT = 0.05  # the worst relative error of a fit in S
_CLEAN = 10  # times the noise, or the gain, for a miss that only causality explains
_POLES_A_DECADE = 1.5
_SAMPLES = 120
_ROUNDS = 20
_S_COUNTS = 10  # an error of 0.01 in S is as bad as 5% in impedance
_DC_COUNTS = 0.4
_OUTSIDE_COUNTS, _FIRMEST = 0.1, 4
_ABOVE = (-1 + 2j, -3)


def compromised(trial: Trial) -> Problem | None:
    """The problem for the compromise, if the data is a clean part's that `trial` cannot follow."""
    problem = trial.weighting.problem
    if problem.ports > 2 or problem.parameter != "s" or not problem.passive or len(problem.gap.omega) < 2:
        return None
    if trial.quality.ratios.max() < 12:
        return None
    rms = np.sqrt(np.mean(abs(trial.misses) ** 2))
    if rms < _CLEAN * max(np.median(problem.noise), problem.floor) or np.median(lumpedness(problem.s)) < 0.5:
        return None
    at = np.unique(np.linspace(0, len(problem.omega) - 1, _SAMPLES).astype(int))
    gap, lead = problem.gap, len(problem.gap.omega)
    omega, s = np.append(gap.omega, problem.omega[at]), np.concatenate([gap.s, problem.attainable[at]])
    wanted, _, _, counts = impedances(s, np.zeros(s.shape))
    counts = counts * np.append([_DC_COUNTS] * lead, lumpedness(problem.s)[at])[:, None]
    sizes = np.stack([abs(wanted), np.maximum(wanted.real, abs(wanted) / HIGHEST_Q)]) + 1e-30
    low = problem.omega[0] / 3
    slow = -np.geomspace(low, 0.7, int(2 - _POLES_A_DECADE * np.log10(low)))
    poles = arranged(np.concatenate([trial.fit.poles, slow, _ABOVE]))
    rows, outside = basis(poles, omega, False), basis(poles, 1 + np.geomspace(0.02, 1e3, 30), False)
    unit = matrices_of(np.eye(len(trial.weighting.scale)), problem.ports, problem.reciprocal)

    def response(coefficients: Array, rows: Array) -> Array:
        return matrices_of(coefficients @ rows, problem.ports, problem.reciprocal)

    def errors(found: Array) -> tuple[Array, Array]:
        """The relative errors of impedance and of resistance, and their gradients in each entry."""
        values, left, right, _ = impedances(found, np.zeros(s.shape))
        gradient = np.einsum("kvi,rij,kvj->kvr", left, unit, right)[..., None] * rows.T[:, None, None]
        miss, scale = values - wanted, counts / sizes
        return np.stack([miss, miss.real]) * scale, np.stack([gradient, gradient.real]) * scale[
            ..., None, None
        ]

    start = (
        solve(trial.weighting.responses, poles, trial.fit.level).coefficients / trial.weighting.scale[:, None]
    )
    before = abs(errors(response(start, rows))[0]).max()
    if not before > _WORTH_IT:
        return None
    best, worst, coefficients, stress = start, before, start, np.ones(sizes.shape)
    firmness = np.full(outside.shape[1], _OUTSIDE_COUNTS)
    for _ in range(_ROUNDS):  # Gauss-Newton, with Lawson's weights to bring down the worst error
        miss, gradient = errors(response(coefficients, rows))
        beyond = response(coefficients, outside)
        active = gain(beyond) > 1.0005
        firmness[active] = np.minimum(2 * firmness[active], _FIRMEST)
        tame = 3 * limited(beyond) - 2 * beyond
        tame = np.where((gain(beyond) < 1.1)[:, None, None], tame, limited(beyond))
        # These rows keep S near the data, and passive above the band. They are the same for each entry.
        plain = np.hstack([rows * _S_COUNTS, outside * firmness])
        target = np.hstack([problem.rows(s) * _S_COUNTS, problem.rows(tame) * firmness])
        steady = np.kron(np.eye(len(start)), (plain.conj() @ plain.T).real)
        if (badness := abs(miss).max() + 5 * max(gain(beyond).max() - 1, 0)) < worst:
            best, worst = coefficients, badness
        stress = stress * (abs(miss) / abs(miss).max() + 0.3)
        stress = np.maximum(stress * stress.size / stress.sum(), 0.1)
        weighted = (gradient * np.sqrt(stress)[..., None, None]).reshape(stress.size, -1)
        normal = (weighted.conj().T @ weighted).real + steady
        pull = (weighted.conj().T @ (miss * np.sqrt(stress)).ravel()).real
        pull += ((coefficients @ plain - target) @ plain.conj().T).real.ravel()
        size = np.sqrt(normal.diagonal())
        step = np.linalg.solve(normal / np.outer(size, size) + 1e-13 * np.eye(len(size)), pull / size) / size
        coefficients = coefficients - step.reshape(start.shape)
    if worst > before / 1.5:
        return None
    found, below = (
        response(best, basis(poles, where, False)) for where in (problem.omega, problem.gap.omega)
    )
    if problem.gap.held:
        below[0] = problem.gap.s[0]
    return replace(problem, s=found, midway=None, gap=replace(problem.gap, s=below))
