"""A prototype as inductors and capacitors: a ladder, or resonators that are coupled by capacitors."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from synth.filters.extraction import Element
from synth.filters.lumped.mapping import Mapping
from synth.filters.prototype import Prototype
from synth.ladders.arms import Arm, Ladder, joined

Circuit = Callable[[Mapping], Ladder]  # the same arms for any edges

_END_COUPLING = 0.5  # the most that the square of an end's inverter may be, of that of a direct connection


def mismatch_loss(z0: tuple[float, float]) -> float:
    """In dB, between the ports when they are joined directly."""
    return 10 * math.log10(sum(z0) ** 2 / (4 * math.prod(z0)))


def ladder(prototype: Prototype, z0: tuple[float, float], series_first: bool) -> Circuit | None:
    """Each element of the prototype as one arm, or None if the prototype has no such ladder."""
    load = z0[1] / z0[0] if series_first else z0[0] / z0[1]
    elements = replace(prototype, dc_loss=mismatch_loss(z0)).ladder(load)
    if elements is None:
        return None

    def circuit(mapping: Mapping) -> Ladder:
        return joined(
            [
                arm
                for k, element in enumerate(elements)
                for arm in _arms(element, mapping, series_first == (k % 2 == 0), z0[0])
            ]
        )

    return circuit


def _arms(
    element: Element, mapping: Mapping, in_series: bool, z0: float
) -> Iterator[tuple[Arm, list[float]]]:
    """The partial fractions of the element's impedance, if it is in series, or else of its admittance.

    With x = αs + β/s for the mapping, its inverse is u·x + v/x.
    """
    level = z0 if in_series else 1 / z0
    alpha, beta = 1 / (2 * math.pi * mapping.width), 2 * math.pi * mapping.centre**2 / mapping.width
    u, v = (element.across / level, 1 / (element.value * level))[:: -1 if mapping.is_inverted else 1]
    rising, falling = "lc" if in_series else "cl"
    if not u:
        yield Arm(in_series, rising), [alpha / v]
        if beta:
            yield Arm(in_series, falling), [v / beta]
    elif not v and not beta:
        yield Arm(in_series, falling), [u * alpha]
    else:
        half = math.sqrt(v / u) / (2 * alpha)
        above = half + math.sqrt(half**2 + beta / alpha)
        for notch in [above, beta / alpha / above] if v and beta else [above]:
            slope = u * (alpha + beta / notch**2) if v else u * alpha
            values = {falling: slope, rising: 1 / (slope * notch**2)}
            yield Arm(in_series, "lc"), [values["l"], values["c"]]


def resonators(prototype: Prototype, z0: tuple[float, float], series_first: bool) -> Circuit:
    """Equal inductors, each tuned by a capacitor, with a capacitor as each inverter [cohn1957].

    Shunt resonators are coupled in series, and series resonators in shunt. The formulas are the same, in
    susceptances for the first and in reactances for the second. A band that is too wide gets values below 0.
    """
    g = prototype.g
    ports = np.array(z0) if series_first else 1 / np.array(z0)
    products = g[:-1] * g[1:]

    def circuit(mapping: Mapping) -> Ladder:
        width, w0 = mapping.width / mapping.centre, 2 * math.pi * mapping.centre
        slope = min(math.sqrt(ports.prod()), *(_END_COUPLING * ports * products[[0, -1]] / width))
        ends = (
            slope * width / (ports * products[[0, -1]])
        )  # the square of each end's inverter, over its port's
        couplings = slope * width / np.sqrt(products)
        absorbed = couplings.copy()
        couplings[[0, -1]] = ports * np.sqrt(ends / (1 - ends))
        absorbed[[0, -1]] = ports * np.sqrt(ends * (1 - ends))

        def part(in_series: bool, kind: str, size: float) -> tuple[Arm, list[float]]:
            reactance = size if series_first else 1 / size
            return Arm(in_series, kind), [reactance / w0 if kind == "l" else 1 / (reactance * w0)]

        arms = [part(not series_first, "c", couplings[0])]
        for k in range(prototype.order):
            arms += [
                part(series_first, "l", slope),
                part(series_first, "c", slope - absorbed[k : k + 2].sum()),
            ]
            arms += [part(not series_first, "c", couplings[k + 1])]
        return joined(arms)

    return circuit
