"""`synth line`: a line's figures from its dimensions, or its dimensions from a wanted figure."""

import math
from collections.abc import Callable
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
    flag,
    option,
    parsed,
    substrate,
)
from synth.cli.output import JsonFlag, show, show_fields, show_json, show_table
from synth.errors import InputError, warn
from synth.units import format_band, format_quantity, is_angle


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


# The sets of options that define each kind: its dimensions, and the ways to work backwards.
_VIAS = ("via_diameter", "via_pitch")
_FORMS: dict[Kind, list[tuple[str, ...]]] = {
    Kind.microstrip: [("width",), ("z0",)],
    Kind.cpw: [("width", "gap"), ("z0", "width"), ("z0", "gap")],
    Kind.stripline: [("width",), ("z0",), ("width", "gap"), ("z_even", "z_odd")],
    Kind.aperture: [("width", "aperture"), ("z0", "width"), ("z0", "aperture")],
    Kind.coupled: [("width", "gap"), ("z_even", "z_odd")],
    Kind.broadside: [("width", "aperture"), ("z_even", "z_odd")],
    Kind.siw: [("width", *_VIAS), ("cutoff", *_VIAS)],
    Kind.hmsiw: [("width", *_VIAS), ("cutoff", *_VIAS)],
}
_UNITS = {"z0": "Ω", "z_even": "Ω", "z_odd": "Ω", "cutoff": "Hz"}
_GUIDES = (Kind.siw, Kind.hmsiw)
_OVER_APERTURE = (Kind.aperture, Kind.broadside)
_FIELD_ONLY = (Kind.cpw, Kind.stripline)


_SHAPE, _WANTED = "Dimensions", "Working backwards"


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of line.", show_default=False)],
    height: Height,
    er: Er,
    tand: Tand = 0.0,
    conductivity: Conductivity = 5.8e7,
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
    via_diameter: Annotated[str | None, option("Of a guide's vias.", _SHAPE)] = None,
    via_pitch: Annotated[str | None, option("From one via's centre to the next.", _SHAPE)] = None,
    length: Annotated[
        str | None,
        option("With --freq, adds the phase and loss of this length, such as 20mm or 90deg.", _SHAPE),
    ] = None,
    z0: Annotated[str | None, option("Find the width, gap or aperture for this impedance.", _WANTED)] = None,
    z_even: Annotated[str | None, option("With --z-odd, find a pair's two dimensions.", _WANTED)] = None,
    z_odd: Annotated[str | None, option("See --z-even.", _WANTED)] = None,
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
    from synth.lines.summary import summary

    texts = {
        "width": width,
        "aperture": aperture,
        "gap": gap,
        "via_diameter": via_diameter,
        "via_pitch": via_pitch,
    }
    texts |= {"z0": z0, "z_even": z_even, "z_odd": z_odd, "cutoff": cutoff}
    given = {
        name: parsed(name, text, _UNITS.get(name, "m")) for name, text in texts.items() if text is not None
    }
    f = None if freq is None else parsed("freq", freq, "Hz")
    _check_options(kind, given, method, f, length=length is not None, compare=compare, profile=profile)
    if grounded and kind != Kind.cpw:
        raise InputError("--grounded is for cpw")
    if er_freq is not None and not causal:
        raise InputError("--er-freq needs --causal; without it, er and tand hold at every frequency")
    stated = {} if er_freq is None else {"er_frequency": parsed("er_freq", er_freq, "Hz")}
    board = substrate(height, er, tand, conductivity, thickness, roughness, causal=causal, **stated)
    if f is not None and 0 < f < 1e3:
        warn(f"the frequency is {format_quantity(f, 'Hz')}: a bare number is in hertz")
    options: dict[str, Any] = {"grounded": True} if grounded else {}
    if method and kind not in (*_GUIDES, *_FIELD_ONLY):
        options["method"] = method.value
    line = _build(kind, given, f, substrate=board, **options)
    if length is not None and f is not None:
        line = replace(line, length=_length(line, length, f))
    method = Method(getattr(line, "method", Method.formula))

    columns = {method.value: summary(line, f)}
    result = {"kind": kind.value, "method": method.value, **columns[method]}
    if kind in _OVER_APERTURE:
        other = Method.formula if method == Method.field else Method.field
        try:
            columns[other.value] = summary(replace(line, method=other.value), f)
        except InputError as error:
            warn(f"the {other} method has no result: {error}")
        result["methods"] = columns
        _warn_if_formula_misleads(method, columns)
    if f is not None and kind in _GUIDES:
        result |= _guide_extras(line, f, compare, profile)
    if as_json:
        show_json(result)
    else:
        _show(result, columns)


def _length(line: Any, text: str, f: float) -> float:
    from synth.lines.inverse import length_for

    return (
        length_for(line, parsed("length", text, "deg"), f) if is_angle(text) else parsed("length", text, "m")
    )


def _check_options(
    kind: Kind, given: dict[str, float], method: Method | None, f: float | None, **extras: bool
) -> None:
    if set(given) not in map(set, _FORMS[kind]):
        forms = ", or ".join(" ".join(map(flag, form)) for form in _FORMS[kind])
        fitting = [other for other in Kind if set(given) in map(set, _FORMS[other])]
        hint = f", which is for {' or '.join(fitting)}" if fitting else ""
        gave = " ".join(map(flag, given)) or "none of these"
        raise InputError(f"{kind} takes {forms}; you gave {gave}{hint}")
    if kind in _GUIDES and method == Method.field:
        raise InputError("the field solver is quasi-static, so it cannot solve a guide; leave out --method")
    if kind in _FIELD_ONLY and method == Method.formula:
        raise InputError(f"{kind} has no formulas here, only the field solver; leave out --method")
    if f is not None and f <= 0:
        raise InputError("--freq must be above 0")
    for name in (name for name, wanted in extras.items() if wanted):
        if name != "length" and kind not in _GUIDES:
            raise InputError(f"{flag(name)} is for siw and hmsiw")
        if f is None:
            raise InputError(f"{flag(name)} needs --freq")


def _build(kind: Kind, given: dict[str, float], f: float | None, **options: Any) -> Any:
    from synth import lines

    model: Any = {
        Kind.microstrip: lines.Microstrip,
        Kind.cpw: lines.CoplanarWaveguide,
        Kind.stripline: lines.CoupledStripline if given.keys() & {"gap", "z_even"} else lines.Stripline,
        Kind.aperture: lines.ApertureLine,
        Kind.coupled: lines.CoupledMicrostrip,
        Kind.broadside: lines.BroadsidePair,
        Kind.siw: lines.SIW,
        Kind.hmsiw: lines.HalfModeSIW,
    }[kind]
    if "cutoff" in given:
        return model.for_cutoff(**given, **options)
    if given.keys() & _UNITS.keys():
        return model.for_z0(**given, f=f or 0.0, **options)
    return model(**given, **options)


def _warn_if_formula_misleads(method: Method, columns: dict[str, dict[str, Any]]) -> None:
    if method == Method.formula and "field" in columns:
        formula, field = columns["formula"]["z0"], columns["field"]["z0"]
        if abs(formula / field - 1) > 0.05:
            warn(f"the formulas give {formula:.4g} Ω, but a long line of these dimensions has {field:.4g} Ω")


def _guide_extras(guide: Any, f: float, compare: bool, profile: bool) -> dict[str, Any]:
    import numpy as np

    from synth.lines import HalfModeSIW, compare_losses

    extras: dict[str, Any] = {"note": "Radiation loss is not in the closed forms. It is large near cutoff."}
    if f <= guide.cutoff:
        warn("this frequency is below cutoff: the wave is reflected, and alpha is its decay, not a loss")
    if compare:
        extras["comparison"] = {name: losses._asdict() for name, losses in compare_losses(guide, f).items()}
    if profile:
        is_open = isinstance(guide, HalfModeSIW)
        x = guide.width * np.arange(-10 if is_open else 0, 11) / 10
        extras["profile"] = {"x": x, "field": np.abs(guide.field(x, f) if is_open else guide.field(x))}
    return extras


def _with(unit: str) -> Callable[[float], str]:
    return lambda value: f"{value:.5g} {unit}".rstrip() if math.isfinite(value) else "-"


def _size(value: float) -> str:
    return _with("mm")(value * 1e3)


_ROWS: dict[str, tuple[str, Callable[[Any], str]]] = {
    **{
        name: (name.replace("_", " "), _size)
        for name in ("width", "aperture", "gap", *_VIAS, "equivalent_width")
    },
    "cutoff": ("cutoff", lambda f: format_quantity(f, "Hz", 5)),
    "single_mode_band": ("single mode", format_band),
    "frequency": ("at", lambda f: format_quantity(f, "Hz") if f else "DC"),
    "z0": ("Z0", _with("Ω")),
    "z0_imag": ("  reactive part", _with("Ω")),
    "z0_power_voltage": ("Z0 by power and voltage", _with("Ω")),
    "z_even": ("  even", _with("Ω")),
    "z_odd": ("  odd", _with("Ω")),
    "coupling": ("coupling", _with("")),
    "eps_eff": ("eps_eff", _with("")),
    "eps_even": ("  even", _with("")),
    "eps_odd": ("  odd", _with("")),
    "alpha": ("alpha", lambda alpha: f"{alpha:.5g} Np/m, {alpha * 20 / math.log(10):.4g} dB/m"),
    "alpha_conductor": ("  conductor", _with("Np/m")),
    "alpha_dielectric": ("  dielectric", _with("Np/m")),
    "beta": ("beta", _with("rad/m")),
    "wavelength": ("wavelength", _size),
    "length": ("length", _size),
    "phase": ("phase", lambda phase: f"{math.degrees(phase):.5g}°"),
    "loss_db": ("loss", _with("dB")),
}


def _show(result: dict[str, Any], columns: dict[str, dict[str, Any]]) -> None:
    rows = [
        [label, *(text(figures[key]) for figures in columns.values())]
        for key, (label, text) in _ROWS.items()
        if key in result
    ]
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
        show_table(header, ([name, *map(_with(""), values)] for name, values in parts.items()))
    if "profile" in result:
        show()
        points = zip(*result["profile"].values(), strict=True)
        show_table(["x", "|E| / peak"], ([_size(x), f"{field:.4f}"] for x, field in points))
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
