"""The share of boards that meet a design's goals, by a seeded Monte Carlo run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.components.block import quietly
from synth.components.kinds.strips import Strips
from synth.components.values import Spread, Variable
from synth.design.design import Design
from synth.design.files.tables import ToleranceTable
from synth.design.tuning import Model, linearised, random_numbers
from synth.errors import InputError, warn
from synth.printing import PrintsInNotebook

_MOST_TRIALS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Yield(PrintsInNotebook):
    """The trials of a tolerance analysis, one a row.

    `errors` has a column for each of `tolerances`, as multiples of it. `margins` has one for each of `goals`,
    and is −∞ where the errors leave no line, as when a gap closes.
    """

    tolerances: tuple[str, ...]
    errors: Array
    goals: tuple[str, ...]
    margins: Array

    @property
    def trials(self) -> int:
        """The number of boards that were tried."""
        return len(self.margins)

    @property
    def share(self) -> float:
        """The yield, from 0 to 1."""
        return float((self.margins >= 0).all(axis=1).mean())

    @property
    def interval(self) -> tuple[float, float]:
        """The range that holds the true yield with 95% confidence: Wilson's score interval."""
        share, weight = self.share, 1.959964**2 / self.trials
        middle, reach = share + weight / 2, (weight * share * (1 - share) + weight**2 / 4) ** 0.5
        return max((middle - reach) / (1 + weight), 0), min((middle + reach) / (1 + weight), 1)

    @property
    def by_goal(self) -> tuple[float, ...]:
        """The share of boards that meet each of `goals`."""
        return tuple((self.margins >= 0).mean(axis=0).tolist())

    @property
    def influence(self) -> dict[str, float]:
        """For each tolerance, the most that it alone moves a goal's margin: by a quadratic fit to the trials.

        It is empty when the trials are too few for that fit.
        """
        built = np.isfinite(self.margins).all(axis=1)
        errors = self.errors[built]
        if len(errors) < 4 * len(self.tolerances) + 2:
            return {}
        terms = np.column_stack([np.ones(len(errors)), errors, errors**2])
        linear, square = np.split(abs(np.linalg.lstsq(terms, self.margins[built])[0][1:]), 2)
        return dict(zip(self.tolerances, (linear + square).max(axis=1).tolist(), strict=True))

    def fields(self) -> list[tuple[str, str]]:
        """The yield, the goals that cost it, and the weight of each tolerance, as labelled lines of text."""
        shares = zip(self.by_goal, self.goals, strict=True)
        return [
            ("yield", str(self)),
            *(("", f"{share:.1%} meet: {goal}") for share, goal in shares if share < 1),
            *(("", f"{name} moves a margin by up to {by:.2g}") for name, by in self.influence.items()),
        ]

    def __str__(self) -> str:
        low, high = self.interval
        return f"{self.share:.1%} of {self.trials} boards ({low:.1%} to {high:.1%} at 95% confidence)"

    def __repr__(self) -> str:
        return f"<yield {self}>"


def estimate_yield(
    design: Design, *, trials: int = 500, seed: int = 0, progress: Callable[[], None] | None = None
) -> Yield:
    """Try the goals of `design` on boards whose errors are drawn within its tolerances.

    A board has one error of etching, one of εr and one of height, which all its lines share. `progress` is
    called after each trial.
    """
    return yield_of(design, design._varied, trials, seed, progress)


def yield_of(
    design: Design, model: Model, trials: int, seed: int, progress: Callable[[], None] | None
) -> Yield:
    """The yield of `model`, which stands in for the blocks of `design`."""
    check_trials(design, trials)
    judge, (table, board, parts) = design._judge(), _tolerances(design)
    goals = tuple(outcome.goal for outcome in design.check())

    random, shape = random_numbers(seed), (trials, len(board) + len(parts))
    errors = (
        random.normal(0, 1 / 3, shape) if table.distribution == "normal" else random.uniform(-1, 1, shape)
    )
    margins, faults = np.full((trials, len(goals)), -np.inf), []

    def built(draws: Array) -> tuple[dict[str, float], dict[str, float]]:
        own = zip(parts, draws[len(board) :].tolist(), strict=True)
        values = {part.name: spread.applied(part.value, draw) for (part, spread), draw in own}
        return values, dict(zip(board, draws.tolist(), strict=False))

    with quietly():
        nominal = np.zeros(shape[1])
        parasitics = linearised(lambda draws: design._parasitics(*built(draws)), nominal, nominal + 1)
        for trial, draws in enumerate(errors):
            try:
                cascade = model(*built(draws), parasitics(draws))
                margins[trial] = [margin.min() for margin in judge.margins(cascade)]
            except InputError as error:
                faults.append(error)
            if progress:
                progress()
    if faults:
        warn(f"{len(faults)} of {trials} boards cannot be built, and count as failures; in one, {faults[0]}")
    names = (*(f"board {name}" for name in board), *(part.name for part, _ in parts))
    return Yield(tolerances=names, errors=errors, goals=goals, margins=margins)


def check_trials(design: Design, trials: int) -> None:
    """Refuse a tolerance analysis that cannot be run, so that it need not fail after a long tuning."""
    if not isinstance(trials, int | np.integer) or not 1 <= trials <= _MOST_TRIALS:
        raise InputError(f"trials must be a whole number from 1 to {_MOST_TRIALS:,}, not {trials!r}")
    design._judge()
    _, board, parts = _tolerances(design)
    if not board and not parts:
        found = "the design has no tolerances"
        raise InputError(f"{found}; add a [tolerance] table, or one to a value", design.path)
    if board and all(t.line_kind == "ideal" for _, t in design._table.tables() if isinstance(t, Strips)):
        found = f"the tolerance of {board[0]} acts on lines with a width and a substrate, and there are none"
        raise InputError(f"{found}; give the values their own tolerances", design.path)


def _tolerances(design: Design) -> tuple[ToleranceTable, list[str], list[tuple[Variable, Spread]]]:
    """The `[tolerance]` table, the names of the board's tolerances, and the values with their own."""
    table = design._table.tolerance or ToleranceTable.model_construct()
    parts = [(variable, variable.tolerance) for variable in design._variables.values() if variable.tolerance]
    return table, list(design._table.board_tolerances), parts
