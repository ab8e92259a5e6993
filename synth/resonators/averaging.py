"""The permittivity of the grid's cells, averaged where a surface cuts them.

Eqs 21-26 of [shahvarpour2006] weigh each material by its share of a cell's edge. The mean of ε is right for a
field along the surface. Across the surface it is D that is continuous, so there the same shares weigh 1/ε.
The two means and the surface's normal make a tensor for each corner of a cell. It is exact for a uniform
field at flat layers, at any slant and however thin, so the error falls as the square of the cell's size.
It is not symmetric: the symmetric form leaves an error of first order, 2% in the paper's shell.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.resonators.body import Body
from synth.resonators.grid import Grid


class Corner(NamedTuple):
    """One corner of every cell: the triangle between the two edges that meet there.

    `outer` and `upper` are 0 or 1, and say which. The rest is its permittivity, as arrays over the cells.
    """

    outer: int
    upper: int
    rho_rho: Array
    rho_z: Array
    z_rho: Array
    z_z: Array
    phi_phi: Array


def corners(body: Body, grid: Grid) -> Iterator[Corner]:
    """The four corners of the cells."""
    rho, z = grid.rho.real, grid.z.real
    ers = np.array([er for _, er in body._layers])
    at_nodes = _levels(body, rho, z)
    # A node on a surface belongs to the material of the cell that asks.
    nudge = 1e-6 * _levels(body, (rho[1:] + rho[:-1]) / 2, (z[1:] + z[:-1]) / 2)

    def level(outer: int, upper: int) -> Array:
        return at_nodes[:, outer : len(rho) - 1 + outer, upper : len(z) - 1 + upper] + nudge

    def mean(values: Array, inside: Array) -> Array:
        return 1 + np.tensordot(values - 1, np.diff(inside, axis=0, prepend=0), 1)

    for outer, upper in np.ndindex(2, 2):
        here, beside, above = level(outer, upper), level(1 - outer, upper), level(outer, 1 - upper)
        area = _share_of_triangle(here, beside, above)
        along = mean(ers, area)
        on_rho, on_z = (mean(1 / ers, _share_of_edge(here, end)) for end in (beside, above))
        slope = (beside - here) * (1 - 2 * outer) / np.diff(rho)[:, None]
        slope = slope + 1j * (above - here) * (1 - 2 * upper) / np.diff(z)
        most_cut = np.argmax(area * (1 - area), axis=0)[None]
        angle = np.angle(np.take_along_axis(slope, most_cut, 0)[0])
        c, s = np.cos(angle), np.sin(angle)
        # The edges' mean fields are Eρ = c·on_rho·Dn − s·Et and Ez = s·on_z·Dn + c·Et. Solve these for
        # Et and Dn; the triangle's mean flux is then along·Et beside the surface and Dn through it.
        scale = 1 / (c * c * on_rho + s * s * on_z)
        yield Corner(
            outer,
            upper,
            scale * (c * c + s * s * along * on_z),
            scale * c * s * (1 - along * on_rho),
            scale * c * s * (1 - along * on_z),
            scale * (s * s + c * c * along * on_rho),
            mean(ers, _share_of_quarter(here, beside, above, level(1 - outer, 1 - upper))),
        )


def _levels(body: Body, rho: Array, z: Array) -> Array:
    """For each layer, a function that is negative within it or any before it."""
    mesh = np.meshgrid(rho, z, indexing="ij")
    return np.minimum.accumulate([region.distance(*mesh) for region, _ in body._layers])


def _share_of_edge(start: Array, end: Array) -> Array:
    """The share on which a linear function with these end values is negative."""
    return -(np.minimum(start, 0) + np.minimum(end, 0)) / np.maximum(abs(start) + abs(end), 1e-300)


def _share_of_triangle(*vertices: Array) -> Array:
    low, middle, high = np.sort(vertices, axis=0)
    tip = _share_of_edge(low, middle) * _share_of_edge(low, high)
    all_but_tip = 1 - (1 - _share_of_edge(high, middle)) * (1 - _share_of_edge(high, low))
    return np.where(middle > 0, tip, all_but_tip)


def _share_of_quarter(here: Array, beside: Array, above: Array, opposite: Array) -> Array:
    """The same for the quarter of a cell that is nearest to one node."""
    centre = (here + beside + above + opposite) / 4
    first, second = (_share_of_triangle(here, (here + end) / 2, centre) for end in (beside, above))
    return (first + second) / 2
