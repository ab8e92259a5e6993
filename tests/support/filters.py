"""Band-passes with known resonators, computed without the package."""

import numpy as np
from skrf import Network


def chebyshev_g(order, ripple=0.1):
    """g0 to g(n+1), by Matthaei, Young and Jones's recursion."""
    beta = np.log(1 / np.tanh(ripple / 17.37))
    gamma, k = np.sinh(beta / (2 * order)), np.arange(1, order + 1)
    a, b = np.sin((2 * k - 1) * np.pi / (2 * order)), gamma**2 + np.sin(k * np.pi / order) ** 2
    g = [1, 2 * a[0] / gamma]
    for n in range(1, order):
        g.append(4 * a[n - 1] * a[n] / (b[n - 1] * g[-1]))
    return np.array([*g, 1 if order % 2 else 1 / np.tanh(beta / 4) ** 2])


def coupled_filter(seed, order, cross=(), detuning=0.15, span=None, noise=5e-4):
    """A detuned filter behind cables, and its true values. `cross` has two resonators and a share of k12."""
    random, g = np.random.default_rng(seed), chebyshev_g(order)
    centre, width = 10 ** random.uniform(8, 10), 10 ** random.uniform(-2, -1)
    own = centre * (1 + width * detuning * random.uniform(-1, 1, order))
    k = np.diag(width / np.sqrt(g[1:-2] * g[2:-1]) * random.uniform(0.9, 1.1, order - 1), 1)
    for first, second, share in cross:
        k[first - 1, second - 1] = share * k[0, 1]
    qe, qu = g[1] / width * random.uniform(0.9, 1.1, 2), random.uniform(8, 100) / width
    f = centre * (1 + width * (span or random.uniform(1.5, 4)) * np.linspace(-1, 1, 401))
    ports = np.eye(order)[:, [0, -1]] / np.sqrt(qe)
    z = (1 / qu + 1j * (f[:, None] / own - own / f[:, None]))[:, None] * np.eye(order) + ports @ ports.T
    s = np.eye(2) - 2 * ports.T @ np.linalg.solve(z - 1j * (k + k.T), ports)  # series resonators
    delays, phases = random.uniform(0, 0.5, 2) / (centre * width), random.uniform(0, 2 * np.pi, 2)
    cables = np.exp(-1j * (2 * np.pi * np.outer(f, delays) + phases))
    s = s * cables[:, :, None] * cables[:, None] + noise * random.normal(size=(len(f), 2, 2, 2)) @ [1, 1j]
    truth = {f"f{n}": each for n, each in enumerate(own, 1)} | {
        f"k{a + 1}{b + 1}": k[a, b] for a, b in np.argwhere(k)
    }
    return Network(f=f, f_unit="Hz", s=s, z0=50), truth | {"Qe1": qe[0], "Qe2": qe[1], "Qu": qu}
