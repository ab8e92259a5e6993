"""Checks of the ports and values that a block is evaluated for."""

from collections.abc import Sequence

import numpy as np

from synth.errors import InputError
from synth.lines.checks import require_positive


def references(z0: float | Sequence[float], ports: int) -> tuple[float, ...]:
    """The reference impedance of each of so many ports."""
    values = np.ravel(z0).tolist()
    if len(values) not in (1, ports):
        count = "two" if ports == 2 else ports
        raise InputError(f"z0 must be one reference impedance, or one for each of the {count} ports")
    for value in values:
        require_positive(z0=value)
    return tuple(map(float, values)) * (ports // len(values))


def given(**values: float | None) -> dict[str, float]:
    """The named values that are not None."""
    return {name: value for name, value in values.items() if value is not None}
