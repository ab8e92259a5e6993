"""What a kind of part tells the search: its circuit, where to start, and which parts it may add."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from synth.parts.arms import Group, Values, parallel, series
from synth.parts.samples import Samples
from synth.parts.views import Trace, View
from synth.parts.wiring import Network

MOST_PARTS = 20
_LOWEST_Q = 0.5
_RUNGS = (0.55, 0.8, 1.25, 3.0, *10.0 ** np.arange(1, 12))  # times the self-resonance


class Figure(NamedTuple):
    """A line of a data sheet: a value in an SI `unit`, if there is one, and the frequency that it is `at`."""

    key: str
    value: float | None
    unit: str = ""
    at: float | None = None
    doubt: float = 0.0  # its standard uncertainty


@dataclass(frozen=True)
class Bound:
    """The product of values to these `powers` is to stay from `low` to `high`.

    If it is a `rate`, in rad/s, it is also to stay near the band; a `cell`'s on both sides.
    """

    powers: Mapping[str, float]
    low: float = 0.0
    high: float = np.inf
    rate: bool = True
    cell: bool = True

    @property
    def blocks_dc(self) -> bool:
        return [name[0] for name in self.powers] == ["R", "C"]

    def range(self, lowest: float, highest: float) -> tuple[float, float]:
        if not self.rate:
            return self.low, self.high
        return max(self.low, lowest), max(min(self.high, highest), lowest) if self.cell else self.high


@dataclass(frozen=True)
class Option:
    """Parts that come and go together. They add an impedance `in_series`, or else an admittance.

    needs: a part without which they have no place.
    most: above 1, the parts are a cell that may repeat, and their names end in its number.
    leak: the part opens a path for DC that the data does not plainly show, so it needs proof.
    rare: the parts are tried only when no usual one helps, since they can pass for those.
    within: the frequencies between which a cell has its corner, or its resonance.
    recast: from the others and a cell in the plain form, the values of its equivalent that the circuit has.
    guess: values for the parts, given the others, where a scan of their time constant would not find them.
    """

    parts: tuple[str, ...]
    in_series: bool
    needs: str | None = None
    most: int = 1
    leak: bool = False
    rare: bool = False
    within: tuple[float, float] = (0.0, np.inf)
    recast: Callable[[Values, Values], Values] | None = None
    guess: Callable[[Values], Sequence[float] | None] | None = None

    @cached_property
    def copies(self) -> list[tuple[str, ...]]:
        if self.most == 1:
            return [self.parts]
        return [tuple(f"{part}{k}" for part in self.parts) for k in range(1, self.most + 1)]

    @property
    def cells(self) -> Iterator[Group]:
        """Each copy as a tree: parts in parallel that go in series, or the reverse."""
        return ((parallel if self.in_series else series)(*names) for names in self.copies)

    @property
    def bounds(self) -> Iterator[Bound]:
        low, high = (2 * np.pi * f for f in self.within)
        for names in () if self.guess or self.recast else self.copies:
            if len(names) == 3:  # a resonance, which only a Q of some size makes one
                yield Bound(dict(zip(names, (1, -0.5, 0.5), strict=True)), _LOWEST_Q, rate=False)
            if len(names) > 1:
                yield Bound(self._powers(names), low, high)
            elif self.in_series and self.needs:
                yield Bound({names[0]: -1, self.needs: -1}, cell=False)

    def added(self, values: Values, new: Values) -> Values:
        return {**values, **(self.recast(values, new) if self.recast else new)}

    def rate(self, values: Values, cell: tuple[str, ...]) -> float:
        """The corner of a cell, or its resonance, in rad/s."""
        return prod(values[name] ** power for name, power in self._powers(cell).items())

    def _powers(self, cell: tuple[str, ...]) -> dict[str, float]:
        if len(cell) == 3:
            return dict.fromkeys(cell[1:], -0.5)
        return {cell[0]: 1 if self.in_series else -1, cell[1]: -1}

    def used(self, names: Container[str]) -> list[tuple[str, ...]]:
        return [copy for copy in self.copies if all(name in names for name in copy)]


def along(*parts: str, needs: str | None = None, most: int = 1, rare: bool = False) -> Option:
    """Parts that lengthen a path: without them it is a wire."""
    return Option(parts, True, needs, most, rare=rare)


def across(
    *parts: str, needs: str | None = None, most: int = 1, leak: bool = False, rare: bool = False
) -> Option:
    """Parts that open a further path."""
    return Option(parts, False, needs, most, leak, rare)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to extract one kind of part from one set of data.

    start: closed-form estimates. Those that are in no option always stay.
    trace: the part's own impedance, which sets the scale of new parts.
    tops: the ends of the bands to try, rising.
    limits: what physics asks of the values, beyond the options' own bounds.
    main: the figures or values that make it this kind of part at all.
    figures: those of a data sheet, from the values and the samples that they were fitted to.
    conductors: for each figure that is a DC resistance, the impedance that leads to it.
    narrows: whether a band that ends lower may be tried. A resonator's would lose its resonance.
    """

    form: str
    network: Network
    views: Sequence[View]
    start: Values
    options: Sequence[Option]
    trace: Trace
    tops: Sequence[float]
    main: Sequence[str]
    figures: Callable[[Values, Samples], list[Figure]]
    limits: Sequence[Bound] = ()
    conductors: Mapping[str, Callable[[Samples], Trace]] = field(default_factory=dict)
    narrows: bool = True
    most_parts: int = MOST_PARTS
    worthwhile: float = 2e-3  # the RMS error that a part must remove
    samples: int = 120  # that the search works on

    @cached_property
    def bounds(self) -> list[Bound]:
        return [*self.limits, *(bound for option in self.options for bound in option.bounds)]


def tops_around(resonance: float | None, highest: float) -> list[float]:
    """Bands that end below a part's self-resonance, then ever further above it."""
    if resonance is None:
        return [highest]
    return [*(rung * resonance for rung in _RUNGS if 1.1 * rung * resonance < highest), highest]
