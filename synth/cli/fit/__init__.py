"""`synth fit`: data to a passive netlist."""

from pathlib import Path
from typing import Annotated, Any

import typer

from synth.cli.batch import Batch, Force, Jobs, Row, Scheduler, run_files
from synth.cli.fit.job import FitJob
from synth.cli.fit.options import parse_poles, parse_weight
from synth.cli.job import Targets, netlist_target
from synth.cli.netlist_options import Dialect, Name, NoNoise, Pins, Topology, netlist_options
from synth.cli.output import JsonFlag
from synth.cli.read_options import Reading, Shaping, with_flags
from synth.cli.repaired import Grid, parse_grid
from synth.cli.report_options import BitRate, Plot, Report, Schematic, check_schematic
from synth.cli.symbol_options import Symbol
from synth.errors import InputError
from synth.units import format_quantity

_COLUMNS = {
    "ports": lambda row: str(row["ports"]),
    "order": lambda row: str(row["order"]),
    "RMS": lambda row: f"{row['rms']:.2e}",
    "worst": lambda row: f"{row['max_error']:.2e}",
    "passive": lambda row: "yes" if row["passive"] else "no",
}
_EYE_COLUMNS = {
    "eye height": lambda row: f"{row['eye']['height']:.3g}",
    "eye width": lambda row: format_quantity(row["eye"]["width"], "s", 3),
}


def _option(flag: str, panel: str, text: str, **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel, **more)


@with_flags
def command(
    data: Annotated[
        list[Path], typer.Argument(help="Touchstone, CITIfile, MDIF or table; or many; or a folder.")
    ],
    *,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="The netlist to write, or repaired data as .sNp or .ts; for a batch, a folder.",
        ),
    ] = None,
    grid: Grid = None,
    model: Annotated[Path | None, typer.Option(help="Also save the model, as JSON.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="End with status 1 if there is any caution.")
    ] = False,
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
    delays: Annotated[
        bool | None,
        _option("--delays/--no-delays", "Fit", "Use ideal delays. Default: where poles alone fall short."),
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
    no_noise: NoNoise = False,
    symbol: Symbol = None,
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    bit_rate: BitRate = None,
    reading: Reading,
    shaping: Shaping,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit data with a stable, passive model, and write it as a netlist or as Touchstone."""
    from synth.data.shaping.request import requested
    from synth.data.stated_dc import check_dc
    from synth.fitting.request import check_options
    from synth.responses.eyes import parse_bit_rate

    parameter = parameter.lower()
    check_options(parameter, tol, order, max_order, iterations)
    check_dc(dc)
    job = FitJob(
        reading=reading,
        shaping=requested(**shaping),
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
            "delays": _delays_for(topology, delays),
        },
        bit_rate=None if bit_rate is None else parse_bit_rate(bit_rate),
        grid=parse_grid(grid),
        weights=tuple(parse_weight(text) for text in weight or ()),
        netlist=netlist_options(topology, dialect, name, pins, noise=not no_noise),
    )
    check_schematic(schematic, job.netlist.topology)
    targets = Targets(
        netlist=netlist_target(output),
        model=model,
        symbol=symbol,
        report=report,
        plot=plot,
        schematic=schematic,
    )
    columns = _COLUMNS | (_EYE_COLUMNS if job.bit_rate else {})
    batch = Batch(cores=jobs, scheduler=scheduler, force=force, columns=columns, overall=_overall)
    raise typer.Exit(run_files(job, data, targets, batch, strict=strict, as_json=as_json))


def _delays_for(topology: str, delays: bool | None) -> bool | None:
    """Only a state-space circuit has lines."""
    if topology.lower() not in ("rlcg", "positive"):
        return delays
    if delays:
        raise InputError(f"--delays does not go with --topology {topology}, which has no lines")
    return False


def _overall(rows: list[Row]) -> Row:
    worst = {key: max((row[key] for row in rows), default=None) for key in ("order", "rms")}
    cautions = [{"file": row["file"]} | caution for row in rows for caution in row["cautions"]]
    return worst | {"passive": bool(rows) and all(row["passive"] for row in rows), "cautions": cautions}
