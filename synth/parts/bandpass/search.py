"""Which samples are the pass band, and which couplings the data supports."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvals

from synth.arrays import Array
from synth.parts.bandpass.matrix import Fitted, Matrix, Pair, Scale, fitted
from synth.parts.bandpass.start import folded_matrices

# All by experiment.
CLOSE = 0.02  # the misfit in S up to which resonators describe the data
_EDGE = 0.3  # of the highest |S21|: where the band is taken to end
_SKIRT = 0.7  # of the same: the least by which the data must fall on each side
_APART = 1.25  # the ratio of frequencies across a stop band that parts two pass bands
_REACHES = (4.0, 2.0, 1.3, 16.0)  # in Ω: how much of the skirts is fitted, in the order of trial
_MOST_SAMPLES = 400
_WORTH = 0.5  # of the misfit: the most that may be left by a cross-coupling that is kept
_ALIKE = 1.02  # the ratio of errors within which the data cannot tell two sets of couplings apart
_MOST_CROSS = 3


class Found(NamedTuple):
    """The best `fit` to the samples at `f`, and the `others` with as many couplings that are as good."""

    fit: Fitted
    others: list[Fitted]
    f: Array
    s: Array


def scale_of(f: Array, s: Array) -> tuple[Scale, bool]:
    """The lowest strong pass band, since lines pass again; and whether it has a skirt on each side."""
    through = abs(s[:, 1, 0])
    passing = np.flatnonzero(through >= _EDGE * through.max())
    parted = np.flatnonzero((np.diff(passing) > 1) & (f[passing[1:]] > _APART * f[passing[:-1]]))
    first, last = passing[0], passing[parted[0] if len(parted) else -1]
    low, high = f[max(first - 1, 0)], f[min(last + 1, len(f) - 1)]
    centre = float(np.sqrt(low * high))
    sides = through[: first + 1], through[last:]
    return Scale(centre, float(high - low) / centre), all(
        side.min() < _SKIRT * through.max() for side in sides
    )


def searched(f: Array, s: Array, scale: Scale, order: int, *, whole: bool) -> Found | None:
    """The first close fit, or else the best. Real resonators are lumped only near their band."""
    tried: dict[int, Found] = {}
    for reach in (np.inf,) if whole else _REACHES:
        near = np.flatnonzero(abs(scale.omega(f)) <= reach)
        if len(near) < fewest_samples(order) or len(near) in tried:
            continue
        kept = near[:: -(-len(near) // _MOST_SAMPLES)]
        earlier = [each.fit.matrix for each in tried.values()]
        with suppress(np.linalg.LinAlgError):
            tried[len(near)] = found = _sparsest(f[kept], s[kept], scale, order, earlier)
            if found.fit.misfit < CLOSE / 2:
                return found
    return min(tried.values(), key=lambda each: each.fit.misfit, default=None)


def fewest_samples(order: int) -> int:
    return 4 * order + 8


def _sparsest(f: Array, s: Array, scale: Scale, order: int, earlier: list[Matrix]) -> Found:
    """The main line alone, and then one cross-coupling more for as long as the data asks for it.

    The `earlier` fits to other samples are further starts.
    """
    folded, rest = folded_matrices(f, s, scale, order)
    lines = [
        Matrix.of(scale, m, (), own) for m, own in ((folded[0], rest), *((m.whole, m.rest) for m in earlier))
    ]
    best, others = min((fitted(start, f, s) for start in lines), key=lambda fit: fit.rms), list[Fitted]()
    latest, line = best, best.matrix
    for count in range(1, _MOST_CROSS + 1):
        if best.is_exact or latest.misfit > 10 * CLOSE * 2 ** (2 - count):
            break
        starts = [
            Matrix.of(scale, m, _largest(m, count), rest) for m in folded if len(_largest(m, count)) == count
        ]
        fits = {start.cross: fitted(start, f, s) for start in _extended(latest.matrix)}
        if count == 2:  # two triplets: one alone may fit no better than any other coupling
            triplets = combinations([(n, n + 2) for n in range(order - 2)], 2)
            starts += [
                Matrix.of(scale, line.whole, two, line.rest) for two in triplets if two[0][1] <= two[1][0]
            ]
        for fit in (fitted(start, f, s) for start in starts):
            fits[fit.matrix.cross] = min(fit, fits.get(fit.matrix.cross, fit), key=lambda each: each.rms)
        if not fits:
            break
        least = min(fit.rms for fit in fits.values())
        # Of equal fits, the one whose resonators are most nearly in tune is the likeliest to be the filter.
        alike = [fit for fit in fits.values() if fit.rms <= _ALIKE * least + 1e-6]
        before, (latest, *rivals) = latest, sorted(alike, key=lambda fit: np.std(fit.matrix.frequencies))
        if _is_worth(latest, best, f):
            best, others = latest, rivals
        elif latest.misfit > 0.9 * before.misfit:
            break
    if best.misfit > CLOSE / 2 and order > 3:  # strips side by side all couple to the next but one
        every = fitted(
            Matrix.of(scale, line.whole, tuple((n, n + 2) for n in range(order - 2)), line.rest), f, s
        )
        if _is_worth(every, best, f):
            best, others = every, []
    return Found(best, others, f, s)


def _is_worth(richer: Fitted, plainer: Fitted, f: Array) -> bool:
    """Cross-couplings must mend much. A fit that was close keeps them only for a zero, or to be exact."""
    is_needed = plainer.misfit > CLOSE or richer.is_exact or _zeros(richer, f) > _zeros(plainer, f)
    return is_needed and richer.misfit < _WORTH * plainer.misfit


def _largest(m: Array, count: int) -> tuple[Pair, ...]:
    pairs = [(i, k) for i in range(len(m)) for k in range(i + 2, len(m))]
    return tuple(sorted(sorted(pairs, key=lambda pair: -abs(m[pair]))[:count]))


def _extended(matrix: Matrix) -> Iterator[Matrix]:
    """With one more triplet or quadruplet."""
    for pair in ((n, n + step) for step in (2, 3) for n in range(matrix.order - step)):
        if pair not in matrix.cross:
            yield Matrix.of(matrix.scale, matrix.whole, tuple(sorted((*matrix.cross, pair))), matrix.rest)


def _zeros(fit: Fitted, f: Array) -> int:
    """How many transmission zeros lie among the samples. They are those of a minor of Ω·I − M."""
    m = fit.matrix
    zeros = eigvals(m.whole[1:, :-1], np.eye(m.order)[1:, :-1])
    low, high = m.scale.omega(f[[0, -1]])
    return int(np.count_nonzero((abs(zeros.imag) < 1e-6) & (zeros.real > low) & (zeros.real < high)))
