"""The two halves of a 2x-thru, by the method of IEEE 370 without impedance correction."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from skrf import Network

from synth.arrays import Array
from synth.data.shaping.grids import interpolated
from synth.errors import InputError, warn
from synth.network.multiport import as_modes, network, renormalised
from synth.units import format_quantity

_FEWEST_SAMPLES, _MOST_SAMPLES = 20, 10_000
_SHORTEST = 2  # periods of the top frequency; the echoes of the two ends of a shorter thru overlap
_ECHOES = 24  # the order of the prediction


def halves(thru: Network, near: list[int], far: list[int]) -> tuple[Network, Network]:
    """The fixtures at the `near` and at the `far` ports of `thru`, each with its outer ports first."""
    name, order = thru.name or "the 2x-thru", near + far
    if len(near) > 2:
        raise InputError(f"--thru splits a 2-port or a pair's 4-port, and {name} is a {thru.nports}-port")
    z0 = np.full(thru.nports, thru.z0[0, 0].real)
    s = renormalised(thru.s, thru.z0[0].real, z0)[:, order][:, :, order]
    if len(near) == 1:
        left, right = (network(thru.f, half, z0) for half in _split(thru.f, s, z0[0], name))
    else:  # each mode is split by itself
        modes = as_modes(network(thru.f, s, z0), 2, common=True)
        both = np.zeros((2, *s.shape), complex)
        for mode in (slice(0, 2), slice(2, 4)):
            both[..., mode, mode] = _split(thru.f, modes.s[:, mode, mode], modes.z0[0, mode.start].real, name)
        left, right = (network(thru.f, half, modes.z0[0].real) for half in both)
        left.gmm2se(2)
        right.gmm2se(2)
    left.name = right.name = name
    return left, right


def _split(f: Array, s: Array, z0: float, name: str) -> list[Array]:
    from skrf.calibration.deembedding import IEEEP370_SE_NZC_2xThru

    step = _step(f, s[:, 1, 0], name)
    count = int(f[-1] / step + 1e-6)
    grid = step * np.arange(1, count + count // 4 + 1)
    even = interpolated(f, s, grid[:count]).reshape(count, 4)
    # The split is made in time, so it rings at an abrupt end of the band: by 0.4 in S for a launch of 150 fF
    # at 20 GHz. So the band is continued by a quarter, where the reflections fade out.
    beyond = np.array([_continued(values, len(grid) - count) for values in even.T]).T
    beyond[:, [0, 3]] *= np.cos(np.linspace(0, np.pi / 2, len(beyond)))[:, None] ** 2
    whole = network(grid, np.concatenate([even, beyond]).reshape(-1, 2, 2), np.full(2, z0))
    with np.errstate(all="ignore"):
        split = IEEEP370_SE_NZC_2xThru(whole, z0=z0)
    used = slice(count + 4)
    sides = [side.s[used] for side in (split.s_side1, split.s_side2)]
    if not np.isfinite(sides).all():
        raise InputError(f"{name} cannot be split: it does not look like a 2x-thru")
    # S(−f) is the conjugate of S(f), which settles the values below the first step.
    mirrored = np.concatenate([-grid[used][::-1], grid[used]])
    return [interpolated(mirrored, np.concatenate([side[::-1].conj(), side]), f) for side in sides]


def _step(f: Array, through: Array, name: str) -> float:
    """The spacing of a grid of harmonics that the samples support, and that holds the thru's echoes."""
    step = max(f[0], np.median(np.diff(f)), f[-1] / _MOST_SAMPLES) if len(f) > 1 else np.inf
    if f[-1] < _FEWEST_SAMPLES * step:
        raise InputError(
            f"{name} cannot be split: that is done in time, so its sweep must start below a "
            f"{_FEWEST_SAMPLES}th of its top, in steps no larger. Give --left and --right"
        )
    if abs(through[0]) < 0.5:
        raise InputError(
            f"{name} is no 2x-thru: it passes only {abs(through[0]):.2g} at its lowest frequency"
        )
    delay = -np.angle(through[1:] * through[:-1].conj()).sum() / (2 * np.pi * (f[-1] - f[0]))
    if delay * step > 1 / 4:  # the far end's echo, after twice the delay, must come within half a period
        raise InputError(
            f"{name} cannot be split: for its delay of {format_quantity(delay, 's', 3)}, the first frequency "
            f"and the step must be below {format_quantity(1 / (4 * delay), 'Hz', 2)}"
        )
    if delay * f[-1] < _SHORTEST:
        warn(f"{name} is under {_SHORTEST} wavelengths long, so its halves are hard to tell apart")
    return float(step)


def _continued(values: Array, count: int) -> Array:
    """The next samples of a sum of echoes, by linear prediction forwards and backwards."""
    from scipy.signal import lfilter, lfiltic

    order = min(_ECHOES, len(values) // 4)
    runs = sliding_window_view(values[-max(4 * order, len(values) // 3) :], order + 1)
    runs = np.concatenate([runs[:, ::-1], runs.conj()])
    roots = np.roots([1, *np.linalg.lstsq(runs[:, 1:], -runs[:, 0], rcond=1e-8)[0]])
    recurrence = np.poly(roots / np.maximum(abs(roots), 1)).astype(complex)  # nothing may grow
    state = lfiltic([1 + 0j], recurrence, values[::-1][:order])
    return lfilter([1], recurrence, np.zeros(count, complex), zi=state)[0]
