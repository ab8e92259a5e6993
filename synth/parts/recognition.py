"""Which kind of part the data shows."""

import numpy as np

from synth.errors import InputError
from synth.parts.kinds.choke import is_choke
from synth.parts.kinds.crystal import is_crystal
from synth.parts.kinds.line import is_line
from synth.parts.kinds.resistor import is_resistor
from synth.parts.mounting import mountings
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, OPEN, view


def kind_of(data: Samples) -> str:
    if data.ports > 2:
        return "transformer"
    if is_line(data):
        return "line"
    mounting = mountings(data)[0]
    if is_crystal(mounting):
        return "crystal"
    if data.ports == 2 and _has_two_windings(data.ac):
        return "transformer"
    if is_resistor(mounting):
        return "resistor"
    if mounting.trace.first_sign > 0:
        return "choke" if is_choke(mounting) else "inductor"
    if mounting.trace.first_sign < 0:
        return "capacitor"
    raise InputError("the part has no reactance or resistance above its noise, so no named circuit suits it")


def _has_two_windings(data: Samples) -> bool:
    """Whether both ports are inductors to ground, and not one and the same."""
    even = view("even", data.z0, 1 / data.z0, [([1, -1], OPEN)]).trace(data)
    if even.first_sign <= 0:
        return False
    low = data[np.flatnonzero(even.signs > 0)[:10]]
    odd = view("odd", low.z0, [1, -1], [(1 / low.z0, OPEN)]).trace(low)
    shared = view("even", low.z0, 1 / low.z0, [([1, -1], OPEN)]).impedance(low.s)
    # The leads of an inductor in shunt have little of its inductance, and less than all of its resistance.
    is_clear = np.median(odd.noise) * CLEAR < 1
    return bool(
        is_clear and (np.median(abs(odd.z / shared)) > 0.4 or odd.z.real.sum() > 2 * shared.real.sum())
    )
