"""A circuit of named parts, with what is known of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from math import ceil, log10
from typing import Any

from synth.arrays import Array
from synth.circuit import Circuit
from synth.model import Caution
from synth.parts.arms import Arm
from synth.parts.band import LIMITS
from synth.parts.plan import Figure
from synth.parts.views import View
from synth.units import format_band, format_quantity

UNITS = {"R": "Ω", "L": "H", "C": "F", "K": "", "f": "Hz", "k": "", "Q": ""}
_MEASURES = {"impedance": "impedance", "q": "Q", "transmission": "transmission"}
_LABELS = {"dc": "DC", "q": "Q", "esr": "ESR", "esl": "ESL", "z0": "Z0"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NamedCircuit(Circuit):
    """What `extract` gives: a `Circuit` of positive parts, which holds in `band`, in hertz.

    `uncertainties` are standard ones, in the units of `values`. `rms` is the error of S in the band, and
    `errors` has the worst beyond the noise: "s", and the relative "impedance", "q" and "transmission".
    `beyond` is the data's last frequency and the worst error of S above the band, if the data goes on.
    """

    kind: str
    form: str
    uncertainties: Mapping[str, float]
    band: tuple[float, float]
    rms: float
    errors: Mapping[str, float]
    beyond: tuple[float, float] | None
    cautions: Sequence[Caution]
    falls_short: bool
    # For reports and drawings:
    _sheet: Sequence[Figure]
    _arms: Sequence[Arm]
    _views: Sequence[View]
    _remark: str
    _response: Callable[[Array], Array]  # what `s` gives, but quickly for a long ladder

    @property
    def values(self) -> dict[str, float]:
        """The value of each element, by its name in the netlist."""
        return {element.name: element.value for element in self.elements}

    @property
    def figures(self) -> dict[str, float | None]:
        """Those of a data sheet; None where there is none. `NAME_frequency` says where `NAME` is taken."""
        found: dict[str, float | None] = {}
        for key, value, _, at, _ in self._sheet:
            found[key] = value if value is None or isinstance(value, int) else float(value)
            found |= {f"{key}_frequency": float(at)} if at and value is not None else {}
        return found

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return {
            "circuit": self.kind,
            "form": self.form,
            "headline": next(format_quantity(f.value, f.unit, 6) for f in self._sheet if f.value),
            "values": self.values,
            "uncertainties": dict(self.uncertainties),
            "figures": self.figures,
            "figure_uncertainties": {f.key: f.doubt for f in self._sheet if f.value is not None},
            "band": list(self.band),
            "rms": self.rms,
            "errors": dict(self.errors),
            "falls_short": self.falls_short,
            "cautions": [asdict(caution) for caution in self.cautions],
        }

    def fields(self) -> list[tuple[str, str]]:
        """Labelled lines for people."""
        cautions = [("caution", str(caution)) for caution in self.cautions]
        return [*verdict_fields(self), *figure_fields(self), *value_fields(self), *cautions]

    def __repr__(self) -> str:
        return f"<{len(self.ports)}-port {self.kind} circuit: {self.inventory}>"

    def __str__(self) -> str:
        width = max(len(name) for name, _ in self.fields())
        return "\n".join(f"{name:{width}}  {text}" for name, text in self.fields())


def verdict_fields(circuit: NamedCircuit) -> list[tuple[str, str]]:
    band = format_band(circuit.band)
    if circuit.beyond:
        end, error = circuit.beyond
        band += f"; above it, up to {format_quantity(end, 'Hz')}, S is off by up to {error:.2g}"
        band += ": use synth fit there" * (error > LIMITS["s"])
    worst = "no sample is off beyond the noise"
    if any(circuit.errors.values()):
        worst = f"at worst, beyond the noise, {worst_errors(circuit.errors)}"
    return [
        ("part", f"{circuit.kind} {circuit.form}: {circuit.inventory}, all positive"),
        ("band", band),
        ("error", f"RMS {circuit.rms:.2e} in S; {worst}"),
    ]


def worst_errors(errors: Mapping[str, float]) -> str:
    shares = [f"{percent(errors[key])} in {name}" for key, name in _MEASURES.items() if key in errors]
    return ", ".join([*shares, f"{errors['s']:.2g} in S"])


def figure_fields(circuit: NamedCircuit) -> list[tuple[str, str]]:
    low, high = circuit.band
    digits = (
        4 if high > 1.5 * low else 4 + ceil(log10(high / (high - low)))
    )  # for a narrow band's frequencies
    fields = []
    for key, value, unit, at, doubt in circuit._sheet:
        if value is not None:
            text = _quantity(value, unit, max(digits, 8 * (circuit.kind == "crystal")) if unit == "Hz" else 4)
            text += f" {_spread(doubt / abs(value))}" if value and doubt > 1e-5 * abs(value) else ""
            text += f" at {format_quantity(at, 'Hz', digits)}" if at else ""
            text += ", the end of the band" * bool(key.startswith("peak") and at and at > 0.999 * high)
            text += ", outside the band" * (unit == "Hz" and not low <= value <= high)
            fields.append((label(key), text))
    return fields


def value_fields(circuit: NamedCircuit) -> list[tuple[str, str]]:
    values, fields = circuit.values, [("values", f"of {circuit._remark}")] * bool(circuit._remark)
    for name, doubt in circuit.uncertainties.items():
        spread = _spread(doubt / abs(values[name]))
        fields.append((name, f"{_quantity(values[name], UNITS[name[0]], 5)} {spread}"))
    return fields


def label(key: str) -> str:
    return " ".join(_LABELS.get(word, word) for word in key.split("_"))


def _spread(share: float) -> str:
    return f"± {percent(max(share, 1e-5))}" if share < 1 else "(the data does not fix it)"


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%" if share >= 1e-5 else "under 0.001%"


def _quantity(value: float, unit: str, digits: int) -> str:
    return format_quantity(value, unit, digits) if unit else f"{float(f'{value:.{digits}g}'):.12g}"
