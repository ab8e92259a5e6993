"""A filter's first dimensions, and its design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import NamedTuple

from synth.components.values import Address
from synth.design.design import Design
from synth.filters.goals import Goal
from synth.filters.printed.specification import Specification
from synth.filters.request import Band
from synth.ladders.sheet import Table, mm, substrate_table, written

_LEAST_DRILL, _DRILL_STEP = 0.3e-3, 0.1e-3  # what any board house has


class Size(NamedTuple):
    """A free dimension, in metres. One that is `held` is not needed to shape the response."""

    meaning: str
    value: float
    least: float
    most: float
    held: bool = False


@dataclass(frozen=True)
class Draft:
    """The blocks of a design, and the sizes that they name as "$name"."""

    description: str
    sizes: Mapping[str, Size]
    blocks: Sequence[Table]


def around(meaning: str, value: float, ratio: float, smallest: float, *, held: bool = False) -> Size:
    """A size that may grow or shrink by `ratio`, but not below `smallest`."""
    value = max(value, smallest)
    return Size(meaning, value, max(value / ratio, smallest), value * ratio, held)


def via_for(width: float, smallest: float) -> float:
    """About half the strip's width, in a common size of drill."""
    return max(round(width / 2 / _DRILL_STEP) * _DRILL_STEP, _LEAST_DRILL, smallest)


def narrowest_with_via(smallest: float) -> float:
    """The least width of a strip that leaves a ring around the least via."""
    return via_for(0, smallest) + 2 * smallest


def design_of(draft: Draft, wanted: Specification, goals: Sequence[Goal], heading: str = "") -> Design:
    """Its sweep is the least that holds the goals, since a full-wave run takes longer as its top rises."""
    ends = [f for band in (*wanted.stop_bands, *(goal.band for goal in goals)) for f in band]
    start, stop = 0.0 if wanted.is_lowpass else min(ends), max(ends)
    name = f"new {'lowpass' if wanted.is_lowpass else 'bandpass'}"
    board = substrate_table(wanted.substrate, wanted.centre or wanted.band[1])
    return written_design(draft, board, wanted.z0, (start, stop), goals, heading, name)


def written_design(
    draft: Draft, board: Table, z0: float, sweep: Band, goals: Sequence[Goal], heading: str, name: str
) -> Design:
    sizes, (start, stop) = draft.sizes.items(), sweep
    tables = {
        "version": 2,
        "z0": z0,
        "sweep": {"start": written(start, "Hz"), "stop": written(stop, "Hz"), "points": 301},
        "substrate": board,
        "variables": {
            name: {"value": mm(s.value), "min": mm(s.least), "max": mm(s.most)} for name, s in sizes
        },
        "block": draft.blocks,
        "goal": [goal.table() for goal in goals],
    }
    comments: dict[Address, str] = {("variables", name): size.meaning for name, size in sizes}
    comments[()] = fill(f"{heading}: {draft.description}.", 100)
    return Design(tables, name, comments=comments)
