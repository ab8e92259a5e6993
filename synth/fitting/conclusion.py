"""The last step of a fit: the proof, the units, and the record of how well the model does."""

from dataclasses import replace

import numpy as np

from synth.arrays import Array, convert
from synth.fitting.candidate import Candidate
from synth.fitting.dc import SAME_POINT, doubtful_extrapolation, lost_hold
from synth.fitting.order import Progress
from synth.fitting.problem import Problem
from synth.model import Model, Origin
from synth.passivity.check import examine, gains_of, is_stable
from synth.passivity.gain import ROUNDING
from synth.passivity.repair import certified
from synth.passivity.sweep import Sweep, excess_of, refined
from synth.rational import Rational, to_model
from synth.units import format_quantity

_CURVE_POINTS = 400


def concluded(
    problem: Problem,
    best: Candidate,
    *,
    f: Array,
    s: Array,
    z0: Array,
    source: str,
    notes: list[str],
    progress: Progress,
) -> Model:
    """`best` as a model, judged against the data `f` and `s` as it was given."""
    progress(f"order {best.model.order}: proof of passivity")
    unrepaired = best.repair.fit
    before = gains_of(unrepaired, refined(best.before, excess_of(unrepaired), rounds=4))
    had_gain = before.values.max() > 1 + ROUNDING
    if problem.passive:
        rational, result, proved = certified(best.repair, best.model, best.after)
    else:
        rational, (result, proved) = best.model, examine(best.model, best.after, prove=not had_gain)
    model = to_model(rational, 2 * np.pi * f[-1], z0)
    # A DC point that the caller released or replaced is no longer part of the data.
    given = (f > 0) | (problem.holds_dc and abs(problem.s[0] - s[0].real).max() < SAME_POINT)
    misses = replace(problem, omega=f[given] / f[-1], s=s[given]).misses(rational)
    dc = model.s([0.0])[0].real
    held = (problem.s[0] + problem.s[0].T) / 2 if problem.reciprocal else problem.s[0]
    doubt = lost_hold(held, dc) if problem.holds_dc else doubtful_extrapolation(f, s, dc)
    origin = Origin(
        source=source,
        band=(float(f[0]), float(f[-1])),
        rms=float(np.sqrt(np.vdot(misses, misses) / misses.size)),
        max_error=float(misses.max()),
        gain_before=float(before.values.max()),
        gain=float(gains_of(rational, result).values.max()),
        passive=bool(result.values.max() <= ROUNDING) and is_stable(model),
        proved=proved,
        notes=(*notes, *filter(None, [doubt]), *_hidden_resonances(rational, f, s, float(misses.max()))),
        gain_curve_before=_curve(before, f[-1]) if had_gain and problem.passive else (),
    )
    return replace(model, origin=origin)


def _curve(gains: Sweep, top: float) -> tuple[tuple[float, float], ...]:
    """A few hundred points of `gains` that keep its peaks."""
    shown = np.flatnonzero(gains.omega < 1e6)
    size = -(-len(shown) // _CURVE_POINTS)
    groups = np.pad(shown, (0, -len(shown) % size), mode="edge").reshape(-1, size)
    kept = groups[:, 0] + gains.values[groups].argmax(1)
    return tuple(zip((gains.omega[kept] * top).tolist(), gains.values[kept].tolist(), strict=True))


def _hidden_resonances(model: Rational, f: Array, s: Array, max_error: float) -> list[str]:
    """A note if the model strays from smooth data between the samples, where no error figure shows it."""
    omega = f / f[-1]
    peaks = model.poles[(model.poles.imag > omega[1]) & (model.poles.imag < 1)]
    at = np.searchsorted(omega, peaks.imag)
    narrow = -peaks.real < (omega[at] - omega[at - 1]) / 4
    peaks, at = peaks.imag[narrow], at[narrow]
    if not len(peaks):
        return []
    values = convert(model.at(peaks), model.parameter, "s", np.ones(model.ports))
    stray = abs(values - (s[at] + s[at - 1]) / 2).max(axis=(1, 2))
    hidden = (stray > 1.5 * max_error + 1e-3) & (stray > 5 * abs(s[at] - s[at - 1]).max(axis=(1, 2)))
    if not hidden.any():
        return []
    worst = np.argmax(stray * hidden)
    return [
        f"to get this close to the samples, the model has narrow resonances between them, of up to "
        f"{stray[worst]:.2g} in S at {format_quantity(peaks[worst] * f[-1], 'Hz')}; "
        "a larger --tol gives a smoother model"
    ]
