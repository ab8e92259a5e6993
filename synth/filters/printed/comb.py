"""Band-passes of hairpins and of interdigital strips, from their couplings and external Q.

The draft follows Hong and Lancaster's design by coupling coefficients, with Wong's formula for the tap.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from synth.board.parasitics import via_inductance
from synth.components.sections import open_end
from synth.errors import InputError
from synth.filters.printed.draft import Draft, Size, around, design_of, narrowest_with_via, via_for
from synth.filters.printed.specification import Specification, refusal
from synth.ladders.sheet import mm
from synth.lines import CoupledMicrostrip, Microstrip
from synth.lines.substrate import C0, ideal

# All by experiment.
_WIDEST = 1 / 40  # of a wavelength in the dielectric, so that bends and tees stay small
_WIDTHS = (1, 0.7, 1.4, 0.5, 0.35, 0.25)  # times the first choice; narrower strips couple more
_SPACINGS = (2, 1)  # between a hairpin's arms, in widths
_ROOMY = 1.5  # times its least: a gap or a tap that leaves room to tune
_CORNER = 0.5  # of the width: about the length that a square corner has
_FURTHEST = 10  # in heights: beyond this gap, strips couple through the air more than through their fringes


class _Sketch(NamedTuple):
    """`foot` is the spacing of a hairpin's arms, or a via's diameter."""

    width: float
    foot: float
    length: float
    gaps: list[float]
    tap: float


def hairpin(wanted: Specification) -> Draft:
    """Half-wave strips, folded, and upside down by turns."""
    return _comb(wanted.with_room(), is_folded=True)


def interdigital(wanted: Specification) -> Draft:
    """Quarter-wave strips, grounded at opposite ends by turns."""
    return _comb(wanted.with_room(), is_folded=False)


def _comb(wanted: Specification, *, is_folded: bool) -> Draft:
    order, smallest = wanted.prototype.order, wanted.smallest
    if order < 2:
        raise InputError("hairpins and interdigital strips need order 2 or more; use the form coupled")
    width, foot, length, gaps, tap = _chosen(wanted, is_folded)
    sizes = {}
    for n in range(1, (order + 1) // 2 + 1):
        sizes[f"L{n}"] = around(f"length of resonator {n}", length, 1.2, smallest)
    for n, gap in enumerate(gaps[: order // 2], 1):
        sizes[f"S{n}"] = around(f"gap after resonator {n}", gap, 2, smallest)
    least = max(0.51 * width, tap / 3, 1.1 * smallest)
    most = max(min(2.5 * tap, length / 1.3 - width), 1.5 * least)
    sizes["T"] = Size(
        f"tap, from the {'bend' if is_folded else 'via'}", min(max(tap, least), most), least, most
    )
    block = {
        "type": "hairpin" if is_folded else "interdigital",
        "width": mm(width),
        "spacing" if is_folded else "via": mm(foot),
        "lengths": [f"$L{min(n + 1, order - n)}" for n in range(order)],
        "gaps": [f"$S{min(n, order - n)}" for n in range(1, order)],
        "tap": "$T",
    }
    feet = f"folded {mm(foot)} apart" if is_folded else f"with vias of {mm(foot)}"
    return _centred(Draft(f"tapped strips {mm(width)} wide, {feet}", sizes, [block]), wanted)


def _chosen(wanted: Specification, is_folded: bool) -> _Sketch:
    """The first strips that leave room for the gaps and the tap, or else those that leave the most."""
    board, smallest = wanted.substrate, wanted.smallest
    # Wide strips keep the next resonator but one away, whose coupling flattens an interdigital's lower skirt.
    matched, wavelength = Microstrip.for_z0(wanted.z0, board).width, C0 / wanted.centre / math.sqrt(board.er)
    first = min(matched, _WIDEST * wavelength) if is_folded else min(2 * matched, 1.5 * _WIDEST * wavelength)
    least = max(smallest if is_folded else narrowest_with_via(smallest), board.height / 10)
    sketches = []
    for share, spacing in product(_WIDTHS, _SPACINGS if is_folded else (0,)):
        width = max(float(f"{share * first:.2g}"), least)
        foot = spacing * width if is_folded else min(via_for(width, smallest), width - 2 * smallest)
        sketches.append(_sketch(wanted, width, foot, is_folded))

    def room(each: _Sketch) -> float:
        return min(min(each.gaps) / smallest, each.tap / each.width * 2, each.length / each.width / 4, _ROOMY)

    best = max(sketches, key=room)
    if best.length < 4 * best.width:
        cause = (
            f"the length of a resonator would be {mm(max(best.length, 0))}, and its width {mm(best.width)}"
        )
        raise refusal(cause, "use a thinner substrate, or the form coupled")
    if min(best.gaps) < smallest:
        gap = f"the gap after resonator {np.argmin(best.gaps) + 1}"
        cause = f"{gap} would be {mm(min(best.gaps))} or less, and the smallest feature is {mm(smallest)}"
        raise refusal(cause, "use a thicker substrate, a narrower band or another form")
    if best.tap < 0.51 * best.width:
        cause = f"the tap would lie within {mm(best.width / 2)} of the {'bend' if is_folded else 'via'}"
        raise refusal(cause, "use a thinner substrate, a wider band or the form coupled")
    if max(best.gaps) >= _FURTHEST * board.height:
        cause = f"a gap would be over {mm(max(best.gaps))}, where strips couple through the air"
        raise refusal(cause, "use a wider band")
    return best


def _sketch(wanted: Specification, width: float, foot: float, is_folded: bool) -> _Sketch:
    board, g, arms = ideal(wanted.substrate), wanted.prototype.g, 1 + is_folded
    line = Microstrip(width, board)
    beta, z = float(line.gamma(wanted.centre).imag), float(line.z0())
    # From the null of voltage to where the arm starts.
    via = 2 * math.pi * wanted.centre * via_inductance(foot, board.height)
    start = foot / 2 + _CORNER * width if is_folded else math.atan(via / z) / beta
    sine = math.sqrt(arms * math.pi / 4 * wanted.z0 / z * wanted.width / g[1])

    def gap_for(coupling: float) -> float:
        def excess(gap: float) -> float:
            pair = CoupledMicrostrip(width, gap, board)
            even, odd = float(pair.even.z0()), float(pair.odd.z0())
            return 4 / math.pi / arms * (even - odd) / (even + odd) - coupling

        near, far = board.height / 100, _FURTHEST * board.height
        return near if excess(near) < 0 else far if excess(far) > 0 else brentq(excess, near, far, rtol=1e-3)

    gaps = [gap_for(wanted.width / math.sqrt(both)) for both in g[1:-2] * g[2:-1]]
    length = math.pi / 2 / beta - start - open_end(line)
    return _Sketch(width, foot, length, gaps, math.asin(min(sine, 1)) / beta - start)


def _centred(draft: Draft, wanted: Specification) -> Draft:
    """`draft` with all lengths scaled to put its band in place, which a narrow one would otherwise miss."""
    design, lengths = design_of(draft, wanted, []), [name for name in draft.sizes if name[0] == "L"]
    f, scale = wanted.centre * (1 + (0.08 + wanted.width) * np.linspace(-1, 1, 301)).clip(0.1), 1.0
    for _ in range(2):
        s = design._varied({name: scale * draft.sizes[name].value for name in lengths}).s(f, z0=wanted.z0)
        scale *= float(np.clip(np.average(f, weights=abs(s[:, 1, 0]) ** 2) / wanted.centre, 0.92, 1.08))
    sizes = {
        n: around(draft.sizes[n].meaning, scale * draft.sizes[n].value, 1.12, wanted.smallest)
        for n in lengths
    }
    return replace(draft, sizes={**draft.sizes, **sizes})
