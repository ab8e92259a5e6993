"""Maxwell's equations on Yee's grid, for fields with m periods round the axis: curl curl E = k² ε E.

The unknowns are the voltages along the cells' edges in ρ and in z, and ρ·Eφ at the nodes. A gradient then has
no curl at all, so static fields stay at k = 0 and none can pass for a mode.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import jv

from synth.arrays import Array
from synth.resonators.averaging import Corner, corners
from synth.resonators.body import Body
from synth.resonators.eigenvalues import eigenpairs
from synth.resonators.field import Field, Symmetry
from synth.resonators.grid import Grid

# The absorber adds a little loss or gain to the near field, which swamps a high Q. The far field does not
# feel it, but gives the Q only if the mode dies slowly.
_HIGH_Q = 100


class Solution(NamedTuple):
    """A mode on one grid. `filling` is the dielectric's share of its electric energy."""

    symmetry: Symmetry
    k: float
    q: float
    filling: float
    field: Field


@dataclass(frozen=True, eq=False)
class System:
    """What every symmetry shares on one grid: the matrices of the electric energy."""

    grid: Grid
    energy: Any
    polarisation: Any  # what the body adds to the energy of empty space
    dielectric: Any  # the part that lies in the dielectric


def system_for(body: Body, grid: Grid) -> System:
    def energy(scale: float) -> Any:
        layers = tuple((region, er * scale if er > 1 else er) for region, er in body._layers)
        return _energy(grid, list(corners(Body(body._shape, layers), grid)))

    air = _energy(
        grid, [Corner(outer, upper, *np.array([1, 0, 0, 1, 1])) for outer, upper in np.ndindex(2, 2)]
    )
    whole, nudge = energy(1), 1e-5
    return System(grid, whole, whole - air, (energy(1 + nudge) - whole) / nudge)


def solve(system: System, symmetry: Symmetry, low: float, high: float, least_q: float) -> list[Solution]:
    """The modes of one symmetry with wavenumbers from `low` to `high`, in order."""
    grid, free = system.grid, _free(system.grid, symmetry)
    curl, volumes = _curl(grid, symmetry.order)
    stiffness = (curl.T @ sparse.diags_array(volumes) @ curl).tocsr()
    found = []
    for k, values in eigenpairs(stiffness[free][:, free], system.energy[free][:, free], low, high, least_q):
        e = np.zeros(curl.shape[1], complex)
        e[free] = values
        # Without conjugates, the product is finite and needs no boundary, though the mode leaks.
        e /= np.sqrt(e @ (system.energy @ e))
        q = k.real / (2 * abs(k.imag))
        if q > _HIGH_Q:
            q = _far_field_q(grid, symmetry, k.real, system.polarisation @ e)
        filling = (k * (e @ (system.dielectric @ e))).real / k.real
        found.append(Solution(symmetry, k.real, q, filling, _field(grid, symmetry, e, curl @ e / k)))
    return sorted(found, key=lambda solution: solution.k)


def _numbers(grid: Grid) -> list[Array]:
    """The place of each unknown in a vector, as arrays over the grid: for Eρ, ρ·Eφ and Ez."""
    across, up = len(grid.rho), len(grid.z)
    shapes = [(across - 1, up), (across, up), (across, up - 1)]
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    parts = np.split(np.arange(ends[-1]), ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _free(grid: Grid, symmetry: Symmetry) -> Array:
    """The unknowns that no wall, and not the axis, holds at zero."""
    radial, around, axial = _numbers(grid)
    bottom = 0 if symmetry.wall == "magnetic" else 1
    te, tm = [around[1:-1, bottom:-1]], [radial[:, bottom:-1], axial[min(symmetry.order, 1) : -1]]
    return np.concatenate([part.ravel() for part in {"TE": te, "TM": tm, "HEM": te + tm}[symmetry.family]])


def _middles(x: Array) -> Array:
    return (x[1:] + x[:-1]) / 2


def _off_axis(grid: Grid) -> Array:
    """1/ρ at the nodes. What it multiplies is zero on the axis."""
    return np.r_[0, 1 / grid.rho[1:]]


def _energy(grid: Grid, permittivity: list[Corner]) -> Any:
    """The matrix of ∫ E·εE ρ dρ dz."""
    radial, around, axial = _numbers(grid)
    width, height, middle = np.diff(grid.rho)[:, None], np.diff(grid.z), _middles(grid.rho)[:, None]
    quarter, entries = width * height / 4, []
    for corner in permittivity:
        i, j = (slice(side, None if side else -1) for side in (corner.outer, corner.upper))
        rho = grid.rho[i, None]
        on_rho, on_z = np.sqrt(middle) / width, np.sqrt(np.where(rho == 0, middle / 2, rho)) / height
        entries += [
            (radial[:, j], radial[:, j], quarter * corner.rho_rho * on_rho**2),
            (radial[:, j], axial[i], quarter * corner.rho_z * on_rho * on_z),
            (axial[i], radial[:, j], quarter * corner.z_rho * on_rho * on_z),
            (axial[i], axial[i], quarter * corner.z_z * on_z**2),
            (around[i, j], around[i, j], quarter * corner.phi_phi * _off_axis(grid)[i, None]),
        ]
    rows, columns, values = (np.ravel(part) for part in zip(*entries, strict=True))
    kept = abs(values) > 0
    return sparse.csr_array((values[kept], (rows[kept], columns[kept])))


def _curl(grid: Grid, order: int) -> tuple[Any, Array]:
    """The matrix that gives the ρ, φ and z components of curl E, and the ρ dρ dz that each stands for."""
    rho, z = grid.rho, grid.z
    width, height, middle = np.diff(rho), np.diff(z), _middles(rho)

    def step(x: Array) -> Any:
        return sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(len(x) - 1, len(x)))

    def shared(lengths: Array) -> Array:
        return _middles(np.r_[0, lengths, 0])

    kron, eye = sparse.kron, sparse.eye_array
    circulation = sparse.block_array(
        [
            [None, -kron(eye(len(rho)), step(z)), -order * eye(len(rho) * len(height))],
            [kron(eye(len(width)), step(z)), None, -kron(step(rho), eye(len(height)))],
            [order * eye(len(width) * len(z)), kron(step(rho), eye(len(z))), None],
        ]
    )
    per_area = [
        (_off_axis(grid), 1 / height),
        (1 / width, 1 / height),
        (1 / (middle * width), np.ones(len(z))),
    ]
    volumes = [(rho * shared(width), height), (middle * width, height), (middle * width, shared(height))]
    scale, volume = (np.concatenate([np.kron(*pair) for pair in pairs]) for pairs in (per_area, volumes))
    return (sparse.diags_array(scale) @ circulation).tocsr(), volume


def _field(grid: Grid, symmetry: Symmetry, e: Array, h: Array) -> Field:
    """The field at the middles of the cells that are not in the absorber."""
    radial, around, axial = (e[numbers] for numbers in _numbers(grid))
    rho, z = _middles(grid.rho), _middles(grid.z)
    h_rho, h_phi, h_z = np.split(h, [axial.size, axial.size + grid.cells])
    h_rho = h_rho.reshape(axial.shape).copy()
    h_rho[0] = h_rho[1] * (symmetry.order == 1)  # only then is there a field across the axis
    parts = np.array(
        [
            _middles(radial.T).T / np.diff(grid.rho)[:, None],
            _middles(_middles(around).T).T / rho[:, None],
            _middles(axial) / np.diff(grid.z),
            _middles(h_rho),
            h_phi.reshape(len(rho), len(z)),
            _middles(h_z.reshape(radial.shape).T).T,
        ]
    )[:, rho.imag == 0][:, :, z.imag == 0]
    rho, z = rho[rho.imag == 0].real, z[z.imag == 0].real
    if grid.mirrored:
        signs = np.array([1, 1, -1, -1, -1, 1]) * (1 if symmetry.wall == "magnetic" else -1)
        parts = np.concatenate([signs[:, None, None] * parts[:, :, ::-1], parts], axis=2)
        z = np.r_[2 * grid.z[0].real - z[::-1], z]
    return Field(rho, z, parts[:3], parts[3:])


def _far_field_q(grid: Grid, symmetry: Symmetry, k: float, polarisation: Array) -> float:
    """The Q of a mode of unit energy, from the power that the body's polarisation sends in each direction."""
    radial, around, axial = (polarisation[numbers] for numbers in _numbers(grid))
    rho, z, m = grid.rho.real, grid.z.real - grid.z[0].real * grid.mirrored, symmetry.order
    cosine, weights = np.polynomial.legendre.leggauss(48)
    sine = np.sqrt(1 - cosine**2)

    def received(source: Array, profile: Array, heights: Array, even: bool) -> Array:
        phase = k * np.outer(cosine, heights)
        wave = np.exp(1j * phase) if not grid.mirrored else np.cos(phase) if even else 1j * np.sin(phase)
        return ((profile @ source) * wave).sum(axis=1)

    def bessel(order: int, radii: Array) -> Array:
        return jv(order, k * np.outer(sine, radii))

    even = symmetry.wall == "magnetic"
    below, above = (
        received(radial, bessel(m + side, _middles(rho)) * np.diff(rho), z, even)
        + side * received(around, bessel(m + side, rho) * rho, z, even)
        for side in (-1, 1)
    )
    upright = received(axial * np.diff(z), bessel(m, rho), _middles(z), not even)
    power = abs((below + above) / 2) ** 2 + abs(0.5j * cosine * (below - above) + sine * upright) ** 2
    return float((2 if grid.mirrored else 4) / (k**3 * (weights @ power)))
