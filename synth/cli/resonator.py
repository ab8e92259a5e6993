"""`synth resonator`: the modes of a dielectric body in free space."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.board_options import option
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table
from synth.cli.report_options import Pictures
from synth.errors import InputError, collected_warnings, warn
from synth.files import check_outputs, write_files
from synth.units import format_quantity, parse_quantity

if TYPE_CHECKING:
    from synth.resonators import Body, Mode


class Shape(StrEnum):
    cylinder = "cylinder"
    ring = "ring"
    sphere = "sphere"
    outline = "outline"


class Method(StrEnum):
    mie = "mie"
    field = "field"


_SIZES = {
    Shape.cylinder: ("radius", "height"),
    Shape.ring: ("radius", "inner_radius", "height"),
    Shape.sphere: ("radius",),
    Shape.outline: ("point",),
}
_BODY, _MODES, _PICTURES = "Body", "Modes", "Pictures"
_KEYS = ("name", "frequency", "q", "filling", "degeneracy", "frequency_error", "q_error", "caution")
_MOST_PLOTTED = 12


def command(
    shape: Annotated[Shape, typer.Argument(help="The shape of the body.", show_default=False)],
    er: Annotated[list[float], option("Relative permittivity; in a sphere, one for each --radius.", _BODY)],
    radius: Annotated[
        list[str] | None,
        option("Such as 5.25mm. For a sphere of layers, repeat it from the centre out.", _BODY),
    ] = None,
    height: Annotated[str | None, option("Of a cylinder or ring.", _BODY)] = None,
    inner_radius: Annotated[str | None, option("Of a ring's hole, or of a hollow sphere's.", _BODY)] = None,
    point: Annotated[
        list[str] | None,
        option("A corner of an outline as radius,z, such as 5mm,2mm. Repeat it, in order.", _BODY),
    ] = None,
    tand: Annotated[float | None, option("Loss tangent; adds the unloaded Q.", _BODY)] = None,
    count: Annotated[int, typer.Option("--modes", help="How many to list.", rich_help_panel=_MODES)] = 8,
    above: Annotated[str | None, option("List them from this frequency up, such as 35GHz.", _MODES)] = None,
    method: Annotated[
        Method | None, option("Unless given: mie for a sphere; else field, the numerical solver.", _MODES)
    ] = None,
    plot: Annotated[Path | None, option("Write a mode's fields: .png, .svg or .pdf.", _PICTURES)] = None,
    mode: Annotated[
        list[str] | None, option("A mode to plot, such as HEM11d; the first unless given.", _PICTURES)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Frequencies, radiation Q and names of the modes of a dielectric cylinder, ring or sphere."""
    from synth.resonators.modes import check_tand, find_modes, mode_named, unloaded_q

    pictures = Pictures(plot=plot)
    check_outputs(pictures.paths)
    if mode and not plot:
        raise InputError("--mode chooses what to plot; add --plot FIELD.png, or use --modes for a number")
    if len(mode or ()) > _MOST_PLOTTED:
        raise InputError(f"one plot holds at most {_MOST_PLOTTED} modes")
    check_tand(tand or 0.0)
    texts = {"radius": radius, "inner_radius": inner_radius, "height": height, "point": point}
    with collected_warnings(pass_on=True) as told:
        body = _body(shape, er, {name: text for name, text in texts.items() if text is not None})
        lowest = 0.0 if above is None else _parsed("above", above, "Hz")
        if 0 < lowest < 1e3:
            warn(f"--above is {format_quantity(lowest, 'Hz')}: a bare number is in hertz")
        modes = find_modes(body, count=count, above=lowest, method=method)
    if plot:
        chosen = [mode_named(modes, name) for name in mode] if mode else modes[:1]
        write_files({plot: _picture(shape, chosen, plot.suffix.lower()[1:])})

    rows = [{key: getattr(found, key) for key in _KEYS} for found in modes]
    for row, found in zip(rows, modes, strict=True):
        row |= {} if tand is None else {"q_unloaded": unloaded_q(found, tand)}
    method = method or (Method.mie if shape == Shape.sphere else Method.field)
    if as_json:
        show_json(
            {"shape": shape, "method": method, "modes": rows, "warnings": told, "plot": plot and str(plot)}
        )
        return
    _show(rows)
    show()
    show("In free space: a substrate or a housing changes both frequency and Q.")
    show("Modes with a Q below 2 are not listed.")
    if plot:
        show_fields(pictures.fields)


def _body(shape: Shape, ers: list[float], texts: dict[str, Any]) -> "Body":
    from synth.resonators import Body

    needed = _SIZES[shape]
    if set(needed) != texts.keys() - ({"inner_radius"} if shape == Shape.sphere else set()):
        gave = " ".join(map(_flag, texts)) or "no size"
        raise InputError(f"{shape} takes {' '.join(map(_flag, needed))}; you gave {gave}")
    radii = [_length("radius", text) for text in texts.get("radius", ())]
    sizes = {name: _length(name, texts[name]) for name in ("inner_radius", "height") if name in texts}
    if shape == Shape.sphere:
        if len(radii) != len(ers):
            raise InputError(f"give one --er for each --radius; there are {len(ers)} and {len(radii)}")
        return Body.sphere([*sizes.values(), *radii], [1.0] * len(sizes) + ers)
    if len(ers) > 1 or len(radii) > 1:
        raise InputError("only a sphere has layers; give --radius and --er once")
    if shape == Shape.outline:
        return Body.revolved((map(_point, texts["point"]), ers[0]))
    return (Body.ring if shape == Shape.ring else Body.cylinder)(radius=radii[0], er=ers[0], **sizes)


def _point(text: str) -> tuple[float, float]:
    if text.count(",") != 1:
        raise InputError(f"--point: {text!r} is not a radius and a height; write it like 5mm,2.5mm")
    rho, z = text.split(",")
    return _length("point", rho), _length("point", z)


def _length(name: str, text: str) -> float:
    metres = _parsed(name, text, "m")
    if abs(metres) >= 0.1 and not text.strip()[-1].isalpha():
        warn(f"{_flag(name)} {text} with no unit is in metres; write {text}mm or {text}m")
    return metres


def _parsed(name: str, text: str, unit: str) -> float:
    try:
        return parse_quantity(text, unit)
    except InputError as error:
        raise InputError(f"{_flag(name)}: {error}") from error


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _picture(shape: Shape, modes: "list[Mode]", kind: str) -> bytes:
    from synth.report.figures import picture
    from synth.report.plots.axes import INK
    from synth.report.plots.resonator import plot_mode

    def draw(mode: "Mode", view: str, ax: Any) -> None:
        plot_mode(mode, view, ax=ax)

    figures = "; ".join(
        f"{mode.name}: {format_quantity(mode.frequency, 'Hz')}, radiation Q {_q(mode.q)}" for mode in modes
    )
    plots = [partial(draw, mode, view) for mode in modes for view in "eh"]
    return picture(plots, f"Dielectric {shape} in free space", figures, INK, kind)


def _q(q: float) -> str:
    return f"{float(f'{q:.3g}'):g}"


def _show(rows: list[dict[str, Any]]) -> None:
    columns: dict[str, tuple[str, Any]] = {
        "name": ("mode", str),
        "frequency": ("frequency", lambda f: format_quantity(f, "Hz", 5)),
        "q": ("radiation Q", _q),
        "q_unloaded": ("unloaded Q", _q),
        "degeneracy": ("degeneracy", str),
        "caution": ("caution", str),
    }
    shown = {key: column for key, column in columns.items() if any(row.get(key) for row in rows)}
    show_table(
        [label for label, _ in shown.values()],
        ([text(row[key]) for key, (_, text) in shown.items()] for row in rows),
    )
