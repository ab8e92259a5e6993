"""Tallies and studies as rows of text: a header, then the body. Commands and `str` show the same rows."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from synth.units import format_quantity

if TYPE_CHECKING:
    from synth.antennas.power import PowerTally
    from synth.antennas.study import Study

Cells = list[list[str]]


def aligned(cells: Cells) -> str:
    """The rows as lines, with their columns lined up."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def fact_cells(tally: "PowerTally") -> Cells:
    """A label and a text in each row, and no header."""
    rows = [
        ["model", repr(tally.model).strip("<>")],
        ["circuit", f"{tally.circuit.topology}: {tally.circuit.inventory}"],
        ["efficiency", tally.efficiency_source],
    ]
    if len(tally.frequency) > 1:
        rows += [["resonance", str(dip)] for dip in tally.resonances or ["none in the sweep"]]
        rows += [[f"VSWR ≤ {tally.vswr:g}", str(band)] for band in tally.bands or ["nowhere in the sweep"]]
    return rows


def resistor_cells(tally: "PowerTally") -> Cells:
    """The watts in each resistor at each resonance, or with none, where most is accepted."""
    f = [resonance.frequency for resonance in tally.resonances] or [tally.frequency[tally.accepted.argmax()]]
    powers = tally.circuit.resistor_powers(f)
    ohms = {element.name: element.value for element in tally.circuit.elements}
    return [
        ["resistor", "value", *(f"{format_quantity(x, 'Hz')} (W)" for x in f)],
        *([name, format_quantity(ohms[name], "Ω"), *map(_watts, power)] for name, power in powers.items()),
        ["accepted", "", *map(_watts, sum(powers.values(), np.zeros(len(f))))],
    ]


def sweep_cells(tally: "PowerTally", rows: int) -> Cells:
    """At most `rows` of the frequencies, evenly spread."""
    count = len(tally.frequency)
    shown = np.linspace(0, count - 1, min(rows, count)).round().astype(int)
    columns = (tally.frequency, tally.return_loss, tally.accepted, tally.radiated)
    return [["frequency", "return loss (dB)", "accepted (W)", "radiated (W)"]] + [
        [format_quantity(f, "Hz", 6), f"{loss:.2f}", _watts(accepted), _watts(radiated)]
        for f, loss, accepted, radiated in zip(*(column[shown] for column in columns), strict=True)
    ]


def study_cells(study: "Study", against: str | None = None) -> Cells:
    """A column for each member, and a last one of correlations."""
    models, r = [member.model for member in study.members], study.correlations(against=against)
    names = [Path(name).name for name in study.names]
    return [
        ["", *(names if len(set(names)) == len(names) else study.names), "r"],
        ["dimension", *(_figure(value, study.dimension.unit) for value in study.dimension.values), ""],
        ["order", *(str(model.order) for model in models), ""],
        ["RMS error", *(f"{model.origin.rms:.2g}" if model.origin else "-" for model in models), ""],
        *(
            [name, *(_figure(value, row.unit) for value in row.values), _correlation(r[name])]
            for name, row in study.quantities.items()
        ),
    ]


def _watts(power: float) -> str:
    if math.isnan(power):
        return " unknown"
    return f"{power: .5f}" if abs(power) >= 1e-3 else f"{power: .2e}"


def _figure(value: float, unit: str) -> str:
    if math.isnan(value):
        return "-"
    takes_prefix = unit in ("m", "F", "H", "Ω", "S", "Hz")
    return format_quantity(value, unit) if takes_prefix else f"{value:.4g} {unit}".rstrip()


def _correlation(r: float) -> str:
    return "-" if math.isnan(r) else f"{r:+.2f}"
