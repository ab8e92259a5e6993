"""What makes a dialect, and what all of them share."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from synth.circuit.elements import Element, Resistor, Vccs
from synth.circuit.subcircuit import Subcircuit, silenced_by_sources


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """A simulator's language: its files, its comments, the names that it keeps, and its writer.

    With `negative_noise`, a negative resistor takes away noise power, as the sum for a passive network needs.
    """

    extensions: tuple[str, ...]
    comment: str
    reserved: frozenset[str]
    lines: Callable[[Subcircuit], Iterator[str]]
    negative_noise: bool = False


def portable(elements: Sequence[Element]) -> Iterable[Element]:
    """Among controlled sources, a silent resistor becomes one more, which every reader of a dialect takes.

    A circuit of R, L and C is there to be read, so it keeps its resistors, for the dialect to mark.
    """
    return silenced_by_sources(elements) if any(isinstance(e, Vccs) for e in elements) else elements


def least_resistance(elements: Sequence[Element]) -> float:
    """In ohms, whatever its sign. Some simulators put a floor under it."""
    return min((abs(e.value) for e in elements if isinstance(e, Resistor)), default=math.inf)


def number(value: float) -> str:
    """Every digit, and no suffix: M is milli to one simulator and mega to another."""
    return repr(float(value))


def wrapped(words: tuple[str, ...] | list[str], joint: str, separator: str = " ") -> str:
    """`words` in short lines with `joint` between them, since some simulators limit a line's length."""
    return joint.join(separator.join(words[start : start + 10]) for start in range(0, len(words), 10))
