"""The inductors and capacitors that a design may use."""

from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.components.checks import given
from synth.components.lumped import Series
from synth.components.stock import SERIES, stock_values
from synth.errors import InputError
from synth.lines.checks import require_at_least

UNITS = {"r": "Ω", "l": "H", "c": "F"}
SMALLEST = {"l": 1e-10, "c": 1e-13}  # that are sold as chips
USUAL_TOLERANCE = 0.02


@dataclass(frozen=True, kw_only=True)
class Parts:
    """Inductors have the quality factor `q` at `frequency`, and capacitors `capacitor_q`; None is no loss.

    `values` names the series that they are bought from, and `tolerance` is a share of each value.
    """

    q: float | None = None
    capacitor_q: float | None = None
    values: str | None = None
    tolerance: float = USUAL_TOLERANCE
    frequency: float | None = None

    def __post_init__(self) -> None:
        require_at_least(1, **given(q=self.q, capacitor_q=self.capacitor_q))
        if self.values is not None and str(self.values).upper() not in SERIES:
            raise InputError(f"the series of values must be one of {', '.join(SERIES)}, not {self.values!r}")
        require_at_least(0, tolerance=self.tolerance)
        if self.tolerance > 0.5:
            raise InputError(f"the parts' tolerance must be 50% or less, not {100 * self.tolerance:g}%")

    @property
    def is_lossy(self) -> bool:
        return bool(self.q or self.capacitor_q)

    def at(self, frequency: float) -> "Parts":
        """The same parts, whose Q holds at about this `frequency`."""
        return replace(self, frequency=float(f"{frequency:.4g}"))

    def unit_impedances(self, f: Array) -> dict[str, Array]:
        """The impedance of one henry under "l", and of one farad under "c", as a design file has them."""
        units = {
            "l": Series(l=1, q_l=self.q, frequency=self.frequency),
            "c": Series(c=1, q_c=self.capacitor_q, frequency=self.frequency),
        }
        return {kind: np.divide(*unit._impedance(f, 1)) for kind, unit in units.items()}

    def stock(self, low: float, high: float) -> Array:
        """The values of the series from `low` to `high`."""
        return np.array(stock_values(str(self.values).upper(), low, high))
