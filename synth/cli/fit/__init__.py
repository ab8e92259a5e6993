"""`synth fit`: data to a passive netlist."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from synth.cli.fit.job import Job, Targets, run
from synth.cli.fit.options import parse_poles, parse_weight
from synth.cli.netlist_options import Dialect, Name, Pins, Topology, netlist_options, show_branches
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.cli.read_options import AssumeSymmetry, Columns, Conjugate, FrequencyUnit, Reference
from synth.cli.report_options import Plot, Report, Schematic, check_schematic
from synth.errors import InputError
from synth.files import check_kind, check_outputs, make_folder, write_files


def _option(flag: str, panel: str, text: str, **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel, **more)


def command(
    data: Annotated[list[Path], typer.Argument(help="Touchstone, CITIfile or table; or many; or a folder.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="PATH", help="The netlist to write; for a batch, a folder."),
    ] = None,
    model: Annotated[Path | None, typer.Option(help="Also save the model, as JSON.")] = None,
    parameter: Annotated[str, _option("--parameter", "Fit", "The matrix to fit: s, y or z.")] = "s",
    tol: Annotated[
        float | None, _option("--tol", "Fit", "The RMS error of S to reach. Default: 1e-3, or the noise.")
    ] = None,
    order: Annotated[int | None, _option("--order", "Fit", "The exact number of poles.")] = None,
    max_order: Annotated[int | None, _option("--max-order", "Fit", "A limit to the number of poles.")] = None,
    passive: Annotated[
        bool | None, _option("--passive/--no-passive", "Fit", "Remove gain. Default: unless an amplifier.")
    ] = None,
    reciprocal: Annotated[
        bool | None, _option("--reciprocal/--no-reciprocal", "Fit", "Symmetric model. Default: as the data.")
    ] = None,
    dc: Annotated[
        str,
        _option(
            "--dc",
            "Fit",
            "auto holds the data's 0 Hz point, and free ignores it. Or state it: open, short, through, "
            "1.1ohm, shunt:2mohm.",
        ),
    ] = "auto",
    weight: Annotated[
        list[str] | None,
        _option("--weight", "Fit", "Count a band or an entry more: 2.4GHz:2.5GHz=10, S21=5. May repeat."),
    ] = None,
    starting_poles: Annotated[
        str | None,
        _option("--starting-poles", "Fit", "A list of pairs, in rad/s (-1e7+1e9j) or as resonances (1GHz)."),
    ] = None,
    iterations: Annotated[
        int | None, _option("--iterations", "Fit", "An exact number of vector-fitting steps.")
    ] = None,
    topology: Topology = "auto",
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    columns: Columns = None,
    frequency_unit: FrequencyUnit = None,
    reference: Reference = None,
    assume_symmetry: AssumeSymmetry = False,
    conjugate: Conjugate = False,
    jobs: Annotated[
        int | None, _option("--jobs", "Batch", "The number of processes. Default: one a core.", min=1)
    ] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "Batch", "Run on the Dask cluster at this address.")
    ] = None,
    force: Annotated[bool, _option("--force", "Batch", "Fit again what an earlier run has done.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit data with a stable, passive model, and write it as a netlist."""
    from synth.fitting.dc import check_dc
    from synth.fitting.request import check_options

    parameter = parameter.lower()
    check_options(parameter, tol, order, max_order, iterations)
    check_dc(dc)
    job = Job(
        reading={
            "columns": columns,
            "frequency_unit": frequency_unit,
            "reference": reference,
            "assume_symmetry": assume_symmetry,
            "conjugate": conjugate,
        },
        fitting={
            "parameter": parameter,
            "tol": tol,
            "order": order,
            "max_order": max_order,
            "passive": passive,
            "reciprocal": reciprocal,
            "dc": dc,
            "starting_poles": None if starting_poles is None else parse_poles(starting_poles),
            "iterations": iterations,
        },
        weights=tuple(parse_weight(text) for text in weight or ()),
        netlist=netlist_options(topology, dialect, name, pins),
    )
    check_schematic(schematic, job.netlist.topology)
    targets = Targets(
        netlist=Path(output) if output else None, model=model, report=report, plot=plot, schematic=schematic
    )
    if len(data) > 1 or _is_folder(data[0]) or scheduler is not None:
        from synth.cli.fit.batch import run_batch

        raise typer.Exit(run_batch(job, data, targets, jobs, scheduler, force, as_json))
    if output and output.endswith(("/", os.sep)):
        make_folder(Path(output))
    _run_one(job, data[0], targets.within_folders(data[0].stem, job), as_json)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def _run_one(job: Job, path: Path, targets: Targets, as_json: bool) -> None:
    check_outputs(targets.paths, [path])
    check_kind(targets.model, "a saved model")
    with progress_bar() as progress:
        outcome = run(job, path, targets, progress)
    write_files(outcome.files, [path])
    if as_json:
        show_json(outcome.summary)
    else:
        show_fields(outcome.fields)
        if outcome.circuit is not None:
            show_branches(outcome.circuit)
    if outcome.summary["falls_short"]:
        raise typer.Exit(FALLS_SHORT)
