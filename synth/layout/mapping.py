"""Space mapping: the fast model, corrected to give what a full-wave run gave.

Most of the difference is as if the board had slightly other sizes, and was slightly slower, so those are
fitted first: they stay true as the design moves. What is left, such as coupling through the air, is added.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.cascade import Block, Cascade, Data, Design
from synth.components.block import quietly
from synth.components.ending import parted
from synth.design.design import Values
from synth.design.tuning import Model
from synth.errors import InputError
from synth.network.twoport import Scattering

_POINTS = 120
_FLOOR = 0.1  # of |S|: an error counts against the size of its entry, down to this
_LIKELY = 0.3  # a size that is off by 10% costs as much as an RMS error of 3% in S
_FURTHEST = 0.3  # the logarithm of the largest correction


@dataclass(frozen=True, eq=False)
class _Corrected(Block):
    """`block` at frequencies that are higher by `stretch`, behind two `delays`, with a `remainder` added."""

    block: Block
    stretch: float
    delays: Array
    remainder: Callable[[Array], Array] | None = None

    def _scattering(self, f: Array, z0: float) -> Scattering:
        first, second = np.exp(-2j * np.pi * np.outer(self.delays, f))
        s = np.array(self.block._scattering(f * self.stretch, z0))
        s = s * [first**2, first * second, first * second, second**2]
        return Scattering(*(s + self.remainder(f) if self.remainder else s))


def corrected(design: Design, board: Data) -> Model:
    """A stand-in for the blocks of `design`, which at its present values is the two-port `board`."""
    from scipy.interpolate import CubicSpline
    from scipy.optimize import least_squares

    f, z0, free = board.source.f, design.z0[0], design.free  # type: ignore[union-attr]

    def model(logs: Array, remainder: Callable[[Array], Array] | None = None) -> Model:
        """`logs` has the stretch, the turns of the two delays at the top, and each free value's change."""
        ratios = dict(zip(free, np.exp(logs[3:]).tolist(), strict=True))

        def stand_in(values: Values, errors: Values | None, parasitics: Array) -> Cascade:
            moved = {**values, **{name: values.get(name, free[name]) * by for name, by in ratios.items()}}
            chain, ending = parted(design._varied(moved, errors, parasitics))
            return Cascade([_Corrected(chain, np.exp(logs[0]), logs[1:3] / f[-1], remainder), *ending])

        return stand_in

    def difference(logs: Array, at: Array) -> Array:
        chain, _ = parted(model(logs)({}, None, held))
        return np.array(board._scattering(at, z0)) - chain._scattering(at, z0)

    def misfit(logs: Array) -> Array:
        try:
            errors = (difference(logs, some) * weights).ravel()
        except InputError:  # sizes that make no line
            errors = np.ones(weights.size)
        return np.concatenate([errors.real, errors.imag, _LIKELY * logs])

    with quietly():
        held, some = design._parasitics({}), f[:: max(len(f) // _POINTS, 1)]
        weights = 1 / (abs(np.array(board._scattering(some, z0))) + _FLOOR) / np.sqrt(4 * len(some))
        start, bounds = np.zeros(3 + len(free)), (-_FURTHEST, _FURTHEST)
        logs = least_squares(misfit, start, bounds=bounds, ftol=1e-3, max_nfev=30).x
        left = difference(logs, f)
    return model(logs, CubicSpline(f, left, axis=1) if len(f) > 1 else lambda _: left)
