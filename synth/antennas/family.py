"""A family of antennas that differ in one dimension, compared branch by branch [yousaf2016, section IV]."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
from skrf import Network

from synth.antennas.dimension import parse_values, values_in_names
from synth.antennas.efficiency import Efficiency
from synth.antennas.matching import Band, Resonance, check_vswr
from synth.antennas.power import tally_power
from synth.antennas.study import ROUNDING, Quantity, Study
from synth.antennas.subject import Antenna, band_of, fit_error, one_port, trial_fit
from synth.antennas.tally import PowerTally
from synth.antennas.tracking import follow, log_ratio
from synth.arrays import Parameter
from synth.circuit import Branch, BranchTable
from synth.errors import InputError, warn
from synth.limits import DEFAULT_TOL
from synth.model import Model


def study_family(
    antennas: Sequence[Antenna],
    *,
    values: Sequence[str | float] | None = None,
    names: Sequence[str] | None = None,
    efficiency: Efficiency | list[Efficiency] | None = None,
    vswr: float = 5.0,
    parameter: Parameter = "y",
    order: int | None = None,
    tol: float | None = None,
) -> Study:
    """Fit every antenna at one order, and follow each branch, resonance and band through the family.

    `values` gives each antenna's dimension; by default it is the one number in which the `names` differ,
    which are by default those of the files.
    `efficiency` is as for `tally_power`: one for all, or a list with one for each. The default `order` is
    the highest that any member needs for `tol`.
    """
    check_vswr(vswr)
    if isinstance(antennas, str | os.PathLike) or len(antennas) < 2:
        raise InputError("a study needs at least two antennas")
    subjects = [one_port(antenna) for antenna in antennas]
    names = [_name(antenna) for antenna in antennas] if names is None else names
    numbers, unit = values_in_names(names) if values is None else parse_values(values)
    shares = efficiency if isinstance(efficiency, list) else [efficiency] * len(subjects)
    for what, given in (("values", numbers), ("names", names), ("efficiencies", shares)):
        if len(given) != len(subjects):
            raise InputError(f"there are {len(subjects)} antennas and {len(given)} {what}; give one for each")
    if len(set(numbers)) < len(numbers):
        raise InputError("two antennas have the same value of the dimension")

    for subject, name in zip(subjects, names, strict=True):
        if band_of(subject) is None:
            raise InputError("this model does not record its band, as one from a fit does", name)

    ranks = np.argsort(numbers).tolist()
    models = _fit_alike([subjects[k] for k in ranks], parameter, order, tol)
    for k, model in zip(ranks, models, strict=True):
        for note in model.origin.notes if model.origin and model is not subjects[k] else ():
            warn(f"{names[k]}: {note}")
    members = tuple(
        tally_power(
            model, efficiency=shares[k], topology="rlcg", vswr=vswr, frequency=getattr(subjects[k], "f", None)
        )
        for k, model in zip(ranks, models, strict=True)
    )
    rows = [*_circuit_rows(members), *_resonance_rows(members), *_band_rows(members)]
    return Study(
        dimension=Quantity(values=np.sort(numbers), unit=unit),
        names=tuple(names[k] for k in ranks),
        members=members,
        quantities=MappingProxyType(dict(rows)),
    )


def _name(antenna: Antenna) -> str:
    if isinstance(antenna, str | os.PathLike):
        return os.fspath(antenna)
    name = antenna.origin and antenna.origin.source if isinstance(antenna, Model) else antenna.name
    return name or "unnamed"


def _fit_alike(
    subjects: Sequence[Network | Model], parameter: Parameter, order: int | None, tol: float | None
) -> list[Model]:
    """Branches compare only if the fits are alike, so each fit starts from the poles of its neighbour."""
    models = [
        subject
        if isinstance(subject, Model)
        else trial_fit(subject, parameter=parameter, order=order, tol=tol)
        for subject in subjects
    ]
    first = max(range(len(models)), key=lambda k: models[k].order)
    steps = [(k, k - 1) for k in range(first + 1, len(models))] + [(k, k + 1) for k in reversed(range(first))]
    # The first is fitted again too: a search for the order stops early, and would leave it the odd one out.
    for k, neighbour in [(first, first), *steps]:
        if isinstance(subjects[k], Model) or not models[neighbour].order:
            continue
        alike = trial_fit(subjects[k], parameter=parameter, starting_poles=models[neighbour].poles)
        if fit_error(alike) <= max(tol or DEFAULT_TOL, 1.2 * fit_error(models[k])):
            models[k] = alike
    if len({model.order for model in models}) > 1:
        warn("the models differ in order, so some branches are missing from some of them")
    return models


def _circuit_rows(members: Sequence[PowerTally]) -> Iterator[tuple[str, Quantity]]:
    tables = [member.circuit.table for member in members if member.circuit.table]
    if len({table.parameter for table in tables}) > 1:
        raise InputError("some of these circuits are of Y and some of Z, so their branches do not compare")
    plain = [[branch for branch in table.branches if not table.poles(branch)] for table in tables]
    for name, field, unit in (
        ("R0", "resistance", "Ω"),
        ("C0", "capacitance", "F"),
        ("L0", "inductance", "H"),
    ):
        values = [sum(getattr(branch, field) for branch in branches) or math.nan for branches in plain]
        if not np.isnan(values).all():
            yield name, Quantity(values=np.array(values), unit=unit)

    table = tables[0]  # its methods depend only on the parameter, which all share
    tracks = follow([_telling_branches(member) for member in members], lambda a, b: _distance(table, a, b))
    for n, track in _numbered(tracks, table.frequency):
        yield f"f{n}", _row(track, table.frequency, "Hz")
        figures: dict[str, tuple[Callable[[Branch], float], str]] = {
            f"R{n}": (lambda b: b.resistance, "Ω"),
            f"L{n}": (lambda b: b.inductance, "H"),
            f"C{n}": (lambda b: b.capacitance, "F"),
            f"G{n}": (lambda b: b.conductance, "S"),
            f"G{n}/R{n}": (lambda b: _ratio(b.conductance, b.resistance), "S/Ω"),
            f"C{n}/L{n}": (lambda b: _ratio(b.capacitance, b.inductance), "F/H"),
        }
        for name, (figure, unit) in figures.items():
            row = _row(track, figure, unit)
            if np.nan_to_num(row.values).any():
                yield name, row


def _telling_branches(member: PowerTally) -> list[Branch]:
    """The branches with poles, but for those that move S11 by less than the fit's error.

    A member that needs fewer poles than its family spends the rest on such branches, whose values are chance.
    """
    table, f = member.circuit.table, member.frequency
    assert table is not None
    s, (z0,) = member.model.s(f)[:, 0, 0], table.z0
    leverage = abs(1 + s) ** 2 * z0 / 2 if table.parameter == "y" else abs(1 - s) ** 2 / (2 * z0)

    def effect(branch: Branch) -> float:
        alone = replace(table, branches=(branch,)).model()
        return float((leverage * abs(getattr(alone, table.parameter)(f)[:, 0, 0])).max())

    least = max(fit_error(member.model), ROUNDING)
    return [branch for branch in table.branches if table.poles(branch) and effect(branch) > least]


def _distance(table: BranchTable, a: Branch, b: Branch) -> float:
    """Mostly by frequency. Damping and strength tell two resonances apart where they cross."""
    (p, *p_twin), (q, *q_twin) = table.poles(a), table.poles(b)
    if len(p_twin) != len(q_twin):
        return math.inf
    size = "inductance" if table.parameter == "y" else "capacitance"
    shape = log_ratio(p.real, q.real), log_ratio(getattr(a, size), getattr(b, size))
    return math.hypot(log_ratio(abs(p), abs(q)), *(0.15 * min(change, 2.0) for change in shape))


def _resonance_rows(members: Sequence[PowerTally]) -> Iterator[tuple[str, Quantity]]:
    def distance(a: Resonance, b: Resonance) -> float:
        return math.hypot(log_ratio(a.frequency, b.frequency), 0.15 * min(log_ratio(a.q, b.q), 2.0))

    for n, track in _numbered(follow([m.resonances for m in members], distance), lambda r: r.frequency):
        yield f"resonance {n}", _row(track, lambda r: r.frequency, "Hz")
        yield f"resonance {n} return loss", _row(track, lambda r: r.return_loss, "dB")
        yield f"resonance {n} Q", _row(track, lambda r: r.q, "")


def _band_rows(members: Sequence[PowerTally]) -> Iterator[tuple[str, Quantity]]:
    def distance(a: Band, b: Band) -> float:
        return log_ratio(a.centre, b.centre)

    if any(band.cut_off for member in members for band in member.bands):
        warn("a band runs past an end of the sweep, so it is wider than the study shows")
    for n, track in _numbered(follow([m.bands for m in members], distance), lambda band: band.centre):
        yield f"band {n} low", _row(track, lambda band: band.low, "Hz")
        yield f"band {n} high", _row(track, lambda band: band.high, "Hz")
        yield f"band {n} width", _row(track, lambda band: band.width, "Hz")
        means = [band and member.mean_over(band) for member, band in zip(members, track, strict=True)]
        yield f"band {n} accepted", _row(means, lambda mean: mean[0], "W")
        yield f"band {n} radiated", _row(means, lambda mean: mean[1], "W")


def _numbered(tracks: list[list[Any]], frequency: Callable[[Any], Any]) -> Iterator[tuple[int, list[Any]]]:
    """From 1, in order of frequency."""
    return enumerate(sorted(tracks, key=lambda track: np.nanmedian(_row(track, frequency, "").values)), 1)


def _row(track: Sequence[Any], figure: Callable[[Any], Any], unit: str) -> Quantity:
    return Quantity(
        values=np.array([math.nan if item is None else figure(item) for item in track]), unit=unit
    )


def _ratio(a: float, b: float) -> float:
    return a / b if b else math.nan
