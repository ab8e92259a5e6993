"""What a model's DC rests on, and what speaks against it."""

import numpy as np

from synth.arrays import Array, transposed
from synth.data.dc_words import described, too_far
from synth.data.survey import Survey
from synth.data.trend import Trend
from synth.fitting.problem import Problem
from synth.fitting.request import Request
from synth.model import Caution
from synth.units import format_quantity

_SAME_POINT = 0.01  # in S
_HELD = 1e-6
_UNSURE = 0.1  # a doubt in S that an operating point would show
_STATE_IT = "before an operating point or a transient, state DC with --dc, or sweep from lower down"


def keeps_own_point(problem: Problem, survey: Survey) -> bool:
    """Whether the data has a point at 0 Hz that the caller neither released nor replaced."""
    return (
        survey.dc is not None and problem.gap.held and abs(problem.gap.s[0] - survey.dc).max() < _SAME_POINT
    )


def basis(at_dc: Array, problem: Problem, survey: Survey, asked: Request) -> str:
    """Where the model's S matrix `at_dc` comes from, and what it is as a circuit."""
    first = format_quantity(survey.f[0], "Hz")
    if problem.gap.held and asked.dc_is("auto"):
        source = "held from the data"
    elif problem.gap.held:
        source = f"held as stated ({asked.dc if np.ndim(asked.dc) == 0 else 'a matrix'})"
    elif problem.gap.wiring:
        source = f"from the trend below {first}"
    elif survey.dc is not None:
        source = "released from the data"
    else:
        return f"not known; extrapolated from {first}"
    return f"{source}: {described(at_dc, survey.z0)}"


def ignorance(problem: Problem, survey: Survey, asked: Request) -> list[Caution]:
    """A caution if nothing tells what DC is."""
    gap = problem.gap
    if not len(gap.omega) and survey.dc is None:
        cause = too_far(survey.f[0]) if survey.trend is None else "the trend towards DC was not used"
        return [Caution("DC", f"{cause}, so the model is a guess there; {_STATE_IT}")]
    if gap.wiring and survey.trend and (doubt := _relative(_path_doubt(survey.trend), gap.s[0])) > _UNSURE:
        first = format_quantity(survey.f[0], "Hz")
        return [Caution("DC", f"the trend below {first} leaves DC unsure by {doubt:.1g} in S; {_STATE_IT}")]
    return []


def conflicts(at_dc: Array, problem: Problem, survey: Survey, asked: Request) -> list[Caution]:
    """Cautions where the model, the point that it should hold and the sweep disagree."""
    gap, texts = problem.gap, []
    if gap.held:
        wanted = (gap.s[0] + transposed(gap.s[0])) / 2 if problem.reciprocal else gap.s[0]
        if (miss := abs(at_dc - wanted).max()) > _HELD:
            texts.append(f"the model misses the point at 0 Hz by {miss:.2g} in S")
        if survey.dc is not None and asked.dc_is("auto") and (jump := _jump(survey)):
            texts.append(
                f"the point at 0 Hz differs by {jump:.2g} in S from where the sweep is heading at "
                f"{format_quantity(survey.f[0], 'Hz')}; the model holds it, and --dc free releases it"
            )
        elif survey.dc is not None and not asked.dc_is("auto") and not keeps_own_point(problem, survey):
            apart = abs(gap.s[0] - survey.dc).max()
            texts.append(
                f"the stated DC differs by {apart:.2g} in S from the data's point at 0 Hz, "
                "which the error leaves out"
            )
    elif gap.wiring and survey.trend:
        beyond = (abs(at_dc - gap.s[0]) - 2 * survey.trend.doubt[0]).clip(0)
        if _relative(beyond, gap.s[0]) > _UNSURE:
            apart = abs(at_dc - gap.s[0]).max()
            texts.append(
                f"the model is {apart:.2g} in S from the trend of its first samples at DC; {_STATE_IT}"
            )
    return [Caution("DC", text) for text in texts]


def _path_doubt(trend: Trend) -> Array:
    """The doubt at DC. A port with no way to ground reflects what it does not pass, and adds none."""
    return trend.doubt[0] * trend.wiring.joined * ~np.diag(trend.wiring.floating)


def _relative(error: Array, s: Array) -> float:
    return float((error / np.maximum(1, abs(s))).max())


def _jump(survey: Survey) -> float:
    """How far the DC point is from where the rest of the sweep is heading, or 0 if it may be right."""
    f, s = survey.f, survey.s
    if survey.dc is None or len(f) < 4:
        return 0.0
    # The real part is even in frequency, so it is flat at DC, and the imaginary part shows how far off DC is.
    heading = s[0].real + (s[0].real - s[1].real) * min(1, f[0] ** 2 / (f[1] ** 2 - f[0] ** 2))
    doubt = abs(s[0].imag).max() + abs(np.diff(s[:4].real, axis=0)).max() * max(1, f[0] / (f[1] - f[0]))
    jump = float(abs(survey.dc - heading).max())
    return jump if jump > 3 * doubt + 1e-3 else 0.0
