"""Why a lumped filter misses its goals, and what would meet them. Each remedy is tried before it is named."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from synth.errors import InputError
from synth.filters.lumped.search import of_least_order, of_order
from synth.filters.lumped.specification import Specification
from synth.filters.order import spare

Changes = Iterable[tuple[str, Specification]]  # each in words, the smallest first

_BETTER = (1.5, 2, 3, 5, 10, 20, 50)  # times the parts' Q
_RIPPLES = (0.25, 0.5, 1, 2, 3)  # dB


def advice(wanted: Specification, order: int) -> str:
    """For the filter of this `order`, which misses."""
    request, parts = wanted.request, wanted.parts

    def meets(changed: Specification) -> bool:
        found = of_order(changed, changed.request.order or order)
        return bool(found and found.is_met)

    any_values = replace(parts, values=None)
    changes: list[Changes] = [_orders(wanted)]
    if (short := -spare(wanted.prototype(order), wanted.needs)) > 0:
        cause = f"order {order} is too low: its prototype is {short:.1f} dB short"
    elif parts.values and meets(replace(wanted, parts=any_values)):
        cause = f"the steps of {parts.values.upper()} are too coarse"
        changes += [_finer_values(wanted)]
    elif parts.is_lossy and meets(replace(wanted, parts=replace(any_values, q=None, capacitor_q=None))):
        cause = "the parts' loss rounds the response"
        lossless = replace(wanted, parts=replace(parts, q=None, capacitor_q=None))
        if parts.values and not meets(lossless):
            exact = _higher_q(replace(wanted, parts=any_values))
            changes += [[(f"exact values and {words}", changed) for words, changed in exact]]
        else:
            changes += [_higher_q(wanted), _more_ripple(wanted)]
    else:
        cause = "this circuit cannot follow its prototype closely enough"
        changes += [[("the form ladder", replace(wanted, is_coupled=False))] * wanted.is_coupled]
    if remedies := [words for each in changes for words in _first(each, meets)]:
        return f"{cause}; {', or '.join(remedies)} would meet the goals"
    steeper = ", a steeper response" * (short > 0 and request.response != "elliptic")
    return f"{cause}; try more room between the pass band and the stop band{steeper}, or less rejection"


def _first(changes: Changes, meets: Callable[[Specification], bool]) -> list[str]:
    """The words of the smallest change that is enough, if any is."""
    listed = list(changes)
    first = bisect_left(listed, True, key=lambda change: meets(change[1]))
    return [words for words, _ in listed[first : first + 1]]


def _orders(wanted: Specification) -> Changes:
    """Another order helps only with stated rejections, since the other goals rise with it."""
    request = wanted.request
    if request.order and request.rejections:
        with suppress(InputError):  # no order is enough
            if free := of_least_order(replace(wanted, request=replace(request, order=None))):
                yield f"order {free.order}", replace(wanted, request=replace(request, order=free.order))


def _finer_values(wanted: Specification) -> Changes:
    for series in ("E24", "E96", "E192"):
        if int(series[1:]) > int(str(wanted.parts.values)[1:]):
            yield series, replace(wanted, parts=replace(wanted.parts, values=series))
    yield "exact values", replace(wanted, parts=replace(wanted.parts, values=None))


def _higher_q(wanted: Specification) -> Changes:
    for times in _BETTER:
        q, capacitor_q = (each and each * times for each in (wanted.parts.q, wanted.parts.capacitor_q))
        named = (("inductors", q), ("capacitors", capacitor_q))
        words = " and ".join(f"{name} with a Q of {each:g}" for name, each in named if each)
        yield words, replace(wanted, parts=replace(wanted.parts, q=q, capacitor_q=capacitor_q))


def _more_ripple(wanted: Specification) -> Changes:
    request = wanted.request
    for ripple in _RIPPLES if request.ripple else ():
        if ripple > request.ripple and all(ripple < each.decibels for each in request.rejections):
            yield f"a ripple of {ripple:g} dB", replace(wanted, request=replace(request, ripple=ripple))
