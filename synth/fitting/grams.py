"""Gram matrices of the basis for many weightings at once, in time linear in the samples and in the poles."""

import numpy as np

from synth.arrays import Array
from synth.rational import as_real, order_of, pair_count


def grams(poles: Array, rows: Array, densities: Array) -> Array:
    """Re Σ ρ·conj(φᵢ)·φⱼ for each density ρ, where φ is the basis `rows`, and j leaves out a slope."""
    flat, size = as_real(rows), order_of(poles) + 1
    result = from_moments(poles, as_real(densities.conj()) @ flat.T, as_real(densities) @ flat.T)
    if len(rows) > size:
        result[:, -1] = as_real(densities.conj() * rows[-1]) @ flat[:size].T
    return result


def from_moments(poles: Array, forward: Array, backward: Array) -> Array:
    """The same from Re Σ ρ·φ and Re Σ ρ·conj(φ), without a slope's row.

    On the axis, 1/((−s − p)(s − q)) = (1/(−s − p) + 1/(s − q)) / (−p − q). So every entry follows from the
    sums of ρ·φ alone, and as p and q are both stable, the divisor never cancels.
    """
    count, pairs, order = len(poles), pair_count(poles), order_of(poles)
    g, h = forward[:, :count] + 0j, backward[:, :count] + 0j
    g.imag[:, :pairs], h.imag[:, :pairs] = -forward[:, count:order], -backward[:, count:order]
    same, mirror = h[:, :, None] + g[:, None], h[:, :, None] + g[:, None].conj()
    same *= -1 / (poles[:, None] + poles)
    mirror *= -1 / (poles[:, None] + poles.conj())
    result = np.empty((*forward.shape, order + 1))
    np.add(mirror.real, same.real, out=result[:, :count, :count])
    np.subtract(mirror.imag[..., :pairs], same.imag[..., :pairs], out=result[:, :count, count:order])
    np.subtract(-mirror.imag[:, :pairs], same.imag[:, :pairs], out=result[:, count:order, :count])
    corner = np.s_[:, :pairs, :pairs]
    np.subtract(mirror.real[corner], same.real[corner], out=result[:, count:order, count:order])
    result[:, :, order], result[:, order] = backward, forward[:, : order + 1]
    return result
