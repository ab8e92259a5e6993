"""Resistors that make a transistor stable with any passive source and load, so that any match is safe."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from synth.components.block import Block, Cascade
from synth.components.lumped import Series, Shunt
from synth.components.stock import stock_values
from synth.ladders.arms import Arm
from synth.ladders.parts import SMALLEST, Parts
from synth.matching.request import Request
from synth.network.stability import most_gain, mu
from synth.network.twoport import join

_SAFE = 1.03  # the least μ that is aimed at, which leaves room for the resistor's tolerance
_RANGE = (0.02, 200)  # of a resistor, over the ports' impedance
_BYPASS, _BYPASSES = 30, 24  # a bypass's reactance is within so many times that impedance; so many are tried
_WORTH_A_BYPASS = 1.06  # in gain, which is 0.25 dB
_POINTS = 401


class Damper(NamedTuple):
    """A resistor, perhaps with a bypass that takes it out of the band: C across it, or L on to ground.

    A transistor has most of its spare gain below the band, and there the resistor stays.
    """

    arm: Arm
    values: tuple[float, ...]

    def block(self, parts: Parts) -> Block:
        values = dict(zip(self.arm.kinds, self.values, strict=True))
        return (Series if self.arm.in_series else Shunt)(
            r=values["r"],
            l=values.get("l"),
            c=values.get("c"),
            parallel=self.arm.in_series,
            q_l=parts.q,
            q_c=parts.capacitor_q,
            frequency=parts.frequency,
        )


class Dampers(NamedTuple):
    """Those next to the input and to the output."""

    before: Damper | None = None
    after: Damper | None = None

    def around(self, block: Block, parts: Parts) -> Block:
        before, after = ([damper.block(parts)] if damper else [] for damper in self)
        return Cascade([*before, block, *after])


def stabilisers(request: Request) -> Dampers | None:
    """The fewest that make μ above 1 wherever the two-port is known, and that then leave it the most gain.

    For noise, the input is left alone if it can be. None if no resistors do it.
    """
    block, z0, band = request.subject.block, request.z0, request.fine
    known = np.union1d(request.subject.samples, np.append(band, np.linspace(*request.sweep, _POINTS)))
    if (mu(block.s(known, z0=z0)) > 1).all():
        return Dampers()
    probes, device = band[:: max(len(band) // 4, 1)], block._scattering(known, z0)

    def is_safe(dampers: Dampers) -> bool:
        before, after = (
            [each.block(request.parts)._scattering(known, z0)] if each else [] for each in dampers
        )
        return bool((mu(reduce(join, [*before, device, *after]).matrices()) >= _SAFE).all())

    def merit(dampers: Dampers) -> float:
        bypasses = sum(len(damper.values) - 1 for damper in dampers if damper)
        gains = map(most_gain, dampers.around(block, request.parts).s(probes, z0=z0))
        return min(gains) / _WORTH_A_BYPASS**bypasses

    for group in _groups(request):
        # Along each run the loss grows, so its first safe member is its best.
        if safe := [found for run in group if (found := next(filter(is_safe, run), None))]:
            return max(safe, key=merit)
    return None


def _groups(request: Request) -> Iterator[list[list[Dampers]]]:
    """Runs of candidates, in groups from the most welcome to the least."""
    z0, omega, series = request.z0, 2 * np.pi * request.fine[0], (request.parts.values or "E24").upper()

    def stock(low: float, high: float, most: int) -> tuple[float, ...]:
        values = stock_values(series, low, high) if low < high else ()
        return values[:: 1 + len(values) // most]

    ohms = stock(_RANGE[0] * z0, _RANGE[1] * z0, 100)
    plain = [
        [Damper(Arm(True, "r"), (r,)) for r in ohms],
        [Damper(Arm(False, "r"), (r,)) for r in ohms[::-1]],
    ]
    bypassed = [
        [Damper(Arm(run[0].arm.in_series, f"r{kind}"), (*damper.values, value)) for damper in run]
        for run, kind, middle in zip(plain, "cl", (1 / (omega * z0), z0 / omega), strict=True)
        for value in stock(max(middle / _BYPASS, SMALLEST[kind]), middle * _BYPASS, _BYPASSES)
    ]
    runs = plain + ([] if request.library else bypassed)  # a bypass would not be one of the library's parts
    inputs = [[Dampers(damper, None) for damper in run] for run in runs]
    outputs = [[Dampers(None, damper) for damper in run] for run in runs]
    yield from [outputs, inputs] if request.for_noise else [outputs + inputs]
    pairs = product(plain, repeat=2)
    yield [[Dampers(one, other) for other in run] for own, run in pairs for one in own[:: 1 + len(own) // 25]]
