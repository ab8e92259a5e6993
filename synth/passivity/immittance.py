"""The passivity of a Y or Z model as a simulator sees it: in S, from the numbers that are saved.

Beside a pole at the axis, Y or Z can be 1e10 in one direction and near 0 in another. A matrix that is
positive real but for rounding then has a singular value of 1 + 1e-6 in S.
"""

from dataclasses import replace

import numpy as np

from synth.arrays import Array, port_scale
from synth.model import Model
from synth.passivity.gain import gain
from synth.passivity.sweep import Measure, Sweep, grid, sweep
from synth.rational import from_model

MARGIN_IN_S = 1e-9  # target: ten times that of an S model, as the conversion rounds too
_FARTHEST = 1e4  # times the fastest pole, beyond which S no longer changes


def gain_in_s(model: Model, scale: float = 1.0) -> Measure:
    """The largest singular value of S as a function of omega, whose unit is `scale` rad/s."""

    def measured(omega: Array) -> Array:
        parts = np.array_split(omega * scale / (2 * np.pi), 1 + len(omega) * model.ports**2 // 100_000)
        return np.concatenate([gain(np.nan_to_num(model.s(f), nan=1e16, posinf=1e16)) for f in parts])

    return measured


def swept_in_s(model: Model) -> Sweep:
    """The largest singular value of S, from DC to far above the poles. Omega is in rad/s."""
    rational, scale = from_model(model)
    omega = grid(rational.poles, 0.13) * scale
    top = max(abs(model.poles).max(initial=0), scale)
    return sweep(gain_in_s(model), omega[omega < 1.01 * _FARTHEST * top], rounds=6, floor=None)


def with_margin(model: Model) -> Model:
    """A positive-real `model`, with the least loss that also keeps its S below 1 in spite of rounding."""
    unit = port_scale(model.parameter, model.z0)
    eye, sizes = np.eye(model.ports) / unit, abs(model.residues * unit).max(axis=(1, 2), keepdims=True)
    for share in (0, *np.geomspace(1e-14, 1e-8, 7)):
        # A positive residue on the diagonal is itself positive real, and is largest where its pole is.
        lossy = replace(model, residues=model.residues + share * sizes * eye, d=model.d + 1e4 * share * eye)
        if swept_in_s(lossy).values.max() <= 1 + MARGIN_IN_S / 3:
            return lossy
    return model
