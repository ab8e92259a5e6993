"""Networks in closed form, and judges of a fit. This shares no code with the package."""

import numpy as np
from skrf import Network


def network(f, s, z0=50.0):
    return Network(f=f, f_unit="Hz", s=np.asarray(s, complex), z0=z0)


def one_port(f, z):
    return network(f, (z - 50) / (z + 50))


def in_series(f, z):
    z = z + np.zeros(len(f))
    return network(f, np.moveaxis([[z, 100 + 0 * z], [100 + 0 * z, z]] / (z + 100), 2, 0))


def in_shunt(f, z):
    z = z + np.zeros(len(f))
    return network(f, np.moveaxis([[-25 + 0 * z, z], [z, -25 + 0 * z]] / (z + 25), 2, 0))


def series_impedance(s):
    """The B of the ABCD matrix, at 50 ohms."""
    return 25 * ((1 + s[:, 0, 0]) * (1 + s[:, 1, 1]) - s[:, 0, 1] * s[:, 1, 0]) / s[:, 1, 0]


def noise(shape, size, seed=0):
    return size * (np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]) / np.sqrt(2)


def with_noise(data, size, seed=0):
    return network(data.f, data.s + noise(data.s.shape, size, seed), data.z0)


def lossy_line(f, delay, z0=42.0, skin=0.3, dielectric=0.01):
    """A causal line between 50-ohm ports. `skin` is about its conductor loss in nepers at the top of `f`."""
    s = 2j * np.pi * np.maximum(f, 1e-9 * f[-1])
    top = 2 * np.pi * f[-1]
    series = z0 * (s * delay + 2 * np.sqrt(2) * skin * np.sqrt(s / top))
    shunt = s * delay / z0 * (s / top) ** (-2 * dielectric / np.pi)
    z, through = np.sqrt(series / shunt), np.exp(-np.sqrt(series * shunt))
    echo = (z - 50) / (z + 50)
    s11, s21 = np.array([echo * (1 - through**2), through * (1 - echo**2)]) / (1 - (echo * through) ** 2)
    return network(f, np.moveaxis([[s11, s21], [s21, s11]], 2, 0))


def power_plane(ports, points=500, seed=0):
    """Vias between two 90 by 70 mm planes 0.2 mm apart, as a sum of cavity modes, to 3 GHz, at 5 ohms."""
    sides, height, f = np.array([0.09, 0.07]), 2e-4, np.linspace(1e6, 3e9, points)
    places = np.random.default_rng(seed).uniform(0.05, 0.95, (ports, 1, 2))
    modes = np.indices((24, 20)).reshape(2, -1).T
    shapes = (np.cos(np.pi * modes * places) * np.where(modes, np.sqrt(2), 1)).prod(axis=2)
    wavenumbers = ((np.pi * modes / sides) ** 2).sum(axis=1)
    mu, eye, matrices = 4e-7 * np.pi, np.eye(ports), []
    for s in 2j * np.pi * f:
        series = s * mu * height + 2 * np.sqrt(s * mu / 5.8e7)
        shunt = s * 4.3 * 8.854e-12 / height * (s / 6e9) ** -0.012
        z = shapes * (series / (wavenumbers + series * shunt) / sides.prod()) @ shapes.T
        z += (2e-3 + s * 2e-10) * eye
        matrices.append(np.linalg.solve(z + 5 * eye, z - 5 * eye))
    return network(f, matrices, 5.0)


def rms(model, data):
    return np.sqrt(np.mean(abs(model.s(data.f) - data.s) ** 2))


def swept_gain(model, top):
    """The largest gain on a dense sweep from DC to far above `top` Hz, with more points at each pole."""
    poles = model.poles[model.poles.imag >= 0, None] / (2 * np.pi)
    near = abs(poles.imag + poles.real * np.sinh(np.linspace(-3, 3, 25))).ravel()
    f = np.r_[np.linspace(0, 4 * top, 2000), top * np.geomspace(1e-9, 1e6, 1500), near]
    return max(np.linalg.norm(model.s(part), 2, axis=(1, 2)).max() for part in np.array_split(f, 10))


def assert_passive(model, data):
    assert (model.poles.real < 0).all()
    assert swept_gain(model, data.f[-1]) <= 1 + 1e-9
    assert model.origin.passive


def pair_of(odd, even):
    """Two lines, from port 1 to 2 and from 3 to 4, whose modes are these two-ports."""
    return network(odd.f, (np.kron([[1, -1], [-1, 1]], odd.s) + np.kron([[1, 1], [1, 1]], even.s)) / 2)


def transformer(f, turns):
    """Windings from port 1 to 2 and from 3 to 4, with a little capacitance between them."""
    s = 2j * np.pi * f[:, None, None]
    ends, across = np.kron(np.eye(2), [1, -1]), np.kron([1, -1], np.eye(2))
    coils = s * 2e-5 * np.array([[1, 0.99 * turns], [0.99 * turns, turns**2]]) + np.diag([0.2, 0.2 * turns])
    y = 50 * (ends.T @ np.linalg.inv(coils) @ ends + s * 4e-13 * (across.T @ across + np.eye(4)))
    return network(f, np.linalg.solve(np.eye(4) + y, np.eye(4) - y))
