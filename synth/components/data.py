"""Sampled data and fitted models as blocks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.components.block import Block, Load
from synth.components.interpolation import spline_of
from synth.errors import InputError, warn
from synth.lines.materials import NEARLY_DC
from synth.model import Model
from synth.network.multiport import renormalised
from synth.network.noise import Noise, excess_renormalised, thermal
from synth.network.twoport import Scattering, join, renormalized, step
from synth.responses.amplifier import has_gain, noise_parameters
from synth.units import format_band, format_quantity

_SLACK = 1e-9  # of the top frequency: files round their frequencies
_SAME = 1e-14  # two frequencies that differ by rounding alone


@dataclass(frozen=True, eq=False)
class Data(Block, Load):
    """A scikit-rf network or a `synth.Model`: a block if it has two ports, and a load if it has one.

    `ports` picks them, counting from 1, out of more; the others end in their reference impedances. A
    network is interpolated by a cubic spline with any delay taken out, and never extrapolated.
    """

    source: Network | Model
    ports: tuple[int, ...] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.source, Network | Model):
            raise InputError("Data takes a network or a model; get one from synth.read or synth.load_model")
        if isinstance(self.source, Network):
            network = self.source
            if not (len(network.f) and np.isfinite(network.s).all() and (np.diff(network.f) > 0).all()):
                raise InputError(f"{self.label} must have finite values at rising frequencies")
            if (network.z0 != network.z0[0].real).any():
                raise InputError(
                    f"{self.label} must have one real reference impedance a port; renormalise it"
                )
        count, chosen = len(self._references), self._chosen
        if len(set(chosen)) < len(chosen) or not all(0 <= port < count for port in chosen):
            raise InputError(f"ports must differ, and be from 1 to {count}, not {list(self.ports or ())}")

    def _scattering(self, f: Array, z0: float) -> Scattering:
        s = Scattering.of(self._matrices(f, ports=2))
        first, second = self._references[self._chosen]
        return renormalized(s, (first, second), (z0, z0))

    def _reflection(self, f: Array, z0: float) -> Array:
        reflection, nothing = self._matrices(f, ports=1).ravel(), np.zeros(len(f))
        adapter = step(z0, self._references[self._chosen[0]], len(f))
        return join(adapter, Scattering(reflection, nothing, nothing, nothing)).s11

    def _waves(self, f: Array, z0: float) -> Array:
        own = self._references[self._chosen]
        s = renormalised(self._matrices(f, len(own)), own, np.full(len(own), z0))
        return np.asarray(s, complex).transpose(1, 2, 0)

    def _excess(self, f: Array, z0: float) -> Array | None:
        if self._noise is None or self._port_count != 2:
            unknown = self._noise is not None or self._has_gain
            return np.full((len(f), self._port_count, self._port_count), np.nan) if unknown else None
        order, own = self._chosen, self._references
        s = self._matrices(f, ports=2)[:, order][:, :, order]  # as the source has its ports
        excess = self._noise.at(f).outgoing(s, own[0]) - thermal(s)
        return self._pick(excess_renormalised(excess, s, own, np.full(2, z0)))

    def _noise_doubt(self, f: Array) -> str:
        """Why its noise is not known at all of `f`; or else nothing."""
        if self._noise is None:
            return f"{self.label} has gain and no noise parameters" * self._has_gain
        if self._port_count != 2:
            return f"the noise parameters of {self.label} need both of its ports"
        band = self._noise.f[0], self._noise.f[-1]
        return f"the noise parameters of {self.label} cover {format_band(band)}" * bool(
            len(_outside(f, band))
        )

    @cached_property
    def _noise(self) -> Noise | None:
        return noise_parameters(self.source)

    @cached_property
    def _has_gain(self) -> bool:
        return has_gain(self.source)

    def _matrices(self, f: Array, ports: int) -> Array:
        if len(self._chosen) != ports:
            found = f"{self.label} gives a {len(self._chosen)}-port, where a {ports}-port is needed"
            if self._is_one_port and len(self._references) == 1:
                raise InputError(f"{found}; a one-port can only be the last block of a design")
            example = list(range(1, ports + 1))
            raise InputError(
                f"{found}; choose with ports = {example}" if len(self._references) > ports else found
            )
        if isinstance(self.source, Model):
            if self.source.origin and len(_outside(f, self.source.origin.band)):
                band = format_band(self.source.origin.band)
                warn(f"{self.label} is used outside the band that it fits, {band}")
            return self._pick(self.source.s(f))
        known = self.source.f
        if len(outside := _outside(f, (known[0], known[-1]))):
            farthest = outside.max() if outside.max() > known[-1] else outside.min()
            covers = f"{self.label} covers {format_band((known[0], known[-1]))}"
            at = format_quantity(farthest if farthest > NEARLY_DC else 0, "Hz", 7)
            raise InputError(f"{covers}, and not {at}; narrow the sweep, or the goal that reaches there")
        nearest = np.searchsorted(known, f * (1 - _SAME)).clip(max=len(known) - 1)
        if len(known) == 1 or (abs(known[nearest] - f) <= _SAME * f).all():
            in_a_row = (np.diff(nearest) == 1).all()  # which need no copy
            return self._pick(self.source.s[slice(nearest[0], nearest[-1] + 1) if in_a_row else nearest])
        return self._interpolate(np.clip(f, known[0], known[-1]))

    @cached_property
    def _interpolate(self) -> Callable[[Array], Array]:
        assert isinstance(self.source, Network)
        return spline_of(self.source.f, self._pick(self.source.s), self.label)

    def _pick(self, s: Array) -> Array:
        return s[:, self._chosen][:, :, self._chosen] if self.ports else s

    @property
    def _chosen(self) -> list[int]:
        return [port - 1 for port in self.ports] if self.ports else list(range(len(self._references)))

    @property
    def _references(self) -> Array:
        return self.source.z0 if isinstance(self.source, Model) else self.source.z0[0].real

    @property
    def _port_count(self) -> int:
        return len(self._chosen)

    @property
    def _is_one_port(self) -> bool:
        return len(self._chosen) == 1

    @property
    def label(self) -> str:
        if isinstance(self.source, Model):
            return f"the model of {self.source.origin.source}" if self.source.origin else "the model"
        return self.source.name or "the network"


def _outside(f: Array, band: tuple[float, float]) -> Array:
    slack = _SLACK * band[1]
    return f[(f < band[0] - slack) | (f > band[1] + slack)]
