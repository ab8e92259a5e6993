"""The gap between 0 Hz and the first sample: filled from the trend, the data's own point or a stated one."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.data.survey import Survey
from synth.data.trend.wiring import Wiring
from synth.fitting import constants as c
from synth.fitting.allowance import sensitivity
from synth.passivity.gain import limited


@dataclass(frozen=True, eq=False, kw_only=True)
class Gap:
    """Points from 0 Hz up, or none, and how far off each entry may be."""

    omega: Array
    s: Array
    doubt: Array
    held: bool = False  # the first point is known, and the model must pass through it
    wiring: Wiring | None = None  # or else what is exact about it


def gap_of(survey: Survey, point: Array | None, follows_trend: bool, passive: bool) -> Gap:
    """The way from the first sample down to `point`, or to where the trend ends."""
    trend = survey.trend if follows_trend else None
    if point is not None and passive:
        point = limited(point[None], c.INSIDE)[0].real
    if trend and (point is None or (abs(point - trend.s[0]) <= trend.doubt[0] + c.NEAR_TREND).all()):
        shift = 0 if point is None else (point - trend.s[0]) * (1 - trend.f / survey.f[0])[:, None, None]
        s, doubt = trend.s + shift, trend.doubt
        if point is None:
            steepness = sensitivity(s[:1].real + 0j, np.zeros(s[:1].shape)) * c.IMPEDANCE_ERROR
            doubt = np.concatenate([np.minimum(doubt[:1], c.SURE_IMPEDANCE / (steepness + 1e-9)), doubt[1:]])
        else:
            s[0] = point
        wiring = trend.wiring if point is None else None
        return Gap(
            omega=trend.f / survey.f[-1], s=s, doubt=doubt + abs(shift), held=not wiring, wiring=wiring
        )
    s = np.zeros((0, survey.ports, survey.ports)) if point is None else point[None]
    return Gap(omega=np.zeros(len(s)), s=s + 0j, doubt=0 * s, held=point is not None)
