"""The parts that a report is made of. All of their text is plain, and is escaped when it is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from synth.cascade import Design
from synth.circuit import Circuit
from synth.report.figures import Plot, picture
from synth.report.plots.axes import BAD, GOOD, INK

Fields = Sequence[tuple[str, str]]
Level = Literal["good", "caution", "bad", "neutral"]

_COLOURS = {"good": GOOD, "caution": "#9a6700", "bad": BAD, "neutral": INK}


@dataclass(frozen=True)
class Verdict:
    level: Level
    headline: str
    reason: str
    cautions: Sequence[str] = ()


@dataclass(frozen=True)
class Figure:
    plot: Plot
    caption: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Table:
    """A header, then the body, which is cut short after `most` rows."""

    cells: Sequence[Sequence[str]]
    caption: str = ""
    most: int = 60


@dataclass(frozen=True)
class Schematic:
    subject: Circuit | Design


Item = Figure | Table | Schematic | str


@dataclass(frozen=True, kw_only=True)
class Page:
    """A report: the verdict and its `facts`, then sections by heading. `overview` is what `--plot` draws."""

    kind: str
    title: str
    verdict: Verdict
    facts: Fields
    sections: Sequence[tuple[str, Sequence[Item]]]
    overview: Sequence[Plot]

    def picture(self, kind: str) -> bytes:
        """The overview as a png, svg or pdf file."""
        verdict = " ".join(
            [
                f"{self.verdict.headline}.",
                self.verdict.reason,
                *(f"{text}." for text in self.verdict.cautions),
            ]
        )
        return picture(self.overview, self.title, verdict, _COLOURS[self.verdict.level], kind)
