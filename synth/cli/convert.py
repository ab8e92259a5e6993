"""`synth convert`: any data that can be read, as clean Touchstone."""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.output import JsonFlag, show, show_json
from synth.cli.read_options import Reading, Shaping, read_shaped, shaping_keys, with_flags
from synth.errors import collected_warnings, warn
from synth.files import check_kind, check_outputs, check_ports_in_name, write_files
from synth.units import format_band


@with_flags
def command(
    file: Annotated[Path, typer.Argument(help="Touchstone, CITIfile, MDIF, or a CSV or text table.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The Touchstone file to write: .s2p or so, or .ts for version 2."
        ),
    ],
    *,
    reading: Reading,
    shaping: Shaping,
    json: JsonFlag = False,
) -> None:
    """Write data as clean Touchstone: S-parameters, real and imaginary, at rising frequencies in hertz."""
    from synth.data.shaping import steps_of
    from synth.data.shaping.request import requested
    from synth.reading import touchstone_text

    with collected_warnings() as told:
        steps = requested(**shaping)
        inputs = [file, *steps.files]
        check_outputs([output], inputs)
        check_kind(output, "Touchstone")
        data = read_shaped(file, reading, steps)
    ports, suffix = data.nports, output.suffix.lower()
    check_ports_in_name(output, ports)
    notes = [text.removeprefix(f"{file}: ") for text in told]
    comments = [f"Converted by rf-synth from {data.name}", *(f"Note: {note}" for note in notes)]
    comments += ["Note: entries that were not measured were filled in by symmetry"] * reading[
        "assume_symmetry"
    ]
    comments += ["Note: the sign of every phase was reversed"] * reading["conjugate"]
    comments += [f"Shaped: {step}" for step in steps_of(data)]
    comments += [f"From the source: {line}" for line in (data.comments or "").split("\n") if line.strip()]
    write_files({output: touchstone_text(data, comments, version=2 if suffix == ".ts" else 1)}, inputs)
    for text in told:
        warn(text)
    band = (float(data.f[0]), float(data.f[-1]))
    if json:
        keys = {"output": str(output), "ports": ports, "z0": data.z0[0].real, "samples": len(data.f)}
        show_json(keys | {"band": band} | shaping_keys(data))
    else:
        show(f"wrote {output}: {ports}-port, {len(data.f)} samples from {format_band(band)}")
        for step in steps_of(data):
            show(f"shaped: {step}")
