"""The prototype of each order for a request, and the least order whose prototype meets it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from scipy.optimize import minimize_scalar

from synth.errors import InputError
from synth.filters.prototype import Prototype
from synth.filters.request import MOST_ORDER, Request

Need = tuple[float, float, float]  # a loss in dB, and the values of Ω from which and to which it is needed

_INSIDE = 1 - 1e-4  # an elliptic stop band starts just inside the first rejection, for the sake of rounding


def spare(prototype: Prototype, needs: Iterable[Need]) -> float:
    """The dB that are left over at the hardest of `needs`."""
    return min((prototype.least_loss(near, far) - loss for loss, near, far in needs), default=0.0)


def fitted_to(prototype: Prototype, needs: Sequence[Need]) -> Prototype:
    """An elliptic `prototype` with the stop edge that leaves the most to spare. Others have no choice."""
    if prototype.response != "elliptic":
        return prototype
    starts = sorted({1 + (near - 1) * _INSIDE for _, near, _ in needs})

    def shortfall(edge: float) -> float:
        return -spare(replace(prototype, stop_edge=edge), needs)

    if len(starts) > 1:
        starts.append(minimize_scalar(shortfall, bounds=(starts[0], starts[-1]), options={"xatol": 1e-3}).x)
    return replace(prototype, stop_edge=min(starts, key=shortfall))


def least_order(
    request: Request, spare_at: Callable[[int], float], orders: Sequence[int] = range(1, MOST_ORDER + 1)
) -> int:
    """The first of `orders` that has nothing or more to spare, or else a refusal."""
    spares = {}
    for order in orders:
        spares[order] = spare_at(order)
        if spares[order] >= 0:
            return order
    best = max(spares, key=lambda order: spares[order])
    steeper = {"elliptic": "", "chebyshev": "a lumped elliptic filter, "}.get(
        request.response, "a Chebyshev or elliptic response, "
    )
    raise InputError(
        f"no {request.kind} with the {request.response.title()} response up to order {max(orders)} rejects "
        f"{' and '.join(map(str, request.rejections))}: order {best} is {-spares[best]:.1f} dB short; "
        f"ask for {steeper}more ripple, or less rejection"
    )
