"""Restoring the whole turns that a measured phase has lost."""

import math

import numpy as np

from synth.arrays import Array
from synth.errors import warn
from synth.lines.substrate import C0

TURN = 2 * math.pi


def unwrapped(f: Array, angle: Array, trusted: Array, length: float, eps_eff: float | None) -> Array:
    """`angle`, which is γ × `length`, with its true phase. Only the `trusted` points steer the count."""
    in_air = TURN * length / C0
    known_f, known = f[trusted], angle[trusted]
    if eps_eff is None:
        phase = _followed(known_f, known.imag, in_air, lean=TURN / 4)
        turns = _missing_turns(known_f, known.real + 1j * phase, in_air)
    else:
        slope = in_air * math.sqrt(eps_eff)
        phase = _followed(known_f, known.imag, slope, lean=0)
        turns = round((slope * known_f[0] - phase[0]) / TURN)
    phase += TURN * turns
    return nearest(angle, f * np.interp(f, known_f, phase / known_f))


def nearest(angle: Array, phase: Array) -> Array:
    """`angle` with the whole turns that bring it nearest to `phase`."""
    return angle + 1j * TURN * np.round((phase - angle.imag) / TURN)


def _followed(f: Array, wrapped: Array, slope: float, lean: float) -> Array:
    """A continuous phase, each point on the branch nearest to what the earlier ones predict.

    So a step may be many turns, once the slope is known. Until then `slope` stands in, and `lean` says that
    the true step is likely to be longer.
    """
    points, phases = f.tolist(), wrapped.tolist()
    track = phases[0]
    for i in range(1, len(points)):
        expected = track + slope * (points[i] - points[i - 1])
        phases[i] += TURN * round((expected + lean - phases[i]) / TURN)
        # Following only half of a surprise keeps one bad point from costing a turn.
        track = phases[i] if lean else (expected + phases[i]) / 2
        if track - phases[0] > 1:
            slope, lean = (track - phases[0]) / (points[i] - points[0]), 0
    return np.array(phases)


def _missing_turns(f: Array, angle: Array, in_air: float) -> int:
    """The turns below the first frequency: a line's phase extends to 0 at DC, and a guide's to 0 at cutoff."""
    phase = angle.imag
    least = math.ceil(-phase[0] / TURN - 0.25)
    if len(f) < 3:
        _warn_of_doubt()
        return max(least, math.ceil((in_air * f[0] - phase[0]) / TURN - 0.05))
    # The lowest octave is the least bent by dispersion.
    low = slice(max(int(np.searchsorted(f, 2 * f[0])), min(len(f), 8)))
    (_, intercept), covariance = np.polyfit(f[low] / f[0], phase[low], 1, cov=True)
    as_line = max(least, round(-intercept / TURN))

    # A guide's phase is below that of the line with the same slope, so it misses fewer turns.
    thinned = slice(None, None, 1 + len(f) // 200)
    candidates = range(least, min(as_line, least + 2000) + 1)
    misfits = np.array(
        [_guide_misfit(f[thinned] / f[-1], angle[thinned] + 1j * TURN * n) for n in candidates]
    )
    best = int(misfits.argmin())
    if misfits[best] < misfits[-1] / 3 and len(f) > 4:
        if np.partition(misfits, 1)[1] < 1.3 * misfits[best]:
            _warn_of_doubt()
        return candidates[best]
    if len(candidates) > 1 and abs(intercept / TURN + as_line) + 2 * math.sqrt(covariance[1, 1]) / TURN > 0.3:
        _warn_of_doubt()
    return as_line


def _guide_misfit(f: Array, angle: Array) -> float:
    """How far the phase is from the best β² = a f² - b, which every uniformly filled guide obeys."""
    slope, offset = np.polyfit(f**2, -(angle**2).real, 1)
    square = np.maximum(slope * f**2 + offset + angle.real**2, 0)
    return float(np.median(np.abs(np.sqrt(square) - angle.imag))) + 1e-9


def _warn_of_doubt() -> None:
    warn(
        "this sweep leaves the number of whole turns of phase in doubt, so beta and eps_eff may be wrong; "
        "give a rough eps_eff for its lowest frequency"
    )
