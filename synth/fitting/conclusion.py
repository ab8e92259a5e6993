"""The last steps of a fit: the proof, the units, and the record of how well the model does."""

from dataclasses import dataclass, replace

import numpy as np

from synth.data.survey import Survey
from synth.fitting import constants as c
from synth.fitting.candidate import Candidate
from synth.fitting.problem import Problem
from synth.fitting.score import Progress
from synth.fitting.verdict import Verdict
from synth.model import Model, Origin
from synth.passivity.check import examine, gains_of, is_stable
from synth.passivity.gain import ROUNDING, gain
from synth.passivity.immittance import MARGIN_IN_S, swept_in_s, with_margin
from synth.passivity.repair import certified
from synth.passivity.sweep import Sweep, excess_of, refined
from synth.passivity.sweep import survey as first_sweep
from synth.rational import to_model


@dataclass(frozen=True, eq=False, kw_only=True)
class Proved:
    """A model that has been through the test of passivity, with its `gain` and that `before` the repair."""

    model: Model
    before: Sweep
    gain: float
    excess: float  # see `synth.passivity.gain.excess`
    proved: bool
    compromised: bool = False


def proved(best: Candidate, survey: Survey, progress: Progress) -> Proved:
    """`best` in its units, passive for certain if it is meant to be."""
    progress(f"order {best.model.order}: proof of passivity")
    problem, unrepaired = best.problem, best.repair.fit
    swept = first_sweep(unrepaired) if problem.bounds and not unrepaired.delays else best.before
    before = gains_of(unrepaired, refined(swept, excess_of(unrepaired), rounds=4))
    if problem.attainable is not problem.symmetric:  # the repair began with the data
        omega = np.concatenate([before.omega, problem.omega])
        values, order = np.concatenate([before.values, gain(problem.symmetric)]), np.argsort(omega)
        before = Sweep(omega[order], values[order])
    if problem.passive:
        rational, result, is_proved = certified(best.repair, best.model, best.after)
    else:
        rational = best.model
        result, is_proved = examine(rational, prove=bool(before.values.max() <= 1 + ROUNDING))
    found = Proved(
        model=to_model(rational, 2 * np.pi * survey.f[-1], survey.z0),
        before=before,
        gain=float(result.values.max()) + 1,
        excess=float(result.values.max()),
        proved=is_proved,
        compromised=best.compromised,
    )
    return found if problem.parameter == "s" else proved_in_s(found)


def proved_in_s(found: Proved) -> Proved:
    """`found`, which is of Y or Z, with the verdict on its S matrix."""
    model = with_margin(found.model) if found.excess <= ROUNDING else found.model
    largest = float(swept_in_s(model).values.max())
    return replace(found, model=model, gain=largest, excess=max(found.excess, largest - 1 - MARGIN_IN_S))


def concluded(found: Proved, verdict: Verdict, problem: Problem, survey: Survey, source: str) -> Model:
    """The model with its record."""
    had_gain = found.before.values.max() > 1 + ROUNDING
    frequencies = np.unique([survey.f[0] * (survey.dc is None), *survey.f, *survey.wild])
    origin = Origin(
        source=source,
        band=(float(frequencies[0]), float(frequencies[-1])),
        rms=verdict.rms,
        max_error=verdict.max_error,
        gain_before=float(found.before.values.max()),
        gain=found.gain,
        passive=found.excess <= ROUNDING and is_stable(found.model),
        proved=found.proved,
        notes=verdict.notes,
        dc=verdict.dc,
        accuracy=verdict.accuracy,
        cautions=verdict.cautions,
        gain_curve_before=_curve(found.before, survey.f[-1]) if had_gain and problem.passive else (),
        frequencies=tuple(frequencies.tolist()),
    )
    return replace(found.model, origin=origin)


def _curve(gains: Sweep, top: float) -> tuple[tuple[float, float], ...]:
    """A few hundred points of `gains` that keep its peaks."""
    shown = np.flatnonzero(gains.omega < 1e6)
    size = -(-len(shown) // c.CURVE_POINTS)
    groups = np.pad(shown, (0, -len(shown) % size), mode="edge").reshape(-1, size)
    kept = groups[:, 0] + gains.values[groups].argmax(1)
    return tuple(zip((gains.omega[kept] * top).tolist(), gains.values[kept].tolist(), strict=True))
