"""From the best fit to a `NamedCircuit`: its parts in order, and what does not hold."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np

from synth.arrays import Array
from synth.audit import Audit, audit, words
from synth.circuit import Port
from synth.limits import falls_short
from synth.model import Caution
from synth.parts.arms import Values
from synth.parts.band import Attempt
from synth.parts.extrapolation import dc_spread
from synth.parts.least_squares import deviations
from synth.parts.named import NamedCircuit, label, verdict_fields, worst_errors
from synth.parts.plan import Figure, Plan
from synth.parts.samples import BELOW_FIRST, Samples
from synth.parts.wiring import pin
from synth.units import format_band, format_quantity

_ROUGH, _POOR = 2.0, 10.0  # multiples of the limits within which a circuit holds
_POOR_SHARE = 0.4  # of the samples
_ACCURACY = ("error", "between samples", "weak path", "impedance", "Q")  # the audit's topics
_AUDIBLE = 1e-6  # noise in S that could hide a real part's loss
_NUDGE = 1e-7
_VAGUE = 0.1  # the relative uncertainty of a figure that is worth a caution


def concluded(kind: str, plan: Plan, best: Attempt, data: Samples, notes: Sequence[str]) -> NamedCircuit:
    names = _renumbered(plan, best.fit.values)
    values = {names[name]: value for name, value in best.fit.values.items()}
    moves = {names[name]: move for name, move in deviations(best.fit, best.target).items()}
    top, count = float(best.band.f[-1]), len(best.band.f)
    built = plan.network.built(values, top)
    error = abs(plan.network.response(values, top, data.f) - data.s)
    response = partial(plan.network.response, values, top)
    judged = _audited(response, data, top)
    rms, figures = float(np.sqrt(np.mean(error[:count] ** 2))), _figures(plan, values, moves, best.band)
    shares = {name: float(np.linalg.norm(moves[name]) / abs(value)) for name, value in values.items()}
    for key, spread in _dc_spreads(plan, figures, best.band, response).items():
        figures = [f._replace(doubt=max(f.doubt, spread)) if f.key == key else f for f in figures]
        # Rs, or those of one winding: Rs1, or Rs1a and Rs1b.
        own = [name for name in values if name.rstrip("ab") == "Rs" + key[len("dc_resistance_") :]]
        shares |= {name: max(shares[name], spread / sum(values[each] for each in own)) for name in own}
    shares |= {f.key: f.doubt / abs(f.value) if f.value else np.inf for f in figures if f.value is not None}
    unexplained = np.sqrt(max(rms**2 - np.mean(best.band.noise**2), 0))
    poor = bool(np.mean(best.misses > _POOR) > _POOR_SHARE or falls_short(unexplained, None))
    sliver = count < len(data.f) and top < 2 * data.f[0]
    circuit = NamedCircuit(
        elements=built.elements,
        ports=[Port(pin(k), float(z0)) for k, z0 in enumerate(data.z0)],
        topology=kind,
        kind=kind,
        form=plan.form,
        uncertainties={
            e.name: shares[origin] * abs(e.value)
            for e in built.elements
            if (origin := built.origins.get(e.name))
        },
        band=(0.0 if data.dc else float(data.f[0]), top),
        rms=rms,
        errors=_worst(best),
        beyond=(float(data.f[-1]), float(error[count:].max())) if count < len(data.f) else None,
        cautions=(*[_sliver(kind)] * bool(sliver), *_cautions(kind, plan, best, shares, poor, judged)),
        falls_short=bool(poor or sliver),
        _sheet=figures,
        _arms=built.arms,
        _views=plan.views,
        _remark=built.remark,
        _response=response,
    )
    header = [f"{name.capitalize()}: {text}" for name, text in verdict_fields(circuit)]
    return replace(circuit, notes=[*notes, *header, *(f"Caution: {each}" for each in circuit.cautions)])


def _dc_spreads(
    plan: Plan, figures: Sequence[Figure], band: Samples, response: Callable[[Array], Array]
) -> dict[str, float]:
    """In ohms, for each DC resistance that is extrapolated."""
    if band.dc or not plan.conductors:
        return {}
    circuit, ohms = replace(band, s=response(band.f)), {figure.key: figure.value or 0.0 for figure in figures}
    return {
        key: dc_spread(trace(band), trace(circuit).z, ohms[key]) for key, trace in plan.conductors.items()
    }


def _audited(response: Callable[[Array], Array], data: Samples, top: float) -> Audit:
    """The circuit against the data as it was read, in the circuit's band."""
    survey, lowest = data.survey, BELOW_FIRST * data.survey.f[0]
    band = slice(max(int(np.searchsorted(survey.f, top, "right")), 2))
    within = survey.only(band)
    return audit(SimpleNamespace(s=lambda f: response(np.maximum(f, lowest))), within)


def _sliver(kind: str) -> Caution:
    return Caution(
        "band", f"the circuit holds for less than an octave, so this may be no {kind}; use synth fit"
    )


def _worst(best: Attempt) -> dict[str, float]:
    return {name: float(errors.max()) for name, errors in best.errors.items()}


def _holding(best: Attempt) -> str:
    """Words on the longest run of samples that the circuit comes close to, if that is a good share."""
    edges = np.flatnonzero(np.diff(np.r_[False, best.misses < _ROUGH, False])).reshape(-1, 2)
    start, stop = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    if stop - start < len(best.misses) / 4:
        return ""
    return f", but is close from {format_band((best.band.f[start], best.band.f[stop - 1]))}"


def _renumbered(plan: Plan, values: Values) -> dict[str, str]:
    """A new name for each part, so that cells count from 1, by rising frequency."""
    names = {name: name for name in values}
    for option in plan.options:
        if option.most > 1:
            cells = sorted(option.used(values), key=partial(option.rate, values))
            for old, new in zip(cells, option.copies, strict=False):
                names |= dict(zip(old, new, strict=True))
    return names


def _figures(plan: Plan, values: Values, moves: Mapping[str, Array], band: Samples) -> list[Figure]:
    """The figures, each with the uncertainty that the values give it."""

    def numbers(figures: list[Figure]) -> Array:
        return np.array([figure.value for figure in figures], float)

    figures, spread = plan.figures(values, band), 0.0
    for name, value in values.items():
        nudged = plan.figures({**values, name: value * (1 - _NUDGE)}, band)
        spread += np.outer((numbers(figures) - numbers(nudged)) / (value * _NUDGE), moves[name])
    doubts = np.nan_to_num(np.linalg.norm(spread, axis=1))
    return [figure._replace(doubt=float(doubt)) for figure, doubt in zip(figures, doubts, strict=True)]


def _cautions(
    kind: str, plan: Plan, best: Attempt, shares: Mapping[str, float], poor: bool, judged: Audit
) -> Iterator[Caution]:
    """`shares` has the relative uncertainty of each value and figure."""
    if poor or best.miss > _ROUGH:
        how = f"the data does not suit the {kind}'s circuit" if poor else "the circuit is rough"
        worst = format_quantity(best.band.f[best.misses.argmax()], "Hz")
        text = f"{how}: it is off by {worst_errors(_worst(best))}, most at {worst}{_holding(best)}"
        yield Caution("accuracy", f"{text}; synth fit may serve better")
    elif missed := [caution.text for caution in words.cautions(judged) if caution.topic in _ACCURACY]:
        yield Caution("accuracy", f"{'; '.join(missed)}; synth fit may serve better")
    if not poor and (vague := [label(name) for name in plan.main if shares.get(name, 0) > _VAGUE]):
        advice = "sweep more finely or widely, or with less noise"
        yield Caution("values", f"the data hardly fixes {', '.join(vague)}; {advice}")
    lossy = any(name[0] == "R" for name in best.fit.values)
    start = format_quantity(best.band.f[0], "Hz")
    if leaks := [o.parts[0] for o in plan.options if o.leak and o.used(best.fit.values)]:
        yield Caution(
            "DC", f"{', '.join(leaks)} conducts at DC, which data from {start} suggests but cannot show"
        )
    if not lossy and best.band.noise.mean() > _AUDIBLE:
        yield Caution("loss", "the noise hides the loss, so the circuit has none, and its Q has no bound")
    unknown = any(share > 2 * _VAGUE for name, share in shares.items() if name.startswith("dc_resistance"))
    if unknown and lossy and not (poor or best.band.dc):
        yield Caution("DC", f"data from {start} does not fix the resistance at DC; sweep from lower")
    elif not (poor or leaks):
        yield from (caution for caution in words.cautions(judged) if caution.topic == "DC")
