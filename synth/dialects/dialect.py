"""What makes a dialect, and what all of them share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from synth.circuit.subcircuit import Subcircuit


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """A simulator's language: its files, its comments, the names that it keeps, and its writer."""

    extensions: tuple[str, ...]
    comment: str
    reserved: frozenset[str]
    lines: Callable[[Subcircuit], Iterator[str]]


def number(value: float) -> str:
    """Every digit, and no suffix: M is milli to one simulator and mega to another."""
    return repr(float(value))


def wrapped(words: tuple[str, ...] | list[str], joint: str, separator: str = " ") -> str:
    """`words` in short lines with `joint` between them, since some simulators limit a line's length."""
    return joint.join(separator.join(words[start : start + 10]) for start in range(0, len(words), 10))
