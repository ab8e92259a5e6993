"""The audit of a fit in words, with what only the fit knows: which of its options stood in the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array, transposed
from synth.audit import Audit, Check, words
from synth.audit.dc import jump_at_dc
from synth.data.dc_words import described
from synth.data.survey import Survey
from synth.fitting.posing import is_stable
from synth.fitting.problem import Problem
from synth.fitting.request import Request
from synth.limits import POOR_RMS, USUAL_MOST_POLES
from synth.model import Caution, Model
from synth.units import format_quantity


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`notes` are the cautions that are also warnings: all but that DC is not known."""

    rms: float
    max_error: float
    dc: str
    accuracy: tuple[str, ...]
    cautions: tuple[Caution, ...]
    notes: tuple[str, ...]


def judged(model: Model, audit: Audit, problem: Problem, asked: Request, compromised: bool) -> Verdict:
    """The errors leave out wild samples, and a point at 0 Hz that the caller overruled."""
    survey, at_dc = audit.survey, model.s([0.0])[0].real
    limit = min(asked.tol if asked.tol and not asked.weighted else POOR_RMS, POOR_RMS)
    audit = replace(
        audit, checks=(*audit.checks, Check("tolerance", audit.rms, audit.rms / limit, level=limit))
    )

    def causes(check: Check) -> list[str]:
        if check.topic in ("between samples", "amplifier", "DC"):
            return [words.STATE_DC] * (check.topic == "DC")
        if check.topic != "error" and "error" in audit.topics:
            return ["see the cause of the error in S"]
        found = words.faults_of_data(check, audit, problem.passive)
        return list(_options_in_the_way(check, model, audit, problem, asked)) + found or [
            _no_cause(model, asked, compromised)
        ]

    warned = [
        *_amplifier(model, survey, problem, asked),
        *words.cautions(audit, causes),
        *(Caution("DC", text) for text in _dc_conflicts(at_dc, problem, survey, asked)),
    ]
    told = problem.gap.held or "DC" in audit.topics
    unknown = () if told else words.unknown_dc(survey, bool(problem.gap.wiring))
    return Verdict(
        rms=audit.rms,
        max_error=audit.max_error,
        dc=_dc_basis(at_dc, problem, survey, asked),
        accuracy=words.accuracy(audit),
        cautions=(*warned, *unknown),
        notes=tuple(c.text for c in warned if c.topic != "DC" or problem.gap.held or not problem.gap.wiring),
    )


def _amplifier(model: Model, survey: Survey, problem: Problem, asked: Request) -> Iterator[Caution]:
    if problem.passive or asked.passive is not None:
        return
    text = "the data is an amplifier's, so the model is stable but left active; --passive overrides this. "
    if not is_stable(survey.s):
        text += "The data is not unconditionally stable, so some passive loads make it oscillate"
    elif problem.bounds and not model.delayed:
        text += "Like the data it is unconditionally stable, outside the band as well"
    else:
        text += "Outside the band, some loads may make it oscillate"
    yield Caution("amplifier", text)


def _options_in_the_way(
    check: Check, model: Model, audit: Audit, problem: Problem, asked: Request
) -> Iterator[str]:
    if asked.fixes_order:
        yield f"the order was set to {model.order}; without --order and --starting-poles, the fit chooses it"
    elif model.order >= asked.most_poles - 1:
        delays = ", and --delays may need far fewer" * (
            model.order >= USUAL_MOST_POLES - 1 and not model.delayed
        )
        yield f"the search stopped at {model.order} poles; a higher --max-order lets it go on{delays}"
    elif asked.sets_aim and check.name != "tolerance" and audit.rms <= problem.tol:
        yield "with --tol or --weight, the fit aims at the RMS error alone"
    lopsided = problem.rms(abs(problem.symmetric - problem.s))
    if check.topic == "error" and lopsided > max(audit.rms / 3, np.median(problem.noise)):
        yield "the model is reciprocal and the data is not; --no-reciprocal keeps that"


def _no_cause(model: Model, asked: Request, compromised: bool) -> str:
    """What to try, where neither the data nor an option shows a fault."""
    if compromised:
        return (
            "no causal model that was tried follows both the resistance and the reactance, so this one is "
            "the best compromise in impedance and Q; --tol 1e-3 aims at S instead"
        )
    if asked.delays or asked.parameter != "s":
        return f"the fit found no closer model; without --{'delays' if asked.delays else 'parameter'} it may"
    fewer = ", and a fit of fewer --ports aims closer" * (model.ports > 4)
    return f"the fit found no closer model that was worth its poles; --report shows where the error is{fewer}"


def _dc_basis(at_dc: Array, problem: Problem, survey: Survey, asked: Request) -> str:
    """Where the model's S matrix `at_dc` comes from, and what it is as a circuit."""
    first = format_quantity(survey.f[0], "Hz")
    if problem.gap.held and asked.dc_is("auto") and survey.dc is not None:
        source = "held from the data"
    elif problem.gap.held and not asked.dc_is("auto"):
        source = f"held as stated ({asked.dc if np.ndim(asked.dc) == 0 else 'a matrix'})"
    elif problem.gap.wiring or problem.gap.held:
        source = f"from the trend below {first}"
    elif survey.dc is not None:
        source = "released from the data"
    else:
        return f"not known; extrapolated from {first}"
    return f"{source}: {described(at_dc, survey.z0)}"


def _dc_conflicts(at_dc: Array, problem: Problem, survey: Survey, asked: Request) -> Iterator[str]:
    """Where the model, the point that it should hold and the sweep disagree."""
    if not problem.gap.held:
        return
    point = problem.gap.s[0]
    if (miss := abs(at_dc - ((point + transposed(point)) / 2 if problem.reciprocal else point)).max()) > 1e-6:
        yield f"the model misses the point at 0 Hz by {miss:.2g} in S"
    if survey.dc is not None and asked.dc_is("auto") and (jump := jump_at_dc(survey)):
        yield (
            f"the point at 0 Hz differs by {jump:.2g} in S from where the sweep is heading at "
            f"{format_quantity(survey.f[0], 'Hz')}; the model holds it, and --dc free releases it"
        )
    elif survey.dc is not None and not asked.dc_is("auto") and (apart := abs(point - survey.dc).max()) > 0.01:
        yield f"the stated DC differs by {apart:.2g} in S from the data's point at 0 Hz, which is left out"
