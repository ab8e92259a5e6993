"""A filter's goals. Each limit comes from the request, or from its prototype, and never from the filter."""

import math
from typing import NamedTuple

from synth.filters.request import Band
from synth.ladders.sheet import Table, written

SKIRT = 30  # where no rejection is stated, a stop band starts where the prototype loses this many dB
SHARE = 0.8  # of what the prototype has, for a limit that the request does not set
LINES_SHARE = 0.6  # the same for the skirt of lines, which turns back towards their next pass band
_WITHIN = 0.02  # how far a 3 dB edge may move, as a share of itself, unless the band is narrow


class Passing(NamedTuple):
    """Over `band`, the most that the loss may vary and the least return loss, in dB."""

    band: Band
    ripple: float | None = None
    return_loss: float | None = None

    def table(self) -> Table:
        limits = {"ripple": self.ripple, "return_loss": self.return_loss}
        return {"type": "pass", "band": _band(self.band)} | {k: f"{v:.10g}dB" for k, v in limits.items() if v}


class Stopping(NamedTuple):
    """Over `band`, the least rejection in dB. It is counted from the best transmission in `passing`."""

    band: Band
    rejection: float
    passing: Band

    def table(self) -> Table:
        limit = {"rejection": f"{self.rejection:.10g}dB", "relative_to": _band(self.passing)}
        return {"type": "stop", "band": _band(self.band)} | limit


class Edges(NamedTuple):
    """The 3 dB edges of the pass band `band`, which is open at an end where its edge is None."""

    band: Band
    lower: float | None
    upper: float | None
    within: float

    def table(self) -> Table:
        edges = {key: written(f, "Hz") for key, f in (("lower", self.lower), ("upper", self.upper)) if f}
        return {"type": "edges", **edges, "within": f"{100 * self.within:.2g}%"}


Goal = Passing | Stopping | Edges


def edge_window(edges: tuple[float, ...]) -> float:
    """The share of itself by which a 3 dB edge may move: a tenth of the band's width at most."""
    share = _WITHIN if len(edges) == 1 else min(_WITHIN, (1 - edges[0] / edges[1]) / 10)
    return float(f"{share:.2g}")


def return_loss_of(loss: float) -> float:
    """The return loss in dB of a lossless filter that has this insertion `loss`."""
    return rounded_down(-10 * math.log10(1 - 10 ** (-loss / 10)))


def rounded_down(decibels: float) -> float:
    """To a tenth of a dB, or to two digits if it is less than 1 dB."""
    scale = 10 ** max(1, 1 - math.floor(math.log10(decibels)))
    return math.floor(decibels * scale + 1e-6) / scale


def _band(band: Band) -> list[str]:
    return [written(f, "Hz") for f in band]
