"""Working backwards, from a wanted value to the dimensions that give it."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from synth.arrays import Array
from synth.errors import InputError, SynthWarning
from synth.units import format_quantity

# Dimensions are sought between these multiples of the substrate's height.
SMALLEST, LARGEST = 1e-3, 100.0


def find_dimension(
    name: str, value_at: Callable[[float], float], wanted: float, unit: str, bounds: tuple[float, float]
) -> float:
    """The dimension within `bounds` at which the monotonic `value_at` gives `wanted`."""
    from scipy.optimize import brentq

    with trials():
        reach = [float(value_at(bound)) for bound in bounds]
        if not min(reach) <= wanted <= max(reach):
            raise InputError(
                f"no {name} gives {format_quantity(wanted, unit)}: "
                f"{' to '.join(format_quantity(bound, 'm') for bound in bounds)} gives "
                f"{' to '.join(format_quantity(value, unit) for value in reach)}"
            )
        low, high = bounds
        share = brentq(lambda x: math.log(value_at(low ** (1 - x) * high**x) / wanted), 0, 1, xtol=1e-11)
    return float(low ** (1 - share) * high**share)


def find_pair(
    names: str,
    impedances_at: Callable[[float, float], tuple[Array, Array]],
    wanted: tuple[float, float],
    height: float,
) -> tuple[float, float]:
    """The two dimensions at which `impedances_at` gives the `wanted` even and odd impedances."""
    from scipy.optimize import least_squares

    if wanted[0] <= wanted[1]:
        raise InputError("the even-mode impedance must be above the odd-mode impedance")

    def misfit(logs: Array) -> Array:
        return np.log(np.array(impedances_at(*(height * np.exp(logs)))) / wanted)

    with trials():
        bounds = math.log(SMALLEST), math.log(LARGEST)
        best = least_squares(misfit, [0.3, 0.7], bounds=bounds, diff_step=[1e-5] * 2, gtol=1e-12, max_nfev=60)
    first, second = height * np.exp(best.x)
    # The aperture formulas jump by 0.4% where the width equals the effective height.
    if np.abs(best.fun).max() > 4e-3:
        even, odd = np.exp(best.fun) * wanted
        sizes = " and ".join(format_quantity(size, "m") for size in (first, second))
        raise InputError(
            f"no {names} give {wanted[0]:g} Ω and {wanted[1]:g} Ω on this substrate; the nearest are "
            f"{even:.4g} Ω and {odd:.4g} Ω, at {sizes}"
        )
    return float(first), float(second)


@contextmanager
def trials() -> Iterator[None]:
    """Dimensions that are only tried may leave a formula's range without a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SynthWarning)
        yield
