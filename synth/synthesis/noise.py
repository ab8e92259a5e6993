"""The thermal noise of a passive state-space model, as a filter of white noise that shares its states.

A passive network at temperature T sends out waves with the correlation kT·Φ, where Φ = I − S·Sᴴ; in Y or Z
without units, Φ = 2(H + Hᴴ). We need W = C(sI − A)⁻¹·Bₙ + Dₙ with W·Wᴴ = Φ, which is a Riccati equation.
Its solution is the W that has the stable zeros of Φ, and these are eigenvalues of a Hamiltonian pencil.

Φ is first split into partial fractions, Φ(∞) + G + Gᴴ with G = C(sI − A)⁻¹·K. Then what cancels in a
nearly lossless S has cancelled before the eigenproblem, which would not keep the digits.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from synth.arrays import Array, transposed
from synth.conversion.modes import Mode

AGREEMENT = 1e-3  # the share by which a noise power may be off, beside the floor
MAX_STATES = 1000  # the eigenproblem has twice as many rows, and takes some seconds
# A lossless model has no factor, so Φ gains a floor: 1e-9 is the noise of a loss of 4e-9 dB. Eigenvalues are
# exact only near the shift that found them. These are the floors to try, each with the ratio of two shifts.
_ATTEMPTS = ((1e-9, 1e9), (1e-9, 1e3), (1e-8, 30), (1e-7, 1e3), (1e-6, 30))
_REACH = 200  # about how far the zeros of Φ lie beyond its poles
ACTIVE = "the model is not passive and has no noise parameters, so its true noise is not known"


class NoNoiseError(Exception):
    """There is no filter that gives the right noise. The message says why."""


def with_noise(modes: Sequence[Mode], d: Array, most_gain: float | None) -> tuple[list[Mode], Array]:
    """The modes and the constant of a stable, unitless model, with one more input for each port: its noise.

    `most_gain` is the gain of an S model that is lossless, and None for Y or Z.
    """
    lossy = [mode for mode in modes if mode.pole.real]  # a lossless pole of Y or Z adds nothing to Φ
    states = sum(_states(mode) for mode in lossy)
    if states > MAX_STATES:
        raise NoNoiseError(f"the model has {states} states, and noise is worked out for {MAX_STATES} at most")
    with threadpool_limits(1, "blas"):
        noise, constant = _checked_factor(lossy, d, most_gain)
    rows = iter(noise)
    inputs = [next(rows).inputs if mode.pole.real else 0 * mode.inputs for mode in modes]
    both = [replace(mode, inputs=np.c_[mode.inputs, more]) for mode, more in zip(modes, inputs, strict=True)]
    return both, np.c_[d, constant]


def _checked_factor(modes: list[Mode], d: Array, most_gain: float | None) -> tuple[list[Mode], Array]:
    def loss(h: Array) -> Array:
        adjoint = transposed(h).conj()
        return 2 * (h + adjoint) if most_gain is None else most_gain**2 * np.eye(len(d)) - h @ adjoint

    poles = np.array([mode.pole for mode in modes], complex)
    least = min(_least(loss(d)), _least(loss(_response(modes, d, _telling_points(poles)))))
    mirrors = -transposed(_response(modes, d, -poles)) if most_gain else [2 * np.eye(len(d))] * len(modes)
    fractions = [replace(mode, inputs=mode.inputs @ m) for mode, m in zip(modes, mirrors, strict=True)]
    for floor, spacing in _ATTEMPTS:
        if least + floor <= 0:
            continue
        with suppress(np.linalg.LinAlgError):
            lift = floor * np.eye(len(d))
            constant = np.linalg.cholesky(loss(d) + lift)
            zeros, noise = _factor(fractions, constant, spacing) if modes else (poles, [])
            s = _telling_points(np.r_[poles, zeros])
            wanted, w = loss(_response(modes, d, s)), _response(noise, constant, s)
            # As matrices, so that the bound holds in every combination of ports, however little it loses.
            error, allowed = w @ transposed(w).conj() - wanted - lift, AGREEMENT * wanted + lift
            least = min(least, _least(wanted))
            if _least(allowed - error) >= 0 and _least(allowed + error) >= 0:
                return noise, constant
    if least + _ATTEMPTS[-1][0] <= 0:
        raise NoNoiseError(ACTIVE)
    raise NoNoiseError("the model is too ill-conditioned for its noise to be worked out exactly")


def _least(hermitian: Array) -> float:
    return float(np.linalg.eigvalsh(hermitian).min())


def _response(modes: list[Mode], d: Array, s: Array) -> Array:
    poles = np.array([mode.pole for mode in modes], complex)
    residues = np.reshape([mode.outputs @ mode.inputs for mode in modes], (len(modes), d.size))
    pairs = poles.imag != 0
    poles, residues = np.r_[poles, poles[pairs].conj()], np.r_[residues, residues[pairs].conj()]
    return ((1 / (s[:, None] - poles)) @ residues).reshape(-1, *d.shape) + d


def _telling_points(roots: Array) -> Array:
    """s at DC, at each corner and resonance and its flanks, and over the decades between and beyond them."""
    if not len(roots):
        return np.zeros(1)
    near = abs(roots.imag[:, None] + roots.real[:, None] * np.array([-1, 0, 1]))
    low, high = abs(roots).min() / 100, abs(roots).max() * 100
    return 1j * np.unique(np.r_[0, near.ravel(), np.geomspace(low, high, 4 * int(np.log10(high / low)))])


def _factor(fractions: list[Mode], constant: Array, spacing: float) -> tuple[Array, list[Mode]]:
    """The stable zeros λ of Φ, and the modes of W. Each λ has a v with vᵀ·W(λ) = 0, which is linear in Bₙ."""
    speeds = np.array([abs(mode.pole) for mode in fractions])
    unit = float(np.median(speeds))
    a, k, c, scales = _realization(fractions, unit)
    states, nothing = len(a), np.zeros_like(a)
    # The pencil takes (y, z, v) to λ·(y, z, 0) where vᵀ·Φ(λ) = 0. Then y is (λ − Aᵀ)⁻¹·Cᵀ·v.
    pencil = np.block([[a.T, nothing, c.T], [nothing, -a, -k], [k.T, c, constant @ constant.T]])
    mass = np.eye(len(pencil), 2 * states)
    zeros, vectors = [], []
    for shift, slowest, fastest in _windows(speeds / unit, spacing):
        inverse = np.linalg.solve(pencil - np.diag(shift * mass.sum(axis=1)), mass)
        inverted, found = np.linalg.eig(inverse[: 2 * states])
        roots = shift + 1 / inverted
        kept = (roots.real < 0) & (roots.imag >= 0) & (abs(roots) >= slowest) & (abs(roots) <= fastest)
        zeros.append(roots[kept] * unit)
        vectors.append(np.r_[found[:states, kept], inverse[2 * states :] @ found[:, kept] / inverted[kept]].T)
    rows = np.concatenate(vectors)
    rows = rows / np.linalg.norm(rows[:, :states], axis=1, keepdims=True)
    rows = np.r_[rows.real, rows.imag[rows.imag.any(axis=1)]]
    inputs = np.linalg.lstsq(rows[:, :states], -rows[:, states:] @ constant, 1e-15)[0]
    return np.concatenate(zeros), list(_driven(fractions, inputs * scales[:, None] * unit))


def _windows(speeds: Array, spacing: float) -> Iterator[tuple[float, float, float]]:
    """Shifts, each with the sizes of eigenvalue to take from it. They overlap, so that none is missed."""
    low, high = speeds.min() / _REACH, speeds.max() * _REACH
    edges = np.geomspace(low, high, 1 + int(np.ceil(np.log(high / low) / np.log(spacing))))
    shifts = 0.7391 * np.sqrt(edges[1:] * edges[:-1])  # no round number, which a pole might be
    edges[[0, -1]] = 0, np.inf
    return zip(shifts, edges[:-1] / 2, edges[1:] * 2, strict=True)


def _realization(modes: list[Mode], unit: float) -> tuple[Array, Array, Array, Array]:
    """Real A, B and C with frequency in `unit`s, and the scales at which all states show alike."""
    diagonal, turns, inputs, outputs, scales = [], [], [], [], []
    for mode in modes:
        pole = mode.pole / unit
        for into, out in zip(mode.inputs / unit, mode.outputs.T, strict=True):
            scale, count = np.sqrt(abs(pole.real)) / np.linalg.norm(out), 2 if pole.imag else 1
            diagonal += [pole.real] * count
            turns += [pole.imag, 0][:count]
            inputs += [into.real / scale, into.imag / scale][:count]
            outputs += [count * scale * out.real, -2 * scale * out.imag][:count]
            scales += [scale] * count
    a = np.diag(diagonal) + np.diag(turns[:-1], -1) - np.diag(turns[:-1], 1)
    return a, np.array(inputs), np.array(outputs).T, np.array(scales)


def _driven(modes: list[Mode], inputs: Array) -> Iterator[Mode]:
    """`modes`, driven as the states of their realization are by `inputs`."""
    parts = np.split(inputs, np.cumsum([_states(mode) for mode in modes])[:-1])
    for mode, rows in zip(modes, parts, strict=True):
        yield replace(mode, inputs=rows[::2] + 1j * rows[1::2] if mode.pole.imag else rows)


def _states(mode: Mode) -> int:
    return len(mode.inputs) * (2 if mode.pole.imag else 1)
