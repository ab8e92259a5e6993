"""The forms of the views. A field is a flag of a command, and the page can give no other flag."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any, Literal

from synth.circuit.subcircuit import PIN_STYLES
from synth.components.stock import SERIES
from synth.dialects import DIALECTS
from synth.filters.lumped.design import FORMS as LUMPED_FORMS
from synth.filters.printed.design import FORMS as PRINTED_FORMS
from synth.filters.prototype import RESPONSES
from synth.parts import KINDS
from synth.web.calculator import catalogue
from synth.web.limits import Limits
from synth.web.uploads import too_large

ANY_NAMED = "named"
NAMED_CIRCUITS = [kind for kind in KINDS if kind != "filter"]  # the page's "order" is that of a fit


@dataclass(frozen=True)
class Field:
    """`hint` shows while the field is empty. `choices` maps each value to its label; "" gives no flag.

    A bare number is in `unit`. A field with `only` is off for the other command, or the other sort of filter.
    A field that `stays` is a preference; the others describe one data file, and go with it.
    """

    name: str
    label: str
    hint: str = ""
    value: str = ""
    _: KW_ONLY
    kind: Literal["text", "count", "number", "band", "switch", "file"] = "text"
    unit: str = ""
    choices: Mapping[str, str] | None = None
    only: Literal["", "fit", "extract", "printed", "lumped"] = ""
    stays: bool = False
    repeats: bool = False  # its items are separated by semicolons
    is_required: bool = False


def _choice(name: str, label: str, usual: str, others: Iterable[str] | Mapping[str, str]) -> Field:
    labelled = others if isinstance(others, Mapping) else {other: other for other in others}
    return Field(name, label, choices={"": usual, **labelled})


def _staying(*fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, stays=True) for field in fields)


_TITLES = {"ltspice": "LTspice", "ads": "ADS", "spectre": "Spectre", "verilog-a": "Verilog-A"}
_DIALECTS = {name: _TITLES.get(name, name.upper()) for name in DIALECTS}
_CIRCUITS = {
    "rlcg": "RLCG branches",
    "positive": "Positive elements (one port)",
    ANY_NAMED: "Named circuit: the best kind",
    **{name: f"Named circuit: {name}" for name in NAMED_CIRCUITS},
}
SYMBOLS = {".asy": "LTspice", ".kicad_sym": "KiCad"}  # xschem's must name the netlist's final folder

CIRCUIT = _staying(
    _choice("circuit", "Circuit", "State space (any data)", _CIRCUITS),
    _choice("dialect", "Dialect", _DIALECTS["spice"], {k: v for k, v in _DIALECTS.items() if k != "spice"}),
    _choice("symbol", "Symbol", "to suit", SYMBOLS),
)
SELECTION = (
    Field("band", "Band", "all, or 1-3", kind="band", unit="GHz"),
    Field("ports", "Ports", "all, or 4,2"),
)
SHAPING = (
    Field("differential", "Differential pairs", "1,3:2,4"),
    Field("mixed-mode", "Mixed-mode pairs", "1,3:2,4"),
    Field("terminate", "Terminate", "4=short; 1=2pF", repeats=True),
    Field("left", "Remove a left fixture", kind="file"),
    Field("right", "Remove a right fixture", kind="file"),
    Field("thru", "Or split a 2x-thru", kind="file"),
)
FITTING = (
    Field("tol", "Tolerance", "1e-3", kind="number", only="fit", stays=True),
    Field("order", "Poles", "as needed", kind="count", only="fit"),
    Field("dc", "At DC", "auto, or 1.1ohm", only="fit"),
    Field("bit-rate", "Eye at", "10", unit="Gb/s", only="fit"),
    Field("no-passive", "Keep gain", kind="switch", only="fit"),
    Field("no-delays", "No ideal delays", kind="switch", only="fit"),
    Field("length", "Length of a named line", "25, for values per metre", unit="mm", only="extract"),
)
NETLIST = (
    Field("name", "Subcircuit", "as the file"),
    *_staying(_choice("pins", "Pins", "ground", [style for style in PIN_STYLES if style != "ground"])),
    Field("no-noise", "No thermal noise", kind="switch", stays=True),
)
READING = (
    Field("columns", "Columns of a table", "freq MHz, S11 dB, S11 deg"),
    _choice("frequency-unit", "Frequency unit", "as stated", ["Hz", "kHz", "MHz", "GHz", "THz"]),
    Field("reference", "Reference", "as stated, or 75", unit="Ω"),
    Field("assume-symmetry", "S12 = S21, S22 = S11", kind="switch"),
    Field("conjugate", "Reverse the phase", kind="switch"),
)
FIT = {
    "": (*CIRCUIT, *SELECTION),
    "Pairs, loads and fixtures": SHAPING,
    "Fitting": FITTING,
    "Netlist": NETLIST,
    "Reading the file": READING,
}
_KINDS = {"bandpass": "Band-pass", "lowpass": "Low-pass", "highpass": "High-pass", "bandstop": "Band-stop"}
_FORMS = {form: f"printed: {form}" for forms in PRINTED_FORMS.values() for form in forms}
_FORMS |= {form: f"of parts: {form}" for form in LUMPED_FORMS}
PARTS = (
    Field("q", "Q of inductors", "lossless", kind="number"),
    Field("capacitor-q", "Q of capacitors", "lossless", kind="number"),
    _choice("values", "Stock values", "any value", list(SERIES)),
    Field("tolerance", "Tolerance", "2", unit="%"),
)
FILTER = {
    "": (
        Field("kind", "Kind", choices=_KINDS),
        _choice("form", "Form", "printed, to suit", _FORMS),
        Field("band", "Band edges", "such as 2.28-2.52 GHz", kind="band", unit="GHz", is_required=True),
        Field("order", "Order", "as needed", "3", kind="count"),
        Field("ripple", "Ripple", "none: Butterworth", "0.1", unit="dB"),
        Field("height", "Substrate height", value="0.508", unit="mm", only="printed", is_required=True),
        Field("er", "Permittivity εr", value="3.66", only="printed", is_required=True),
    ),
    "Response": (
        _choice("response", "Response", "by the ripple", RESPONSES),
        Field("z0", "Port impedance", "50", unit="Ω"),
        Field("reject", "Reject", "40dB@3GHz; 30dB@1-2GHz", kind="band", unit="GHz", repeats=True),
    ),
    "Board": (
        Field("tand", "Loss tangent", "0", only="printed"),
        Field("thickness", "Metal thickness", "thin, or 35", unit="µm", only="printed"),
        Field("conductivity", "Conductivity", "5.8e7", only="printed"),
        Field("roughness", "Roughness", "0", unit="µm", only="printed"),
        Field("smallest", "Smallest feature", "0.1", unit="mm", only="printed"),
    ),
    "Parts": tuple(replace(field, only="lumped") for field in PARTS),
}
MATCH = {
    "": (
        *_staying(
            Field(
                "band",
                "Bands",
                "such as 902-928; 2400-2480",
                kind="band",
                unit="MHz",
                repeats=True,
                is_required=True,
            ),
            Field("parts", "Most parts", "3", kind="count"),
            Field("z0", "Source impedance", "50", unit="Ω"),
            Field("loss", "Most loss", "1", unit="dB"),
        ),
        Field("port", "Only port", "all", kind="count"),
    ),
    "Parts": _staying(*PARTS),
}
CASCADE = {
    "": (
        _choice("dialect", "Download as", "Touchstone", {k: f"{v} netlist" for k, v in _DIALECTS.items()}),
        Field("yield", "Yield of", "such as 200 boards", kind="count"),
    )
}


def described(limits: Limits) -> dict[str, Any]:
    """All that the page needs to build itself."""
    views: dict[str, Mapping[str, Iterable[Field]]] = {
        "fit": FIT,
        "filter": FILTER,
        "cascade": CASCADE,
        "match": MATCH,
    }
    return {
        **{
            view: {title: [asdict(field) for field in fields] for title, fields in groups.items()}
            for view, groups in views.items()
        },
        "named": [ANY_NAMED, *NAMED_CIRCUITS],
        "lumped": LUMPED_FORMS,
        "kinds": catalogue(),
        "upload": {"bytes": limits.upload_bytes, "refusal": too_large(limits)},
    }
