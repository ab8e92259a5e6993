"""A reciprocal model as RLCG branches: eqs 7 to 16 of [Yousaf2016] for Y, and their dual for Z."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Literal

from synth.arrays import Array
from synth.circuit import Branch, BranchTable, Circuit
from synth.errors import InputError
from synth.model import Model
from synth.synthesis.agreement import AGREEMENT, disagreement
from synth.synthesis.conversion import convert_model

# A branch's values grow as 1/Re(r), and cancel as its square. Below this share of |r|, two branches serve.
_LEAST_REAL_PART = 1e-3
# Beside z0, a series resistance or a leak this small is rounding, and would upset a simulator.
_LEAST_SERIES, _LEAST_LEAK = 1e-10, 1e-13
# An S model gives up to order × ports poles, each with a branch for every two ports.
MAX_BRANCHES = 50_000
_INSTEAD = "use --topology state-space, which serves any model"


def rlcg_circuit(model: Model) -> Circuit:
    """The circuit of `branch_table(model)`, checked against the model."""
    for table in _tables(model):
        circuit = Circuit.from_branches(table)
        if disagreement(circuit.s, model, points=30) <= AGREEMENT:
            return circuit
    raise _unrepresentable()


def branch_table(model: Model) -> BranchTable:
    """The branches of a Y or a Z model. An S model gives those of its Y matrix, or failing that, of Z."""
    for table in _tables(model):
        return table
    raise _unrepresentable()


def _unrepresentable() -> InputError:
    cause = "this network's Y and Z matrices are missing (as in an ideal through) or too ill-conditioned"
    return InputError(f"{cause} for RLCG branches; {_INSTEAD}")


def _tables(model: Model) -> Iterator[BranchTable]:
    if not model.reciprocal:
        cause = (
            "RLCG branches are reciprocal, and this model is not (an isolator, an amplifier, or noisy data)"
        )
        raise InputError(f"{cause}; {_INSTEAD}")
    poles = (model.poles.imag >= 0).sum() * (model.ports if model.parameter == "s" else 1)
    if (count := poles * model.ports * (model.ports + 1) // 2) > MAX_BRANCHES:
        raise InputError(f"this model would take {count} RLCG branches; {_INSTEAD}")
    forms: tuple[Literal["y", "z"], ...] = ("z", "y") if model.parameter == "z" else ("y", "z")
    for form in forms:
        with suppress(InputError):
            yield _table(convert_model(model, form), form)


def _table(model: Model, form: Literal["y", "z"]) -> BranchTable:
    numbers = range(1, model.ports + 1)
    upper = sorted(
        (k for k in range(model.order) if model.poles[k].imag >= 0), key=lambda k: abs(model.poles[k])
    )
    branches = []
    for ports in [*((i, 0) for i in numbers), *combinations(numbers, 2)]:
        z0 = float(model.z0[ports[0] - 1])
        level = z0 if form == "y" else 1 / z0
        d, e = (_share(term, ports, form).real for term in (model.d, model.e))
        rows = [(1 / d, 0.0, 0.0, 0.0)] if abs(d) * level > _LEAST_LEAK else []
        if form == "z":  # R₀ is a resistance in both forms
            rows = [(0.0, 0.0, 0.0, d)] if abs(d) * level > _LEAST_SERIES else []
        rows += [(0.0, 0.0, e, 0.0)] if e else []
        for k in upper:
            rows += _rows(complex(model.poles[k]), _share(model.residues[k], ports, form))
        for row in rows:
            r, inductance, c, g = row if form == "y" else row[::-1]
            r *= not inductance or abs(r) > _LEAST_SERIES * min(z0, abs(inductance / c) ** 0.5 if c else z0)
            g *= not c or abs(g) > _LEAST_LEAK / z0
            values = {"resistance": r, "inductance": inductance, "capacitance": c, "conductance": g}
            branches.append(Branch(**{name: value + 0.0 for name, value in values.items()}, ports=ports))
    return BranchTable(branches=tuple(branches), parameter=form, z0=tuple(model.z0.tolist()))


def _share(matrix: Array, ports: tuple[int, int], form: str) -> complex:
    """The part of `matrix` that falls to the branch at `ports`: as in a Π for Y, and a T for Z."""
    row, own = matrix[ports[0] - 1], ports[0] - 1
    if ports[1]:
        value = row[ports[1] - 1] * (-1 if form == "y" else 1)
    else:
        value = row.sum() if form == "y" else 2 * row[own] - row.sum()
    return complex(value) if abs(value) > 1e-14 * abs(matrix).max() else 0j


def _rows(pole: complex, residue: complex) -> list[tuple[float, float, float, float]]:
    """R, L, C and G of the branches whose admittance has this pole. Read backwards, they are the dual's."""
    if not pole.imag:
        return [(-pole.real / residue.real, 1 / residue.real, 0.0, 0.0)] if residue.real else []
    if not residue:
        return []
    if abs(residue.real) < _LEAST_REAL_PART * abs(residue):
        return _rows(pole, residue + abs(residue)) + _rows(pole, complex(-abs(residue)))
    # Eqs 14 to 16, arranged so that nothing cancels in C.
    inductance, skew = 1 / (2 * residue.real), pole.imag * residue.imag / residue.real
    capacitance = 1 / (inductance * (pole.imag**2 + skew**2))
    return [((skew - pole.real) * inductance, inductance, capacitance, -(skew + pole.real) * capacitance)]
