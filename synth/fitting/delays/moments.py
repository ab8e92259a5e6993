"""Gram matrices of the basis, from sums over the samples that are linear in the number of poles."""

import numpy as np

from synth.arrays import Array
from synth.rational import as_real, order_of, pair_count


def grams(poles: Array, rows: Array, densities: Array) -> Array:
    """Re Σ ρ·conj(φᵢ)·φⱼ for each density ρ, as in `relocation`."""
    order = order_of(poles)
    count, pairs = len(poles), pair_count(poles)
    flat = as_real(rows)
    forward, backward = as_real(densities.conj()) @ flat.T, as_real(densities) @ flat.T
    g, h = forward[:, :count] + 0j, backward[:, :count] + 0j
    g.imag[:, :pairs], h.imag[:, :pairs] = -forward[:, count:order], -backward[:, count:order]
    same = (h[:, :, None] + g[:, None]) * (-1 / (poles[:, None] + poles))
    mirror = (h[:, :, None] + g[:, None].conj()) * (-1 / (poles[:, None] + poles.conj()))
    grams = np.empty((len(densities), len(flat), order + 1))
    total, difference = mirror + same, mirror - same
    grams[:, :count, :count] = total.real
    grams[:, :count, count:order] = difference.imag[:, :, :pairs]
    grams[:, count:order, :count] = -total.imag[:, :pairs]
    grams[:, count:order, count:order] = difference.real[:, :pairs, :pairs]
    grams[:, :, order], grams[:, order] = backward, forward[:, : order + 1]
    return grams
