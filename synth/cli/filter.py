"""`synth filter`: a design file from a specification."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from synth.cli.board_options import Conductivity, Er, Height, Roughness, Tand, Thickness, as_texts
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.errors import InputError, warn
from synth.files import check_kind, check_outputs, write_files


class Kind(StrEnum):
    lowpass = "lowpass"
    bandpass = "bandpass"


class Form(StrEnum):
    steps = "steps"
    stubs = "stubs"
    coupled = "coupled"
    dgs = "dgs"


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of filter.", show_default=False)],
    band: Annotated[str, _option("The pass band, such as 2.28GHz:2.52GHz; for a low-pass, 0:2GHz or 2GHz.")],
    order: Annotated[int, _option("The number of resonators, or of a low-pass's elements.")],
    height: Height,
    er: Er,
    output: Annotated[Path | None, _option("Write the design file, DESIGN.toml.", "--output", "-o")] = None,
    ripple: Annotated[
        str, _option("Chebyshev's, such as 0.1dB. Without it the filter is Butterworth.")
    ] = "0",
    form: Annotated[
        Form | None,
        _option("Low-pass: steps, or stubs. Band-pass: coupled, or from 40% wide dgs (defected ground)."),
    ] = None,
    z0: Annotated[str, typer.Option(help="The ports' impedance.")] = "50",
    smallest: Annotated[str, typer.Option(help="The narrowest strip or gap that can be made.")] = "0.1mm",
    tand: Tand = 0.0,
    conductivity: Conductivity = 5.8e7,
    thickness: Thickness = "0",
    roughness: Roughness = "0",
    as_json: JsonFlag = False,
) -> None:
    """Design a printed filter, as a file for synth cascade. The status is 1 if it misses a goal."""
    from synth.calculator.board import HEIGHT, MATERIALS, substrate_of
    from synth.calculator.kind import Input
    from synth.design.figures import insertion_loss
    from synth.filters import design_filter
    from synth.filters.printed.design import default_form

    check_outputs([output])
    check_kind(output, "a design")
    edges = _band(band, kind)
    shape = form.value if form else default_form(kind, edges)
    texts = as_texts(height=height, er=er, tand=tand, conductivity=conductivity, thickness=thickness)
    texts |= as_texts(roughness=roughness, ripple=ripple, z0=z0, smallest=smallest)
    own = Input("ripple", "", "dB"), Input("z0", "", "Ω"), Input("smallest", "", "m")
    values = {each.name: each.read(texts[each.name])[each.name] for each in (HEIGHT, *MATERIALS, *own)}
    board, limits = substrate_of(values), {each.name: values[each.name] for each in own}
    with progress_bar() as step:
        step("correcting the dimensions for the junctions")
        design = design_filter(kind.value, edges, order, board, form=shape, **limits)
    outcomes = design.check()
    loss = float(insertion_loss(design.cascade.s(sum(edges) / 2, z0=design.z0))[0])
    if output is not None:
        write_files({output: design.text_for(output)})

    if as_json:
        goals = [asdict(outcome) | {"met": outcome.met} for outcome in outcomes]
        result = {"kind": kind.value, "form": shape, "order": order, "band": edges, "insertion_loss": loss}
        show_json(result | {"free": design.free, "goals": goals, "output": output and str(output)})
    else:
        fields = [("filter", f"{kind} of order {order}, form {shape}"), *design.free_as_written.items()]
        fields += [("loss", f"{loss:.2f} dB in the middle of the band")]
        fields += [("goal", str(outcome)) for outcome in outcomes]
        show_fields([*fields, ("design", str(output or "not written; add -o DESIGN.toml"))])
    if not all(outcome.met for outcome in outcomes):
        warn("the filter misses a goal; try synth cascade --tune, or another form, order or substrate")
        raise typer.Exit(FALLS_SHORT)


def _band(text: str, kind: Kind) -> tuple[float, float]:
    from synth.calculator.kind import Input

    low, colon, high = text.rpartition(":")
    if kind == Kind.bandpass and not colon:
        raise InputError("--band takes both edges of a band-pass, such as 2.28GHz:2.52GHz")
    edge = Input("band", "", "Hz")
    return edge.read(low or "0")["band"], edge.read(high)["band"]
