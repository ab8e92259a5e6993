"""The flags of every command that reads data. Each is the keyword of `synth.read` of the same name."""

from typing import Annotated

import typer

_PANEL = "Reading the data"

Columns = Annotated[
    str | None,
    typer.Option(
        "--columns",
        help='What the columns of a table are, such as "freq MHz, S11 dB, S11 deg"; "-" skips one.',
        rich_help_panel=_PANEL,
    ),
]
FrequencyUnit = Annotated[
    str | None,
    typer.Option(
        "--frequency-unit",
        help="Hz, kHz, MHz, GHz or THz, for a file that does not say.",
        rich_help_panel=_PANEL,
    ),
]
Reference = Annotated[
    str | None,
    typer.Option(
        "--reference",
        help="Reference impedance, such as 75 or 50,75. Data that states another is renormalised.",
        rich_help_panel=_PANEL,
    ),
]
AssumeSymmetry = Annotated[
    bool,
    typer.Option(
        "--assume-symmetry",
        help="Take S12 = S21 and S22 = S11, for a two-port measured in one direction.",
        rich_help_panel=_PANEL,
    ),
]
Conjugate = Annotated[
    bool,
    typer.Option(
        "--conjugate",
        help="Reverse the sign of every phase, for data in the exp(-iwt) convention.",
        rich_help_panel=_PANEL,
    ),
]
