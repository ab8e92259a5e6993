"""Tuning the free values of a design until its worst margin is as large as it can be."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np

from synth.arrays import Array
from synth.cascade.block import quietly
from synth.cascade.design import Design
from synth.errors import InputError, warn
from synth.units import format_quantity

_STRETCHES = 40  # a goal's band is judged by the worst point of each of so many stretches
_STEP = 1e-5  # of a value's range, for slopes
_RESTARTS, _SAMPLES_A_VALUE = 8, 24
_PATIENCE, _GAIN = 10, 2e-3  # a local search ends when so many steps add less than this to the margin
_IMPOSSIBLE = -1e3  # the margin of dimensions that make no line

Margins = Callable[[Array], Array]


def tune(design: Design, *, seed: int = 0, progress: Callable[[float], None] | None = None) -> Design:
    """`design` with the free values that give the largest worst margin that was found.

    The search is local, from the values as given. If that misses a goal it starts again from the best of
    seeded random points within the bounds. `check` on the result says whether the goals are met; `progress`
    is called with the best margin so far.
    """
    from scipy.stats import qmc

    names = list(design.free)
    if not names:
        example = '{ value = "8mm", min = "5mm", max = "12mm" }'
        raise InputError(f"nothing is free to tune; write a value like {example}", design.path)
    judge, scale, random = design._judge(), _Scale(design), random_numbers(seed)
    with quietly():
        design.check()  # a fault in the design as given is an error, and not a bad margin
    given = scale.position(np.array(list(design.free.values())))
    count = len(_by_stretch(judge.margins(design.cascade)))
    best, best_margin = given, -np.inf

    @lru_cache(maxsize=64)
    def evaluate(position: tuple[float, ...]) -> Array:
        nonlocal best, best_margin
        values = dict(zip(names, scale.values(np.array(position)).tolist(), strict=True))
        try:
            margins = _by_stretch(judge.margins(design._varied(values)))
        except InputError:
            return np.full(count, _IMPOSSIBLE)
        if margins.min() > best_margin:
            best, best_margin = np.array(position), margins.min()
        if progress:
            progress(float(best_margin))
        return margins

    def margins(position: Array) -> Array:
        return evaluate(tuple(np.clip(position, 0, 1).tolist()))

    with quietly():
        _raise_worst(margins, given)
        if best_margin < 0:
            samples = qmc.LatinHypercube(len(names), rng=random).random(_SAMPLES_A_VALUE * len(names))
            for start in sorted(samples, key=lambda at: np.square(_shortfall(margins(at))).sum())[:_RESTARTS]:
                _raise_worst(margins, _approach(margins, start))
                if best_margin >= 0:
                    break
    values = dict(zip(names, scale.values(best).tolist(), strict=True))
    for name, position in zip(names, best, strict=True):
        if best_margin < 0 and not 1e-4 < position < 1 - 1e-4:
            unit = design._variables[name].unit
            value = format_quantity(values[name], unit) if unit else f"{values[name]:.4g}"
            warn(f"{name} stopped at its bound of {value}; a wider one may meet the goals")
    return design._with_values(values)


def random_numbers(seed: int) -> np.random.Generator:
    """The generator for `seed`."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return np.random.default_rng(seed)


class _Scale:
    """Each free value as a position from 0 to 1 between its bounds: by ratio, unless the lower one is 0."""

    def __init__(self, design: Design) -> None:
        self.low, self.high = np.transpose([v.bounds for v in design._variables.values() if v.bounds])
        self.offset = np.where(self.low > 0, 0, self.high)
        self.span = np.log((self.high + self.offset) / (self.low + self.offset))

    def position(self, values: Array) -> Array:
        return np.log((values + self.offset) / (self.low + self.offset)) / self.span

    def values(self, position: Array) -> Array:
        return np.clip(
            (self.low + self.offset) * np.exp(position * self.span) - self.offset, self.low, self.high
        )


def _by_stretch(margins: list[Array]) -> Array:
    """Fewer margins with the same worst one. A goal's first stands alone: an edge's is outside its band."""
    starts = [np.unique([0, *np.linspace(1, len(m) - 1, _STRETCHES, dtype=int) % len(m)]) for m in margins]
    return np.concatenate([np.minimum.reduceat(m, at) for m, at in zip(margins, starts, strict=True)])


def _shortfall(margins: Array) -> Array:
    """How far each margin is from a comfortable one. The logarithm stops a deep notch ruling the rest."""
    return np.log1p(np.maximum(0.2 - margins, 0))


def _slopes(function: Margins, position: Array) -> Array:
    steps = np.where(position < 0.5, _STEP, -_STEP)
    here = function(position)
    return np.column_stack([function(position + step) - here for step in np.diag(steps)]) / steps


def _approach(margins: Margins, start: Array) -> Array:
    """Least squares of the shortfalls, which finds its way from further off than the worst margin does."""
    from scipy.optimize import least_squares

    def shortfall(position: Array) -> Array:
        return _shortfall(margins(position))

    return least_squares(
        shortfall, start, lambda at: _slopes(shortfall, at), (0, 1), ftol=1e-3, max_nfev=40
    ).x


def _raise_worst(margins: Margins, start: Array) -> None:
    """Maximise a floor that every margin must stay above, by sequential quadratic programming."""
    from scipy.optimize import minimize

    def room_slopes(x: Array) -> Array:
        slopes = _slopes(margins, x[:-1])
        return np.column_stack([slopes, np.full(len(slopes), -1.0)])

    history: list[float] = []

    def stop_if_stalled(x: Array) -> None:
        history.append(max([margins(x[:-1]).min(), *history[-1:]]))
        if len(history) > _PATIENCE and history[-1] - history[-1 - _PATIENCE] < _GAIN:
            raise StopIteration

    # The method's first step is about as long as the objective is steep, and must not leap out of the valley.
    gradient = np.append(np.zeros(len(start)), -0.05)
    with suppress(StopIteration):
        minimize(
            lambda x: gradient @ x,
            np.append(start, margins(start).min()),
            jac=lambda _: gradient,
            method="SLSQP",
            bounds=[(0, 1)] * len(start) + [(None, None)],
            constraints={"type": "ineq", "fun": lambda x: margins(x[:-1]) - x[-1], "jac": room_slopes},
            options={"maxiter": 80, "ftol": 1e-6},
            callback=stop_if_stalled,
        )
