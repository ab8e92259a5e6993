"""Fewer samples that say the same, for data that is sampled far more finely than it varies.

Where a polynomial meets a run of samples to within their noise, a few of its values stand for them all. They
are its least-squares values [savitzky1964], so nothing is lost against noise. The rest is a fixed error.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.problem import Problem


def thinned(problem: Problem, noise: Array) -> Problem:
    """`problem` with fewer samples, given the `noise` of each entry; or itself, if few could go."""
    count, entries = len(problem.omega), problem.ports**2
    if count < c.THINNED_FROM or problem.ports > c.THINNED_PORTS or problem.midway or np.ptp(problem.weight):
        return problem
    allowed = problem.tol / problem.weight[0] / problem.entry_weights
    allowed = allowed if problem.allowance is None else np.minimum(allowed, problem.allowance)
    bearable = np.broadcast_to(c.NEGLIGIBLE * allowed, problem.s.shape).reshape(count, entries)
    # Frequency is one more column: where the step changes, it is no polynomial in the index.
    table = np.column_stack([problem.s.reshape(count, entries), problem.omega])
    bearable = np.column_stack([bearable, 1e-4 * np.gradient(problem.omega)])
    raw, places, values, shares, lost = np.ones(count, bool), [], [], [], 0.0
    length, noise = c.LONGEST_RUN, noise.reshape(count, entries)
    while length > c.KEPT_VALUES:
        firsts = np.arange(c.KEPT_VALUES, count - c.KEPT_VALUES - length + 1, length)
        runs = firsts[raw[firsts], None] + np.arange(length)
        axes, to_values, centres = _polynomials(length)
        terms = axes.T @ table[runs].view(float)
        rest = table[runs] - (axes @ terms).view(complex)
        squares = abs(rest) ** 2
        small = (squares / bearable[runs] ** 2).mean(1) < 1
        small[:, :-1] |= _is_noise(rest[..., :-1], squares[..., :-1], noise[runs[:, length // 2]])
        smooth = small.all(1)
        raw[runs[smooth]] = False
        places.append((runs[smooth, :1] + centres).ravel())
        values.append((to_values @ terms[smooth]).view(complex).reshape(-1, entries + 1))
        shares.append(np.full(len(places[-1]), length / c.KEPT_VALUES))
        lost += squares[smooth, :, :entries].sum((0, 1)) @ problem.entry_weights.ravel() ** 2
        length //= 2
    place = np.concatenate([np.flatnonzero(raw), *places])
    if len(place) > 0.7 * count:
        return problem
    order = np.argsort(place)
    table, share = np.vstack([table[raw], *values])[order], np.concatenate([raw[raw], *shares])[order]
    nearest = place[order].round().astype(int)
    return replace(
        problem,
        omega=table[:, -1].real,
        s=np.ascontiguousarray(table[:, :-1]).reshape(-1, problem.ports, problem.ports),
        noise=problem.noise[nearest] / np.sqrt(share),
        weight=problem.weight[0] * np.sqrt(share / share.mean()),
        allowance=None if problem.allowance is None else problem.allowance[nearest],
        smoothed=float(problem.weight[0] * np.sqrt(lost / problem.s.size)),
    )


def _is_noise(rest: Array, squares: Array, level: Array) -> Array:
    """Whether the rest of each run is as small as the noise, with no resonance and no echo in it."""
    mean = squares.mean(1)
    found = mean < (c.LIKE_NOISE * level) ** 2
    if not found.any():
        return found
    echoes = abs(np.fft.fft(rest, axis=1, norm="ortho")) ** 2
    return found & (np.maximum(squares.max(1), echoes.max(1)) < c.ABOVE_NOISE * mean)


@cache
def _polynomials(length: int) -> tuple[Array, Array, Array]:
    """An orthonormal basis on a run, its values at the centres of equal parts, and those centres."""
    centres = (np.arange(c.KEPT_VALUES) + 0.5) * length / c.KEPT_VALUES - 0.5
    whole, kept = (
        np.cos(np.outer(np.arccos(2 * (x + 0.5) / length - 1), np.arange(c.DEGREE + 1)))
        for x in (np.arange(length), centres)
    )
    axes, triangle = np.linalg.qr(whole)
    return axes, kept @ np.linalg.inv(triangle), centres
