"""What every component is; the two-port block, and the chain of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from skrf import Frequency, Network

from synth.arrays import Array
from synth.components.checks import references
from synth.components.netlist import Piece, ToFit
from synth.errors import InputError, collected_warnings
from synth.lines.checks import sweep
from synth.network.multiport import renormalised
from synth.network.nodes import connected_excess
from synth.network.noise import excess_renormalised
from synth.network.twoport import Scattering, in_shunt, join, renormalized
from synth.units import format_quantity

_AT_ONCE = 50_000  # frequencies; a block works with many times the memory of its result


class Component(ABC):
    """A network of any number of ports. Its responses are arrays (len(f), ports, ports), for `f` in hertz."""

    def s(self, f: ArrayLike, *, z0: float | Sequence[float] = 50.0) -> Array:
        """The S matrices, between ports of `z0` ohms: one value, or one for each port."""
        hertz, ports = sweep(f), self._references_of(z0)

        def matrices(at: Array) -> Array:
            with np.errstate(all="ignore"):
                if len(at) <= _AT_ONCE:
                    return self._between(at, ports)
                parts = np.array_split(at, -(-len(at) // _AT_ONCE))
                return np.concatenate([self._between(part, ports) for part in parts])

        s = matrices(hertz)
        if not np.isfinite(s).all():
            # An impedance is 0 or infinite at a guide's cutoff, or with loss at DC; S has a limit there.
            singular = ~np.isfinite(s).all(axis=(1, 2))
            s[singular] = matrices(hertz[singular] * (1 + 1e-12) + 1e-6)
            for at in hertz[~np.isfinite(s).all(axis=(1, 2))][:1]:
                raise InputError(
                    f"the response at {format_quantity(at, 'Hz')} is not finite; check the values"
                )
        return s

    def network(self, f: ArrayLike, *, z0: float | Sequence[float] = 50.0) -> Network:
        """The S matrices as a scikit-rf network, which `synth.fit` takes."""
        return as_network(f, self.s(f, z0=z0), self._references_of(z0), "cascade")

    @property
    @abstractmethod
    def _port_count(self) -> int: ...

    @abstractmethod
    def _waves(self, f: Array, z0: float) -> Array:
        """The S-parameters between ports of `z0` ohms, as (ports, ports, frequencies)."""

    def _excess(self, f: Array, z0: float) -> Array | None:
        """The noise beyond that of a passive network, as `synth.network.noise` has it; NaN where unknown."""
        return None

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        """Its part of a netlist, named after `name`. A load has one node, and so has a block in shunt."""
        yield ToFit(name, self, nodes)

    def _references_of(self, z0: float | Sequence[float]) -> tuple[float, ...]:
        return references(z0, self._port_count)

    def _between(self, f: Array, z0: tuple[float, ...]) -> Array:
        s = np.ascontiguousarray(self._waves(f, z0[0]).transpose(2, 0, 1))
        return renormalised(s, np.full(len(z0), z0[0]), np.array(z0))

    def _excess_between(self, f: Array, z0: tuple[float, ...]) -> Array | None:
        with np.errstate(all="ignore"):
            excess = self._excess(f, z0[0])
        if excess is None or len(set(z0)) == 1:
            return excess
        return excess_renormalised(excess, self.s(f, z0=z0[0]), np.full(len(z0), z0[0]), np.array(z0))


class Block(Component):
    """A two-port."""

    def abcd(self, f: ArrayLike) -> Array:
        """The chain matrices, in ohms and siemens; infinite where nothing is transmitted."""
        z0 = 50.0
        s11, s12, s21, s22 = Scattering.of(self.s(f, z0=z0))
        both = s12 * s21
        a, b = (1 + s11) * (1 - s22) + both, ((1 + s11) * (1 + s22) - both) * z0
        c, d = ((1 - s11) * (1 - s22) - both) / z0, (1 - s11) * (1 + s22) + both
        with np.errstate(all="ignore"):
            chain = np.stack([a, b, c, d], axis=-1) / (2 * s21[:, None])
        return np.where(np.isfinite(chain), chain, np.inf).reshape(-1, 2, 2)

    def reversed(self) -> "Block":
        """This block turned round, so that its ports change places."""
        return Reversed(self)

    @abstractmethod
    def _scattering(self, f: Array, z0: float) -> Scattering:
        """The S-parameters between two ports of `z0` ohms."""

    @property
    def _port_count(self) -> int:
        return 2

    def _waves(self, f: Array, z0: float) -> Array:
        return np.array(self._scattering(f, z0), complex).reshape(2, 2, -1)

    def _references_of(self, z0: float | Sequence[float]) -> tuple[float, ...]:
        return references(z0, 2)

    def _between(self, f: Array, z0: tuple[float, ...]) -> Array:
        return renormalized(self._scattering(f, z0[0]), (z0[0], z0[0]), (z0[0], z0[1])).matrices()


class Load(ABC):
    """A one-port, which can end the spare port of a coupled section."""

    @abstractmethod
    def _reflection(self, f: Array, z0: float) -> Array:
        """The reflection coefficient, against `z0` ohms."""


class Grounded(Block, Load):
    """An impedance to ground: in shunt as a block, and on its own as a load."""

    @abstractmethod
    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        """The impedance over `z0`, as a voltage and a current, so that neither is ever infinite."""

    def _scattering(self, f: Array, z0: float) -> Scattering:
        return in_shunt(*self._impedance(f, z0))

    def _reflection(self, f: Array, z0: float) -> Array:
        voltage, current = self._impedance(f, z0)
        return (voltage - current) / (voltage + current)


@dataclass(frozen=True, init=False)
class Cascade(Block):
    """Blocks in a row, from port 1 to port 2. It is a block itself.

    >>> from synth.cascade import Series, Shunt
    >>> pad = Cascade([Series(r=50 / 3), Shunt(r=200 / 3), Series(r=50 / 3)])
    >>> round(float(abs(pad.s(1e9)[0, 1, 0])), 9)
    0.5
    """

    blocks: tuple[Block, ...]

    def __init__(self, blocks: Iterable[Block]) -> None:
        object.__setattr__(self, "blocks", tuple(blocks))
        if not self.blocks:
            raise InputError("a cascade needs at least one block")
        for number, block in enumerate(self.blocks, 1):
            if not isinstance(block, Block):
                found = f"block {number} is a {type(block).__name__}, which is not a block"
                raise InputError(
                    f"{found}; use Section(line, length) for a line, and Data(...) for data or a model"
                )

    def _scattering(self, f: Array, z0: float) -> Scattering:
        def each() -> Iterator[Scattering]:
            for number, block in enumerate(self.blocks, 1):
                with within(f"block {number}"):
                    s = block._scattering(f, z0)
                yield s

        return reduce(join, each())

    def _excess(self, f: Array, z0: float) -> Array | None:
        excesses = [block._excess(f, z0) for block in self.blocks]
        if all(excess is None for excess in excesses):
            return None
        nodes = tuple(pairwise(f"n{n}" for n in range(len(self.blocks) + 1)))
        matrices = [block.s(f, z0=z0).transpose(1, 2, 0) for block in self.blocks]
        return connected_excess(matrices, excesses, nodes, (nodes[0][0], nodes[-1][1]))


@dataclass(frozen=True)
class Reversed(Block):
    block: Block

    def _scattering(self, f: Array, z0: float) -> Scattering:
        return self.block._scattering(f, z0).flipped()

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        return self.block._pieces(name, nodes[::-1])

    def _excess(self, f: Array, z0: float) -> Array | None:
        excess = self.block._excess(f, z0)
        return None if excess is None else excess[:, ::-1, ::-1]


def as_network(f: ArrayLike, s: Array, z0: Iterable[float], name: str) -> Network:
    """S matrices as a scikit-rf network, with one reference impedance for each port."""
    hertz = sweep(f)
    if (np.diff(hertz) <= 0).any():
        raise InputError("the frequencies of a network must rise")
    ports = np.tile(list(z0), (len(hertz), 1))
    return Network(frequency=Frequency.from_f(hertz, unit="Hz"), s=s, z0=ports, name=name)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Name `place` in any `InputError` that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def quietly() -> AbstractContextManager[list[str]]:
    """A context for evaluating again, or by way of trial, what gives its warnings elsewhere."""
    return collected_warnings()
