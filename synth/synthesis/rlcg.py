"""A reciprocal model as RLCG branches: eqs 7 to 16 of [yousaf2016] for Y, and their dual for Z."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from synth.arrays import Array, port_scale
from synth.circuit import Branch, BranchTable, Circuit
from synth.circuit.solvable import solvable_at_dc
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
# A constant that fast poles take away again, but for 1 part in this many, is merged with them.
_MERGED_FROM = 100
# As a share of z0, a series resistance this small can go, since S changes by about as much.
_SLIGHT = 2e-7
# Without units, the loss that tells apart branches at DC. With less, they would cancel beyond 1e-7.
_LEAST_LOSS = 1e-9
# Conductances that exceed their sum by the factor k cost ngspice about 1e-17·k² at DC.
_MOST_CANCELLING = 2e5
# A corner this many times above the band acts there as one at infinity does.
_FAR = 1e4
# A large capacitor between two nodes costs any simulator digits: 220 µF at 20 GHz leaves S about six.
_NODAL_AGREEMENT = 1e-5
# Each pole has a branch for every two ports, and S turns into Y by an eigenproblem of order × ports.
MAX_BRANCHES, MAX_CONVERTED_POLES = 50_000, 800
_INSTEAD = "use --topology state-space, which serves any model"


@dataclass(frozen=True)
class _Terms:
    """A Y or Z matrix, which `scale` makes unitless.

    `fractions` has the residue r at each real or upper pole p, slowest first. A `rising` pole stands for
    r/p · s/(s − p), which is 0 at DC: for Y, a resistor in series with a capacitor.
    """

    constant: Array
    slope: Array
    fractions: dict[complex, Array]
    scale: Array
    rising: frozenset[complex] = frozenset()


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
            terms = _merged(_terms(converted), _top(model))
            circuit = Circuit.from_branches(table := _table(terms, form, model.z0))
            if _cancels_at_dc(table) or _change_at_resonances(circuit, model, terms) > _NODAL_AGREEMENT:
                cause = "loses so little that its branches would cancel beyond the digits of a simulator"
                continue
            if (change := _change(circuit, model)) <= _NODAL_AGREEMENT:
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


def _top(model: Model) -> float:
    """The top of the band of the fit, or else the fastest pole, in rad/s."""
    return 2 * np.pi * model.origin.band[1] if model.origin else abs(model.poles).max(initial=0)


def _change(circuit: Circuit, model: Model) -> float:
    """Of S, and at DC with each inductor a short. Y or Z may be infinite there, and then tells nothing."""
    change = disagreement(circuit.s, model, points=30)
    if model.parameter != "s":
        return change
    exported = replace(circuit, elements=list(solvable_at_dc(circuit.elements, circuit.ports)))
    return max(change, float(abs(exported.s([0]) - model.s([0])).max()))


def _change_at_resonances(circuit: Circuit, model: Model, terms: _Terms) -> float:
    """Where the branches of one pole have both signs, rounding detunes them, and a sharp pole shows it."""
    sharp = np.array([pole for pole in terms.fractions if abs(pole.real) < 1e-4 * pole.imag], complex)
    f = (sharp.imag * (1 + 1e-7) + abs(sharp.real)) / (2 * np.pi)
    return float(abs(circuit.s(f) - model.s(f)).max(initial=0))


def _terms(model: Model) -> _Terms:
    """Poles at 0, but for rounding, become one."""
    form: Form = "y" if model.parameter == "y" else "z"
    scale, least = port_scale(form, model.z0), _LEAST_SERIES if form == "y" else _LEAST_LEAK
    fractions: dict[complex, Array] = {}
    for k in np.argsort(abs(model.poles), kind="stable"):
        pole, residue = complex(model.poles[k]), model.residues[k]
        if abs(pole) < least * abs(residue * scale).max():
            pole, residue = 0j, residue.real
        if pole.imag >= 0:
            fractions[pole] = fractions.get(pole, 0) + residue
    if (residue := fractions.get(0j)) is not None:
        # At DC each of its branches is a short, or for Z an open. More of them than the residue has rank
        # would tie up ports that the network leaves free, unless each has its share of a loss.
        count = sum(bool(_share(residue, ports, form)) for ports in _places(model.ports))
        if np.linalg.matrix_rank(residue, 1e-12 * abs(residue).max()) < min(count, model.ports):
            slow = complex(-_LEAST_LOSS * abs(fractions.pop(0j) * scale).max())
            fractions = {slow: residue + fractions.pop(slow, 0)} | fractions
    return _Terms(model.d, model.e, fractions, scale)


def _cancels_at_dc(table: BranchTable) -> bool:
    """Whether near shorts of both signs leave some ports free, as those of coupled windings in Y do."""
    net, gross = np.zeros((2, len(table.z0) + 1, len(table.z0) + 1))
    for branch in table.branches:
        if table.parameter == "y" and branch.resistance and not branch.capacitance:
            stamp = np.array([[1, -1], [-1, 1]]) * table.z0[branch.ports[0] - 1] / branch.resistance
            net[np.ix_(branch.ports, branch.ports)] += stamp
            gross[np.ix_(branch.ports, branch.ports)] += stamp * np.sign(branch.resistance)
    sums, parts = (np.linalg.svd(matrix[1:, 1:], compute_uv=False) for matrix in (net, gross))
    return bool((parts > _MOST_CANCELLING * (1 + sums)).any())


def _merged(terms: _Terms, top: float) -> _Terms:
    """With the DC values of the fastest real poles in the constant, as many as leave it the smallest.

    An S of nearly ±1 at infinity gives a huge constant, and a pole that takes it away again: microohms of
    both signs, whose sum is a capacitor.
    """
    real = [pole for pole in reversed(terms.fractions) if pole and not pole.imag]
    rests = np.cumsum([terms.constant, *(-(terms.fractions[p] / p).real for p in real)], axis=0)
    sizes = abs(rests * terms.scale).max(axis=(1, 2)) + 1
    count = int(np.argmax(sizes < 10 * sizes.min())) if sizes[0] > _MERGED_FROM * sizes.min() else 0
    slope, fractions = terms.slope, dict(terms.fractions)
    for pole in real[:count]:
        peak = abs(fractions[pole] / pole * terms.scale).max()
        if abs(pole) > _FAR * top and peak > 1 / _SLIGHT:  # the resistor would only be rounding
            slope = slope - (fractions.pop(pole) / pole**2).real
    constant = rests[count] * (abs(rests[count]) > 1e-15 * abs(rests[0]))
    return _Terms(constant, slope, fractions, terms.scale, frozenset(real[:count]))


def _table(terms: _Terms, form: Form, z0: Array) -> BranchTable:
    fastest = max(map(abs, terms.fractions), default=0)
    branches = []
    for ports in _places(len(z0)):
        level = float(terms.scale[ports[0] - 1, (ports[1] or ports[0]) - 1])
        d, e = (_share(term, ports, form).real for term in (terms.constant, terms.slope))
        rows: list[Row] = []
        if abs(d) * level > (_LEAST_LEAK if form == "y" else _LEAST_SERIES):  # R₀ is a resistance in both
            rows.append((1 / d, 0.0, 0.0, 0.0) if form == "y" else (0.0, 0.0, 0.0, d))
        if e and not (abs(e) * fastest * level < _LEAST_PEAK and abs(e) < 1e-9 * abs(terms.slope).max()):
            rows.append((0.0, 0.0, e, 0.0))
        for pole, residues in terms.fractions.items():
            residue = _share(residues, ports, form)
            if abs(residue) * level <= _LEAST_PEAK * abs(pole.real):
                continue
            if pole in terms.rising:
                rows.append((pole.real / residue.real, 0.0, -residue.real / pole.real**2, 0.0))
            else:
                rows += _rows(pole, residue)
        branches += [_branch(row if form == "y" else row[::-1], ports, z0[ports[0] - 1]) for row in rows]
    return BranchTable(branches=tuple(branches), parameter=form, z0=tuple(z0.tolist()))


def _places(ports: int) -> list[tuple[int, int]]:
    numbers = range(1, ports + 1)
    return [*((i, 0) for i in numbers), *combinations(numbers, 2)]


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


def _branch(row: Row, ports: tuple[int, int], z0: float) -> Branch:
    """A resonator loses the resistors that are rounding beside its own impedance, and stays stable."""
    r, inductance, c, g = row
    if inductance and c:
        ohms = abs(inductance / c) ** 0.5
        if abs(r) < _SLIGHT * min(ohms, z0):  # the leak takes over its damping
            r, g = 0.0, g + r * c / inductance
        r, g = r * (abs(r) > _LEAST_SERIES * ohms), g * (abs(g) * ohms > _LEAST_LEAK)
        if not (r and g) and -2 * _LEAST_SERIES < (r / inductance + g / c) * abs(c) * ohms < 0:
            r = g = 0.0
    return Branch(resistance=r + 0.0, inductance=inductance, capacitance=c, conductance=g + 0.0, ports=ports)
