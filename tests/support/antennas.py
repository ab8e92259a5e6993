"""Made-up antennas for tests and benchmarks. This shares no code with the package."""

import numpy as np
from skrf import Network


def network(f, z, z0=50.0):
    """The one-port whose impedance at `f` is `z`."""
    return Network(f=f, f_unit="Hz", s=(z - z0) / (z + z0), z0=z0)


def noisy_antenna(seed):
    """One to four resonances behind a feed and a lossy cable, with an analyser's ripple and noise."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high)))

    centre, span = between(1e7, 8e10), between(0.02, 1.9)
    f = centre * np.linspace(1 - span / 2, 1 + span / 2, rng.choice([101, 201, 401, 801]))
    x = f / centre
    modes = 0
    for _ in range(rng.integers(1, 5)):
        at, q = 1 + span * rng.uniform(-0.4, 0.4), between(4, 60) / span
        modes = modes + between(0.4, 3) / (1 + 1j * q * (x / at - at / x))
    immittance = modes + 1j * x * between(0.02, 1) + between(1e-4, 0.03)  # Z of a patch, or Y of a wire
    s = rng.choice([-1, 1]) * (immittance - 1) / (immittance + 1)
    turns = rng.choice([0, between(0.1, 8)])  # of the cable's phase, across the band
    s *= np.exp(-2j * np.pi * turns * x / span - between(1e-4, 0.05) * np.sqrt(x))
    s += between(1e-4, 0.01) * np.exp(-2j * np.pi * (rng.uniform(1, 6) * x / span + rng.uniform()))
    s += between(1e-4, 0.02) * (rng.normal(size=len(f)) + 1j * rng.normal(size=len(f))) / np.sqrt(2)
    return Network(f=f, f_unit="Hz", s=s, z0=50, name=f"noisy antenna {seed}")
