"""Restoring the whole turns that a measured phase has lost."""

import math

import numpy as np

from synth.arrays import Array
from synth.errors import warn
from synth.lines.substrate import C0

TURN = 2 * math.pi
_MOST_DISPERSION = 0.15  # the share by which a line's group delay may exceed its phase delay


def unwrapped(f: Array, angle: Array, trusted: Array, length: float, eps_eff: float | None) -> Array:
    """`angle`, which is γ × `length`, with its true phase. Only the `trusted` points steer the count."""
    in_air = TURN * length / C0
    known_f, known = f[trusted], angle[trusted]
    steps = np.diff(f)
    follow = _followed_evenly if len(known) > 5 and steps.max() < 1.5 * steps.min() else _followed
    if eps_eff is None:
        followed = known.real + 1j * follow(known_f, known.imag, in_air, lean=TURN / 4)
        phase = _anchored(known_f, followed, in_air)
        if len(steps) and in_air * steps.min() > TURN / 2:
            _warn_of_doubt()
    else:
        slope = in_air * math.sqrt(eps_eff)
        phase = follow(known_f, known.imag, slope, lean=0)
        phase += TURN * round((slope * known_f[0] - phase[0]) / TURN)
    return nearest(angle, f * np.interp(f, known_f, phase / known_f))


def nearest(angle: Array, phase: Array) -> Array:
    """`angle` with the whole turns that bring it nearest to `phase`."""
    return angle + 1j * TURN * np.round((phase - angle.imag) / TURN)


def _followed_evenly(f: Array, wrapped: Array, slope: float, lean: float) -> Array:
    """`_followed` for even steps, where neighbours on both sides predict, so a steep start does no harm."""
    from scipy.ndimage import median_filter

    spacing = np.diff(f)
    steps = nearest(1j * np.diff(wrapped), slope * spacing + lean).imag
    trend = np.cumsum(np.pad(median_filter(steps / spacing, 5, mode="mirror") * spacing, (1, 0)))
    return trend + np.unwrap(wrapped - trend)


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


def _anchored(f: Array, angle: Array, in_air: float) -> Array:
    """The phase with the turns below the sweep: a line's extends to 0 at DC, and a guide's to 0 at cutoff."""
    phase = angle.imag
    least = math.ceil(-phase[0] / TURN - 0.25)
    if len(f) < 4:
        _warn_of_doubt()
        return phase + TURN * max(least, math.ceil((in_air * f[0] - phase[0]) / TURN - 0.05))
    estimate, error = _turns_of_a_line(f, phase / TURN)
    as_line = max(least, round(estimate))
    as_guide = _as_guide(f / f[-1], angle, least, as_line)
    if as_guide is not None:
        return as_guide
    if max(estimate + error, as_line) - least > 0.5 and abs(estimate - as_line) + error > 0.4:
        _warn_of_doubt()
    return phase + TURN * as_line


def _as_guide(f: Array, angle: Array, least: int, as_line: int) -> Array | None:
    """The true phase, if a guide explains `angle` better than a line that lacks `as_line` turns."""
    if len(f) < 6:
        return None
    # A guide's phase is below that of the line with the same slope, so it lacks fewer turns; but a coarse
    # sweep through its cutoff can drop some.
    phase, steady = angle.imag, _steady_points(angle.imag)
    by_slope = round(-np.polyfit(f, phase, 1)[1] / TURN)
    shifts = TURN * np.arange(least, min(max(as_line, by_slope, least + 3), least + 2000) + 1)
    laws = np.array([_guide_phase(f, angle + 1j * shift, steady) for shift in shifts])
    misfits = np.median(np.abs(laws[:, steady] - phase[steady] - shifts[:, None]), axis=1) + 1e-9
    best, line = int(misfits.argmin()), min(as_line - least, len(shifts) - 1)
    law = laws[best]
    # Phase delay over group delay is 1 on a line, and falls to 0 at a cutoff.
    delay_ratio = law[0] / f[0] * (f[-1] - f[0]) / max(law[-1] - law[0], 1e-12)
    is_plain = delay_ratio < 1 - 2 * _MOST_DISPERSION
    gain = misfits[line] / misfits[best]
    if delay_ratio > 0.98 or not (gain > 1.5 or (best == line and is_plain)):
        if is_plain:
            _warn_of_doubt()
        return None
    has_rival = np.partition(misfits, 1)[1] < 3 * misfits[best]
    if misfits[best] > 0.15 or (has_rival and law[0] > 0):
        _warn_of_doubt()
    # The phase is steepest at cutoff, so it is followed again from the top, with the law's steps.
    return law + np.unwrap((phase + shifts[best] - law)[::-1])[::-1]


def _turns_of_a_line(f: Array, turns: Array) -> tuple[float, float]:
    """How many turns to add so that `turns` extends to 0 at DC, and how far off that may be."""
    # The lowest octave is the least bent by dispersion. A fixture's ripple is not random from point to
    # point, so the errors are judged on the means of a few groups.
    count = max(int(np.searchsorted(f, 2 * f[0])), min(len(f), 8))
    groups = np.array_split(np.arange(count), min(count, 12))
    powers = np.array([np.vander(f[group] / f[count - 1], 3).mean(axis=0) for group in groups])
    means = np.array([turns[group].mean() for group in groups])
    (straight, straight_error), (bent, bent_error) = (_at_dc(a, means) for a in (powers[:, 1:], powers))
    bend, most = abs(bent - straight), _MOST_DISPERSION * abs(turns[0] - straight)
    if 3 * bent_error < bend < 2 * most:
        return -bent, 2 * bent_error + bend / 2
    return -straight, 2 * straight_error + min(bend + 2 * bent_error, most)


def _at_dc(powers: Array, values: Array) -> tuple[float, float]:
    """The constant term of the best polynomial, and its standard error."""
    inverse = np.linalg.pinv(powers)
    terms = inverse @ values
    variance = np.sum((powers @ terms - values) ** 2) / (len(values) - len(terms))
    return float(terms[-1]), math.sqrt(variance * inverse[-1] @ inverse[-1])


def _steady_points(phase: Array) -> Array:
    """Up to 200 points, clear of any cutoff at the low end of the sweep."""
    travelling = np.flatnonzero(phase > phase[0] + 1)
    points = travelling[len(travelling) // 8 :] if len(travelling) > len(phase) / 8 + 5 else range(len(phase))
    return np.array(points[:: 1 + len(points) // 200])


def _guide_phase(f: Array, angle: Array, steady: Array) -> Array:
    """The phase by the best β² - α² = a f² - b, which every uniformly filled guide obeys."""
    slope, offset = np.polyfit(f[steady] ** 2, -(angle[steady] ** 2).real, 1)
    return np.sqrt(np.maximum(slope * f**2 + offset + angle.real**2, 0))


def _warn_of_doubt() -> None:
    warn(
        "this sweep leaves the number of whole turns of phase in doubt, so beta and eps_eff may be wrong; "
        "check the units of the lengths, or give a rough eps_eff for its lowest frequency"
    )
