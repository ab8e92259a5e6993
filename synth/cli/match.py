"""`synth match`: a matching network for a load or a transistor, as a design file."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli import part_options as flags
from synth.cli.board_options import option
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.cli.part_options import parts_from, quantity, substrate_from
from synth.cli.report_options import Pictures, Plot, Report, Schematic, noted_warnings
from synth.errors import InputError, warn
from synth.files import check_kind, check_outputs, write_files

if TYPE_CHECKING:
    from synth.design.tolerance import Yield
    from synth.matching.result import Candidate, Match
    from synth.report.pages.page import Page

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_IMPEDANCE = re.compile(
    rf"(?P<r>[-+]?{_NUMBER})(?:(?P<sign>[-+])(?:[ji](?P<x>{_NUMBER})|(?P<y>{_NUMBER})[ji]))?(?:ohms?|Ω)?",
    re.I,
)


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


def command(
    data: Annotated[
        str,
        typer.Argument(
            help="The file or saved model of a load or a transistor, or an impedance such as 12-j30."
        ),
    ],
    band: Annotated[list[str], _option("Such as 902MHz:928MHz, or one frequency. May repeat.")],
    output: Annotated[Path | None, _option("Write the design file, DESIGN.toml.", "--output", "-o")] = None,
    parts: Annotated[
        int, typer.Option(help="The most parts, from 1 to 6; for a transistor, on each side.")
    ] = 3,
    z0: Annotated[str, typer.Option(help="The source's impedance.")] = "50",
    port: Annotated[
        int | None, _option("Match this one port of the file; the others end in their references.")
    ] = None,
    noise: Annotated[
        bool, typer.Option("--noise", help="Match a transistor's input for noise, not for gain.")
    ] = False,
    loss: Annotated[
        str | None, _option("The goal: the most to lose beside a perfect match; 1dB unless given.")
    ] = None,
    q: flags.Q = None,
    capacitor_q: flags.CapacitorQ = None,
    values: flags.Values = None,
    library: Annotated[
        Path | None, option("Use the parts whose Touchstone files are in this folder.", flags.PANEL)
    ] = None,
    tolerance: flags.Tolerance = None,
    height: flags.Height = None,
    er: flags.Er = None,
    tand: flags.Tand = None,
    conductivity: flags.Conductivity = None,
    thickness: flags.Thickness = None,
    roughness: flags.Roughness = None,
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the network of a few parts that brings the most power to a load, or match a transistor."""
    from synth.matching.design import matched
    from synth.matching.library import library_files
    from synth.matching.request import USUAL_LOSS, requested
    from synth.matching.summary import fields_of, other_fields, remedy
    from synth.matching.tolerance import yield_of_parts

    load, pictures = _load(data), Pictures(report=report, plot=plot, schematic=schematic)
    inputs = [*([load] if isinstance(load, Path) else []), *(library_files(library) if library else [])]
    check_outputs([output, *pictures.paths], inputs)
    check_kind(output, "a design")
    board = substrate_from(
        height=height, er=er, tand=tand, conductivity=conductivity, thickness=thickness, roughness=roughness
    )
    with noted_warnings() as told, progress_bar() as step:
        request = requested(
            load,
            [_band(text) for text in band],
            parts_from(q, capacitor_q, values, tolerance),
            most=parts,
            z0=quantity("z0", z0, "Ω"),
            port=port,
            library=library,
            substrate=board,
            for_noise=noise,
            loss=USUAL_LOSS if loss is None else quantity("loss", loss, "dB"),
        )
        match = matched(request, step)
        step("trying the parts' tolerances")
        boards = yield_of_parts(match)
        if is_missed := not all(outcome.met for outcome in match.outcomes):
            warn(f"the match misses its goal; {remedy(match)}")
    design = match.best.design

    def page() -> "Page":
        from synth.report.pages.match import match_page

        return match_page(match, boards)

    files = pictures.pages(page, told) | pictures.drawing(design)
    write_files(files | ({output: design.text_for(output)} if output else {}), inputs)
    if as_json:
        show_json(_as_json(match, boards) | {"output": output and str(output)})
    else:
        fields = [*fields_of(match, boards), *other_fields(match)]
        show_fields([*fields, ("design", str(output or "not written; add -o DESIGN.toml")), *pictures.fields])
    if is_missed and loss is not None:
        raise typer.Exit(FALLS_SHORT)


def _load(text: str) -> Path | complex:
    """A file of that name, or else an impedance."""
    typed = _IMPEDANCE.fullmatch(text.replace(" ", "").replace("−", "-"))
    if Path(text).exists() or (not typed and (Path(text).suffix[1:2].isalpha() or "/" in text)):
        return Path(text)
    if not typed:
        raise InputError(f"{text!r} is neither a file nor an impedance in ohms, such as 12-j30")
    return complex(
        float(typed["r"]), float(typed["sign"] + (typed["x"] or typed["y"])) if typed["sign"] else 0
    )


def _band(text: str) -> tuple[float, float]:
    from synth.units import colon_band, parse_edges

    low, colon, high = colon_band(text).partition(":")
    try:
        return parse_edges(low, high if colon else low)
    except InputError as error:
        raise InputError(f"--band: {error}") from error


def _as_json(match: "Match", boards: "Yield | None") -> dict[str, Any]:
    from synth.network.stability import mu

    def figures(each: "Candidate") -> dict[str, Any]:
        noise = each.noise_figure(match.f).max() if is_amplifier else None
        return {"efficiency": match.efficiency(each), "noise_figure": noise}

    def listed(each: "Candidate") -> list[dict[str, Any]]:
        keys = ("name", "kind", "place", "value", "width", "file")
        return [{key: getattr(part, key) for key in keys} | {"block": part.block + 1} for part in each.parts]

    is_amplifier = match.request.subject.is_two_port
    parts = [part | {"loss": loss} for part, loss in zip(listed(match.best), match.losses[1], strict=True)]
    return figures(match.best) | {
        "parts": parts,
        "bands": match.request.bands,
        "worst_frequency": match.worst_frequency,
        "before": figures(match.bare),
        "bode_fano": match.bound and match.bound.share,
        "mu": mu(match.best.s(match.known)).min() if is_amplifier else None,
        "goals": [asdict(outcome) | {"met": outcome.met} for outcome in match.outcomes],
        "yield": boards and {key: getattr(boards, key) for key in ("trials", "share", "interval")},
        "others": [figures(each) | {"parts": listed(each)} for each in match.others],
    }
