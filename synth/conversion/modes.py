"""A model's residues, factored into as few states as their ranks allow."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, port_scale
from synth.model import Model, refuse_delays

_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Mode:
    """A real pole, or the upper pole of a pair, whose unitless residue is `outputs @ inputs`.

    Each row of `inputs` drives one state, which is complex for a pair.
    """

    pole: complex
    outputs: Array
    inputs: Array


def modes_of(model: Model, allowance: float = 0.0) -> tuple[list[Mode], float]:
    """The modes of `model`, and a bound (at most `allowance`) on how much the cut states mattered."""
    refuse_delays(model, "a circuit without lines")
    scale = port_scale(model.parameter, model.z0)
    modes, change = [], 0.0
    for pole, residue in zip(model.poles.tolist(), model.residues, strict=True):
        if pole.imag < 0:
            continue
        unitless = (residue if pole.imag else residue.real) * scale
        # A residue R adds at most ‖R‖ / |Re p| to the response.
        outputs, inputs, dropped = _factor(unitless, allowance / model.order * abs(pole.real))
        change += dropped and (2 if pole.imag else 1) * dropped / abs(pole.real)
        if len(inputs):
            modes.append(Mode(pole, outputs, inputs))
    return modes, change


def _factor(residue: Array, limit: float) -> tuple[Array, Array, float]:
    """Some columns of `residue`, the mix of them that gives the rest, and the norm of what that misses.

    Unlike singular vectors, this mix holds an identity matrix, whose zeros need no sources. So every cut
    state makes the circuit smaller, and full rank costs nothing extra.
    """
    ports = len(residue)
    singular = np.linalg.svd(residue, compute_uv=False)
    noise = _ROUNDING * ports * singular[0]
    if singular[-1] > max(limit, noise):
        return residue, np.eye(ports), 0.0

    from scipy.linalg import qr

    triangle, order = qr(residue, mode="r", pivoting=True)
    tails = np.sqrt(np.cumsum((abs(triangle[::-1]) ** 2).sum(axis=1))[::-1])
    rank = int((tails > max(limit, noise)).sum())
    inputs = np.zeros((rank, ports), residue.dtype)
    inputs[:, order[:rank]] = np.eye(rank)
    inputs[:, order[rank:]] = np.linalg.solve(triangle[:rank, :rank], triangle[:rank, rank:])
    dropped = float(tails[rank]) if rank < ports and tails[rank] > noise else 0.0
    return residue[:, order[:rank]], inputs, dropped
