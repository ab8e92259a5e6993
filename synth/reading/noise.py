"""The rows of noise parameters in a Touchstone file."""

import numpy as np

from synth.network.noise import Noise
from synth.reading.numbers import Numbers, in_hertz

_COLUMNS = 5  # frequency, NFmin in dB, |Γopt|, its angle, Rn
_LARGEST_DB, _LARGEST_VALUE = 200, 1e30
_ROUNDING = 0.05  # the share by which rounded parameters may break the bound of physics


def noise_of_rows(
    numbers: Numbers, unit: float, z0: float, normalised: bool, notes: list[str]
) -> Noise | None:
    """The parameters, with Γopt against `z0`. If a row cannot be right there are none, and a note."""
    left_out = "the noise parameters were left out: on line"
    if (wrong := numbers.counts != _COLUMNS).any():
        notes.append(f"{left_out} {numbers.lines[wrong.argmax()]}, the row does not have {_COLUMNS} numbers")
        return None
    rows = numbers.values.reshape(-1, _COLUMNS)
    f, least, size, angle, rn = rows.T
    faults = {
        "a value is not finite": ~(abs(rows) < _LARGEST_VALUE).all(axis=1),
        "the frequencies do not rise": np.r_[f[0] < 0, np.diff(f) <= 0],
        f"the least noise figure is not from 0 to {_LARGEST_DB} dB": (least < 0) | (least > _LARGEST_DB),
        "the best source's reflection is not below 1": (size < 0) | (size >= 1),
        "the noise resistance is negative": rn < 0,
    }
    for cause, wrong in faults.items():
        if wrong.any():
            notes.append(f"{left_out} {numbers.lines[wrong.argmax()]}, {cause}")
            return None
    if not (least.any() or rn.any()):
        notes.append("the noise parameters were left out: they are all 0, as where no noise was computed")
        return None
    best, ohms = size * np.exp(1j * np.radians(angle)), rn * (z0 if normalised else 1)
    # Two sources cannot be more than fully correlated, so Fmin − 1 ≤ 4·Rn·Gopt.
    most = 4 * ohms / z0 * ((1 - best) / (1 + best)).real
    if (wrong := 10 ** (least / 10) - 1 > most * (1 + _ROUNDING)).any():
        notes.append(
            f"no real two-port has the noise parameters of line {numbers.lines[wrong.argmax()]}: Rn is too "
            f"small for that noise figure. This version gives it {'as Rn/R' if normalised else 'in ohms'}"
        )
    return Noise.from_parameters(in_hertz(f, unit), least, best, ohms, z0)
