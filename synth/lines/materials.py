"""The dielectric and the metal against frequency, with the time factor e^(jωt)."""

import math

import numpy as np

from synth.arrays import Array
from synth.lines.substrate import DEBYE_BAND, MU0, Substrate

# At DC a lossy line has no finite impedance, and a guide no ABCD matrix. This frequency stands in for it.
NEARLY_DC = 1e-6


def permittivity(substrate: Substrate, f: Array) -> Array:
    """The complex relative permittivity.

    The causal one is Djordjevic and Sarkar's: relaxations spread evenly over the decades of `DEBYE_BAND`, so
    that the loss tangent is nearly constant, and the real part falls as causality demands.
    """
    if not substrate.causal:
        return np.full(f.shape, substrate.er * (1 - 1j * substrate.tand))
    low, high = DEBYE_BAND
    shape, stated = (np.log((high + 1j * at) / (low + 1j * at)) for at in (f, substrate.er_frequency))
    return substrate.er * (1 - substrate.tand * (shape - stated.real) / stated.imag)


def skin_depth(substrate: Substrate, f: float) -> float:
    """In metres, and 0 in a perfect conductor."""
    return 1 / math.sqrt(math.pi * f * MU0 * substrate.conductivity)


def surface_resistance(substrate: Substrate, f: Array) -> Array:
    """The skin resistance of the metal in Ω a square, with Hammerstad's factor for roughness."""
    smooth, roughness = _skin(substrate, f)
    return smooth * (1 + 2 / np.pi * np.arctan(roughness))


def surface_impedance(substrate: Substrate, f: Array) -> Array:
    """`surface_resistance`, and for a causal substrate the reactance that goes with it."""
    if not substrate.causal:
        return surface_resistance(substrate, f)
    smooth, roughness = _skin(substrate, f)
    if not substrate.roughness:
        return smooth * (1 + 1j)
    # This function of √(jω) has no pole or cut in the right half-plane, and gives Hammerstad's resistance.
    root = np.sqrt(1j * roughness)
    return smooth * (1 + 1j) * (1 + (2 * (np.log1p(root) + np.arctan(root)) - np.log1p(root**2)) / np.pi)


def _skin(substrate: Substrate, f: Array) -> tuple[Array, Array]:
    """The resistance of smooth metal, and Hammerstad's 1.4 (roughness / skin depth)²."""
    if substrate.conductivity == math.inf:
        return np.zeros_like(f), np.zeros_like(f)
    inverse_depth = np.sqrt(np.pi * f * MU0 * substrate.conductivity)
    return inverse_depth / substrate.conductivity, 1.4 * (substrate.roughness * inverse_depth) ** 2
