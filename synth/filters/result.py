"""A finished filter, with what the command says about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from synth.components.block import quietly
from synth.design.design import Design
from synth.design.goals import Outcome
from synth.filters.request import Band
from synth.ladders.sheet import Entry


@dataclass(frozen=True, kw_only=True)
class Filter:
    """`circuit` says in words how it is built. `advice` is the cause of a miss, and what would meet it."""

    design: Design
    order: int
    form: str
    circuit: str
    pass_bands: Sequence[Band]
    parts: Sequence[Entry] = ()
    advice: str | None = None

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        with quietly():
            return self.design.check()

    @property
    def margin(self) -> float:
        return min(outcome.margin for outcome in self.outcomes)

    @property
    def is_met(self) -> bool:
        return self.margin >= 0
