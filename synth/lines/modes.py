"""The two waves that a pair of strips carries."""

from functools import lru_cache
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.lines.aperture import BroadsidePair
from synth.lines.field import solve_field
from synth.lines.line import wave
from synth.lines.materials import NEARLY_DC
from synth.lines.substrate import C0

_EVEN_AND_ODD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def pair_modes(pair: Any, f: Array) -> tuple[Array, Array, Array]:
    """The strips' voltages in each mode (columns), and each mode's impedance and γ over `f` (rows).

    `pair` is anything with an `even` and an `odd` line.
    """
    impedances, gammas = map(np.stack, zip(wave(pair.even, f), wave(pair.odd, f), strict=True))
    if not (isinstance(pair, BroadsidePair) and pair.method == "field"):
        return _EVEN_AND_ODD, impedances, gammas
    # One strip is buried, so even and odd are not the modes. Loss is known for even and for odd currents, and
    # a true mode has each in the share of its power.
    shapes, z0, slowness = _true_modes(pair)
    static_z0, static_eps = np.array([[[m.z0()], [m.eps_eff()]] for m in (pair.even, pair.odd)]).swapaxes(
        0, 1
    )
    power = (_EVEN_AND_ODD @ np.linalg.inv(shapes).T) ** 2 * static_z0
    shares = (power / power.sum(axis=0)).T
    if not pair.substrate.causal:
        return shapes, z0, shares @ gammas.real + 2j * np.pi * f * slowness
    s = 2j * np.pi * np.maximum(f, NEARLY_DC)
    slowing, rise = gammas * C0 / (s * np.sqrt(static_eps)), impedances / static_z0
    # These are the roots of the factors by which loss changes the series impedance and the shunt admittance.
    series, shunt = np.sqrt(shares @ (slowing * rise)), np.sqrt(shares @ (slowing / rise))
    return shapes, z0 * series / shunt, s * slowness * series * shunt


@lru_cache(maxsize=64)
def _true_modes(pair: BroadsidePair) -> tuple[Array, Array, Array]:
    """The shapes, and as columns the impedances and the delays a metre, without loss."""
    field = solve_field(pair.cross_section)
    shapes = np.column_stack([mode.voltages for mode in field.modes])
    slowness = np.sqrt([[mode.eps_eff] for mode in field.modes]) / C0
    return shapes, slowness / np.diag(shapes.T @ field.capacitance @ shapes)[:, None], slowness
