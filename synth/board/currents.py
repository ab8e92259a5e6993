"""The currents on a board's strips at one frequency, from the waves between the parts of its chain."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.board.chain import Ended, LoadedPair, Node, Placed
from synth.board.modes import Patch
from synth.board.plan import Joint, Plan
from synth.board.shapes import Face, Stub, upright
from synth.components.block import Block, Cascade
from synth.components.comb import Comb
from synth.components.coupled import ENDS, Coupled
from synth.components.sections import OpenStub, Section
from synth.components.taper import Taper
from synth.lines.line import wave
from synth.lines.modes import pair_modes
from synth.network.twoport import Scattering, join

_STEPS = (np.arange(16) + 0.5) / 16  # the middles of the pieces of a strip
_AIR = 1.2  # below this permittivity, an endless feed radiates almost along itself, with no clear limit
_THROUGH = Scattering(*np.array([[0j], [1], [1], [0]]))

Piece = tuple[float, float, complex, complex, complex]  # x and y; then current times length along x, y and z


class Cut(NamedTuple):
    """The voltage waves that travel towards port 2 and towards port 1."""

    forward: complex
    backward: complex

    @property
    def voltage(self) -> complex:
        return self.forward + self.backward

    @property
    def current(self) -> complex:
        """Times the reference impedance."""
        return self.forward - self.backward


class Currents(NamedTuple):
    """`pieces` has a row for each `Piece`, with currents times z0. The path ends at `end`, as x and y."""

    pieces: Array
    end: tuple[float, float]
    ports: tuple[Cut, Cut]


def has_plain_currents(plan: Plan) -> bool:
    """Whether all is microstrip over a whole ground, and its coupled strips end open."""
    joints = [joint for joint in plan.joints if joint]
    faces = [face for joint in joints for face in (joint.left, joint.right)]
    spares = [face.spare for face in faces if face.spare]
    strips: list[Face | Stub] = [*faces, *(stub for joint in joints for stub in joint.stubs)]
    loads = [getattr(b, end) for b, _ in map(upright, plan.blocks) if isinstance(b, Coupled) for end in ENDS]
    is_plain = faces[0].slab.er > _AIR and all(
        not each.aperture and each.height == each.slab.thickness for each in strips
    )
    return (
        is_plain and all(spare.offset for spare in spares) and all(load in (None, "open") for load in loads)
    )


def currents_of(plan: Plan, chain: Cascade, frequency: float, z0: tuple[float, ...]) -> Currents:
    """For a wave of 1 V on port 1."""
    f = np.array([frequency])
    parts = [part for block in chain.blocks if isinstance(block, Placed) for part in block.parts]
    cuts, tees = _cuts(parts, f, z0), (joint for joint in plan.joints if joint and joint.stubs)
    x, y, pieces = 0.0, 0.0, list[Piece]()
    for part, left, right in zip(parts, cuts, cuts[1:], strict=False):
        block, turned = upright(part)
        own: list[Piece] = []
        length = shift = 0.0
        if isinstance(block, Section | Patch | Taper):
            line = block.start if isinstance(block, Taper) else block.line
            length, own = block.length, _along(line, block.length, left, right.current, f, z0[0])
        elif isinstance(block, Node) and block.stubs:
            own = list(_of_stubs(block, next(tees), (left.voltage + right.voltage) / 2, f, z0[0]))
        elif isinstance(block, LoadedPair):
            own, shift = _of_pair(block, left, right, f, z0[0])
            length = block.section.length
        elif isinstance(block, Comb):
            length, shift = block.arms[0][1] + block.arms[-1][1], block.taps[1] - block.taps[0]
            ends = (Cut(*right[::-1]), Cut(*left[::-1])) if turned else (left, right)
            own = list(_of_comb(block, *ends, f, z0[0]))
            if turned:
                own, shift = [(length - u, v - shift, -i, j, k) for u, v, i, j, k in own], -shift
        pieces += [(x + u, y + v, i, j, k) for u, v, i, j, k in own]
        x, y = x + length, y + shift
    return Currents(np.array(pieces), (x, y), (cuts[0], cuts[-1]))


def _cuts(parts: list[Block], f: Array, z0: tuple[float, ...]) -> list[Cut]:
    """The waves before each part, and after the last."""
    each = [part._scattering(f, z0[0]) for part in parts]
    load = _THROUGH._replace(s11=np.array([(z0[1] - z0[0]) / (z0[1] + z0[0])]))
    onward = list(accumulate(each[::-1], lambda rest, s: join(s, rest), initial=load))[::-1]
    cuts = []
    for before, after in zip(accumulate(each, join, initial=_THROUGH), onward, strict=True):
        forward = before.s21 / (1 - before.s22 * after.s11)
        cuts.append(Cut(forward.item(), (forward * after.s11).item()))
    return cuts


def _along(line: object, length: float, left: Cut, last: complex, f: Array, z0: float) -> list[Piece]:
    """A strip along x. Whatever a uniform `line` does not explain of the `last` current is spread evenly."""
    z, gamma = wave(line, f)
    angle = gamma * length * np.append(_STEPS, 1)
    current = left.current * np.cosh(angle) - left.voltage * z0 / z * np.sinh(angle)
    moments = (current[:-1] + (last - current[-1]) * _STEPS) * length / len(_STEPS)
    return [(at * length, 0.0, moment, 0, 0) for at, moment in zip(_STEPS, moments, strict=True)]


def _of_stubs(node: Node, joint: Joint, voltage: complex, f: Array, z0: float) -> Iterator[Piece]:
    for ended, shape in zip(node.stubs, joint.stubs, strict=True):
        assert isinstance(ended, Ended) and ended.stub
        (z, gamma), s, edge = wave(ended.stub.line, f), 2j * np.pi * f.item(), joint.width / 2
        is_open = isinstance(ended.stub, OpenStub)
        tip, into_tip = (1, s * ended.capacitance * z0) if is_open else (s * ended.inductance / z0, 1)
        angle = gamma * shape.length * np.append(1 - _STEPS, 1)
        scale = voltage / (tip * np.cosh(angle[-1]) + into_tip * z.item() / z0 * np.sinh(angle[-1]))
        current = scale * (into_tip * np.cosh(angle) + tip * z0 / z * np.sinh(angle))
        yield 0.0, shape.side * edge / 2, 0, shape.side * current[-1] * edge, 0
        for at, each in zip(edge + shape.length * _STEPS, current, strict=False):
            yield 0.0, shape.side * at, 0, shape.side * each * shape.length / len(_STEPS), 0
        if not is_open:
            yield 0.0, shape.side * (edge + shape.length), 0, 0, -scale * shape.height


def _of_pair(pair: LoadedPair, left: Cut, right: Cut, f: Array, z0: float) -> tuple[list[Piece], float]:
    """The pieces of both strips, and the shift of the path."""
    section, s = pair.section, pair.four_port(f, z0)[..., 0]
    output = 3 if section.output == "isolated" else 2
    driven, is_open = np.zeros(4, complex), ~np.isin(range(4), [0, output])
    driven[[0, output]] = left.forward, right.backward
    incident = np.linalg.solve(np.eye(4) - is_open[:, None] * s, driven)
    voltage, current = incident + s @ incident, incident - s @ incident
    current -= 2j * np.pi * f * z0 * (pair.capacitance @ voltage)
    shapes, z, gamma = pair_modes(section.pair, f)
    angle, (voltage, current) = (
        gamma * section.length * _STEPS,
        (shapes.T @ v[:2, None] for v in (voltage, current)),
    )
    moments = (
        shapes @ (current * np.cosh(angle) - voltage * z0 / z * np.sinh(angle)) * section.length / len(_STEPS)
    )
    apart = section.pair.width + section.pair.gap  # type: ignore[union-attr]
    pieces = [
        (at * section.length, -apart * n, moments[n, k], 0, 0) for n in (0, 1) for k, at in enumerate(_STEPS)
    ]
    return pieces, -apart * (output == 3)  # type: ignore[return-value]


def _of_comb(comb: Comb, left: Cut, right: Cut, f: Array, z0: float) -> Iterator[Piece]:
    """Current runs along the middle of each strip, and so a bend's is half a width beyond the arms."""
    arms, half, (entry, way_out) = comb.arms, comb.line.width / 2, comb.taps
    lead, last = arms[0][1], arms[-1][1]
    (z, gamma), incident = wave(comb.line, f), np.array([[left.forward, right.backward]])
    for cut, start, way, y in ((left, 0.0, 1, 0.0), (Cut(*right[::-1]), last + lead, -1, way_out - entry)):
        inner = (cut.current * np.cosh(gamma * lead) - cut.voltage * z0 / z * np.sinh(gamma * lead)).item()
        yield from (
            (start + way * x, y, way * i, 0, 0)
            for x, _, i, _, _ in _along(comb.line, lead, cut, inner, f, z0)
        )
    # The current jumps at a tap, so no piece may lie across one.
    edges = np.unique([*np.linspace(0, comb.span, len(_STEPS) + 1), entry, way_out])
    places = (edges[1:] + edges[:-1]) / 2
    currents = comb.arm_currents(f, z0, incident, np.append(places, [0, comb.span]))[0]
    for k, ((n, x), own) in enumerate(zip(arms, currents, strict=True)):
        yield from (
            (x, y - entry, 0, moment, 0) for y, moment in zip(places, own[:-2] * np.diff(edges), strict=True)
        )
        foot, way, upward = (comb.span - entry, -1, own[-1]) if n % 2 else (-entry, 1, own[-2])
        if comb.spacing is None:
            yield x, foot, 0, 0, way * upward * comb.line.substrate.height
        else:
            inwards = (comb.spacing / 2 + half) * (-1) ** k
            yield x, foot - way * half / 2, 0, upward * half, 0
            yield x + inwards / 2, foot - way * half, -way * upward * inwards, 0, 0
