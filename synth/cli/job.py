"""What a command that turns each data file into a netlist does with one file, and where its outputs go."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from synth.cli.netlist_options import show_branches
from synth.cli.output import FALLS_SHORT, progress_bar, show_fields, show_json, tell
from synth.cli.report_options import EXTENSIONS
from synth.cli.symbol_options import symbol_extension
from synth.files import check_kind, check_outputs, make_folder, write_files

if TYPE_CHECKING:
    from synth.circuit import Circuit
    from synth.data.shaping.request import Shaping
    from synth.synthesis.netlist import NetlistOptions


@dataclass(frozen=True, kw_only=True)
class Targets:
    """Where each kind of output goes, if it is wanted."""

    netlist: Path | None
    model: Path | None = None
    symbol: Path | None = None
    report: Path | None = None
    plot: Path | None = None
    schematic: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in vars(self).values() if path is not None]

    def within_folders(self, stem: str, job: "Job") -> "Targets":
        """These targets, with a file called `stem` in place of each that is a folder."""
        extensions = {
            "netlist": job.netlist.extension,
            "model": ".json",
            "symbol": symbol_extension(job.netlist),
        }
        extensions |= {kind: choices[0] for kind, choices in EXTENSIONS.items()}
        folders = {kind: path for kind, path in vars(self).items() if path and os.path.isdir(path)}  # noqa: PTH112
        return replace(self, **{kind: path / (stem + extensions[kind]) for kind, path in folders.items()})


@dataclass(frozen=True, kw_only=True)
class Outcome:
    files: Mapping[Path, str | bytes]
    summary: Mapping[str, Any]  # for --json; `falls_short` and `cautions` set the exit status
    fields: list[tuple[str, str]]  # for people
    circuit: "Circuit | None"


class Job(Protocol):
    """A command's options. It is sent to workers, and its `repr` is part of a batch's record."""

    @property
    def netlist(self) -> "NetlistOptions": ...

    @property
    def shaping(self) -> "Shaping": ...

    def run(self, path: Path, targets: Targets, progress: Callable[[str], None]) -> Outcome:
        """All the work on one file. Nothing is printed or written, so a worker can do it."""


def netlist_target(output: str | None) -> Path | None:
    """The path that -o gives. With a closing slash it is a folder, which is made."""
    if output and output.endswith(("/", os.sep)):
        make_folder(Path(output))
    return Path(output) if output else None


def run_one(job: Job, path: Path, targets: Targets, *, strict: bool, as_json: bool) -> int:
    """Do the job in this process, write and print its outcome, and return the exit status."""
    targets, inputs = targets.within_folders(path.stem, job), [path, *job.shaping.files]
    check_outputs(targets.paths, inputs)
    check_kind(targets.model, "a saved model")
    with progress_bar() as progress:
        outcome = job.run(path, targets, progress)
    write_files(outcome.files, inputs)
    if as_json:
        for text in cautions_in(outcome.summary):  # there is no summary for people to read them in
            tell(f"warning: {text}")
        show_json(outcome.summary)
    else:
        show_fields(outcome.fields)
        if outcome.circuit is not None:
            show_branches(outcome.circuit)
    return status_of(outcome.summary, strict)


def cautions_in(summary: Mapping[str, Any]) -> list[str]:
    return [caution["text"] for caution in summary.get("cautions", ())]


def status_of(summary: Mapping[str, Any], strict: bool) -> int:
    return FALLS_SHORT if summary.get("falls_short") or (strict and cautions_in(summary)) else 0
