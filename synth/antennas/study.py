"""The figures of a family of antennas as a value, and as the rows of text that commands and reports show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synth.antennas.cells import Cells, aligned
from synth.antennas.tally import PowerTally
from synth.arrays import Array, frozen
from synth.errors import InputError
from synth.printing import PrintsInNotebook
from synth.units import format_quantity

ROUNDING = 1e-6  # a share of a figure, or of S, that the last digits of a fit decide
PREFIXED = ("m", "F", "H", "Ω", "S", "Hz")  # the units that take a prefix


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantity:
    """One figure of each member of a family, in SI units or dB; NaN for a member that lacks it."""

    values: Array
    unit: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values, float))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(PrintsInNotebook):
    """The members in rising order of `dimension`, with their names, their tallies and their figures."""

    dimension: Quantity
    names: tuple[str, ...]
    members: tuple[PowerTally, ...]
    quantities: Mapping[str, Quantity]

    def correlations(self, *, against: str | None = None) -> dict[str, float]:
        """Pearson's r of each quantity with the dimension, or with the quantity named `against`.

        It is NaN where either does not vary, or fewer than three members have both.
        """
        if against is not None and against not in self.quantities:
            raise InputError(f"no quantity is named {against!r}; choose from {', '.join(self.quantities)}")
        x = self.dimension if against is None else self.quantities[against]
        return {name: _pearson(x.values, y.values) for name, y in self.quantities.items()}

    def __repr__(self) -> str:
        return f"<study of {len(self.members)} antennas, {len(self.quantities)} quantities>"

    def __str__(self) -> str:
        return aligned(study_cells(self))


def study_cells(study: Study, against: str | None = None) -> Cells:
    """A column for each member, and a last one of correlations."""
    models, r = [member.model for member in study.members], study.correlations(against=against)
    names = [Path(name).name for name in study.names]
    return [
        ["", *(names if len(set(names)) == len(names) else study.names), "r"],
        ["dimension", *(figure_text(value, study.dimension.unit) for value in study.dimension.values), ""],
        ["order", *(str(model.order) for model in models), ""],
        ["RMS error", *(f"{model.origin.rms:.2g}" if model.origin else "-" for model in models), ""],
        *(
            [name, *(figure_text(value, row.unit) for value in row.values), _correlation(r[name])]
            for name, row in study.quantities.items()
        ),
    ]


def figure_text(value: float, unit: str) -> str:
    """A figure with its unit, or a dash for NaN."""
    if math.isnan(value):
        return "-"
    return format_quantity(value, unit) if unit in PREFIXED else f"{value:.4g} {unit}".rstrip()


def _correlation(r: float) -> str:
    return "-" if math.isnan(r) else f"{r:+.2f}"


def _pearson(x: Array, y: Array) -> float:
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) < 3 or any(np.ptp(v) <= ROUNDING * abs(v).max() for v in (x, y)):
        return math.nan
    return float(np.corrcoef(x / abs(x).max(), y / abs(y).max())[0, 1])
