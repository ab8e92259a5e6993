"""A design's response in openEMS, and tuning until that meets the goals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from synth.cascade import Analysis, Block, Cascade, Data, Design, Outcome
from synth.components.block import quietly
from synth.components.ending import parted
from synth.design.tuning import Model, Scale, check_tunable, random_numbers, search, warn_of_bounds
from synth.layout.mapping import corrected
from synth.layout.openems.run import Progress, prepared, simulated
from synth.units import format_quantity

_MOST_RUNS = 6
_REACH = 0.1  # of a value's range: the first step that the corrected model is trusted for
_WORTH = 0.005  # the least gain in margin that is worth a run


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FullWave:
    """A `design` in openEMS: its `analysis` over the sweep, and the `outcomes` of its goals.

    The grid had so many `cells`, which measure `cell` metres at the metal's edges. `margins` has the worst
    margin of each run that was made, if there are goals.
    """

    design: Design
    analysis: Analysis
    outcomes: tuple[Outcome, ...]
    cells: int
    cell: float
    margins: tuple[float, ...]
    _board: Data

    @property
    def block(self) -> Block:
        """The response at any frequency within the sweep."""
        return Cascade([self._board, *parted(self.design.cascade)[1]])

    def __str__(self) -> str:
        grid = f"{self.cells:,} cells, of {format_quantity(self.cell, 'm', 3)} at the metal's edges"
        runs = ", ".join(f"{margin:+.1%}" for margin in self.margins)
        return grid + f"; the best of {len(self.margins)} runs, with margins of {runs}" * (
            len(self.margins) > 1
        )

    def __repr__(self) -> str:
        return f"<{self.design.path.name} in openEMS: {self}>"

    @property
    def _margin(self) -> float:
        return min(outcome.margin for outcome in self.outcomes)

    @cached_property
    def _model(self) -> Model:
        return corrected(self.design, self._board)


def full_wave(
    design: Design,
    *,
    mesh: float = 1.0,
    tune: bool = False,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> FullWave:
    """Run the layout of `design` in openEMS. A `mesh` of 2 halves the cells, and takes some 8 times as long.

    With `tune`, each run corrects the fast model, which is then tuned for the next run. The result is the
    best of at most six, and its `design` has the tuned values. `progress` is called with a line of text.
    """
    tell = progress or (lambda _: None)
    if not tune:
        return _run(design, mesh, lambda text: tell(f"openEMS, {text}"))
    check_tunable(design)
    with quietly():
        prepared(design, mesh)
    best = _tuned(design, mesh, seed, tell)
    warn_of_bounds(best.design, best._margin >= 0)
    return best


def _run(design: Design, mesh: float, progress: Progress) -> FullWave:
    board, grid = simulated(design, mesh, progress)
    block = Cascade([board, *parted(design.cascade)[1]])
    outcomes = design._check(block)
    return FullWave(
        design=design,
        analysis=design._analyze(block),
        outcomes=outcomes,
        cells=grid.cells,
        cell=grid.cell,
        margins=(min(outcome.margin for outcome in outcomes),) if outcomes else (),
        _board=board,
    )


def _tuned(design: Design, mesh: float, seed: int, tell: Progress) -> FullWave:
    margins: list[float] = []

    def run(candidate: Design) -> FullWave:
        best = f", best margin {max(margins):+.1%}" if margins else ""
        result = _run(candidate, mesh, lambda text: tell(f"openEMS run {len(margins) + 1}{best}, {text}"))
        margins.append(result._margin)
        return result

    def tuning(margin: float) -> None:
        tell(f"tuning for run {len(margins) + 1}: worst margin {margin:+.1%}")

    random = random_numbers(seed)
    with quietly():
        is_near = all(outcome.met for outcome in design.check())
    best = run(design if is_near else search(design, design._varied, random, tuning))
    scale, reach = Scale(design), _REACH
    while len(margins) < _MOST_RUNS:
        candidate = search(best.design, best._model, None, tuning, reach)
        with quietly():
            expected = best._model(candidate.free, None, candidate._parasitics({}))
            promised = min(outcome.margin for outcome in candidate._check(expected))
        # A goal that is barely met may be missed on another mesh, so half of the margin in reach is asked.
        if best._margin >= max(promised / 2, 0) or promised < min(best._margin + _WORTH, 0):
            break
        latest = run(candidate)
        if latest._margin > best._margin:
            best = latest
        else:
            reach = abs(scale.position(candidate.free) - scale.position(best.design.free)).max() / 2
    return replace(best, margins=tuple(margins))
