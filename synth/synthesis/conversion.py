"""A pole-residue model of S, Y or Z as one of another of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from synth.arrays import Array, Parameter, port_scale, transposed
from synth.errors import InputError
from synth.model import Model
from synth.synthesis.agreement import AGREEMENT, disagreement
from synth.synthesis.modes import modes_of

# A pole this many times beyond the model's fastest acts as the d and s·e terms do.
_FAR = 1e8


def convert_model(model: Model, parameter: Parameter) -> Model:
    """The same network as a model of `parameter`, or an `InputError` if it has no such matrix.

    The poles are new: up to `order` × `ports` of them. The result is checked against `model`.
    """
    if parameter == model.parameter:
        return model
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
    refusal = InputError(f"this network has no {parameter.upper()} matrix that poles and residues can hold")
    try:
        poles, residues, d, e = _inverse(inner)
        terms = [gain * residues / after, (gain * d + offset * eye) / after, gain * e / after]
        if model.reciprocal:
            terms = [(term + transposed(term)) / 2 for term in terms]
        residues, d, e = terms
        result = replace(
            model, poles=poles, residues=residues, d=d, e=e * (parameter != "s"), parameter=parameter
        )
    except (np.linalg.LinAlgError, InputError) as error:
        raise refusal from error
    if not disagreement(result.s, model) <= AGREEMENT:
        raise refusal
    return result


def _inverse(model: Model) -> tuple[Array, Array, Array, Array]:
    """The poles, residues, d and e of the inverse of a unitless Y."""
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
    poles, residues = _tidy(roots, residues)
    poles, residues = poles * speed, residues * speed

    # What the poles leave over is d + s·e.
    f = speed / (2 * np.pi) * np.array([1.37, 2.91, 6.13])
    rest = np.linalg.inv(model.y(f)) - Model(poles=poles, residues=residues, parameter="y").y(f)
    d, slope = rest.real.mean(axis=0), (rest.imag / (2 * np.pi * f[:, None, None])).mean(axis=0)
    proper = finite.sum() == len(mass) - model.ports + np.linalg.matrix_rank(model.e)
    return poles, residues, d * (abs(d) > 1e-13), slope * (not proper) * (abs(slope) * speed > 1e-13)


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
    roots = np.where(abs(roots.real) < 1e-15 + 1e-14 * abs(roots), 1j * roots.imag, roots)
    roots = np.where(abs(roots.imag) < 1e-15 + 1e-12 * abs(roots), roots.real, roots)
    merged: dict[complex, Array] = {}
    for k in np.argsort(abs(roots)):
        if roots[k].imag >= 0:
            twins = (p for p in list(merged)[-4:] if abs(p - roots[k]) <= 1e-12 * abs(p))
            pole = next(twins, complex(roots[k]))
            merged[pole] = merged.get(pole, 0) + (residues[k] if pole.imag else residues[k].real)
    merged |= {pole.conjugate(): residue.conj() for pole, residue in merged.items() if pole.imag}
    return np.array(list(merged), complex), np.reshape(list(merged.values()), (-1, *residues.shape[1:]))
