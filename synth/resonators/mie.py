"""The modes of a layered sphere, by Mie's theory.

They are the zeros of the determinants of eqs 19 and 20 of [shahvarpour2006]. Carrying the field outwards from
layer to layer gives the same zeros for any number of layers.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import hankel1, hankel2, jv

from synth.arrays import Array
from synth.resonators.field import Field

Family = Literal["TE", "TM"]

_STEP = 1e-6  # of a derivative, relative
_DEEPEST = 4  # of Im k·radius: a wave that dies faster than this never crosses the sphere
_HIGH_Q = 1e7  # beyond it, rounding blurs the imaginary part of a zero


class Series(NamedTuple):
    """The modes of one family and one degree n, in a sphere with these radii and permittivities."""

    family: Family
    degree: int
    radii: Array
    ers: Array


def zeros(series: Series, high: float) -> Array:
    """The complex wavenumbers up to `high` that have a Q of 1 or more, in order."""
    radius = series.radii[-1]
    cell = 0.7 / (np.diff(series.radii, prepend=0) @ np.sqrt(series.ers))  # a quarter of the zeros' spacing
    found = [np.empty(0, complex)]
    with np.errstate(all="ignore"):
        before = _near_zeros(series, high, cell)
        k, old = before + 0.01 * cell, _mismatch(series, before)
        for _ in range(60):  # the secant method
            new = _mismatch(series, k)
            step = (k - before) * (new / (new - old))
            found.append((k - step)[abs(step) < 1e-11 * abs(k)])
            moving = abs(step) >= 1e-11 * abs(k)
            if not moving.any():
                break
            k, before, old = (k - step / np.maximum(1, abs(step) / cell))[moving], k[moving], new[moving]
    k = np.sort(np.concatenate(found))
    # Any obstacle, even of metal, has damped waves that creep round it. They are not the resonator's.
    beyond = k.real * radius - series.degree
    creeping = (beyond < 0) & (k.imag * radius < -0.6)
    creeping |= (series.family == "TM") & (beyond < 0.7) & (k.real < 4 * abs(k.imag))
    k = k[(k.real <= high) & (k.real >= 2 * abs(k.imag)) & ~creeping]
    return k[abs(np.diff(k, prepend=0)) > 1e-8 * abs(k)]


def _near_zeros(series: Series, high: float, cell: float) -> Array:
    """The corners of those cells of a lattice round which the phase turns."""
    radius = series.radii[-1]
    # A wave of degree n needs n periods to fit round the sphere.
    along = np.arange(series.degree / (series.radii * np.sqrt(series.ers)).max(), high + 2 * cell, cell)
    depths = [-1.5 * cell, -0.5 * cell, 0.5 * cell]
    while depths[-1] < min(high / 2, _DEEPEST / radius):
        depths.append(depths[-1] + np.clip(depths[-1], cell, 0.7 / radius))
    lattice = along[:, None] - 1j * np.array(depths)
    rounds = [np.s_[:-1, :-1], np.s_[1:, :-1], np.s_[1:, 1:], np.s_[:-1, 1:]]
    phase = np.exp(1j * np.angle(_mismatch(series, lattice)))
    values = np.array([phase[corner] for corner in rounds])
    turns = abs(np.angle(values / np.roll(values, 1, axis=0)).sum(axis=0)) > np.pi
    return np.concatenate([lattice[corner][turns] for corner in rounds])


def quality(series: Series, k: complex) -> float:
    """The radiation Q of the mode at the zero `k`."""
    if k.real < 2 * _HIGH_Q * abs(k.imag):
        return k.real / (2 * abs(k.imag))
    # One step of Newton's method from the real axis, where a Wronskian gives the small part exactly.
    real = np.array([k.real])
    value, _ = _radial(series, real, series.radii[-1])
    outgoing, _ = _riccati(hankel1, series.degree, real * series.radii[-1])
    with np.errstate(over="ignore"):
        return float(abs(_slope(series, real) * outgoing / value)[0] * k.real / 2)


def filling(series: Series, k: complex) -> float:
    """The dielectric's share of the electric energy, which is −2·∂ln f/∂ln ε."""
    at = np.array([k])
    more, less = (
        _mismatch(series._replace(ers=np.where(series.ers > 1, series.ers * scale, 1)), at)
        for scale in (1 + _STEP, 1 - _STEP)
    )
    return float(((more - less) / (_STEP * _slope(series, at)))[0].real / k.real)


def field(series: Series, k: complex, rho: Array, z: Array) -> Field:
    """Of the 2n + 1 modes that share a frequency, the one with n periods round the axis."""
    n, radius = series.degree, np.hypot(rho[:, None], z)
    sine, cosine = rho[:, None] / radius, z / radius
    knots = np.linspace(radius.min(), radius.max(), 1000)
    value, slope = (np.interp(radius, knots, part) for part in _radial(series, np.array([k]), knots))
    er = np.r_[series.ers, 1][np.searchsorted(series.radii, radius)]
    shape = sine ** (n - 1) / radius
    # The components along r, θ and φ of the field that has none along r, and of its curl over k.
    sign, divisor = (1, 1) if series.family == "TE" else (-1, er)
    outward = (n + 1) * sine * value / (k * radius * divisor)
    first = shape * value * np.array([np.zeros_like(sine), np.ones_like(sine), -sign * cosine])
    second = shape * np.array([sign * outward, sign * cosine * slope, slope])
    first, second = (
        np.array([r * sine + theta * cosine, phi, r * cosine - theta * sine])
        for r, theta, phi in (first, second)
    )
    return Field(rho, z, first, second) if series.family == "TE" else Field(rho, z, second, first)


def _riccati(bessel: Callable[..., Array], n: int, x: Array) -> tuple[Array, Array]:
    """x times the spherical function that goes with `bessel`, and its derivative."""
    scale = np.sqrt(np.pi * x / 2)
    value = scale * bessel(n + 0.5, x)
    return value, scale * bessel(n - 0.5, x) - n * value / x


def _radial(series: Series, k: Array, radius: Array | float) -> tuple[Array, Array]:
    """The two functions of the radius that are continuous: r·E and r·H along the surfaces, in some order."""
    inner, value, slope = 0.0, np.ones(1), np.ones(1)
    for outer, er in zip([*series.radii, np.inf], [*series.ers, 1.0], strict=True):
        if inner >= np.max(radius):
            break
        index = np.sqrt(er)
        weight = index if series.family == "TE" else 1 / index
        x = index * k * np.clip(radius, inner, outer)
        j, dj = _riccati(jv, series.degree, x)
        if inner == 0:
            value, slope = j, weight * dj
        else:
            # Below the real axis, only this pair of solutions never cancels.
            j0, dj0 = _riccati(jv, series.degree, index * k * inner)
            (h0, dh0), (h, dh) = (_riccati(hankel2, series.degree, at) for at in (index * k * inner, x))
            a, b = 1j * (value * dh0 - slope / weight * h0), 1j * (slope / weight * j0 - value * dj0)
            reached = np.greater(radius, inner)
            value = np.where(reached, a * j + b * h, value)
            slope = np.where(reached, weight * (a * dj + b * dh), slope)
        inner = outer
    return value, slope


def _mismatch(series: Series, k: Array) -> Array:
    """Zero where the field at the surface is that of an outgoing wave."""
    value, slope = _radial(series, k, series.radii[-1])
    h, dh = _riccati(hankel1, series.degree, k * series.radii[-1])
    return value * dh - slope * h


def _slope(series: Series, k: Array) -> Array:
    return (_mismatch(series, k * (1 + _STEP)) - _mismatch(series, k * (1 - _STEP))) / (2 * _STEP * k)
