"""Seeded models and small circuits for the tests of synthesis and netlists."""

import numpy as np

from synth import Model
from synth.arrays import port_scale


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
