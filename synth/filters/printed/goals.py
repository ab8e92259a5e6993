"""The goals of a printed filter."""

import numpy as np

from synth.filters.goals import (
    LINES_SHARE,
    SHARE,
    SKIRT,
    Edges,
    Goal,
    Passing,
    Stopping,
    edge_window,
    return_loss_of,
    rounded_down,
)
from synth.filters.order import Need
from synth.filters.printed.specification import Specification
from synth.filters.request import Request

MATCHED = 20  # dB of return loss, which marks the middle of a Butterworth band
# Lines are shaped for their reflection, and their loss rounds the band's edges on top of that ripple.
ROUNDING = 1.0  # dB


def pass_goals(request: Request, wanted: Specification) -> list[Goal]:
    """Chebyshev's ripple, as return loss and as flatness; or Butterworth's edges, and a matched middle."""
    band = request.band
    if request.ripple:
        return [
            Passing(band, return_loss=return_loss_of(request.ripple)),
            Passing(band, request.ripple + ROUNDING),
        ]
    middle = wanted.frequency(np.array([-1, 1]) * 10 ** (-MATCHED / 20 / wanted.prototype.order)).clip(0)
    low, high = (float(f"{f:.5g}") for f in middle)
    return [
        Edges(band, None if wanted.is_lowpass else band[0], band[1], edge_window(request.edges)),
        Passing((low, high), return_loss=SHARE * MATCHED),
    ]


def stop_goals(request: Request, wanted: Specification) -> list[Goal]:
    """The stated rejections, and no further since lines pass again; or else a share of the prototype's."""
    if request.rejections:
        return [Stopping(each.band, each.decibels, request.band) for each in request.rejections]
    aim, goals = wanted.with_room(), list[Goal]()
    for band in wanted.stop_bands:
        ideal = float(aim.prototype.loss(aim.omega(np.array(band))).min())
        goals.append(Stopping(band, rounded_down(LINES_SHARE * min(ideal, SKIRT)), request.band))
    return goals


def needs(request: Request, wanted: Specification) -> list[Need]:
    """The stated rejections, for the prototype that the filter is designed to."""
    spans = (
        (each.decibels, abs(wanted.with_room().omega(np.array(each.band)))) for each in request.rejections
    )
    return [(loss, max(float(omega.min()), 1), float(omega.max())) for loss, omega in spans]
