"""The report of a fit."""

from functools import partial

import numpy as np
from skrf import Network

from synth.circuit import Circuit
from synth.fitting.order import POOR
from synth.fitting.request import nearly_reciprocal
from synth.model import Model, Origin
from synth.report.comparison import Comparison
from synth.report.component import part_of
from synth.report.drawing import has_schematic
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table, Verdict
from synth.report.plots import behaviour, part, response
from synth.units import format_quantity

LOOSE = 0.01  # an RMS error that shows on a plot
_GLITCH = 0.1  # and an error of one sample that does, however small the RMS
_LISTED = 8
_WORTH_A_PLOT = 0.1  # of the sweep


def fit_page(data: Network, model: Model, circuit: Circuit | None, facts: Fields, tol: float | None) -> Page:
    assert model.origin is not None
    fit = Comparison(model, data)
    magnitude, phase, smith, error = (
        partial(view, fit=fit)
        for view in (response.magnitude, response.phase, response.smith, response.error)
    )
    gain = partial(behaviour.gain, fit=fit)
    compared: list[Item] = [Figure(magnitude), Figure(error), Figure(phase), Figure(smith)]
    if model.ports > 2:
        compared += [Figure(partial(view, fit=fit)) for view in (response.transmission, response.error_map)]
    elif model.ports == 1 and not part_of(fit).lumped:
        compared += [Figure(partial(part.impedance, fit=fit))]
    beyond = [
        Figure(gain, _gain_caption(model.origin)),
        Figure(partial(behaviour.poles, fit=fit), "A pair is one mark. Its Q is 1 / (2 × damping)."),
        Figure(partial(behaviour.step, fit=fit), _step_caption(fit), wide=True),
    ]
    lumped = _component(fit)
    return Page(
        kind="fit",
        title=model.origin.source,
        verdict=fit_verdict(model.origin, tol),
        facts=[*facts, *([("circuit", repr(circuit).strip("<>"))] if circuit else [])],
        sections=[
            ("Model and data", [*compared, _worst_entries(fit)]),
            ("As a component", lumped),
            ("Passivity and stability", beyond),
            ("Circuit", circuit_items(circuit)),
        ],
        overview=[magnitude, lumped[0].plot if lumped else smith if model.ports == 1 else phase, error, gain],
    )


def fit_verdict(fit: Origin, tol: float | None) -> Verdict:
    error = f"The RMS error of S is {fit.rms:.2e}"
    model = f"The model is stable, and {fit.verdict}."
    if tol is not None and fit.rms > tol:
        return Verdict("bad", "The fit misses its tolerance", f"{error}, and {tol:g} was asked for. {model}")
    if fit.rms > POOR:
        return Verdict("bad", "The fit is poor", f"{error}, above {POOR:g}. {model}")
    if not fit.passive:
        gain = f"Its gain reaches {fit.gain:.7g}, so it can oscillate under some loads."
        return Verdict("caution", "The model is not passive", f"{gain} {error}.")
    if fit.rms > LOOSE:
        return Verdict("caution", "Passive, but a loose fit", f"{error}, above {LOOSE:g}. {model}")
    if fit.max_error > _GLITCH:
        worst = f"{error}, but the worst is {fit.max_error:.2g}."
        return Verdict("caution", "Passive, but far from some samples", f"{worst} {model}")
    return Verdict("good", "Passive, and close to the data", f"{error}. {model}")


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
    return f"{after} " + (
        f"Before repair it was {fit.gain_before:.7g}." if fit.gain_curve_before else "It needed no repair."
    )


def _step_caption(fit: Comparison) -> str:
    caption = "A unit step into one port, with all ports matched; its edge is as fast as the band allows."
    if fit.f[0] > 0.02 * fit.f[-1]:
        caption += " Much of a step lies below the band of the data, where the model is an extrapolation."
    return caption


def _component(fit: Comparison) -> list[Figure]:
    assert fit.s is not None
    if fit.model.ports > 2 or not nearly_reciprocal(fit.s) or not (seen := part_of(fit)).lumped:
        return []
    caption = {
        "Z11": "",
        "Z21": "The part is taken to be in shunt, from the line to ground.",
        "1/Y11": "The part is taken to be in series, and is seen from port 1 with port 2 grounded.",
    }[seen.definition]
    values = [
        view
        for view, sign in ((part.inductance, 1), (part.capacitance, -1))
        if seen.share(sign) > _WORTH_A_PLOT
    ]
    others = [Figure(partial(view, fit=fit)) for view in (part.quality, *values)]
    return [Figure(partial(part.impedance, fit=fit), caption), *others]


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
    mirrored = " The model is symmetric, so one of each mirrored pair is listed." * (len(fit.ranked) < total)
    return Table(cells, caption + mirrored)
