"""The elements of a lossless ladder between two resistors, by Darlington's insertion-loss method.

With S11 = F / E and S21 = P / E, the conservation of power gives E from F and P, and the ladder is taken
from the admittance (E + F) / (E − F) one element at a time. Each step cancels digits: by order 15 a float
has none left. So the polynomials have decimal coefficients, from the lowest power up.
"""

from decimal import Decimal, localcontext
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyadd, polydiv, polymul, polymulx, polyroots, polysub

from synth.arrays import Array

_DIGITS = 100
_SETTLED = 1e-80  # the last step of a root, as a share of it
_MOST_STEPS = 300


class Element(NamedTuple):
    """A shunt capacitor or a series inductor, in turn. The inductor has a capacitor `across` it at a zero."""

    value: float
    across: float = 0.0


def extracted(
    reflection: Array, transmission: Array, scale: float, peak: float, *, mirrored: bool
) -> list[Element] | None:
    """The ladder whose |S21|² is `peak` / (1 + |K|²), or None if one of its values would be negative.

    K is `scale` times the monic polynomial with the roots `reflection`, over that with ±j`transmission`.
    The zeros of S11 are taken from the left half-plane, or from the right if `mirrored`.
    """
    with localcontext(prec=_DIGITS):
        notches = [_polynomial(Decimal(omega) ** 2, 0, 1) for omega in sorted(transmission)]
        p = reduce(polymul, notches, _polynomial(1 / Decimal(scale)))
        f = _with_roots([(Decimal(root.real), Decimal(root.imag)) for root in reflection])
        reflected: Array = polymul(f, _mirror(f))
        passed: Array = polymul(p, p)
        e = _hurwitz_factor(polyadd(reflected, passed))
        if peak < 1 - 1e-13:
            f = _hurwitz_factor(polyadd(reflected, passed * (1 - Decimal(peak))))
        if mirrored:
            f = _mirror(f) * (-1) ** len(reflection)
        # The notches nearest to the pass band go in the middle, where they least often need a negative value.
        elements = _removed(e + f, (e - f)[:-1], notches[::-2] + notches[len(notches) % 2 :: 2])
    return elements if all(each.value > 0 and each.across >= 0 for each in elements) else None


def _removed(top: Array, bottom: Array, notches: list[Array]) -> list[Element]:
    """From the admittance `top` / `bottom`: a section for each notch, and then a continued fraction."""
    elements = []
    for notch in notches:
        # Just so much shunt capacitance is taken that what is left has a pole of impedance at the notch.
        capacitance, top = _shifted(top, bottom, notch)
        elastance, bottom = _shifted(bottom, top, notch)
        elements += [Element(float(capacitance)), Element(float(elastance / notch[0]), float(1 / elastance))]
    while len(top) > 1:
        value = top[-1] / bottom[-1]
        elements.append(Element(float(value)))
        top, bottom = bottom, (top - value * polymulx(bottom))[: max(len(bottom) - 1, 1)]
    return elements


def _shifted(top: Array, bottom: Array, notch: Array) -> tuple[Decimal, Array]:
    """The k for which `notch` divides `top` − k·s·`bottom`, and the quotient."""
    (a, b), (c, d) = (np.append(polydiv(each, notch)[1], 0)[:2] for each in (top, polymulx(bottom)))
    k = (a * c + notch[0] * b * d) / (c * c + notch[0] * d * d)
    return k, polydiv(polysub(top, k * polymulx(bottom)), notch)[0]


def _hurwitz_factor(even: Array) -> Array:
    """The monic H with its roots on the left for which H(s)·H(−s) is `even`, but for its sign.

    The roots are refined together by the Durand-Kerner iteration. Only the residual needs all the digits.
    """
    monic = even / even[-1]
    starts = -np.sqrt(polyroots(monic[::2].astype(float)).astype(complex))
    starts = starts * (1 + 1e-7j) - 1e-9 * abs(starts)  # off both axes, which the iteration could not leave
    roots = [(Decimal(root.real), Decimal(root.imag)) for root in starts]
    for _ in range(_MOST_STEPS):
        near = np.array([complex(*root) for root in roots])
        gaps = near[:, None] ** 2 - near**2 + np.eye(len(near))
        steps = np.array([_value(monic, *root) for root in roots]) / (2 * near * gaps.prod(axis=1))
        roots = [(x - Decimal(s.real), y - Decimal(s.imag)) for (x, y), s in zip(roots, steps, strict=True)]
        if abs(steps / near).max() < _SETTLED:
            break
    return _with_roots([(x, y) if x < 0 else (-x, -y) for x, y in roots])


def _value(coefficients: Array, x: Decimal, y: Decimal) -> complex:
    """A polynomial at x + jy, by Horner's rule."""
    real = imaginary = Decimal(0)
    for coefficient in coefficients[::-1]:
        real, imaginary = real * x - imaginary * y + coefficient, real * y + imaginary * x
    return complex(real, imaginary)


def _with_roots(roots: list[tuple[Decimal, Decimal]]) -> Array:
    """The monic polynomial with these roots x + jy, which are real or come in conjugate pairs."""
    real, imaginary = _polynomial(1), _polynomial(0)
    for x, y in roots:
        real, imaginary = (
            np.append(0, real) + np.append(y * imaginary - x * real, 0),
            np.append(0, imaginary) - np.append(x * imaginary + y * real, 0),
        )
    return real


def _mirror(coefficients: Array) -> Array:
    """The polynomial of −s."""
    return coefficients * (-1) ** np.arange(len(coefficients))


def _polynomial(*coefficients: Decimal | int) -> Array:
    return np.array([Decimal(c) for c in coefficients], object)
