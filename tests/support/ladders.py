"""Random ladders of parts and lines on random sweeps, whose true response is known between the samples."""

import numpy as np

from support.networks import network, noise


def random_ladder(seed):
    """The data, and S as a function of frequency."""
    random = np.random.default_rng([seed, 7])
    top = 10 ** random.uniform(7.5, 10.3)
    sections = [_section(random, top) for _ in range(random.integers(2, 6))]

    def truth(f):
        chain = np.eye(2)
        for section in sections:
            chain = chain @ np.moveaxis(
                np.reshape(np.broadcast_arrays(*section(f + 1e-9), f)[:4], (2, 2, -1)), 2, 0
            )
        (a, b), (c, d) = np.moveaxis(chain, 0, 2)
        s = np.array([[a + b - c - d, 2 + 0 * a], [2 + 0 * a, b + d - a - c]]) / (a + b + c + d)
        return np.moveaxis(s, 2, 0)

    spacing = random.choice([np.linspace, np.linspace, np.geomspace])
    f = spacing(top / random.choice([5, 50, 500]), top, random.choice([101, 201, 501]))
    return network(f, truth(f) + noise((len(f), 2, 2), random.choice([0, 1e-4, 1e-3]), seed)), truth


def _section(random, top):
    """A, B, C and D as a function of frequency, for ports of 1 Ω."""
    kind, in_series = random.integers(3), random.random() < 0.5
    size, q, centre = (
        10 ** random.uniform(-1, 0.6),
        10 ** random.uniform(1, 2.4),
        top * random.uniform(0.1, 1),
    )
    z0, turns = random.uniform(0.7, 1.4), 10 ** random.uniform(-1, 1.1)

    def line(f):
        length = 2j * np.pi * turns * f / top + 0.03 * turns * np.sqrt(1j * f / top)
        return np.cosh(length), z0 * np.sinh(length), np.sinh(length) / z0, np.cosh(length)

    def part(f):
        x = 1j * f / centre
        value = size * (x + 1 / q if kind == 1 else x / (x * x + x / q + 1))
        return (1, value, 0, 1) if in_series else (1, 0, value, 1)

    return part if kind else line


def worst_error(model, truth, f):
    """In S, from the first of `f` to the last: at five points a step, and at each resonance of the model."""
    dense = np.interp(np.arange(5 * len(f) - 4) / 5, range(len(f)), f)
    dense = np.r_[dense, (abs(model.poles.imag) / (2 * np.pi)).clip(f[0], f[-1])]
    return float(abs(model.s(dense) - truth(dense)).max())
