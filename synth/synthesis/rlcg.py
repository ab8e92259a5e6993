"""A reciprocal model as RLCG branches: eqs 7 to 16 of [yousaf2016] for Y, and their dual for Z."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np

from synth.arrays import Array, port_scale
from synth.circuit import Branch, BranchTable, Circuit
from synth.conversion import convert_model
from synth.conversion.agreement import AGREEMENT, disagreement
from synth.errors import InputError, warn
from synth.model import Model

Form = Literal["y", "z"]
Row = tuple[float, float, float, float]  # R, L, C and G for Y; read backwards, they are those for Z

# A branch's values grow as 1/Re(r), and cancel as its square. Below this share of |r|, two branches serve.
_LEAST_REAL_PART = 1e-3
# Without units, a series resistance or a leak this small is rounding, and would upset a simulator.
_LEAST_SERIES, _LEAST_LEAK = 1e-10, 1e-13
# A branch whose peak is this small, without units, is left over from rounding.
_LEAST_PEAK = 1e-9
# A large capacitor between two nodes costs any simulator digits: 220 µF at 20 GHz leaves S about six.
_NODAL_AGREEMENT = 1e-5
# Each pole has a branch for every two ports, and S turns into Y by an eigenproblem of order × ports.
MAX_BRANCHES, MAX_CONVERTED_POLES = 50_000, 800
_INSTEAD = "use --topology state-space, which serves any model"


def rlcg_circuit(model: Model) -> Circuit:
    """The branches of a Y or a Z model, checked against it. S gives those of Y, or failing that, of Z."""
    _check(model)
    cause = "has no Y or Z matrix (as an ideal through has none), or too ill-conditioned a one"
    forms: tuple[Form, Form] = ("z", "y") if model.parameter == "z" else ("y", "z")
    for form in forms:
        with suppress(InputError):
            converted = convert_model(model, form)
            # The branches of a multiport repeat each pole, and no load can steady the spare copies.
            if form != model.parameter and model.ports > 1 and (converted.poles.real > 0).any():
                cause = "is active, and its branches would be unstable"
                continue
            circuit = Circuit.from_branches(_table(converted, form))
            change = disagreement(circuit.s, model, points=30)
            if change <= _NODAL_AGREEMENT:
                if model.parameter not in ("s", form):
                    warn(
                        f"the {model.parameter.upper()} branches lose digits, so these are of {form.upper()}"
                    )
                note = f"Rounding in a nodal solve of these values changes S by about {change:.0e}."
                return replace(circuit, notes=[note]) if change > AGREEMENT else circuit
    raise InputError(f"there is no RLCG circuit for this network, which {cause}; {_INSTEAD}")


def _check(model: Model) -> None:
    if not model.reciprocal:
        raise InputError(
            "RLCG branches are reciprocal, and this model is not (as an isolator or an amplifier is not); "
            f"{_INSTEAD}, or if only noise makes S12 and S21 differ, fit with --reciprocal"
        )
    poles = model.order * (model.ports if model.parameter == "s" else 1)
    if (count := poles * model.ports * (model.ports + 1) // 4) > MAX_BRANCHES:
        raise InputError(f"this model would take {count} RLCG branches or more; {_INSTEAD}")
    if model.parameter == "s" and poles > MAX_CONVERTED_POLES:
        cause = f"the Y matrix of this model has {poles} poles, too many for RLCG branches"
        raise InputError(f"{cause}; fit with --parameter y, or {_INSTEAD}")


def _table(model: Model, form: Form) -> BranchTable:
    numbers = range(1, model.ports + 1)
    scale, fractions = port_scale(form, model.z0), _fractions(model)
    fastest = abs(model.poles).max(initial=0)
    branches = []
    for ports in [*((i, 0) for i in numbers), *combinations(numbers, 2)]:
        level = float(scale[ports[0] - 1, (ports[1] or ports[0]) - 1])
        d, e = (_share(term, ports, form).real for term in (model.d, model.e))
        rows: list[Row] = []
        if abs(d) * level > (_LEAST_LEAK if form == "y" else _LEAST_SERIES):  # R₀ is a resistance in both
            rows.append((1 / d, 0.0, 0.0, 0.0) if form == "y" else (0.0, 0.0, 0.0, d))
        if e and not (abs(e) * fastest * level < _LEAST_PEAK and abs(e) < 1e-9 * abs(model.e).max()):
            rows.append((0.0, 0.0, e, 0.0))
        for pole, residues in fractions.items():
            residue = _share(residues, ports, form)
            if abs(residue) * level > _LEAST_PEAK * abs(pole.real):
                rows += _rows(pole, residue)
        branches += [_branch(row if form == "y" else row[::-1], ports) for row in rows]
    return BranchTable(branches=tuple(branches), parameter=form, z0=tuple(model.z0.tolist()))


def _fractions(model: Model) -> dict[complex, Array]:
    """The residue at each real or upper pole, slowest first. Poles at 0, but for rounding, become one."""
    scale = port_scale(model.parameter, model.z0)
    least = _LEAST_SERIES if model.parameter == "y" else _LEAST_LEAK
    fractions: dict[complex, Array] = {}
    for k in np.argsort(abs(model.poles), kind="stable"):
        pole, residue = complex(model.poles[k]), model.residues[k]
        if abs(pole) < least * abs(residue * scale).max():
            pole, residue = 0j, residue.real
        if pole.imag >= 0:
            fractions[pole] = fractions.get(pole, 0) + residue
    return fractions


def _share(matrix: Array, ports: tuple[int, int], form: Form) -> complex:
    """The part of `matrix` that falls to the branch at `ports`: as in a Π for Y, and a T for Z."""
    row, own = matrix[ports[0] - 1], ports[0] - 1
    if ports[1]:
        value = row[ports[1] - 1] * (-1 if form == "y" else 1)
    else:
        value = row.sum() if form == "y" else 2 * row[own] - row.sum()
    return complex(value) if abs(value) > 1e-14 * abs(matrix).max() else 0j


def _rows(pole: complex, residue: complex) -> list[Row]:
    """The branches whose admittance has this pole."""
    if not pole.imag:
        return [(-pole.real / residue.real, 1 / residue.real, 0.0, 0.0)] if residue.real else []
    if abs(residue.real) < _LEAST_REAL_PART * abs(residue):
        return _rows(pole, residue + abs(residue)) + _rows(pole, complex(-abs(residue)))
    # Eqs 14 to 16, arranged so that nothing cancels in C.
    inductance, skew = 1 / (2 * residue.real), pole.imag * residue.imag / residue.real
    capacitance = 1 / (inductance * (pole.imag**2 + skew**2))
    return [((skew - pole.real) * inductance, inductance, capacitance, -(skew + pole.real) * capacitance)]


def _branch(row: Row, ports: tuple[int, int]) -> Branch:
    """A resonator loses the resistors that are rounding beside its own impedance, and stays stable."""
    r, inductance, c, g = row
    if inductance and c:
        ohms = abs(inductance / c) ** 0.5
        r, g = r * (abs(r) > _LEAST_SERIES * ohms), g * (abs(g) * ohms > _LEAST_LEAK)
        if not (r and g) and -2 * _LEAST_SERIES < (r / inductance + g / c) * abs(c) * ohms < 0:
            r = g = 0.0
    return Branch(resistance=r + 0.0, inductance=inductance, capacitance=c, conductance=g + 0.0, ports=ports)
