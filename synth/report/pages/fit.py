"""The report of a fit."""

from functools import partial

import numpy as np
from skrf import Network

from synth.circuit import Circuit
from synth.fitting.request import nearly_reciprocal
from synth.limits import falls_short
from synth.model import Model, Origin
from synth.report.comparison import Comparison
from synth.report.component import capacitance, inductance, part_of, quality
from synth.report.drawing import has_schematic
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table, Verdict
from synth.report.plots import behaviour, part, response
from synth.report.text import counted
from synth.units import format_quantity

_LISTED = 8


def fit_page(data: Network, model: Model, circuit: Circuit | None, facts: Fields, tol: float | None) -> Page:
    assert model.origin is not None
    fit = Comparison(model, data)
    magnitude, phase, smith, error = (
        partial(view, fit=fit)
        for view in (response.magnitude, response.phase, response.smith, response.error)
    )
    gain = partial(behaviour.gain, fit=fit)
    lumped = _component(fit)
    compared: list[Item] = [Figure(magnitude), Figure(error), Figure(phase), Figure(smith)]
    if model.ports > 2:
        compared += [Figure(partial(view, fit=fit)) for view in (response.transmission, response.error_map)]
    elif model.ports == 1 and not lumped:
        compared += [Figure(partial(part.impedance, fit=fit), wide=True)]
    beyond = [
        Figure(gain, _gain_caption(model.origin)),
        Figure(partial(behaviour.poles, fit=fit), "A pair is one mark. Its Q is 1 / (2 × damping)."),
        Figure(partial(behaviour.step, fit=fit), _step_caption(fit), wide=True),
    ]
    # The banner lists the cautions.
    unsaid = [fact for fact in facts if not any(caution.text in fact[1] for caution in model.origin.cautions)]
    return Page(
        kind="fit",
        title=model.origin.source,
        verdict=fit_verdict(model.origin, tol),
        facts=[*unsaid, *([("circuit", repr(circuit).strip("<>"))] if circuit else [])],
        sections=[
            ("Model and data", [*compared, _worst_entries(fit)]),
            ("As a component", [*lumped, _values(fit)] if lumped else []),
            ("Passivity and stability", beyond),
            ("Circuit", circuit_items(circuit)),
        ],
        overview=[magnitude, lumped[0].plot if lumped else smith if model.ports == 1 else phase, error, gain],
    )


def fit_verdict(fit: Origin, tol: float | None) -> Verdict:
    """Red where the exit status is 1, amber with any caution, and otherwise green."""
    figures = f"The RMS error of S is {fit.rms:.2e}. The model is stable, and {fit.verdict}."
    cautions = tuple(map(str, fit.cautions))
    if falls_short(fit.rms, tol):
        missed = tol is not None and fit.rms > tol
        headline = f"The fit misses its tolerance of {tol:g}" if missed else "The fit is poor"
        return Verdict("bad", headline, figures, cautions)
    if cautions:
        topics = ", ".join(dict.fromkeys(caution.topic for caution in fit.cautions))
        return Verdict("caution", f"{counted(len(cautions), 'caution')}: {topics}", figures, cautions)
    return Verdict("good", f"{'Passive, and close' if fit.passive else 'Close'} to the data", figures)


def circuit_items(circuit: Circuit | None) -> list[Item]:
    """The schematic and the branch table, as far as the circuit has them."""
    if circuit is None or not has_schematic(circuit):
        return [
            "--topology rlcg adds a schematic and a branch table here; a state-space circuit has neither."
        ]
    if circuit.table is None:
        return [Schematic(circuit)]
    form = {
        "y": "Branches in parallel; each is R and L in series with (C parallel to R'). Rp is R'.",
        "z": "Branches in series; each is C parallel to R', parallel to (R and L in series). Rp is R'.",
    }
    return [Schematic(circuit), Table(circuit.table.cells(), form[circuit.table.parameter])]


def _gain_caption(fit: Origin) -> str:
    after = f"The model's largest gain, from DC to infinity, is {fit.gain:.7g}."
    if not fit.passive:
        return f"{after} It was not repaired."
    if not fit.gain_curve_before:
        return f"{after} It needed no repair."
    return f"{after} Before repair it was above 1 by {fit.gain_before - 1:.2g}."


def _step_caption(fit: Comparison) -> str:
    caption = "A unit step into one port, with all ports matched; its edge is as fast as the band allows."
    if fit.f[0] > 0:
        start = format_quantity(fit.f[0], "Hz")
        caption += f" The data starts at {start}, so check the slow part and the final value: --dc sets them."
    return caption


def _component(fit: Comparison) -> list[Figure]:
    assert fit.s is not None
    if fit.model.ports > 2 or not nearly_reciprocal(fit.s) or not (seen := part_of(fit)).kind:
        return []
    caption = {
        "Z11": "",
        "Z21": "The part is taken to be in shunt, from the line to ground.",
        "1/Y11": "The part is taken to be in series, and is seen from port 1 with port 2 grounded.",
    }[seen.definition]
    views = [part.inductance if seen.kind == "inductor" else part.capacitance, part.quality, part.impedance]
    views += [part.inductance] * (seen.kind == "capacitor" and seen.turns_inductive)
    return [Figure(partial(view, fit=fit), caption * (not k)) for k, view in enumerate(views)]


def _values(fit: Comparison) -> Table:
    """The part's value and Q at a few samples below its first resonance."""
    seen = part_of(fit)
    assert seen.data is not None
    f, sampled = seen.data
    modelled = seen.model[1][np.searchsorted(seen.model[0], f)]
    name, figure, unit = ("L", inductance, "H") if seen.kind == "inductor" else ("C", capacitance, "F")
    values = [figure(f, z) for z in (modelled, sampled)]
    usable = np.flatnonzero(np.isfinite(values[0]))
    usable = usable[usable - np.arange(len(usable)) == usable[:1]]  # the first unbroken run
    cells = [["frequency", f"{name} of model", f"{name} of data", "Q of model", "Q of data"]]
    for k in np.unique(usable[(np.arange(5) * len(usable)) // 6] if len(usable) else usable).tolist():
        sizes = [format_quantity(v[k], unit) if np.isfinite(v[k]) else "-" for v in values]
        factors = [
            f"{q:.4g}" if np.isfinite(q) else "-" for q in quality(f[k], np.array([modelled[k], sampled[k]]))
        ]
        cells.append([format_quantity(f[k], "Hz"), *sizes, *factors])
    return Table(cells)


def _worst_entries(fit: Comparison) -> Table:
    cells = [["entry", "RMS error", "worst error", "at", "|S| there"]]
    assert fit.s is not None
    for i, j in fit.ranked[:_LISTED]:
        at = int(np.argmax(fit.errors[:, i, j]))
        errors = f"{fit.entry_rms[i, j]:.2e}", f"{fit.errors[at, i, j]:.2e}"
        cells.append(
            [fit.name((i, j)), *errors, format_quantity(fit.f[at], "Hz"), f"{abs(fit.s[at, i, j]):.3g}"]
        )
    total = fit.model.ports**2
    caption = (
        f"The {_LISTED} worst of {total:,} entries." if len(fit.ranked) > _LISTED else "Errors, worst first."
    )
    mirrored = " Of Sij and Sji, one is listed." * (len(fit.ranked) < total)
    return Table(cells, caption + mirrored)
