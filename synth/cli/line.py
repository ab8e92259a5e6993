"""`synth line`: a line's figures from its dimensions, or its dimensions from a wanted figure."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any

import typer

from synth.cli.board_options import (
    PANEL,
    Conductivity,
    Er,
    Height,
    Roughness,
    Tand,
    Thickness,
    as_texts,
    option,
)
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table
from synth.errors import InputError, warn
from synth.units import format_band


class Kind(StrEnum):
    microstrip = "microstrip"
    cpw = "cpw"
    stripline = "stripline"
    aperture = "aperture"
    coupled = "coupled"
    broadside = "broadside"
    siw = "siw"
    hmsiw = "hmsiw"


class Method(StrEnum):
    formula = "formula"
    field = "field"


_SHAPE, _WANTED = "Dimensions", "Working backwards"


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of line.", show_default=False)],
    height: Height,
    er: Er,
    tand: Tand = "0",
    conductivity: Conductivity = "5.8e7",
    thickness: Thickness = "0",
    roughness: Roughness = "0",
    causal: Annotated[
        bool,
        typer.Option(
            "--causal", help="Use the causal loss model, with DC resistance.", rich_help_panel=PANEL
        ),
    ] = False,
    er_freq: Annotated[
        str | None, option("With --causal, where er and tand hold; 1GHz unless given.")
    ] = None,
    width: Annotated[
        str | None, option("Of a strip; in a guide, from the via centres to the far side.", _SHAPE)
    ] = None,
    aperture: Annotated[str | None, option("Width of the slot in the ground.", _SHAPE)] = None,
    gap: Annotated[
        str | None, option("Between coupled strips, or from a cpw's strip to each ground.", _SHAPE)
    ] = None,
    grounded: Annotated[
        bool,
        typer.Option(
            "--grounded", help="For cpw: a ground plane lies under the substrate.", rich_help_panel=_SHAPE
        ),
    ] = False,
    below: Annotated[
        str | None, option("For stripline: from the strip to the lower plane; midway unless given.", _SHAPE)
    ] = None,
    cover: Annotated[
        str | None, option("For microstrip and coupled: a flat dielectric, from the substrate up.", _SHAPE)
    ] = None,
    cover_er: Annotated[str | None, option("The cover's; the substrate's unless given.", _SHAPE)] = None,
    via_diameter: Annotated[str | None, option("Of a guide's vias.", _SHAPE)] = None,
    via_pitch: Annotated[str | None, option("From one via's centre to the next.", _SHAPE)] = None,
    length: Annotated[
        str | None,
        option("With --freq, adds the phase and loss of this length, such as 20mm or 90deg.", _SHAPE),
    ] = None,
    z0: Annotated[str | None, option("Find the width, gap or aperture for this impedance.", _WANTED)] = None,
    z_even: Annotated[str | None, option("With --z-odd, find a pair's two dimensions.", _WANTED)] = None,
    z_odd: Annotated[str | None, option("See --z-even.", _WANTED)] = None,
    z_diff: Annotated[
        str | None, option("With --gap or --width, find a pair's other dimension.", _WANTED)
    ] = None,
    cutoff: Annotated[str | None, option("Find a guide's width for this cutoff.", _WANTED)] = None,
    method: Annotated[
        Method | None,
        typer.Option(
            help="Unless given: formula for microstrip, thin coupled strips and guides; else field."
        ),
    ] = None,
    freq: Annotated[
        str | None, typer.Option(help="Give loss and phase at this frequency, such as 40GHz.")
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="For a guide: the loss of microstrip, SIW and half-mode SIW.")
    ] = False,
    profile: Annotated[bool, typer.Option("--profile", help="For a guide: the field across it.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Impedance, phase and loss of a line or guide; or the dimensions for an impedance or a cutoff."""
    from synth.calculator.working import chosen

    given = {"width": width, "aperture": aperture, "gap": gap, "via_diameter": via_diameter}
    given |= {"via_pitch": via_pitch, "z0": z0, "z_even": z_even, "z_odd": z_odd, "cutoff": cutoff}
    given |= {"z_diff": z_diff, "below": below, "cover": cover, "cover_er": cover_er}
    given |= {"height": height, "thickness": thickness, "roughness": roughness, "er_freq": er_freq}
    texts = as_texts(**given, er=er, tand=tand, conductivity=conductivity, causal=causal, grounded=grounded)
    entry, values = chosen(("line", kind.value), texts | as_texts(freq=freq, length=length, method=method))
    is_guide = kind in (Kind.siw, Kind.hmsiw)
    for name in ["--compare"] * compare + ["--profile"] * profile:
        if not (is_guide and freq):
            raise InputError(f"{name} needs --freq" if is_guide else f"{name} is for siw and hmsiw")
    line = entry.make(values)
    method = Method(getattr(line, "method", Method.formula))

    columns = {method.value: entry.describe(line, values)}
    result = {"kind": kind.value, "method": method.value, **columns[method]}
    if kind in (Kind.aperture, Kind.broadside):
        other = Method.formula if method == Method.field else Method.field
        try:
            columns[other.value] = entry.describe(replace(line, method=other.value), values)
        except InputError as error:
            warn(f"the {other} method has no result: {error}")
        result["methods"] = columns
    if is_guide and freq:
        result |= _guide_extras(line, values["freq"], compare, profile)
    if as_json:
        show_json(result)
    else:
        _show(result, columns, entry.figures)


def _guide_extras(guide: Any, f: float, compare: bool, profile: bool) -> dict[str, Any]:
    import numpy as np

    from synth.lines import HalfModeSIW, compare_losses

    extras: dict[str, Any] = {"note": "Radiation loss is not in the closed forms. It is large near cutoff."}
    if compare:
        extras["comparison"] = {name: losses._asdict() for name, losses in compare_losses(guide, f).items()}
    if profile:
        is_open = isinstance(guide, HalfModeSIW)
        x = guide.width * np.arange(-10 if is_open else 0, 11) / 10
        extras["profile"] = {"x": x, "field": np.abs(guide.field(x, f) if is_open else guide.field(x))}
    return extras


def _show(result: dict[str, Any], columns: Mapping[str, Mapping[str, Any]], figures: Iterable[Any]) -> None:
    rows = []
    hidden = () if result["frequency"] else ("H/m", "F/m")  # L and C are shown with R and G
    for figure in (figure for figure in figures if figure.key in result and figure.unit not in hidden):
        rows.append([figure.label, *(figure.text(column[figure.key]) for column in columns.values())])
        if figure.key == "cutoff":
            rows.append(["single mode", format_band(result["single_mode_band"])])
    show_table([result["kind"], *columns], rows)
    if "capacitance" in result:
        show()
        show_fields(_static_field(result))
    if "comparison" in result:
        show()
        parts = {
            name: [*losses.values(), sum(losses.values())] for name, losses in result["comparison"].items()
        }
        header = ["Np/m", "conductor", "dielectric", "both"]
        cells = {name: [f"{x:.5g}" if math.isfinite(x) else "-" for x in row] for name, row in parts.items()}
        show_table(header, ([name, *row] for name, row in cells.items()))
    if "profile" in result:
        show()
        points = zip(*result["profile"].values(), strict=True)
        show_table(["x", "|E| / peak"], ([f"{x * 1e3:.5g} mm", f"{field:.4f}"] for x, field in points))
    if len(columns) > 1:
        show()
        show("field: the static field of a long, uniform line. formula: the paper's closed forms.")
    if "note" in result:
        show()
        show(result["note"])


def _static_field(result: dict[str, Any]) -> list[tuple[str, str]]:
    def listed(values: Any) -> str:
        return ", ".join(f"{value:.4g}" for value in values)

    fields = [
        ("C in pF/m", "; ".join(map(listed, result["capacitance"] * 1e12))),
        ("L in nH/m", "; ".join(map(listed, result["inductance"] * 1e9))),
    ]
    return fields + [
        (
            f"mode {n}",
            f"eps_eff {mode['eps_eff']:.4g}; {listed(mode['voltages'])} V; {listed(mode['impedances'])} Ω",
        )
        for n, mode in enumerate(result.get("modes", []), 1)
    ]
