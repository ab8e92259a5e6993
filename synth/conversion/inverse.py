"""A pole-residue model of S, Y or Z as one of another of them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from synth.arrays import Array, Parameter, port_scale, transposed
from synth.conversion.agreement import AGREEMENT, disagreement
from synth.conversion.modes import modes_of
from synth.errors import InputError
from synth.model import Model, refuse_delays

# A pole this many times beyond the model's fastest acts as the d and s·e terms do.
_FAR = 1e8


def convert_model(model: Model, parameter: Parameter) -> Model:
    """The same network as a model of `parameter`, or an `InputError` if it has no such matrix.

    The poles are new: up to `order` × `ports` of them. The result is checked against `model`.
    """
    if parameter == model.parameter:
        return model
    refuse_delays(model, f"a circuit or model of {parameter.upper()} parameters")
    # Without units, each conversion is gain · (shift + sign · H)⁻¹ + offset.
    shift, sign, gain, offset = {
        ("s", "y"): (1, 1, 2, -1),
        ("y", "s"): (1, 1, 2, -1),
        ("s", "z"): (1, -1, 2, -1),
        ("z", "s"): (1, 1, -2, 1),
    }.get((model.parameter, parameter), (0, 1, 1, 0))
    before, after = (port_scale(p, model.z0) for p in (model.parameter, parameter))
    eye = np.eye(model.ports)
    inner = Model(
        poles=model.poles,
        residues=sign * model.residues * before,
        d=shift * eye + sign * model.d * before,
        e=sign * model.e * before,
        z0=np.ones(model.ports),
        parameter="y",
    )
    with suppress(np.linalg.LinAlgError, InputError):
        for poles, residues, d, e in _inverses(inner):
            terms = [gain * residues / after, (gain * d + offset * eye) / after, gain * e / after]
            if model.reciprocal:
                terms = [(term + transposed(term)) / 2 for term in terms]
            residues, d, e = terms
            e = e * (parameter != "s")
            result = replace(model, poles=poles, residues=residues, d=d, e=e, parameter=parameter)
            if disagreement(result.s, model) <= AGREEMENT:
                return result
    raise InputError(f"this network has no {parameter.upper()} matrix that poles and residues can hold")


def _inverses(model: Model) -> Iterator[tuple[Array, Array, Array, Array]]:
    """The poles, residues, d and e of the inverse of a unitless Y: from eigenvalues, and then polished."""
    from scipy.linalg import eig

    speed = _speed(model)
    stiffness, mass = _pencil(model, speed)
    solution: Any = eig(stiffness, mass, left=True, homogeneous_eigvals=True)
    (alpha, beta), left, right = solution
    finite = abs(alpha) < _FAR * abs(beta)
    roots, left, right = alpha[finite] / beta[finite], left[:, finite].conj().T, right[:, finite]
    # Solving, and not dividing, keeps the residues right where symmetry repeats a pole.
    left = np.linalg.solve(left @ mass @ right, left)
    ports = slice(-model.ports, None)
    residues = right[ports].T[:, :, None] * left[:, None, ports]
    proper = finite.sum() == len(mass) - model.ports + np.linalg.matrix_rank(model.e)

    def completed(roots: Array, residues: Array) -> tuple[Array, Array, Array, Array]:
        poles, residues = (values * speed for values in _tidy(roots, residues))
        # What the poles leave over is d + s·e.
        f = speed / (2 * np.pi) * np.array([1.37, 2.91, 6.13])
        rest = np.linalg.inv(model.y(f)) - Model(poles=poles, residues=residues, parameter="y").y(f)
        d, slope = rest.real.mean(axis=0), (rest.imag / (2 * np.pi * f[:, None, None])).mean(axis=0)
        return poles, residues, d * (abs(d) > 1e-13), slope * (not proper) * (abs(slope) * speed > 1e-13)

    yield completed(roots, residues)
    roots, residues = _polished(model, roots * speed, residues * speed)
    yield completed(roots / speed, residues / speed)


def _polished(model: Model, roots: Array, residues: Array) -> tuple[Array, Array]:
    """Newton's steps to the zeros of `model`, for those that stand apart from the others.

    An eigenvalue is exact only beside the largest, which is too little for a model of many decades.
    """
    gaps = np.sort(abs(roots[:, None] - np.r_[roots, model.poles, np.inf, np.inf]), axis=1)[:, 1]
    apart = gaps > 1e-6 * abs(roots)
    s = roots[apart]
    for _ in range(3):
        basis = 1 / (s[:, None] - model.poles)
        value = np.tensordot(basis, model.residues, 1) + model.d + s[:, None, None] * model.e
        slope = model.e - np.tensordot(basis**2, model.residues, 1)
        u, sizes, vh = np.linalg.svd(value)
        left, right = u[:, :, -1].conj(), vh[:, -1].conj()
        rate = np.einsum("ki,kij,kj->k", left, slope, right)
        s = s - sizes[:, -1] / rate
    settled = abs(s - roots[apart]) < 0.1 * gaps[apart]
    chosen = np.flatnonzero(apart)[settled]
    roots, residues = roots.copy(), residues.astype(complex)
    roots[chosen] = s[settled]
    residues[chosen] = (right[:, :, None] * left[:, None] / rate[:, None, None])[settled]
    return roots, residues


def _speed(model: Model) -> float:
    """A frequency, in rad/s, near the top of the model's own."""
    if fastest := abs(model.poles).max(initial=0):
        return float(fastest)
    residue, d, e = (float(abs(term).max(initial=0)) for term in (model.residues, model.d, model.e))
    return (max(d, 1) / e if e else residue / max(d, 1)) or 1.0


def _pencil(model: Model, speed: float) -> tuple[Array, Array]:
    """Real K and M such that the last block of (s·M / speed − K)⁻¹ is the inverse of the model."""
    from scipy.linalg import block_diag

    blocks: list[Any] = []
    inputs, outputs = [], []
    for mode in modes_of(model)[0]:
        p = mode.pole / speed
        for into, out in zip(mode.inputs, mode.outputs.T / speed, strict=True):
            balance = np.sqrt(np.linalg.norm(out) / np.linalg.norm(into))
            into, out = into * balance, out / balance
            blocks.append([[p.real, -p.imag], [p.imag, p.real]] if p.imag else [[p.real]])
            inputs += [into.real, into.imag] if p.imag else [into]
            outputs += [2 * out.real, -2 * out.imag] if p.imag else [out]
    states = len(inputs)
    stiffness = block_diag(*blocks, -model.d)
    stiffness[:states, states:] = np.reshape(inputs, (states, model.ports))
    stiffness[states:, :states] = -np.reshape(outputs, (states, model.ports)).T
    return stiffness, block_diag(np.eye(states), model.e * speed)


def _tidy(roots: Array, residues: Array) -> tuple[Array, Array]:
    """Exact pairs, in order of frequency, with repeated poles merged and lossless ones on the axis."""
    size = abs(roots)
    lossless = (roots.real > -1e-15 - 1e-14 * size) & (roots.real < 1e-13 + 1e-10 * size)
    roots = np.where(lossless, 1j * roots.imag, roots)
    roots = np.where(abs(roots.imag) < 1e-15 + 1e-12 * size, roots.real, roots)
    merged: dict[complex, Array] = {}
    for k in np.argsort(abs(roots)):
        if roots[k].imag >= 0:
            twins = (p for p in list(merged)[-4:] if abs(p - roots[k]) <= 1e-12 * abs(p))
            pole = next(twins, complex(roots[k]))
            merged[pole] = merged.get(pole, 0) + (residues[k] if pole.imag else residues[k].real)
    merged |= {pole.conjugate(): residue.conj() for pole, residue in merged.items() if pole.imag}
    return np.array(list(merged), complex), np.reshape(list(merged.values()), (-1, *residues.shape[1:]))
