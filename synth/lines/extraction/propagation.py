"""The multiline method."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from synth.arrays import Array, frozen
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.lines.checks import doubt_length, require_at_least, require_positive
from synth.lines.extraction.turns import nearest, unwrapped
from synth.lines.extraction.waves import line_angles
from synth.lines.substrate import C0
from synth.units import format_band

if TYPE_CHECKING:
    from skrf import Network

_NOISE_LIMIT = 0.3  # in Np or rad: beyond it a point is taken to be under the noise floor
_FASTEST = 0.1  # eps_eff: a waveguide's is below 1, and this at 5% above its cut-off
_LEVER = 8  # how many times longer a line may be than the one whose β predicts its phase
_WRONG_ORDER = (
    "the longest line has less delay than the shortest: give the lengths in the order of the lines, "
    "or a rough eps_eff if the sweep is coarse"
)


@dataclass(frozen=True, eq=False)
class Propagation:
    """γ = α + jβ at each `frequency`. `trusted` is False where the data is lost in noise."""

    frequency: Array
    gamma: Array
    trusted: Array

    @property
    def alpha(self) -> Array:
        """The attenuation in Np/m."""
        return self.gamma.real

    @property
    def beta(self) -> Array:
        """The phase constant in rad/m."""
        return self.gamma.imag

    @property
    def eps_eff(self) -> Array:
        """The effective permittivity, (β / k₀)²."""
        return (self.beta * C0 / (2 * np.pi * self.frequency)) ** 2

    def __repr__(self) -> str:
        band = format_band((self.frequency[0], self.frequency[-1]))
        eps = np.median(self.eps_eff)
        return f"<Propagation: {len(self.frequency)} points, {band}, median eps_eff {eps:.4g}>"


def multiline(
    lines: Sequence["Network | FilePath"], lengths: Sequence[float], *, eps_eff: float | None = None
) -> Propagation:
    """The propagation constant from two-ports that differ only in the length of one line.

    The connectors may be anything, if they are the same on every sample, and only the differences of
    `lengths` matter. `eps_eff` is a rough value at the lowest frequency. It is needed only where a narrow or
    coarse sweep leaves whole turns of phase in doubt. DC is left out of the result.
    """
    if len(lines) != len(lengths):
        raise InputError(
            f"give one length for each line: there are {len(lines)} lines and {len(lengths)} lengths"
        )
    for length in lengths:
        require_at_least(0, length=length)
    if len(set(lengths)) < 2:
        raise InputError("the multiline method needs two or more lines of different length")
    if eps_eff is not None:
        require_positive(eps_eff=eps_eff)
    order = np.argsort(lengths, kind="stable")
    extra = np.array(lengths, float)[order] - min(lengths)
    f, s = _shared_samples([_two_port(lines[i]) for i in order])
    _check_order(f, s, slope_is_known=eps_eff is not None)

    angles, noise = line_angles(s)
    trusted = noise < _NOISE_LIMIT
    if not trusted.any():
        raise InputError(
            "S21 and S12 disagree at every frequency: the data is lost in noise, or is not of a passive line"
        )
    angles = _with_turns(f, angles, trusted, extra, eps_eff)
    angles = _with_strays_reversed(f, angles, noise, extra)
    gamma = _slope(angles, extra)
    misfit = np.abs(angles - angles.mean(axis=0) - np.outer(extra - extra.mean(), gamma)).max(axis=0)
    if np.median(misfit[trusted]) > 0.1:
        warn("the lines do not agree on one propagation constant; check their lengths and their order")
    if np.median(gamma.imag[trusted]) < -0.1 / extra[-1]:
        raise InputError(_WRONG_ORDER)
    trusted = _without_islands(trusted)
    if not trusted.all():
        band = format_band((f[~trusted][0], f[~trusted][-1]))
        warn(f"{(~trusted).sum()} of {len(f)} points, from {band}, are lost in noise; do not rely on them")
    result = Propagation(frozen(f, float), frozen(gamma, complex), frozen(trusted, bool))
    # The top of the sweep tells best: resistance slows a line at low frequencies, and a guide is cut off.
    top = np.flatnonzero(trusted)[-1 - trusted.sum() // 10 :]
    doubt_length(float(np.median(result.eps_eff[top])), _FASTEST, "the lengths")
    return result


def _without_islands(trusted: Array) -> Array:
    """A short quiet stretch amid noise is no better than the noise: it may have lost turns, or its mode."""
    stretch = np.cumsum(~trusted)
    sizes = np.bincount(stretch, weights=trusted)
    return trusted & (sizes[stretch] >= min(len(trusted) / 20, sizes.max()))


def _with_turns(f: Array, angles: Array, trusted: Array, extra: Array, eps_eff: float | None) -> Array:
    """True phases. The lines join from the shortest up, each unwrapped by the β of those before it."""
    angles, gamma = angles.copy(), np.zeros(len(f), complex)
    for i in np.flatnonzero(extra):
        if extra[i] <= _LEVER * extra[i - 1]:
            angles[i] = nearest(angles[i], gamma.imag * extra[i])
        else:
            angles[i] = unwrapped(f, angles[i], trusted, extra[i], eps_eff)
            angles[:i] = nearest(angles[:i], np.outer(extra[:i], angles[i].imag) / extra[i])
        gamma = _slope(angles[: i + 1], extra[: i + 1])
    return angles


def _slope(angles: Array, lengths: Array) -> Array:
    """γ by least squares."""
    centred = lengths - lengths.mean()
    return centred @ angles / (centred @ centred)


def _with_strays_reversed(f: Array, angles: Array, noise: Array, extra: Array) -> Array:
    """Where a lone point took the backward wave for the forward one, its neighbours put it right."""
    from scipy.ndimage import median_filter

    gamma = _slope(angles, extra)
    alpha, delay = (median_filter(part, 5, mode="nearest") for part in (gamma.real, gamma.imag / f))
    expected = np.outer(extra, alpha + 1j * delay * f)
    other = nearest(-angles, expected.imag)
    miss, other_miss = (np.abs(choice - expected).max(axis=0) for choice in (angles, other))
    decays = angles[-1].real > noise + 1e-6
    return np.where(~decays & (miss > 4 * other_miss + noise), other, angles)


def _two_port(line: "Network | FilePath") -> "Network":
    from skrf import Network

    from synth.reading import read

    network, path = (line, line.name) if isinstance(line, Network) else (read(line), line)
    if network.nports != 2:
        raise InputError(f"the multiline method needs two-ports, and this has {network.nports}", path)
    if not (network.s[:, 0, 1].any() and network.s[:, 1, 0].any()):
        raise InputError("the multiline method needs both S21 and S12, and one of them is 0 throughout", path)
    return network


def _shared_samples(networks: list["Network"]) -> tuple[Array, Array]:
    """The frequencies at which every line transmits, and S there, all referred to the first line's ports."""
    from skrf.network import renormalize_s

    # Files of one sweep can differ in their last digits.
    grids = [np.array([float(f"{value:.9g}") for value in network.f]) for network in networks]
    shared = reduce(np.intersect1d, grids)
    if not len(shared):
        raise InputError("the lines have no frequency in common; measure them with one sweep")
    if any(len(grid) > len(shared) for grid in grids):
        warn(f"the sweeps differ, so only the {len(shared)} frequencies that they share are used")
    picks = [np.intersect1d(grid, shared, return_indices=True)[1] for grid in grids]
    reference = networks[0].z0[picks[0]]
    s = np.array(
        [
            n.s[pick]
            if np.array_equal(n.z0[pick], reference)
            else renormalize_s(n.s[pick], n.z0[pick], reference, n.s_def)
            for n, pick in zip(networks, picks, strict=True)
        ]
    )
    f = networks[0].f[picks[0]]
    through = np.abs(s[..., [0, 1], [1, 0]]).min(axis=(0, 2))
    usable = (through > 1e-60) & np.isfinite(s).all(axis=(0, 2, 3)) & (f > 0)
    if not usable.any():
        raise InputError("there is no frequency above DC at which every line transmits")
    if left_out := int((~usable & (f > 0)).sum()):
        warn(f"{left_out} frequencies at which a line transmits nothing are left out")
    return f[usable], s[:, usable]


def _check_order(f: Array, s: Array, slope_is_known: bool) -> None:
    """Refuse a longest line that has less delay and no more loss than the shortest."""
    ratio = s[-1, :, 1, 0] / s[0, :, 1, 0]
    if np.abs(s[-1] - s[0]).max() < 1e-12:
        raise InputError("the longest and the shortest line have the same data")
    if len(f) < 3:
        return
    leads = np.median(np.diff(np.unwrap(np.angle(ratio)))) > 0
    gain = np.median(np.log(np.abs(ratio)))
    if leads and gain > (1e-3 if slope_is_known else -1e-9):
        raise InputError(_WRONG_ORDER)
