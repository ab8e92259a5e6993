"""`synth antenna`: a simple antenna's figures from its dimensions, or its dimensions for a frequency."""

from enum import StrEnum
from typing import Annotated

import typer

from synth.cli.board_options import as_texts, option
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table

_EVERY = 10  # degrees, in the printed pattern
_SHAPE, _BOARD = "Dimensions", "Substrate of a patch"


class Kind(StrEnum):
    dipole = "dipole"
    monopole = "monopole"
    helix = "helix"
    whip = "whip"
    yagi = "yagi"
    patch = "patch"
    bowtie = "bowtie"


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of antenna.", show_default=False)],
    freq: Annotated[
        str | None,
        typer.Option(help="Give the figures at this frequency; without the dimensions, design for it."),
    ] = None,
    length: Annotated[
        str | None,
        option(
            "A dipole's from tip to tip, a monopole's or whip's height, or a patch's along its feed.",
            _SHAPE,
        ),
    ] = None,
    wire: Annotated[str | None, option("The wire's diameter.", _SHAPE)] = None,
    diameter: Annotated[
        str | None, option("A helix's or whip's, between the wire's centres.", _SHAPE)
    ] = None,
    pitch: Annotated[str | None, option("From one turn of a helix or whip to the next.", _SHAPE)] = None,
    turns: Annotated[float | None, option("Of a helix.", _SHAPE)] = None,
    elements: Annotated[int | None, option("Design a Yagi of so many, for gain at --freq.", _SHAPE)] = None,
    lengths: Annotated[
        str | None, option("Of a Yagi's elements, the reflector first: 1020mm,965mm,915mm.", _SHAPE)
    ] = None,
    spacings: Annotated[str | None, option("From each element of a Yagi to the next.", _SHAPE)] = None,
    width: Annotated[str | None, option("Of a patch's radiating edges.", _SHAPE)] = None,
    flare: Annotated[str | None, option("The slant of a bowtie's sides, such as 20deg.", _SHAPE)] = None,
    feed: Annotated[
        str | None, option("From a patch's radiating edge; where it matches --z0 unless given.", _SHAPE)
    ] = None,
    height: Annotated[str | None, option("Such as 1.6mm.", _BOARD)] = None,
    er: Annotated[str | None, option("Relative permittivity.", _BOARD)] = None,
    tand: Annotated[str | None, option("Loss tangent; 0 unless given.", _BOARD)] = None,
    thickness: Annotated[str | None, option("Of the metal; thin unless given.", _BOARD)] = None,
    conductivity: Annotated[
        float | None, typer.Option(help="Of the metal, in S/m, or inf; copper unless given.")
    ] = None,
    z0: Annotated[str, typer.Option(help="The impedance of the feed line.")] = "50",
    pattern: Annotated[bool, typer.Option("--pattern", help="Add the gain against the angle.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Resonance, impedance, gain, bandwidth and pattern of a wire or patch antenna; or its dimensions."""
    from synth.calculator.working import chosen

    texts = as_texts(length=length, width=width, diameter=diameter, pitch=pitch, freq=freq, turns=turns)
    texts |= as_texts(wire=wire, flare=flare, feed=feed, conductivity=conductivity, z0=z0)
    texts |= as_texts(height=height, er=er, tand=tand, thickness=thickness)
    texts |= as_texts(elements=elements, lengths=lengths, spacings=spacings)
    entry, values = chosen(("antenna", kind.value), texts)
    antenna = entry.make(values)
    result = entry.describe(antenna, values)
    cuts = entry.patterns(antenna, values) if pattern else ()
    if as_json:
        show_json(
            {"kind": kind.value, **result} | ({"patterns": [cut._asdict() for cut in cuts]} if cuts else {})
        )
        return
    show_fields(entry.rows(result))
    if cuts:
        show()
        rows = list(zip(cuts[0].degrees, *(cut.gain_db for cut in cuts), strict=True))[::_EVERY]
        cells = ([f"{angle:g}°", *(f"{gain:.1f} dBi" for gain in gains)] for angle, *gains in rows)
        show_table(["from straight up", *(cut.name for cut in cuts)], cells)
