"""What holds in a simulation with the model and what does not, in the user's terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.data.diagnosis import Finding, sweep_findings, wild_finding
from synth.data.survey import MANY_PORTS, Survey, some_samples
from synth.fitting import dc_verdict
from synth.fitting.figures import Figure, figures
from synth.fitting.posing import is_stable
from synth.fitting.problem import Problem, parts_of
from synth.fitting.request import Request
from synth.limits import DEFAULT_TOL, POOR_RMS, USUAL_MOST_POLES
from synth.model import Caution, Model
from synth.passivity.gain import gain
from synth.units import format_quantity

_LOOSE = 3  # times the tolerance, or the noise, an RMS error needs a reason
_GOOD_PART = 1 / 3  # of an error, for a cause to be named
_SPENT = 0.75  # of the numbers in the data, on the unknowns of the model
_COMPROMISE = (
    "the data is not quite causal, as when a loss lacks the reactance that must come with it, so the model "
    "is the best compromise in impedance and Q; --tol 1e-3 aims at S instead"
)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`notes` are the cautions that are also warnings: one for each cause, and none for an unknown DC."""

    rms: float
    max_error: float
    dc: str
    accuracy: tuple[str, ...]
    cautions: tuple[Caution, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Case:
    model: Model
    problem: Problem
    survey: Survey
    asked: Request
    misses: Array
    compromised: bool

    @cached_property
    def rms(self) -> float:
        return float(np.sqrt(np.vdot(self.misses, self.misses) / self.misses.size))

    @cached_property
    def findings(self) -> list[Finding]:
        return sweep_findings(self.survey)


def judged(model: Model, problem: Problem, survey: Survey, asked: Request, compromised: bool) -> Verdict:
    """The verdict on `model`. Its errors leave out wild samples, and a DC point that the caller overruled."""
    some = some_samples(survey)
    found = _response(model, some.f)
    misses = abs(found - survey.s) if some is survey else np.empty(survey.s.shape)
    for part in parts_of(survey.s) if some is not survey else ():
        misses[part] = abs(model.s(survey.f[part]) - survey.s[part])
    case, at_dc = _Case(model, problem, survey, asked, misses, compromised), model.s([0.0])[0].real
    dc_miss = abs(at_dc - survey.dc) if dc_verdict.keeps_own_point(problem, survey) else np.zeros(0)
    squares = np.vdot(case.misses, case.misses) + np.vdot(dc_miss, dc_miss)
    rms, own_terms = (
        float(np.sqrt(squares / (misses.size + dc_miss.size))),
        figures(found, some, bool(model.delayed)),
    )
    wild = wild_finding(survey)
    warned = [
        *([Caution("wild samples", wild.text)] if wild else []),
        *_amplifier(case),
        *_loose_fit(case, rms),
        *dc_verdict.conflicts(at_dc, problem, survey, asked),
        *(_hidden_resonance(case) or _unconfirmed(case)),
    ]
    explained = any(caution.topic == "error" for caution in warned)
    missed = [_missed(case, figure, explained) for figure in own_terms if figure.missed]
    return Verdict(
        rms=rms,
        max_error=float(max(case.misses.max(), dc_miss.max(initial=0))),
        dc=dc_verdict.basis(at_dc, problem, survey, asked),
        accuracy=tuple(figure.summary for figure in own_terms),
        cautions=(*warned, *missed, *dc_verdict.ignorance(problem, survey, asked)),
        notes=tuple(caution.text for caution in warned + missed[: not explained]),
    )


def _response(model: Model, f: Array) -> Array:
    return np.concatenate([model.s(part) for part in np.array_split(f, 1 + len(f) * model.order // 500_000)])


def _amplifier(case: _Case) -> list[Caution]:
    if case.problem.passive or case.asked.passive is not None:
        return []
    text = "the data is an amplifier's, so the model is stable but left active; --passive overrides this. "
    if case.problem.stable and not case.model.delayed:
        text += "Like the data it is unconditionally stable, outside the band as well"
    elif is_stable(case.survey.s):
        text += "Outside the band, some loads may make it oscillate"
    else:
        text += "The data is not unconditionally stable, so some passive loads make it oscillate"
    return [Caution("amplifier", text)]


def _loose_fit(case: _Case, rms: float) -> list[Caution]:
    tol, noise = (
        case.asked.tol,
        float(np.sqrt(np.einsum("kij,kij", *[case.survey.noise] * 2) / case.misses.size)),
    )
    weighted = case.asked.weights is not None or case.asked.entry_weights is not None
    if tol is not None and rms > tol and not weighted:
        aim = f"misses the tolerance of {tol:g}"
    elif rms > POOR_RMS:
        aim = "is poor"
    elif tol is None and rms > _LOOSE * max(DEFAULT_TOL, noise):
        aim = f"is above the {DEFAULT_TOL:g} that was aimed at"
    else:
        return []
    return [Caution("error", f"the RMS error, {rms:.2g}, {aim}: {'. Also, '.join(_causes(case))}")]


def _causes(case: _Case) -> list[str]:
    """Why the RMS error is not lower, and what would lower it."""
    if case.compromised:
        return [_COMPROMISE]
    problem, s, causes = case.problem, case.survey.s, []
    gains = gain(s) if problem.passive else np.zeros(1)
    if np.sqrt(np.mean((gains - 1).clip(0) ** 2)) > _GOOD_PART * case.rms:
        causes.append(_price_of_passivity(gains.max()))
    if problem.rms(abs(problem.symmetric - s)) > _GOOD_PART * case.rms:
        causes.append("the model is reciprocal and the data is not; --no-reciprocal keeps that")
    faults = sorted(case.findings, key=lambda finding: -finding.error)
    causes += [f"the data's {fault}" for fault in faults if fault.error > _GOOD_PART * case.rms][:2]
    return _limits(case) + causes or [
        "more poles gained too little, so the rest is likely an error of the data, such as a loss that is "
        "not causal; --report shows where it is"
    ]


def _price_of_passivity(gain: float) -> str:
    size = f"{gain:.4g}" if gain > 1.002 else f"1 + {gain - 1:.1g}"
    return f"passivity is the price, as the data has a gain of {size}; --no-passive keeps that gain"


def _limits(case: _Case) -> list[str]:
    """The caller's options that may have stopped the search."""
    asked, order = case.asked, case.model.order
    if asked.fixes_order:
        return [f"the order was set to {order}; without --order and --starting-poles, the fit chooses it"]
    if order < asked.most_poles - 1:
        return []
    delays = ", and --delays may need far fewer" * (order >= USUAL_MOST_POLES - 1 and not case.model.delayed)
    return [f"the search stopped at {order} poles; a higher --max-order lets it go on{delays}"]


def _missed(case: _Case, figure: Figure, explained: bool) -> Caution:
    """The caution for a figure in the part's own terms."""
    problem, sample = case.problem, int(np.searchsorted(case.survey.f, figure.frequency))
    excess = float(gain(case.survey.s[sample, None])[0] - 1) if problem.passive else 0
    if explained:
        cause = "see the cause of the RMS error"
    elif case.compromised:
        cause = _COMPROMISE
    elif excess > _GOOD_PART * case.misses[sample].max():
        cause = _price_of_passivity(1 + excess)
    elif limits := _limits(case):
        cause = limits[0]
    elif case.asked.sets_aim:
        cause = "with --tol or --weight, the fit aims at the RMS error alone"
    elif problem.ports > (MANY_PORTS if figure.topic == "weak path" else 4):
        cause = (
            f"each pole costs {problem.ports} states, so the fit aims less close; "
            "it would aim closer at a few ports, which --ports chooses"
        )
    else:
        cause = "more poles gained too little, as they do where data is not quite causal, or has a ripple"
    return Caution(figure.topic, f"{figure.place}: {cause}")


def _hidden_resonance(case: _Case) -> list[Caution]:
    """A caution if the model strays from smooth data between the samples, where no error figure shows it."""
    f, s, poles = case.survey.f, case.survey.s, case.model.poles / (2 * np.pi)
    poles = poles[(poles.imag > f[0]) & (poles.imag < f[-1])]
    at = np.searchsorted(f, poles.imag)
    narrow = -poles.real < (f[at] - f[at - 1]) / 4
    peaks, at = poles.imag[narrow], at[narrow]
    if not len(peaks):
        return []
    stray = abs(case.model.s(peaks) - (s[at] + s[at - 1]) / 2).max(axis=(1, 2))
    hidden = (stray > 1.5 * case.misses.max() + 1e-3) & (stray > 5 * abs(s[at] - s[at - 1]).max(axis=(1, 2)))
    if not hidden.any():
        return []
    worst = np.argmax(stray * hidden)
    text = (
        f"the model has a narrow resonance of {stray[worst]:.2g} in S between two samples, at "
        f"{format_quantity(peaks[worst], 'Hz')}; a finer sweep would show whether it is real"
    )
    return [Caution("between samples", text)]


def _unconfirmed(case: _Case) -> list[Caution]:
    """A caution if coarse data has hardly more numbers than the model, which could then meet any data."""
    s, order = case.survey.s, case.model.order
    entries = len(case.problem.rows(s[:1]))
    if case.model.delayed or order * (1 + 1 / entries) < _SPENT * 2 * len(s) or not case.survey.coarse:
        return []
    text = (
        f"the data moves fast, and {len(s)} samples are too few to confirm {order} poles, so the model may "
        "be far off between them; a finer sweep would settle it"
    )
    return [Caution("between samples", text)]
