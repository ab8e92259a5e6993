"""`synth study`: how the circuits of a family of antennas change with one dimension."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.antenna_options import Csv, Order, Tol, Vswr, exit_if_poor, known, summary
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table
from synth.cli.read_options import OnePortReading, with_flags
from synth.cli.report_options import Pictures, Plot, Report
from synth.errors import collected_warnings, warn
from synth.files import check_kind, check_outputs, data_files, kind_of, write_files

if TYPE_CHECKING:
    from synth.antennas import Study
    from synth.report.pages.page import Page


@with_flags
def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One-port data or saved models; or a folder.")
    ],
    values: Annotated[
        str | None,
        typer.Option(help="Each file's dimension, such as 0mm,2.8mm. Default: the number in its name."),
    ] = None,
    efficiency: Annotated[
        list[str] | None,
        typer.Option(
            help="As for `synth power`: once for all, or once for each file. "
            "In the name of a table, {name} stands for the file's name without its extension."
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(help='Correlate with this row, such as "band 1 width", not the dimension.')
    ] = None,
    vswr: Vswr = 5.0,
    output: Csv = None,
    parameter: Annotated[str, typer.Option(help="What to fit: y, z, or s for the branches of its Y.")] = "y",
    order: Order = None,
    tol: Tol = None,
    report: Report = None,
    plot: Plot = None,
    *,
    reading: OnePortReading,
    as_json: JsonFlag = False,
) -> None:
    """Compare the circuits, bands and power of antennas that differ in one dimension."""
    from synth.antennas.efficiency import is_file
    from synth.antennas.family import study_family
    from synth.antennas.subject import one_port

    paths = [path for item in paths for path in _members(item)]
    shares: Any = efficiency
    if efficiency and len(efficiency) == 1:
        shares = [efficiency[0].replace("{name}", path.stem) for path in paths]
    inputs = [*paths, *filter(is_file, shares or ())]
    pictures = Pictures(report=report, plot=plot)
    check_outputs([output, *pictures.paths], inputs)
    check_kind(output, "a CSV table")
    with collected_warnings(pass_on=True) as told:
        study = study_family(
            [one_port(path, **reading) for path in paths],
            names=[str(path) for path in paths],
            values=None if values is None else values.split(","),
            efficiency=shares,
            vswr=vswr,
            parameter=parameter.lower(),  # type: ignore[arg-type]
            order=order,
            tol=tol,
        )
    correlations = study.correlations(against=against)

    def page() -> "Page":
        from synth.report.pages.antenna import study_page

        return study_page(study, against, tol)

    files = pictures.pages(page, told)
    write_files(files | {output: _csv(study, correlations)} if output else files, inputs)
    if not efficiency:
        warn("lossless antennas were assumed; give --efficiency for the radiated power")
    if as_json:
        show_json(
            {
                "files": study.names,
                "dimension": study.dimension.values,
                "quantities": {name: row.values for name, row in study.quantities.items()},
                "units": {name: row.unit for name, row in _rows(study).items()},
                "correlations": correlations,
                "against": against or "dimension",
                "vswr": vswr,
                "members": [summary(member) for member in study.members],
            }
        )
    else:
        _show(study, against)
        if pictures.fields:
            show_fields(pictures.fields)
    exit_if_poor(dict(zip(study.names, study.members, strict=True)), tol)


def _members(item: Path) -> list[Path]:
    """Of a folder, its Touchstone files if it has any: tables beside those hold efficiencies or results."""
    files = data_files(item)
    return [path for path in files if kind_of(path) == "Touchstone"] or files


def _rows(study: "Study") -> dict[str, Any]:
    return {"dimension": study.dimension, **study.quantities}


def _csv(study: "Study", correlations: dict[str, float]) -> str:
    from synth.reading import csv_text

    rows = [
        [name, row.unit, *map(known, row.values), known(correlations.get(name, math.nan))]
        for name, row in _rows(study).items()
    ]
    return csv_text(["quantity", "unit", *study.names, "r"], rows)


def _show(study: "Study", against: str | None) -> None:
    from synth.antennas.study import study_cells

    header, *body = study_cells(study, against)
    show_table(header, body)
    show()
    show(f"r is Pearson's correlation with {against or 'the dimension'}.")
    show(f"Bands are within VSWR {study.members[0].vswr:g}; their powers are means, for 1 W available.")
