"""Names of modes: TE01δ or HEM12δ in a cylinder or ring, as in [shahvarpour2006]; TE101 in a sphere."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from synth.arrays import Array
from synth.resonators.body import Body, highest_index
from synth.resonators.field import centres
from synth.resonators.maxwell import Solution

_SAMPLES = 60
_LOBE = 0.15  # of the largest lobe's energy: a smaller one is a fringe at the surface
_FORMED = 4  # with a lower Q, a wave leaks away before it forms a pattern
_CLEAR = 2  # times the energy of the next pattern


class Name(NamedTuple):
    """`mixed` says that the field has no one clear pattern, so that the name is only the nearest."""

    text: str
    mixed: bool = False


class _Pattern(NamedTuple):
    name: str
    energy: float
    guided: bool  # a wave that is cut off only shapes the field at the surface


def sphere_name(family: str, degree: int, radial: int) -> Name:
    """The name of the member with m = 0 stands for all that share its frequency."""
    return Name(family + _joined(degree, 0, radial))


def names(body: Body, modes: Sequence[Solution]) -> list[Name]:
    """A name for each of a body's modes, which are in order from the lowest. No two are the same."""
    if body._shape == "outline":
        kinds = [f"{mode.symmetry.family}{mode.symmetry.order}" for mode in modes]
        return [Name(f"{kind}({kinds[: place + 1].count(kind)})") for place, kind in enumerate(kinds)]
    found: dict[int, Name] = {}
    # A leaky mode must not take the name of one that has the pattern.
    for place, mode in sorted(enumerate(modes), key=lambda pair: pair[1].q < _FORMED):
        patterns, taken = _patterns(body, mode), {name.text for name in found.values()}
        best = max(patterns, key=lambda pattern: (pattern.name not in taken, pattern.guided, pattern.energy))
        rival = max((other.energy for other in patterns if other.guided and other is not best), default=0)
        found[place] = Name(best.name, bool(mode.q < _FORMED or best.energy < _CLEAR * rival))
    return [found[place] for place in range(len(modes))]


def plain(name: str) -> str:
    """A name however it was typed: `te01d`, `TE01delta` and `TE_01δ` are the same."""
    return name.lower().replace("delta", "δ").replace("d", "δ").replace("_", "").replace(" ", "")


def _joined(*indices: int | str) -> str:
    parted = any(len(str(index).partition("+")[0]) > 1 for index in indices)
    return ("," if parted else "").join(map(str, indices))


def _patterns(body: Body, mode: Solution) -> list[_Pattern]:
    """The mode's energy in each TE and TM wave of a rod with a magnetic wall, by the name it gives."""
    order, family, _ = mode.symmetry
    rho, z = (centres(axis.min(), axis.max(), _SAMPLES) for axis in body._layers[0][0].points().T)
    e = mode.field.at(rho, z).e
    radial, around, axial = (e * np.exp(-0.5j * np.angle((e**2).sum()))).real * rho[:, None]
    patterns = []
    for kind in ("TE", "TM") if order else (family,):
        for index, (wavenumber, wave) in enumerate(_rod_waves(rho, order, kind), 1):
            slope, turning = np.gradient(wave, rho) / wavenumber, order * wave / (rho * wavenumber)
            if kind == "TE":
                profile = turning @ radial - slope @ around
                energy = profile @ profile
            else:
                profile, across = wave @ axial, slope @ radial - turning @ around
                energy = profile @ profile + _SAMPLES * across.var()  # a standing TM wave has no uniform part
            nodes = _lobes(profile) - 1
            # A rod's hybrid waves alternate: HE11, EH11, HE12 and EH12 are HEM11 to HEM14.
            second = 2 * index - (kind == "TM") if order else index
            name = family + _joined(order, second, f"{nodes}+δ" if nodes else "δ")
            guided = index == 1 or wavenumber < 1.1 * mode.k * highest_index(body)
            patterns.append(_Pattern(name, float(energy), bool(guided)))
    return patterns


def _rod_waves(rho: Array, order: int, kind: str) -> Iterator[tuple[float, Array]]:
    """The transverse wavenumber of each wave, and its Hz or Ez along the radius: Bessel's, but for a hole."""
    step = rho[1] - rho[0]
    difference = np.diff(np.eye(len(rho)), axis=0) / step
    operator = difference.T * (rho[1:] - step / 2) @ difference + np.diag(order**2 / rho)
    operator[-1, -1] += 2 * (rho[-1] + step / 2) / step**2 * (kind == "TE")  # Hz is zero at the wall
    squares, waves = eigh(operator, np.diag(rho))
    first = int(order == 0 and kind == "TM")  # a uniform Ez is no wave
    return zip(np.sqrt(squares[first : _SAMPLES // 3]), waves.T[first:], strict=False)


def _lobes(profile: Array) -> int:
    """How many lobes lie between the outermost that count."""
    energies = np.bincount(np.r_[0, np.cumsum(np.diff(profile > 0))], profile**2)
    return int(np.ptp(np.flatnonzero(energies > _LOBE * energies.max()))) + 1
