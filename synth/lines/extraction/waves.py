"""From the S-parameters of lines that share their connectors to γ × length, up to whole turns of phase.

A line's transfer matrix is T = X diag(e^(-γl), e^(γl)) Y, with X and Y the connectors. So for any two lines
Tⱼ Tᵢ⁻¹ - Tᵢ Tⱼ⁻¹ is 2 sinh(γ Δl) times one and the same matrix K = X diag(-1, 1) X⁻¹, and K separates the
forward wave from the backward one. A pair that differs by half a wavelength adds nothing to K, and so does
no harm.
"""

from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Array, transposed
from synth.lines.extraction.turns import nearest

# A line that transmits less has no echo, and the rounding of its reflections swamps its transfer matrix.
_FAINT = 1e-4


def line_angles(s: Array) -> tuple[Array, Array]:
    """γ × (each length - the first), and the noise in it, from `s` of shape (lines, frequencies, 2, 2).

    The lines come shortest first. Phases are wrapped. The noise is how far from reciprocal the data is.
    """
    transfer, inverse = _transfer(s), _transfer(s[..., ::-1, ::-1])[..., ::-1, ::-1]
    faint = np.abs(s[..., 1, 0]) < _FAINT
    separator = _separator(transfer, inverse, faint)
    onward, back = transfer @ inverse[0], transfer[0] @ inverse
    one_way, other_way = _angles(separator, onward, back), _angles(-separator, onward, back)
    noise = _noise(s)

    # Three things tell the forward wave. Passive connectors reflect less than all of it, it decays, and it is
    # delayed. No one of them does for every fixture, so they vote.
    from_port_2 = -(inverse[0] @ separator @ transfer[0])[:, ::-1, ::-1]
    angle = one_way[-1]
    doubt = 2 * noise + 1e-3
    votes = _passivity_vote(separator) + _passivity_vote(from_port_2)
    votes += np.clip(angle.real / doubt, -10, 10) + _delay_vote(separator, angle.imag, doubt)
    by_ratio = _mean_log(s[0, :, 1, 0] / s[..., 1, 0], s[0, :, 0, 1] / s[..., 0, 1])
    return np.where(faint[0], by_ratio, np.where(votes >= 0, one_way, other_way)), noise


def _noise(s: Array) -> Array:
    """The worst of each point and its neighbours, since one point of pure noise can look reciprocal."""
    ratios = s[..., 0, 1] / s[..., 1, 0]
    noise = np.abs(np.log(ratios / ratios[0])).max(axis=0)
    return sliding_window_view(np.pad(noise, 1), 3).max(axis=1) if len(noise) > 10 else noise


def _transfer(s: Array) -> Array:
    """T, where (b₁, a₁) = T (a₂, b₂)."""
    s11, s12, s21, s22 = s[..., 0, 0], s[..., 0, 1], s[..., 1, 0], s[..., 1, 1]
    entries = np.stack([s12 * s21 - s11 * s22, s11, -s22, np.ones_like(s21)], axis=-1)
    return entries.reshape(s.shape) / s21[..., None, None]


def _separator(transfer: Array, inverse: Array, faint: Array) -> Array:
    """K or -K at each frequency: the best common direction of all pairs, scaled so that its square is 1."""
    pairs = list(combinations(range(len(transfer)), 2))
    differences = np.stack([transfer[j] @ inverse[i] - transfer[i] @ inverse[j] for i, j in pairs], axis=1)
    differences[faint[[i for i, _ in pairs]].T] = 0
    diagonal = (differences[..., 1, 1] - differences[..., 0, 0]) / 2
    entries = np.stack([diagonal, differences[..., 0, 1], differences[..., 1, 0]], axis=-1)
    d, upper, lower = np.linalg.svd(entries, full_matrices=False).Vh[:, 0].T
    size = np.sqrt(d**2 + upper * lower)
    # With no direction at all, as for lossless lines exactly half a wave apart, any K serves.
    blank = np.abs(size) < 1e-9
    k = np.stack([-d, upper, lower, d], axis=-1).reshape(-1, 2, 2) / np.where(blank, 1, size)[:, None, None]
    k[blank] = np.diag([-1, 1])
    return k


def _angles(separator: Array, onward: Array, back: Array) -> Array:
    """The mean of the two directions' estimates, each read from its growing wave, which rounding spares."""
    forward = ((np.eye(2) + separator) * transposed(onward)).sum(axis=(-1, -2)) / 2
    backward = ((np.eye(2) - separator) * transposed(back)).sum(axis=(-1, -2)) / 2
    forward, backward = (np.where(wave == 0, 1e-300, wave) for wave in (forward, backward))
    return _mean_log(forward, backward)


def _mean_log(first: Array, second: Array) -> Array:
    """The mean of two logarithms, on one branch."""
    # The two can be a few hundred decades apart below a guide's cutoff, so they are never divided.
    first, second = np.log(first), np.log(second)
    return (first + nearest(second, first.imag)) / 2


def _passivity_vote(separator: Array) -> Array:
    """Above 0 where the wave that K calls forward is the one that the port reflects less.

    That is only likely, since a lossy connector can reflect little of either. A reflection above 1 is proof.
    """
    logs = []
    for projector in (np.eye(2) + separator, np.eye(2) - separator):
        reflected, incident = np.linalg.norm(projector, axis=2).T + 1e-12
        logs.append(np.log(reflected / incident))
    return logs[1] - logs[0] + 20 * (np.maximum(logs[1], 0) - np.maximum(logs[0], 0))


def _delay_vote(separator: Array, phase: Array, doubt: Array) -> Array:
    """Above 0 where the phase of that wave grows with frequency, as far as a close neighbour can tell."""
    overlap = (separator[1:] * transposed(separator[:-1])).sum(axis=(1, 2)) / 2
    same = np.where(overlap.real >= 0, 1, -1)  # whether the next K calls the same wave forward
    step = np.angle(np.exp(1j * (same * phase[1:] - phase[:-1])))
    close = (np.abs(overlap - same) < 0.3) & (np.abs(step) < 2)
    vote = close * np.clip(step / doubt[1:], -3, 3)
    return np.pad(vote, (0, 1)) + np.pad(same * vote, (1, 0))
