"""`synth filter`: a design file from a specification."""

import math
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli import part_options as flags
from synth.cli.board_options import option
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.cli.part_options import parts_from, quantity, refuse_unused, substrate_from
from synth.cli.report_options import Pictures, Plot, Report, Schematic, noted_warnings
from synth.errors import InputError, warn
from synth.files import check_kind, check_outputs, write_files
from synth.units import colon_band, parse_edges

if TYPE_CHECKING:
    from synth.filters.request import Band
    from synth.filters.result import Filter
    from synth.report.pages.page import Page


class Kind(StrEnum):
    lowpass = "lowpass"
    highpass = "highpass"
    bandpass = "bandpass"
    bandstop = "bandstop"


class Response(StrEnum):
    butterworth = "butterworth"
    chebyshev = "chebyshev"
    elliptic = "elliptic"
    bessel = "bessel"


class Form(StrEnum):
    lumped = "lumped"
    ladder = "ladder"
    steps = "steps"
    stubs = "stubs"
    coupled = "coupled"
    dgs = "dgs"
    hairpin = "hairpin"
    interdigital = "interdigital"


class First(StrEnum):
    series = "series"
    shunt = "shunt"


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of filter.", show_default=False)],
    band: Annotated[
        str,
        _option("The edges of the pass band, such as 2.28GHz:2.52GHz; one edge for a low-pass or high-pass."),
    ],
    order: Annotated[
        int | None,
        _option("The number of resonators, or of a low-pass's elements; else --reject decides it."),
    ] = None,
    output: Annotated[Path | None, _option("Write the design file, DESIGN.toml.", "--output", "-o")] = None,
    ripple: Annotated[
        str, _option("In the pass band, such as 0.1dB. Without it the edges are 3 dB down.")
    ] = "0",
    reject: Annotated[
        list[str] | None, _option("A rejection, such as 55dB@41MHz or 40dB@88MHz:108MHz. May repeat.")
    ] = None,
    response: Annotated[
        Response | None, _option("Chebyshev with --ripple, or else Butterworth, unless given.")
    ] = None,
    form: Annotated[
        Form | None,
        _option(
            "Without a substrate: lumped, or ladder to keep a narrow band-pass from coupled resonators. "
            "Printed low-pass: steps, or stubs. "
            "Printed band-pass: coupled, hairpin, interdigital, or from 40% wide dgs (defected ground). "
            "Printed high-pass or band-stop: stubs."
        ),
    ] = None,
    z0: Annotated[
        str, typer.Option(help="The ports' impedance; for a lumped filter also two, such as 50,200.")
    ] = "50",
    first: Annotated[
        First | None, option("Where the first element or resonator stands.", flags.PANEL)
    ] = None,
    q: flags.Q = None,
    capacitor_q: flags.CapacitorQ = None,
    values: flags.Values = None,
    tolerance: flags.Tolerance = None,
    height: flags.Height = None,
    er: flags.Er = None,
    tand: flags.Tand = None,
    conductivity: flags.Conductivity = None,
    thickness: flags.Thickness = None,
    roughness: flags.Roughness = None,
    smallest: Annotated[
        str | None, option("The narrowest strip or gap that can be made; 0.1mm unless given.")
    ] = None,
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Design a lumped or printed filter, as a file for synth cascade. The status is 1 if it misses a goal."""
    from synth.design.summary import radiation_fields, radiation_of
    from synth.filters.lumped.design import FORMS, lumped_filter
    from synth.filters.printed.design import printed_filter
    from synth.filters.request import requested
    from synth.layout.board import board_size, size_fields

    pictures = Pictures(report=report, plot=plot, schematic=schematic)
    check_outputs([output, *pictures.paths])
    check_kind(output, "a design")
    rejections = [_rejection(text) for text in reject or ()]
    request = requested(
        kind.value,
        _band(band, kind),
        order,
        response and response.value,
        quantity("ripple", ripple, "dB"),
        rejections,
    )
    ports = [quantity("z0", text, "Ω") for text in z0.split(",", 1)]
    board = {"height": height, "er": er, "tand": tand, "conductivity": conductivity}
    board |= {"thickness": thickness, "roughness": roughness}
    parts = {"q": q, "capacitor_q": capacitor_q, "values": values, "tolerance": tolerance}
    with noted_warnings() as told, progress_bar() as step:
        if form in FORMS or (form is None and all(value is None for value in board.values())):
            refuse_unused("is for a printed filter, and this one is lumped", **board, smallest=smallest)
            step("choosing the parts")
            found = lumped_filter(
                request,
                parts_from(q, capacitor_q, values, tolerance),
                form=(form or Form.lumped).value,
                z0=(ports[0], ports[-1]),
                first=first and first.value,
            )
        else:
            refuse_unused("is for a lumped filter, and this one is printed", **parts, first=first)
            if (substrate := substrate_from(**board)) is None:
                raise InputError(f"the form {form} is printed, so it needs --height and --er")
            if ports[0] != ports[-1]:
                raise InputError("a printed filter has equal ports; give one --z0, or use --form lumped")
            step("correcting the dimensions for the junctions")
            finest = quantity("smallest", "0.1mm" if smallest is None else smallest, "m")
            found = printed_filter(request, substrate, form=form and form.value, z0=ports[0], smallest=finest)
    if found.advice:
        told.append(miss := f"the filter misses a goal: {found.advice}")
    design = found.design

    def page() -> "Page":
        from synth.report.pages.cascade import cascade_page

        title = output.name if output else request.described(found.order)
        return cascade_page(title, design, design.analyze(), found.outcomes, None, None, False)

    files = pictures.pages(page, told) | pictures.drawing(design)
    write_files(files | ({output: design.text_for(output)} if output else {}))

    middle, least, most = _losses(found)
    if as_json:
        show_json(
            {"kind": kind.value, "form": found.form, "response": request.response, "order": found.order}
            | {"band": request.band, "insertion_loss": middle, "free": design.free}
            | {"goals": [asdict(outcome) | {"met": outcome.met} for outcome in found.outcomes]}
            | {"radiation_loss": radiation_of(design, found.pass_bands[0]), "board_size": board_size(design)}
            | {"advice": found.advice, "output": output and str(output)}
        )
    else:
        fields = [("filter", request.described(found.order)), ("form", f"{found.form}: {found.circuit}")]
        fields += [(part.name, str(part)) for part in found.parts] or design.free_as_written.items()
        fields += [
            ("loss", f"{middle:.2f} dB in the middle of the band; {least:.2f} to {most:.2f} dB across it")
        ]
        fields += radiation_fields(design, found.pass_bands[0]) + size_fields(design)
        fields += [("goal", str(outcome)) for outcome in found.outcomes]
        show_fields([*fields, ("design", str(output or "not written; add -o DESIGN.toml")), *pictures.fields])
    if found.advice:
        warn(miss)
        raise typer.Exit(FALLS_SHORT)


def _losses(found: "Filter") -> tuple[float, float, float]:
    """In dB: in the middle of the first pass band, and the least and the most in any."""
    import numpy as np

    from synth.design.figures import insertion_loss

    f = np.concatenate([np.linspace(*band, 401) for band in found.pass_bands])
    loss = insertion_loss(found.design.cascade.s(f, z0=found.design.z0)).clip(0) + 0.0
    return float(loss[200]), float(loss.min()), float(loss.max())


def _band(text: str, kind: Kind) -> "Band":
    low, colon, high = colon_band(text).partition(":")
    if kind == Kind.highpass:
        return quantity("band", low, "Hz"), quantity("band", high, "Hz") if high else math.inf
    if kind == Kind.lowpass and not colon:
        low, high = high, low
    elif not colon:
        raise InputError(f"--band takes both edges of a {kind}, such as 2.28GHz:2.52GHz")
    return quantity("band", low or "0", "Hz"), quantity("band", high, "Hz")


def _rejection(text: str) -> "tuple[float, Band]":
    loss, at, where = text.partition("@")
    if not at:
        raise InputError(f"--reject takes a loss and its frequency, such as 55dB@41MHz, not {text!r}")
    low, colon, high = colon_band(where).partition(":")
    try:
        band = parse_edges(low, high if colon else low)
    except InputError as error:
        raise InputError(f"--reject: {error}") from error
    return quantity("reject", loss, "dB"), band
