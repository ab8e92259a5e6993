"""Low-pass filters: narrow lines for the inductors, and wide lines or stubs for the capacitors."""

import math

from synth.errors import InputError
from synth.filters.printed.draft import Draft, Size, around
from synth.filters.printed.specification import Specification, refusal
from synth.ladders.sheet import Table
from synth.lines import Microstrip
from synth.lines.inverse import LARGEST, length_for
from synth.lines.substrate import C0
from synth.units import format_quantity

_HIGHEST = 2.6  # times the ports' impedance; beyond it a line gains little but loss
_STEP, _STUB = 30, 45  # the degrees of the largest capacitor, where the board allows
_WIDEST = 1 / 6  # of a wavelength in the dielectric at the cutoff, so that no resonance across it is near


def steps(wanted: Specification) -> Draft:
    """Wide and narrow lines in turn."""
    return _ladder(wanted, has_stubs=False)


def stubs(wanted: Specification) -> Draft:
    """Open stubs, with narrow lines between them."""
    return _ladder(wanted, has_stubs=True)


def _ladder(wanted: Specification, has_stubs: bool) -> Draft:
    wanted = wanted.with_room()
    order, cutoff, board = wanted.prototype.order, wanted.band[1], wanted.substrate
    if wanted.prototype.ripple and order % 2 == 0:
        raise InputError(
            f"a Chebyshev low-pass of even order needs unequal ports; use order {order - 1} or {order + 1}"
        )
    g = wanted.prototype.g[1:-1]
    widest = min(_WIDEST * C0 / (cutoff * math.sqrt(board.er)), LARGEST * board.height / 2)
    angle = math.tan(math.radians(_STUB)) if has_stubs else math.sin(math.radians(_STEP))
    wide = _line(wanted, wanted.z0 * min(angle / g[::2].max(), 1 / 2), widest)
    narrow = _line(wanted, _HIGHEST * wanted.z0, widest)
    sizes = {"Wc": around("width of the capacitors", wide.width, 1.5, wanted.smallest, held=True)}
    if order > 1:
        sizes["Wl"] = around("width of the inductors", narrow.width, 1.5, wanted.smallest, held=True)
    blocks: list[Table] = []
    for k, element in enumerate(g):
        is_capacitor = k % 2 == 0
        line, is_stub = wide if is_capacitor else narrow, has_stubs and is_capacitor
        size = element * (float(line.z0(cutoff)) / wanted.z0) ** (1 if is_capacitor else -1)
        if size >= 1 and not is_stub:
            raise _too_little_contrast(wanted, line, size, is_capacitor)
        name = f"L{min(k, order - 1 - k) + 1 if order % 2 else k + 1}"
        length = length_for(line, math.degrees(math.atan(size) if is_stub else math.asin(size)), cutoff)
        meaning = f"length of {'a capacitor' if is_capacitor else 'an inductor'}"
        sizes.setdefault(
            name, Size(meaning, max(length, wanted.smallest), wanted.smallest, 2 * length + wanted.smallest)
        )
        kind, width = "open_stub" if is_stub else "line", "$Wc" if is_capacitor else "$Wl"
        blocks.append({"type": kind, "width": width, "length": f"${name}"})
    return Draft(f"microstrip with {'open stubs' if has_stubs else 'steps in width'}", sizes, blocks)


def _line(wanted: Specification, z0: float, widest: float) -> Microstrip:
    """The line that is nearest to `z0`, of those that the board can have."""
    if widest < wanted.smallest:
        cause = (
            f"its widest line may be {format_quantity(widest, 'm', 3)}, which is below the smallest feature"
        )
        raise refusal(cause, "use a finer process, a lower er or a lower cutoff")
    least = max(wanted.smallest, wanted.substrate.height / 10)  # where the formulas of dispersion end
    narrow, wide = (Microstrip(width, wanted.substrate) for width in (min(least, widest), widest))
    if not wide.z0() < z0 < narrow.z0():
        return narrow if z0 >= narrow.z0() else wide
    return Microstrip.for_z0(z0, wanted.substrate)


def _too_little_contrast(
    wanted: Specification, line: Microstrip, size: float, is_capacitor: bool
) -> InputError:
    z0, width = float(line.z0(wanted.band[1])), format_quantity(line.width, "m", 3)
    if is_capacitor:
        cause = f"wide lines need under {z0 / size:.3g} Ω, but the greatest width, {width}, gives {z0:.3g} Ω"
        return refusal(cause, "use a thinner substrate, or stubs")
    cause = f"narrow lines need over {z0 * size:.3g} Ω, but the least width, {width}, gives {z0:.3g} Ω"
    return refusal(cause, "use a thicker substrate, a lower er or a finer process")
