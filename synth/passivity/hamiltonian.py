"""Every frequency at which a model can turn from passive to active, from one eigenproblem [grivet2004].

A singular value of S equals 1, or the Hermitian part of Y or Z is singular, exactly at the imaginary
eigenvalues of a Hamiltonian matrix. One sample between each two of them therefore decides passivity.
"""

import numpy as np
import scipy.linalg

from synth.arrays import Array
from synth.passivity.gain import ROUNDING
from synth.rational import Rational, realization

LARGEST_PROBLEM = 2000  # rows of the eigenproblem; some seconds
_NEAR_SINGULAR = 1e-7
_WIDEST_SQUARED_SPAN = 1e6  # the half-size test squares the eigenvalues, and would lose the small ones


def deciding_frequencies(rational: Rational) -> Array | None:
    """Frequencies among which is one in every active band; None if the problem is too large or singular."""
    states = rational.order * rational.ports
    if states == 0:
        return np.zeros(1)
    if states > LARGEST_PROBLEM:
        return None
    a, b, c, d = _state_space(rational)
    sizes = abs(rational.poles)
    halved = rational.symmetric and sizes.max() < _WIDEST_SQUARED_SPAN * sizes.min()
    coupling = _coupling(d, rational.parameter == "s")
    regular = scipy.linalg.svdvals(coupling)[-1] > _NEAR_SINGULAR
    try:
        if halved and regular:
            roots = np.sqrt(_eigenvalues(_half_size(a, b, c, d, rational.parameter == "s")))
        elif 2 * states <= LARGEST_PROBLEM:
            roots = _full_size(a, b, c, coupling, rational, regular)
        else:
            return None
    except np.linalg.LinAlgError:
        return None
    # Rounding moves eigenvalues off the axis, so take a wide wedge: a needless sample does no harm.
    crossings = np.unique(abs(roots.imag[abs(roots.real) <= 0.02 * abs(roots.imag)]))
    edges = np.concatenate([[0], crossings, 4 * crossings[-1:]])
    return np.concatenate([edges, (edges[1:] + edges[:-1]) / 2])


def _state_space(rational: Rational) -> tuple[Array, Array, Array, Array]:
    """A balanced A, B, C, D, moved by `ROUNDING` so that a lossless model is strictly passive."""
    a, b = realization(rational.poles)
    order, eye = rational.order, np.eye(rational.ports)
    terms = rational.coefficients[: order + 1]
    size = abs(terms[:order]).max(axis=(1, 2))
    balance = np.sqrt((a != 0) @ size + 1e-300)  # the same for both states of a pair, so A is unchanged
    c, d = np.concatenate(list(terms[:order] / balance[:, None, None]), axis=1), terms[order]
    if rational.parameter == "s":
        c, d = c / (1 + ROUNDING), d / (1 + ROUNDING)
    else:
        d = d + ROUNDING * eye
    return np.kron(a, eye), np.kron((b * balance)[:, None], eye), c, d


def _coupling(d: Array, scattering: bool) -> Array:
    eye = np.eye(len(d))
    return np.block([[d, -eye], [-eye, d.T]]) if scattering else d + d.T


def _half_size(a: Array, b: Array, c: Array, d: Array, scattering: bool) -> Array:
    """For a symmetric model: its eigenvalues are the squares of the Hamiltonian's [gustavsen2008]."""
    if not scattering:
        return a @ (a - b @ np.linalg.solve(d, c))
    eye = np.eye(len(d))
    return (a - b @ np.linalg.solve(d - eye, c)) @ (a - b @ np.linalg.solve(d + eye, c))


def _full_size(a: Array, b: Array, c: Array, coupling: Array, rational: Rational, regular: bool) -> Array:
    """The finite eigenvalues of the pencil [[A₂ − s·I, B₂], [C₂, coupling]]."""
    diagonal = scipy.linalg.block_diag
    both = diagonal(a, -a.T)
    if rational.parameter == "s":
        inputs, outputs = diagonal(b, -c.T), diagonal(c, b.T)
    else:
        inputs, outputs = np.vstack([b, -c.T]), np.hstack([c, b.T])
    if regular:
        return _eigenvalues(both - inputs @ np.linalg.solve(coupling, outputs))
    # Shift and invert: this needs no inverse of `coupling`, and is several times quicker than QZ.
    size, shift = len(both), 0.7391 * np.exp(np.log(abs(rational.poles)).mean())
    pencil = np.block([[both - shift * np.eye(size), inputs], [outputs, coupling]])
    inverted = _eigenvalues(np.linalg.solve(pencil, np.eye(len(pencil), size))[:size])
    return shift + 1 / inverted[abs(inverted) > 1e-100]


def _eigenvalues(matrix: Array) -> Array:
    return scipy.linalg.eigvals(matrix, overwrite_a=True, check_finite=False)
