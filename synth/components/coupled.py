"""Two coupled strips as a two-port, with loads on their other two ends."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from synth.arrays import Array
from synth.circuit import GROUND
from synth.components.block import Block, Component, Load, within
from synth.components.media import IdealPair
from synth.components.netlist import Piece, ToFit, inner, is_exact, pair_elements
from synth.errors import InputError
from synth.lines import Pair
from synth.lines.checks import require_at_least, require_choice
from synth.lines.modes import pair_modes
from synth.network.multiport import terminate
from synth.network.twoport import Scattering, travel

End = Literal["coupled", "through", "isolated"]
Termination = Load | Literal["open", "short"]

ENDS: tuple[End, ...] = ("coupled", "through", "isolated")  # after the input, in the order of the four-port
_REFLECTIONS = {"open": 1.0, "short": -1.0}


@dataclass(frozen=True)
class Coupled(Block):
    """`length` metres of `pair`, which is an `IdealPair` or a pair of `synth.lines`.

        port 1  ═══════════  through
        coupled ═══════════  isolated

    Port 2 is the end that `output` names. Each of the other two is open, unless it is given as "short", a
    stub, a `Shunt` or a one-port `Data`. Port 1 of a broadside pair is on its upper strip.
    """

    _title = "coupled lines"

    pair: Pair | IdealPair
    length: float
    _: KW_ONLY
    output: End = "isolated"
    through: Termination | None = None
    coupled: Termination | None = None
    isolated: Termination | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.pair, Pair | IdealPair):
            raise InputError(f"a pair of coupled lines is needed, not a {type(self.pair).__name__}")
        require_at_least(0, length=self.length)
        require_choice("output", self.output, ENDS)
        if getattr(self, self.output) is not None:
            raise InputError(f"the {self.output} end is the output, so it takes no load")
        for end in ENDS:
            load = getattr(self, end)
            if not (isinstance(load, Load) or load in (None, *_REFLECTIONS)):
                raise InputError(f'{end} must be "open", "short", a stub, a shunt part or one-port data')

    def _scattering(self, f: Array, z0: float) -> Scattering:
        return self._loaded(self._four_port(f, z0), f, z0)

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        loads = {end: load for end in ENDS if isinstance(load := getattr(self, end), Component)}
        if not (loads or is_exact(self.pair)):
            yield ToFit(name, self, nodes)
            return
        at = {end: GROUND if getattr(self, end) == "short" else inner(name, end) for end in ENDS}
        at[self.output] = nodes[1]
        ends = nodes[0], at["through"], at["coupled"], at["isolated"]
        yield from FourEnds(Coupled(self.pair, self.length))._pieces(name, ends)
        for end, load in loads.items():
            yield from load._pieces(f"{name}_{end}", (at[end],))

    def _excess(self, f: Array, z0: float) -> Array | None:
        loads = [load for end in ENDS if isinstance(load := getattr(self, end), Component)]
        passive = all(load._excess(f, z0) is None for load in loads)
        return None if passive else np.full((len(f), 2, 2), np.nan)

    def _four_port(self, f: Array, z0: float) -> Array:
        shapes, impedances, gammas = pair_modes(self.pair, f)
        return _four_port(shapes, impedances / z0, travel(gammas, self.length))

    def _loaded(self, s: Array, f: Array, z0: float) -> Scattering:
        """The two-port that is left of the four-port `s` when the spare ends have their loads."""
        for port, end in reversed(list(enumerate(ENDS, 1))):
            if end != self.output:
                load = getattr(self, end) or "open"
                with within(end):
                    reflection = load._reflection(f, z0) if isinstance(load, Load) else _REFLECTIONS[load]
                s = terminate(s, port, reflection)
        return Scattering(*s.reshape(4, -1))


@dataclass(frozen=True)
class FourEnds(Component):
    """A coupled section whose ports are its input, through, coupled and isolated ends."""

    section: Coupled

    @property
    def _port_count(self) -> int:
        return 4

    def _waves(self, f: Array, z0: float) -> Array:
        return self.section._four_port(f, z0)[np.ix_([0, 2, 1, 3], [0, 2, 1, 3])]

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        if is_exact(self.section.pair):
            return pair_elements(name, self.section.pair, self.section.length, nodes)
        return super()._pieces(name, nodes)


def _four_port(shapes: Array, z: Array, wave: Array) -> Array:
    """S as (4, 4, frequencies): the near end of each strip, then the far end of each.

    The section is the same from either end, so it follows from its half, cut with an open and with a short.
    """
    currents = np.linalg.inv(shapes).T[..., None] / z

    def half(cut: int) -> Array:
        voltage, current = shapes[..., None] * (1 + cut * wave), currents * (1 - cut * wave)
        (a, b), (c, d) = voltage + current
        outgoing = (voltage - current) / (a * d - b * c)
        return np.stack(
            [outgoing[:, 0] * d - outgoing[:, 1] * c, outgoing[:, 1] * a - outgoing[:, 0] * b], axis=1
        )

    opened, shorted = half(1), half(-1)
    near, far = (opened + shorted) / 2, (opened - shorted) / 2
    return np.concatenate([np.concatenate([near, far], axis=1), np.concatenate([far, near], axis=1)])
