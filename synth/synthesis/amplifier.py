"""The noise of a two-port with noise parameters, as a small filter of two sources of white noise.

The filter is N(s) = D + Σ Rₖ/(s − pₖ), with fixed, well-damped poles across the band. D and the Rₖ are fitted
so that N·Nᴴ is near the correlation of two noise waves. Whatever they are, the noise is a physical one.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.conversion.modes import Mode
from synth.network.noise import Noise, thermal, through

AIM = 0.05  # dB of noise figure; a target, and about the scatter of a vendor's file
_PAIRS = (0, 1, 2, 3, 5, 8, 12)  # of poles, to try in turn
_SAMPLES_A_PAIR = 3  # with fewer, the filter would follow the scatter
_MOST_SAMPLES = 150
_RIDGE = 1e-4  # keeps terms that cancel in the band from growing outside it; found by experiment


class NoiseFilter(NamedTuple):
    """Its two outputs are in units of √(kT). `errors` are those of the noise figure in dB, by frequency.

    If it is `at_input` they add to the waves into and out of port 1, and otherwise to those out of both.
    """

    modes: list[Mode]
    constant: Array
    at_input: bool
    errors: Array


def is_thermal(noise: Noise, s: Array, z0: float) -> bool:
    """Whether these are the parameters of a passive two-port at T₀, which is `s` at their frequencies."""
    with np.errstate(all="ignore"):
        own = Noise.from_outgoing(noise.f, s, thermal(s), z0)
        made, wanted = (_figures(each.input_waves(z0), np.zeros((len(s), 1))) for each in (own, noise))
    # The median, since a fit is far off in dB in a deep stop band.
    return bool(np.median(np.nan_to_num(abs(made - wanted), nan=np.inf)) <= AIM)


def noise_filter(noise: Noise, s: Array, z0: float) -> NoiseFilter:
    """The smallest filter within `AIM`, or else the best. The two-port is `s` at the noise's frequencies.

    A transistor's noise is smoothest at its input. Where gain falls away, it is smoother at the outputs.
    """
    from threadpoolctl import threadpool_limits

    at_input, tried = noise.input_waves(z0), []
    to_outputs = np.zeros_like(s)
    to_outputs[:, :, 0], to_outputs[:, 0, 1] = s[:, :, 0], 1
    to_input = {True: np.broadcast_to(np.eye(2), s.shape), False: np.linalg.pinv(to_outputs, rcond=1e-300)}
    # Errors count against the noise with the source's own, as they do in a noise figure.
    values, vectors = np.linalg.eigh(at_input)
    weight = vectors.conj().mT / np.sqrt(1 + np.maximum(values, 0))[:, :, None]
    some = np.unique(np.linspace(0, len(s) - 1, _MOST_SAMPLES).round().astype(int))
    some = np.union1d(some, np.geomspace(1, len(s), _MOST_SAMPLES // 3).round().astype(int) - 1)
    wanted, sources = through(weight, at_input)[some], np.c_[0 * noise.f, noise.parameters(z0)[1]]
    with threadpool_limits(1, "blas"):
        for pairs in (n for n in _PAIRS if n <= max(len(s) // _SAMPLES_A_PAIR, 1)):
            for form, spaced in product((True, False), (np.linspace, np.geomspace)):
                poles = _poles(noise.f, pairs, spaced)
                basis = _basis(noise.f, poles)
                terms = _fitted(basis[some], (weight @ to_input[form])[some], wanted)
                made = through(to_input[form] @ np.tensordot(basis, terms, 1), np.eye(2))
                errors = abs(_figures(made, sources) - _figures(at_input, sources)).max(axis=1)
                residues = (terms[1::2] + 1j * terms[2::2]) * -poles.real[:, None, None]
                modes = [Mode(p, r, np.eye(2)) for p, r in zip(poles.tolist(), residues, strict=True)]
                tried.append(NoiseFilter(modes, terms[0], form, errors))
                if errors.max() <= AIM:
                    return tried[-1]
    # Not by the worst error: that is where the gain has fallen away, and would spoil the band that matters.
    return min(tried, key=lambda found: found.errors.mean())


def _poles(f: Array, pairs: int, spaced: Callable[..., Array]) -> Array:
    """One of each pair, as wide as its share of the band."""
    top = max(f[-1], 1.0)
    edges = 2 * np.pi * spaced(min(f[f > 0].min(initial=top), top / 2), top, pairs + 1)
    return -np.diff(edges) + 0.5j * (edges[1:] + edges[:-1])


def _basis(f: Array, poles: Array) -> Array:
    """A constant, then for each pair what the real and the imaginary part of its residue multiply."""
    s = 2j * np.pi * f[:, None]
    upper, lower = -poles.real / (s - poles), -poles.real / (s - poles.conj())
    return np.c_[np.ones(len(f)), np.stack([upper + lower, 1j * (upper - lower)], axis=2).reshape(len(f), -1)]


def _fitted(basis: Array, weight: Array, wanted: Array) -> Array:
    """Real 2×2 terms X for which M = weight · Σ basis·X has M·Mᴴ near `wanted`."""
    from scipy.optimize import least_squares

    count = basis.shape[1]
    size = np.median(1 / np.maximum(np.linalg.norm(weight, axis=1), 1e-30), axis=0)  # of each output's noise
    weight = weight * size

    def parts(hermitian: Array) -> Array:
        diagonal, corner = hermitian[..., [0, 1], [0, 1]].real, hermitian[..., 0, 1:]
        return np.concatenate([diagonal, corner.real, corner.imag], axis=-1)

    def factor(x: Array) -> Array:
        return weight @ np.tensordot(basis, x.reshape(count, 2, 2), 1)

    def misfit(x: Array) -> Array:
        return np.r_[parts(through(factor(x), np.eye(2)) - wanted).ravel(), _RIDGE * x]

    def slopes(x: Array) -> Array:
        half = np.einsum("fk,fai,fbj->kijfab", basis, weight, factor(x).conj())
        return np.r_[parts(half + half.conj().mT).reshape(len(x), -1).T, _RIDGE * np.eye(len(x))]

    start = np.r_[0.3 * np.eye(2).ravel(), np.zeros(4 * count - 4)]
    found = least_squares(misfit, start, slopes, method="lm", ftol=1e-4, max_nfev=100).x
    return found.reshape(count, 2, 2) * size[:, None]


def _figures(at_input: Array, sources: Array) -> Array:
    """The noise figure in dB, for the reflections of some sources at each frequency."""
    waves = np.stack([np.ones_like(sources), sources], axis=-1)
    added = np.einsum("fsa,fab,fsb->fs", waves, at_input, waves.conj()).real
    return 10 * np.log10(1 + np.maximum(added, 0) / np.maximum(1 - abs(sources) ** 2, 1e-9))
