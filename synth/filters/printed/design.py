"""From a request to a printed filter: the order, a draft by formula, its correction, and its goals."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from synth.design.figures import insertion_loss
from synth.errors import InputError, collected_warnings
from synth.filters.order import least_order, spare
from synth.filters.printed.comb import hairpin, interdigital
from synth.filters.printed.coupled import coupled
from synth.filters.printed.defected_ground import ORDERS, defected_ground
from synth.filters.printed.draft import Draft, design_of
from synth.filters.printed.goals import needs, pass_goals, stop_goals
from synth.filters.printed.lowpass import steps, stubs
from synth.filters.printed.shaping import shaped
from synth.filters.printed.specification import Specification, refusal
from synth.filters.printed.stubs import stub_filter
from synth.filters.prototype import Prototype
from synth.filters.request import MOST_ORDER, Request
from synth.filters.result import Filter
from synth.ladders.sheet import mm
from synth.lines import Substrate
from synth.lines.checks import require_choice
from synth.threads import one_thread

FORMS: Mapping[str, Mapping[str, Callable[[Specification], Draft]]] = {
    "lowpass": {"steps": steps, "stubs": stubs},
    "bandpass": {
        "coupled": coupled,
        "dgs": defected_ground,
        "hairpin": hairpin,
        "interdigital": interdigital,
    },
}
_WIDE = 0.4  # from this relative width on, strips side by side seldom couple tightly enough
_PASSES_AGAIN = {"lowpass": 2.5, "bandpass": 1.7}  # times the cutoff or the centre: about where a skirt ends
_MORE_ORDERS = 3  # that are tried beyond the prototype's; each takes seconds


def printed_filter(
    request: Request, substrate: Substrate, *, form: str | None, z0: float, smallest: float
) -> Filter:
    """The filter of the least order that meets its goals, or else the nearest, with advice."""
    _check_printable(request)
    if request.kind not in FORMS:
        require_choice(f"the form of a printed {request.kind}", form or "stubs", ("stubs",))
        return stub_filter(request, substrate, z0=z0, smallest=smallest)
    form = form or _default_form(request)
    require_choice(f"the form of a printed {request.kind}", form, tuple(FORMS[request.kind]))

    def specified(order: int) -> Specification:
        prototype = Prototype(request.response, order, request.ripple)
        return Specification(
            is_lowpass=request.kind == "lowpass",
            band=request.band,
            prototype=prototype,
            substrate=substrate,
            z0=z0,
            smallest=smallest,
        )

    def spare_at(order: int) -> float:
        return spare(specified(order).with_room().prototype, needs(request, specified(order)))

    orders = _orders(request, form)
    least = request.order or least_order(request, spare_at, orders)
    higher = [] if request.order else [order for order in orders if order > least][:_MORE_ORDERS]
    with one_thread(), collected_warnings():  # those of the finished design are told below
        draft = _corrected(request, specified(least), form)
        best = _finished(request, specified(least), form, draft)
        for order in higher:
            if best.is_met:
                break
            with suppress(InputError):  # the board cannot make this order, so the one before stands
                other = _corrected(request, specified(order), form)
                found = _finished(request, specified(order), form, other)
                if found.margin > best.margin:
                    draft, best = other, found
                    continue
            break
        enough = next((order for order in orders if spare_at(order) >= 0), None)
        advice = None if best.is_met else _advice(request, specified(best.order), best, enough)
    return replace(_finished(request, specified(best.order), form, draft), advice=advice)


def _check_printable(request: Request) -> None:
    if request.response not in ("butterworth", "chebyshev"):
        raise InputError(
            f"a printed filter is Butterworth or Chebyshev; for {request.response}, use the form lumped"
        )
    if request.response == "butterworth" and request.ripple:
        raise InputError("a printed Butterworth filter is 3 dB down at its edges; leave out the ripple")


def _default_form(request: Request) -> str:
    low, high = request.band
    return (
        "steps"
        if request.kind == "lowpass"
        else "dgs"
        if high - low >= _WIDE * (high + low) / 2
        else "coupled"
    )


def _orders(request: Request, form: str) -> Sequence[int]:
    """Those that the form can have."""
    least = 2 if form in ("hairpin", "interdigital") else 1
    step = 2 if request.kind == "lowpass" and request.ripple else 1
    return ORDERS if form == "dgs" else range(least, MOST_ORDER + 1, step)


def _corrected(request: Request, wanted: Specification, form: str) -> Draft:
    """The form's draft, with the sizes at which the board has the prototype's response."""
    draft = FORMS[request.kind][form](wanted)
    rough = design_of(draft, wanted, [])
    values = shaped(lambda at, added: rough._varied(at, None, added), draft.sizes, wanted, rough._parasitics)
    sizes = {name: size._replace(value=values.get(name, size.value)) for name, size in draft.sizes.items()}
    draft = replace(draft, sizes=sizes)
    if not all(outcome.met for outcome in design_of(draft, wanted, pass_goals(request, wanted)).check()):
        _refuse_at_limit(draft, wanted)
    return draft


def _finished(request: Request, wanted: Specification, form: str, draft: Draft) -> Filter:
    order, goals = wanted.prototype.order, [*pass_goals(request, wanted), *stop_goals(request, wanted)]
    design = design_of(draft, wanted, goals, request.described(order))
    return Filter(design=design, order=order, form=form, circuit=draft.description, pass_bands=[request.band])


def _refuse_at_limit(draft: Draft, wanted: Specification) -> None:
    """For a filter that misses its pass band: name a dimension that the board kept from shrinking."""
    for name, size in draft.sizes.items():
        if not size.held and size.value < 1.02 * wanted.smallest:
            cause = f"{name}, the {size.meaning}, would be below the smallest feature, {mm(wanted.smallest)}"
            raise refusal(cause, "use another substrate, order or form")


def _advice(request: Request, wanted: Specification, missed: Filter, enough: int | None) -> str:
    """The cause of a miss. The least order whose prototype has the stated rejections is `enough`."""
    if enough is None or enough > missed.order:
        remedy = f"its prototype needs order {enough}" if enough else "no order of this form is enough"
        return f"order {missed.order} is too low for the rejection: {remedy}"
    again = _PASSES_AGAIN[request.kind] * request.centre
    stated = zip(request.rejections[::-1], missed.outcomes[::-1], strict=False)
    if far := [each for each, outcome in stated if not outcome.met and each.band[1] > again]:
        return f"lines pass again above their stop band, which costs the {far[0]}; use the form lumped"
    ideal = replace(wanted.substrate, tand=0, conductivity=math.inf, roughness=0)
    lossless = replace(wanted, substrate=ideal)
    with suppress(InputError):
        if _finished(request, lossless, missed.form, _corrected(request, lossless, missed.form)).is_met:
            loss = insertion_loss(missed.design.cascade.s(np.linspace(*request.band, 51), z0=wanted.z0))
            return (
                f"the board loses {loss.min():.1f} to {loss.max():.1f} dB in the pass band, and without loss "
                "the filter meets its goals; use a better board, a wider band or a lower order"
            )
    others = " or ".join([*(form for form in FORMS[request.kind] if form != missed.form), "lumped"])
    cause = "on this board the lines cannot follow the prototype, even without loss"
    return f"{cause}; try a thinner board, another order, or the form {others}"
