"""A high-pass of shorted stubs, and a band-stop of open ones: from ideal lines to a board with goals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.board.parasitics import via_inductance
from synth.components.block import Block
from synth.components.sections import open_end
from synth.design.design import Design
from synth.errors import InputError, collected_warnings
from synth.filters.goals import (
    LINES_SHARE,
    SHARE,
    SKIRT,
    Goal,
    Passing,
    Stopping,
    edge_window,
    return_loss_of,
    rounded_down,
)
from synth.filters.order import least_order
from synth.filters.printed.commensurate import Commensurate
from synth.filters.printed.draft import Draft, Size, around, narrowest_with_via, via_for, written_design
from synth.filters.printed.goals import MATCHED, ROUNDING
from synth.filters.printed.shaping import Errors, corrected
from synth.filters.printed.specification import GUARD, check_board, refusal, with_half_the_ripple
from synth.filters.prototype import Prototype
from synth.filters.request import MOST_ORDER, Band, Request
from synth.filters.result import Filter
from synth.ladders.sheet import Table, mm, substrate_table
from synth.lines import Microstrip, Substrate
from synth.lines.inverse import length_for
from synth.lines.substrate import C0
from synth.threads import one_thread
from synth.units import format_quantity

# All by experiment.
_ANGLES = np.radians([36, 40, 45, 50, 55])  # of a high-pass's stubs at its edge; longer ones are wider
_HIGHPASS_REACH = 2.5  # times the edge: how far a high-pass with no stated end is held to its goals, at most
_SHORT_OF_END = 0.87  # of the end of the ideal pass band, which junctions and vias draw in
_BANDSTOP_REACH = 0.5  # of the way from a band-stop's upper edge to twice its centre
_OUT_OF_REACH = 1.35  # the ratio by which a strip may miss its impedance, for the others to make up
_WIDEST = 1 / 8  # of a wavelength in the dielectric at the quarter-wave frequency
_HALF_POWER = 3.0  # dB


@dataclass(frozen=True, kw_only=True)
class _Task:
    request: Request
    substrate: Substrate
    z0: float
    smallest: float

    @property
    def is_highpass(self) -> bool:
        return self.request.kind == "highpass"

    @property
    def narrowest_line(self) -> float:
        return max(self.smallest, self.substrate.height / 10)  # where the formulas of dispersion end

    @property
    def narrowest_stub(self) -> float:
        return max(self.narrowest_line, narrowest_with_via(self.smallest) * self.is_highpass)

    def impedance(self, width: float) -> float:
        return float(Microstrip(width, self.substrate).z0())


def stub_filter(request: Request, substrate: Substrate, *, z0: float, smallest: float) -> Filter:
    """The filter with the stated order, or with the least at which ideal lines have the stated rejections."""
    check_board(request.edges[-1], z0, smallest)
    task = _Task(request=request, substrate=substrate, z0=z0, smallest=smallest)
    if request.order and not task.is_highpass and request.order % 2 == 0:
        others = f"use order {request.order - 1} or {request.order + 1}"
        raise InputError(f"a printed band-stop has an odd number of stubs; {others}")
    orders = range(2, MOST_ORDER + 1) if task.is_highpass else range(1, MOST_ORDER + 1, 2)
    if request.order and request.order < orders[0]:
        raise InputError("a printed high-pass needs order 2 or more")
    with one_thread(), collected_warnings():  # those of the finished design are told below
        order = request.order or least_order(request, lambda n: _spare(_ideal(task, n), request), orders)
        ideal = _ideal(task, order)
        bands, draft = _pass_bands(request, ideal), _draft(task, ideal)
        rough = _design(task, ideal, draft, [])
        values = corrected(
            lambda at, added: rough._varied(at, None, added),
            draft.sizes,
            _rules(task, ideal),
            rough._parasitics,
        )
        draft = replace(draft, sizes={n: size._replace(value=values[n]) for n, size in draft.sizes.items()})
        passing = _pass_goals(request, ideal)
        if not (passes := all(outcome.met for outcome in _design(task, ideal, draft, passing).check())):
            _refuse_at_limit(task, draft)
    design = _design(task, ideal, draft, [*passing, *_stop_goals(request, ideal)])
    found = Filter(design=design, order=order, form="stubs", circuit=draft.description, pass_bands=bands)
    if found.is_met:
        return found
    advice = (
        "on this board the lines cannot follow the ideal response; try a thinner board, or the form lumped"
    )
    return replace(
        found, advice=f"order {order} is too low for the rejection; raise --order" if passes else advice
    )


def _ideal(task: _Task, order: int) -> Commensurate:
    """The ideal lines, with room for error. A high-pass has the shortest stubs that can be made."""
    request, (low, high) = task.request, task.request.band
    prototype = with_half_the_ripple(Prototype(request.response, order, request.ripple))
    guard = GUARD * bool(request.ripple)
    if not task.is_highpass:
        low, high = (
            low * (1 + min(guard, (high / low - 1) / 10)),
            high * (1 - min(guard, (1 - low / high) / 10)),
        )
        return Commensurate(False, prototype, low, math.pi * low / (low + high))
    longest = math.pi / (1 + high / low / _SHORT_OF_END) if high < math.inf else math.pi
    most = task.impedance(task.narrowest_stub) / task.z0
    lines = [Commensurate(True, prototype, low * (1 - guard), min(angle, longest)) for angle in _ANGLES]
    return next((each for each in lines if each.impedances()[::2].max() < most), lines[-1])


def _pass_bands(request: Request, ideal: Commensurate) -> list[Band]:
    """Lines repeat their response, so every pass band has an end."""
    (low, high), twice = request.band, 2 * ideal.quarter_wave
    if not ideal.is_highpass:
        return [(0.0, low), (high, _round(high + _BANDSTOP_REACH * (twice - high)))]
    return [
        (low, high if high < math.inf else _round(min(_HIGHPASS_REACH * low, _SHORT_OF_END * (twice - low))))
    ]


def _round(f: float) -> float:
    return float(f"{f:.3g}")


def _spare(ideal: Commensurate, request: Request) -> float:
    return min(float(ideal.loss(np.array(each.band)).min()) - each.decibels for each in request.rejections)


def _pass_goals(request: Request, ideal: Commensurate) -> list[Goal]:
    """Chebyshev's ripple; or a matched middle, and 3 dB on neither side of a window about each edge."""
    bands, goals = _pass_bands(request, ideal), list[Goal]()
    if request.ripple:
        for band in bands:
            goals += [
                Passing(band, return_loss=return_loss_of(request.ripple)),
                Passing(band, request.ripple + ROUNDING),
            ]
        return goals
    window, edges = edge_window(request.edges), request.edges
    for low, high in bands:
        f = np.linspace(low, high, 400)
        matched = f[abs(ideal.characteristic(f)) < 10 ** (-MATCHED / 20)]
        inner = low * (1 + window * (low in edges)), high * (1 - window * (high in edges))
        goals += [Passing(inner, _HALF_POWER)]
        goals += (
            [Passing((_round(matched[0]), _round(matched[-1])), return_loss=SHARE * MATCHED)]
            if len(matched)
            else []
        )
    low, high = (edges[0] / 2, edges[0]) if ideal.is_highpass else (edges[0] * (1 + window), edges[1])
    return [*goals, Stopping((low, high * (1 - window)), _HALF_POWER, bands[0])]


def _stop_goals(request: Request, ideal: Commensurate) -> list[Goal]:
    """The stated rejections; or else a share of the ideal lines' skirt."""
    passing = _pass_bands(request, ideal)[0]
    if request.rejections:
        return [Stopping(each.band, each.decibels, passing) for each in request.rejections]
    band = _stop_band(ideal)
    return [
        Stopping(
            band, rounded_down(LINES_SHARE * min(float(ideal.loss(np.array(band)).min()), SKIRT)), passing
        )
    ]


def _stop_band(ideal: Commensurate) -> Band:
    """From where the ideal lines reach the usual depth of a skirt, or from well inside the stop band."""
    f = np.linspace(
        ideal.edge, ideal.edge / 2 if ideal.is_highpass else (ideal.edge + 3 * ideal.quarter_wave) / 4, 400
    )
    near = _round(next(iter(f[ideal.loss(f) >= SKIRT]), f[-1]))
    return (near / 2, near) if ideal.is_highpass else (near, _round(2 * ideal.quarter_wave - near))


def _design(task: _Task, ideal: Commensurate, draft: Draft, goals: Sequence[Goal]) -> Design:
    request = task.request
    ends = [
        f
        for band in (*_pass_bands(request, ideal), _stop_band(ideal), *(g.band for g in goals))
        for f in band
    ]
    board, heading = substrate_table(task.substrate, request.centre), request.described(ideal.prototype.order)
    return written_design(
        draft, board, task.z0, (min(ends), max(ends)), goals, heading, f"new {request.kind}"
    )


def _draft(task: _Task, ideal: Commensurate) -> Draft:
    """Stubs and lines by turns. The filter is the same from either end."""
    impedances, board, sizes = task.z0 * ideal.impedances(), task.substrate, dict[str, Size]()
    names = [f"{'line' if k % 2 else 'stub'} {k // 2 + 1}" for k in range(len(impedances))]
    strips = [_strip(task, ideal, z, name) for z, name in zip(impedances.tolist(), names, strict=True)]
    half: list[Table] = []
    for k, (strip, name) in enumerate(zip(strips, names, strict=True)):
        is_stub, key = k % 2 == 0, f"{'l' if k % 2 else 's'}{k // 2 + 1}"
        length, least = length_for(strip, 90, ideal.quarter_wave), task.narrowest_line
        block = {"type": "line", "width": f"$W{key}", "length": f"$L{key}"}
        if not is_stub:
            length = length * (1 + ideal.is_highpass) - strips[k - 1].width
        elif ideal.is_highpass:
            via = min(via_for(strip.width, task.smallest), strip.width - 2 * task.smallest)
            block, least = block | {"type": "short_stub", "via": mm(via)}, max(via + 2 * task.smallest, least)
            length -= via_inductance(via, board.height) * C0 / float(strip.z0() * strip.eps_eff() ** 0.5)
        else:
            block, length = block | {"type": "open_stub"}, length - open_end(strip)
        if length < max(strip.width, board.height):
            cause = f"the length of {name} would be {mm(max(length, 0))}, and its width {mm(strip.width)}"
            raise refusal(cause, "use a thinner substrate, or the form lumped")
        sizes[f"W{key}"] = around(f"width of {name}", strip.width, 2, least)
        sizes[f"L{key}"] = around(f"length of {name}", length, 1.4, task.smallest)
        half.append(block)
    description = f"microstrip with {'shorted' if ideal.is_highpass else 'open'} stubs"
    return Draft(description, sizes, [*half, *half[-2::-1]])


def _strip(task: _Task, ideal: Commensurate, z0: float, name: str) -> Microstrip:
    least = task.narrowest_stub if name.startswith("stub") else task.narrowest_line
    widest = _WIDEST * C0 / ideal.quarter_wave / math.sqrt(task.substrate.er)
    needs = f"{name} needs {format_quantity(z0, 'Ω', 3)}"
    if z0 > _OUT_OF_REACH * (most := task.impedance(least)):
        raise refusal(
            f"{needs}, but its least width, {mm(least)}, gives {most:.3g} Ω", _for_wider_stubs(task)
        )
    if _OUT_OF_REACH * z0 < (lowest := task.impedance(max(widest, least))):
        cause = f"{needs}, but its greatest width, {mm(widest)}, gives {lowest:.3g} Ω"
        raise refusal(cause, "use a thinner substrate" + " or a narrower stop band" * (not task.is_highpass))
    return (
        Microstrip(least, task.substrate)
        if z0 >= most
        else Microstrip.for_z0(max(z0, lowest), task.substrate)
    )


def _for_wider_stubs(task: _Task) -> str:
    band = "more ripple or an earlier end of the band" if task.is_highpass else "a wider stop band"
    return f"use a thicker substrate, a lower er, {band}, or the form lumped"


def _refuse_at_limit(task: _Task, draft: Draft) -> None:
    for name, size in draft.sizes.items():
        if name[0] == "W" and size.value < 1.02 * size.least <= 1.1 * task.narrowest_stub:
            cause = f"{name}, the {size.meaning}, would be below its least, {mm(size.least)}"
            raise refusal(cause, _for_wider_stubs(task))


def _rules(task: _Task, ideal: Commensurate) -> Callable[[Block], list[Errors]]:
    """First the ideal curve; then only its edges, its ripple's height and the depth of its stop band."""
    height, twice = ideal.prototype.edge, 2 * ideal.quarter_wave
    edges = [ideal.edge] if ideal.is_highpass else [ideal.edge, twice - ideal.edge]
    steps = (1 - np.cos(np.linspace(0, np.pi, 12 * ideal.prototype.order))) / 2
    passed = np.concatenate([low + (high - low) * steps for low, high in _pass_bands(task.request, ideal)])
    stopped = np.linspace(*_stop_band(ideal), 9)
    f, count = np.concatenate([edges, passed, stopped]), len(edges)
    curve, inside = ideal.characteristic(f), slice(count, -len(stopped))
    limit = height if ideal.prototype.ripple else np.maximum(abs(curve[inside]), 10 ** (-MATCHED / 20))
    weight = np.append(np.ones(count), np.full(len(passed), (ideal.prototype.order / len(passed)) ** 0.5))

    def response(block: Block) -> tuple[Array, Array]:
        s = block.s(f, z0=task.z0)
        return s[:, 0, 0] / s[:, 1, 0], abs(s[:, 1, 0])

    def rules(draft: Block) -> list[Errors]:
        sign = np.sign(response(draft)[0][-len(stopped)].imag * curve[-len(stopped)])

        def from_the_curve(block: Block) -> Array:
            return (sign * response(block)[0].imag - curve)[: len(weight)] * weight / height

        def from_the_limits(block: Block) -> Array:
            ratio, through = response(block)
            edge = sign * ratio[:count].imag / curve[:count] - 1
            if not ideal.prototype.ripple:  # 3 dB below the best transmission, whatever the loss
                edge = 20 * np.log(through[:count] / through.max() * 2**0.5)
            shallow = np.log(through[-len(stopped) :].max() * np.hypot(1, curve[-len(stopped) :]).min())
            return np.concatenate([edge, (abs(ratio[inside]) / limit - 1).clip(0), [0.3 * max(shallow, 0)]])

        return [from_the_curve, from_the_limits]

    return rules
