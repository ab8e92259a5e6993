"""Checks of the sweep and the ports that a block is evaluated for."""

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive


def frequencies(f: ArrayLike) -> Array:
    """`f` as a flat array of hertz."""
    try:
        hertz = np.asarray(f, float).reshape(-1)
    except (TypeError, ValueError) as error:
        raise InputError("frequencies must be numbers, in hertz") from error
    if not (len(hertz) and hertz.min() >= 0 and hertz.max() <= 1e15):
        raise InputError("there must be one or more frequencies, each from 0 to 1e15 Hz")
    return hertz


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
