"""One file through the whole pipeline. Nothing is printed or written here, so a worker can run it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os.path import isdir
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.cli.fit.options import Weight, weight_arguments
from synth.cli.netlist_options import netlist_fields
from synth.cli.report_options import DRAWN, EXTENSIONS, Pictures, noted_warnings
from synth.errors import InputError

if TYPE_CHECKING:
    from skrf import Network

    from synth.circuit import Circuit
    from synth.model import Model
    from synth.report.pages.page import Page
    from synth.synthesis.netlist import NetlistOptions


@dataclass(frozen=True, kw_only=True)
class Job:
    """What to do with each file: the keywords of `synth.read` and of `synth.fit`, and the netlist's form."""

    reading: Mapping[str, Any]
    fitting: Mapping[str, Any]
    weights: tuple[Weight, ...]
    netlist: "NetlistOptions"


@dataclass(frozen=True, kw_only=True)
class Targets:
    """Where each kind of output goes, if it is wanted."""

    netlist: Path | None
    model: Path | None
    report: Path | None = None
    plot: Path | None = None
    schematic: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in vars(self).values() if path is not None]

    def within_folders(self, stem: str, job: Job) -> "Targets":
        """These targets, with a file called `stem` in place of each that is a folder."""
        extensions = {"netlist": job.netlist.extension, "model": ".json"}
        extensions |= {kind: choices[0] for kind, choices in EXTENSIONS.items()}
        folders = {kind: path for kind, path in vars(self).items() if path and isdir(path)}  # noqa: PTH112
        return replace(self, **{kind: path / (stem + extensions[kind]) for kind, path in folders.items()})


@dataclass(frozen=True, kw_only=True)
class Outcome:
    files: Mapping[Path, str | bytes]
    summary: Mapping[str, Any]  # for --json
    fields: list[tuple[str, str]]  # for people
    circuit: "Circuit | None"


def run(job: Job, path: Path, targets: Targets, progress: Callable[[str], None]) -> Outcome:
    """Read, fit and export the file at `path`."""
    from synth.cli.fit.summary import summarise
    from synth.model import to_json
    from synth.reading import read
    from synth.synthesis import synthesize

    pictures = Pictures(report=targets.report, plot=targets.plot, schematic=targets.schematic)
    if targets.netlist:
        job.netlist.resolve(targets.netlist)
    progress(f"reading {path.name}")
    with noted_warnings() as told:
        data = read(path, **job.reading)
        try:
            model = _fitted(job, data, progress)
            progress("netlist")
            netlist = job.netlist.netlist(model, targets.netlist) if targets.netlist else None
            circuit = netlist.circuit if netlist else None
            if not netlist and (pictures.report or pictures.schematic) and job.netlist.topology in DRAWN:
                circuit = synthesize(model, topology=job.netlist.topology)
        except InputError as error:
            raise InputError(error.cause, path) from None
    summary, fields, advice = summarise(data, model, job.fitting)

    def page() -> "Page":
        from synth.report.pages.fit import fit_page

        progress("pictures")
        return fit_page(data, model, circuit, fields + advice, job.fitting["tol"])

    files = pictures.pages(page, [text.removeprefix(f"{path}: ") for text in told])
    files |= pictures.drawing(circuit)
    if netlist and targets.netlist:
        files[targets.netlist] = netlist.text
        summary |= {"output": str(targets.netlist)} | netlist.summary()
        fields += netlist_fields(netlist, targets.netlist)
    else:
        fields.append(("netlist", "not written; -o FILE writes one"))
    if targets.model:
        files[targets.model] = to_json(model)
        fields.append(("saved", str(targets.model)))
    fields += pictures.fields + advice
    return Outcome(files=files, summary=summary, fields=fields, circuit=circuit if netlist else None)


def _fitted(job: Job, data: "Network", progress: Callable[[str], None]) -> "Model":
    from synth.fitting import fit
    from synth.fitting.request import nearly_reciprocal

    options = {**job.fitting, **weight_arguments(job.weights, data)}
    if job.netlist.topology == "rlcg" and options["reciprocal"] is None and nearly_reciprocal(data.s):
        options["reciprocal"] = True  # branches are two-way, and no measurement is exactly so
    return fit(data, progress=progress, **options)
