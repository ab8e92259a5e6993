"""Seeded models and small circuits for the tests of synthesis and netlists."""

from dataclasses import replace

import numpy as np

from synth import Model
from synth.arrays import port_scale
from synth.model import Delayed


def random_model(seed, ports=2, pairs=3, reals=1, parameter="s", *, reciprocal=True, rank=None, top=1e9):
    """A passive model with resonances below `top` Hz, and a different z0 at each port."""
    rng = np.random.default_rng(seed)
    omega = 2 * np.pi * top * rng.uniform(0.05, 1, pairs + reals)
    poles = np.r_[omega[:pairs] * (1j - 10 ** rng.uniform(-2.5, -0.7, pairs)), -omega[pairs:]]

    def matrix(is_complex):
        left, right = rng.normal(size=(2, ports, rank or ports, 2)) @ [1, 1j * is_complex]
        product = left @ (left if reciprocal else right).T * rng.choice([-1, 1])
        return product / np.linalg.norm(product, 2)

    share = 0.7 / (2 * pairs + reals + 1)  # all terms together stay below 0.7
    residues = np.reshape([share * p.real * matrix(p.imag > 0) for p in poles], (-1, ports, ports))
    d, e = share * matrix(False).real, np.zeros((ports, ports))
    if parameter != "s":
        root = rng.normal(size=(ports, ports))
        d, e = d + np.eye(ports), root @ root.T / (20 * top * ports)
    z0 = 50.0 + 25 * (np.arange(ports) % 3)
    scale = port_scale(parameter, z0)
    return Model(
        poles=np.r_[poles, poles[:pairs].conj()],
        residues=np.concatenate([residues, residues[:pairs].conj()]) / scale,
        d=d / scale,
        e=e / scale,
        z0=z0,
        parameter=parameter,
    )


def delayed_model(seed, ports=2, delays=(1.13e-9, 2.71e-9), **options):
    """A passive model whose delayed terms fill the diagonal and the rest in turn, and one has a constant."""
    base, share = random_model(seed, ports, **options), 1 / (1 + len(delays))
    rng, eye, terms = np.random.default_rng(seed), np.eye(ports), []
    for k, delay in enumerate(delays):
        weights = share * rng.uniform(0.5, 1) * (eye if k % 2 else 1 - eye) / 2
        terms.append(Delayed(delay=delay, residues=base.residues * weights, d=base.d * weights * (k == 0)))
    return replace(base, residues=share * base.residues, d=share * base.d, delayed=terms)


def fractions(parameter, *terms, **rest):
    """The one-port Σ r/(s − p) of the terms (p, r). A complex p brings its conjugate."""
    terms = [*terms, *((p.conjugate(), np.conj(r)) for p, r in terms if complex(p).imag)]
    poles, residues = np.reshape(terms, (-1, 2)).T
    return Model(poles=poles, residues=residues.reshape(-1, 1, 1), parameter=parameter, **rest)


def constant(matrix, parameter="s"):
    """A model without poles."""
    return Model(poles=[], residues=np.zeros((0, *np.shape(matrix))), d=matrix, parameter=parameter)


def pifa_rows(c4=-0.0013e-12):
    """Table 2 of [yousaf2016]. It prints C4 as -0.001 pF, which is unstable."""
    branches = [
        (1.63, 13.58e-9, 10004.77e-12, 3.0),
        (37.54, 107.59e-9, 0.262e-12, -100.13e3),
        (20.04, 16.48e-9, 0.63e-12, -1.913e3),
        (-16431.0, -355.40e-9, c4, 17.68e3),
        (30.88, 22.83e-9, 0.27e-12, -63.92e3),
        (3.11, 4.97e-9, 0.49e-12, -71.24e3),
    ]
    return [
        {"r": 2480.0},
        {"c": 0.36e-12},
        *({"r": r, "l": h, "c": c, "g": 1 / p} for r, h, c, p in branches),
    ]
