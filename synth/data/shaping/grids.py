"""A network's values between its samples."""

from collections.abc import Callable

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.errors import InputError, warn
from synth.limits import DEFAULT_TOL
from synth.network.multiport import renormalised
from synth.units import format_band

SAME_FREQUENCY = 1e-9  # relative: 2.4 GHz is not the same number in every file


def resampled(source: Network, f: Array, z0: Array) -> Array:
    """S of a fixture or a load at `f`, for the references `z0`. It is never extrapolated."""
    own, s, name = source.f, renormalised(source.s, source.z0[0].real, z0), source.name or "the fixture"
    if f[0] < own[0] * (1 - SAME_FREQUENCY) or f[-1] > own[-1] * (1 + SAME_FREQUENCY):
        covered, needed = format_band((own[0], own[-1])), format_band((f[0], f[-1]))
        raise InputError(f"{name} covers {covered}, but the data {needed}; --band keeps a part of the data")
    nearest = np.searchsorted(own, f * (1 - SAME_FREQUENCY)).clip(max=len(own) - 1)
    if np.allclose(own[nearest], f, rtol=SAME_FREQUENCY, atol=0):
        return s[nearest]
    if (error := _likely_error(own, s, f)) > DEFAULT_TOL:
        warn(f"{name} is too coarse or noisy to interpolate well: it may be off by {error:.1g} in S")
    return interpolated(own, s, f)


def interpolated(f: Array, s: Array, wanted: Array) -> Array:
    """`s`, which is known at `f`, at the `wanted` frequencies."""
    return interpolator(f, s, mean_delay(f, s))(wanted)


def interpolator(f: Array, s: Array, delay: Array) -> Callable[[Array], Array]:
    """A cubic spline through each entry less its `delay`, which leaves it far smoother."""
    from scipy.interpolate import make_interp_spline

    rate = 2j * np.pi * delay
    spline = make_interp_spline(f, s * np.exp(np.multiply.outer(f, rate)), k=min(3, len(f) - 1))
    return lambda wanted: spline(wanted) * np.exp(np.multiply.outer(-wanted, rate))


def mean_delay(f: Array, s: Array) -> Array:
    """The group delay of each entry, where it is strong."""
    products = s[1:] * s[:-1].conj()
    turned = -(abs(products) * np.angle(products)).sum(axis=0) / (2 * np.pi)
    return np.asarray(turned / np.maximum(np.tensordot(np.diff(f), abs(products), 1), 1e-300))


def _likely_error(f: Array, s: Array, wanted: Array) -> float:
    """From the error with every second sample left out, which for a cubic is 16 times as large."""
    if len(f) < 3:
        return float(abs(s[1] - s[0]).max() / 2)
    skipped = np.arange(1, len(f) - 1, 2)
    skipped = skipped[(f[skipped + 1] >= wanted[0]) & (f[skipped - 1] <= wanted[-1])]
    return float(abs(interpolated(f[::2], s[::2], f[skipped]) - s[skipped]).max(initial=0) / 16)
