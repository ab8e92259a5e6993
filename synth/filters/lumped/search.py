"""The search for the least order, and the circuit of that order, that meets a lumped filter's goals."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from synth.filters.goals import Goal
from synth.filters.lumped.circuits import Circuit, ladder, resonators
from synth.filters.lumped.mask import Mask
from synth.filters.lumped.specification import Specification
from synth.filters.lumped.values import corrected, stocked
from synth.filters.order import least_order, spare
from synth.filters.prototype import Prototype
from synth.filters.request import MOST_ORDER
from synth.filters.result import Filter
from synth.ladders.arms import Ladder
from synth.ladders.sheet import Sheet, written

_MORE_ORDERS = 4  # that are tried beyond the prototype's, for real parts
_DIGITS = 8  # of a value, so that a narrow ladder of high order stays within its ripple
_GENTLE = 0.1  # of the ripple: loss uses up the rest, and tuning ends better from here; found by experiment
_WORTH_A_PART = 0.01  # of margin, between two filters that both miss
# The margin below which stock values cannot meet the goals: of a flat response, whose values have not all
# been tuned, and of an equiripple one.
_HOPELESS = (-0.5, -0.01)
_POINTS = 601


class _Draft(NamedTuple):
    """A circuit of any values, with its worst margin. `in_pairs` lets two stock capacitors make one."""

    order: int
    goals: list[Goal]
    mask: Mask
    ladder: Ladder
    margin: float
    in_pairs: bool = False


def of_least_order(wanted: Specification) -> Filter | None:
    """The first filter that meets its goals, or else the nearest. None if no circuit has positive values."""
    request = wanted.request
    least = request.order or least_order(request, lambda order: spare(wanted.prototype(order), wanted.needs))
    orders = range(least, (request.order or min(least + _MORE_ORDERS, MOST_ORDER)) + 1)
    return _first_or_nearest(wanted, (each for order in orders for each in _drafts(wanted, order)))


def of_order(wanted: Specification, order: int) -> Filter | None:
    """The same for one order."""
    return _first_or_nearest(wanted, _drafts(wanted, order))


def _first_or_nearest(wanted: Specification, drafts: Iterable[_Draft]) -> Filter | None:
    """Stock values are slow to choose, so of the drafts that cannot meet the goals only one is finished."""
    least = _HOPELESS[wanted.request.is_equiripple]
    misses, hopeless = [], []
    for draft in drafts:
        if draft.margin < least:
            hopeless.append(draft)
        elif (found := _finished(wanted, draft)).is_met:
            return found
        else:
            misses.append(found)
    if hopeless:
        nearest = max(hopeless, key=lambda each: each.margin - _WORTH_A_PART * len(each.ladder.values))
        misses.append(_finished(wanted, nearest))
    return max(
        misses, key=lambda each: (each.is_met, each.margin - _WORTH_A_PART * len(each.parts)), default=None
    )


def _drafts(wanted: Specification, order: int) -> Iterator[_Draft]:
    """Those with the fewest parts first: single stock values in each circuit, before pairs in any."""
    prototype = wanted.prototype(order)
    goals = wanted.goals(prototype)
    mask, drafts = Mask(wanted, goals, order), []
    for circuit in _circuits(wanted, prototype):
        values = corrected(circuit, wanted, mask)
        drafts.append(
            _Draft(order, goals, mask, values, mask.margins(values.arms, values.values[None]).min())
        )
        yield drafts[-1]
    if wanted.parts.values:
        yield from (draft._replace(in_pairs=True) for draft in drafts if draft.margin >= 0)


def _circuits(wanted: Specification, prototype: Prototype) -> Iterator[Circuit]:
    """Both ways of coupling resonators, as each has one skirt steeper; or the ladder of fewest inductors."""
    usual, build = wanted.request.kind == "highpass", resonators if wanted.is_coupled else ladder
    starts = [prototype]
    if wanted.parts.is_lossy and wanted.request.is_equiripple:
        starts.insert(0, replace(prototype, ripple=_GENTLE * prototype.ripple))
    for series_first in [wanted.first == "series"] if wanted.first else [usual, not usual]:
        circuits = (build(start, wanted.z0, series_first) for start in starts)
        if circuit := next(
            (each for each in circuits if each and (each(wanted.mapping).values > 0).all()), None
        ):
            yield circuit
            if not wanted.is_coupled:
                return


def _finished(wanted: Specification, draft: _Draft) -> Filter:
    order, goals, mask, values, _, in_pairs = draft
    if wanted.parts.values:
        values = stocked(values, wanted, mask, in_pairs=in_pairs)
    sheet, each = Sheet(wanted.parts, _DIGITS), iter(values.values.tolist())
    for arm in values.arms:
        sheet.add_arm(arm, [next(each) for _ in arm.kinds])
    start, stop = wanted.sweep(goals)
    spacing = "log" if stop > 20 * start > 0 else None
    sweep = {
        "start": written(start, "Hz"),
        "stop": written(stop, "Hz"),
        "points": _POINTS,
        "spacing": spacing,
    }
    # The first arm of coupled resonators is a coupling, which stands the other way.
    first = "series" if values.arms[0].in_series != wanted.is_coupled else "shunt"
    circuit = (
        f"{first} resonators, coupled by capacitors" if wanted.is_coupled else f"a ladder, {first} first"
    )
    top = {"z0": wanted.z0 if wanted.z0[0] != wanted.z0[1] else wanted.z0[0], "sweep": sweep}
    heading = f"{wanted.request.described(order)}: {circuit}."
    return Filter(
        design=sheet.design(f"new {wanted.request.kind}", heading, top, [goal.table() for goal in goals]),
        order=order,
        form="lumped",
        circuit=circuit,
        pass_bands=wanted.pass_bands,
        parts=sheet.entries,
    )
