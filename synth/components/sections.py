"""Uniform lines: in the signal's path, and as stubs."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from synth.arrays import Array
from synth.circuit import GROUND
from synth.components.block import Block, Grounded
from synth.components.media import BuriedLine, Medium, require_medium
from synth.components.netlist import Piece, ToFit, inner, is_exact, line_elements
from synth.errors import InputError
from synth.lines import Microstrip
from synth.lines.checks import require_at_least
from synth.lines.line import wave
from synth.network.twoport import Scattering, travel, uniform_line

SIDES = {None: 0, "left": 1, "right": -1}  # as one looks from port 1, so the left is +y


@dataclass(frozen=True)
class _Length:
    line: Medium
    length: float

    def __post_init__(self) -> None:
        require_medium(self.line)
        require_at_least(0, length=self.length)

    def _far_end(self, name: str) -> str:
        return inner(name, "end")

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        if is_exact(self.line):
            yield from line_elements(name, self.line, self.length, *(*nodes, self._far_end(name))[:2])
        else:
            yield ToFit(name, self, nodes)


class Section(_Length, Block):
    """`length` metres of `line`, which is an `IdealLine` or any line or guide of `synth.lines`."""

    _title = "line"

    def _scattering(self, f: Array, z0: float) -> Scattering:
        z, gamma = wave(self.line, f)
        return uniform_line(z / z0, travel(gamma, self.length))


@dataclass(frozen=True)
class OpenStub(_Length, Grounded):
    """A line in shunt, with its far end open.

    With `fringing`, a microstrip stub is longer by the field beyond its end, by Hammerstad's formula.
    """

    _title = "open stub"

    fringing: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fringing and not isinstance(self.line, Microstrip):
            raise InputError("fringing is known only for microstrip")

    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        extension = open_end(self.line) if self.fringing and isinstance(self.line, Microstrip) else 0
        z, gamma = wave(self.line, f)
        echo = travel(gamma, 2 * (self.length + extension))
        return z / z0 * (1 + echo), 1 - echo


class ShortStub(_Length, Grounded):
    """A line in shunt, with its far end grounded."""

    _title = "short stub"

    def _far_end(self, name: str) -> str:
        return GROUND

    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        z, gamma = wave(self.line, f)
        echo = travel(gamma, 2 * self.length)
        return z / z0 * (1 - echo), 1 + echo


@dataclass(frozen=True)
class PrintedOpenStub(OpenStub):
    side: int = field(default=0, kw_only=True)


@dataclass(frozen=True)
class PrintedShortStub(ShortStub):
    side: int = field(default=0, kw_only=True)
    via: float | None = field(default=None, kw_only=True)


def open_end(line: Microstrip | BuriedLine) -> float:
    """The length that the field beyond an open end adds, by Hammerstad's formula."""
    height, eps = line.substrate.height, float(line.eps_eff())
    ratio = line.width / height
    return 0.412 * height * (eps + 0.3) / (eps - 0.258) * (ratio + 0.264) / (ratio + 0.8)
