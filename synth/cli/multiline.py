"""`synth multiline`: the propagation constant from lines of different length."""

from pathlib import Path
from typing import Annotated, Any

import typer

from synth.cli.output import JsonFlag, show, show_json, show_table
from synth.cli.read_options import Reading, with_flags
from synth.errors import InputError, warn
from synth.files import check_kind, check_outputs, write_files
from synth.units import colon_band, format_quantity, parse_edges, parse_quantity

_RUNS = "Splitting the loss by runs"
_SHOWN_ROWS = 12
_HEADINGS = {
    "alpha": "alpha Np/m",
    "beta": "beta rad/m",
    "eps_eff": "eps_eff",
    "alpha_conductor": "conductor",
    "alpha_dielectric": "dielectric",
    "alpha_other": "other",
}


@with_flags
def command(
    files: Annotated[
        list[Path], typer.Argument(help="Two-ports of one line in two or more lengths.", show_default=False)
    ],
    lengths: Annotated[
        str, typer.Option(help="In the order of the files, such as 100mm,200mm.", show_default=False)
    ],
    eps_eff: Annotated[
        float | None,
        typer.Option(help="A rough value at the lowest frequency, for a narrow or coarse sweep."),
    ] = None,
    band: Annotated[
        str | None, typer.Option(help="Fit the split of the loss here only, such as 1GHz:20GHz.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every frequency as CSV.")
    ] = None,
    lossless: Annotated[
        list[Path] | None,
        typer.Option(
            help="The same lines with perfect metal and dielectric; once for each.", rich_help_panel=_RUNS
        ),
    ] = None,
    dielectric_only: Annotated[
        list[Path] | None,
        typer.Option(help="The same lines with perfect metal; once for each.", rich_help_panel=_RUNS),
    ] = None,
    *,
    reading: Reading,
    as_json: JsonFlag = False,
) -> None:
    """Alpha, beta and eps_eff of a line from samples of different length, whatever their connectors."""
    from synth.lines import Propagation, multiline, split_by_runs
    from synth.reading import csv_text, read

    if bool(lossless) != bool(dielectric_only):
        raise InputError("the split by runs needs both --lossless and --dielectric-only")
    if lossless and band:
        raise InputError("--band is for the split by slope, and the split by runs fits nothing")
    inputs = [*files, *(lossless or []), *(dielectric_only or [])]
    check_outputs([output], inputs)
    check_kind(output, "a CSV table")
    sizes = [parse_quantity(text, "m") for text in lengths.split(",")]
    if max(sizes) > 2 and lengths.strip()[-1].isdigit():
        warn(f"the longest line is {format_quantity(max(sizes), 'm')}: a bare number is in metres")
    limits = None if band is None else _band(band)

    def extract(paths: list[Path]) -> Propagation:
        return multiline([read(path, **reading) for path in paths], sizes, eps_eff=eps_eff)

    result = extract(files)
    if lossless and dielectric_only:
        split = split_by_runs(
            lossless=extract(lossless), dielectric_only=extract(dielectric_only), lossy=result
        )
    else:
        split = _split_by_slope(result, limits)

    table = {name: getattr(result, name) for name in ("frequency", "alpha", "beta", "eps_eff", "trusted")}
    if split is not None:
        table |= {f"alpha_{name}": getattr(split, name) for name in ("conductor", "dielectric", "other")}
    if output is not None:
        rows = zip(*(column.tolist() for column in table.values()), strict=True)
        write_files({output: csv_text(list(table), rows)}, inputs)
    method = None if split is None else "runs" if lossless else "slope"
    if as_json:
        show_json(table | {"split": method})
    else:
        _show(table, method)


def _band(text: str) -> tuple[float, float]:
    band = colon_band(text)
    edges = band.split(":" if ":" in band else ",")
    if len(edges) != 2 or (limits := parse_edges(*edges))[0] >= limits[1]:
        raise InputError("--band takes two frequencies, the lower first, such as 1GHz:20GHz")
    return limits


def _split_by_slope(result: Any, band: tuple[float, float] | None) -> Any:
    """A split that nobody asked for must not cost the user the rest."""
    from synth.lines import split_by_slope

    try:
        return split_by_slope(result, band=band)
    except InputError as error:
        if band is not None:
            raise
        warn(str(error))
        return None


def _show(table: dict[str, Any], method: str | None) -> None:
    count = len(table["frequency"])
    names = [name for name in _HEADINGS if name in table]
    picks = sorted({(count * step - 1) // _SHOWN_ROWS for step in range(1, _SHOWN_ROWS + 1)})
    rows = (
        [
            format_quantity(table["frequency"][i], "Hz"),
            *(f"{table[name][i]:.5g}" for name in names),
            "" if table["trusted"][i] else "lost in noise",
        ]
        for i in picks
    )
    show_table(["frequency", *(_HEADINGS[name] for name in names), ""], rows)
    if method == "runs":
        show("The parts of alpha are differences between the runs; other is the radiation.")
    elif method == "slope":
        show("The parts of alpha are a fit to their frequency laws; other is radiation and misfit.")
    if len(picks) < count:
        show(f"These are {len(picks)} of {count} frequencies; -o or --json gives them all.")
