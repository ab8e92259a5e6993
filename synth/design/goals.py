"""What a design must achieve, and by what margin it does.

A margin is the room that is left, as a share of the limit: 12 dB of return loss against 10 dB is 0.2.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Component, quietly
from synth.design.figures import crossings, impedance, insertion_loss, return_loss
from synth.network.noise import noise_figure
from synth.network.stability import mu, rollett
from synth.units import format_band, format_quantity

_POINTS = 401  # across a goal's band, besides those of the sweep
_SKIRT_POINTS = 60
ENDLESS = 300.0  # stands in for the K of a one-way amplifier, or the noise figure where nothing passes


class Response(NamedTuple):
    """S over frequency between ports of `z0`, and the excess noise if a goal needs it."""

    s: Array
    z0: tuple[float, ...]
    excess: Array | None = None

    def at(self, places: Array) -> "Response":
        return Response(self.s[places], self.z0, None if self.excess is None else self.excess[places])


@dataclass(frozen=True)
class Limit:
    """A `level` that one of `MEASURES` must keep to all over a band.

    `ports` count from 0: the two ends of a path, the ports to match, or an input and its two outputs. `where`
    says so in words. `offset` is the phase in degrees by which the second output is to lead the first.
    """

    figure: str
    band: tuple[float, float]
    level: float
    ports: tuple[int, ...] = (0, 1)
    where: str = ""
    offset: float = 0.0

    @property
    def measure(self) -> "Measure":
        return MEASURES[self.figure]

    @property
    def unit(self) -> str:
        return self.measure.unit

    def frequencies(self, sweep: Array) -> Array:
        # A target impedance spans decades, and has its peaks in any of them.
        return _across(self.band, sweep, np.geomspace if self.unit == "Ω" and self.band[0] else np.linspace)

    def values(self, response: Response) -> Array:
        return self.measure.of(response, self)

    def margins(self, f: Array, response: Response) -> Array:
        room = self.values(response) - self.level
        size = max(abs(self.level), 0.01) if self.unit == "dB" else self.level
        return (room if self.measure.at_least else -room) / size

    def reached(self, f: Array, response: Response, *_: object) -> float:
        return float(self.values(response)[self.margins(f, response).argmin()])

    def __str__(self) -> str:
        level = (
            format_quantity(self.level, "Ω") if self.unit == "Ω" else f"{self.level:g} {self.unit}".strip()
        )
        limit = f"{level} or {'more' if self.measure.at_least else 'less'}"
        low, high = self.band
        band = format_band(self.band) if low < high else f"at {format_quantity(low, 'Hz', 7)}"
        return f"{self.measure.label}{self.where} {limit}, {band}"


@dataclass(frozen=True, kw_only=True)
class Rejection(Limit):
    """A rejection that is counted from the best transmission in the band `passing`, so that loss is none."""

    passing: tuple[float, float]

    def frequencies(self, sweep: Array) -> Array:
        return np.concatenate([np.linspace(*self.passing, _POINTS), super().frequencies(sweep)])

    def values(self, response: Response) -> Array:
        loss = super().values(response)
        return loss[_POINTS:] - loss[:_POINTS].min()

    def __str__(self) -> str:
        return f"{super().__str__()}, from the pass band's level"


class Measure(NamedTuple):
    """A figure that a goal can limit, from below if `at_least`."""

    label: str
    unit: str
    at_least: bool
    of: Callable[[Response, Limit], Array]


def _loss(response: Response, limit: Limit) -> Array:
    return insertion_loss(response.s, *limit.ports)


def _ripple(response: Response, limit: Limit) -> Array:
    loss = _loss(response, limit)
    return loss - loss.min()


def _impedance(response: Response, limit: Limit) -> Array:
    return np.max([abs(impedance(response.s, response.z0, port)) for port in limit.ports], axis=0)


def _amplitude_balance(response: Response, limit: Limit) -> Array:
    source, first, second = limit.ports
    return abs(insertion_loss(response.s, source, first) - insertion_loss(response.s, source, second))


def _phase_balance(response: Response, limit: Limit) -> Array:
    source, first, second = limit.ports
    turn = response.s[:, second, source] * response.s[:, first, source].conj()
    # An output that gets nothing has no phase, which is no balance.
    return np.where(turn == 0, 180, abs(np.angle(turn * np.exp(-1j * np.radians(limit.offset)), deg=True)))


def _noise_figure(response: Response, limit: Limit) -> Array:
    return np.fmin(noise_figure(response.s, response.excess, *limit.ports), ENDLESS)


def _stability(factor: Callable[[Array], Array]) -> Callable[[Response, Limit], Array]:
    def of(response: Response, limit: Limit) -> Array:
        ports = list(limit.ports)
        # 0/0 is a port that reflects all and passes nothing: the very edge of stability.
        return np.nan_to_num(factor(response.s[:, ports][:, :, ports]), nan=1).clip(-ENDLESS, ENDLESS)

    return of


MEASURES = {
    "return_loss": Measure("return loss", "dB", True, lambda r, limit: return_loss(r.s, limit.ports)),
    "insertion_loss": Measure("insertion loss", "dB", False, _loss),
    "ripple": Measure("ripple", "dB", False, _ripple),
    "rejection": Measure("rejection", "dB", True, _loss),
    "isolation": Measure("isolation", "dB", True, _loss),
    "amplitude": Measure("amplitude imbalance", "dB", False, _amplitude_balance),
    "phase": Measure("phase imbalance", "deg", False, _phase_balance),
    "impedance": Measure("impedance", "Ω", False, _impedance),
    "gain": Measure("gain", "dB", True, lambda response, limit: -_loss(response, limit)),
    "noise_figure": Measure("noise figure", "dB", False, _noise_figure),
    "k": Measure("K", "", True, _stability(rollett)),
    "mu": Measure("mu", "", True, _stability(mu)),
}


@dataclass(frozen=True)
class Edge:
    """An edge of a pass band, `level` dB below its best transmission, to lie `within` a share of `frequency`.

    The response must pass from just inside that window to the middle of the band, whose other end is
    `opposite`. It must stop just outside the window, and from there to `skirt`: a dip is no edge.
    """

    frequency: float
    opposite: float
    within: float
    level: float
    skirt: float | None = None
    ports: tuple[int, ...] = (0, 1)
    where: str = ""

    figure = "edge"
    unit = "Hz"

    def frequencies(self, sweep: Array) -> Array:
        low, high = sorted([self.frequency + self._inward, self.opposite])
        return np.concatenate([self.outside, _across((low, high), sweep)])

    @property
    def outside(self) -> Array:
        """The first of its frequencies: those that must be stopped."""
        nearest = self.frequency - self._inward
        if self.skirt is None or (nearest - self.skirt) * self._inward <= 0:
            return np.array([nearest])
        return np.linspace(nearest, self.skirt, _SKIRT_POINTS)

    def margins(self, f: Array, response: Response) -> Array:
        loss, count = insertion_loss(response.s, *self.ports), len(self.outside)
        room, away = 1 - (loss - loss[count:].min()) / self.level, abs(f[count:] - self.frequency)
        own_half = away <= max(abs(f[0] - self.opposite) / 2, away.min())
        return np.append(-room[:count].max(), room[count:][own_half])

    def reached(self, f: Array, response: Response, block: Component, sweep: Array) -> float:
        """The nearest edge, or NaN if there is none. If the skirt passes again, it is the edge after that."""

        def loss_at(at: Array) -> Array:
            return insertion_loss(block.s(at, z0=response.z0), *self.ports)

        outside, own = np.split(insertion_loss(response.s, *self.ports), [len(self.outside)])
        level, f = own.min() + self.level, np.union1d(f, sweep)
        passes = loss_at(f) <= level
        rising = passes[1:][passes[:-1] != passes[1:]]
        edges = crossings(loss_at, level, f, passes)[rising == (self._inward > 0)]
        near = [self.frequency, *self.outside[1:][outside[1:] <= level]][-1]
        return float(edges[abs(edges - near).argmin()]) if len(edges) else np.nan

    @property
    def _inward(self) -> float:
        return float(np.sign(self.opposite - self.frequency)) * self.within * self.frequency

    def __str__(self) -> str:
        side = "lower" if self.opposite > self.frequency else "upper"
        wanted = f"within {self.within * 100:g}% of {format_quantity(self.frequency, 'Hz')}"
        return f"{side} {self.level:g} dB edge{self.where} {wanted}"


Goal = Limit | Edge


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a design does on one goal. `reached` is in `unit`: the worst value over its band, or an edge."""

    goal: str
    reached: float
    unit: str
    margin: float

    @property
    def met(self) -> bool:
        """Whether the goal is met."""
        return self.margin >= 0

    @property
    def _reached_text(self) -> str:
        if self.unit in ("dB", "deg", ""):
            return f"{self.reached:.2f} {self.unit}".strip()
        return "no such edge" if np.isnan(self.reached) else format_quantity(self.reached, self.unit)

    def __str__(self) -> str:
        return f"{self.goal}: {self._reached_text}, {'met' if self.met else 'MISSED'}"


class Judge:
    """Goals, with the frequencies that they are judged at, so that a block is evaluated once for all."""

    def __init__(self, goals: Sequence[Goal], sweep: Array, z0: tuple[float, ...]) -> None:
        self._goals, self._sweep, self._z0 = goals, sweep, z0
        self._grids = [goal.frequencies(sweep) for goal in goals]
        self._f = np.unique(np.concatenate(self._grids))
        self._places = [np.searchsorted(self._f, grid) for grid in self._grids]

    def margins(self, block: Component) -> list[Array]:
        """Each goal's margins over frequency."""
        return [goal.margins(f, s) for goal, f, s in self._responses(block)]

    def outcomes(self, block: Component) -> tuple[Outcome, ...]:
        """Each goal's worst case."""
        responses = self._responses(block)
        with quietly():
            return tuple(
                Outcome(
                    goal=str(goal),
                    reached=goal.reached(f, s, block, self._sweep),
                    unit=goal.unit,
                    margin=float(goal.margins(f, s).min()),
                )
                for goal, f, s in responses
            )

    def _responses(self, block: Component) -> list[tuple[Goal, Array, Response]]:
        noisy = any(goal.figure == "noise_figure" for goal in self._goals)
        s = block.s(self._f, z0=self._z0)
        whole = Response(s, self._z0, block._excess_between(self._f, self._z0) if noisy else None)
        return [(g, f, whole.at(at)) for g, f, at in zip(self._goals, self._grids, self._places, strict=True)]


def _across(band: tuple[float, float], sweep: Array, spaced: Callable[..., Array] = np.linspace) -> Array:
    return np.union1d(spaced(*band, _POINTS), sweep[(sweep > band[0]) & (sweep < band[1])])
