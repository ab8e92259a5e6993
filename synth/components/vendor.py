"""A part with two terminals that is known from a file, mounted in series or in shunt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from skrf import Network

from synth.arrays import Array, undriven_ports
from synth.components.block import Block, Grounded
from synth.components.data import Data
from synth.components.netlist import Piece, ToFit
from synth.errors import InputError
from synth.network.multiport import network, renormalised, terminate
from synth.network.twoport import Scattering, in_series

_CLEARLY = 0.2  # the ratio of the two misfits at which a file is taken for a shunt-through measurement
_NO_PART = 0.3  # the misfit of S at which a two-port is neither; found by experiment


@dataclass(frozen=True)
class SeriesPart(Block):
    """The impedance of a one-port, in the signal's path."""

    _title = "series"

    data: Data

    def _scattering(self, f: Array, z0: float) -> Scattering:
        reflection = self.data._reflection(f, z0)
        return in_series(1 + reflection, 1 - reflection)

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        yield ToFit(name, self.data, nodes[:1], nodes[1])

    def _excess(self, f: Array, z0: float) -> Array | None:
        return None if self.data._excess(f, z0) is None else np.full((len(f), 2, 2), np.nan)


@dataclass(frozen=True)
class ShuntPart(Grounded):
    """The impedance of a one-port, from the signal to ground."""

    _title = "shunt"

    data: Data

    def _impedance(self, f: Array, z0: float) -> tuple[Array, Array]:
        reflection = self.data._reflection(f, z0)
        return 1 + reflection, 1 - reflection

    def _pieces(self, name: str, nodes: tuple[str, ...]) -> Iterator[Piece]:
        yield ToFit(name, self.data, nodes)

    def _excess(self, f: Array, z0: float) -> Array | None:
        return None if self.data._excess(f, z0) is None else np.full((len(f), 2, 2), np.nan)


def part_data(data: Network, *, grounded: bool) -> Data:
    """The part in a one-port, or in a two-port that has it in series or in shunt, as a one-port.

    Only a series two-port that is not to be `grounded` stays as it is, with the capacitance of its pads.
    """
    name = data.name or "the file"
    if data.nports > 2:
        raise InputError(
            f'{name} is a {data.nports}-port, and a part has one or two; use type = "touchstone"'
        )
    if data.nports == 1:
        return Data(data)
    if undriven_ports(data.s):
        raise InputError(f"{name} was measured one way only; fill it in with synth convert --assume-symmetry")
    z0 = data.z0[0].real
    s = renormalised(data.s, z0, z0[[0, 0]])
    # A part in series has S11 + S21 = 1, and one in shunt S21 − S11 = 1. Pads show least at low frequencies.
    low = s[: 1 + len(s) // 4]
    series, shunt = (float(np.median(abs(low @ [1, sign] - [sign, 1]).max(axis=1))) for sign in (1, -1))
    if min(series, shunt) > _NO_PART:
        raise InputError(f'{name} is no part in series or in shunt; use type = "touchstone" for any two-port')
    in_shunt = shunt < _CLEARLY * series
    if not (in_shunt or grounded):
        return Data(data)
    alone = terminate(s.transpose(1, 2, 0), 1, 1.0 if in_shunt else -1.0)
    one_port = network(data.f, alone.transpose(2, 0, 1), z0[:1])
    one_port.name = data.name
    return Data(one_port)
