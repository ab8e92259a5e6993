"""Lines whose cross-section changes along their length."""

import math
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass, replace
from functools import reduce
from numbers import Real
from typing import Any, Literal

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, quietly
from synth.components.media import Medium, require_medium
from synth.errors import InputError
from synth.lines.checks import require_at_least, require_choice
from synth.lines.line import wave
from synth.network.twoport import Scattering, join

Profile = Literal["linear", "exponential"]

_GAUSS = 0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6
_FEWEST_STEPS, _MOST_STEPS = 16, 4096
_STEP_ANGLE = 0.3  # radians; with the fewest steps above, S is then within about 1e-5


@dataclass(frozen=True)
class Taper(Block):
    """A line that changes smoothly from `start` at port 1 to `end` at port 2, two lines of one kind.

    Every value in which they differ changes by equal steps, or by equal ratios if `profile` is "exponential".
    """

    start: Medium
    end: Medium
    length: float
    _: KW_ONLY
    profile: Profile = "linear"

    def __post_init__(self) -> None:
        require_medium(self.start)
        require_at_least(0, length=self.length)
        require_choice("profile", self.profile, ("linear", "exponential"))
        with quietly():
            self._line_at(0.5)

    def _scattering(self, f: Array, z0: float) -> Scattering:
        ends = self.start, self.end
        angle = max(abs(line.gamma(f)).max() for line in ends) * self.length
        contrast = abs(np.log(abs(self.end.z0(f[-1:]) / self.start.z0(f[-1:]))))[0]
        needed = max(angle / _STEP_ANGLE, _FEWEST_STEPS * min(max(contrast, 1), 4))
        if needed > _MOST_STEPS:
            raise InputError(
                f"this taper is {angle / (2 * np.pi):.0f} wavelengths long, too long; check its length"
            )
        # A power of two seldom changes with the sweep or the length, which keeps the response smooth in both.
        count = 2 ** math.ceil(math.log2(needed))
        with quietly():  # what lies between two lines warns of nothing new
            return reduce(join, (self._step(f, z0, index, count) for index in range(count)))

    def _step(self, f: Array, z0: float, index: int, count: int) -> Scattering:
        """One step of the telegrapher's equations, by the fourth-order Magnus expansion.

        It works with the series impedance and shunt admittance, which are smooth even through a cutoff.
        """
        series, shunt = [], []
        for point in _GAUSS:
            z, gamma = wave(self._line_at((index + point) / count), f)
            z, angle = z / z0, gamma * (self.length / count)
            series.append(angle * z)
            shunt.append(angle / z)
        b, c = (series[0] + series[1]) / 2, (shunt[0] + shunt[1]) / 2
        a = math.sqrt(3) / 12 * (series[0] * shunt[1] - series[1] * shunt[0])
        angle = np.sqrt(a * a + b * c)
        # The chain matrix is exp([[a, b], [c, −a]]) = cosh(angle) + sinh(angle) / angle · [[a, b], [c, −a]].
        sinhc = np.sinc(1j * angle / np.pi)
        through = 1 / (np.cosh(angle) + sinhc * (b + c) / 2)
        common, skew = (b - c) / 2 * sinhc * through, a * sinhc * through
        return Scattering(common + skew, through, through, common - skew)

    def _line_at(self, position: float) -> Medium:
        return _between("the line", self.start, self.end, position, self.profile)


def _between(name: str, start: Any, end: Any, position: float, profile: Profile) -> Any:
    if start == end:
        return start
    if is_dataclass(start) and not isinstance(start, type) and type(start) is type(end):
        names = [field.name for field in fields(start) if field.name != "length"]
        return replace(
            start, **{n: _between(n, getattr(start, n), getattr(end, n), position, profile) for n in names}
        )
    if not (
        isinstance(start, Real) and isinstance(end, Real) and math.isfinite(start) and math.isfinite(end)
    ):
        raise InputError(f"{name} must be of one kind at both ends of a taper")
    first, last = float(start), float(end)
    if profile == "linear":
        return first + (last - first) * position
    if not (first and last):
        raise InputError(f"{name} is 0 at one end, which an exponential taper cannot reach")
    return first * (last / first) ** position
