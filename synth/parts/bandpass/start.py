"""A first coupling matrix without a guess: the cables' delays, a rational fit, and its folded form."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import minimize_scalar

from synth.arrays import Array
from synth.parts.bandpass.matrix import Rest, Scale

_REWEIGHTINGS = 5


def cable_delays(f: Array, s: Array, scale: Scale, order: int) -> Array:
    """The delay of each cable, without which `s` is most nearly a rational function of `order`.

    A reflection alone hardly shows the far resonators, and spare poles would mimic delay. So the poles come
    from the transmission first, and from all entries once the delays are near.
    """
    omega, offset, unit = scale.omega(f), f - f.mean(), 1 / (2 * np.pi * np.ptp(f))
    tried = np.arange(-0.05, 0.45, unit / 2 * np.median(np.diff(f))) / np.median(np.diff(f))
    advances = np.exp(4j * np.pi * np.outer(offset, tried))

    def delay(reflection: Array, poles: Array) -> float:
        basis = np.linalg.qr(_fractions(omega, poles))[0].conj().T * reflection
        best = tried[np.linalg.norm(basis @ advances, axis=0).argmax()]
        nearby = minimize_scalar(
            lambda turn: -np.linalg.norm(basis @ np.exp(4j * np.pi * offset * (best + turn * unit))),
            bounds=(-0.5, 0.5),
        )
        return float(best + nearby.x * unit)

    delays = np.array([delay(s[:, n, n] * abs(s[:, n, n]) ** 3, np.zeros(0)) for n in (0, 1)])
    for entries in ([1], [1], [1], [0, 1, 3], [0, 1, 3]):
        poles = _rational(omega, _advanced(offset, s, delays)[:, entries], order)[0]
        poles = poles.real + 1j * abs(poles.imag)  # a resonance dies away
        delays = np.array([delay(s[:, n, n], poles) for n in (0, 1)])
    return delays


def folded_matrices(f: Array, s: Array, scale: Scale, order: int) -> tuple[list[Array], Rest]:
    """The folded matrix and its mirror image, which have the same S; and a `Matrix`'s `rest`."""
    delays = cable_delays(f, s, scale, order)
    poles, terms = _rational(scale.omega(f), _advanced(f - scale.centre, s, delays), order)
    # Far from the band, each port of the filter is a short.
    cables = np.sqrt(-terms[-1, [0, 3]])
    residues = 0.5j * terms[:-1].reshape(-1, 2, 2) / np.outer(cables, cables)
    strongest = residues[range(order), abs(residues.diagonal(axis1=1, axis2=2)).argmax(axis=1)]
    squares = residues.diagonal(axis1=1, axis2=2)
    drives = strongest / np.sqrt(squares[range(order), abs(squares).argmax(axis=1)])[:, None]
    matrices = [_folded(poles, drives), _folded(poles, drives[:, ::-1])[::-1, ::-1]]
    loads = abs((drives**2).sum(axis=0))
    loss = max((poles.imag.sum() - loads.sum()) / order, 1e-4)
    turns = np.pi * scale.centre * scale.width * delays
    return matrices, Rest(np.log(loads), loss, 0.0, 0.0, -np.log(abs(cables)), -np.angle(cables), turns)


def _rational(omega: Array, columns: Array, order: int) -> tuple[Array, Array]:
    """Common poles in Ω by Sanathanan and Koerner's iteration; and the residues, then the constant."""
    reach = abs(omega).max()
    basis, weights = chebyshev.chebvander(omega / reach, order), 1 / (1 + omega**2) ** (order / 2)
    for _ in range(_REWEIGHTINGS):
        q, r = np.linalg.qr(basis * weights[:, None])
        products = columns.T[:, :, None] * q
        left = (products - q @ (q.T @ products)).reshape(-1, order + 1)
        denominator = np.linalg.solve(r, np.linalg.eigh(left.conj().T @ left)[1][:, 0])
        weights = 1 / abs(basis @ denominator)
    poles = reach * chebyshev.chebroots(denominator)
    return poles, np.linalg.lstsq(_fractions(omega, poles), columns)[0]


def _fractions(omega: Array, poles: Array) -> Array:
    return np.column_stack([1 / (omega[:, None] - poles), np.ones(len(omega))])


def _advanced(offset: Array, s: Array, delays: Array) -> Array:
    """The four entries as columns, without the cables' delays."""
    advance = np.exp(2j * np.pi * np.outer(offset, delays))
    return (s * advance[:, :, None] * advance[:, None]).reshape(-1, 4)


def _folded(poles: Array, drives: Array) -> Array:
    """Lanczos's recursion from both ports by turns. It leaves the main line, and couplings across."""
    order = len(poles)
    basis: list[Array] = []
    for n in range(order):
        vector = drives[:, n] if n < 2 else poles * basis[n - 2]
        for other in basis * 2:
            vector = vector - other * (other @ vector)
        basis.append(vector / np.sqrt(vector @ vector))
    rows = np.array(basis[::2] + basis[1::2][::-1])
    return (rows * poles @ rows.T).real
