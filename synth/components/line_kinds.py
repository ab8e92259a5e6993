"""The kinds of line and of pair that a design can name. A new one is its model, and its record here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from synth.components.media import BuriedLine, IdealLine, IdealPair
from synth.components.tables import SubstrateTable
from synth.components.values import DecibelsAMetre, Metres, Number, Ohms
from synth.lines import (
    SIW,
    ApertureLine,
    BroadsidePair,
    CoplanarWaveguide,
    CoupledMicrostrip,
    CoupledStripline,
    HalfModeSIW,
    Microstrip,
    Stripline,
)

Keys = Mapping[str, Any]  # each key of the file, with the annotation that checks its value


@dataclass(frozen=True)
class LineKind:
    """`model` is called with the keys that the file gives. `label` is its name in a schematic."""

    model: Callable[..., Any]
    label: str
    required: Keys
    optional: Keys
    defaults: Mapping[str, float] = field(default_factory=dict)
    widening: float = 1  # what `width` gains when the copper is etched wide; a row of vias is drilled
    thick_in_version_1: bool = False  # whether the metal's thickness counts there in full

    @property
    def keys(self) -> Keys:
        return {**self.required, **self.optional}


def _ideal_line(z0: float, **values: float) -> IdealLine:
    return IdealLine(z0, **values)


def _ideal_pair(
    z_even: float, z_odd: float, eps_even: float = 1.0, eps_odd: float = 1.0, **losses: float
) -> IdealPair:
    return IdealPair(IdealLine(z_even, eps_even, **losses), IdealLine(z_odd, eps_odd, **losses))


_LOSSES: Keys = {"loss": DecibelsAMetre, "tand": Number}
_BOARD: Keys = {"substrate": SubstrateTable}
_PRINTED: Keys = {**_BOARD, "method": Literal["formula", "field"]}
_WIDTH: Keys = {"width": Metres}
_GAP: Keys = {**_WIDTH, "gap": Metres}
_APERTURE: Keys = {**_WIDTH, "aperture": Metres}
_VIAS: Keys = {**_WIDTH, "via_diameter": Metres, "via_pitch": Metres}
_GUIDE: Keys = {**_BOARD, "impedance": Literal["wave", "power-voltage"]}

# Without `kind`, a block is of the first kind, or of the second if it has a width.
LINE_KINDS = {
    "ideal": LineKind(_ideal_line, "ideal", {"z0": Ohms}, {"eps_eff": Number, **_LOSSES}),
    "microstrip": LineKind(Microstrip, "microstrip", _WIDTH, _PRINTED),
    "aperture": LineKind(ApertureLine, "over an aperture", _APERTURE, _PRINTED),
    "buried": LineKind(BuriedLine, "buried strip", _WIDTH, {"aperture": Metres, **_BOARD}, {"aperture": 0.0}),
    "cpw": LineKind(
        CoplanarWaveguide, "coplanar waveguide", _GAP, {**_BOARD, "grounded": bool}, thick_in_version_1=True
    ),
    "stripline": LineKind(Stripline, "stripline", _WIDTH, _BOARD, thick_in_version_1=True),
    "siw": LineKind(SIW, "SIW", _VIAS, _GUIDE, widening=0),
    "hmsiw": LineKind(HalfModeSIW, "half-mode SIW", _VIAS, _GUIDE, widening=0.5),
}
PAIR_KINDS = {
    "ideal": LineKind(
        _ideal_pair,
        "ideal",
        {"z_even": Ohms, "z_odd": Ohms},
        {"eps_even": Number, "eps_odd": Number, **_LOSSES},
    ),
    "coupled": LineKind(CoupledMicrostrip, "edge-coupled microstrip", _GAP, _PRINTED),
    "broadside": LineKind(BroadsidePair, "broadside", _APERTURE, _PRINTED),
    "stripline": LineKind(CoupledStripline, "edge-coupled stripline", _GAP, _BOARD, thick_in_version_1=True),
}


def label_of(line: object) -> str:
    """The name of this line's or pair's kind, for a drawing."""
    kinds = (*LINE_KINDS.values(), *PAIR_KINDS.values())
    return next((kind.label for kind in kinds if kind.model is type(line)), type(line).__name__.lower())
