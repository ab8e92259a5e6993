"""Checks of the ports and values that a block is evaluated for."""

import numpy as np

from synth.errors import InputError
from synth.lines.checks import require_positive


def references(z0: float | tuple[float, float]) -> tuple[float, float]:
    """The reference impedance of each of the two ports."""
    values = np.ravel(z0).tolist()
    if len(values) not in (1, 2):
        raise InputError("z0 must be one reference impedance, or one for each of the two ports")
    for value in values:
        require_positive(z0=value)
    return float(values[0]), float(values[-1])


def given(**values: float | None) -> dict[str, float]:
    """The named values that are not None."""
    return {name: value for name, value in values.items() if value is not None}
