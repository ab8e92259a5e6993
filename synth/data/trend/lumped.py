"""The way to DC of a network that is electrically short at its first samples.

Each mode of such a network is an inductor or a capacitor, with some loss. The hybrid matrix H holds the
impedance of the inductive modes and the admittance of the capacitive ones, so it is about H₀ + s·H₁.
"""

import numpy as np

from synth.arrays import Array, transposed
from synth.data.trend.guess import TRUST, Guess, vanishing

_SPAN = 1.5  # the second frequency over the first: clear of noise, and short of the next resonance
_WIDE_SPAN = 4  # for a reactance so faint that only its law can tell it from an error
_CALIBRATION = 0.02  # an error in S that a poor calibration has
_IN_STEP, _LOW_Q = 0.8, 5  # the power of its reactance that a core's resistance follows; skin loss has 0.5
_SLOWEST = 1e-7  # of the first frequency


def lumped_guess(f: Array, s: Array, noise: Array) -> Guess | None:
    """The guess for symmetric `s`, whose first samples may be off by `noise`; None if it is not lumped."""
    modes = np.linalg.eigh(s[0].real - 3 * s[0].imag)[1]  # an uneven mix, so that unlike modes seldom tie
    near, wide = _up_to(f, _SPAN, 5), _up_to(f, _WIDE_SPAN, 40)
    x, ends = f[near] / f[0], modes.T @ s[near[[0, -1]]] @ modes
    mode_noise = np.sqrt(np.einsum("im,ij,jm->m", modes**2, noise**2, modes**2))
    reflections, along = np.einsum("kmm->km", ends), np.einsum("im,kim->km", modes, s[wide] @ modes)
    capacitive, inductive = (
        _grows_clearly(side * reflections, x[-1], mode_noise) | _grows_lawfully(side * along, f[wide] / f[0])
        for side in (1, -1)
    )
    sign = np.where(capacitive | (~inductive & (reflections[0].real > 0)), 1, -1)[:, None]
    first, later = _flipped(sign * ends)
    own_noise = mode_noise * abs(1 + first.diagonal()) ** 2 / 2
    blocks = capacitive & ~_leaks(first.diagonal(), later.diagonal(), x[-1], own_noise)
    free = ~np.outer(blocks, blocks)
    dc = _at_dc(first, later, x[-1], inductive) * free

    def scattering(hybrid: Array) -> Array:
        matrices = modes @ (sign * _flipped(hybrid)) @ modes.T
        return (matrices + transposed(matrices)) / 2

    miss, move = abs(scattering(_between(dc, first, x)) - s[near]).max(), abs(s[near] - s[0]).max()
    if not miss <= (1 - TRUST) * move + _CALIBRATION + noise.max():
        return None
    gap = _gap(abs(first.diagonal() - dc.diagonal()).max())
    values = scattering(_between(dc, first, gap))
    shifts = np.stack([(1 - TRUST) * (first.real - dc), np.diag(own_noise)]) * free
    doubt = abs(scattering(dc + shifts) - values[0]).sum(axis=0) + noise
    # Between two ports that are nearly open, the transmission is a surer sign than the modes.
    is_open = np.minimum(s[0].real, values[0].real).diagonal() > 0
    blocked = vanishing(s[0], s[near[-1]], x[-1], noise) & np.outer(is_open, is_open)
    on_the_way = np.minimum(abs(values - values[0]), abs(values - s[0]))
    values[0, blocked] = 0
    return Guess(gap, values, doubt + (1 - TRUST) * on_the_way)


def _up_to(f: Array, span: float, count: int) -> Array:
    """About `count` samples from the first to the one at `span` times its frequency."""
    return np.unique(np.linspace(0, min(np.searchsorted(f, span * f[0]), len(f) - 1), count).astype(int))


def _impedance(reflection: Array) -> Array:
    return (1 + reflection) / (1 + 1e-15 - reflection)


def _grows_clearly(reflections: Array, ratio: float, noise: Array) -> Array:
    """Whether each mode's reactance is a capacitor's, going by two samples, whatever their calibration."""
    z = _impedance(reflections)
    first, later = -z.imag
    clear = -reflections[0].imag > _CALIBRATION + noise
    return clear & (first - later > noise * abs(1 + z[0]) ** 2 / 2) & (first > later * np.sqrt(ratio))


def _grows_lawfully(reflections: Array, x: Array) -> Array:
    """Whether each mode's reactance follows a·f − b/f, where b counts and is far above the scatter."""
    if len(x) < 4:
        return np.zeros(reflections.shape[1], bool)
    z = _impedance(reflections).T
    weight = abs(1 + z) ** -2  # an error in S is one in Z times this
    basis, reactance = weight[..., None] * np.stack([-1 / x, x], axis=1), (weight * z.imag)[..., None]
    inverse = np.linalg.pinv(basis)
    constants = inverse @ reactance
    scatter = np.linalg.norm(basis @ constants - reactance, axis=(1, 2)) / np.sqrt(len(x) - 2)
    b, sure = constants[:, 0, 0], 5 + 50 / (len(x) - 2)  # the scatter of few samples can be small by chance
    counts = (z[:, 0].imag < 0) & (b > -(1 - TRUST) * z[:, 0].imag)
    return counts & (b > sure * (scatter + 1e-15) * np.linalg.norm(inverse[:, 0], axis=1))


def _leaks(first: Array, later: Array, ratio: float, noise: Array) -> Array:
    """A leak is steady, so its share of Y falls with frequency. A dielectric's stays; an ESR's rises."""
    steady = (first.real > noise) & (later.real > first.real / 2)
    return steady & (first.real * later.imag > later.real * first.imag * ratio**0.75)


def _at_dc(first: Array, later: Array, ratio: float, inductive: Array) -> Array:
    """H at DC. Its real part is even in frequency, so it is extrapolated in f²."""
    dc = first.real - (later.real - first.real) / (ratio**2 - 1)
    a, b = first.diagonal(), later.diagonal()
    with np.errstate(divide="ignore", invalid="ignore"):
        # With a loss across the inductor, as in a core, the real part follows f·Im H even past the corner.
        coil = np.nan_to_num(a.real - (b.real - a.real) * a.imag / (ratio * b.imag - a.imag))
        # Where a core's impedance follows a power of f, its resistance vanishes with its reactance.
        in_step = b.real > a.real * abs(b.imag / a.imag) ** _IN_STEP
        coil = np.where(in_step & (a.imag < _LOW_Q * a.real), 0, coil)
    np.fill_diagonal(dc, np.where(inductive, np.minimum(coil, a.real), dc.diagonal()).clip(0))
    return dc


def _between(dc: Array, first: Array, x: Array) -> Array:
    """H at `x` times the first frequency. Each mode is its DC value, plus a reactance with a loss."""
    change, x = first - dc, x[:, None]
    hybrid = dc + change.real * x[..., None] ** 2 + 1j * change.imag * x[..., None]
    modes = np.flatnonzero((change.diagonal().imag > 0) & (change.diagonal().real > 0))
    inverse = 1 / change[modes, modes]
    hybrid[:, modes, modes] = dc[modes, modes] + x / (x * inverse.real + 1j * inverse.imag)
    return hybrid


def _gap(reactance: float) -> Array:
    """0, and two frequencies a decade from below the slowest corner of S up to the first sample."""
    lowest = max(0.1 / max(reactance, 1), _SLOWEST)
    return np.concatenate([[0], np.geomspace(lowest, 0.6, int(1 - 2 * np.log10(lowest)))])


def _flipped(matrices: Array) -> Array:
    """(1 + M)⁻¹·(1 − M), which takes a reflection to an admittance and back."""
    eye = np.eye(matrices.shape[-1])
    return np.linalg.solve(eye * (1 + 1e-15) + matrices, eye - matrices)
