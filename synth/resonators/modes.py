"""A body's modes, as the user sees them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count as counting
from numbers import Integral
from typing import NamedTuple

import numpy as np
from scipy.constants import speed_of_light

from synth.arrays import Array
from synth.errors import InputError, warn
from synth.lines.checks import require_at_least, require_choice
from synth.resonators import mie
from synth.resonators.body import Body, extent, highest_index
from synth.resonators.field import Field, Symmetry, centres
from synth.resonators.maxwell import Solution
from synth.resonators.names import Name, names, plain, sphere_name
from synth.resonators.search import (
    LEAST_Q,
    MARGIN,
    Estimate,
    coarse_modes,
    lowest_wavenumber,
    refined,
    surely_listed,
)
from synth.threads import one_thread
from synth.units import format_quantity

DEFAULT_COUNT, MAX_COUNT = 8, 100

_HERTZ = speed_of_light / (2 * np.pi)  # for each rad/m
_POOR_FREQUENCY, _POOR_Q = 5e-3, 0.1
_LARGEST_SPHERE = 200  # its circumference, in wavelengths of the densest layer
_FLAT, _FLATTEST = 100, 500  # width over height; the grid grows with it
_LEAKY = 12  # with a lower er, some of the lowest modes have less than the least Q


@dataclass(frozen=True)
class Mode:
    """A resonance in free space.

    `q` counts radiation only. A loss tangent adds `filling`·tanδ to 1/Q. `degeneracy` fields share the
    frequency. The errors are relative estimates, and 0 by Mie's theory. `caution` is empty if all is well.
    """

    name: str
    frequency: float
    q: float
    filling: float
    degeneracy: int
    frequency_error: float
    q_error: float
    caution: str
    _body: Body = field(repr=False, compare=False)
    _order: int = field(repr=False, compare=False)  # the field's periods round the axis
    _field: Callable[[Array, Array], Field] = field(repr=False, compare=False)


def find_modes(
    body: Body, *, count: int = DEFAULT_COUNT, above: float = 0.0, method: str | None = None
) -> list[Mode]:
    """The `count` lowest modes from the frequency `above` up, leaving out any with a Q below 2.

    `method` is "mie", the default for a sphere, or "field", the numerical solver.

    >>> (lowest,) = find_modes(Body.sphere(5e-3, 38), count=1)
    >>> lowest.name, round(lowest.frequency / 1e9, 3), round(lowest.q, 1)
    ('TE101', 4.761, 46.3)
    """
    if not isinstance(body, Body):
        raise InputError(f"find_modes takes a Body, not a {type(body).__name__}")
    if not (isinstance(count, Integral) and 1 <= count <= MAX_COUNT):
        raise InputError(f"the number of modes must be from 1 to {MAX_COUNT}, not {count}")
    require_at_least(0, above=above)
    require_choice("method", method or "field", ("mie", "field"))
    if method == "mie" and body._shape != "sphere":
        raise InputError("Mie's theory is for spheres only")
    _check_flatness(body)
    solver = _any_body if body._shape != "sphere" else _sphere_on_a_grid if method == "field" else _sphere
    with one_thread():
        modes = sorted(solver(body, count, above / _HERTZ), key=lambda mode: mode.frequency)
    modes = [mode for mode in modes if mode.frequency >= above and mode.q >= LEAST_Q][:count]
    reach = "the body is too many wavelengths across, or too fine in detail, for the solver"
    if not modes:
        start = f" above {format_quantity(above, 'Hz')}" if above else ""
        raise InputError(f"no mode{start} with a Q of {LEAST_Q:g} or more is within reach: {reach}")
    if len(modes) < count:
        warn(f"only {len(modes)} of {count} modes were found: at higher frequencies {reach}")
    if not above and (highest_index(body) ** 2 < _LEAKY or modes[0].q < 3 * LEAST_Q):
        warn(f"this body holds its field weakly: modes with a Q below {LEAST_Q:g} are not listed")
    for mode in modes:
        if doubt := _doubt(mode.frequency_error, mode.q_error):
            warn(f"{mode.name}: {doubt}")
    return modes


def _check_flatness(body: Body) -> None:
    box = extent(body)
    ratio = 2 * box.radius / (box.top - box.bottom)
    shape = f"the body is {ratio:.4g} times as wide as it is high"
    if ratio > _FLATTEST:
        raise InputError(f"{shape}, and the solver's limit is {_FLATTEST}; check the units of the two")
    if ratio > _FLAT:
        warn(f"{shape}, so this may take a minute or more; if that is not meant, check the units")


def mode_named(modes: list[Mode], name: str) -> Mode:
    """The one of `modes` that has this name."""
    for mode in modes:
        if plain(mode.name) == plain(name):
            return mode
    known = ", ".join(mode.name for mode in modes)
    raise InputError(f"{name!r} is not among the {len(modes)} modes that were sought: {known}")


def unloaded_q(mode: Mode, tand: float) -> float:
    """The Q with radiation and the dielectric's loss."""
    check_tand(tand)
    inverse = 1 / mode.q + mode.filling * tand
    return 1 / inverse if inverse else np.inf


def check_tand(tand: float) -> None:
    """Refuse a loss that would change the mode itself."""
    if not 0 <= tand <= 0.1:
        raise InputError(f"tand must be from 0 to 0.1, not {tand:g}")


def _any_body(body: Body, count: int, above: float) -> Iterator[Mode]:
    found = coarse_modes(body, count, above * MARGIN)
    sure = [k for k in surely_listed(found) if k >= above * MARGIN][:count]
    named = zip(found, names(body, found), strict=True)
    wanted = {name: mode for mode, name in named if above / MARGIN <= mode.k <= max(sure, default=0) * MARGIN}
    return _on_fine_grids(body, wanted, lambda order: 2 if order else 1)


def _on_fine_grids(
    body: Body, modes: dict[Name, Solution], degeneracy: Callable[[int], int]
) -> Iterator[Mode]:
    estimates = refined(body, list(modes.values())) if modes else []
    for (name, coarse), estimate in zip(modes.items(), estimates, strict=True):
        if estimate:
            yield _mode(body, name, estimate, degeneracy(coarse.symmetry.order))
        else:
            near = format_quantity(coarse.k * _HERTZ, "Hz", 3)
            warn(f"{name.text}, near {near}, could not be confirmed on a fine grid, and is left out")


def _mode(body: Body, name: Name, estimate: Estimate, degeneracy: int) -> Mode:
    found = estimate.solution
    cautions = [
        _doubt(estimate.k_error, estimate.q_error),
        "no clear pattern: the name is the nearest" * name.mixed,
    ]
    return Mode(
        name.text,
        found.k * _HERTZ,
        found.q,
        found.filling,
        degeneracy,
        estimate.k_error,
        estimate.q_error,
        "; ".join(filter(None, cautions)),
        body,
        found.symmetry.order,
        found.field.at,
    )


def _doubt(frequency_error: float, q_error: float) -> str:
    doubts = [f"the frequency may be {frequency_error:.1%} off"] * (frequency_error > _POOR_FREQUENCY)
    if q_error > _POOR_Q:
        doubts.append(f"Q may be {q_error:.0%} off" if q_error < 0.5 else "Q is known only roughly")
    return " and ".join(doubts)


class _Zero(NamedTuple):
    name: Name
    series: mie.Series
    k: complex


def _zeros(body: Body, count: int, above: float) -> list[_Zero]:
    radii, ers = np.array([(extent(Body("sphere", (layer,))).radius, layer[1]) for layer in body._layers]).T
    largest = _LARGEST_SPHERE / (radii * np.sqrt(ers)).max()
    high, found = max(3 * lowest_wavenumber(body), 1.02 * above), list[_Zero]()
    while len(found) < count and high < largest:
        zeros = (zero for family in ("TE", "TM") for zero in _family(mie.Series(family, 1, radii, ers), high))
        found = [zero for zero in zeros if zero.k.real >= max(above, -2 * LEAST_Q * zero.k.imag)]
        high = above + 1.5 * (high - above)
    return sorted(found, key=lambda zero: zero.k.real)[:count]


def _family(first: mie.Series, high: float) -> Iterator[_Zero]:
    for degree in counting(1):
        series = first._replace(degree=degree)
        zeros = mie.zeros(series, high)
        for radial, k in enumerate(zeros, 1):
            yield _Zero(sphere_name(series.family, degree, radial), series, complex(k))
        if not len(zeros) and degree > max(1, high * series.radii[-1]):
            return


def _sphere(body: Body, count: int, above: float) -> Iterator[Mode]:
    for name, series, k in _zeros(body, count, above):
        figures = k.real * _HERTZ, mie.quality(series, k), mie.filling(series, k), 2 * series.degree + 1
        yield Mode(name.text, *figures, 0.0, 0.0, "", body, series.degree, partial(mie.field, series, k))


def _sphere_on_a_grid(body: Body, count: int, above: float) -> Iterator[Mode]:
    """Mie's theory only says which modes to solve, and names them."""
    radius, guesses = extent(body).radius, {}
    for name, series, k in _zeros(body, count, above):
        symmetry = Symmetry(series.degree, "HEM", "electric" if series.family == "TE" else "magnetic")
        pattern = mie.field(series, k, centres(0, radius, 40), centres(-radius, radius, 80))
        guesses[name] = Solution(symmetry, k.real, mie.quality(series, k), 1, pattern)
    return _on_fine_grids(body, guesses, lambda degree: 2 * degree + 1)
