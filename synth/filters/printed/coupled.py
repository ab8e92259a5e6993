"""The band-pass of edge-coupled half-wave resonators, by Cohn's inverters."""

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.filters.printed.draft import Draft, Size, around
from synth.filters.printed.specification import Specification, refusal
from synth.lines import CoupledMicrostrip
from synth.lines.inverse import length_for
from synth.lines.substrate import C0
from synth.units import format_quantity

_LEVELS = np.linspace(1, 2, 11)  # the resonators' impedances that are tried, over the ports'
_ROOMY = 1.5  # times the smallest feature: a size that leaves room to tune
_OPEN_END = 0.3  # about what an open end adds to a strip, in heights


def mode_impedances(g: Array, width: float, z0: float, resonator: float) -> Array:
    """Each section's even and odd impedance, for a band of this relative `width`."""
    inverters = np.pi * width / 2 / np.sqrt(g[:-1] * g[1:])
    inverters[[0, -1]] = np.sqrt(np.pi * width / 2 * z0 / resonator / (g[:-1] * g[1:])[[0, -1]])
    return resonator * (1 + np.outer(inverters, [1, -1]) + inverters[:, None] ** 2)


def coupled(wanted: Specification) -> Draft:
    """One more quarter-wave section than the order. The filter is the same from either end."""
    wanted = wanted.with_room()
    quarter = C0 / (4 * wanted.centre * wanted.substrate.er**0.5)
    if quarter < wanted.substrate.height:
        cause = f"the length of a section would be {format_quantity(quarter, 'm', 3)}, less than the height"
        raise refusal(cause, "use a thinner substrate")
    count, sizes = wanted.prototype.order + 1, dict[str, Size]()
    impedances = _impedances(wanted)[: (count + 1) // 2]
    for n, (z_even, z_odd) in enumerate(impedances.tolist(), 1):
        pair = _pair(wanted, z_even, z_odd, n)
        for name, size in (("width", pair.width), ("gap", pair.gap)):
            if size < wanted.smallest:
                needs, has = (format_quantity(value, "m", 3) for value in (size, wanted.smallest))
                cause = f"the {name} of section {n} would be {needs}, and the smallest feature is {has}"
                raise refusal(cause, "use a thicker substrate, a narrower band or a higher order")
        length = length_for(pair, 90, wanted.centre) - _OPEN_END * wanted.substrate.height
        if length < 2 * pair.width + pair.gap:
            long, wide = (format_quantity(value, "m", 3) for value in (length, 2 * pair.width + pair.gap))
            raise refusal(
                f"the length of section {n} would be {long}, and its breadth {wide}",
                "use a thinner substrate" + " or a wider band" * (pair.gap > 2 * pair.width),
            )
        sizes[f"W{n}"] = around(f"width of section {n}", pair.width, 1.5, wanted.smallest, held=True)
        sizes[f"S{n}"] = around(f"gap of section {n}", pair.gap, 2, wanted.smallest)
        sizes[f"L{n}"] = around(f"length of section {n}", length, 1.2, wanted.smallest)
    numbers = [min(k + 1, count - k) for k in range(count)]
    blocks = [{"type": "coupled", "width": f"$W{n}", "gap": f"$S{n}", "length": f"$L{n}"} for n in numbers]
    return Draft("edge-coupled microstrip", sizes, blocks)


def _impedances(wanted: Specification) -> Array:
    """Resonators of the ports' impedance, unless the first gap is then tight: narrower strips open it."""
    best, most = np.empty(0), -1.0
    for level in _LEVELS:
        impedances = mode_impedances(wanted.prototype.g, wanted.width, wanted.z0, level * wanted.z0)
        try:
            pair = _pair(wanted, float(impedances[0, 0]), float(impedances[0, 1]), 1)
            finest = min(pair.width, pair.gap)
        except InputError:
            finest = 0
        if finest > most:
            best, most = impedances, finest
        if most >= _ROOMY * wanted.smallest or finest < most:
            break
    return best


def _pair(wanted: Specification, z_even: float, z_odd: float, number: int) -> CoupledMicrostrip:
    try:
        return CoupledMicrostrip.for_z0(z_even, z_odd, wanted.substrate, f=wanted.centre)
    except InputError as error:
        raise refusal(f"in section {number}, {error}", "use another substrate, band or form") from error
