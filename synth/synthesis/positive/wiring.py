"""A ladder as a circuit that has an operating point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from synth.circuit import GROUND, Capacitor, Coupling, Element, Inductor, Resistor
from synth.synthesis.positive.ladder import Series, Shunt, Stage, TappedCoil

PORT = "p1"
_KINDS: dict[str, type[Resistor | Inductor | Capacitor]] = {"R": Resistor, "L": Inductor, "C": Capacitor}
_TRACE = 1e-9  # of z0 in series, or of 1/z0 in parallel: a simulator sees it at DC, and S does not


def ladder_elements(ladder: Sequence[Stage], z0: float) -> list[Element]:
    """The elements, numbered by stage from the port."""
    elements: list[Element] = []
    node = PORT
    for number, stage in enumerate(_without_shorts(_without_islands(ladder, z0), z0), 1):
        after = node if isinstance(stage, Shunt) else f"n{number}"
        elements += _wired(stage, number, node, after)
        node = after
    return elements


def _wired(stage: Stage, number: int, before: str, after: str) -> Iterator[Element]:
    if isinstance(stage, TappedCoil):
        ends = (after, before) if stage.tail_at_input else (before, after)
        yield Inductor(f"L{number}a", *ends, stage.line)
        yield Inductor(f"L{number}b", ends[1], f"t{number}", stage.tail)
        yield Coupling(f"K{number}", f"L{number}a", f"L{number}b", 1.0)
        yield Capacitor(f"C{number}", f"t{number}", GROUND, stage.C)
        return
    letters = [letter for letter in "LCR" if getattr(stage, letter) is not None]
    chain = pairwise([before, *(f"t{number}{letter.lower()}" for letter in letters[:-1]), GROUND])
    for letter, link in zip(letters, chain, strict=True):
        a, b = link if isinstance(stage, Shunt) else (before, after)
        yield _KINDS[letter](f"{letter}{number}", a, b, getattr(stage, letter))


def _without_islands(ladder: Sequence[Stage], z0: float) -> list[Stage]:
    """With a leak at the start of each stretch that series capacitors cut off from ground."""
    stretches: list[list[Stage]] = [[]]
    for stage in ladder:
        stretches[-1].append(stage)
        if _blocks_dc(stage):
            stretches.append([])
    result: list[Stage] = []
    for stretch in stretches:
        grounded = any(isinstance(stage, Shunt) and stage.C is None for stage in stretch)
        result += stretch if grounded else [Shunt(R=z0 / _TRACE), *stretch]
    return result


def _without_shorts(ladder: Sequence[Stage], z0: float) -> Iterator[Stage]:
    """With a trace of resistance in each inductor that would close a loop of inductors or short a source."""
    exposed = True
    for stage in ladder:
        if isinstance(stage, Shunt) and stage.C is None and stage.R is None:
            yield replace(stage, R=z0 * _TRACE) if exposed else stage
            exposed = True
        else:
            yield stage
            exposed &= not (isinstance(stage, Series) and stage.L is None)


def _blocks_dc(stage: Stage) -> bool:
    return isinstance(stage, Series) and stage.R is None and stage.L is None
