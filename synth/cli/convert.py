"""`synth convert`: any data that can be read, as clean Touchstone."""

import re
import warnings
from pathlib import Path
from typing import Annotated

import typer

from synth.cli.output import JsonFlag, show, show_json
from synth.cli.read_options import AssumeSymmetry, Columns, Conjugate, FrequencyUnit, Reference
from synth.errors import InputError, SynthWarning, warn
from synth.files import check_kind, check_outputs, write_files
from synth.units import format_band


def command(
    file: Annotated[Path, typer.Argument(help="Touchstone, CITIfile, or a CSV or text table.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The Touchstone file to write: .s2p or so, or .ts for version 2."
        ),
    ],
    columns: Columns = None,
    frequency_unit: FrequencyUnit = None,
    reference: Reference = None,
    assume_symmetry: AssumeSymmetry = False,
    conjugate: Conjugate = False,
    json: JsonFlag = False,
) -> None:
    """Write data as clean Touchstone: S-parameters, real and imaginary, at rising frequencies in hertz."""
    from synth.reading import read, touchstone_text

    check_outputs([output], [file])
    check_kind(output, "Touchstone")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SynthWarning)
        data = read(
            file,
            columns=columns,
            frequency_unit=frequency_unit,
            reference=reference,
            assume_symmetry=assume_symmetry,
            conjugate=conjugate,
        )
    ports, suffix = data.nports, output.suffix.lower()
    if re.fullmatch(r"\.[syzhg]\d+p", suffix) and suffix != f".s{ports}p":
        raise InputError(f"this is Touchstone for the S of a {ports}-port; name it .s{ports}p or .ts", output)
    notes = [str(warning.message).removeprefix(f"{file}: ") for warning in caught]
    comments = [f"Converted by rf-synth from {data.name}", *(f"Note: {note}" for note in notes)]
    comments += ["Note: entries that were not measured were filled in by symmetry"] * assume_symmetry
    comments += ["Note: the sign of every phase was reversed"] * conjugate
    comments += [f"From the source: {line}" for line in (data.comments or "").split("\n") if line.strip()]
    write_files({output: touchstone_text(data, comments, version=2 if suffix == ".ts" else 1)}, [file])
    for warning in caught:
        warn(str(warning.message))
    band = (float(data.f[0]), float(data.f[-1]))
    if json:
        show_json(
            {
                "output": str(output),
                "ports": ports,
                "z0": data.z0[0].real,
                "samples": len(data.f),
                "band": band,
            }
        )
    else:
        show(f"wrote {output}: {ports}-port, {len(data.f)} samples from {format_band(band)}")
