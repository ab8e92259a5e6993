"""A one-port or a two-port seen as one part, with an impedance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from synth.arrays import Array, convert
from synth.errors import InputError
from synth.report.comparison import Comparison

_MOST_RESONANCES = 4
_STEADY = 1.3  # an L or C that varies by less than this factor over the lowest octave is a lumped one


@dataclass(frozen=True)
class Part:
    """The impedance by the model and by the data, each as (hertz, ohms), and how it is defined."""

    definition: str
    model: tuple[Array, Array]
    data: tuple[Array, Array] | None

    @property
    def kind(self) -> Literal["inductor", "capacitor"] | None:
        """What the part is, if it starts as a steady L or C and then has few resonances."""
        f, z = self.model
        reactive = np.isfinite(z) & (abs(z.imag) > abs(z.real))
        f, x = f[reactive], z.imag[reactive]
        if not len(f) or f[-1] < 2 * f[0] or np.count_nonzero(np.diff(np.sign(x))) > _MOST_RESONANCES:
            return None
        value = (x / f if x[0] > 0 else -x * f)[f <= 2 * f[0]]
        if value.max() > _STEADY * value.min():
            return None
        return "inductor" if x[0] > 0 else "capacitor"

    @property
    def turns_inductive(self) -> bool:
        return bool(np.mean(self.model[1].imag > 0) > 0.1)


def part_of(fit: Comparison) -> Part:
    """Z of a one-port. A two-port is a part in shunt or in series, by the sign of its reflections."""
    model = fit.model
    if model.ports > 2:
        raise InputError(f"L, C and Q are for one or two ports, and this model has {model.ports}")
    f = fit.grid[fit.grid > 0]
    s = model.s(f)
    early = fit.f[: 1 + len(fit.f) // 3]
    in_shunt = model.ports == 2 and np.median(np.trace(model.s(early), axis1=1, axis2=2).real) < 0

    def impedance(matrices: Array) -> Array:
        if model.ports == 1 or in_shunt:
            return convert(matrices, "s", "z", model.z0)[:, -1, 0]
        # 1/Y11 from the reflection with port 2 shorted, since an ideal series part has no Z, nor a wire a Y.
        with np.errstate(all="ignore"):
            shorted = matrices[:, 0, 0] - matrices[:, 0, 1] * matrices[:, 1, 0] / (1 + matrices[:, 1, 1])
            return model.z0[0] * (1 + shorted) / (1 - shorted)

    definition = "Z11" if model.ports == 1 else "Z21" if in_shunt else "1/Y11"
    data = None if fit.s is None else (fit.f[fit.f > 0], impedance(fit.s[fit.f > 0]))
    return Part(definition, (f, impedance(s)), data)


def inductance(f: Array, z: Array) -> Array:
    return np.where(z.imag > 0, z.imag / (2 * np.pi * f), np.nan)


def capacitance(f: Array, z: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.where(z.imag < 0, -1 / (2 * np.pi * f * z.imag), np.nan)


def quality(f: Array, z: Array) -> Array:
    """|X| / R; unknown where there is no loss."""
    with np.errstate(all="ignore"):
        return np.where(z.real > 0, abs(z.imag) / z.real, np.nan)
