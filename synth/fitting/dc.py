"""The gap between 0 Hz and the first sample: filled from the trend, the data's own point or a stated one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, convert
from synth.data.survey import Survey
from synth.data.trend.wiring import Wiring
from synth.errors import InputError
from synth.fitting.allowance import IMPEDANCE_ERROR, sensitivity
from synth.passivity.gain import limited
from synth.units import parse_quantity

# The repair needs a model that is strictly passive where it is held. This is 25 nΩ at 50 Ω.
INSIDE = 1 - 1e-9
DC_WORDS = ("auto", "free", "open", "short", "through")
_NEAR_TREND = 0.1  # in S, beyond its doubt; the way to a point that is farther off is unknown
_SURE_IMPEDANCE = 0.15  # however unsure S is, a conductor stays this near the resistance that it shows


@dataclass(frozen=True, eq=False, kw_only=True)
class Gap:
    """Points from 0 Hz up, or none, and how far off each entry may be."""

    omega: Array
    s: Array
    doubt: Array
    held: bool = False  # the first point is known, and the model must pass through it
    wiring: Wiring | None = None  # or else what is exact about it


def point_at_dc(survey: Survey, dc: "str | ArrayLike") -> Array | None:
    """The S matrix that the model must have at 0 Hz, if there is one."""
    if isinstance(dc, str) and dc in ("auto", "free"):
        return survey.dc if dc == "auto" else None
    return _stated(dc, survey)


def gap_of(survey: Survey, point: Array | None, follows_trend: bool, passive: bool) -> Gap:
    """The way from the first sample down to `point`, or to where the trend ends."""
    trend = survey.trend if follows_trend else None
    if point is not None and passive:
        point = limited(point[None], INSIDE)[0].real
    if trend and (point is None or (abs(point - trend.s[0]) <= trend.doubt[0] + _NEAR_TREND).all()):
        shift = 0 if point is None else (point - trend.s[0]) * (1 - trend.f / survey.f[0])[:, None, None]
        s, doubt = trend.s + shift, trend.doubt
        if point is None:
            steepness = sensitivity(s[:1].real + 0j, np.zeros(s[:1].shape)) * IMPEDANCE_ERROR
            doubt = np.concatenate([np.minimum(doubt[:1], _SURE_IMPEDANCE / (steepness + 1e-9)), doubt[1:]])
        else:
            s[0] = point
        wiring = trend.wiring if point is None else None
        return Gap(
            omega=trend.f / survey.f[-1], s=s, doubt=doubt + abs(shift), held=not wiring, wiring=wiring
        )
    s = np.zeros((0, survey.ports, survey.ports)) if point is None else point[None]
    return Gap(omega=np.zeros(len(s)), s=s + 0j, doubt=0 * s, held=point is not None)


def check_dc(dc: str) -> None:
    """Refuse words that state no DC point, before any data is read."""
    if dc.lower() not in DC_WORDS:
        _ohms(dc)


def _ohms(dc: "str | ArrayLike") -> float:
    try:
        ohms = 0.0 if str(dc) == "through" else parse_quantity(str(dc).removeprefix("shunt:"), "Ω")
    except InputError:
        choices = "auto, free, open, short, through, a resistance such as 1.1ohm, or shunt:RESISTANCE"
        raise InputError(f"dc must be {choices}; not {dc!r}") from None
    if ohms < 0:
        raise InputError("the resistance at DC cannot be negative")
    return ohms


def _stated(dc: "str | ArrayLike", survey: Survey) -> Array:
    ports, z0 = survey.ports, survey.z0
    if isinstance(dc, str) and dc in ("open", "short"):
        return np.eye(ports) * (1 if dc == "open" else -1)
    if np.ndim(dc) == 2:
        matrix = np.asarray(dc)
        if matrix.shape != (ports, ports) or not np.isreal(matrix).all() or not np.isfinite(matrix).all():
            raise InputError(f"an S matrix at DC must be real, and {ports} by {ports}")
        return matrix.real.astype(float)
    shunt = isinstance(dc, str) and dc.startswith("shunt:")
    ohms = _ohms(dc)
    if shunt or ports == 1:
        return convert(np.full((1, ports, ports), ohms), "z", "s", z0)[0].real
    here, there = np.arange(ports), _partners(survey)
    point, loop = np.zeros((ports, ports)), ohms + z0 + z0[there]
    point[here, here] = (ohms + z0[there] - z0) / loop
    point[here, there] = 2 * np.sqrt(z0 * z0[there]) / loop
    return point


def _partners(survey: Survey) -> Array:
    """For each port, the one that it conducts to."""
    first, here = survey.s[0], np.arange(survey.ports)
    # A winding may pass more to the other than to its own end, but draws nothing if both ends move alike.
    drawn = (first - np.eye(survey.ports)) / np.sqrt(survey.z0)
    together = -np.linalg.norm(drawn[:, :, None] + drawn[:, None], axis=0)
    at_dc = survey.dc if survey.dc is not None else survey.trend.s[0] if survey.trend else first
    floats = (together + np.diag(np.full(survey.ports, -np.inf))).max(axis=1) > 0.1 * together.diagonal() / 2
    clues = [together] * bool(floats.all()) + [abs(at_dc) + abs(at_dc.T), abs(first) + abs(first.T)]
    for closeness in clues:
        there = np.where(here[:, None] == here, -np.inf, closeness).argmax(axis=1)
        if (there[there] == here).all():
            return there
    raise InputError("a series resistance at DC needs ports in pairs; in Python, dc can be the S matrix")
