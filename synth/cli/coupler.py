"""`synth coupler`: the values of a branch-line coupler, and its response."""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.board_options import as_texts, option
from synth.cli.output import JsonFlag, show_fields, show_json
from synth.errors import InputError
from synth.files import check_outputs, write_files

_POINTS = 241


def command(
    freq: Annotated[str, typer.Option(help="The centre frequency, such as 2.4GHz.", show_default=False)],
    coupling: Annotated[
        str | None,
        typer.Option(help="From the input to the coupled port, in dB; an equal split unless given."),
    ] = None,
    degrees: Annotated[
        str, typer.Option(help="The length of each line. Below 90, each port gets a capacitor in series.")
    ] = "90",
    z0: Annotated[str, typer.Option(help="The ports' impedance.")] = "50",
    height: Annotated[str | None, option("With --er, adds the widths and lengths in microstrip.")] = None,
    er: Annotated[str | None, option("Relative permittivity.")] = None,
    thickness: Annotated[str | None, option("Of the metal, such as 35um or 1oz; thin unless given.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the response up to twice the centre, as OUT.s4p."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Design a branch-line coupler. Port 1 is the input, 2 through, 3 coupled and 4 isolated."""
    import numpy as np

    from synth.calculator.working import chosen

    check_outputs([output])
    if output is not None and output.suffix.lower() != ".s4p":
        raise InputError("this is Touchstone for a 4-port; name it .s4p", output)
    texts = as_texts(freq=freq, coupling=coupling, degrees=degrees, z0=z0)
    kind, values = chosen(("coupler",), texts | as_texts(height=height, er=er, thickness=thickness))
    coupler = kind.make(values)
    result = kind.describe(coupler, values)
    if output is not None:
        from synth.reading import touchstone_text

        network = coupler.design.network(np.linspace(0, 2 * values["freq"], _POINTS))
        write_files({output: touchstone_text(network, ["Computed by rf-synth, for ideal lines"])})
    if as_json:
        show_json({**result, "output": output and str(output)})
    else:
        show_fields(kind.rows(result) + ([("wrote", str(output))] if output else []))
