"""What the user asks of a match, and the frequencies at which it is judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.files import FilePath
from synth.ladders.parts import Parts
from synth.lines import Substrate
from synth.lines.checks import require_positive
from synth.matching.subject import Band, Subject, subject_of

MOST_PARTS = 6
USUAL_PARTS = 3
USUAL_LOSS = 1.0  # dB
_MOST_BANDS = 8
_FINE, _MOST_SAMPLES = 41, 200  # frequencies across a band, and the most of the data's own that join them
_ROUGH_STEP, _MOST_ROUGH = (
    0.15,
    25,
)  # how far S may move between two rough frequencies, and the most in a band
_AROUND = 0.1  # of a band's frequency: how far the sweep goes beyond it, or else by the band's width


@dataclass(frozen=True, kw_only=True)
class Request:
    """Up to `most` parts a side, behind ports of `z0`. The goal is to lose `loss` dB at most."""

    subject: Subject
    bands: Sequence[Band]
    most: int
    z0: float
    parts: Parts
    library: Path | None
    substrate: Substrate | None
    for_noise: bool
    loss: float

    def __post_init__(self) -> None:
        require_positive(z0=self.z0, loss=self.loss)
        if not (isinstance(self.most, Integral) and 1 <= self.most <= MOST_PARTS):
            raise InputError(
                f"the number of parts must be a whole number from 1 to {MOST_PARTS}, not {self.most}"
            )
        if self.library and (self.parts.is_lossy or self.parts.values):
            raise InputError(
                "a library's parts have their own loss and values, so leave out the Q and the series"
            )
        if self.for_noise and not self.subject.is_two_port:
            raise InputError(
                "a match for noise needs a transistor's two-port, and this is a load", self.subject.name
            )
        self.subject.check(self.bands, self.fine, self.z0)

    @property
    def grids(self) -> list[Array]:
        """Frequencies across each band. The data's own are among them, since its peaks lie there."""
        samples, grids = self.subject.samples, []
        for low, high in self.bands:
            inside = samples[(low < samples) & (samples < high)]
            grids.append(
                np.union1d(np.linspace(low, high, _FINE), inside[:: 1 + len(inside) // _MOST_SAMPLES])
            )
        return grids

    @property
    def fine(self) -> Array:
        return np.unique(np.concatenate(self.grids))

    @property
    def rough(self) -> Array:
        """Just enough frequencies for the network's ripples and the load's turns, crowded at the edges."""
        chosen = []
        for grid in self.grids:
            s = self.subject.block.s(grid[:: 1 + len(grid) // _FINE], z0=self.z0)
            path = abs(np.diff(s[:, [0, 1], [0, 1]], axis=0)).sum(axis=0).max()
            ripples = 3 + round(2 * self.most * (1 - grid[0] / grid[-1]))
            count = min(ripples + math.ceil(path / _ROUGH_STEP), _MOST_ROUGH)
            chosen.append(grid[0] + np.ptp(grid) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2)
        return np.unique(np.concatenate(chosen))

    @property
    def sweep(self) -> Band:
        """The bands and their surroundings. An amplifier's is all of its data, where it must be stable."""
        first, last = self.subject.known
        if self.subject.is_two_port and len(self.subject.samples) and not self.substrate:
            return first, last
        low = min(max(min(a - (b - a), a * (1 - _AROUND)), a / 2) for a, b in self.bands)
        high = max(max(b + (b - a), b * (1 + _AROUND)) for a, b in self.bands)
        return max(float(f"{low:.3g}"), first), min(float(f"{high:.3g}"), last)


def requested(
    load: FilePath | complex, bands: object, parts: Parts, *, port: int | None, **rest: Any
) -> Request:
    """The checked request, with its data read. A Q and a typed impedance hold in the middle of the bands."""
    edges = _bands(bands)
    middle = math.sqrt(edges[0][0] * max(high for _, high in edges))
    return Request(subject=subject_of(load, port, middle), bands=edges, parts=parts.at(middle), **rest)


def _bands(given: object) -> list[Band]:
    """One band or several, each as two frequencies in Hz."""
    usage = "the bands are a list of (low, high) in Hz"
    try:
        bands = np.atleast_2d(np.array([given, given] if isinstance(given, Real) else given, float))
    except (TypeError, ValueError):
        raise InputError(f"{usage}, not {given!r}") from None
    if bands.shape[1:] != (2,) or not 1 <= len(bands) <= _MOST_BANDS:
        raise InputError(f"{usage}: from 1 to {_MOST_BANDS} of them")
    if not all(0 < low <= high < math.inf for low, high in bands):
        raise InputError("a band runs from a frequency above 0 Hz to a higher one, or to the same")
    return sorted((low, high) for low, high in bands.tolist())
