"""Refusing values that have no meaning, and warning of those outside a formula's range."""

import math
from collections.abc import Sequence
from numbers import Real

from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.errors import InputError, warn

_SLOWEST = 120.0  # eps_eff: above that of any ceramic board


def require_positive(**values: float) -> None:
    """Refuse anything but finite numbers above zero."""
    for name, value in values.items():
        if not (isinstance(value, Real) and 0 < value < math.inf):
            raise InputError(f"{name} must be a number above 0, not {value}")


def require_at_least(least: float, **values: float) -> None:
    """Refuse anything but finite numbers from `least` up."""
    for name, value in values.items():
        if not (isinstance(value, Real) and least <= value < math.inf):
            raise InputError(f"{name} must be a number of {least:g} or more, not {value}")


def require_permittivity(er: float) -> None:
    """Refuse a relative permittivity that no dielectric has."""
    require_at_least(1, er=er)
    if er > 1e5:
        raise InputError(f"er must be 100000 or less, not {er:g}")


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a word that is not one of `choices`."""
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}")


def warn_outside(model: str, *ranges: tuple[str, float, float, float]) -> None:
    """Warn once for all of the `(name, value, low, high)` that `model` does not cover."""
    slack = 1 + 1e-9  # a limit that went through a change of unit is still inside
    faults = [
        f"{name} is {value:.4g}, not {low:g} to {high:g}"
        for name, value, low, high in ranges
        if not low / slack <= value <= high * slack
    ]
    if faults:
        warn(f"outside the range of {model}: {'; '.join(faults)}")


def sweep(f: ArrayLike) -> Array:
    """`f` as a flat array of one or more frequencies, in Hz."""
    values = frequencies(f).reshape(-1)
    if not len(values):
        raise InputError("there must be one or more frequencies")
    return values


def doubt_length(eps_eff: float, least: float, given: str) -> None:
    """Warn of an effective permittivity that shows a slip in the length that was `given`."""
    if least <= eps_eff <= _SLOWEST:
        return
    how, wrong = (
        ("faster than light", "long") if eps_eff < least else ("slower than in any usual line", "short")
    )
    warn(
        f"eps_eff is {eps_eff:.3g}, so the wave would be {how}: {given} may be too {wrong}. "
        "Check the units: m is metres, mm millimetres and um micrometres"
    )
