"""The flags that describe parts and an optional board, for the commands that design a circuit."""

from typing import TYPE_CHECKING, Annotated

from synth.cli.board_options import as_texts, option
from synth.errors import InputError

if TYPE_CHECKING:
    from synth.ladders.parts import Parts
    from synth.lines import Substrate

PANEL = "Parts"

Q = Annotated[
    float | None, option("The inductors' Q, in the middle of the band; lossless unless given.", PANEL)
]
CapacitorQ = Annotated[float | None, option("The capacitors' Q; lossless unless given.", PANEL)]
Values = Annotated[str | None, option("Use stock values of this series, such as E12, E24 or E96.", PANEL)]
Tolerance = Annotated[str | None, option("Of each part, for the yield; 2% unless given.", PANEL)]

Height = Annotated[str | None, option("Such as 0.78mm.")]
Er = Annotated[str | None, option("Relative permittivity.")]
Tand = Annotated[str | None, option("Loss tangent; 0 unless given.")]
Conductivity = Annotated[str | None, option("Of the metal, in S/m, or inf; copper unless given.")]
Thickness = Annotated[str | None, option("Of the metal, such as 35um or 1oz; thin unless given.")]
Roughness = Annotated[str | None, option("RMS roughness of the metal.")]


def quantity(flag: str, text: str, unit: str) -> float:
    """The value of `--flag`, or an error that names it."""
    from synth.calculator.kind import Input

    return Input(flag, "", unit).read(text)[flag]


def parts_from(
    q: float | None, capacitor_q: float | None, values: str | None, tolerance: str | None
) -> "Parts":
    """The parts' flags as the library takes them."""
    from synth.ladders.parts import USUAL_TOLERANCE, Parts

    if tolerance is not None and not tolerance.strip().endswith("%"):
        raise InputError(f"--tolerance is in per cent, such as 5%, not {tolerance!r}")
    share = USUAL_TOLERANCE if tolerance is None else quantity("tolerance", tolerance, "%") / 100
    return Parts(q=q, capacitor_q=capacitor_q, values=values, tolerance=share)


def substrate_from(**flags: object) -> "Substrate | None":
    """The board, or None if none of its flags is given."""
    from synth.calculator.board import HEIGHT, MATERIALS, substrate_of

    if not (texts := as_texts(**flags)):
        return None
    if missing := [f"--{name}" for name in ("height", "er") if name not in texts]:
        raise InputError(f"a substrate needs {' and '.join(missing)}")
    inputs = (HEIGHT, *MATERIALS)
    return substrate_of(
        {each.name: each.read(texts.get(each.name, each.default))[each.name] for each in inputs}
    )


def refuse_unused(cause: str, **flags: object) -> None:
    """Refuse the first of `flags` that is given."""
    for name in as_texts(**flags):
        raise InputError(f"--{name.replace('_', '-')} {cause}")
