"""Impedances and modes from the capacitance matrices of a cross-section."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.lines.field import galerkin, thick
from synth.lines.field.section import CrossSection, Layer, heights
from synth.lines.substrate import C0

_WIDEST = 1e4  # in thinnest layers: Galerkin's images reach a hundred times as far
_FINEST = 1e9  # in narrowest strips: beyond it a strip's edges are lost in rounding


class FieldMode(NamedTuple):
    """A wave that keeps its shape: each strip's voltage, and its voltage over its current in Ω."""

    eps_eff: float
    voltages: Array
    impedances: Array


@dataclass(frozen=True, eq=False)
class FieldSolution:
    """Maxwell's capacitance matrices of the signal strips in F/m, with the dielectrics and without."""

    capacitance: Array
    air_capacitance: Array

    @property
    def inductance(self) -> Array:
        """The inductance matrix in H/m."""
        return np.linalg.inv(self.air_capacitance) / C0**2

    @property
    def modes(self) -> tuple[FieldMode, ...]:
        """One mode for each strip, the slowest first. A strip that a mode leaves idle has impedance NaN."""
        lower = np.linalg.inv(np.linalg.cholesky(self.air_capacitance))
        eps, vectors = np.linalg.eigh(lower @ self.capacitance @ lower.T)
        eps, shapes = eps[::-1], (lower.T @ vectors).T[::-1]
        if np.ptp(eps) < 1e-6 * eps[0]:
            # In one dielectric every shape is a mode; these are the even and odd ones of a symmetric pair.
            shapes = np.linalg.eigh(self.air_capacitance).eigenvectors.T
        return tuple(self._mode(float(e), shape) for e, shape in zip(eps, shapes, strict=True))

    @property
    def z0(self) -> float:
        """The impedance of a single strip, in Ω."""
        return float(self._only_mode().impedances[0])

    @property
    def eps_eff(self) -> float:
        """The effective permittivity of a single strip."""
        return self._only_mode().eps_eff

    def __repr__(self) -> str:
        modes = (
            f"{', '.join(f'{z:.4g}' for z in m.impedances)} Ω at eps_eff {m.eps_eff:.4g}" for m in self.modes
        )
        return f"<FieldSolution: {'; '.join(modes)}>"

    def _mode(self, eps: float, shape: Array) -> FieldMode:
        active = np.abs(shape) > 1e-6 * np.abs(shape).max()
        voltages = shape / np.abs(shape).max() * np.sign(shape[active][0])
        currents = C0 / np.sqrt(eps) * self.capacitance @ voltages
        return FieldMode(eps, voltages, voltages / np.where(active, currents, np.nan))

    def _only_mode(self) -> FieldMode:
        if len(self.capacitance) > 1:
            raise InputError("coupled strips have no single z0 or eps_eff; read their modes")
        return self.modes[0]


def solve_field(section: CrossSection) -> FieldSolution:
    """The quasi-static solution of `section`."""
    return FieldSolution(capacitance(section), capacitance(filled(section, 1.0)))


def capacitance(section: CrossSection) -> Array:
    """Maxwell's capacitance matrix of the signal strips, in F/m, by the method that suits the metal."""
    edges = [x for m in (*section.strips, *section.grounds) for x in (m.left, m.right) if math.isfinite(x)]
    size = max(max(edges) - min(edges), heights(section)[-1])
    if size > _FINEST * min(strip.right - strip.left for strip in section.strips):
        raise InputError(f"the cross-section is over {_FINEST:g} times its narrowest strip; check the units")
    if size > _WIDEST * min(layer.thickness for layer in section.layers):
        raise InputError(f"the cross-section is over {_WIDEST:g} times its thinnest layer; check the units")
    return (thick if section.thickness else galerkin).capacitance(section)


def filled(section: CrossSection, er: float) -> CrossSection:
    """`section` with this permittivity in every layer."""
    return replace(section, layers=[Layer(layer.thickness, er) for layer in section.layers])
