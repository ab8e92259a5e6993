"""The fit proposes, and the audit chooses: what an expert would try next, when a model fails its audit."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.audit import Audit, audit
from synth.audit.limits import WEAKEST
from synth.audit.words import faults_of_data
from synth.data.survey import MANY_PORTS, Survey
from synth.fitting import constants as c
from synth.fitting.conclusion import Proved, proved
from synth.fitting.dc import gap_of
from synth.fitting.delays.flight import poles_for_delays
from synth.fitting.immittance import immittances
from synth.fitting.problem import Problem
from synth.fitting.request import Request
from synth.fitting.score import Progress, size_of
from synth.fitting.search import InVain, smallest_model
from synth.limits import DEFAULT_TOL, USUAL_MOST_POLES


@dataclass(frozen=True, eq=False)
class Audited:
    problem: Problem
    found: Proved
    audit: Audit
    shortfall: float  # the RMS error over the tolerance

    @property
    def rank(self) -> float:
        """Lower is better. To mend one check is worth e times the poles, or more if it failed by much."""
        unproved = self.problem.passive and not self.found.proved
        missed = 1 + c.RMS_RANK * np.log(self.shortfall) if self.shortfall > 1 else 0
        return self.audit.severity + size_of(self.found.model.order) + unproved + missed

    def fails(self, *kinds: str) -> bool:
        """Whether a check of such a name or topic has failed, and the data shows no cause for that."""
        failures = [check for check in self.audit.failures if {check.name, check.topic} & {*kinds}]
        return not all(faults_of_data(check, self.audit, self.problem.passive) for check in failures)


def judge(problem: Problem, found: Proved, survey: Survey, asked: Request) -> Audited:
    result = audit(found.model, survey, dc=asked.dc_is("auto"))
    return Audited(problem, found, result, 0 if asked.weighted else result.rms / (asked.tol or DEFAULT_TOL))


def best_model(problem: Problem, survey: Survey, asked: Request, progress: Progress) -> Audited:
    """The first candidate that passes the audit, or else the best of them."""

    def audited(problem: Problem, start: Array | None = None) -> Audited:
        if problem.parameter == "s":
            found = proved(smallest_model(problem, survey.noise, progress, start), survey, progress)
            return judge(problem, found, survey, asked)
        each = (judge(problem, found, survey, asked) for found in immittances(problem, survey, progress))
        direct = next(each)
        passes = not direct.audit.failures and direct.shortfall <= 1
        return direct if passes else min((direct, *each), key=lambda either: either.rank)

    flight = 0 if asked.delays is False or asked.max_order == 0 else poles_for_delays(survey.s, problem.tol)
    many = _too_long(flight, asked) or (flight > c.LARGE and _is_coarse(flight, problem))
    if flight > c.LARGE / 2 and np.median(problem.noise) > problem.tol / 3:
        problem = replace(problem, narrowest=c.NARROWEST)  # or some of so many poles would chase the noise
    best = audited(_with_delays(problem, asked) if asked.delays or many else problem)
    remedies = [_poles_alone if many else _delays, _a_tighter_tolerance, _broader_poles]
    # With many ports each candidate takes seconds, and some of the many entries is always a little off.
    for remedy in remedies + [_the_trend_held_at_dc, _more_poles] * (survey.ports <= MANY_PORTS):
        if best.audit.failures and (changed := remedy(best, survey, asked)):
            progress(f"trying{remedy.__name__.replace('_', ' ')}")
            poles = best.found.model.poles / (2 * np.pi * survey.f[-1])
            start = poles if len(poles) and changed.delayed == best.problem.delayed else None
            with suppress(InVain, np.linalg.LinAlgError):
                best = min(best, audited(changed, start), key=lambda each: each.rank)
    return best


def _too_long(flight: int, asked: Request) -> bool:
    """Whether a model without delays would run out of poles, with as many for echoes as for the `flight`."""
    return 2 * flight > max(asked.most_poles, USUAL_MOST_POLES)


def _is_coarse(flight: int, problem: Problem) -> bool:
    return bool(flight * np.diff(problem.omega).max() > c.COARSE * np.ptp(problem.omega))


def _with_delays(problem: Problem, asked: Request) -> Problem:
    most = min(asked.max_order or c.MOST_WITH_DELAYS, len(problem.omega))
    return replace(problem, most=most, delayed=True, bounds=None, narrowest=c.NARROWEST)


def _poles_alone(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """Delays can be misread, and the poles beside them must be broad."""
    problem = best.problem
    if asked.delays or not best.fails("error", "between samples"):
        return None
    too_long = _too_long(poles_for_delays(survey.s, problem.tol), asked)
    return None if too_long else replace(problem, most=asked.most_poles, delayed=False, narrowest=0.0)


def _delays(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """Poles follow a flight only if there are enough of them, and several samples for each."""
    problem, missed = best.problem, best.audit.topics & {"error", "weak path", "between samples"}
    if asked.delays is not None or not missed or asked.max_order == 0:
        return None
    flight = poles_for_delays(survey.s, WEAKEST)
    ran_out = asked.max_order is None and best.found.model.order >= problem.most - 1
    may_help = flight > c.WORTH_A_LINE and (ran_out or _is_coarse(flight, problem))
    return _with_delays(problem, asked) if may_help else None


def _a_tighter_tolerance(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """Clean data fixes a narrow resonance by the last digits of its skirts."""
    problem = best.problem
    clean = np.median(problem.noise) < best.audit.rms / 3 and best.audit.rms < problem.tol
    if "between samples" in best.audit.topics and clean and not problem.delayed:
        return replace(problem, tol=best.audit.rms / 10)
    return None


def _broader_poles(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """A resonance that the samples cannot confirm may be no more than a way to meet one of them."""
    if not any(check.name == "unconfirmed" for check in best.audit.failures):
        return None
    most = min(best.problem.most, best.found.model.order)  # more would mimic the skirts of a true one
    return replace(best.problem, most=most, narrowest=max(3 * best.problem.narrowest, c.NARROWEST))


def _the_trend_held_at_dc(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """The trend gives way to the samples, unless it is held like a point at 0 Hz."""
    if survey.trend is None or not any(check.name == "DC resistance" for check in best.audit.failures):
        return None
    return replace(best.problem, gap=gap_of(survey, survey.trend.s[0].real, True, best.problem.passive))


def _more_poles(best: Audited, survey: Survey, asked: Request) -> Problem | None:
    """The first search stops where poles gain little on average. One weak mode may still be worth them."""
    problem, order = best.problem, best.found.model.order
    dear = order > (c.CHEAP if problem.delayed else c.LARGE / 4) or best.found.compromised
    missed = best.fails("weak path", *["worst error"] * (best.audit.rms < problem.tol))
    if dear or not missed or problem.allowance is None:
        return None
    # A weak path may have a long flight of its own.
    weak = [check.place for check in best.audit.failures if check.name == "weak path" and not problem.delayed]
    own = sum(poles_for_delays(survey.s[:, i, j], WEAKEST) for i, j in weak)
    least = max(order, own) + int(np.clip(2 * order, *c.MORE_POLES))
    worth_it = own or problem.ports <= c.FEW_PORTS
    return replace(problem, least=least, most=min(problem.most, least + own)) if worth_it else None
