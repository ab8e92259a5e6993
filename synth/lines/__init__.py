"""Transmission lines and guides, from their dimensions. Everything is in SI units.

A `Line` (`Microstrip`, `CoplanarWaveguide`, `Stripline`, `ApertureLine`, `SIW`, `HalfModeSIW`) is a frozen
dataclass that gives `z0(f)`, `gamma(f)`, `eps_eff(f)`, `losses(f)` and `medium(f)`, and `abcd(f)` when it has
a `length`. A `Pair` (`CoupledMicrostrip`, `CoupledStripline`, `BroadsidePair`) gives its `even` and `odd`
modes as such lines.

A dimension with no meaning raises `InputError`; one outside a formula's range gives a `SynthWarning`.
"""

from synth.lines.aperture import ApertureLine, BroadsidePair
from synth.lines.coplanar import CoplanarWaveguide
from synth.lines.coupled import CoupledMicrostrip
from synth.lines.extraction import LossSplit, Propagation, multiline, split_by_runs, split_by_slope
from synth.lines.field import CrossSection, FieldSolution, Layer, Strip, solve_field
from synth.lines.guides import SIW, HalfModeSIW, compare_losses
from synth.lines.line import Line, Losses
from synth.lines.microstrip import Microstrip
from synth.lines.printed import Pair
from synth.lines.stripline import CoupledStripline, Stripline
from synth.lines.substrate import Substrate

__all__ = [
    "SIW",
    "ApertureLine",
    "BroadsidePair",
    "CoplanarWaveguide",
    "CoupledMicrostrip",
    "CoupledStripline",
    "CrossSection",
    "FieldSolution",
    "HalfModeSIW",
    "Layer",
    "Line",
    "LossSplit",
    "Losses",
    "Microstrip",
    "Pair",
    "Propagation",
    "Strip",
    "Stripline",
    "Substrate",
    "compare_losses",
    "multiline",
    "solve_field",
    "split_by_runs",
    "split_by_slope",
]
