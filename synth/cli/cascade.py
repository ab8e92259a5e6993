"""`synth cascade`: a design file to its figures, and to Touchstone or a netlist."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.netlist_options import (
    Dialect,
    Name,
    Pins,
    Topology,
    netlist_fields,
    netlist_options,
    show_branches,
)
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.cli.report_options import Pictures, Plot, Report, Schematic
from synth.errors import InputError, collected_warnings, warn
from synth.files import check_kind, check_outputs, write_files
from synth.limits import DEFAULT_TOL, falls_short

if TYPE_CHECKING:
    from skrf import Network

    from synth.cascade import Analysis, Design, Outcome, Yield
    from synth.model import Model
    from synth.report.pages.page import Page

_PANEL = "Tuning and yield"


def command(
    path: Annotated[Path, typer.Argument(metavar="DESIGN", help="A TOML design file.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Touchstone (.s2p, .ts), or a fitted netlist (.cir and so on)."),
    ] = None,
    tuned_path: Annotated[
        Path | None,
        typer.Option(
            "--tune",
            help="Tune the free values to the goals, write the design to this file, and go on with it.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(
            "--yield", help="Try the goals on this many boards within the tolerances.", rich_help_panel=_PANEL
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option("--seed", min=0, help="The seed of tuning and yield.", rich_help_panel=_PANEL)
    ] = 0,
    tol: Annotated[
        float | None, typer.Option("--tol", help="The RMS error of S to fit to.", rich_help_panel="Netlist")
    ] = None,
    topology: Topology = "auto",
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Predict a chain of lines, stubs and parts; tune it; and write it as Touchstone or a netlist."""
    from synth.cascade import load_design

    fits = _is_netlist(output, dialect)
    options = netlist_options(topology, dialect, name, pins, output if fits else None)
    if not fits and (tol is not None or options != type(options)()):
        raise InputError("--tol, --topology, --dialect, --name and --pins are for a netlist; add -o OUT.cir")
    pictures = Pictures(report=report, plot=plot, schematic=schematic)
    with collected_warnings(pass_on=True) as told:
        design = load_design(path)
        inputs = design.inputs
        check_outputs([output, tuned_path, *pictures.paths], inputs)
        check_kind(tuned_path, "a design")
        design, boards = _tuned_and_tried(design, tuned_path is not None, trials, seed)
        analysis, outcomes = design.analyze(), design.check()
        model, rms = _fitted(design, tol) if fits else (None, 0.0)
        netlist = options.netlist(model, output) if model and output else None
    poor = falls_short(rms, tol)

    def page() -> "Page":
        from synth.report.pages.cascade import cascade_page

        fitted = (model, netlist.circuit) if model and netlist else None
        return cascade_page((tuned_path or path).name, design, analysis, outcomes, boards, fitted, poor)

    result = _as_json(design, analysis, outcomes, boards)
    fields = analysis.fields() + [("goal", str(outcome)) for outcome in outcomes]
    fields += boards.fields() if boards else []
    files = pictures.pages(page, told) | pictures.drawing(design)
    if tuned_path is not None:
        files[tuned_path] = design.text_for(tuned_path)
        fields += [(f"tuned {key}", text) for key, text in design.free_as_written.items()]
        fields += [("tuned design", str(tuned_path))]
    if output and model and netlist:
        files[output] = netlist.text
        passive = model.origin is not None and model.origin.passive
        result |= {"order": model.order, "rms": rms, "passive": passive} | netlist.summary()
        fields += [("model", repr(model).strip("<>")), *netlist_fields(netlist, output)]
    elif output is not None:
        files[output] = _touchstone(analysis.network, output, tuned_path or path)
        fields += [("touchstone", str(output))]
    write_files(files, inputs)

    if as_json:
        show_json(result | {"output": output and str(output), "tuned": tuned_path and str(tuned_path)})
    else:
        show_fields(fields + pictures.fields)
        if netlist:
            show_branches(netlist.circuit)
    if poor or not all(outcome.met for outcome in outcomes):
        raise typer.Exit(FALLS_SHORT)


def _is_netlist(output: Path | None, dialect: str | None) -> bool:
    """Whether `output` is to be a netlist, and not Touchstone."""
    from synth.dialects import DIALECTS

    if output is None:
        return False
    suffix = output.suffix.lower()
    if suffix in (".s2p", ".ts"):
        return False
    if dialect is not None or any(suffix in known.extensions for known in DIALECTS.values()):
        return True
    if suffix:
        raise InputError("name it .s2p or .ts for Touchstone; for a netlist, .cir or give --dialect", output)
    return False


def _tuned_and_tried(
    design: "Design", tunes: bool, trials: int | None, seed: int
) -> tuple["Design", "Yield | None"]:
    from synth.cascade import estimate_yield, tune
    from synth.cascade.tolerance import check_trials

    if trials is not None:
        check_trials(design, trials)
    if tunes:
        with progress_bar() as step:
            design = tune(design, seed=seed, progress=lambda best: step(f"tuning: worst margin {best:+.3f}"))
    if trials is None:
        return design, None
    with progress_bar(trials) as step:
        return design, estimate_yield(design, trials=trials, seed=seed, progress=lambda: step("yield", 1))


def _fitted(design: "Design", tol: float | None) -> tuple["Model", float]:
    """The model, and its RMS error: at the sweep's points, or between them if it is far worse there."""
    import numpy as np

    from synth.cascade.block import quietly
    from synth.fitting import fit

    with progress_bar() as step:
        model = fit(design.network(), tol=tol, progress=step)
    assert model.origin
    midway, rms = (design.f[1:] + design.f[:-1]) / 2, model.origin.rms
    with quietly():
        between = float(np.sqrt(np.mean(abs(model.s(midway) - design.cascade.s(midway, z0=design.z0)) ** 2)))
    if between > max(3 * rms, tol or DEFAULT_TOL):
        warn(f"the netlist's RMS error is {between:.2g} between the sweep's points; give the sweep more")
        return model, between
    if falls_short(rms, tol):
        warn(f"the fit falls short, with an RMS error of {rms:.2g}; try a narrower sweep")
    return model, rms


def _touchstone(network: "Network", output: Path, source: Path) -> str:
    from synth.reading import touchstone_text

    comments = [f"Computed by rf-synth from the design {source.name}"]
    return touchstone_text(network, comments, version=2 if output.suffix.lower() == ".ts" else 1)


def _as_json(
    design: "Design", analysis: "Analysis", outcomes: tuple["Outcome", ...], boards: "Yield | None"
) -> dict[str, Any]:
    figures = ("trials", "share", "interval", "by_goal", "influence")
    return {
        "z0": design.z0,
        "frequency": design.f,
        "insertion_loss": analysis.insertion_loss,
        "return_loss": analysis.return_loss,
        "group_delay": analysis.group_delay,
        "pass_bands": [asdict(band) for band in analysis.pass_bands],
        "under_3db": analysis.under_3db,
        "zeros": analysis.zeros,
        "goals": [asdict(outcome) | {"met": outcome.met} for outcome in outcomes],
        "free": design.free,
        "yield": boards and {figure: getattr(boards, figure) for figure in figures},
    }
