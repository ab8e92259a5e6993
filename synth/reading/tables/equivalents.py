"""An impedance analyser's equivalent values: Ls, Cs, Lp or Cp, with D, Q or a resistance."""

from collections.abc import Mapping

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.reading.entries import Entry

Z: Entry = ("z", 1, 1)
Y: Entry = ("y", 1, 1)

# The unit of each value; D and Q have none.
UNITS = {"Ls": "H", "Lp": "H", "Cs": "F", "Cp": "F", "Rp": "Ω", "D": "", "Q": ""}

_STORES = {"Ls": Z, "Cs": Z, "Cp": Y, "Lp": Y}  # and the entry whose imaginary part each gives
_SURELY_SI = 1e-3  # a larger bare number may as well be in µH or pF


def equivalent_entry(f: Array, parts: Mapping[tuple[Entry, str], Array], line: int) -> dict[Entry, Array]:
    """Z from series values, or Y from parallel ones; nothing if the table has no such value."""
    stores = [name for name in _STORES if (Z, name) in parts]
    for name in stores:
        entry, size = _STORES[name], parts[Z, name]
        product = 2 * np.pi * f * size
        imaginary = product if name in ("Ls", "Cp") else -1 / product
        if (real := _loss(entry, imaginary, size, parts)) is not None:
            return {entry: real + 1j * imaginary}
    if stores:
        partner = "Q or Rs" if _STORES[stores[0]] == Z else "Q, Rp or G"
        cause = f"{stores[0]} gives only the reactance; the loss needs a column named D, {partner}"
        raise InputError(f"{cause}. If there is one, name it in --columns", line=line)
    return {}


def unstated_scale(values: Array, name: str, line: int) -> float:
    """Henries or farads, for a column of no stated unit whose values can be nothing else."""
    if np.median(abs(values)) < _SURELY_SI:
        return 1.0
    unit = UNITS[name]
    cause = f'the header gives no unit of {name}; in --columns, write "{name} {unit}" or "{name} n{unit}"'
    raise InputError(cause, line=line)


def _loss(
    entry: Entry, imaginary: Array, size: Array, parts: Mapping[tuple[Entry, str], Array]
) -> Array | None:
    """The real part of `entry`. A resistance comes first, because D and Q are often rounded."""
    if (entry, "real") in parts:
        return parts[entry, "real"]
    if entry == Y and (Z, "Rp") in parts:
        return 1 / parts[Z, "Rp"]
    # In series R·|B| is at most 1/2, so a larger one settles what a bare "R" is.
    if entry == Y and (Z, "real") in parts and (abs(parts[Z, "real"] * imaginary) > 1).any():
        return 1 / parts[Z, "real"]
    if (Z, "D") not in parts and (Z, "Q") not in parts:
        return None
    d = parts[Z, "D"] if (Z, "D") in parts else 1 / parts[Z, "Q"]
    # Past self-resonance L or C is negative, and some analysers give D and Q that sign too.
    return np.where(size < 0, abs(d), d) * abs(imaginary)
