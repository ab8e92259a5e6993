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


KINDS = (
    "multi-band",
    "small whip",
    "small loop",
    "behind a cable",
    "narrow sweep",
    "wide sweep",
    "few points",
    "poor calibration",
)


def antenna_of_kind(kind, seed):
    """A noisy antenna of one of `KINDS`, and the RMS of the noise in it."""
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high)))

    def modes(places, q):
        """The admittance of series resonators side by side."""
        return sum(1 / (between(20, 120) * (1 + 1j * between(*q) * (x / at - at / x))) for at in places)

    def open_line(z0, loss):
        """A wire as a line that is a quarter wave long at x = 1, and radiates more as x grows."""
        return z0 / np.tanh(0.5j * np.pi * x + loss * x**2 / (1 + x**1.5) + 1e-4 * np.sqrt(x))

    points = rng.choice([11, 21, 31] if kind == "few points" else [101, 201, 401, 801])
    x, delay = np.linspace(0.5, 1.5, points), 0.0
    if kind == "multi-band":
        x = np.linspace(0.01, 2, max(points, 401))
        z = 1 / (modes(rng.uniform(0.2, 1.9, rng.integers(3, 8)), (8, 60)) + 1j * x * between(1e-3, 0.02))
    elif kind == "small whip":
        x = x * between(0.02, 0.3)
        coil = rng.choice([0, 1]) * -open_line(300, 0).imag[points // 2] / x[points // 2]
        z = open_line(300, 0.2) + coil * x * (1j + 1 / between(30, 200))
    elif kind == "small loop":
        x, q = 1 + (x - 1) * between(0.02, 0.5), between(50, 500)
        z = 30j * x + between(20, 200) * x**2 / ((np.sqrt(x) + x**4) / 2 + 1j * q * (x - 1 / x))
    elif kind == "narrow sweep":
        span = between(1e-4, 1e-2)
        x = 1 + (x - 1) * span
        z, delay = 1 / modes([1], (0.05 / span, 10 / span)), between(0.1, 30)
    elif kind == "wide sweep":
        x = np.geomspace(between(1e-4, 0.1), between(3, 12), points)
        z = open_line(between(150, 500), between(0.1, 0.4))
    else:
        z = 1 / (modes(rng.uniform(0.6, 1.4, 2), (5, 30)) + 1j * x * between(1e-3, 0.02))
        delay = between(2, 30) if kind == "behind a cable" else 0.2
    s = (z - 50) / (z + 50) * np.exp(-2j * np.pi * delay * x - 0.005 * delay * np.sqrt(x))
    clean = s
    if kind == "poor calibration":  # gain of a few percent, and a reference plane beyond the feed
        s = s * between(1.005, 1.03) * np.exp(2j * np.pi * rng.uniform(0, 0.22) * x)
        clean = s / np.maximum(abs(s), 1)
    s = s + between(3e-4, 0.02) * (rng.normal(size=(len(x), 2)) @ [1, 1j]) / np.sqrt(2)
    data = Network(f=between(1e7, 3e10) * x, f_unit="Hz", s=s, z0=50, name=f"{kind} {seed}")
    return data, float(np.sqrt(np.mean(abs(s - clean) ** 2)))
