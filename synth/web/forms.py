"""The forms of the three views. A field is a flag of a command, and the page can give no other flag."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from synth.circuit.subcircuit import PIN_STYLES
from synth.dialects import DIALECTS
from synth.parts import KINDS
from synth.web.calculator import catalogue
from synth.web.limits import Limits
from synth.web.uploads import too_large

ANY_NAMED = "named"
NAMED_CIRCUITS = [kind for kind in KINDS if kind != "filter"]  # the page's "order" is that of a fit


@dataclass(frozen=True)
class Field:
    """`hint` shows while the field is empty. `choices` maps each value to its label; "" gives no flag.

    A field with `only` is a flag of that command, and not of the other one that its form can run.
    """

    name: str
    label: str
    hint: str = ""
    value: str = ""
    kind: Literal["text", "switch", "file"] = "text"
    choices: Mapping[str, str] | None = None
    only: Literal["", "fit", "extract"] = ""


def _choice(name: str, label: str, usual: str, others: Iterable[str] | Mapping[str, str]) -> Field:
    labelled = others if isinstance(others, Mapping) else {other: other for other in others}
    return Field(name, label, choices={"": usual, **labelled})


_TITLES = {"ltspice": "LTspice", "ads": "ADS", "spectre": "Spectre", "verilog-a": "Verilog-A"}
_DIALECTS = {name: _TITLES.get(name, name.upper()) for name in DIALECTS}
_CIRCUITS = {
    "rlcg": "RLCG branches",
    "positive": "Positive elements (one port)",
    ANY_NAMED: "Named circuit: the best kind",
    **{name: f"Named circuit: {name}" for name in NAMED_CIRCUITS},
}
SYMBOLS = {".asy": "LTspice", ".kicad_sym": "KiCad"}  # xschem's must name the netlist's final folder

CIRCUIT = (
    _choice("circuit", "Circuit", "State space (any data)", _CIRCUITS),
    _choice("dialect", "Dialect", _DIALECTS["spice"], {k: v for k, v in _DIALECTS.items() if k != "spice"}),
    _choice("symbol", "Symbol", "to suit", SYMBOLS),
)
SELECTION = (Field("band", "Band", "all, or 1GHz:3GHz"), Field("ports", "Ports", "all, or 4,2"))
SHAPING = (
    Field("differential", "Differential pairs", "1,3:2,4"),
    Field("mixed-mode", "Mixed-mode pairs", "1,3:2,4"),
    Field("terminate", "Terminate", "4=short; 1=2pF"),
    Field("left", "Remove a left fixture", kind="file"),
    Field("right", "Remove a right fixture", kind="file"),
    Field("thru", "Or split a 2x-thru", kind="file"),
)
FITTING = (
    Field("tol", "Tolerance", "1e-3", only="fit"),
    Field("order", "Poles", "as needed", only="fit"),
    Field("dc", "At DC", "auto, or 1.1ohm", only="fit"),
    Field("bit-rate", "Eye at", "10Gb/s", only="fit"),
    Field("no-passive", "Keep gain", kind="switch", only="fit"),
    Field("no-delays", "No ideal delays", kind="switch", only="fit"),
    Field("length", "Length of a named line", "25mm, for values per metre", only="extract"),
)
NETLIST = (
    Field("name", "Subcircuit", "as the file"),
    _choice("pins", "Pins", "ground", [style for style in PIN_STYLES if style != "ground"]),
    Field("no-noise", "No thermal noise", kind="switch"),
)
READING = (
    Field("columns", "Columns of a table", "freq MHz, S11 dB, S11 deg"),
    _choice("frequency-unit", "Frequency unit", "as stated", ["Hz", "kHz", "MHz", "GHz", "THz"]),
    Field("reference", "Reference", "as stated, or 75"),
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
FILTER = {
    "": (
        Field(
            "kind",
            "Kind",
            choices={
                "bandpass": "Band-pass",
                "lowpass": "Low-pass",
                "highpass": "High-pass",
                "bandstop": "Band-stop",
            },
        ),
        _choice("form", "Form", "to suit", ["steps", "stubs", "coupled", "dgs", "hairpin", "interdigital"]),
        Field("band", "Pass band", "such as 2.28GHz:2.52GHz"),
        Field("order", "Order", value="3"),
        Field("ripple", "Ripple", "none: Butterworth", "0.1dB"),
        Field("height", "Substrate height", value="0.508mm"),
        Field("er", "Permittivity εr", value="3.66"),
    ),
    "Losses and limits": (
        Field("tand", "Loss tangent", "0"),
        Field("thickness", "Metal thickness", "thin, or 35um"),
        Field("conductivity", "Conductivity", "5.8e7"),
        Field("roughness", "Roughness", "0"),
        Field("z0", "Port impedance", "50"),
        Field("smallest", "Smallest feature", "0.1mm"),
    ),
}
CASCADE = {
    "": (
        _choice("dialect", "Download as", "Touchstone", {k: f"{v} netlist" for k, v in _DIALECTS.items()}),
        Field("yield", "Yield of", "such as 200 boards"),
    )
}


def described(limits: Limits) -> dict[str, Any]:
    """All that the page needs to build itself."""
    views: dict[str, Mapping[str, Iterable[Field]]] = {"fit": FIT, "filter": FILTER, "cascade": CASCADE}
    return {
        **{
            view: {title: [asdict(field) for field in fields] for title, fields in groups.items()}
            for view, groups in views.items()
        },
        "named": [ANY_NAMED, *NAMED_CIRCUITS],
        "kinds": catalogue(),
        "upload": {"bytes": limits.upload_bytes, "refusal": too_large(limits)},
    }
