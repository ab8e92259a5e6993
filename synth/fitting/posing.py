"""From the survey and the caller's options to the problem."""

import numpy as np

from synth.arrays import Array
from synth.audit.limits import REFLECTION
from synth.data.noise import FEWEST_SAMPLES
from synth.data.stated_dc import point_at_dc
from synth.data.survey import Survey
from synth.errors import InputError
from synth.fitting import constants as c
from synth.fitting.allowance import allowance
from synth.fitting.dc import gap_of
from synth.fitting.problem import Problem, asymmetry
from synth.fitting.request import Request, weights_of
from synth.limits import DEFAULT_TOL
from synth.passivity.gain import Bounds, balanced, gain


def posed(survey: Survey, asked: Request, f: Array) -> Problem:
    """The problem for data that was sampled at `f`, of which the survey has the sound part."""
    if asked.delays and asked.max_order == 0:
        raise InputError("a fit with delays needs at least one pole")
    if asked.delays and len(survey.f) < c.RUN:
        raise InputError(f"finding delays takes {c.RUN} frequencies, and there are {len(survey.f)}")
    weight = weights_of(asked.weights, f.shape, "frequency")
    entries = weights_of(asked.entry_weights, survey.s.shape[1:], "entry")
    tol = asked.tol or DEFAULT_TOL
    passive = not survey.amplifies if asked.passive is None else asked.passive
    reciprocal = _is_reciprocal(survey, tol) if asked.reciprocal is None else asked.reciprocal
    entries = np.ones(survey.s.shape[1:]) if entries is None else entries
    entries = np.maximum(entries, entries.T) if reciprocal else entries
    aims = None if asked.sets_aim else allowance(survey, passive)
    if aims is not None and not passive and aims.shape == survey.s.shape:
        aims, tol = _for_an_amplifier(survey, aims, tol)
    loud = float(np.sqrt(np.mean(survey.noise[::8] ** 2)))
    classic = asked.iterations is not None
    return Problem(
        omega=survey.f / survey.f[-1],
        s=survey.s,
        noise=survey.noise.max(axis=(1, 2)),
        midway=survey.midway if asked.parameter == "s" else None,
        gap=gap_of(survey, point_at_dc(survey, asked.dc), not (asked.dc_is("free") or classic), passive),
        parameter=asked.parameter,
        passive=passive,
        bounds=_bounds(survey.s)
        if asked.passive is None and not passive and asked.parameter == "s"
        else None,
        reciprocal=reciprocal,
        tol=tol,
        weight=np.ones(len(survey.f)) if weight is None else np.interp(survey.f, f, weight),
        entry_weights=np.maximum(entries, c.LEAST_WEIGHT * entries.max()),
        allowance=aims,
        loud=loud if aims is not None and passive and loud > c.LOUD else 0.0,
        most=asked.most_poles,
    )


def _for_an_amplifier(survey: Survey, aims: Array, tol: float) -> tuple[Array, float]:
    """Poles would chase the noise of a large gain, so then each entry gets a tolerance of its own."""
    size = abs(survey.s)
    # Too few samples show no noise, but a data sheet's table has only three digits or so.
    noise = survey.noise if len(size) >= FEWEST_SAMPLES else tol * size / c.NOISE_MARGIN
    if (level := float(c.NEAR_NOISE * np.sqrt(np.mean(noise**2)))) <= tol:
        return aims, tol
    return np.minimum(aims, np.maximum(tol * np.maximum(size, 1), c.NOISE_MARGIN * noise)), level


def _bounds(s: Array) -> Bounds:
    """Outside its band, an amplifier's model is no nearer to oscillation than the data is inside it."""
    if is_stable(s):
        return Bounds(1.0, np.ones(s.shape[-1]))
    reflections = abs(np.einsum("kii->ki", s)).max(axis=0)
    room = (1 + REFLECTION) / 2
    return Bounds(room * float(gain(balanced(s)).max()), np.maximum(room * reflections, 1))


def is_stable(s: Array) -> bool:
    """Whether these S matrices are unconditionally stable."""
    return bool(gain(balanced(s)).max() < c.BORDERLINE)


def _is_reciprocal(survey: Survey, tol: float) -> bool:
    """Whether the part of the data that is not symmetric is small beside the tolerance, or is noise."""
    s = survey.s
    size = asymmetry(s)
    between = 1 - np.eye(survey.ports)
    if size <= 1e-9:
        return True
    if size < tol / 3:
        # An isolator with 60 dB of loss is within any tolerance of symmetric, and is still one-way.
        return bool(size < 0.1 * np.linalg.norm((s * between).ravel()) / np.sqrt(s.size))
    noise = np.sqrt(np.mean((survey.noise * between) ** 2) / 2)
    return bool(size < min(1.3 * noise, 0.03))
