"""The kinds of `synth line`."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from synth import lines
from synth.calculator.board import CAUSAL, ER_FREQ, HEIGHT, LARGEST_ON_A_BOARD, MATERIALS, substrate_of
from synth.calculator.kind import Figure, Form, Input, Kind, Values, flag
from synth.calculator.sections import guide_section, printed_section
from synth.errors import InputError, warn
from synth.lines.covered import CoveredMicrostrip, CoveredPair
from synth.lines.guides import Guide
from synth.lines.inverse import length_for, pair_for_z_differential
from synth.lines.materials import skin_depth
from synth.lines.offset import OffsetCoupledStripline, OffsetStripline
from synth.lines.substrate import DEBYE_BAND, foil_thickness
from synth.lines.summary import summary
from synth.units import format_quantity

_SIZES = {
    "width": "Width",
    "aperture": "Aperture in the ground",
    "gap": "Gap",
    "via_diameter": "Via diameter",
    "via_pitch": "Via pitch",
}
_WANTED = {
    "z0": ("Impedance", "Ω"),
    "z_even": ("Even-mode impedance", "Ω"),
    "z_odd": ("Odd-mode impedance", "Ω"),
    "z_diff": ("Differential impedance", "Ω"),
    "cutoff": ("Cutoff", "Hz"),
}
_VIAS = ("via_diameter", "via_pitch")
_BELOW = Input("below", "From the strip to the lower plane; midway unless given", "m")
_COVER = (
    Input("cover", "Cover, from the substrate to the air", "m"),
    Input("cover_er", "Permittivity of the cover; the substrate's unless given", needs="cover"),
)
_COVERED = {lines.Microstrip: CoveredMicrostrip, lines.CoupledMicrostrip: CoveredPair}
_OFFSET = {lines.Stripline: OffsetStripline, lines.CoupledStripline: OffsetCoupledStripline}
# In skin depths. In a thinner sheet, the skins of the two faces give less than its DC resistance.
_THINNEST_FOR_SKIN = 2.0
_PER_METRE = {"r": ("R", "Ω/m"), "l": ("L", "H/m"), "g": ("G", "S/m"), "c": ("C", "F/m")}

_IMPEDANCE = (
    Figure("frequency", "at", "Hz"),
    Figure("z0", "Z0", "Ω"),
    Figure("z0_imag", "Z0, reactive", "Ω"),
)
_WAVE = (
    Figure("alpha", "alpha", "Np/m"),
    Figure("alpha_conductor", "alpha, conductor", "Np/m"),
    Figure("alpha_dielectric", "alpha, dielectric", "Np/m"),
    Figure("beta", "beta", "rad/m"),
    Figure("wavelength", "wavelength", "m"),
    Figure("length", "length", "m"),
    Figure("phase", "phase", "rad"),
    Figure("loss_db", "loss", "dB"),
)
_EPS = Figure("eps_eff", "eps_eff")
_SINGLE = (*_IMPEDANCE, _EPS, *(Figure(key, *named) for key, named in _PER_METRE.items()), *_WAVE)
_PAIR = (
    *_IMPEDANCE,
    Figure("z_even", "Z0, even", "Ω"),
    Figure("z_odd", "Z0, odd", "Ω"),
    Figure("z_differential", "Z0, differential", "Ω"),
    Figure("coupling", "coupling"),
    _EPS,
    Figure("eps_even", "eps_eff, even"),
    Figure("eps_odd", "eps_eff, odd"),
    *(
        Figure(f"{key}_{mode}", f"{label}, {mode}", unit)
        for key, (label, unit) in _PER_METRE.items()
        for mode in ("even", "odd")
    ),
    *_WAVE,
)
_GUIDE = (
    Figure("equivalent_width", "equivalent width", "m"),
    Figure("cutoff", "cutoff", "Hz"),
    *_IMPEDANCE,
    Figure("z0_power_voltage", "Z0 by power and voltage", "Ω"),
    _EPS,
    *_WAVE,
)


def _made(model: Any, values: Values) -> Any:
    """The line of these dimensions, or of the dimensions that give the wanted figures."""
    method, f = values.get("method"), values.get("freq")
    given = {
        name: values[name]
        for name in (*_SIZES, *_WANTED, "grounded", "below", "cover", "cover_er")
        if name in values
    }
    model = _OFFSET[model] if "below" in given else _COVERED[model] if "cover" in given else model
    if method and "method" in model.__dataclass_fields__:
        given["method"] = method
    elif method == "field" and issubclass(model, Guide):
        raise InputError("the field solver is quasi-static, so it cannot solve a guide; leave out --method")
    elif method == "formula" and not issubclass(model, Guide):
        raise InputError("this line has no formulas here, only the field solver; leave out --method")
    board = substrate_of(values)
    if "cutoff" in given:
        line = model.for_cutoff(**given, substrate=board)
    elif "z_diff" in given:
        wanted, sizes = given.pop("z_diff"), {name: given.pop(name, None) for name in ("width", "gap")}
        line = pair_for_z_differential(model, wanted, f or 0.0, board, sizes, given)
    elif given.keys() & _WANTED.keys():
        line = model.for_z0(**given, substrate=board, f=f or 0.0)
    else:
        line = model(**given, substrate=board)
    if method and method != getattr(line, "method", method):
        warn("the formulas for coupled strips are for thin metal, so the field solver was used")
    if method == "formula" and hasattr(line, "aperture"):
        _warn_if_formula_misleads(line)
    if "angle" in values:
        return replace(line, length=length_for(_with_dc_resistance(line, f), values["angle"], values["freq"]))
    return replace(line, length=values["length"]) if "length" in values else line


def _described(line: Any, values: Values) -> dict[str, Any]:
    f = values.get("freq")
    if f and isinstance(line, Guide) and f <= line.cutoff:
        warn("this frequency is below cutoff: the wave is reflected, and alpha is its decay, not a loss")
    for name in (name for name in _SIZES if values.get(name, 0) >= LARGEST_ON_A_BOARD):
        warn(f"{flag(name)} is {format_quantity(values[name], 'm')}: a bare number is in metres, not mm")
    if (lossy := _with_dc_resistance(line, f)) is not line:
        warn(
            f"the metal is under {_THINNEST_FOR_SKIN:g} skin depths thick, so these figures include its DC "
            "resistance and Z0 is complex; a wanted impedance is that of the line without loss"
        )
    return summary(lossy, f)


def _with_dc_resistance(line: Any, f: float | None) -> Any:
    """The line with the causal loss model where the skin's resistance alone would be too low."""
    board = line.substrate
    if not f or board.causal or isinstance(line, Guide):
        return line
    if foil_thickness(board) >= _THINNEST_FOR_SKIN * skin_depth(board, f):
        return line
    stated_at = min(max(f, DEBYE_BAND[0]), DEBYE_BAND[1])  # so that er and tand stay as they were given
    return replace(line, substrate=replace(board, causal=True, er_frequency=stated_at))


def _warn_if_formula_misleads(line: Any) -> None:
    with suppress(InputError):
        formula, field = (summary(each, None)["z0"] for each in (line, replace(line, method="field")))
        if abs(formula / field - 1) > 0.05:
            warn(f"the formulas give {formula:.4g} Ω, but a long line of these dimensions has {field:.4g} Ω")


def _kind(
    name: str,
    title: str,
    text: str,
    model: Any,
    examples: dict[str, str],
    *,
    word: str = "",
    height: str = HEIGHT.label,
    more: tuple[Input, ...] = (),
) -> Kind:
    """`examples` has a value for each dimension, and for each figure from which dimensions can be found."""
    sizes = tuple(key for key in examples if key in _SIZES)
    is_guide, is_pair = issubclass(model, Guide), issubclass(model, lines.Pair)
    if is_guide:
        backwards = [Form("Width for a cutoff", ("cutoff", *_VIAS))]
    elif is_pair:
        backwards = [Form("Dimensions for two impedances", ("z_even", "z_odd"))]
        for found, other in (("Width", "gap"), ("Gap", "width")) if "z_diff" in examples else ():
            backwards.append(Form(f"{found} for a differential impedance", ("z_diff", other)))
    else:
        backwards = [
            Form(f"{found.title()} for an impedance", ("z0", *(key for key in sizes if key != found)))
            for found in sizes
        ]
    own = {key: (label, "m") for key, label in _SIZES.items()} | _WANTED
    inputs = (
        *(Input(key, own[key][0], own[key][1], example) for key, example in examples.items()),
        *more,
        replace(HEIGHT, label=height),
        *MATERIALS,
        *(_COVER if model in _COVERED else ()),
        CAUSAL,
        ER_FREQ,
        Input("freq", "Frequency", "Hz", "10GHz" if is_guide else "2.4GHz"),
        Input("length", "Length, or degrees as in 90deg", "m", may_be_angle=True, needs="freq"),
        Input("method", "Method", choices=("formula", "field")),
    )
    dimensions = (Figure(key, key.replace("_", " "), "m") for key in sizes)
    return Kind(
        name=name,
        title=title,
        group="Lines",
        summary=text,
        words=("line", word or name),
        inputs=inputs,
        forms=(Form("From dimensions", sizes), *backwards),
        figures=(*dimensions, *(_GUIDE if is_guide else _PAIR if is_pair else _SINGLE)),
        make=partial(_made, model),
        describe=_described,
        draw=guide_section if is_guide else printed_section,
    )


_PLANES, _GUIDED = "From plane to plane", {"via_diameter": "0.5mm", "via_pitch": "0.8mm", "cutoff": "7GHz"}
LINES = (
    _kind(
        "microstrip",
        "Microstrip",
        "A strip over a whole ground plane.",
        lines.Microstrip,
        {"width": "1.1mm", "z0": "50"},
    ),
    _kind(
        "coupled",
        "Coupled microstrip",
        "Two equal strips side by side over a ground plane.",
        lines.CoupledMicrostrip,
        {"width": "0.9mm", "gap": "0.2mm", "z_even": "65", "z_odd": "45", "z_diff": "100"},
    ),
    _kind(
        "cpw",
        "Coplanar waveguide",
        "A strip with ground at a gap on each side.",
        lines.CoplanarWaveguide,
        {"width": "1.5mm", "gap": "0.15mm", "z0": "55"},
        more=(Input("grounded", "Ground plane underneath", is_switch=True),),
    ),
    _kind(
        "stripline",
        "Stripline",
        "A strip between two ground planes.",
        lines.Stripline,
        {"width": "0.28mm", "z0": "50"},
        height=_PLANES,
        more=(_BELOW,),
    ),
    _kind(
        "coupled_stripline",
        "Coupled stripline",
        "Two equal strips side by side, between two ground planes.",
        lines.CoupledStripline,
        {"width": "0.2mm", "gap": "0.2mm", "z_even": "65", "z_odd": "50", "z_diff": "100"},
        word="stripline",
        height=_PLANES,
        more=(_BELOW,),
    ),
    _kind(
        "aperture",
        "Microstrip over an aperture",
        "A strip centred over a slot in the ground plane.",
        lines.ApertureLine,
        {"width": "1.1mm", "aperture": "2mm", "z0": "75"},
    ),
    _kind(
        "broadside",
        "Broadside pair over an aperture",
        "Two equal strips, one above the other, over a slot in the ground plane.",
        lines.BroadsidePair,
        {"width": "1.3mm", "aperture": "2mm", "z_even": "115", "z_odd": "28"},
        height="Height of each layer",
    ),
    _kind(
        "siw",
        "Substrate integrated waveguide",
        "A guide between two rows of vias; the width is between their centres.",
        lines.SIW,
        {"width": "11.5mm", **_GUIDED},
    ),
    _kind(
        "hmsiw",
        "Half-mode SIW",
        "A guide with one row of vias and an open edge.",
        lines.HalfModeSIW,
        {"width": "5.5mm", **_GUIDED},
    ),
)
