"""The goals and the sweep that a filter's design file is given."""

import math

import numpy as np

from synth.cascade import Block
from synth.design.figures import insertion_loss
from synth.errors import warn
from synth.filters.printed.draft import Table, ghz
from synth.filters.printed.specification import SKIRT, Specification
from synth.units import format_band

_SHARE = 0.8  # of what the new filter reaches, for a limit that the specification does not set
_MATCHED = 20  # dB of return loss, which marks the middle of a Butterworth band


def pass_goals(wanted: Specification) -> list[Table]:
    """Chebyshev's is the return loss of its ripple. Butterworth's are its edges, and a matched middle."""
    prototype, (low, high) = wanted.prototype, wanted.band
    if prototype.ripple:
        return [_goal("pass", (ghz(low), ghz(high)), return_loss=prototype.return_loss)]
    edges = {"upper": ghz(high)} if wanted.is_lowpass else {"lower": ghz(low), "upper": ghz(high)}
    within = min(0.02, wanted.half_width / high / 5)
    middle = wanted.frequency(np.array([-1, 1]) * 10 ** (-_MATCHED / 20 / prototype.order)).clip(0)
    return [
        {"type": "edges", **edges, "within": f"{100 * within:.2g}%"},
        _goal("pass", (ghz(middle[0], 5), ghz(middle[1], 5)), return_loss=_SHARE * _MATCHED),
    ]


def stop_goals(wanted: Specification, block: Block) -> list[Table]:
    """These keep later tuning from buying return loss with a wider band. A poor skirt draws a warning."""
    goals = []
    for low, high in wanted.stop_bands:
        f = np.linspace(low, high, 101)
        reached, ideal = (
            insertion_loss(block.s(f, z0=wanted.z0)).min(),
            wanted.prototype.loss(wanted.omega(f)).min(),
        )
        if reached < ideal / 2:
            warn(
                f"from {format_band((low, high))} the filter rejects only {reached:.1f} dB, "
                f"where its prototype has {ideal:.1f} dB"
            )
        goals.append(_goal("stop", (ghz(low), ghz(high)), rejection=max(_SHARE * min(reached, SKIRT), 0.1)))
    return goals


def sweep(wanted: Specification) -> tuple[float, float]:
    """The least that holds the goals, since a full-wave run takes longer as its top rises."""
    bands = wanted.stop_bands
    return 0.0 if wanted.is_lowpass else bands[0][0], bands[-1][1]


def _goal(kind: str, band: tuple[str, str], **limits: float) -> Table:
    return {"type": kind, "band": list(band)} | {
        key: f"{math.floor(10 * dB) / 10:g}dB" for key, dB in limits.items()
    }
