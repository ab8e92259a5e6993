"""From the best fit to a `NamedCircuit`: its parts in order, and what does not hold."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from synth.arrays import Array
from synth.circuit import Port
from synth.limits import falls_short
from synth.model import Caution
from synth.parts.arms import Values
from synth.parts.band import Attempt
from synth.parts.least_squares import deviations
from synth.parts.named import NamedCircuit, percent, verdict_fields, worst_errors
from synth.parts.plan import Plan
from synth.parts.samples import Samples
from synth.parts.wiring import pin
from synth.units import format_band, format_quantity

_ROUGH, _POOR = 2.0, 20.0  # multiples of the limits within which a circuit holds
_VAGUE = 0.1  # the relative uncertainty of a figure that is worth a caution


def concluded(kind: str, plan: Plan, best: Attempt, data: Samples, notes: Sequence[str]) -> NamedCircuit:
    names = _renumbered(plan, best.fit.values)
    values = {names[name]: value for name, value in best.fit.values.items()}
    moves = {names[name]: move for name, move in deviations(best.fit, best.target).items()}
    top, count = float(best.band.f[-1]), len(best.band.f)
    built = plan.network.built(values, top)
    error = abs(plan.network.response(values, top, data.f) - data.s)
    rms, figures = float(np.sqrt(np.mean(error[:count] ** 2))), plan.figures(values, best.band)
    unexplained = np.sqrt(max(rms**2 - np.mean(best.band.noise**2), 0))
    poor = bool(best.miss > _POOR or falls_short(unexplained, None))
    circuit = NamedCircuit(
        elements=built.elements,
        ports=[Port(pin(k), float(z0)) for k, z0 in enumerate(data.z0)],
        topology=kind,
        kind=kind,
        form=plan.form,
        uncertainties={
            e.name: float(np.linalg.norm(moves[origin])) * abs(e.value / values[origin])
            for e in built.elements
            if (origin := built.origins.get(e.name))
        },
        band=(0.0 if data.dc else float(data.f[0]), top),
        rms=rms,
        errors=_worst(best),
        beyond=(float(data.f[-1]), float(error[count:].max())) if count < len(data.f) else None,
        cautions=tuple(_cautions(kind, plan, best, values, moves, poor)),
        falls_short=poor,
        _sheet=figures,
        _arms=built.arms,
        _views=plan.views,
        _remark=built.remark,
        _response=partial(plan.network.response, values, top),
    )
    header = [f"{label.capitalize()}: {text}" for label, text in verdict_fields(circuit)]
    return replace(circuit, notes=[*notes, *header, *(f"Caution: {each}" for each in circuit.cautions)])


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

    def rate(cell: tuple[str, ...]) -> float:
        of = {name[0]: values[name] for name in cell}
        return (
            1 / (of["L"] * of["C"])
            if len(cell) == 3
            else of["R"] / of["L"]
            if "L" in of
            else 1 / (of["R"] * of["C"])
        )

    names = {name: name for name in values}
    for option in plan.options:
        if option.most > 1:
            for old, new in zip(sorted(option.used(values), key=rate), option.copies, strict=False):
                names |= dict(zip(old, new, strict=True))
    return names


def _cautions(
    kind: str, plan: Plan, best: Attempt, values: Values, moves: Mapping[str, Array], poor: bool
) -> Iterator[Caution]:
    def doubt(names: Sequence[str]) -> float:
        """The relative uncertainty of the sum of those parts that there are."""
        kept = [name for name in names if name in values]
        return (
            float(np.linalg.norm(sum(moves[n] for n in kept)) / sum(values[n] for n in kept))
            if kept
            else np.inf
        )

    if poor or best.miss > _ROUGH:
        how = f"the data does not suit this {kind}'s circuit" if poor else "the circuit is rough"
        worst = format_quantity(best.band.f[best.misses.argmax()], "Hz")
        text = f"{how}: it is off by {worst_errors(_worst(best))}, most at {worst}{_holding(best)}"
        yield Caution("accuracy", f"{text}; synth fit may serve better")
    if vague := [name for name, parts in plan.main.items() if doubt(parts) > _VAGUE]:
        listed = ", ".join(f"{name} (± {percent(doubt(plan.main[name]))})" for name in vague)
        yield Caution(
            "values", f"the data hardly fixes {listed}; sweep more finely or widely, or with less noise"
        )
    unknown = [name for name in plan.resistors if doubt([name]) > 2 * _VAGUE]
    if unknown and not best.band.dc and any(name[0] == "R" for name in values):
        start = format_quantity(best.band.f[0], "Hz")
        yield Caution(
            "DC",
            f"data from {start} does not fix the resistance at DC ({', '.join(unknown)}); sweep from lower",
        )
