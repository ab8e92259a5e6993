"""Tuning the free values of a design until its worst margin is as large as it can be."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations, product

import numpy as np

from synth.arrays import Array
from synth.components.block import Component, quietly
from synth.components.stock import stock_values
from synth.design.design import Design, Values
from synth.errors import InputError, warn
from synth.units import format_quantity

_STRETCHES = 40  # a goal's band is judged by the worst point of each of so many stretches
_STEP = 1e-5  # of a value's range, for slopes
_RESTARTS, _SAMPLES_A_VALUE = 8, 24
_PATIENCE, _GAIN = 10, 2e-3  # a local search ends when so many steps add less than this to the margin
_HELD_ROUNDS, _SLOPED_ROUNDS = 2, 6
_RADIUS = 0.1  # of a value's range: how far the junctions' slopes are first trusted
_JUNCTION_STEP = 0.02  # of a value's range; large, since a junction's grid has noise
_ROUNDINGS = 10  # more stock values than this are rounded in groups
_MOST_NEIGHBOURS = 400  # of one kind of step: all pairs of 14 values, or all triples of 7
_IMPOSSIBLE = -1e3  # the margin of dimensions that make no line

Margins = Callable[[Array], Array]
Model = Callable[[Values, Values | None, Array], Component]  # as `Design._varied`


def tune(design: Design, *, seed: int = 0, progress: Callable[[float], None] | None = None) -> Design:
    """`design` with the free values that give the largest worst margin that was found.

    The search is local, from the values as given. If that misses a goal it starts again from the best of
    seeded random points within the bounds. A value that comes in a series ends on one of that series.
    `check` on the result says whether the goals are met; `progress` is called with the best margin so far.
    """
    check_tunable(design)
    tuned = search(design, design._varied, random_numbers(seed), progress)
    with quietly():
        met = all(outcome.met for outcome in tuned.check())
    warn_of_bounds(tuned, met)
    return tuned


def check_tunable(design: Design) -> None:
    """Refuse a design that cannot be tuned. A fault in it as given is an error, and not a bad margin."""
    if not design.free:
        example = '{ value = "8mm", min = "5mm", max = "12mm" }'
        raise InputError(f"nothing is free to tune; write a value like {example}", design.path)
    design._judge()
    with quietly():
        design.check()


def search(
    design: Design,
    model: Model,
    random: np.random.Generator | None,
    progress: Callable[[float], None] | None = None,
    reach: float = 1.0,
) -> Design:
    """`design` with the best values for `model`, which stands in for its blocks.

    Without `random` there is no fresh start. No value moves by more than `reach`, as a share of its range.
    Junctions are slow to solve, so they are first held as they are. Then they follow their slopes, within a
    region that shrinks whenever a new solution belies them.
    """
    judge, scale = design._judge(), Scale(design)

    def solved(position: Array) -> Array:
        return design._parasitics(scale.values(position))

    def judged_with(parasitics: Callable[[Array], Array]) -> _Trials:
        return _Trials(lambda at: judge.margins(model(scale.values(at), None, parasitics(at))), progress)

    def near(position: Array, radius: float) -> Array:
        return np.clip(position + radius * np.array([[-1], [1]]), *bounds)

    with quietly():
        given = scale.position(design.free)
        bounds = np.clip(given + reach * np.array([[-1], [1]]), 0, 1)
        exact = judged_with(solved)
        exact(given)
        for _ in range(_HELD_ROUNDS):
            held = solved(exact.best)
            before, trials = exact.margin, judged_with(lambda _, held=held: held)  # type: ignore[misc]
            _raise_worst(trials, exact.best, bounds)
            if trials.margin < 0 and random:
                _restart(trials, random)
            exact(trials.best)
            radius, start = _RADIUS, trials.best
            for _ in range(_SLOPED_ROUNDS if held.any() else 0):
                reached = exact(start).min()
                trials = judged_with(
                    linearised(solved, start, np.where(start < 0.5, _JUNCTION_STEP, -_JUNCTION_STEP))
                )
                _raise_worst(trials, start, near(start, radius))
                if exact(trials.best).min() > reached:
                    start = trials.best
                else:
                    radius /= 3
                if trials.margin - reached < 5 * _GAIN:
                    break
            if exact.margin >= 0 or not held.any() or exact.margin - before < _GAIN:
                break
        if scale.stock:
            held = solved(exact.best)
            chosen = _in_stock(lambda: judged_with(lambda _: held), scale, exact.best, bounds)
            # Rounding may lose more than the search has gained.
            return design._with_values(scale.values(max(chosen, given, key=lambda at: exact(at).min())))
    return design._with_values(scale.values(exact.best))


def on_bounds(design: Design) -> dict[str, str]:
    """The free values that lie on a bound, each with "min" or "max"."""
    positions = zip(design.free, Scale(design).position(design.free) if design.free else (), strict=True)
    return {name: "min" if at < 0.5 else "max" for name, at in positions if not 1e-3 < at < 1 - 1e-3}


def warn_of_bounds(design: Design, met: bool) -> None:
    """Name each tuned value that a bound has stopped. `met` is whether the goals are."""
    for name in on_bounds(design):
        unit, value = design._variables[name].unit, design.free[name]
        written = format_quantity(value, unit) if unit else f"{value:.4g}"
        gain = "add margin" if met else "meet the goals"
        warn(f"{name} stopped at its bound of {written}; a wider one may {gain}")


def linearised(function: Callable[[Array], Array], at: Array, steps: Array) -> Callable[[Array], Array]:
    """The tangent of `function`. It is level in a direction where a step makes no board."""
    here = function(at)
    slopes = np.zeros((*here.shape, len(at)))
    for index, step in enumerate(np.diag(steps)):
        with suppress(InputError):
            slopes[..., index] = (function(at + step) - here) / steps[index]
    return lambda position: here + slopes @ (position - at)


def random_numbers(seed: int) -> np.random.Generator:
    """The generator for `seed`."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return np.random.default_rng(seed)


class Scale:
    """Each free value as a position from 0 to 1 between its bounds: by ratio, unless the lower one is 0."""

    def __init__(self, design: Design) -> None:
        self.names = list(design.free)
        self.low, self.high = np.transpose([v.bounds for v in design._variables.values() if v.bounds])
        self.offset = np.where(self.low > 0, 0, self.high)
        self.span = np.log((self.high + self.offset) / (self.low + self.offset))
        # For the index of each value that comes in a series, the positions that it may take.
        self.stock: dict[int, Array] = {}
        for n, variable in enumerate(design._variables[name] for name in self.names):
            if variable.series:
                values = np.array(stock_values(variable.series, self.low[n], self.high[n]))
                ratios = (values + self.offset[n]) / (self.low[n] + self.offset[n])
                self.stock[n] = np.clip(np.log(ratios) / self.span[n], 0, 1)

    def position(self, values: Values) -> Array:
        return np.log((np.array([*values.values()]) + self.offset) / (self.low + self.offset)) / self.span

    def values(self, position: Array) -> dict[str, float]:
        values = (self.low + self.offset) * np.exp(position * self.span) - self.offset
        return dict(zip(self.names, np.clip(values, self.low, self.high).tolist(), strict=True))


class _Trials:
    """The margins at any position, with a record of the `best` position so far and its worst `margin`."""

    def __init__(
        self, margins: Callable[[Array], list[Array]], progress: Callable[[float], None] | None
    ) -> None:
        self._margins, self._progress = margins, progress
        self._known: dict[bytes, Array] = {}
        self.best, self.margin, self._count = np.zeros(0), -np.inf, 1

    def __call__(self, position: Array) -> Array:
        position = np.clip(position, 0, 1)
        if (key := position.tobytes()) not in self._known:
            try:
                self._known[key] = _by_stretch(self._margins(position))
                self._count = len(self._known[key])
            except InputError:
                self._known[key] = np.full(self._count, _IMPOSSIBLE)
            if self._known[key].min() > self.margin:
                self.best, self.margin = position, float(self._known[key].min())
            if self._progress:
                self._progress(self.margin)
        return self._known[key]


def _restart(trials: _Trials, random: np.random.Generator) -> None:
    """Search from the best of many points within the bounds, until the goals are met."""
    from scipy.stats import qmc

    count = len(trials.best)
    samples = qmc.LatinHypercube(count, rng=random).random(_SAMPLES_A_VALUE * count)
    for start in sorted(samples, key=lambda at: np.square(_shortfall(trials(at))).sum())[:_RESTARTS]:
        _raise_worst(trials, _approach(trials, start), np.repeat([[0.0], [1.0]], count, axis=1))
        if trials.margin >= 0:
            break


def _in_stock(new_trials: Callable[[], _Trials], scale: Scale, start: Array, bounds: Array) -> Array:
    """The best position that was found near `start` at which every stock value is one of its series.

    The value that matters most is rounded first, up and down, and the others are tuned again to make up for
    it. Steps to neighbouring values follow, for as long as they gain.
    """
    trials = new_trials()

    def retuned(position: Array, held: list[int]) -> tuple[float, Array]:
        own, free = new_trials(), np.delete(np.arange(len(position)), held)

        def placed(values: Array) -> Array:
            whole = position.copy()
            whole[free] = values
            return whole

        own(position)
        if len(free):
            _raise_worst(lambda values: own(placed(values)), position[free], bounds[:, free])
        return own.margin, own.best

    def moved(position: Array, places: dict[int, int]) -> Array:
        position = position.copy()
        for n, place in places.items():
            position[n] = scale.stock[n][np.clip(place, 0, len(scale.stock[n]) - 1)]
        return position

    def nearest(position: Array, which: Iterable[int]) -> dict[int, int]:
        return {n: int(abs(scale.stock[n] - position[n]).argmin()) for n in which}

    def around(position: Array, n: int) -> list[Array]:
        above = int(np.searchsorted(scale.stock[n], position[n]))
        return [moved(position, {n: place}) for place in (above - 1, above)]

    def polished(position: Array) -> Array:
        places = nearest(position, scale.stock)
        for count in range(1, len(places) + 1):
            if count > 1 and math.comb(len(places), count) * 2**count > _MOST_NEIGHBOURS:
                break
            steps = product(combinations(places, count), product((-1, 1), repeat=count))
            tried = (
                moved(position, {n: places[n] + by for n, by in zip(*step, strict=True)}) for step in steps
            )
            if trials(best := max(tried, key=lambda at: trials(at).min())).min() > trials(position).min():
                return polished(best)
        return position

    order = sorted(scale.stock, key=lambda n: min(trials(at).min() for at in around(start, n)))
    position, held = start, []
    for group in map(list, np.array_split(order, min(len(order), _ROUNDINGS))):
        held += group
        tried = around(position, group[0]) if len(group) == 1 else [moved(position, nearest(position, group))]
        position = max((retuned(at, held) for at in tried), key=lambda result: result[0])[1]
    plainly = moved(start, nearest(start, order))
    return retuned(max(map(polished, (position, plainly)), key=lambda at: trials(at).min()), held)[1]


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


def _raise_worst(margins: Margins, start: Array, bounds: Array) -> None:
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
            bounds=[*bounds.T, (None, None)],
            constraints={"type": "ineq", "fun": lambda x: margins(x[:-1]) - x[-1], "jac": room_slopes},
            options={"maxiter": 80, "ftol": 1e-6},
            callback=stop_if_stalled,
        )
