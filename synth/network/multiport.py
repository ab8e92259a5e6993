"""Operations on the S matrices of any number of ports, with real references.

A stack is (frequencies, ports, ports), as in scikit-rf, unless a function says otherwise.

scikit-rf renormalises by way of Z, and connects by dividing by the loop's determinant. An ideal wire and a
shorted short each lack one of these, so those two operations are written in waves here.
"""

import numpy as np
from skrf import Network

from synth.arrays import Array

_ROUNDING = 1e-13


def network(f: Array, s: Array, z0: Array) -> Network:
    result = Network(f=f, f_unit="Hz")
    result.s = s
    result.z0 = np.broadcast_to(z0, s.shape[:2])
    return result


def renormalised(s: Array, old: Array, new: Array) -> Array:
    if (old == new).all():
        return s
    echo = (new - old) / (new + old)
    scale = 1 / np.sqrt(1 - echo**2)
    incident, outgoing = np.eye(len(old)) - echo[:, None] * s, s - np.diag(echo)
    return over(outgoing, incident) * scale[:, None] / scale


def terminate(s: Array, port: int, reflection: Array | float) -> Array:
    """S-parameters (ports, ports, frequencies) without `port`, which ends in a load of this `reflection`.

    They are not finite where an active network then oscillates.
    """
    rest = np.delete(np.arange(len(s)), port)
    echo, loop = (reflection * s[rest, port])[:, None] * s[port, rest], 1 - reflection * s[port, port]
    if (closed := abs(loop) < _ROUNDING).any():
        # A wave that is trapped without loss, as between two shorts, never reaches another port.
        loop = np.where(closed & (abs(echo) < _ROUNDING), 1, loop)
    with np.errstate(all="ignore"):
        return s[np.ix_(rest, rest)] + echo * (1 / loop)


def with_series(s: Array, matrix: Array, factor: Array) -> Array:
    """S-parameters (ports, ports, frequencies) behind impedances: a real, symmetric `matrix` times `factor`.

    Each of the matrix's eigenvectors is one impedance, whose effect needs no inverse.
    """
    values, vectors = np.linalg.eigh(matrix)
    for value, vector in zip(values, vectors.T, strict=True):
        if abs(value) > 1e-9 * abs(values).max():
            out, back = (vector[:, None] - np.einsum(path, s, vector) for path in ("ijf,j->if", "jif,j->if"))
            half = factor * (value / 2)
            s = s + (out * (half / (1 + half * (vector @ out))))[:, None] * back
    return s


def with_shunt(s: Array, matrix: Array, factor: Array) -> Array:
    """The same, for admittances across the ports."""
    return -with_series(-s, matrix, factor)


def behind(s: Array, z: Array) -> Array:
    """`s` behind any impedance matrices `z`; both are (ports, ports, frequencies)."""
    unit = np.eye(len(s))
    drawn = (unit - s.transpose(2, 0, 1)) / 2  # the admittance of the network with its sources in series
    return (unit - 2 * np.linalg.solve(unit + drawn @ z.transpose(2, 0, 1), drawn)).transpose(1, 2, 0)


def as_modes(data: Network, pairs: int, common: bool) -> Network:
    """The first ports, two by two, as differential ports and perhaps common ones; then the other ports."""
    if not pairs:
        return data
    modes = data.copy()
    modes.se2gmm(pairs)
    kept = [port for port in range(data.nports) if common or not pairs <= port < 2 * pairs]
    return network(data.f, modes.s[:, kept][:, :, kept], modes.z0[0, kept].real)


def over(left: Array, right: Array) -> Array:
    """left · right⁻¹"""
    return np.linalg.solve(right.mT, left.mT).mT
