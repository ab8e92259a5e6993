"""The low-frequency constants of printed lines, from the field solver.

Each function gives one value for a single strip, and the even and the odd mode's for a pair. A pair's modes
are those of equal and of opposite currents, which keeps the mutual and the mean self impedance of a pair
whose strips differ.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.lines.field import CrossSection, Layer, Strip
from synth.lines.field.galerkin import capacitance
from synth.lines.field.solution import filled
from synth.lines.substrate import C0, EPS0, Substrate

_FOIL = 18e-6


class Static(NamedTuple):
    """A mode at low frequency. `filling` is d(eps_eff) / d(er), which sets the dielectric loss."""

    z0: float
    eps_eff: float
    filling: float


def field_statics(section: CrossSection, substrate: Substrate) -> list[Static]:
    """The modes of `section`, all of whose layers are of `substrate`."""
    air, loaded = _elastances(filled(section, 1.0)), _elastances(section)
    eps = air / loaded
    step = 1e-4 * substrate.er
    filling = (air / _elastances(filled(section, substrate.er + step)) - eps) / step
    return [Static(*map(float, mode)) for mode in zip(np.sqrt(air * loaded) / C0, eps, filling, strict=True)]


def squares_per_metre(section: CrossSection, substrate: Substrate) -> Array:
    """Each mode's resistance a metre over the surface resistance, by Wheeler's incremental inductance.

    When every surface recedes by n, the inductance grows by μ₀ n times this. The loss at the edge of a truly
    thin strip is infinite, so thin metal is taken as a common foil; it enters only by its logarithm.
    """
    width = min(strip.right - strip.left for strip in section.strips)
    thickness = substrate.thickness or min(_FOIL, substrate.height / 10)
    reach = 1 / (1 / (4 * math.pi * width) + 1 / (2 * _clearance(section, substrate.height)))
    # Thick metal acts as thin metal that is wider, so an edge also recedes as the metal gets thinner.
    edge_rate = 1 + math.log1p(reach / thickness) / math.pi
    step = 1e-4 * min(width, substrate.height)
    air = filled(section, 1.0)
    return EPS0 * (_elastances(_receded(air, step, step * edge_rate)) - _elastances(air)) / step


def _elastances(section: CrossSection) -> Array:
    """The voltage for unit charge on a strip, in each mode."""
    inverse = np.linalg.inv(capacitance(section))
    return inverse[0] if len(inverse) == 1 else inverse.trace() / 2 + np.array([1, -1]) * inverse[0, 1]


def _clearance(section: CrossSection, height: float) -> float:
    """From the edge of a strip to the nearest ground."""
    aside = min(max(g.left - s.right, s.left - g.right, 0) for s in section.strips for g in section.grounds)
    return math.hypot(height, aside)


def _receded(section: CrossSection, face: float, edge: float) -> CrossSection:
    return CrossSection(
        [Layer(layer.thickness + 2 * face, layer.er) for layer in section.layers],
        [Strip(s.left + edge, s.right - edge, s.level) for s in section.strips],
        [Strip(g.left + edge, g.right - edge, g.level) for g in section.grounds],
    )
