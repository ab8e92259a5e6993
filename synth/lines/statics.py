"""The low-frequency constants of printed lines, from the field solver.

Each function gives one value for a single strip, and the even and the odd mode's for a pair. A pair's modes
are those of equal and of opposite currents, which keeps the mutual and the mean self impedance of a pair
whose strips differ.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.lines.field import CrossSection, Layer, Strip
from synth.lines.field.section import heights
from synth.lines.field.solution import capacitance, filled
from synth.lines.field.thick import receded_capacitance
from synth.lines.substrate import C0, EPS0, Substrate, foil_thickness


class Static(NamedTuple):
    """A mode at low frequency. `filling` is d(eps_eff) / d(er), which sets the dielectric loss."""

    z0: float
    eps_eff: float
    filling: float


def field_statics(section: CrossSection) -> list[Static]:
    """The modes of `section`, all of whose layers have one permittivity."""
    er = section.layers[0].er
    step = 1e-4 * er
    air, loaded, denser = (_elastances(capacitance(filled(section, e))) for e in (1.0, er, er + step))
    eps, filling = air / loaded, (air / denser - air / loaded) / step
    return [Static(*map(float, mode)) for mode in zip(np.sqrt(air * loaded) / C0, eps, filling, strict=True)]


def layered_statics(section: CrossSection) -> list[Static]:
    """The same for layers that differ. `filling` is for all permittivities growing in proportion."""
    step = 1e-4
    scaled = replace(section, layers=[Layer(each.thickness, each.er * (1 + step)) for each in section.layers])
    air, loaded, denser = (_elastances(capacitance(each)) for each in (filled(section, 1.0), section, scaled))
    eps, filling = air / loaded, (air / denser - air / loaded) / (step * section.layers[0].er)
    return [Static(*map(float, mode)) for mode in zip(np.sqrt(air * loaded) / C0, eps, filling, strict=True)]


def squares_per_metre(section: CrossSection, substrate: Substrate) -> Array:
    """Each mode's resistance a metre over the surface resistance, by Wheeler's incremental inductance.

    When every surface recedes by n, the inductance grows by μ₀ n times this.
    """
    air, foil = filled(section, 1.0), foil_thickness(substrate)
    width = min(strip.right - strip.left for strip in section.strips)
    is_coplanar = any(ground.level == strip.level for ground in section.grounds for strip in section.strips)
    if section.thickness or is_coplanar:
        air, step = replace(air, thickness=foil), 1e-3 * min(width, foil)
        return EPS0 * (_elastances(receded_capacitance(air, step)) - _elastances(capacitance(air))) / step
    # With no ground beside it, a foil acts as thin metal that is wider. So an edge also recedes as it thins.
    reach = 1 / (1 / (4 * math.pi * width) + 1 / (2 * _clearance(section)))
    step = 1e-4 * min(width, substrate.height)
    receded = _receded(air, step, step * (1 + math.log1p(reach / foil) / math.pi))
    return EPS0 * (_elastances(capacitance(receded)) - _elastances(capacitance(air))) / step


def _elastances(matrix: Array) -> Array:
    """The voltage for unit charge on a strip, in each mode of a capacitance matrix."""
    inverse = np.linalg.inv(matrix)
    return inverse[0] if len(inverse) == 1 else inverse.trace() / 2 + np.array([1, -1]) * inverse[0, 1]


def _clearance(section: CrossSection) -> float:
    """From a strip to the nearest ground."""
    y = heights(section)
    return min(
        math.hypot(y[s.level] - y[g.level], max(g.left - s.right, s.left - g.right, 0))
        for s in section.strips
        for g in section.grounds
    )


def _receded(section: CrossSection, face: float, edge: float) -> CrossSection:
    return CrossSection(
        [Layer(layer.thickness + 2 * face, layer.er) for layer in section.layers],
        [Strip(s.left + edge, s.right - edge, s.level) for s in section.strips],
        [Strip(g.left + edge, g.right - edge, g.level) for g in section.grounds],
    )
