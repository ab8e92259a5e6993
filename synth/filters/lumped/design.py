"""From a request to a lumped filter: the choice of its circuit, and what is said of the result."""

import math
from dataclasses import replace

from synth.errors import InputError, warn
from synth.filters.lumped.advice import advice
from synth.filters.lumped.search import of_least_order
from synth.filters.lumped.specification import Specification
from synth.filters.request import Request
from synth.filters.result import Filter
from synth.ladders.parts import Parts
from synth.ladders.sheet import tiny_parts, warn_of_tiny
from synth.lines.checks import require_choice, require_positive
from synth.threads import one_thread

FORMS = ("lumped", "ladder")
# Relative widths. A ladder's series and shunt values differ by 25 times at the first, and 400 at the second.
_NARROW, _TOO_NARROW = 0.2, 0.05
_MUCH_FLAT_LOSS = 0.1  # dB


def lumped_filter(
    request: Request, parts: Parts, *, form: str, z0: tuple[float, float], first: str | None
) -> Filter:
    """The filter of the least order that meets its goals, or else the nearest, with advice."""
    require_choice("the form of a lumped filter", form, FORMS)
    require_choice("the first element", "shunt" if first is None else first, ("series", "shunt"))
    require_positive(z0=min(z0))
    parts = parts.at(request.centre)
    width = (request.band[1] - request.band[0]) / request.centre if request.kind == "bandpass" else math.inf
    is_coupled = width < _NARROW and form == "lumped" and request.response != "elliptic"
    wanted = Specification(request=request, parts=parts, z0=z0, is_coupled=is_coupled, first=first)
    with one_thread():
        found = of_least_order(wanted)
        if is_coupled and (found is None or (not found.is_met and width >= _TOO_NARROW)):
            other = of_least_order(as_ladder := replace(wanted, is_coupled=False))
            if found is None or (other and other.is_met and not tiny_parts(other.parts)):
                wanted, found = as_ladder, other
        if found is None:
            raise _no_circuit(wanted)
        found = replace(found, form=form, advice=None if found.is_met else advice(wanted, found.order))
    if (flat := wanted.flat_loss) > _MUCH_FLAT_LOSS:
        warn(f"a ladder does not transform impedance, so these ports cost {flat:.2f} dB in the pass band")
    warn_of_tiny(found.parts, "use a wider band, or a printed form")
    return found


def _no_circuit(wanted: Specification) -> InputError:
    order, (source, load) = wanted.request.order, wanted.z0
    usual = "shunt" if source > load else "series"
    if order and order % 2 == 0 and source != load and wanted.first not in (None, usual):
        ladder = f"a ladder of even order from {source:g} Ω to {load:g} Ω"
        return InputError(f"{ladder} must have its {usual} element first; or use an odd order")
    return InputError(
        "this elliptic response would need a part of negative value; "
        "allow more ripple, start the stop band further out, or use a higher order"
    )
