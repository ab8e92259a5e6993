"""Brune's synthesis: take the least resistance out of an impedance, then the lossless part that this frees.

Every cycle cancels leading digits, and so does writing a narrow-band model as polynomials. The work is
therefore done in decimals, with more digits for more poles.
"""

from decimal import Context, Decimal, localcontext

import numpy as np

from synth.arrays import Array
from synth.model import Model
from synth.synthesis.positive.ladder import Series, Shunt, Stage, TappedCoil
from synth.synthesis.positive.minimum import INFINITY, Minimum, TooFewDigitsError, lowest, lowest_at_an_end
from synth.synthesis.positive.polynomials import (
    ONE,
    ZERO,
    add,
    multiply,
    on_axis,
    polynomial,
    raised,
    real_product,
    value,
    without_resonance,
)

# |S| is kept this far below 1. Then no pole or zero lies on the axis, and one kind of cycle serves for all.
MARGIN = Decimal("1e-11")
# The loss that tells apart minima that would be exactly equal, as those of a lossless circuit are.
TIE_BREAK = Decimal("1e-24")


def brune_ladder(model: Model, digits: int) -> list[Stage]:
    """The ladder of a passive one-port. Raises an `ArithmeticError` if `digits` are too few."""
    with localcontext(Context(prec=digits)):
        top, bottom = _impedance(model)
        ladder: list[Stage] = []
        while len(top) > 1:
            stages, top, bottom = _cycle(top, bottom)
            ladder += stages
        return [*ladder, Shunt(R=_positive(top[0] / bottom[0]))]


def _cycle(top: Array, bottom: Array) -> tuple[list[Stage], Array, Array]:
    """The first stages of the impedance top/bottom, and the impedance of lower degree that is left."""
    loss = real_product(top, bottom)
    resistance = lowest(loss, real_product(bottom, bottom))
    if resistance.x not in (ZERO, INFINITY):
        # A least conductance at DC or infinity frees a plain L or C, which is easier to build than a coil.
        conductance = lowest_at_an_end(loss, real_product(top, top))
        if conductance:
            return _admittance_cycle(top, bottom, conductance)
    top = top - resistance.value * bottom
    stage: Stage
    if resistance.x == ZERO:
        inverse, bottom, top = _without_pole_at_dc(bottom, top)
        stage = Shunt(L=_positive(1 / inverse))
    elif resistance.x == INFINITY:
        capacitance, bottom, top = _without_pole_at_infinity(bottom, top)
        stage = Shunt(C=_positive(capacitance))
    else:
        stage, top, bottom = _without_coil(top, bottom, resistance.x)
    return [Series(R=_positive(resistance.value)), stage], top, bottom


def _admittance_cycle(top: Array, bottom: Array, conductance: Minimum) -> tuple[list[Stage], Array, Array]:
    bottom = bottom - conductance.value * top
    if conductance.x == ZERO:
        inverse, top, bottom = _without_pole_at_dc(top, bottom)
        stage = Series(C=_positive(1 / inverse))
    else:
        inductance, top, bottom = _without_pole_at_infinity(top, bottom)
        stage = Series(L=_positive(inductance))
    return [Shunt(R=_positive(1 / conductance.value)), stage], top, bottom


def _without_pole_at_dc(p: Array, q: Array) -> tuple[Decimal, Array, Array]:
    """k and the rest of p/q = k/s + rest, where q's first coefficient is zero."""
    k = p[0] / q[1]
    return k, add(p, -k * q[1:])[1:], q[1:]


def _without_pole_at_infinity(p: Array, q: Array) -> tuple[Decimal, Array, Array]:
    """k and the rest of p/q = k·s + rest, where q's last coefficient is zero."""
    k = p[-1] / q[-2]
    return k, (p - k * raised(q[:-1]))[:-1], q[:-1]


def _without_coil(top: Array, bottom: Array, x: Decimal) -> tuple[TappedCoil, Array, Array]:
    """Take a T of inductors, with a capacitor in its leg, from an impedance that is lossless at ω² = x."""
    first, top = _without_reactance(top, bottom, x)
    inverse_leg, bottom = _without_reactance(bottom, top, x)
    leg = 1 / inverse_leg
    primary = first + leg
    last = -first * leg / primary
    coil = TappedCoil(
        line=_positive(first * first / primary),
        tail=_positive(min(primary, leg + last)),
        C=_positive(inverse_leg / x),
        tail_at_input=first < 0,
    )
    return coil, (top - last * raised(bottom))[:-1], bottom


def _without_reactance(p: Array, q: Array, x: Decimal) -> tuple[Decimal, Array]:
    """k and r with p = k·s·q + (s² + x)·r, where p/q is imaginary at ω² = x."""
    (p_even, p_odd), (q_even, q_odd) = ([value(part, x) for part in on_axis(f)] for f in (p, q))
    k = (p_odd * q_even - p_even * q_odd) / (q_even * q_even + x * q_odd * q_odd)
    return k, without_resonance(add(p, -k * raised(q)), x)


def _positive(size: Decimal) -> float:
    if not 0 < float(size) < np.inf:
        raise TooFewDigitsError
    return float(size)


def _impedance(model: Model) -> tuple[Array, Array]:
    """The model's impedance as a ratio of polynomials of one degree, with S scaled to keep the margin."""
    top, bottom = _response(model)
    z0 = Decimal(model.z0[0])
    if model.parameter == "z":
        top, bottom = add(top, -z0 * bottom), add(top, z0 * bottom)
    elif model.parameter == "y":
        top, bottom = add(bottom, -z0 * top), add(bottom, z0 * top)
    gain_squared = -lowest(-real_product(top, top), real_product(bottom, bottom)).value
    top = top * (1 - MARGIN) / max(ONE, gain_squared).sqrt()
    return z0 * (bottom + top), bottom - top


def _response(model: Model) -> tuple[Array, Array]:
    """The model's own parameter as a ratio of polynomials."""
    terms: dict[complex, complex] = {}
    for pole, residue in zip(model.poles.tolist(), model.residues[:, 0, 0].tolist(), strict=True):
        if pole.imag >= 0:
            terms[pole] = terms.get(pole, 0) + residue
    constant = Decimal(model.d[0, 0]) + TIE_BREAK
    top, bottom = polynomial([constant, model.e[0, 0]] if model.e.any() else [constant]), polynomial([1])
    for pole, residue in terms.items():
        if not residue:
            continue
        damping, omega, a, b = map(Decimal, (-pole.real, pole.imag, residue.real, residue.imag))
        damping += TIE_BREAK * Decimal(abs(pole) + 1)
        if omega:
            above = polynomial([2 * (a * damping - b * omega), 2 * a])
            below = polynomial([damping * damping + omega * omega, 2 * damping, 1])
        else:
            above, below = polynomial([a]), polynomial([damping, 1])
        top, bottom = add(multiply(top, below), multiply(above, bottom)), multiply(bottom, below)
    return top, bottom
