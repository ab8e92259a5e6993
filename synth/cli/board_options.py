"""The flags that describe a substrate, for the commands that calculate or design."""

from typing import Annotated, Any

import typer

from synth.errors import InputError

PANEL = "Substrate"


def option(text: str, panel: str = PANEL) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False)


Height = Annotated[
    str, option("Such as 0.78mm: of each layer if there are two, and in stripline from plane to plane.")
]
Er = Annotated[str, option("Relative permittivity.")]
Tand = Annotated[str, option("Loss tangent; 0 unless given.")]
Conductivity = Annotated[str, option("Of the metal, in S/m, or inf; copper unless given.")]
Thickness = Annotated[str, option("Of the metal, such as 35um or 1oz; thin unless given.")]
Roughness = Annotated[str, option("RMS roughness of the metal.")]


def as_texts(**flags: object) -> dict[str, str]:
    """The flags that were given, as the calculator takes them."""
    given = {name: value for name, value in flags.items() if value is not None and value is not False}
    for name in (name for name, value in given.items() if not str(value).strip()):
        raise InputError(f"--{name.replace('_', '-')} is empty")
    return {name: "true" if value is True else str(value) for name, value in given.items()}
