"""Band-passes of resonators side by side, with a tapped feed at each end: hairpins, and interdigital strips.

The arms run along y, and follow each other along x. The first resonator has its foot, which is a bend or a
via, at y = 0. The next has its foot at the top, and so on by turns. All arms are one line of many conductors,
so each couples to every other.
"""

from dataclasses import KW_ONLY, dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Block
from synth.errors import InputError
from synth.lines import Microstrip
from synth.lines.array import Modes, array_modes
from synth.lines.checks import require_positive
from synth.lines.line import wave
from synth.network.twoport import Scattering
from synth.units import format_quantity

MOST_RESONATORS = 15
LEAD = 3  # in heights: the strip from each tap to the end of the block, which keeps a wide feed away
_LOWEST = 1e3  # Hz. At 0 Hz a hairpin floats, and its voltage has no solution


class Junctions(NamedTuple):
    """What the copper adds to its uniform lines, in farads and henries.

    A tee has an inductance in each half of its arm, and one in its `lead`. A bend is two corners with a line
    as long as the arms' spacing between them. `foot` is the inductance of a corner, or of a via.
    """

    open_end: float = 0.0
    tee: float = 0.0
    arm: float = 0.0
    lead: float = 0.0
    corner: float = 0.0
    foot: float = 0.0


class _State(NamedTuple):
    """The modes' voltages, and currents times z0, at `y`. Each is (frequencies, modes, unknowns)."""

    y: float
    voltage: Array
    current: Array


@dataclass(frozen=True)
class Comb(Block):
    """Resonators of `line`, with `gaps` between them, which are fed at `tap` from the foot of the outer two.

    Each is a hairpin whose arms are `spacing` apart, or else one strip with a `via` of this diameter. The
    `lengths` and the tap count from the inside of the bend, or from the centre of the via.
    """

    line: Microstrip
    lengths: tuple[float, ...]
    gaps: tuple[float, ...]
    tap: float
    _: KW_ONLY
    spacing: float | None = None
    via: float | None = None
    junctions: Junctions = Junctions()  # noqa: RUF009 (a tuple never changes)

    def __post_init__(self) -> None:
        count, width = len(self.lengths), self.line.width
        if not 2 <= count <= MOST_RESONATORS:
            raise InputError(f"give the lengths of 2 to {MOST_RESONATORS} resonators, not of {count}")
        if len(self.gaps) != count - 1:
            raise InputError(f"{count} resonators have {count - 1} gaps between them, not {len(self.gaps)}")
        foot = {"via": self.via} if self.spacing is None else {"spacing": self.spacing}
        require_positive(length=min(self.lengths), gap=min(self.gaps), **foot)
        if self.via and self.via > width:
            raise InputError("the via's diameter must be no more than the strips' width")
        least, most = width / 2, min(self.lengths[0], self.lengths[-1], self.span) - width / 2
        if not least <= self.tap * (1 + 1e-9) or self.tap > most:
            limits = " to ".join(format_quantity(each, "m", 3) for each in (least, most))
            raise InputError(f"the tap must be from {limits}, so that its strip lies wholly on the arm")

    @property
    def _title(self) -> str:
        return f"{len(self.lengths)} {'hairpins' if self.spacing else 'interdigital strips'}"

    @property
    def span(self) -> float:
        """From the feet at the bottom to those at the top."""
        return sum(self.lengths) / len(self.lengths)

    @property
    def arms(self) -> list[tuple[int, float]]:
        """Each arm's resonator, and its centre in x from the start of the block."""
        width, each = self.line.width, 2 if self.spacing else 1
        first = LEAD * self.line.substrate.height + width / 2
        centres = accumulate((width + gap for gap in self._arm_gaps), initial=first)
        return [(n // each, x) for n, x in enumerate(centres)]

    @property
    def taps(self) -> tuple[float, float]:
        """The y of the input, and of the output."""
        return self.tap, self.tap if len(self.lengths) % 2 else self.span - self.tap

    @property
    def _arm_gaps(self) -> tuple[float, ...]:
        if not self.spacing:
            return self.gaps
        return (self.spacing, *(each for gap in self.gaps for each in (gap, self.spacing)))

    def _scattering(self, f: Array, z0: float) -> Scattering:
        _, _, ports, unknowns = self._solved(f, z0)
        return Scattering(*(ports @ unknowns - np.eye(2)).reshape(-1, 4).T)

    def arm_currents(self, f: Array, z0: float, incident: Array, y: Array) -> Array:
        """The upward current times `z0` in each arm at each `y`, as (frequencies, arms, places).

        `incident` has the voltage waves that arrive at the two ports, as (frequencies, 2).
        """
        modes, states, _, unknowns = self._solved(f, z0)
        driven = unknowns @ incident[..., None]
        solved = [_State(state.y, state.voltage @ driven, state.current @ driven) for state in states]
        nearest = np.searchsorted([state.y for state in states[1:]], y)
        currents = [_moved(solved[n], at, modes, z0).current for n, at in zip(nearest, y, strict=True)]
        return np.linalg.inv(modes.shapes).T @ np.concatenate(currents, axis=2)

    def _solved(self, f: Array, z0: float) -> tuple[Modes, list[_State], Array, Array]:
        """The modes; the state at y = 0 and after each tap; the ports' voltages; and the unknowns.

        These are the state at y = 0 and the current into each tap, for a wave of 1 V on each port in turn.
        """
        f = np.maximum(f, _LOWEST)
        modes, s, added = array_modes(self.line, self._arm_gaps, f), 2j * np.pi * f[:, None], self.junctions
        shapes, inverse, count = modes.shapes, np.linalg.inv(modes.shapes), len(modes.shapes)
        unit = np.tile(np.eye(2 * count + 2, dtype=complex), (len(f), 1, 1))
        states = [_State(0.0, unit[:, :count], unit[:, count:-2])]
        ports, drives = np.zeros((2, len(f), 2, 2 * count + 2), complex)
        for port in np.argsort(self.taps):
            arm, fed = -port, unit[:, 2 * count + port]
            y, voltage, current = _moved(states[-1], self.taps[port], modes, z0)
            below = inverse[:, arm] @ current
            node = shapes[arm] @ voltage - s * added.arm / z0 * below
            gained = fed - s * added.tee * z0 * node
            drop = s * added.arm / z0 * (2 * below + gained)
            voltage = voltage - inverse[:, arm, None] * drop[:, None]
            states.append(_State(y, voltage, current + shapes[arm, :, None] * gained[:, None]))
            lead = node + s * added.lead / z0 * fed, fed
            ports[:, port], inwards = self._behind(lead, LEAD * self.line.substrate.height, f, z0)
            drives[:, port] = (ports[:, port] + inwards) / 2
        ends = self._end_conditions(states[0], _moved(states[-1], self.span, modes, z0), shapes, f, z0)
        return modes, states, ports, np.linalg.solve(np.concatenate([ends, drives], axis=1), unit[..., -2:])

    def _end_conditions(self, bottom: _State, top: _State, shapes: Array, f: Array, z0: float) -> Array:
        """A row that must be zero for each end of each arm."""
        s, added, inverse = 2j * np.pi * f[:, None], self.junctions, np.linalg.inv(shapes)
        one = np.ones_like(s)
        voltages = [shapes @ state.voltage for state in (bottom, top)]
        outwards = [way * inverse.T @ state.current for way, state in ((-1, bottom), (1, top))]
        # Each load is a voltage and a current, with the signs by which a resonator's arms drive it.
        feet: list[tuple[list[int], tuple[Array, Array]]] = [([1], (s * added.foot / z0, one))]
        if self.spacing:
            feet = []
            for signs, middle in (([1, 1], (one, 0 * one)), ([1, -1], (0 * one, one))):
                voltage, current = self._behind(middle, self.spacing / 2, f, z0)
                voltage = voltage + s * added.foot / z0 / 2 * current
                current = current + s * added.corner * z0 * voltage
                feet.append((signs, (voltage + s * added.foot / z0 / 2 * current, current)))
        rows, each = [], len(feet)
        extra = np.array(self.lengths) - self.span
        tip_voltages, tip_currents = self._behind((one, s * added.open_end * z0), extra, f, z0)
        for n in range(len(self.lengths)):
            tip = tip_voltages[:, [n]], tip_currents[:, [n]]
            loads = [(n % 2, *foot) for foot in feet] + [(1 - n % 2, list(arm), tip) for arm in np.eye(each)]
            for end, signs, (voltage, current) in loads:
                own = slice(each * n, each * (n + 1))
                rows.append(signs @ voltages[end][:, own] * current - signs @ outwards[end][:, own] * voltage)
        return np.stack(rows, axis=1)

    def _behind(
        self, load: tuple[Array, Array], length: float | Array, f: Array, z0: float
    ) -> tuple[Array, Array]:
        """The voltage and the current towards `load`, at the other end of one strip."""
        z, gamma = (each[:, None] for each in wave(self.line, f))
        (voltage, current), cosh, sinh = load, np.cosh(gamma * length), np.sinh(gamma * length)
        return voltage * cosh + current * sinh * z / z0, current * cosh + voltage * sinh * z0 / z


def _moved(state: _State, y: float, modes: Modes, z0: float) -> _State:
    angle, z = modes.gammas[..., None] * (y - state.y), modes.impedances[..., None] / z0
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return _State(
        y, cosh * state.voltage - sinh * z * state.current, cosh * state.current - sinh / z * state.voltage
    )
