"""The options that ask for a report, a plot or a schematic. Nothing that draws is loaded without one."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.output import WATCHER
from synth.errors import InputError, collected_warnings

if TYPE_CHECKING:
    from synth.cascade import Design
    from synth.circuit import Circuit
    from synth.report.pages.page import Page

DRAWN = ("rlcg", "positive")  # the topologies that have a schematic
# The first of each is for an output whose name the user did not give.
EXTENSIONS = {"report": (".html", ".htm"), "plot": (".png", ".svg", ".pdf"), "schematic": (".svg",)}


def _option(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="Pictures")


Report = Annotated[Path | None, _option("--report", "Write a report: one .html file that opens offline.")]
Plot = Annotated[Path | None, _option("--plot", "Write the main plots: .png, .svg or .pdf.")]
Schematic = Annotated[Path | None, _option("--schematic", "Write the schematic, as .svg.")]
BitRate = Annotated[
    str | None, _option("--bit-rate", "Add the eye at this rate, such as 10Gb/s: its size, and its plots.")
]


@dataclass(frozen=True, kw_only=True)
class Pictures:
    """Where each kind of picture goes, if it is wanted. The names are checked at once, before long work."""

    report: Path | None = None
    plot: Path | None = None
    schematic: Path | None = None

    def __post_init__(self) -> None:
        for kind, path in self._wanted.items():
            if path.suffix.lower() not in EXTENSIONS[kind]:
                raise InputError(f"--{kind} takes a name that ends in {' or '.join(EXTENSIONS[kind])}", path)

    @property
    def paths(self) -> list[Path]:
        return list(self._wanted.values())

    @property
    def fields(self) -> list[tuple[str, str]]:
        """The lines that say what was written, for `show_fields`."""
        return [(kind, str(path)) for kind, path in self._wanted.items()]

    def pages(self, page: "Callable[[], Page]", told: Sequence[str]) -> dict[Path, str | bytes]:
        """The report and the plot, for `write_files`. `told` is what `noted_warnings` gave."""
        files: dict[Path, str | bytes] = {}
        if self.report or self.plot:
            from synth.report.pages.html import html

            made = page()
            if watcher := WATCHER.get():
                watcher("page", made)
            if self.report:
                files[self.report] = html(made, told)
            if self.plot:
                files[self.plot] = made.picture(self.plot.suffix.lower()[1:])
        return files

    def drawing(self, subject: "Circuit | Design | None") -> dict[Path, str | bytes]:
        """The schematic, for `write_files`."""
        if self.schematic is None or subject is None:
            return {}
        from synth.report import schematic

        return {self.schematic: schematic(subject)}

    @property
    def _wanted(self) -> dict[str, Path]:
        return {kind: path for kind, path in vars(self).items() if path is not None}


def check_schematic(schematic: Path | None, topology: str) -> None:
    """Refuse to draw a circuit of this topology, before it is made."""
    if schematic and topology not in DRAWN:
        raise InputError("a state-space circuit has no schematic; add --topology rlcg, or positive")


def noted_warnings() -> AbstractContextManager[list[str]]:
    """A list of the warnings that are given inside, for the report. They are shown as usual, too."""
    return collected_warnings(pass_on=True)
