"""The causal part nearest to one that is not, in impedance and in resistance.

Vendors often give a coil a resistance that grows as √f, without the reactance that must come with it. A fit
in S splits that small error evenly between the resistance and the far larger reactance, and so loses Q. Here
each is weighed against its own size, and the result then stands in for the data.
"""

from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.audit.limits import HIGHEST_Q
from synth.audit.measures import impedances, lumpedness
from synth.fitting import constants as c
from synth.fitting.least_squares import solve
from synth.fitting.poles import pruned, settled
from synth.fitting.problem import Problem
from synth.fitting.samples import Guards
from synth.fitting.trial import Trial
from synth.fitting.weighting import following
from synth.passivity.gain import gain, limited
from synth.rational import arranged, basis, matrices_of, order_of


@dataclass(frozen=True, eq=False)
class _Aim:
    """The impedances to meet, at frequencies whose basis is `rows`."""

    problem: Problem
    rows: Array
    wanted: Array
    scale: Array  # of the errors of impedance and of resistance

    def response(self, coefficients: Array, rows: Array) -> Array:
        return matrices_of(coefficients @ rows, self.problem.ports, self.problem.reciprocal)

    def errors(self, coefficients: Array) -> tuple[Array, Array]:
        """The relative errors, and their gradients in the coefficients."""
        found = self.response(coefficients, self.rows)
        values, left, right, _ = impedances(found)
        entries = self.response(np.eye(len(coefficients)), np.eye(len(coefficients)))
        gradient = np.einsum("kvi,rij,kvj->kvr", left, entries, right)[..., None] * self.rows.T[:, None, None]
        miss, gradient = (np.stack([x, x.real]) for x in (values - self.wanted, gradient))
        return (miss * self.scale).ravel(), (gradient * self.scale[..., None, None]).reshape(miss.size, -1)


def compromise(trial: Trial) -> Trial | None:
    """An exact fit of the compromise, if the data is a clean part's that `trial` cannot follow."""
    problem = trial.weighting.problem
    if not _is_called_for(trial):
        return None
    low = problem.omega[0] / 3
    slow = -np.geomspace(low, 0.7, int(2 - c.POLES_A_DECADE * np.log10(low)))
    surplus = trial.order - c.OWN_POLES
    own = settled(pruned(trial.fit, surplus), 4) if surplus > 0 else trial.fit
    real = own.poles[own.poles.imag == 0]
    apart = abs(np.log(slow[:, None] / real.real)).min(axis=1, initial=1) > 0.5
    poles = arranged(np.concatenate([own.poles, slow[apart], c.ROOM_POLES]))
    if order_of(poles) > problem.most:
        return None
    gap, at = problem.gap, np.unique(np.linspace(0, len(problem.omega) - 1, c.LAWSON_SAMPLES).astype(int))
    omega, s = np.append(gap.omega, problem.omega[at]), np.concatenate([gap.s, problem.attainable[at]])
    wanted, _, _, counts = impedances(s)
    at_dc = np.full(len(gap.omega), 1 / c.AS_IMPEDANCE_AT_DC)
    counts = counts * np.append(at_dc, lumpedness(problem.s)[at])[:, None]
    sizes = np.stack([abs(wanted), np.maximum(wanted.real, abs(wanted) / HIGHEST_Q)]) + 1e-30
    aim = _Aim(problem, basis(poles, omega, False), wanted, counts / sizes)
    start = solve(trial.weighting.responses, poles, trial.fit.level).coefficients
    best, worst = _least_worst(aim, problem.rows(s), basis(poles, c.OUTSIDE, False), start)
    if worst > c.SLIGHT:
        return None
    found, below = (aim.response(best, basis(poles, where, False)) for where in (problem.omega, gap.omega))
    below[0] = gap.s[0] if gap.held else below[0]
    causal = replace(problem, s=found, noise=0 * problem.noise, midway=None, gap=replace(gap, s=below))
    weighting = following(causal, np.zeros(trial.sizes.shape), len(poles))
    loose = np.full((len(weighting.weight), len(c.OUTSIDE)), c.LOOSE)
    weighting = replace(weighting, anchors=Guards(c.OUTSIDE, best @ basis(poles, c.OUTSIDE, False), loose))
    return Trial(weighting, solve(weighting.responses, poles, 1e-3 * problem.tol), aimed=True)


def _is_called_for(trial: Trial) -> bool:
    problem = trial.weighting.problem
    if problem.ports > 2 or problem.parameter != "s" or not problem.passive or len(problem.gap.omega) < 2:
        return False
    rms = np.sqrt(np.mean(abs(trial.misses) ** 2))
    clean = rms > c.CLEAN * max(np.median(problem.noise), problem.floor)
    return bool(trial.quality.ratios.max() > c.MISSED and clean and np.median(lumpedness(problem.s)) > 0.5)


def _least_worst(aim: _Aim, data: Array, outside: Array, coefficients: Array) -> tuple[Array, float]:
    """The coefficients with the least worst error, and that error.

    The steps are Gauss-Newton's, with Lawson's weights [rice1968]. Further equations keep S near the `data`,
    and draw it ever more firmly to passive values at the frequencies `outside` the band.
    """
    best, worst = coefficients, np.inf
    stress, push = np.ones(aim.scale.size), np.zeros(1)
    for count in range(c.LAWSON_ROUNDS):
        miss, gradient = aim.errors(coefficients)
        beyond = aim.response(coefficients, outside)
        excess = gain(beyond) - 1
        if (error := abs(miss).max() + max(excess.max(), 0) / c.AS_IMPEDANCE) < worst:
            best, worst = coefficients, error
        stress = stress * (abs(miss) / abs(miss).max() + 0.3)
        stress = np.maximum(stress / stress.mean(), 0.1)
        firmness = min(1.4**count / 150, 0.3) / c.AS_IMPEDANCE
        # The gain that is left adds to a lasting push, as in an augmented Lagrangian.
        passive = limited(beyond + push)
        push = (beyond + push - passive) * (count > 2)
        rows = np.hstack([aim.rows / c.AS_IMPEDANCE, outside * firmness])
        off = coefficients @ rows - np.hstack(
            [data / c.AS_IMPEDANCE, aim.problem.rows(passive - push) * firmness]
        )
        weighted = gradient.conj().T * stress
        normal = (weighted @ gradient + np.kron(np.eye(len(data)), rows.conj() @ rows.T)).real
        pull = (weighted @ miss + (off @ rows.conj().T).ravel()).real
        size = np.sqrt(normal.diagonal())
        step = np.linalg.solve(normal / np.outer(size, size) + 1e-13 * np.eye(len(size)), pull / size) / size
        coefficients = coefficients - step.reshape(coefficients.shape)
    return best, float(worst)
