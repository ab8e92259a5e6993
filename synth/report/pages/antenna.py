"""The reports of an antenna's power, and of a study of a family."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from skrf import Network

from synth.antennas import PowerTally, Study
from synth.antennas.study import study_cells
from synth.antennas.tally import fact_cells, radiated_text, resistor_cells, resistor_remark, sweep_cells
from synth.arrays import Array
from synth.model import Model
from synth.report.comparison import Comparison
from synth.report.pages.fit import circuit_items, fit_verdict
from synth.report.pages.page import Figure, Item, Page, Table, Verdict
from synth.report.plots import antenna, response
from synth.report.text import counted
from synth.units import format_band, format_quantity

_MOST_BANDS = 3  # in the verdict
_SWEEP_ROWS = 21
_MOST_COLUMNS = 5  # of values, in a table that must fit a page
_MOST_TRENDS = 6
_STRONG = 0.9


def power_page(title: str, tally: PowerTally, subject: Network | Model, tol: float | None) -> Page:
    fit = Comparison(tally.model, None if isinstance(subject, Model) else subject)
    match, smith = partial(antenna.match, tally=tally, fit=fit), partial(response.smith, fit=fit)
    power, resistors = partial(antenna.power, tally=tally), partial(antenna.resistors, tally=tally)
    return Page(
        kind="antenna power",
        title=title,
        verdict=_doubt([tally], tol) or _match_verdict(tally),
        facts=[(label, text) for label, text in fact_cells(tally)],
        sections=[
            (
                "Power",
                [
                    Figure(power, f"Efficiency: {tally.efficiency_source}.", wide=True),
                    *_band_table(tally),
                    Table(sweep_cells(tally, _SWEEP_ROWS), "Across the sweep; -o FILE.csv gives every row."),
                ],
            ),
            ("Match", [Figure(match), Figure(smith)]),
            (
                "Resistors",
                [
                    Figure(resistors, resistor_remark(tally), wide=True),
                    *_in_parts(resistor_cells(tally), 2, "The power in each resistor, for 1 W available."),
                ],
            ),
            ("Circuit", circuit_items(tally.circuit)),
        ],
        overview=[power, match, smith, resistors],
    )


def study_page(study: Study, against: str | None, tol: float | None) -> Page:
    correlations, members = study.correlations(against=against), study.members
    known = {name: r for name, r in correlations.items() if np.isfinite(r) and name != against}
    ranked = sorted(known, key=lambda name: -abs(known[name]))
    strong, other = [name for name in ranked if abs(known[name]) >= _STRONG], against or "the dimension"
    reason = f"{len(strong)} of {len(known)} figures follow {other}, with |r| of {_STRONG} or more."
    reason = reason if known else "No correlation is known: one takes three antennas that differ."
    headline = counted(len(members), "antenna") + ", each close to its data" * all(
        m.model.origin for m in members
    )
    plots = [partial(view, study=study) for view in (antenna.matches, antenna.bands, antenna.powers)]
    resonances = [name for name in study.quantities if name.startswith("resonance") and name[-1].isdigit()]
    shown = list(dict.fromkeys([*resonances[:2], *ranked]))[:_MOST_TRENDS] or list(study.quantities)[:1]
    trends = [partial(antenna.trend, study=study, name=name) for name in shown]
    cells = study_cells(study, against)
    return Page(
        kind="antenna study",
        title=f"{Path(study.names[0]).name} to {Path(study.names[-1]).name}",
        verdict=_doubt(members, tol) or Verdict("good", headline, reason),
        facts=[
            ("dimension", ", ".join(cells[1][1:-1])),
            ("efficiency", "; ".join(dict.fromkeys(member.efficiency_source for member in members))),
            *((name, _range(study.quantities[name].values)) for name in resonances[:_MOST_TRENDS]),
            ("strongest r", ", ".join(f"{name} ({known[name]:+.2f})" for name in strong[:8]) or "none"),
        ],
        sections=[
            ("The family", [Figure(plots[0], wide=True), *map(Figure, plots[1:])]),
            ("Trends", [*map(Figure, trends)]),
            ("All figures", _study_tables(cells, other)),
        ],
        overview=[*plots, *trends[:1]],
    )


def _range(hertz: Array) -> str:
    return f"between {format_quantity(np.nanmin(hertz), 'Hz')} and {format_quantity(np.nanmax(hertz), 'Hz')}"


def _doubt(tallies: Sequence[PowerTally], tol: float | None) -> Verdict | None:
    """The verdict on the worst of the fits, unless that is good: every figure rests on them."""
    fits = sorted((t.model.origin for t in tallies if t.model.origin), key=lambda fit: -fit.rms)
    for fit in fits:
        in_band = tuple(caution for caution in fit.cautions if caution.topic != "DC")  # as the tally is
        if (verdict := fit_verdict(replace(fit, cautions=in_band), tol)).level != "good":
            whose = f"{fit.source}: " * (len(tallies) > 1)
            return replace(verdict, reason=whose + verdict.reason)
    if any(tally.accepted.min() < -1e-6 for tally in tallies):
        return Verdict("caution", "The model is not passive", "It gives out power at some frequencies.")
    return None


def _match_verdict(tally: PowerTally) -> Verdict:
    power = f"Radiated: {radiated_text(tally)}."
    if len(tally.frequency) == 1:
        return Verdict("good", f"{tally.accepted[0]:.3g} W accepted", power)
    if not tally.bands:
        return Verdict("caution", f"No band within VSWR {tally.vswr:g}", power)
    spans = [format_band((band.low, band.high)) for band in tally.bands]
    listed = ", ".join(spans[:_MOST_BANDS] + ["and more"] * (len(spans) > _MOST_BANDS))
    return Verdict(
        "good", f"{counted(len(spans), 'band')} within VSWR {tally.vswr:g}", f"{power} Matched: {listed}."
    )


def _band_table(tally: PowerTally) -> list[Table]:
    cells = [["band", "width", "of centre", "accepted (W)", "radiated (W)"]]
    for band in tally.bands:
        span = format_band((band.low, band.high)) + ", cut off by the sweep" * band.cut_off
        means = [f"{mean:.3f}" if np.isfinite(mean) else "unknown" for mean in tally.mean_over(band)]
        cells.append([span, format_quantity(band.width, "Hz"), f"{band.width / band.centre:.1%}", *means])
    return [Table(cells, "Mean powers in each band, for 1 W available.")] if tally.bands else []


def _study_tables(cells: list[list[str]], other: str) -> list[Item]:
    # The correlations come first, so that every part of a wide table has them.
    moved = [[row[0], row[-1], *row[1:-1]] for row in cells]
    caption = f"r is Pearson's correlation with {other}. A band's powers are means, for 1 W available."
    return _in_parts(moved, 2, caption)


def _in_parts(cells: list[list[str]], fixed: int, caption: str) -> list[Item]:
    """A wide table as several, each with the first `fixed` columns."""
    starts = range(fixed, len(cells[0]), _MOST_COLUMNS)
    parts = ([row[:fixed] + row[start : start + _MOST_COLUMNS] for row in cells] for start in starts)
    return [Table(part, caption * (not k), most=200) for k, part in enumerate(parts)]
