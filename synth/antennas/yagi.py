"""The Yagi-Uda antenna in free space. Its elements stand upright, and its boom runs along x."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from synth.antennas.radiation import directions
from synth.antennas.wire import Wire, admittance, first_resonance, require_metal, require_solvable
from synth.arrays import Array
from synth.errors import InputError
from synth.lines.checks import require_positive
from synth.lines.substrate import C0, COPPER

MOST_ELEMENTS = 12
_PIECES, _SHORTEST = 10, 1.5  # to half an element; and a piece's least length, in diameters
_THICKEST = 0.01  # wire, in wavelengths
# For gain alone, the resistance would fall to a few ohms and the band to nothing.
_LEAST_RESISTANCE = 25.0
_LENGTHS, _SPACINGS = (0.36, 0.54), (0.1, 0.35)  # of a new design, in wavelengths
_FORWARD = np.array([[1.0, 0, 0]])


@dataclass(frozen=True)
class Yagi:
    """`lengths` are from tip to tip: the reflector's, the driven element's, and then the directors'."""

    lengths: tuple[float, ...]
    spacings: tuple[float, ...]
    wire: float
    _: KW_ONLY
    conductivity: float = COPPER

    def __post_init__(self) -> None:
        _check_count(len(self.lengths))
        if len(self.spacings) != len(self.lengths) - 1:
            raise InputError(
                f"{len(self.lengths)} elements have {len(self.lengths) - 1} spacings between them"
            )
        require_positive(wire=self.wire, length=min(self.lengths), spacing=min(self.spacings))
        require_metal(self.conductivity)
        if not 2 * _PIECES * _SHORTEST <= min(self.lengths) / self.wire <= 1e7:
            raise InputError(
                f"an element must be from {2 * _PIECES * _SHORTEST:g} to ten million diameters long"
            )
        if min(self.spacings) < 4 * self.wire:
            raise InputError("a spacing must be four times the wire's diameter or more")

    @cached_property
    def resonance(self) -> float:
        """The lowest frequency without reactance while the driven element is near half a wave, or NaN."""
        tried = C0 / self.lengths[1] * np.linspace(0.38, 0.56, 37)
        return first_resonance(lambda f: self.impedance(f).imag, tried)

    def impedance(self, f: float) -> complex:
        """In the middle of the driven element, in Ω."""
        return 2 / admittance(self._currents(f))

    def radiation(self, f: float) -> tuple[list[Array], float]:
        """The gains in the E and the H plane, each with the boom at 90°; and the efficiency."""
        currents, upright = self._currents(f), directions(0)
        cuts = [self._gains(f, currents, plane) for plane in (upright, upright[:, [0, 2, 1]])]
        return cuts, self._wire.efficiency(f, currents)

    def _gains(self, f: float, currents: Array, towards: Array) -> Array:
        return np.sum(abs(self._wire.far_field(f, currents, towards)) ** 2, axis=1) / 2

    @cached_property
    def _wire(self) -> Wire:
        """The upper halves, the driven one first. Their images in the ground are the lower halves."""
        places, rods = np.cumsum([0, *self.spacings]), []
        # The charge changes fastest at the feed and the tip, so the pieces are short there.
        shares = -np.diff(np.cos(np.linspace(0, np.pi, _PIECES + 1))) / 2
        for k in (1, 0, *range(2, len(self.lengths))):
            least = _SHORTEST * self.wire
            z = np.cumsum([0, *(least + shares * (self.lengths[k] / 2 - _PIECES * least))])
            rods.append(np.column_stack([np.full_like(z, places[k]), 0 * z, z]))
        tips = tuple(range(_PIECES, (_PIECES + 1) * (len(rods) - 1), _PIECES + 1))
        return Wire(np.vstack(rods), self.wire / 2, self.conductivity, tips)

    def _currents(self, f: float) -> Array:
        require_solvable("the longest element", max(self.lengths), f, 1.2)
        require_solvable("the widest spacing", max(self.spacings), f, 2, least=0)
        return self._wire.currents(f)


@lru_cache(maxsize=16)
def yagi_for_gain(f: float, elements: float, wire: float, conductivity: float = COPPER) -> Yagi:
    """The most forward gain near a usual design, with no reactance at `f` and a useful resistance."""
    from scipy.optimize import minimize

    _check_count(elements)
    require_positive(wire=wire)
    require_solvable("the wire's diameter", wire, f, _THICKEST, least=1e-5)
    count = int(elements)

    def built(waves: tuple[float, ...]) -> Yagi:
        sizes = [float(size) * C0 / f for size in waves]
        return Yagi(tuple(sizes[:count]), tuple(sizes[count:]), wire, conductivity=conductivity)

    @cache
    def solved(waves: tuple[float, ...]) -> tuple[float, complex]:
        yagi = built(waves)
        currents = yagi._currents(f)
        return 10 * math.log10(yagi._gains(f, currents, _FORWARD)[0]), 2 / admittance(currents)

    director = 0.44 - 0.02 * math.log10(wire * f / C0 / 1e-3)  # a thicker element resonates shorter
    start = [0.485, director + 0.03, *[director] * (count - 2), 0.2, *[0.25] * (count - 2)]
    # Gain changes ten times as fast with a length as with a spacing.
    step = np.array([0.01] * count + [0.1] * (count - 1))
    limits = np.array([_LENGTHS] * count + [_SPACINGS] * (count - 1)) / step[:, None]
    best = minimize(
        lambda x: -solved(tuple(x * step))[0],
        start / step,
        method="SLSQP",
        bounds=limits,
        constraints=[
            {"type": "eq", "fun": lambda x: solved(tuple(x * step))[1].imag / 10},
            {"type": "ineq", "fun": lambda x: (solved(tuple(x * step))[1].real - _LEAST_RESISTANCE) / 10},
        ],
        options={"ftol": 1e-3, "eps": 1e-5, "maxiter": 60},
    )
    z = solved(waves := tuple(best.x * step))[1]
    if abs(z.imag) > 1 or z.real < _LEAST_RESISTANCE - 1:
        raise InputError("no resonant Yagi was found with this wire; check its diameter and conductivity")
    return built(waves)


def _check_count(elements: float) -> None:
    if elements not in range(2, MOST_ELEMENTS + 1):
        raise InputError(f"the elements must number from 2 to {MOST_ELEMENTS}, not {elements:g}")
