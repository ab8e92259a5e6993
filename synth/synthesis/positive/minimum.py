"""The lowest value of a ratio of polynomials over 0 ≤ x ≤ ∞.

Brune's method needs the true minimum: a dip that is missed comes back as a negative element. A sweep
cannot promise that, because a remainder's dips may be narrower than a float can resolve. So Sturm's
theorem says whether the ratio goes below a level, and where; Newton's method descends from there, and the
level is lowered until nothing is left below it.
"""

from decimal import Context, Decimal, getcontext
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.synthesis.positive.polynomials import ONE, ZERO, derivative, divide, value

INFINITY = Decimal("Infinity")


class TooFewDigitsError(ArithmeticError):
    """Rounding has broken something that holds in exact arithmetic."""


class Minimum(NamedTuple):
    """The lowest value of a function, and the x at which it has it."""

    value: Decimal
    x: Decimal


def lowest(p: Array, q: Array) -> Minimum:
    """The minimum of p/q, for polynomials of one degree with q > 0."""
    best = _lower_end(p, q)
    for _ in range(len(p)):
        dip = _dip_below(best.value, p, q)
        if dip is None:
            return best
        best = _descend(p, q, *dip)
    raise TooFewDigitsError


def lowest_at_an_end(p: Array, q: Array) -> Minimum | None:
    """The minimum of p/q if it lies at 0 or at infinity."""
    end = _lower_end(p, q)
    return None if _dip_below(end.value, p, q) else end


def _lower_end(p: Array, q: Array) -> Minimum:
    return min(Minimum(p[0] / q[0], ZERO), Minimum(p[-1] / q[-1], INFINITY))


def _resolution() -> Decimal:
    """Its square is still far above the rounding error, so values this far apart can be compared."""
    return ONE.scaleb(-getcontext().prec // 5)


def _dip_below(level: Decimal, p: Array, q: Array) -> tuple[Decimal, Decimal, Decimal] | None:
    """Three rising x, with p/q below `level` at the middle one only; None if it never is below."""
    excess = p - (level - abs(level) * _resolution()) * q
    if excess[0] <= 0 or excess[-1] <= 0:
        raise TooFewDigitsError
    if (excess >= 0).all():
        return None
    chain = _SturmChain(excess)
    low, high = 1 / _root_bound(excess[::-1]), _root_bound(excess)
    at_low, at_high = chain.sign_changes(low), chain.sign_changes(high)
    if at_low == at_high:
        return None
    for _ in range(2 * getcontext().prec):
        middle = _middle(low, high)
        if value(excess, middle) < 0:
            return low, middle, high
        at_middle = chain.sign_changes(middle)
        if at_low - at_middle >= at_middle - at_high:
            high, at_high = middle, at_middle
        else:
            low, at_low = middle, at_middle
    raise TooFewDigitsError


class _SturmChain:
    """Euclid's remainders of p and p′. The fall in their sign changes from a to b counts p's roots there."""

    def __init__(self, p: Array) -> None:
        self.quotients = []
        remainder = derivative(p)
        while len(remainder):
            quotient, rest = divide(p, remainder)
            self.quotients.append(quotient)
            p, remainder = remainder, -rest

    def sign_changes(self, x: Decimal) -> int:
        values = [ZERO, ONE]
        for quotient in reversed(self.quotients):
            values.append(value(quotient, x) * values[-1] - values[-2])
        return sum(a != b for a, b in pairwise(v > 0 for v in values if v))


def _root_bound(p: Array) -> Decimal:
    """A power of ten above every root of p, by Fujiwara's bound."""
    decades = [((c / p[-1]).adjusted() + 1) / gap for gap, c in enumerate(p[::-1]) if gap and c]
    return ONE.scaleb(int(np.ceil(max(decades))) + 1)


def _middle(a: Decimal, b: Decimal) -> Decimal:
    return (a + b) / 2 if a < 4 * b and b < 4 * a else (a * b).sqrt(Context(prec=6))


def _descend(p: Array, q: Array, low: Decimal, start: Decimal, high: Decimal) -> Minimum:
    """A local minimum of p/q between `low` and `high`, at both of which it is higher than at `start`."""
    tops, bottoms = ((f, derivative(f), derivative(derivative(f))) for f in (p, q))

    def slope_and_step(x: Decimal) -> tuple[Decimal, Decimal]:
        (p0, p1, p2), (q0, q1, q2) = ([value(f, x) for f in functions] for functions in (tops, bottoms))
        slope, bend = p1 * q0 - p0 * q1, p2 * q0 - p0 * q2
        return slope, -slope / bend if bend > 0 else INFINITY

    def at(x: Decimal) -> Minimum:
        return Minimum(value(p, x) / value(q, x), x)

    best, last_step = at(start), INFINITY
    slope, step = slope_and_step(start)
    for _ in range(2 * getcontext().prec):
        if abs(step) <= best.x * _resolution():
            x = best.x + step
            for _ in range(2):  # each step doubles the digits that are right
                x += slope_and_step(x)[1]
            return at(x)
        low, high = (best.x, high) if slope < 0 else (low, best.x)
        converging = low < best.x + step < high and abs(step) < abs(last_step) / 2
        trial = at(best.x + step if converging else _middle(low, high))
        last_step = trial.x - best.x
        if trial.value < best.value:
            best = trial
            slope, step = slope_and_step(best.x)
        else:
            low, high = (low, trial.x) if slope < 0 else (trial.x, high)
    raise TooFewDigitsError
