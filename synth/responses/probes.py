"""One response out of a matrix: an entry of S, or a mode of a pair."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.data.paths import mean_power, pair_in, through_paths
from synth.data.shaping.request import Pairs, network_of, requested
from synth.errors import InputError
from synth.model import Model

Subject: TypeAlias = Model | Network

_NAME = re.compile(r"s([dc]{2})?(?:(\d)(\d)|(\d{1,4})[,_](\d{1,4}))", re.I)


@dataclass(frozen=True)
class Probe:
    """A weighted sum of entries of S. `z0` is the reference impedance at the driven end."""

    name: str
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    weights: tuple[float, ...]
    z0: float

    def of(self, matrices: Array) -> Array:
        return matrices[..., self.rows, self.columns] @ np.array(self.weights)

    @property
    def reflects(self) -> bool:
        return set(self.rows) == set(self.columns)


def entry_probe(row: int, column: int, z0: Array) -> Probe:
    """Ports count from 0."""
    return Probe(f"S{row + 1}{',' * (len(z0) > 9)}{column + 1}", (row,), (column,), (1.0,), float(z0[column]))


def mode_probe(modes: str, row: int, column: int, pairs: Sequence[Sequence[int]], z0: Array) -> Probe:
    """`modes` is such as "cd", for the outgoing wave and then the incident one. All count from 0."""
    (a, b), (c, d) = pairs[row], pairs[column]
    if z0[a] != z0[b] or z0[c] != z0[d]:
        raise InputError("the two ports of a pair need the same reference impedance")
    out, into = (-1 if mode == "d" else 1 for mode in modes)
    weights = tuple(weight / 2 for weight in (1, into, out, out * into))
    return Probe(
        f"S{modes}{row + 1}{column + 1}", (a, a, b, b), (c, d, c, d), weights, float(z0[c]) * 2.0**-into
    )


def probe_for(subject: Subject, entry: str | None, pairs: Pairs | None = None) -> Probe:
    """The probe of a name such as "S21" or "Sdd21". With no name it is the main path, or else S11."""
    f, s, z0 = overview(subject)
    ends = [[port - 1 for port in pair] for pair in requested(differential=pairs).pairs]
    if not all(0 <= port < len(z0) for pair in ends for port in pair):
        raise InputError(f"the pairs must be of ports from 1 to {len(z0)}")
    ends = ends or [list(end) for end in pair_in(f, s, z0) or ()]
    if entry is None and ends:
        return mode_probe("dd", min(1, len(ends) - 1), 0, ends, z0)
    if entry is None:
        return entry_probe(*(strongest_paths(f, s) or [(0, 0)])[0], z0)
    if not (match := _NAME.fullmatch(str(entry))):
        raise InputError(f'an entry is named like "S21", "S12,3" or "Sdd21", not {entry!r}')
    modes, *numbers = match.groups()
    row, column = (int(number) - 1 for number in numbers if number)
    if modes and not ends:
        raise InputError(f'{entry} needs pairs, and this does not look like one; give pairs="1,3:2,4" or so')
    count = len(ends if modes else z0)
    if not (0 <= row < count and 0 <= column < count):
        raise InputError(f"there is no {entry}: the {'pairs' if modes else 'ports'} count from 1 to {count}")
    return mode_probe(modes.lower(), row, column, ends, z0) if modes else entry_probe(row, column, z0)


def strongest_paths(f: Array, s: Array) -> list[tuple[int, int]]:
    """The rows and columns off the diagonal: the through paths, then the rest by size. Of two alike, one."""
    power = mean_power(f, s)
    backwards = np.triu(power > 2 * power.T)
    rows, columns = np.nonzero((backwards | np.tril(~backwards.T, -1)) & (power > 0))
    order = np.argsort(-power[rows, columns], kind="stable")
    through = [(b, a) if not backwards[a, b] else (a, b) for a, b in through_paths(f, s)]
    return list(dict.fromkeys([*through, *zip(rows[order].tolist(), columns[order].tolist(), strict=True)]))


def overview(subject: Subject) -> tuple[Array, Array, Array]:
    """Frequencies, S and references: the data's own, or a model's across its band."""
    if isinstance(subject, Model):
        f = sweep_of(subject)
        return f, np.concatenate([subject.s(part) for part in parts_of(subject, f)]), subject.z0
    if not isinstance(subject, Network):
        raise InputError(f"a Model or a Network is needed, not a {type(subject).__name__}")
    return subject.f, network_of(subject).s, subject.z0[0].real


def sweep_of(model: Model) -> Array:
    """Across the band of the fit, or else around the poles."""
    corners = abs(model.poles[model.poles != 0]) / (2 * np.pi)
    if model.origin and model.origin.band[1] > model.origin.band[0]:
        low, high = model.origin.band
    else:
        low, high = (corners.min() / 10, corners.max() * 2) if len(corners) else (1e6, 1e10)
    start = low or min(corners.min(initial=high) / 10, high / 10)
    wide = high > 100 * start and (corners < high / 100).any()
    return np.geomspace(start, high, 401) if wide else np.linspace(low, high, 401)


def longest_delay(model: Model) -> float:
    return max((term.delay for term in model.delayed), default=0.0)


def probed(model: Model, probes: Sequence[Probe], f: Array, damping: float = 0.0) -> Array:
    """Each probe's response, one a row, at s = damping + 2πj·f."""
    if model.parameter != "s":
        shifted = replace(model, poles=model.poles - damping, d=model.d + model.e * damping)
        matrices = (shifted.s(part) for part in parts_of(model, f))
        return np.concatenate([[probe.of(s) for probe in probes] for s in matrices], axis=1)
    # The other ports are matched, so their entries need not be computed.
    terms = [(0.0, model.residues, model.d), *((term.delay, term.residues, term.d) for term in model.delayed)]
    delays = np.array([delay for delay, _, _ in terms])
    residues = np.array([[probe.of(matrices) for probe in probes] for _, matrices, _ in terms])
    constants = np.array([[probe.of(d) for probe in probes] for _, _, d in terms])

    def at(s: Array) -> Array:
        gaps = s - model.poles[:, None]
        gaps = np.where(gaps == 0, 1e-16 * abs(model.poles[:, None]) + 1e-12, gaps)  # on a lossless pole
        return ((residues @ (1 / gaps) + constants[..., None]) * np.exp(-delays[:, None, None] * s)).sum(
            axis=0
        )

    return np.concatenate([at(damping + 2j * np.pi * part) for part in parts_of(model, f)], axis=1)


def parts_of(model: Model, values: Array) -> Iterator[Array]:
    """`values` in parts so short that the model's response to each takes little memory."""
    size = max(1, 400_000 // (model.ports**2 * (1 + len(model.delayed)) + model.order))
    return (values[start : start + size] for start in range(0, len(values), size))
