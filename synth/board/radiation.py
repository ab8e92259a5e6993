"""What an open board radiates, into the air and along its substrate.

The currents are those of the prediction, which has no radiation, so this is a first-order estimate. Their far
field is that of currents on a thin grounded slab, after Jackson and Alexopoulos. The feeds are endless.
"""

import math

import numpy as np

from synth.arrays import Array
from synth.board.currents import Currents, currents_of
from synth.board.plan import Plan
from synth.board.runs import Slab
from synth.board.shapes import Face
from synth.components.block import Cascade
from synth.lines.microstrip import above_air, thin_strip
from synth.lines.substrate import C0, ETA0

_DIRECTIONS = 16  # from the zenith to the horizon, for a small board; there are four times as many around


def radiation_loss(plan: Plan, chain: Cascade, frequency: float, z0: tuple[float, ...]) -> float:
    """The dB by which radiation lowers the transmission of `chain`, at a `frequency` that it passes."""
    first, last = plan.joints[0], plan.joints[-1]
    assert first and last
    currents = currents_of(plan, chain, frequency, z0)
    radiated = radiated_power(currents, (first.left, last.right), frequency) / z0[0] ** 2
    passed = abs(currents.ports[1].voltage) ** 2 / (2 * z0[1])
    return 10 * math.log10(1 + radiated / passed)


def radiated_power(currents: Currents, feeds: tuple[Face, Face], frequency: float) -> float:
    """In watts, if the `currents` are amplitudes in amperes."""
    slab, k0 = feeds[0].slab, 2 * math.pi * frequency / C0
    count = _DIRECTIONS + min(int(k0 * math.hypot(*currents.end) / 2), 2 * _DIRECTIONS)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    theta, phi = (nodes + 1) * np.pi / 4, np.linspace(0, 2 * np.pi, 4 * count, endpoint=False)
    around = [
        2 * np.pi * np.mean(_intensity(currents, feeds, slab, k0, each, phi)) for each in (*theta, np.pi / 2)
    ]
    in_air = np.pi / 4 * (weights * np.sin(theta)) @ around[:-1]
    # The surface wave is barely slower than light, so it is launched by the field along the horizon.
    in_slab = np.pi * k0 * slab.thickness * (1 - 1 / slab.er) * around[-1]
    return float(ETA0 * k0**2 / (32 * np.pi**2) * (in_air + in_slab))


def _intensity(
    currents: Currents, feeds: tuple[Face, Face], slab: Slab, k0: float, theta: float, phi: Array
) -> Array:
    """The squared size of the far field's vector, in (V m)², at one angle from the zenith."""
    sine, (x, y) = math.sin(theta), currents.pieces[:, :2].real.T
    kx, ky = k0 * sine * np.cos(phi), k0 * sine * np.sin(phi)
    jx, jy, jz = (np.exp(1j * (np.outer(kx, x) + np.outer(ky, y))) @ currents.pieces[:, 2:]).T
    for cut, face, way, at in zip(currents.ports, feeds, (1, -1), ((0, 0), currents.end), strict=True):
        beta = k0 * math.sqrt(thin_strip(face.width / face.height, above_air(slab.er)).eps_eff)
        waves = cut.forward / (kx - beta) - cut.backward / (kx + beta)
        jx = jx - 1j * way * waves * np.exp(1j * (kx * at[0] + ky * at[1]))
    image = 2j * k0 * slab.thickness
    radial, across = jx * np.cos(phi) + jy * np.sin(phi), jy * np.cos(phi) - jx * np.sin(phi)
    e_theta = image * (1 - sine**2 / slab.er) * radial - 2 * sine / slab.er * jz
    return abs(e_theta) ** 2 + abs(image * math.cos(theta) * across) ** 2
