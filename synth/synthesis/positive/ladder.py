"""A ladder of positive elements, from the port to an open end, and how to leave out what does nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from synth.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Series:
    """Whichever of R, L and C are given, side by side in the line."""

    R: float | None = None
    L: float | None = None
    C: float | None = None


@dataclass(frozen=True, kw_only=True)
class Shunt:
    """Whichever of R, L and C are given, one after another from the line to ground."""

    R: float | None = None
    L: float | None = None
    C: float | None = None


@dataclass(frozen=True, kw_only=True)
class TappedCoil:
    """Brune's section: a winding in the line, and a second one from one of its ends, through C, to ground.

    The two are wound in one sense and fully coupled. The textbook form has two windings that meet at the
    capacitor; its series inductance is the small difference of the two, and is lost when they are rounded.
    """

    line: float
    tail: float
    C: float
    tail_at_input: bool

    @property
    def whole(self) -> float:
        """The inductance of both windings in series."""
        return (sqrt(self.line) + sqrt(self.tail)) ** 2


Stage = Series | Shunt | TappedCoil


def simplified(ladder: Sequence[Stage], f: Array, z0: float, tolerance: float) -> list[Stage]:
    """`ladder` with as many stages dropped or made plainer as moves S at `f` by less than `tolerance`."""
    s = 2j * np.pi * f
    ahead = [np.broadcast_to(np.array([[1, -z0], [1, z0]], complex), (len(f), 2, 2))]  # V and I to waves
    for stage in ladder:
        ahead.append(_normalized(ahead[-1] @ _abcd(stage, s)))
    behind = np.broadcast_to(np.array([[1.0], [0.0]]), (len(f), 2, 1))
    target = _reflection(ahead.pop() @ behind)
    kept: list[Stage] = []
    for stage, front in zip(reversed(ladder), reversed(ahead), strict=True):
        for stages in _plainer_forms(stage):
            state = behind
            for part in reversed(stages):
                state = _normalized(_abcd(part, s) @ state)
            if stages == [stage] or abs(_reflection(front @ state) - target).max() < tolerance:
                break
        kept[:0], behind = stages, state
    return kept


def _plainer_forms(stage: Stage) -> Iterator[list[Stage]]:
    """What might stand in for `stage`, plainest first, and last the stage itself."""
    yield []
    if isinstance(stage, TappedCoil):
        mutual = sqrt(stage.tail * stage.whole)  # it resonates with C where the section blocks the line
        yield [Shunt(C=stage.C)]
        yield [Series(L=stage.line)]
        yield [Shunt(L=mutual, C=stage.C)]
        yield [Series(L=stage.line, C=stage.C * mutual / stage.line)]
        half: list[Stage] = [Series(L=stage.line), Shunt(C=stage.C)]
        yield half[::-1] if stage.tail_at_input else half
    yield [stage]


def _abcd(stage: Stage, s: Array) -> Array:
    """The chain matrices, each up to a factor that keeps it finite at resonance."""
    one, zero = np.ones_like(s), np.zeros_like(s)
    if isinstance(stage, TappedCoil):
        first, second = (stage.tail, stage.whole) if stage.tail_at_input else (stage.whole, stage.tail)
        rows = [[1 + s * s * first * stage.C, s * stage.line], [s * stage.C, 1 + s * s * second * stage.C]]
    else:
        given = ((stage.R, 1, 0), (stage.L, 1, 1), (stage.C, -1, -1))
        impedances = [size**sign * s**power for size, sign, power in given if size is not None]
        if isinstance(stage, Series):
            y = sum(1 / z for z in impedances)
            rows = [[y, one], [zero, y]]
        else:
            z = sum(impedances)
            rows = [[z, zero], [one, z]]
    return np.moveaxis(np.array(rows), 2, 0)


def _normalized(matrices: Array) -> Array:
    return matrices / abs(matrices).max(axis=(1, 2), keepdims=True)


def _reflection(waves: Array) -> Array:
    return waves[:, 0, 0] / waves[:, 1, 0]
