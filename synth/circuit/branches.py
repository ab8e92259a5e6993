"""The table of an RLCG circuit [yousaf2016]: its rows, their poles, and the elements that they stand for."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np

from synth.circuit.elements import GROUND, Capacitor, Element, Inductor, Port, Resistor, dc_anchor, feed
from synth.errors import InputError
from synth.model import Model
from synth.units import format_quantity, parse_quantity

# A wire between two pins, as a share of z0. Less would cost a simulator more in rounding than it gains.
NEAR_SHORT = 1e-8
_COLUMNS = {
    "r": ("resistance", "Ω"),
    "l": ("inductance", "H"),
    "c": ("capacitance", "F"),
    "g": ("conductance", "S"),
}


@dataclass(frozen=True, kw_only=True)
class Branch:
    """One row: R + sL, and G + sC. A value of 0 is an element that is not there.

    In a Y table the two halves are in series, and the branches in parallel. In a Z table the halves are
    in parallel, and the branches in series. `ports` counts from 1: (1, 0) belongs to port 1 alone, and
    (1, 2) joins ports 1 and 2.
    """

    resistance: float = 0.0
    inductance: float = 0.0
    capacitance: float = 0.0
    conductance: float = 0.0
    ports: tuple[int, int] = (1, 0)

    @property
    def values(self) -> tuple[float, float, float, float]:
        """R, L, C and G."""
        return self.resistance, self.inductance, self.capacitance, self.conductance

    @property
    def leak(self) -> float:
        """R′ = 1/G in ohms; infinite where there is none."""
        return 1 / self.conductance if self.conductance else math.inf


@dataclass(frozen=True, kw_only=True)
class BranchTable:
    """The branches of an RLCG circuit, for Y or for Z, and one reference impedance a port."""

    branches: tuple[Branch, ...]
    parameter: Literal["y", "z"] = "y"
    z0: tuple[float, ...] = (50.0,)

    def __post_init__(self) -> None:
        if self.parameter not in ("y", "z"):
            raise InputError(f"a branch table is of y or z, not {self.parameter!r}")
        for row, branch in enumerate(self.branches, 1):
            first, second = branch.ports
            if not (1 <= first <= len(self.z0) and (second == 0 or first < second <= len(self.z0))):
                raise InputError(f"row {row}: ports must be (i, 0), or (i, j) with i < j ≤ {len(self.z0)}")
            if not any(branch.values) or not np.isfinite(branch.values).all():
                raise InputError(f"row {row}: a branch needs finite values, and one that is not 0")

    @classmethod
    def from_rows(
        cls, rows: Iterable[Mapping[str, Any]], parameter: Literal["y", "z"], z0: Any
    ) -> "BranchTable":
        """A table from rows like those of `rows()`; see `Circuit.from_branches`."""
        branches = tuple(_branch_from(row, number) for number, row in enumerate(rows, 1))
        count = max((max(branch.ports) for branch in branches), default=1)
        impedances = [z0] * count if np.ndim(z0) == 0 else z0
        return cls(
            branches=branches, parameter=parameter, z0=tuple(parse_quantity(z, "Ω") for z in impedances)
        )

    @property
    def labels(self) -> tuple[str, ...]:
        """What follows R, L, C and Rp (for R′) in the names of each branch's elements.

        R₀ and C₀ (or L₀) have 0, and the others count from 1. A multiport adds the ports, as in `3_1_2`.
        """
        labels: list[str] = []
        counts: Counter[tuple[int, int]] = Counter()
        plain = set()
        for branch in self.branches:
            present = tuple(map(bool, branch.values))
            is_zeroth = not self.poles(branch) and sum(present) == 1 and (branch.ports, present) not in plain
            plain.add((branch.ports, present))
            counts[branch.ports] += not is_zeroth
            place = "_{}_{}".format(*branch.ports) if len(self.z0) > 1 else ""
            labels.append(f"{0 if is_zeroth else counts[branch.ports]}{place}")
        return tuple(labels)

    def poles(self, branch: Branch) -> list[complex]:
        """The poles, in rad/s, that `branch` gives to Y or to Z."""
        return [pole for pole, _ in _fractions(branch, self.parameter)[0]]

    def frequency(self, branch: Branch) -> float | None:
        """The resonance of `branch` in Hz, or the corner of a real pole; None for R₀ and C₀."""
        poles = self.poles(branch)
        return math.prod(map(abs, poles)) ** (1 / len(poles)) / (2 * math.pi) if poles else None

    def rows(self) -> list[dict[str, Any]]:
        """The table as plain values in SI units, with None for an element that is not there."""
        return [
            {"branch": label, "ports": list(branch.ports), "frequency": self.frequency(branch)}
            | {key: value or None for key, value in zip(_COLUMNS, branch.values, strict=True)}
            for label, branch in zip(self.labels, self.branches, strict=True)
        ]

    def cells(self) -> list[list[str]]:
        """The table as text for people: a header, then a row a branch."""
        lines = [["branch", "frequency", "R", "L", "C", "R'"]]
        for label, branch in zip(self.labels, self.branches, strict=True):
            values = (self.frequency(branch), *branch.values[:3], branch.conductance and branch.leak)
            units = ("Hz", "Ω", "H", "F", "Ω")
            texts = [format_quantity(v, unit, 5) if v else "-" for v, unit in zip(values, units, strict=True)]
            lines.append([label, *texts])
        return lines

    def model(self) -> Model:
        """The Y or Z matrix of the circuit, in pole-residue form."""
        count = len(self.z0)
        residues: dict[complex, Any] = {}
        first_seen: dict[str, complex] = {}
        d, e = np.zeros((2, count, count))
        for branch in self.branches:
            incidence = np.zeros(count + 1)
            incidence[list(branch.ports)] = 1, (-1 if self.parameter == "y" else 1)
            shape = np.outer(incidence[1:], incidence[1:])
            fractions, constant, slope = _fractions(branch, self.parameter)
            d, e = d + constant * shape, e + slope * shape
            for pole, residue in fractions:
                # Branches of a multiport share their poles, but for rounding.
                shared = first_seen.setdefault(f"{pole.real + 0.0:.11e} {pole.imag + 0.0:.11e}", pole)
                residues[shared] = residues.get(shared, 0) + residue * shape
        stack = np.reshape(list(residues.values()), (-1, count, count))
        poles, z0 = np.array(list(residues)), np.array(self.z0)
        return Model(poles=poles, residues=stack, d=d, e=e, z0=z0, parameter=self.parameter)

    def ports(self) -> tuple[Port, ...]:
        """The ports of the circuit."""
        return tuple(Port(f"p{number}", z0) for number, z0 in enumerate(self.z0, 1))

    def elements(self) -> tuple[Element, ...]:
        """The elements of the circuit."""
        rows = list(zip(self.labels, self.branches, strict=True))
        if self.parameter == "z":
            return tuple(_impedance_network(rows, self.z0))
        ends = [GROUND, *(port.node for port in self.ports())]
        return tuple(e for label, b in rows for e in _in_series(label, b, ends[b.ports[0]], ends[b.ports[1]]))

    def __str__(self) -> str:
        lines = self.cells()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _branch_from(row: Mapping[str, Any], number: int) -> Branch:
    try:
        if unknown := set(row) - {*_COLUMNS, "r_leak", "ports", "branch", "frequency"}:
            raise InputError(f"unknown key {min(unknown)!r}; the keys are r, l, c, g, r_leak and ports")
        given = {key: value for key, value in row.items() if value is not None}
        values = {name: parse_quantity(given.get(key, 0), unit) for key, (name, unit) in _COLUMNS.items()}
        if given.get("r_leak", math.inf) != math.inf:
            if "g" in given or not (leak := parse_quantity(given["r_leak"], "Ω")):
                raise InputError("give either g, or an r_leak that is not 0")
            values["conductance"] = 1 / leak
        low, high = sorted(map(int, given.get("ports", (1, 0))))
        return Branch(**values, ports=(low, high) if low else (high, 0))
    except InputError as error:
        raise InputError(f"row {number}: {error.cause}") from error
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"row {number}: write it like {{'r': 5, 'l': '2nH', 'ports': (1, 0)}}") from error


def _fractions(branch: Branch, parameter: str) -> tuple[list[tuple[complex, complex]], float, float]:
    """The poles with their residues, the constant and the slope of 1 / (a + sb + 1 / (u + sv))."""
    a, b, v, u = branch.values if parameter == "y" else branch.values[::-1]
    if not (a or b):
        return [], u, v
    if not (b or v):
        if u and a * u == -1:
            raise InputError("the two resistors of a branch cancel, so its response is infinite")
        return [], (u / (a * u + 1) if u else 1 / a), 0.0
    if not (u or v):
        return [(complex(-a / b), complex(1 / b))], 0.0, 0.0
    if not v:
        return [(complex(-(a + 1 / u) / b), complex(1 / b))], 0.0, 0.0
    if not b:
        return [(complex(-(u + 1 / a) / v), complex(-1 / (a * a * v)))], 1 / a, 0.0
    middle, skew, square = -(a / b + u / v) / 2, (u / v - a / b) / 2, 1 / (b * v)
    # A double pole has no residue. Two poles a hair apart give the same response.
    spread = np.sqrt(complex(skew**2 - square or -1e-12 * square))
    return [(complex(middle + x), complex((skew + x) / (2 * x * b))) for x in (spread, -spread)], 0.0, 0.0


def _series_half(label: str, branch: Branch, a: str, b: str) -> Iterator[Element]:
    """With the inductor at the port's end, ngspice finds better pivots."""
    r, inductance = branch.resistance, branch.inductance
    middle = f"n{label}a" if r and inductance else a if r else b
    if r:
        yield Resistor(f"R{label}", middle, b, r)
    if inductance:
        yield Inductor(f"L{label}", a, middle, inductance)


def _parallel_half(label: str, branch: Branch, a: str, b: str) -> Iterator[Element]:
    if branch.capacitance:
        yield Capacitor(f"C{label}", a, b, branch.capacitance)
    if branch.conductance:
        yield Resistor(f"Rp{label}", a, b, branch.leak)


def _in_series(label: str, branch: Branch, a: str, b: str) -> list[Element]:
    has_series, has_parallel = any(branch.values[:2]), any(branch.values[2:])
    middle = f"n{label}b" if has_series and has_parallel else b if has_series else a
    return [*_series_half(label, branch, a, middle), *_parallel_half(label, branch, middle, b)]


def _chain(rows: list[tuple[str, Branch]], a: str, b: str) -> Iterator[Element]:
    joints = [a, *(f"n{label}c{k}" for k, (label, _) in enumerate(rows[:-1])), b]
    for (label, branch), start, end in zip(rows, joints, joints[1:], strict=False):
        yield from _series_half(label, branch, start, end)
        yield from _parallel_half(label, branch, start, end)


def _impedance_network(rows: list[tuple[str, Branch]], z0: tuple[float, ...]) -> Iterator[Element]:
    """One chain for one port, a T for two, and for more, chains that share the ports' currents."""
    ordered = sorted(rows, key=lambda row: row[1].ports)
    chains = {ports: list(group) for ports, group in groupby(ordered, lambda row: row[1].ports)}
    if len(z0) <= 2:
        centre = "centre" if (1, 2) in chains else GROUND
        yield from _chain(chains.get((1, 2), []), centre, GROUND)
        for i, ohms in enumerate(z0, 1):
            wire = [(f"wire{i}", Branch(resistance=NEAR_SHORT * ohms))]
            yield from _chain(chains.get((i, 0), wire), f"p{i}", centre)
        return
    # No wiring lets three ports share a chain in pairs, so sources stand in for ideal transformers.
    # Node i<k> holds port k's current times z0, and makes the port's voltage the sum of its chains'.
    for k, ohms in enumerate(z0, 1):
        yield from (*dc_anchor(f"p{k}", ohms), *dc_anchor(f"i{k}", ohms))
        yield from (feed(f"Gpi{k}", f"p{k}", f"i{k}", -1 / ohms), feed(f"Gip{k}", f"i{k}", f"p{k}", 1 / ohms))
    for ports, chain in chains.items():
        top = "t{}_{}".format(*ports)
        yield from _chain(chain, top, GROUND)
        for k in filter(None, ports):
            yield feed(f"G{top}_i{k}", top, f"i{k}", 1 / z0[k - 1])
            yield feed(f"Gi{k}_{top}", f"i{k}", top, -1 / z0[k - 1])
