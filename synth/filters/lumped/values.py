"""From a circuit's exact values to those that meet the goals with loss, and on to stock values."""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Array
from synth.filters.lumped.circuits import Circuit
from synth.filters.lumped.mapping import Mapping
from synth.filters.lumped.mask import Mask
from synth.filters.lumped.specification import Specification
from synth.ladders.arms import Arm, Ladder, joined
from synth.ladders.parts import SMALLEST, Parts
from synth.ladders.search import climbed, raised, with_slopes

# All were found by experiment.
_ROOM, _SOME_ROOM = 0.3, 0.04  # the margins that are enough, for real parts and for ideal ones
_WIDER = 2.0  # the most that the band may grow or shrink, to make up for loss
_REACH = 2.0  # the most that a value may grow or shrink after that
_BEAM, _NEIGHBOURS, _CLIMBS = 200, 4, 2
_STAY, _TIGHT = 0.5, 0.1  # the weights of a value's own change and of a margin's, beside that of S11
_SHAPE = 8  # the margin that a flat response gives up for each unit of mean square change in S11
_SENSITIVE = 0.3  # of the most sensitive capacitor: from there on, a capacitor may be made of two
_TRIM = 30  # the most that the two may differ by


def corrected(circuit: Circuit, wanted: Specification, mask: Mask) -> Ladder:
    """The circuit with its edges moved to make up for loss. An equiripple one then has all its values tuned.

    Butterworth's and Bessel's values keep their ratios, since tuning would trade their shape for margin.
    """
    exact, mapping = circuit(wanted.mapping), wanted.mapping
    is_ideal = not (wanted.parts.is_lossy or wanted.parts.values)
    if is_ideal and not wanted.is_coupled:
        return exact
    enough = _SOME_ROOM if is_ideal else _ROOM

    def moved(by: Array) -> Array:
        """The values for a band that is wider by one logarithm, and higher by another times its width."""
        centre = mapping.centre * np.exp(by[-1] * mapping.width / mapping.edges[-1])
        half = mapping.width * np.exp(by[0]) / 2
        upper = half + np.hypot(half, centre)
        edges = (centre**2 / upper, upper)[-len(by) :]
        return abs(circuit(Mapping(edges, mapping.is_inverted)).values)

    def within(ratio: float, count: int) -> Array:
        return np.log(ratio) * np.outer([-1, 1], np.ones(count))

    count = len(mapping.edges)
    by = raised(
        lambda rows: mask.margins(exact.arms, np.array([*map(moved, rows)])),
        np.zeros(count),
        within(_WIDER, count),
        enough=enough,
    )
    start = moved(by)
    if not wanted.request.is_equiripple:
        return Ladder(exact.arms, start)
    logs = raised(
        lambda rows: mask.margins(exact.arms, start * np.exp(rows)),
        0 * start,
        within(_REACH, len(start)),
        enough=enough,
    )
    return Ladder(exact.arms, start * np.exp(logs))


def stocked(ladder: Ladder, wanted: Specification, mask: Mask, *, in_pairs: bool = False) -> Ladder:
    """`ladder` in stock values. With `in_pairs`, each sensitive capacitor may be made of two."""
    margins = mask.margins(ladder.arms, ladder.values[None])[0]
    shape = mask.reflection(ladder.arms, ladder.values[None])

    def changes(logs: Array) -> Array:
        """What should stay as it is: the shape, and each margin, the more so the smaller it is."""
        values = ladder.values * np.exp(logs)
        back = mask.reflection(ladder.arms, values)
        tight = mask.margins(ladder.arms, values) * _TIGHT / (margins - margins.min() + _ROOM)
        return np.hstack([back.real, back.imag, tight])

    def score(picks: Array) -> Array:
        values = np.column_stack([stock[at] for stock, at in zip(stocks, picks.T, strict=True)])
        worst = mask.margins(ladder.arms, values).min(axis=1)
        if wanted.request.is_equiripple:
            return worst
        change = abs(mask.reflection(ladder.arms, values) - shape)
        return np.minimum(worst, _SOME_ROOM) - _SHAPE * np.mean(change**2, axis=1)

    slopes = with_slopes(changes, 0 * ladder.values)[1]
    owners = [arm for arm in ladder.arms for _ in arm.kinds]
    weights = np.linalg.norm(slopes, axis=0) * [arm.kinds == "c" and in_pairs for arm in owners]
    choices = [
        _choices(value, arm, wanted.parts, in_pairs=weight > _SENSITIVE * weights.max())
        for value, arm, weight in zip(ladder.values, owners, weights, strict=True)
    ]
    stocks = [np.array(sorted(choice)) for choice in choices]
    starts = _nearest(slopes, [np.log(s / value) for s, value in zip(stocks, ladder.values, strict=True)])
    counts = np.array([len(stock) for stock in stocks])
    ends = starts[np.argsort(-score(starts))[:_CLIMBS]]
    ends = np.array([climbed(score, start, counts) for start in ends])
    best = ends[score(ends).argmax()]
    chosen = (choice[stock[at]] for choice, stock, at in zip(choices, stocks, best, strict=True))
    arms: list[tuple[Arm, list[float]]] = []
    for arm in ladder.arms:
        own = [value for _ in arm.kinds for value in next(chosen)]
        arms += [(arm, [value]) for value in own] if len(arm.kinds) == 1 else [(arm, own)]
    return joined(arms)


def _choices(value: float, arm: Arm, parts: Parts, *, in_pairs: bool) -> dict[float, list[float]]:
    """Values near `value`, each with the one or two stock values that make it in arms like `arm`."""
    singles = parts.stock(value / _REACH, value * _REACH).tolist()
    power, made = -1 if arm.in_series else 1, {}
    for main in singles if in_pairs else ():
        for trim in parts.stock(*sorted([main / _TRIM**power, main / 2**power])).tolist():
            if trim >= SMALLEST["c"]:
                made[float(f"{(main**power + trim**power) ** power:.9g}")] = [main, trim]
    return made | {main: [main] for main in singles}


def _nearest(slopes: Array, offsets: Sequence[Array]) -> Array:
    """Rows of indexes into `offsets`, whose sums weighted by `slopes` change the response least.

    This is a beam search for the nearest point of a lattice. The coarsest values are rounded first, and after
    each the others move to make up for it.
    """
    count = len(offsets)
    steps = np.array([np.ptp(each) / len(each) for each in offsets])
    order = np.argsort(steps * (1 + np.linalg.norm(slopes, axis=0)), kind="stable")
    triangle = np.asarray(np.linalg.qr(np.vstack([slopes, _STAY * np.eye(count)])[:, order], mode="r"))
    picks, moves, costs = np.zeros((1, count), int), np.zeros((1, count)), np.zeros(1)
    for k in reversed(range(count)):
        own = offsets[order[k]]
        aims = -(moves @ triangle[k]) / triangle[k, k]
        first = np.clip(np.searchsorted(own, aims) - _NEIGHBOURS // 2, 0, max(len(own) - _NEIGHBOURS, 0))
        near = first[:, None] + np.arange(min(_NEIGHBOURS, len(own)))
        totals = costs[:, None] + (triangle[k, k] * (own[near] - aims[:, None])) ** 2
        rows, columns = np.unravel_index(np.argsort(totals, axis=None)[:_BEAM], totals.shape)
        picks, moves, costs = picks[rows], moves[rows], totals[rows, columns]
        picks[:, order[k]], moves[:, k] = near[rows, columns], own[near[rows, columns]]
    return picks
