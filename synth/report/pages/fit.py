"""The report of a fit."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from skrf import Network

from synth.arrays import nearly_reciprocal
from synth.circuit import Circuit
from synth.limits import falls_short
from synth.model import Model, Origin
from synth.report.comparison import Comparison
from synth.report.drawing import has_schematic
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table, Verdict
from synth.report.plots import behaviour, part, response, time
from synth.report.text import counted
from synth.responses.components import RAIL_OHMS, is_rail, kind_of
from synth.responses.eyes import RISE
from synth.units import format_quantity

_LISTED = 8
_EYE = f"PRBS-10 with two levels, edges of {RISE:g} of a bit, matched ends and no equaliser."


def fit_page(
    data: Network,
    model: Model,
    circuit: Circuit | None,
    facts: Fields,
    tol: float | None,
    bit_rate: float | None = None,
) -> Page:
    """What the network is used as comes first: a channel, a component or a power rail."""
    origin = model.origin
    assert origin is not None
    fit = Comparison(model, data, bit_rate=bit_rate)
    magnitude, error, phase, smith = (
        _figure(fit, view) for view in (response.magnitude, response.error, response.phase, response.smith)
    )
    gain = _figure(fit, behaviour.gain, _gain_caption(origin))
    lumped, rail = _component(fit), _rail(fit)
    if lumped and rail:  # a capacitor in shunt looks like both, but is measured in 50 ohms
        lumped, rail = (lumped, []) if model.z0.max() > RAIL_OHMS else ([], rail)
    is_line = fit.goes_through and time.shows_data(fit) and not (lumped or rail)
    channel = _channel(fit) if is_line or bit_rate else []
    compared = [magnitude, error, phase, smith]
    if model.ports > 2:
        compared += [_figure(fit, response.transmission), _figure(fit, response.error_map)]
    elif model.ports == 1 and not lumped:
        compared += [_figure(fit, part.impedance, wide=True)]
    beyond = [gain, _figure(fit, behaviour.poles, "A pair is one mark. Its Q is 1 / (2 × damping).")]
    beyond += [] if channel else [_figure(fit, time.step, _step_caption(fit), wide=True)]
    leading = channel or rail or [magnitude, *(lumped[:1] or [smith if model.ports == 1 else phase])]
    # The banner lists the cautions.
    unsaid = [fact for fact in facts if not any(caution.text in fact[1] for caution in origin.cautions)]
    return Page(
        kind="fit",
        title=origin.source,
        verdict=fit_verdict(origin, tol),
        facts=[*unsaid, *([("circuit", repr(circuit).strip("<>"))] if circuit else [])],
        sections=[
            ("As a channel", channel),
            ("As a component", [*lumped, _values(fit)] if lumped else []),
            ("As a power rail", rail),
            ("Model and data", [*compared, _worst_entries(fit)]),
            ("Passivity and stability", beyond),
            ("Circuit", circuit_items(circuit)),
        ],
        overview=[figure.plot for figure in (*leading, error, gain)],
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


def _figure(
    fit: Comparison, view: Callable[[Axes, Comparison], None], caption: str = "", wide: bool = False
) -> Figure:
    return Figure(lambda ax: view(ax, fit), caption, wide)


def _channel(fit: Comparison) -> list[Figure]:
    if fit.pair:
        figures = [_figure(fit, response.differential), _figure(fit, response.conversion)]
    else:
        figures = [_figure(fit, response.transmission, wide=True)]
    figures += [_figure(fit, time.step, _step_caption(fit)), _figure(fit, time.tdr)]
    return figures + ([_figure(fit, time.pulse), _figure(fit, time.eye, _EYE)] if fit.bit_rate else [])


def _rail(fit: Comparison) -> list[Figure]:
    if not is_rail(fit.matrices, fit.model.z0):
        return []
    caption = "A regulator is nearly a short. --terminate N=short gives the rail with port N alone shorted."
    return [_figure(fit, part.ports), _figure(fit, partial(part.ports, shorted=True), caption)]


def _gain_caption(fit: Origin) -> str:
    after = f"The model's largest gain, from DC to infinity, is {fit.gain:.7g}."
    if not fit.passive:
        return f"{after} It was not repaired."
    if not fit.gain_curve_before:
        return f"{after} It needed no repair."
    return f"{after} Before repair it was above 1 by {fit.gain_before - 1:.2g}."


def _step_caption(fit: Comparison) -> str:
    caption = "A unit step into one port, with all ports matched; its edge is as fast as the band allows."
    if not time.shows_data(fit):
        start = format_quantity(fit.f[0], "Hz")
        caption += f" The data starts at {start}, too far from DC to have a step of its own to check this by."
    return caption


def _component(fit: Comparison) -> list[Figure]:
    if fit.model.ports > 2 or not nearly_reciprocal(fit.matrices) or not (kind := kind_of(fit.parts[0])):
        return []
    seen = fit.parts[0]
    caption = {
        "Z11": "",
        "Z21": "The part is taken to be in shunt, from the line to ground.",
        "1/Y11": "The part is taken to be in series, and is seen from port 1 with port 2 grounded.",
    }[seen.definition]
    views = [part.inductance if kind == "inductor" else part.capacitance, part.quality, part.impedance]
    views += [part.inductance] * bool(kind == "capacitor" and np.mean(seen.z.imag > 0) > 0.1)
    return [_figure(fit, view, caption * (not k)) for k, view in enumerate(views)]


def _values(fit: Comparison) -> Table:
    """The part's value and Q at a few samples below its first resonance."""
    modelled, sampled = fit.parts
    assert sampled is not None
    f, at = sampled.f, np.searchsorted(modelled.f, sampled.f)
    name, figure, unit = (
        ("L", "inductance", "H") if kind_of(modelled) == "inductor" else ("C", "capacitance", "F")
    )
    values, qs = [getattr(modelled, figure)[at], getattr(sampled, figure)], [modelled.q[at], sampled.q]
    usable = np.flatnonzero(np.isfinite(values[0]))
    usable = usable[usable - np.arange(len(usable)) == usable[:1]]  # the first unbroken run
    cells = [["frequency", f"{name} of model", f"{name} of data", "Q of model", "Q of data"]]
    for k in np.unique(usable[(np.arange(5) * len(usable)) // 6] if len(usable) else usable).tolist():
        sizes = [format_quantity(v[k], unit) if np.isfinite(v[k]) else "-" for v in values]
        factors = [f"{q[k]:.4g}" if np.isfinite(q[k]) else "-" for q in qs]
        cells.append([format_quantity(f[k], "Hz"), *sizes, *factors])
    return Table(cells)


def _worst_entries(fit: Comparison) -> Table:
    cells = [["entry", "RMS error", "worst error", "at", "|S| there"]]
    assert fit.s is not None
    for i, j in fit.ranked[:_LISTED]:
        at = int(np.argmax(fit.errors[:, i, j] * fit.counted))
        errors = f"{fit.entry_rms[i, j]:.2e}", f"{fit.errors[at, i, j]:.2e}"
        cells.append(
            [
                fit.probes([(i, j)])[0].name,
                *errors,
                format_quantity(fit.f[at], "Hz"),
                f"{abs(fit.s[at, i, j]):.3g}",
            ]
        )
    total = fit.model.ports**2
    caption = (
        f"The {_LISTED} worst of {total:,} entries." if len(fit.ranked) > _LISTED else "Errors, worst first."
    )
    mirrored = " Of Sij and Sji, one is listed." * (len(fit.ranked) < total)
    return Table(cells, caption + mirrored)
