"""Independent references for the line models, and made-up samples for the multiline method."""

from itertools import pairwise

import numpy as np
import skrf
from scipy.constants import c, epsilon_0, mu_0


def thick_metal_squares(boxes, currents):
    """Resistance over surface resistance, from the current on the faces of rectangular bars in air.

    `boxes` are (left, right, bottom, top); the first len(currents) carry `currents`, and the rest are the
    ground. This is a plain method of pulses, and integrates J² where the product takes a derivative.
    """
    ends, owner = [], []
    for n, (left, right, bottom, top) in enumerate(boxes):
        corners = [left + 1j * bottom, right + 1j * bottom, right + 1j * top, left + 1j * top]
        for a, b in pairwise([*corners, corners[0]]):
            count = 80 if a.imag == b.imag else 20
            t = np.linspace(0, 1, count + 1)
            points = a + (b - a) * t**5 / (t**5 + (1 - t) ** 5)
            ends += list(pairwise(points))
            owner += [min(n, len(currents))] * count
    a, b = np.array(ends).T
    size = np.abs(b - a)
    local = ((a + b)[:, None] / 2 - a) * size / (b - a)
    far = local - size
    potential = -(local * np.log(local) - far * np.log(far)).real / size + 1
    member = np.eye(len(currents) + 1)[owner]
    system = np.block([[potential, member], [member.T, np.zeros((len(currents) + 1,) * 2)]])
    totals = np.concatenate([np.zeros(len(a)), currents, [-sum(currents)]])
    flow = np.linalg.solve(system, totals)[: len(a)]
    return (flow**2 / size).sum() / len(currents)


def bar_impedance(width, thickness, height, conductivity, f):
    """Ω/m of a bar at `height` over a perfect plane, from the currents in parallel filaments."""
    x, y = (size * (1 - np.cos(np.linspace(0, np.pi, n))) / 2 for size, n in ((width, 41), (thickness, 11)))
    sides = np.meshgrid(np.diff(x), np.diff(y))
    area = (sides[0] * sides[1]).ravel()
    # The mean logarithm of distance: by four Gauss points each, and within a filament 0.2235 (a + b).
    centre = ((x[1:] + x[:-1]) / 2 + 1j * (height + (y[1:] + y[:-1])[:, None] / 2)).ravel()
    spots = [centre + (i * sides[0] + 1j * j * sides[1]).ravel() / 12**0.5 for i in (-1, 1) for j in (-1, 1)]
    logs = np.mean([np.log(np.abs(a[:, None] - b) + np.eye(len(a))) for a in spots for b in spots], axis=0)
    np.fill_diagonal(logs, np.log(0.2235 * (sides[0] + sides[1]).ravel()))
    inductance = mu_0 / (2 * np.pi) * (np.log(np.abs(centre[:, None] - centre.conj())) - logs)
    matrices = (np.diag(1 / (conductivity * area)) + 2j * np.pi * at * inductance for at in f)
    return np.array([1 / np.linalg.solve(matrix, np.ones(len(area))).sum() for matrix in matrices])


def finite_difference_capacitance(section, reach=300, growth=1.35):
    """Maxwell's matrix by finite volumes on a grid that is graded towards every edge, in an insulated box."""
    from scipy.sparse import diags, kron
    from scipy.sparse.linalg import splu

    levels = np.cumsum([0, *(layer.thickness for layer in section.layers)])
    metal = [*section.strips, *section.grounds]
    edges = sorted({x for m in metal for x in (m.left, m.right) if np.isfinite(x)})
    far = reach * max(levels[-1], edges[-1] - edges[0])
    finest = 3e-4 * min(*np.diff(edges), *np.diff(levels))
    spans = [
        sorted([levels[m.level], levels[m.level] + section.thickness * (1 if m.level else -1)]) for m in metal
    ]
    x, y = _graded(edges, finest, far, growth), _graded(np.union1d(levels, spans), finest, far, growth)
    er = np.array([1, *(layer.er for layer in section.layers), 1])[
        np.searchsorted(levels, (y[1:] + y[:-1]) / 2)
    ]

    def stiffness(points, weight):
        step = diags([-1.0, 1.0], [0, 1], shape=(len(points) - 1, len(points)))
        return step.T @ diags(weight / np.diff(points)) @ step

    def mass(points, weight):
        return diags(np.convolve(weight * np.diff(points), [0.5, 0.5]))

    matrix = (kron(stiffness(x, 1), mass(y, er)) + kron(mass(x, 1), stiffness(y, er))).tocsr()
    masks = np.array(
        [
            np.outer((x >= m.left) & (x <= m.right), (y >= low) & (y <= high)).ravel()
            for m, (low, high) in zip(metal, spans, strict=True)
        ]
    )
    free, volts = ~masks.any(axis=0), masks[: len(section.strips)].T.astype(float)
    volts[free] = splu(matrix[free][:, free].tocsc(), "MMD_AT_PLUS_A").solve(-(matrix @ volts)[free])
    return epsilon_0 * volts.T @ matrix @ volts


def _graded(marks, finest, far, growth):
    steps = np.geomspace(finest, far, int(np.log(far / finest) / np.log(growth)))
    points = [marks, marks[0] - steps, marks[-1] + steps]
    for a, b in pairwise(marks):
        inner = steps[steps < 0.45 * (b - a)]
        points += [a + inner, b - inner, [(a + b) / 2]]
    return np.unique(np.concatenate(points))


def tem_gamma(f, eps=3.4, conductor=0.1, dielectric=0.2):
    """γ of a line whose two losses are given in Np/m at 1 GHz."""
    return conductor * np.sqrt(f / 1e9) + dielectric * f / 1e9 + 2j * np.pi * f * np.sqrt(eps) / c


def connector(f, rng, severity=1.0, pad_db=0.0):
    """A random passive fixture: a lead, an inductor, a capacitor, a pad, and a line of another impedance."""
    medium = skrf.media.DefinedGammaZ0(
        skrf.Frequency.from_f(f, unit="Hz"), z0_port=50, z0=50, gamma=2j * np.pi * f / c
    )
    omega = 2 * np.pi * f[-1]
    inductor = medium.inductor(severity * rng.uniform(0.1, 1) * 50 / omega)
    capacitor = medium.shunt_capacitor(severity * rng.uniform(0.1, 1) / 50 / omega)
    step = medium.line(rng.uniform(1, 5), "mm", z0=50 * 2 ** (severity * rng.uniform(-0.5, 0.5)))
    return medium.line(rng.uniform(0, 30), "mm") ** inductor**capacitor ** medium.attenuator(-pad_db) ** step


def samples(f, gamma, lengths, rng, *, z0=43.0, noise=0.0, **fixture):
    """Lines of these lengths between two different connectors, built by scikit-rf."""
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    left, right = connector(f, rng, **fixture), connector(f, rng, **fixture).flipped()
    reflection = (z0 - 50) / (z0 + 50)
    networks = []
    for length in lengths:
        wave = np.exp(-gamma * length)
        s11, s21 = reflection * (1 - wave**2), wave * (1 - reflection**2)
        s = np.array([[s11, s21], [s21, s11]]) / (1 - (reflection * wave) ** 2)
        network = left ** skrf.Network(frequency=frequency, s=s.transpose(2, 0, 1), z0=50) ** right
        network.s = network.s + noise * rng.normal(size=(*network.s.shape, 2)) @ [1, 1j]
        networks.append(network)
    return networks
