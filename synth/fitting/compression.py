"""Fewer responses with the same poles, for the search [olivadese2012]."""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.samples import Samples
from synth.rational import as_real


def compressed(samples: Samples, negligible: float) -> Samples:
    """Real mixtures of the responses, strongest first, without those that add up to a `negligible` error.

    A real mixture has the poles of the responses, and an orthogonal one has their errors too. Responses
    that have weights of their own cannot be mixed.
    """
    if len(samples.weight) > 1 or len(samples.values) == 1:
        return samples
    values, weight = samples.values, samples.weight[0].copy()
    weight[: samples.lead] = weight[samples.lead]
    many = len(values) > c.MOST_ENTRIES + c.TAIL_MIXES
    sketch = _sketch(as_real(values), weight.repeat(2)) if many else None
    values = values if sketch is None else (sketch @ as_real(values)).view(complex)
    weighted = as_real(values * weight)
    mixes = np.linalg.eigh(weighted @ weighted.T)[1].T[::-1]
    energy = ((mixes @ weighted) ** 2).sum(1)
    mixes = mixes[: max(1, np.count_nonzero(np.cumsum(energy[::-1]) > negligible**2 * samples.terms))]
    values = (mixes @ as_real(values)).view(complex)
    mixes = mixes if sketch is None else mixes @ sketch
    between = samples.between and samples.between._replace(values=mixes @ samples.between.values)
    return replace(samples, values=values, mixes=mixes, between=between)


def _sketch(rows: Array, weight: Array) -> Array:
    """The strongest mixtures, and a few random ones whose errors stand for the rest [halko2011]."""
    random = np.random.default_rng(0)
    span = np.linalg.qr(rows @ (weight[:, None] * random.standard_normal((len(weight), c.MOST_ENTRIES))))[0]
    span = np.linalg.qr(rows @ (span.T @ rows * weight**2).T)[0]
    others = random.standard_normal((len(rows), c.TAIL_MIXES)) / np.sqrt(c.TAIL_MIXES)
    return np.hstack([span, others - span @ (span.T @ others)]).T
