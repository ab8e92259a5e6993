"""The best values for a given set of parts. They are fitted as logarithms, so none can turn negative."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from synth.arrays import Array
from synth.parts.arms import Values
from synth.parts.plan import Plan
from synth.parts.target import Target

_NEGLIGIBLE = 1e-3  # of an error's unit: a value that moves the error less than this is left alone
_BELOW_WITH_DC, _ABOVE = 0.1, 10.0  # how far a corner may lie from the first and the last frequency
_STIFF, _SOFT = 1000.0, 2.0  # a capacitor that blocks DC gives way, to show that the data wants a leak


@dataclass(frozen=True, eq=False)
class Fit:
    values: Values
    residuals: Array
    jacobian: Array  # a column for each of `values`
    springs: Array  # for each corner that has strayed: a row of the Jacobian, then the residual

    @cached_property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals + self.springs[:, -1] @ self.springs[:, -1])

    @cached_property
    def factored(self) -> tuple[Array, Array, Array]:
        """The Jacobian's singular values and directions, and the gradient along each.

        They come from its QR, since a crystal's Q forbids JᵀJ.
        """
        rows = np.vstack([np.column_stack([self.jacobian, self.residuals]), self.springs])
        r = triangular(rows)[: len(self.values)]
        u, sizes, directions = np.linalg.svd(r[:, :-1], full_matrices=False)
        return sizes, directions, sizes * (r[:, -1] @ u)

    def promise(self, damping: float) -> float:
        """About how much of the error a step would remove, if all were linear."""
        if not np.isfinite(self.squares) or not np.isfinite(self.jacobian).all():
            return 0.0
        sizes, _, pull = self.factored
        return float(pull @ (pull / (sizes**2 + damping + _NEGLIGIBLE**2)))

    @property
    def strayed(self) -> set[str]:
        """The parts whose corner the data pulls far below its band."""
        pulled = self.springs[self.springs[:, -1] < -2 * _SOFT]
        return {name for k, name in enumerate(self.values) if pulled[:, k].any()}


def triangular(matrix: Array) -> Array:
    """R of its QR, which has the same lengths and angles between its columns in far fewer rows."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def excess(fit: Fit, target: Target) -> float:
    """The sum of squares that the noise does not explain."""
    return max(fit.squares - float(target.noise_shares.sum()), 0.0)


def chance(target: Target) -> float:
    """The excess that may still be noise, whose variance is itself only known to about a tenth."""
    return 0.3 * float(target.noise_shares.sum())


def evaluated(plan: Plan, target: Target, values: Values) -> Fit:
    s, slopes = plan.network.scattering(values, target.data.f, slopes=True)
    residuals, jacobian = target.linearised(s, np.stack([slopes[name] for name in values], axis=2))
    return Fit(values, residuals, jacobian, _springs(plan, target, values))


def refined(plan: Plan, target: Target, values: Values, steps: int = 40, gain: float = 1e-3) -> Fit:
    """By Levenberg and Marquardt, until two steps in a row remove less than the share `gain` of the error.

    The valleys are narrow and curved, so a step that climbs a wall gets one more to come down again.
    """
    fit, idle = evaluated(plan, target, values), 0
    damping = 1e-2 * fit.squares
    for _ in range(steps):
        trial = _stepped(plan, target, fit, damping)
        if trial and trial.squares >= fit.squares:
            trial = _stepped(plan, target, trial, 10 * damping)
        enough = gain * (excess(fit, target) + 10 * target.noise_shares.max()) + 1e-9
        if trial and trial.squares < fit.squares:
            fit, idle = trial, idle + 1 if fit.squares - trial.squares < enough else 0
            damping = min(damping / 6, 1e-2 * fit.squares)
        elif fit.promise(damping) > enough:
            damping = 10 * damping + _NEGLIGIBLE**2
        else:
            break
        if idle == 2:
            break
    return fit


def _stepped(plan: Plan, target: Target, fit: Fit, damping: float) -> Fit | None:
    if not np.isfinite(fit.squares) or not np.isfinite(fit.jacobian).all():
        return None
    sizes, directions, pull = fit.factored
    # arsinh leaves a small step as it is, and tames that of a value which hardly matters yet.
    step = -np.arcsinh(pull / (sizes**2 + damping + _NEGLIGIBLE**2) @ directions)
    moved = _moved(fit.values, step)
    return evaluated(plan, target, moved) if plan.network.passive(moved) else None


def deviations(fit: Fit, target: Target) -> dict[str, Array]:
    """For each value, how far each independent error moves it. The norm is its standard uncertainty.

    The errors are the noise and what the circuit leaves unexplained. That does not average out over the
    samples, so it counts as one error for each value.
    """
    u, sizes, vt = np.linalg.svd(fit.jacobian, full_matrices=False)
    influence = (vt.T / np.maximum(sizes, 1e-9)) @ u.T
    unexplained = max(excess(fit, target) - chance(target), 0) / len(fit.values)
    moves = influence * np.sqrt(target.noise_shares + unexplained)
    return {
        name: move * (1 - value**2 if name[0] == "K" else value)
        for (name, value), move in zip(fit.values.items(), moves, strict=True)
    }


def _springs(plan: Plan, target: Target, values: Values) -> Array:
    """Data says little of a corner beyond it, where it could spoil the circuit: a spring holds it."""
    f, rows = target.data.f, []
    lowest, highest = _BELOW_WITH_DC * f[1] if target.data.dc else f[0], _ABOVE * f[-1]
    for bound in plan.bounds:
        if bound.powers.keys() <= values.keys():
            size = prod(values[name] ** power for name, power in bound.powers.items())
            low, high = bound.range(2 * np.pi * lowest, 2 * np.pi * highest)
            if not low <= size <= high:
                row = [
                    *(bound.powers.get(name, 0) for name in values),
                    np.log(size / np.clip(size, low, high)),
                ]
                rows.append(np.multiply(row, _SOFT if bound.blocks_dc and size < low else _STIFF))
    return np.reshape(rows, (-1, len(values) + 1))


def _moved(values: Values, step: Array) -> dict[str, float]:
    return {
        name: float(np.tanh(np.arctanh(value) + by) if name[0] == "K" else value * np.exp(by))
        for (name, value), by in zip(values.items(), step, strict=True)
    }
