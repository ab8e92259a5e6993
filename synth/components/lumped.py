"""Resistors, inductors and capacitors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.circuit import GROUND, Capacitor, Inductor, Resistor
from synth.components.block import Block, Grounded
from synth.components.checks import given
from synth.components.netlist import Piece, inner
from synth.errors import InputError
from synth.lines.checks import require_at_least, require_positive
from synth.network.twoport import Scattering, in_series


@dataclass(frozen=True, kw_only=True)
class _Lumped(Block):
    r: float | None = None
    l: float | None = None  # noqa: E741 (the design file's name for it)
    c: float | None = None
    parallel: bool = False
    q_l: float | None = None
    q_c: float | None = None
    frequency: float | None = None

    def __post_init__(self) -> None:
        if self.r is None and self.l is None and self.c is None:
            raise InputError("give at least one of r, l and c")
        require_at_least(0, **given(r=self.r, l=self.l, c=self.c))
        if self.parallel:
            require_positive(**given(r=self.r))
        if qs := given(q_l=self.q_l, q_c=self.q_c):
            if self.frequency is None:
                raise InputError('a Q needs the frequency at which it holds, like frequency = "1GHz"')
            require_positive(**qs, frequency=self.frequency)

    @property
    def _corners(self) -> tuple[float, float]:
        """R/L of the inductor and R·C of the capacitor, where R is the series resistance that gives its Q."""
        omega = 2 * np.pi * (self.frequency or 0)
        return omega / self.q_l if self.q_l else 0.0, 1 / (omega * self.q_c) if self.q_c else 0.0

    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        """The impedance over `z0`, as a voltage and a current, so that neither is ever infinite."""
        s, one, (rate, time) = 2j * np.pi * f, np.ones(len(f)), self._corners
        s_l, s_c = s + rate if rate else s, s / (1 + s * time) if time else s
        if self.parallel:
            y = s_c * ((self.c or 0) * z0) + (z0 / self.r if self.r else 0)
            if self.l is None:
                return one, y
            inductor = s_l * (self.l / z0)
            return inductor, 1 + inductor * y
        z = s_l * ((self.l or 0) / z0) + (self.r or 0) / z0
        if self.c is None:
            return z, one
        capacitor = s_c * (self.c * z0)
        return 1 + capacitor * z, capacitor

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        (start, end), (rate, time) = (*nodes, GROUND)[:2], self._corners
        parts: list[Any] = [
            (Resistor, self.r, 0),
            (Inductor, self.l, rate * (self.l or 0)),
            (Capacitor, self.c, time / (self.c or 1)),
        ]
        parts = [part for part in parts if part[1] is not None]
        joints = [start, *(inner(name, str(n)) for n in range(1, len(parts))), end]
        for n, (kind, value, loss) in enumerate(parts):
            a, b = (start, end) if self.parallel else joints[n : n + 2]
            letter = kind.letter.lower()
            middle = inner(name, letter) if loss and value else b
            yield kind(f"{kind.letter}{name}", a, middle, value)
            if middle != b:
                yield Resistor(f"R{name}_{letter}", middle, b, loss)


class Series(_Lumped):
    """Whichever of `r`, `l` and `c` are given, in the signal's path.

    They are in series with each other, or side by side if `parallel` is true. `q_l` and `q_c` are the Q
    of the inductor and of the capacitor at `frequency`: each then has a fixed resistance in series.
    """

    def _scattering(self, f: Array, z0: float) -> Scattering:
        return in_series(*self._impedance(f, z0))


class Shunt(_Lumped, Grounded):
    """As `Series`, but from the signal to ground."""
