"""The capacitance matrix of a cross-section with thin metal, by Galerkin's method.

The unknowns are the charge on each strip and, on a level with an endless ground, the field across each slot,
so nothing is cut off. Both are sums of Tₙ(t) / √(1 - t²), which has the right singularity at an edge and a
logarithmic potential in closed form. The energy is stationary, so its error is the square of the field's.
"""

import math
from functools import cache, lru_cache
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from synth.arrays import Array, frozen
from synth.errors import InputError, warn
from synth.lines.field.images import DEPTHS, image_weights
from synth.lines.field.section import CrossSection, metal_on
from synth.lines.substrate import EPS0

_MOST_TERMS = 160


class _Panel(NamedTuple):
    """A strip or a slot. `drive` is its voltage, or the voltage across it, for 1 V on each signal strip."""

    left: float
    right: float
    level: int
    is_slot: bool
    drive: Array


@lru_cache(maxsize=256)
def capacitance(section: CrossSection) -> Array:
    """Maxwell's capacitance matrix of the signal strips, in F/m."""
    unit = min(layer.thickness for layer in section.layers)
    thicknesses = tuple(layer.thickness / unit for layer in section.layers)
    planes = tuple(sorted({ground.level for ground in section.grounds if math.isinf(ground.left)}))
    panels = _panels(section, planes, unit)
    terms = _term_counts(panels, [0, *accumulate(thicknesses)])
    weights = image_weights(thicknesses, tuple(layer.er for layer in section.layers), planes)
    energy = _energy_matrix(panels, terms, weights)
    return frozen(EPS0 * _stationary_value(energy, panels, terms, grounded=bool(planes)), float)


def _panels(section: CrossSection, planes: tuple[int, ...], unit: float) -> list[_Panel]:
    panels = []
    for level in range(len(section.layers) + 1):
        row = [(m, np.array([m == s for s in section.strips], float)) for m in metal_on(section, level)]
        if level in planes:
            panels += [
                _Panel(a.right / unit, b.left / unit, level, True, u - v) for (a, u), (b, v) in pairwise(row)
            ]
        else:
            panels += [_Panel(m.left / unit, m.right / unit, level, False, v) for m, v in row]
    return panels


def _term_counts(panels: list[_Panel], heights: list[float]) -> list[int]:
    """Enough terms for seven digits. The nearest edge, or image of one, sets how fast a series falls."""
    counts = []
    for panel in panels:
        edges = [
            edge + 1j * (2 if other is panel else abs(heights[other.level] - heights[panel.level]))
            for other in panels
            for edge in (other.left, other.right)
        ]
        rate = math.log(np.abs(_outside_circle(panel, np.array(edges))).min())
        if rate * _MOST_TERMS < 0.2:
            raise InputError(
                "a gap or layer is too thin beside the widths for the field solver; check the units"
            )
        if rate * _MOST_TERMS < 1.5:
            warn("a gap or layer is very thin beside the widths, so the field solution may be 1% off or more")
        counts.append(min(4 + math.ceil(8 / rate), _MOST_TERMS))
    return counts


def _energy_matrix(panels: list[_Panel], terms: list[int], weights: Array) -> Array:
    spans = [slice(*ends) for ends in pairwise([0, *accumulate(terms)])]
    matrix = np.empty((sum(terms), sum(terms)))
    for pair in combinations_with_replacement(range(len(panels)), 2):
        # The source is integrated exactly, so the narrower panel takes the quadrature.
        i, j = sorted(pair, key=lambda n: panels[n].right - panels[n].left)
        test, source = panels[i], panels[j]
        nodes, projection = _quadrature(terms[i])
        x = (test.left + test.right + (test.right - test.left) * nodes) / 2
        block = projection @ _potentials(source, terms[j], x, weights[:, test.level, source.level]) / np.pi
        if test.is_slot == source.is_slot:
            block = -block.real
        else:
            # The field in a slot is a step in potential, which spreads as the angle that it is seen under.
            block = block.imag.copy()
            if test.is_slot:
                block[0, 0] -= weights[:, test.level, source.level].sum()
                block = -block
        matrix[spans[i], spans[j]], matrix[spans[j], spans[i]] = block, block.T
    return (matrix + matrix.T) / 2


def _potentials(source: _Panel, terms: int, x: Array, weights: Array) -> Array:
    """∫ basis(x′) ln(x + jd - x′) dx′ summed over the images, of shape (len(x), terms)."""
    w = _outside_circle(source, x[:, None] + 1j * DEPTHS)
    result = np.empty((len(x), terms), complex)
    result[:, 0] = (np.log(np.abs(w) * (source.right - source.left) / 4) + 1j * np.angle(w)) @ weights
    power, inverse, complex_weights = np.ones_like(w), 1 / w, weights.astype(complex)
    for n in range(1, terms):
        power *= inverse
        result[:, n] = power @ complex_weights
    result[:, 1:] /= -np.arange(1, terms)
    return result


def _outside_circle(panel: _Panel, z: Array) -> Array:
    """The conformal map that takes the outside of a panel to the outside of the unit circle."""
    t = (2 * z - panel.left - panel.right) / (panel.right - panel.left)
    return t + np.sqrt(t - 1) * np.sqrt(t + 1)


@cache
def _quadrature(terms: int) -> tuple[Array, Array]:
    """Gauss-Chebyshev nodes, and the matrix that tests values there with each basis function."""
    count = 3 * terms // 2
    angles = np.pi * (np.arange(count) + 0.5) / count
    return np.cos(angles), np.cos(np.outer(np.arange(terms), angles)) / count


def _stationary_value(energy: Array, panels: list[_Panel], terms: list[int], grounded: bool) -> Array:
    """A slot's first term is fixed by its voltage; a strip's is its charge, which its voltage drives."""
    firsts = [0, *accumulate(terms)][:-1]
    if not grounded:
        # With no endless ground the charges must sum to zero, which takes one Lagrange multiplier.
        energy = np.pad(energy, (0, 1))
        energy[-1, firsts] = energy[firsts, -1] = 1
    state, force = np.zeros((2, len(energy), len(panels[0].drive)))
    free = np.ones(len(energy), bool)
    for first, panel in zip(firsts, panels, strict=True):
        (state if panel.is_slot else force)[first] = panel.drive
        free[first] = not panel.is_slot
    state[free] = np.linalg.solve(energy[np.ix_(free, free)], -(force + energy @ state)[free])
    return state.T @ energy @ state + force.T @ state + state.T @ force
