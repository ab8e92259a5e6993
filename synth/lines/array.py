"""Many microstrips of one width side by side, and the waves that they carry."""

from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from synth.arrays import Array
from synth.lines.dispersion import dispersed
from synth.lines.field import CrossSection, Layer, Strip, ground_plane, solve_field
from synth.lines.line import wave
from synth.lines.microstrip import Microstrip, above_air, thin_strip
from synth.lines.substrate import EPS0, ETA0, Substrate, field_thickness

_RATIOS = np.geomspace(0.1, 30, 24)  # of width to height, within the range of the formulas for dispersion


class Modes(NamedTuple):
    """The strips' voltages in each mode (columns); each mode's impedance and γ as (frequencies, modes).

    The strips' currents in each mode are the rows of the inverse of `shapes`.
    """

    shapes: Array
    impedances: Array
    gammas: Array


def array_modes(line: Microstrip, gaps: tuple[float, ...], f: Array) -> Modes:
    """The modes of strips like `line`, with these `gaps` between them. Every strip couples to every other.

    They are static modes of the field solver. Each has the loss of a strip on its own, and disperses like the
    one strip that has the same static permittivity, as Kirschning and Jansen's even mode does.
    """
    board = line.substrate
    eps, shapes = _static_modes(line.width, gaps, board)
    er, fn = above_air(board.er), f * (board.height * 1e-6)

    def slowing(static: float) -> Array:
        ratio = float(np.interp(static, _permittivities(er), _RATIOS))
        like = thin_strip(ratio, er)
        return np.sqrt(static * dispersed(like, ratio, er, fn)[1] / like.eps_eff)

    z, gamma = wave(line, f)
    ratios = np.column_stack([slowing(each) for each in eps]) / slowing(float(line.eps_eff()))[:, None]
    return Modes(shapes, np.outer(z / line.z0(), ETA0 / np.sqrt(eps)), gamma[:, None] * ratios)


@lru_cache(maxsize=16)
def _permittivities(er: float) -> list[float]:
    return [thin_strip(ratio, er).eps_eff for ratio in _RATIOS]


@lru_cache(maxsize=64)
def _static_modes(width: float, gaps: tuple[float, ...], board: Substrate) -> tuple[Array, Array]:
    """Thick metal is slow to solve, and changes only the field nearby; so its effect comes from each pair."""
    thin = replace(board, thickness=0.0)
    matrices = _capacitances(width, gaps, thin).copy()
    if field_thickness(board):
        alone = (_capacitances(width, (), board) - _capacitances(width, (), thin)) * np.eye(2)
        matrices += alone[:, :1, :1] * np.eye(len(gaps) + 1)
        for n, gap in enumerate(gaps):
            pair = _capacitances(width, (gap,), board) - _capacitances(width, (gap,), thin)
            matrices[:, n : n + 2, n : n + 2] += pair - alone
    return eigh(*matrices / EPS0)


@lru_cache(maxsize=256)
def _capacitances(width: float, gaps: tuple[float, ...], board: Substrate) -> Array:
    """Maxwell's matrix with the dielectric, and without."""
    strips = [Strip(left, left + width, 1) for left in accumulate((width + gap for gap in gaps), initial=0.0)]
    layers = [Layer(board.height, board.er)]
    field = solve_field(CrossSection(layers, strips, ground_plane(), thickness=field_thickness(board)))
    return np.array([field.capacitance, field.air_capacitance])
