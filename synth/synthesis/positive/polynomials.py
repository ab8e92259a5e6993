"""Polynomials with as many digits as the current `decimal` context has.

A polynomial is an array of `Decimal` coefficients, lowest power first.
"""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from synth.arrays import Array

ZERO, ONE = Decimal(0), Decimal(1)


def polynomial(coefficients: Iterable[float | Decimal]) -> Array:
    """The polynomial with exactly these coefficients."""
    return np.array([Decimal(c) for c in coefficients], object)


def add(p: Array, q: Array) -> Array:
    """p + q."""
    total, short = (p.copy(), q) if len(p) >= len(q) else (q.copy(), p)
    total[: len(short)] += short
    return total


def multiply(p: Array, q: Array) -> Array:
    """p · q."""
    return np.convolve(p, q) if len(p) and len(q) else p[:0]


def raised(p: Array) -> Array:
    """p times its variable."""
    return np.concatenate([[ZERO], p])


def value(p: Array, x: Decimal) -> Decimal:
    """p(x)."""
    total = ZERO
    for coefficient in p[::-1].tolist():
        total = total * x + coefficient
    return total


def derivative(p: Array) -> Array:
    """dp/dx."""
    return p[1:] * polynomial(range(1, len(p)))


def divide(p: Array, q: Array) -> tuple[Array, Array]:
    """The quotient and remainder of p / q."""
    rest, quotient = p.copy(), polynomial([0] * (len(p) - len(q) + 1))
    for power in reversed(range(len(quotient))):
        quotient[power] = rest[power + len(q) - 1] / q[-1]
        rest[power : power + len(q)] -= quotient[power] * q
    return quotient, np.trim_zeros(rest[: len(q) - 1], "b")


def on_axis(p: Array) -> tuple[Array, Array]:
    """The polynomials a and b in x = ω² for which p(jω) = a + jω·b."""
    signed = p * polynomial((1, 1, -1, -1)[power % 4] for power in range(len(p)))
    return signed[::2], signed[1::2]


def real_product(p: Array, q: Array) -> Array:
    """Re(p(jω) · conj q(jω)), as a polynomial in ω²."""
    (p_even, p_odd), (q_even, q_odd) = on_axis(p), on_axis(q)
    return add(multiply(p_even, q_even), raised(multiply(p_odd, q_odd)))


def without_resonance(p: Array, x: Decimal) -> Array:
    """p(s) / (s² + x), for a p that has this factor."""
    quotient = polynomial([0] * (len(p) - 2))
    for parity in (0, 1):
        quotient[parity::2] = _without_root(p[parity::2], -x)
    return quotient


def _without_root(p: Array, root: Decimal) -> Array:
    """Division loses digits once it has passed the largest term, so it works inward from both ends."""
    peak = max(range(len(p)), key=lambda power: abs(p[power]) * abs(root) ** power)
    quotient = polynomial([0] * len(p))  # the spare zero at the end serves as both ends' start
    for power in range(peak):
        quotient[power] = (quotient[power - 1] - p[power]) / root
    for power in reversed(range(peak, len(p) - 1)):
        quotient[power] = p[power + 1] + root * quotient[power + 1]
    return quotient[:-1]
