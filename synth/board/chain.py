"""The blocks of a plan with the parasitics of its joints."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.board.comb import junctions_of
from synth.board.modes import Patch, stub_inductances, stub_turns
from synth.board.parasitics import Parasitics
from synth.board.plan import Joint, Plan, medium_of
from synth.board.runs import LEFT, NETS, RIGHT, SPARE_STUBS, SPARES, STUBS
from synth.board.shapes import Face, spare_ends, strip_line, upright
from synth.board.stretches import Stretch, stretches_of
from synth.components.block import Block, Cascade, Grounded, Load, quietly
from synth.components.comb import Comb
from synth.components.coupled import Coupled
from synth.components.sections import OpenStub, Section, ShortStub
from synth.lines.line import wave
from synth.lines.substrate import C0, Substrate
from synth.network.multiport import behind, terminate, with_series, with_shunt
from synth.network.twoport import Scattering, join, travel

_LONG = 90  # in heights: a wider strip has the same open end and the same speed


@dataclass(frozen=True, eq=False)
class Placed(Block):
    """`block` as it acts on the board: a row of `parts`, which hold it and the joint after it."""

    block: Block
    parts: tuple[Block, ...]

    def _scattering(self, f: Array, z0: float) -> Scattering:
        if not self.parts:  # the second stub of a cross, or the rest of a patch: the first block has it
            return Scattering(*np.outer([0j, 1, 1, 0], np.ones(len(f))))
        return reduce(join, (part._scattering(f, z0) for part in self.parts))

    def _excess(self, f: Array, z0: float) -> Array | None:
        own = self.block._excess(f, z0)
        return own if own is None or np.isnan(own).all() else Cascade(self.parts)._excess(f, z0)


@dataclass(frozen=True)
class Ended(Grounded):
    """A stub with the capacitance of its open end, or the inductance of its via; or a via alone."""

    stub: OpenStub | ShortStub | None
    capacitance: float
    inductance: float
    turns: Callable[[Array], Array] | None = None  # of a transformer before the stub, by frequency

    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        s, one = 2j * np.pi * f, np.ones(len(f))
        is_open = isinstance(self.stub, OpenStub)
        voltage, current = (one, s * self.capacitance * z0) if is_open else (s * self.inductance / z0, one)
        if self.stub is None:
            return voltage, current
        z, gamma = wave(self.stub.line, f)
        z, echo = z / z0, travel(gamma, 2 * self.stub.length)
        voltage, current = (
            voltage * (1 + echo) + z * current * (1 - echo),
            voltage / z * (1 - echo) + current * (1 + echo),
        )
        return voltage, current * self.turns(f) ** 2 if self.turns else current


@dataclass(frozen=True, eq=False)
class Node(Block):
    """The point where the path and its stubs meet, with a capacitance there and inductances in its arms."""

    capacitance: float
    inductance: Array
    stubs: tuple[Load, ...] = ()
    modes: Callable[[Array], Array] | None = None  # more inductance between the stubs, by frequency

    def _scattering(self, f: Array, z0: float) -> Scattering:
        count, omega = len(self.inductance), 2j * np.pi * f
        share = 2 / (count + omega * self.capacitance * z0)
        s = with_series(share - np.eye(count)[..., None], self.inductance / z0, omega)
        if self.modes:
            s = behind(s, np.pad(self.modes(f), ((2, 0), (2, 0), (0, 0))) * (omega / z0))
        for stub in self.stubs[::-1]:
            s = terminate(s, len(s) - 1, stub._reflection(f, z0))
        return Scattering(*s.reshape(4, -1))


@dataclass(frozen=True, eq=False)
class LoadedPair(Block):
    """A coupled section with matrices of capacitance and inductance across its four ends."""

    section: Coupled
    capacitance: Array
    inductance: Array

    def four_port(self, f: Array, z0: float) -> Array:
        omega = 2j * np.pi * f
        s = with_series(self.section._four_port(f, z0), self.inductance / z0, omega)
        return with_shunt(s, self.capacitance * z0, omega)

    def _scattering(self, f: Array, z0: float) -> Scattering:
        return self.section._loaded(self.four_port(f, z0), f, z0)


def cascade_of(plan: Plan, rows: Array) -> Cascade:
    """The chain whose joints have the parasitics in `rows`. It has one block for each of the plan's."""
    values = [Parasitics.of(row) for row in rows]
    parts: list[list[Block]] = [[block] for block in plan.blocks]
    for n, (index, body) in enumerate(zip(plan.path, plan.bodies, strict=True)):
        block, turned = upright(plan.blocks[index])
        if body and isinstance(block, Coupled):
            parts[index] = [_coupled(block, turned, body.faces, values[n : n + 2])]
        elif body and isinstance(block, Comb):
            comb = replace(block, junctions=junctions_of(block, body.faces[0]))
            parts[index] = [comb.reversed() if turned else comb]
    joints = {
        n: _joint(joint, values[n], [upright(plan.blocks[index])[0] for index in plan.stubs_at(n)])
        for n, joint in enumerate(plan.joints)
        if joint
    }
    for stretch in stretches_of(plan):
        first, *others = (plan.path[n] for n in stretch.bodies)
        feeds = _narrower_neighbours(stretch)
        if any(feeds) and not stretch.face.aperture:
            # The capacitance of a step lies along the wide strip's end, so it is inside the patch.
            row = (joints.pop(stretch.bodies.start) if feeds[0] else []) + parts[first]
            for n, index in zip(stretch.bodies[1:], others, strict=True):
                row, parts[index] = row + joints.pop(n) + parts[index], []
            row += joints.pop(stretch.bodies.stop) if feeds[1] else []
            parts[first] = [_patch(row, stretch, feeds, medium_of(plan.blocks[first]).substrate)]
    for n, made in joints.items():
        stubs = plan.stubs_at(n)
        for index in stubs:
            parts[index] = made if index == stubs[0] else []
        if not stubs and n:
            parts[plan.path[n - 1]] += made
        elif not stubs:
            parts[0] = made + parts[0]
    placed = [Placed(block, tuple(own)) for block, own in zip(plan.blocks, parts, strict=True)]
    return Cascade([*placed, *plan.ending])


def _joint(joint: Joint, values: Parasitics, stubs: list[Any]) -> list[Block]:
    count = 2 + len(stubs)
    node = Node(values.capacitance[0, 0], values.inductance[:count, :count])
    if not stubs:
        return [node]
    with quietly():
        half = Section(strip_line(joint.stubs[0], stubs[0].line.substrate, joint.width), joint.length / 2)
    widths, height = [stub.width for stub in joint.stubs], joint.left.height

    def modes(f: Array) -> Array:
        return stub_inductances(joint.width, widths, height, half.line.gamma(f).imag)

    def turns(width: float, f: Array) -> Array:
        return stub_turns(width, height, half.line.gamma(f).imag)

    ended = tuple(
        replace(_ended(stub, values, terminal), turns=partial(turns, width))
        for stub, terminal, width in zip(stubs, STUBS, widths, strict=False)
    )
    return [half, replace(node, stubs=ended, modes=modes), half]


def _narrower_neighbours(stretch: Stretch) -> tuple[float, float]:
    """The width of the strip at each end of `stretch`, where that is a step down; or else 0."""
    before, after = stretch.before, stretch.after
    left = before.left.width if before and not before.stubs and before.left.width < before.width else 0.0
    right = after.right.width if after and not after.stubs and after.right.width < after.width else 0.0
    return left, right


def _patch(row: list[Block], stretch: Stretch, feeds: tuple[float, float], board: Substrate) -> Patch:
    face = stretch.face
    is_endless = not (stretch.before and stretch.after)
    length = math.inf if is_endless else stretch.length
    with quietly():
        across = strip_line(face, board, float(np.clip(length, face.height / 10, _LONG * face.height)))
        return Patch(
            tuple(row), strip_line(face, board, face.width), across, stretch.length, feeds, is_endless
        )


def _ended(stub: Any, values: Parasitics, terminal: int) -> Ended:
    return Ended(stub, values.open_ends[terminal], values.vias[terminal])


def _coupled(block: Coupled, turned: bool, faces: tuple[Face, ...], joints: list[Parasitics]) -> Block:
    """The section with all that its two joints add to its spare strips; the rest is in their nodes."""
    capacitance, inductance = np.zeros((2, 4, 4))
    loads: dict[str, Any] = {}
    # Its left end is the right side of the joint before it.
    for end, face, values, side in zip(spare_ends(block, turned), faces, joints, (1, 0), strict=True):
        assert face.spare
        ports = {"coupled": [0, 1], "through": [3, 2], "isolated": [2, 3]}[end]  # on the path, then spare
        nets, spare, stub = [0, NETS[SPARES[side]]], SPARES[side], SPARE_STUBS[side]
        outwards = np.zeros((2, len(NETS)))
        outwards[0, [LEFT, RIGHT]], outwards[1, [spare, stub]] = (1, -1) if side else (-1, 1), (-1, 1)
        capacitance[np.ix_(ports, ports)] = values.capacitance[np.ix_(nets, nets)]
        inductance[np.ix_(ports, ports)] = outwards @ values.inductance @ outwards.T
        capacitance[ports[0], ports[0]] = inductance[ports[0], ports[0]] = 0
        if face.spare.stub:
            loads[end] = _ended(getattr(block, end), values, stub)
        elif face.spare.via:
            # The via is half a width inside the end, and the strip beyond it carries no current.
            with quietly():
                alone = strip_line(face._replace(height=face.spare.height), block.pair.substrate, face.width)  # type: ignore[union-attr]
            idle = float(alone.z0() * np.sqrt(alone.eps_eff())) / C0 * face.width / 2
            loads[end] = Ended(None, 0.0, values.vias[spare] - idle)
    pair = LoadedPair(replace(block, **loads), capacitance, inductance)
    return pair.reversed() if turned else pair
