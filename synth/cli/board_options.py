"""The flags that describe a substrate, for `synth line` and `synth filter`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.errors import InputError
from synth.units import parse_quantity

if TYPE_CHECKING:
    from synth.lines import Substrate

PANEL = "Substrate"


def option(text: str, panel: str = PANEL) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False)


Height = Annotated[
    str, option("Such as 0.78mm: of each layer if there are two, and in stripline from plane to plane.")
]
Er = Annotated[float, option("Relative permittivity.")]
Tand = Annotated[float, option("Loss tangent; 0 unless given.")]
Conductivity = Annotated[float, option("Of the metal, in S/m, or inf; copper unless given.")]
Thickness = Annotated[str, option("Of the metal, such as 35um or 1oz; thin unless given.")]
Roughness = Annotated[str, option("RMS roughness of the metal.")]


def substrate(
    height: str, er: float, tand: float, conductivity: float, thickness: str, roughness: str, **more: Any
) -> "Substrate":
    """The board that the flags describe."""
    from synth.lines import Substrate

    sizes = {"height": height, "thickness": thickness, "roughness": roughness}
    metres: dict[str, Any] = {name: parsed(name, text, "m") for name, text in sizes.items()}
    return Substrate(er=er, tand=tand, conductivity=conductivity, **metres, **more)


def parsed(name: str, text: str, unit: str) -> float:
    """The quantity that a flag gives. An error names the flag."""
    try:
        return parse_quantity(text, unit)
    except InputError as error:
        raise InputError(f"{flag(name)}: {error}") from error


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
