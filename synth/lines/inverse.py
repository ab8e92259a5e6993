"""Working backwards, from a wanted value to the dimensions that give it."""

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import numpy as np

from synth.arrays import Array
from synth.errors import InputError, collected_warnings
from synth.lines.checks import require_at_least, require_positive
from synth.lines.substrate import Substrate
from synth.units import format_quantity

# Dimensions are sought between these multiples of the substrate's height.
SMALLEST, LARGEST = 1e-3, 100.0
_PAIR_SIZES = 0.01, 20.0  # for one dimension of a pair: further out, the formulas are not monotonic

Made = TypeVar("Made")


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


def line_for_z0(
    kind: Callable[..., Made],
    z0: float,
    f: float,
    substrate: Substrate,
    sizes: Mapping[str, float | None],
    options: Mapping[str, Any],
) -> Made:
    """The line of this `kind` with the impedance `z0` at `f`. The one of `sizes` that is None is found."""
    require_positive(z0=z0)
    unknown = [name for name, size in sizes.items() if size is None]
    if len(unknown) != 1:
        raise InputError(f"give the {' or the '.join(sizes)}, and the other is found from the impedance")

    def line(size: float) -> Made:
        return kind(**{**sizes, unknown[0]: size}, substrate=substrate, **options)

    bounds = SMALLEST * substrate.height, LARGEST * substrate.height
    return line(find_dimension(unknown[0], lambda size: real_z0(line(size), f), z0, "Ω", bounds))


def pair_for_z0(
    kind: Callable[..., Made],
    wanted: tuple[float, float],
    f: float,
    substrate: Substrate,
    names: tuple[str, str],
    options: Mapping[str, Any],
) -> Made:
    """The pair of this `kind` whose two dimensions give the `wanted` even and odd impedances at `f`."""
    from scipy.optimize import least_squares

    require_positive(z_even=wanted[0], z_odd=wanted[1])
    if wanted[0] <= wanted[1]:
        raise InputError("the even-mode impedance must be above the odd-mode impedance")

    def pair(logs: Array) -> Any:
        return kind(*(substrate.height * np.exp(logs)).tolist(), substrate, **options)

    def misfit(logs: Array) -> Array:
        tried = pair(logs)
        return np.log(np.array([real_z0(tried.even, f), real_z0(tried.odd, f)]) / wanted)

    with trials():
        bounds = math.log(SMALLEST), math.log(LARGEST)
        best = least_squares(
            misfit, [0.3, 0.7], bounds=bounds, diff_step=[1e-5] * 2, gtol=1e-12, ftol=1e-3, max_nfev=60
        )
    # The aperture formulas jump by 0.4% where the width equals the effective height.
    if np.abs(best.fun).max() > 4e-3:
        even, odd = np.exp(best.fun) * wanted
        sizes = " and ".join(format_quantity(size, "m") for size in substrate.height * np.exp(best.x))
        raise InputError(
            f"no {' and '.join(names)} give {wanted[0]:g} Ω and {wanted[1]:g} Ω on this substrate; the "
            f"nearest are {even:.4g} Ω and {odd:.4g} Ω, at {sizes}"
        )
    return pair(best.x)


def pair_for_z_differential(
    kind: Callable[..., Made],
    z_differential: float,
    f: float,
    substrate: Substrate,
    sizes: Mapping[str, float | None],
    options: Mapping[str, Any],
) -> Made:
    """The pair with this differential impedance at `f`. The one of `sizes` that is None is found."""
    require_positive(z_diff=z_differential)
    (unknown,) = (name for name, size in sizes.items() if size is None)

    def pair(size: float) -> Any:
        return kind(**{**sizes, unknown: size}, substrate=substrate, **options)

    def impedance(size: float) -> float:
        return 2 * real_z0(pair(size).odd, f)

    bounds = _PAIR_SIZES[0] * substrate.height, _PAIR_SIZES[1] * substrate.height
    return pair(find_dimension(unknown, impedance, z_differential, "Ω", bounds))


def real_z0(line: Any, f: float) -> float:
    """The real part of a printed line's impedance at `f`, or its static impedance if `f` is 0."""
    return float(line.z0(f or None).real)


def length_for(line: Any, degrees: float, f: float) -> float:
    """The length that is `degrees` long at `f`: of any line, or of a pair by the mean phase of its modes."""
    require_at_least(0, angle=degrees)
    require_positive(frequency=f)
    modes = (line.even, line.odd) if hasattr(line, "even") else (line,)
    gamma = complex(np.mean([mode.gamma(f) for mode in modes]))
    if gamma.imag <= gamma.real:
        raise InputError(
            f"no wave travels on this line at {format_quantity(f, 'Hz')}, so no length is {degrees:g}°"
        )
    return math.radians(degrees) / gamma.imag


def trials() -> AbstractContextManager[object]:
    """Dimensions that are only tried may leave a formula's range without a warning."""
    return collected_warnings()
