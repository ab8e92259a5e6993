"""The figures of a filter: band edges, losses, group delay and transmission zeros."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from skrf import Network

from synth.arrays import Array
from synth.components.block import Cascade, Component, quietly
from synth.components.ending import Ending
from synth.network.noise import noise_figure
from synth.network.stability import mu, rollett
from synth.printing import PrintsInNotebook
from synth.units import format_band, format_quantity

_EDGE = 3.0  # dB
_NOTCH_DEPTH, _NOTCH_WIDTH = 10.0, 0.02  # a zero lies this many dB below the response 2% to either side
_MOST_SHOWN = 8
_AT_ONCE = 4096  # frequencies; the arrays of a block then stay in the cache
_NOTHING = 1e-15  # |S| below this is rounding error

Edges = tuple[float | None, float | None]  # None where a band runs off the sweep


@dataclass(frozen=True, kw_only=True)
class PassBand:
    """A stretch within 3 dB of the best transmission. Losses are in dB, and delays in seconds.

    `lower` or `upper` is None where the band runs off the sweep. The figures are the worst over `middle`,
    which is the band less a tenth of its width at each edge: at an edge itself they say nothing.
    """

    lower: float | None
    upper: float | None
    middle: tuple[float, float]
    insertion_loss: float
    return_loss: float
    group_delay: tuple[float, float]

    @property
    def figures(self) -> str:
        """The losses, and the delay if there is one, in words."""
        losses = f"insertion loss up to {self.insertion_loss:.2f} dB, return loss {self.return_loss:.1f} dB"
        if np.isnan(self.group_delay).all():
            return f"{format_band(self.middle)}: {losses} or more"
        delay = " to ".join(format_quantity(t, "s", 3) if np.isfinite(t) else "?" for t in self.group_delay)
        return f"{format_band(self.middle)}: {losses} or more, group delay {delay}"

    def __str__(self) -> str:
        return _format_edges((self.lower, self.upper))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(PrintsInNotebook):
    """A network over a sweep. The arrays follow `network.f`: losses in dB, and delay in seconds.

    Of more than two ports, transmission is from the first to the second. `gain` and `noise_figure`, in dB,
    and the stability factors `k` and `mu` are those of a two-port, and otherwise None.
    """

    network: Network
    insertion_loss: Array
    return_loss: Array  # of the port that is worst
    group_delay: Array  # not a number where there is no phase: at a zero, and into a one-port
    pass_bands: tuple[PassBand, ...]
    under_3db: tuple[Edges, ...]  # where the insertion loss itself is 3 dB or less
    zeros: tuple[float, ...]
    gain: Array | None = None
    noise_figure: Array | None = None  # not a number where the noise is not known
    k: Array | None = None
    mu: Array | None = None

    def fields(self) -> list[tuple[str, str]]:
        """The figures as labelled lines of text. A long list is cut short, and says so."""
        rows = [
            ("sweep", f"{format_band((self.network.f[0], self.network.f[-1]))}, {len(self.network.f)} points")
        ]
        for band in self.pass_bands[:_MOST_SHOWN]:
            rows += [("pass band", f"{band}, within 3 dB of the best transmission"), ("", band.figures)]
        if not self.pass_bands:
            rows += [("pass band", "none: nothing is transmitted")]
        if len(self.pass_bands) > _MOST_SHOWN:
            rows += [("", f"and {len(self.pass_bands) - _MOST_SHOWN} more bands")]
        return [
            *rows,
            ("loss under 3 dB", _listed([_format_edges(edges) for edges in self.under_3db])),
            ("zeros", _listed([format_quantity(zero, "Hz") for zero in self.zeros])),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{label:15}  {text}" for label, text in self.fields())

    def __repr__(self) -> str:
        bands = _listed([str(band) for band in self.pass_bands])
        sweep = format_band((self.network.f[0], self.network.f[-1]))
        return f"<analysis over {sweep}: pass bands: {bands}; transmission zeros: {len(self.zeros)}>"


def analyze(block: Component, f: ArrayLike, *, z0: float | Sequence[float] = 50.0) -> Analysis:
    """The response of `block` at `f` (Hz), and its figures.

    The sweep only brackets edges and zeros. They and the delay are then found from the block itself, so
    they do not depend on the sweep's step.
    """
    return analyze_path(block, block.network(f, z0=z0), 0, 1)


def analyze_path(block: Component, network: Network, source: int, load: int) -> Analysis:
    """The figures from one port of `block` to another. `network` is its response over the sweep."""
    sweep, z0, loss = network.f, tuple(network.z0[0].real), insertion_loss(network.s, source, load)
    # A one-port tells how much power it accepts, but nothing of the phase of what it passes on.
    ends_in_load = isinstance(block, Cascade) and isinstance(block.blocks[-1], Ending)
    ends = [source, load]

    def s_at(at: Array) -> Array:
        parts = np.array_split(np.clip(at, sweep[0], sweep[-1]).ravel(), -(-at.size // _AT_ONCE))
        return np.concatenate([block.s(part, z0=z0)[:, ends][:, :, ends] for part in parts])

    def loss_at(at: Array) -> Array:
        return insertion_loss(s_at(at)).reshape(at.shape)

    def delay_at(at: Array) -> Array:
        return np.full(len(at), np.nan) if ends_in_load else _group_delay(s_at, at, sweep)

    with quietly():
        # The peak is a sample too, since a narrow band may have no other.
        samples = np.union1d(sweep, _peak(loss_at, sweep, loss))
        losses = loss_at(samples)
        bands, under_3db = _band_edges(loss_at, [losses.min() + _EDGE, _EDGE], samples, losses)
        transmits = losses.min() < _loss(np.zeros(1))
        return Analysis(
            network=network,
            insertion_loss=loss,
            return_loss=return_loss(network.s),
            group_delay=delay_at(sweep),
            pass_bands=_pass_bands(bands, sweep, s_at, delay_at) if transmits else (),
            under_3db=under_3db,
            zeros=_zeros(loss_at, sweep, loss),
            **(two_port_figures(block, sweep, network.s, z0) if len(z0) == 2 and not ends_in_load else {}),
        )


def two_port_figures(block: Component, f: Array, s: Array, z0: tuple[float, ...]) -> dict[str, Array]:
    """The transducer gain and the noise figure in dB, K and μ, for a block whose response at `f` is `s`."""
    noise = noise_figure(s, block._excess_between(f, z0))
    return {"gain": 0.0 - insertion_loss(s), "noise_figure": noise, "k": rollett(s), "mu": mu(s)}


def insertion_loss(s: Array, source: int = 0, load: int = 1) -> Array:
    """The loss from one port to another in dB, which is 300 at most."""
    return _loss(abs(s[:, load, source]))


def return_loss(s: Array, ports: Sequence[int] | None = None) -> Array:
    """The return loss in dB of whichever port is worst, of these or of all. It is 300 at most."""
    return _loss(reduce(np.maximum, (abs(s[:, port, port]) for port in ports or range(s.shape[-1]))))


def impedance(s: Array, z0: Sequence[float], port: int) -> Array:
    """The impedance into `port`, with the others matched. An open is very large, but finite."""
    reflection = s[:, port, port]
    return z0[port] * (1 + reflection) / np.where(abs(1 - reflection) < _NOTHING, _NOTHING, 1 - reflection)


def crossings(loss_at: Callable[[Array], Array], level: float, f: Array, passes: Array) -> Array:
    """Where the loss crosses `level`, by bisection. `passes` tells at which of `f` it is below."""
    before = np.flatnonzero(passes[:-1] != passes[1:])
    return _bisected(loss_at, np.array(level), f[before], f[before + 1], passes[before])


def _bisected(
    loss_at: Callable[[Array], Array], level: Array, low: Array, high: Array, passes: Array
) -> Array:
    for _ in range(30 if len(low) else 0):
        middle = (low + high) / 2
        unchanged = (loss_at(middle) <= level) == passes
        low, high = np.where(unchanged, middle, low), np.where(unchanged, high, middle)
    return high


def _pass_bands(
    bands: tuple[Edges, ...], sweep: Array, s_at: Callable[[Array], Array], delay_at: Callable[[Array], Array]
) -> tuple[PassBand, ...]:
    """The figures of all bands from one evaluation, since a long chain has many."""
    middles, grids = [], []
    for lower, upper in bands:
        low, high = lower or sweep[0], upper or sweep[-1]
        skirt = (high - low) / 10
        middle = float(low + skirt if lower else low), float(high - skirt if upper else high)
        middles.append(middle)
        grids.append(np.union1d(np.linspace(*middle, 201), sweep[(sweep > middle[0]) & (sweep < middle[1])]))
    inside, cuts = np.concatenate(grids), np.cumsum([len(grid) for grid in grids])[:-1]
    each = zip(bands, middles, np.split(s_at(inside), cuts), np.split(delay_at(inside), cuts), strict=True)
    return tuple(
        PassBand(
            lower=lower,
            upper=upper,
            middle=middle,
            insertion_loss=float(insertion_loss(s).max()),
            return_loss=float(return_loss(s).min()),
            group_delay=(float(np.fmin.reduce(delay)), float(np.fmax.reduce(delay))),
        )
        for (lower, upper), middle, s, delay in each
    )


def _loss(magnitude: Array) -> Array:
    return 0.0 - 20 * np.log10(np.maximum(magnitude, _NOTHING))


def _group_delay(s_at: Callable[[Array], Array], f: Array, sweep: Array) -> Array:
    """−dφ/dω, over a step so small that the phase cannot wrap."""
    step = 1e-7 * np.maximum(f, 1e-3 * sweep[-1])
    below, above = np.maximum(f - step, sweep[0]), np.minimum(f + step, sweep[-1])
    with np.errstate(all="ignore"):
        ratio = s_at(below)[:, 1, 0] / s_at(above)[:, 1, 0]
        return np.where(abs(ratio - 1) < 0.5, np.angle(ratio) / (2 * np.pi * (above - below)), np.nan)


def _peak(loss_at: Callable[[Array], Array], f: Array, loss: Array) -> Array:
    best = np.array([loss.argmin()])
    return _highest(lambda at: -loss_at(at), f[np.maximum(best - 1, 0)], f[np.minimum(best + 1, len(f) - 1)])


def _band_edges(
    loss_at: Callable[[Array], Array], levels: list[float], f: Array, loss: Array
) -> Iterator[tuple[Edges, ...]]:
    """For each level, the bands in which the loss is no more than that."""
    passes = loss <= np.array(levels)[:, None]
    which, before = np.nonzero(passes[:, :-1] != passes[:, 1:])
    found = _bisected(loss_at, np.array(levels)[which], f[before], f[before + 1], passes[which, before])
    for n, own in enumerate(passes):
        edges = [None] * int(own[0]) + found[which == n].tolist() + [None] * int(own[-1])
        yield tuple(zip(edges[::2], edges[1::2], strict=True))


def _zeros(loss_at: Callable[[Array], Array], f: Array, loss: Array) -> tuple[float, ...]:
    # A sweep may also begin or end on a zero, as at DC; rounding leaves about 1e-16 there.
    ends = [
        end for end, inner in ((0, 1), (-1, -2)) if len(f) > 1 and loss[end] > max(200, loss[inner] + 100)
    ]
    dips = 1 + np.flatnonzero((loss[1:-1] > loss[:-2]) & (loss[1:-1] >= loss[2:]))
    zeros = f[ends]
    if len(dips):
        at = _highest(loss_at, f[dips - 1], f[dips + 1])
        sides = np.maximum(loss_at(at * (1 - _NOTCH_WIDTH)), loss_at(at * (1 + _NOTCH_WIDTH)))
        depth = loss_at(at)
        zeros = np.union1d(zeros, at[(depth > sides + _NOTCH_DEPTH) | (depth >= _loss(np.zeros(1)))])
    return tuple(zeros.tolist())


def _highest(value_at: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where `value_at` peaks within each bracket, by narrowing all of them at once."""
    for _ in range(14):
        grid = np.linspace(low, high, 9, axis=1)
        best, rows = value_at(grid).argmax(axis=1), np.arange(len(grid))
        low, high = grid[rows, np.maximum(best - 1, 0)], grid[rows, np.minimum(best + 1, 8)]
    return grid[rows, best]


def _format_edges(edges: Edges) -> str:
    lower, upper = (format_quantity(f, "Hz") if f else None for f in edges)
    if lower and upper:
        return f"{lower} to {upper}"
    return f"from {lower}" if lower else f"up to {upper}" if upper else "the whole sweep"


def _listed(items: list[str]) -> str:
    more = [f"and {len(items) - _MOST_SHOWN} more"] if len(items) > _MOST_SHOWN else []
    return ", ".join(items[:_MOST_SHOWN] + more) or "none in the sweep"
