"""The power in an antenna's circuit as a value, and as the rows of text that commands and reports show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from synth.antennas.cells import Cells, aligned
from synth.antennas.matching import Band, Resonance
from synth.arrays import Array, frozen
from synth.circuit import Circuit
from synth.model import Model
from synth.printing import PrintsInNotebook
from synth.units import format_band, format_quantity

LOSSLESS = "100%: a lossless antenna was assumed"

_MOST_RESISTORS = 13  # in a table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerTally(PrintsInNotebook):
    """Watts at each `frequency`, for 1 W available from a source of the model's reference impedance.

    `accepted` is the sum of `resistors`. `radiated` is `accepted` times `efficiency`, and NaN where that
    is unknown. `bands` are within the limit `vswr`.
    """

    frequency: Array
    resistors: Mapping[str, Array]
    accepted: Array
    efficiency: Array
    efficiency_source: str
    radiated: Array
    resonances: tuple[Resonance, ...]
    bands: tuple[Band, ...]
    vswr: float
    model: Model
    circuit: Circuit

    def __post_init__(self) -> None:
        for name in ("frequency", "accepted", "efficiency", "radiated"):
            object.__setattr__(self, name, frozen(getattr(self, name), float))
        powers = {name: frozen(power, float) for name, power in self.resistors.items()}
        object.__setattr__(self, "resistors", MappingProxyType(powers))

    @property
    def return_loss(self) -> Array:
        """In dB at each frequency, positive for a passive antenna."""
        with np.errstate(divide="ignore"):
            return -20 * np.log10(abs(self.model.s(self.frequency)[:, 0, 0]))

    def mean_over(self, band: Band) -> tuple[float, float]:
        """The mean accepted and radiated power in `band`."""
        accepted, radiated = _powers(self, band.low + band.width * (np.arange(200) + 0.5) / 200)
        return float(accepted.mean()), float(radiated.mean())

    def __repr__(self) -> str:
        span = format_band((self.frequency[0], self.frequency[-1]))
        return f"<power in {len(self.resistors)} resistors, {span}; efficiency {self.efficiency_source}>"

    def __str__(self) -> str:
        return f"{aligned(fact_cells(self))}\n\n{aligned(resistor_cells(self))}"


def radiated_text(tally: PowerTally) -> str:
    """The most that is radiated, and where."""
    f = np.r_[tally.frequency, [dip.frequency for dip in tally.resonances]]  # a dip may lie between samples
    _, radiated = _powers(tally, f)
    if np.isnan(radiated).all():
        return "not known, because the efficiency is not"
    best = np.nanargmax(radiated)
    text = f"{'up to ' * (len(f) > 1)}{radiated[best]:.3g} W of 1 W, at {format_quantity(f[best], 'Hz')}"
    return text + ", if the antenna is lossless" * (tally.efficiency_source == LOSSLESS)


def fact_cells(tally: PowerTally) -> Cells:
    """A label and a text in each row, and no header."""
    rows = [["radiated", radiated_text(tally)], ["efficiency", tally.efficiency_source]]
    if len(tally.frequency) > 1:
        bands = [f"{band}{_mean_text(tally, band)}" for band in tally.bands]
        rows += [[f"VSWR ≤ {tally.vswr:g}", text] for text in bands or ["nowhere in the sweep"]]
        rows += [["resonance", str(dip)] for dip in tally.resonances or ["none in the sweep"]]
    return [
        *rows,
        ["model", repr(tally.model).strip("<>")],
        ["circuit", f"{tally.circuit.topology}: {tally.circuit.inventory}"],
    ]


def resistor_cells(tally: PowerTally) -> Cells:
    """The watts in the busiest resistors at each resonance, or with none, where most is accepted."""
    f = [resonance.frequency for resonance in tally.resonances] or [tally.frequency[tally.accepted.argmax()]]
    powers = tally.circuit.resistor_powers(f)
    ohms = {element.name: element.value for element in tally.circuit.elements}
    others = sorted(powers, key=lambda name: -abs(powers[name]).max())[_MOST_RESISTORS:]
    rows = [(name, format_quantity(ohms[name], "Ω"), [powers[name]]) for name in powers if name not in others]
    rows += [(f"{len(others)} more", "", [powers[name] for name in others])] if others else []
    rows += [("accepted", "", list(powers.values()))]
    return [
        ["resistor", "value", *(f"{format_quantity(x, 'Hz')} (W)" for x in f)],
        *([name, value, *map(_watts, sum(terms, np.zeros(len(f))))] for name, value, terms in rows),
    ]


def resistor_remark(tally: PowerTally) -> str:
    """What a reader of negative powers should know, if there are any."""
    gives_back = any(watts.min() < -1e-3 for watts in tally.resistors.values())
    return "A negative resistor gives back what others take; --topology positive has none." * gives_back


def sweep_cells(tally: PowerTally, rows: int) -> Cells:
    """At most `rows` of the frequencies, evenly spread."""
    count = len(tally.frequency)
    shown = np.linspace(0, count - 1, min(rows, count)).round().astype(int)
    columns = (tally.frequency, tally.return_loss, tally.accepted, tally.radiated)
    return [["frequency", "return loss (dB)", "accepted (W)", "radiated (W)"]] + [
        [format_quantity(f, "Hz", 6), f"{loss:.2f}", _watts(accepted), _watts(radiated)]
        for f, loss, accepted, radiated in zip(*(column[shown] for column in columns), strict=True)
    ]


def _powers(tally: PowerTally, f: Array) -> tuple[Array, Array]:
    """The accepted and the radiated power at any frequencies within the sweep."""
    accepted = 1 - abs(tally.model.s(f)[:, 0, 0]) ** 2
    return accepted, accepted * np.interp(f, tally.frequency, tally.efficiency)


def _mean_text(tally: PowerTally, band: Band) -> str:
    _, radiated = tally.mean_over(band)
    return "" if math.isnan(radiated) else f", mean {radiated:.3g} W radiated"


def _watts(power: float) -> str:
    if math.isnan(power):
        return " unknown"
    return f"{power: .5f}" if abs(power) >= 1e-3 else f"{power: .2e}"
