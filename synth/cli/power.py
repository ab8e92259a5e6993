"""`synth power`: the power that an antenna accepts and radiates."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.antenna_options import Csv, Efficiency, Order, Tol, Vswr, exit_if_poor, known, summary
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table
from synth.cli.read_options import OnePortReading, with_flags
from synth.cli.report_options import Pictures, Plot, Report
from synth.errors import InputError, collected_warnings, warn
from synth.files import check_kind, check_outputs, kind_of, write_files
from synth.units import format_quantity, parse_quantity

if TYPE_CHECKING:
    from synth.antennas import PowerTally
    from synth.report.pages.page import Page

_ROWS, _MAX_POINTS = 21, 1_000_000
_UNITS = {"accepted": " (W)", "radiated": " (W)", "efficiency": "", "return_loss": " (dB)"}


@with_flags
def command(
    path: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="One-port data, a saved model, or a design that ends in either."),
    ],
    efficiency: Efficiency = None,
    wheeler_cap: Annotated[
        Path | None, typer.Option(help="The same antenna measured under a conducting cap.")
    ] = None,
    vswr: Vswr = 5.0,
    output: Csv = None,
    start: Annotated[str | None, typer.Option(help="The first frequency, such as 800MHz.")] = None,
    stop: Annotated[str | None, typer.Option(help="The last frequency.")] = None,
    points: Annotated[
        int | None, typer.Option(min=1, max=_MAX_POINTS, help="How many frequencies; all are printed.")
    ] = None,
    topology: Annotated[str, typer.Option(help="The circuit: rlcg, positive or auto.")] = "auto",
    parameter: Annotated[str | None, typer.Option(help="What to fit: y, z or s. Default: y.")] = None,
    order: Order = None,
    tol: Tol = None,
    report: Report = None,
    plot: Plot = None,
    *,
    reading: OnePortReading,
    as_json: JsonFlag = False,
) -> None:
    """Tally the power in an antenna's circuit, and find its resonances and bands."""
    from synth.antennas.efficiency import is_file
    from synth.antennas.power import tally_power
    from synth.antennas.subject import band_of, one_port

    if kind_of(path) == "a design":
        from synth.cli.chain_power import show_chain_power

        others: dict[str, object] = {"--wheeler-cap": wheeler_cap, "--vswr": vswr != 5.0}
        others |= {"--start": start, "--stop": stop, "--points": points, "--topology": topology != "auto"}
        others |= {"--parameter": parameter, "--order": order, "--tol": tol}
        others |= {"--report": report, "--plot": plot, "a reading flag": any(reading.values())}
        show_chain_power(path, efficiency, output, as_json, others)
        return
    inputs = [path, wheeler_cap, efficiency if is_file(efficiency) else None]
    pictures = Pictures(report=report, plot=plot)
    check_outputs([output, *pictures.paths], inputs)
    check_kind(output, "a CSV table")
    with collected_warnings(pass_on=True) as told:
        antenna = one_port(path, **reading)
        tally = tally_power(
            antenna,
            efficiency=efficiency,
            wheeler_cap=wheeler_cap and one_port(wheeler_cap, **reading),
            frequency=_sweep(band_of(antenna), start, stop, points),
            vswr=vswr,
            topology=topology,
            parameter=parameter and parameter.lower(),  # type: ignore[arg-type]
            order=order,
            tol=tol,
        )

    def page() -> "Page":
        from synth.report.pages.antenna import power_page

        return power_page(path.name, tally, antenna, tol)

    files = pictures.pages(page, told)
    write_files(files | {output: _csv(tally)} if output else files, inputs)
    if efficiency is None and wheeler_cap is None and (as_json or output):
        warn("a lossless antenna was assumed; give --efficiency or --wheeler-cap for the radiated power")
    if as_json:
        sweep = {name: getattr(tally, name) for name in ("frequency", *_UNITS, "resistors")}
        show_json(sweep | {"vswr": vswr} | summary(tally))
    else:
        _show(tally, points or _ROWS, pictures)
    exit_if_poor({str(path): tally}, tol)


def _sweep(band: tuple[float, float] | None, start: str | None, stop: str | None, points: int | None) -> Any:
    import numpy as np

    from synth.antennas.power import POINTS

    if start is None and stop is None and points is None:
        return None
    low, high = (
        end if text is None else parse_quantity(text, "Hz")
        for text, end in zip((start, stop), band or (None, None), strict=True)
    )
    if low is None or high is None:
        raise InputError("this model does not record its band; give both --start and --stop")
    if low > high:
        raise InputError(
            f"the sweep starts at {format_quantity(low, 'Hz')}, after its end, {format_quantity(high, 'Hz')}"
        )
    return np.unique(np.linspace(low, high, points or POINTS))


def _csv(tally: "PowerTally") -> str:
    from synth.reading import csv_text

    table = {"frequency (Hz)": tally.frequency}
    table |= {name.replace("_", " ") + unit: getattr(tally, name) for name, unit in _UNITS.items()}
    table |= {f"{name} (W)": power for name, power in tally.resistors.items()}
    return csv_text(list(table), (map(known, row) for row in zip(*table.values(), strict=True)))


def _show(tally: "PowerTally", rows: int, pictures: Pictures) -> None:
    from synth.antennas.tally import fact_cells, resistor_cells, resistor_remark, sweep_cells

    show_fields([*((label, text) for label, text in fact_cells(tally)), *pictures.fields])
    show()
    if rows < len(tally.frequency):
        show(f"{rows} of {len(tally.frequency)} frequencies; -o FILE.csv and --json give all")
    header, *body = sweep_cells(tally, rows)
    show_table(header, body)
    show()
    show("The accepted power, by resistor of the circuit")
    header, *body = resistor_cells(tally)
    show_table(header, body)
    if remark := resistor_remark(tally):
        show(remark)
