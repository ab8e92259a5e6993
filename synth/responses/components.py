"""A one-port or a two-port seen as one part, with an impedance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, convert, frozen
from synth.errors import InputError
from synth.model import Model
from synth.responses.probes import Subject, overview
from synth.units import format_band

_MOST_RESONANCES = 4
RAIL_OHMS = 5.0  # a tenth of what a signal's line has
_STEADY = 1.3  # an L or C that varies by less than this factor over the lowest octave is a lumped one


@dataclass(frozen=True, eq=False, repr=False)
class Component:
    """The impedance `z` in ohms at `f` in hertz. Its `definition` is "Z11", "Z21" or "1/Y11"."""

    definition: str
    f: Array
    z: Array

    @property
    def inductance(self) -> Array:
        """X/ω in henries; NaN where the part is capacitive."""
        return np.where(self.z.imag > 0, self.z.imag / (2 * np.pi * self.f), np.nan)

    @property
    def capacitance(self) -> Array:
        """−1/ωX in farads; NaN where the part is inductive."""
        with np.errstate(divide="ignore"):
            return np.where(self.z.imag < 0, -1 / (2 * np.pi * self.f * self.z.imag), np.nan)

    @property
    def q(self) -> Array:
        """|X|/R; NaN where there is no loss."""
        with np.errstate(all="ignore"):
            return np.where(self.z.real > 0, abs(self.z.imag) / self.z.real, np.nan)

    def __repr__(self) -> str:
        band = f", {format_band((self.f[0], self.f[-1]))}" if len(self.f) else ""
        return f"<{kind_of(self) or 'component'}: {self.definition}{band}>"


def component(subject: Subject, f: ArrayLike | None = None) -> Component:
    """The impedance of a part with one or two ports, with its L, C and Q. A point at 0 Hz is left out.

    A two-port whose reflections have a positive real part is in series, and its impedance is 1/Y11.
    Otherwise it is in shunt, with Z21. `f` is for a model, and by default spans its band.

    >>> coil = Model(poles=[], residues=np.zeros((0, 1, 1)), d=2.0, e=1e-8, parameter="z")
    >>> round(component(coil, [1e9]).q.item(), 2)
    31.42
    """
    own, s, z0 = overview(subject)
    definition = definition_of(s)
    if f is not None:
        if not isinstance(subject, Model):
            raise InputError("data has its own frequencies, so leave out f")
        own, s = np.ravel(f), subject.s(f)
    return component_of(definition, own, s, z0)


def definition_of(s: Array) -> str:
    if s.shape[-1] > 2:
        raise InputError(f"L, C and Q are for one or two ports, and this has {s.shape[-1]}")
    in_shunt = np.median(np.trace(s[: 1 + len(s) // 3], axis1=1, axis2=2).real) < 0
    return "Z11" if s.shape[-1] == 1 else "Z21" if in_shunt else "1/Y11"


def component_of(definition: str, f: Array, s: Array, z0: Array) -> Component:
    f, s = f[f > 0], s[f > 0]
    if definition == "1/Y11":
        # From the reflection with port 2 shorted, since an ideal series part has no Z, nor a wire a Y.
        with np.errstate(all="ignore"):
            shorted = s[:, 0, 0] - s[:, 0, 1] * s[:, 1, 0] / (1 + s[:, 1, 1])
            z = z0[0] * (1 + shorted) / (1 - shorted)
    else:
        z = convert(s, "s", "z", z0)[:, -1, 0]
    return Component(definition, frozen(f, float), frozen(z, complex))


def port_impedances(s: Array, z0: Array, shorted: bool = False) -> Array:
    """|Z| at each port while the others are open, or all shorted. One port is a column."""
    with np.errstate(divide="ignore"):
        return abs(convert(s, "s", "y" if shorted else "z", z0).diagonal(axis1=1, axis2=2)) ** (
            -1.0 if shorted else 1.0
        )


def is_rail(s: Array, z0: Array) -> bool:
    """Whether a multiport looks like a power rail: most ports see few ohms at a quarter of the samples."""
    if len(z0) == 1:
        return False
    ohms = port_impedances(s[:: 1 + len(s) // 50], z0)
    return bool(np.mean(np.mean(ohms < RAIL_OHMS, axis=0) > 1 / 4) > 1 / 2)


def kind_of(part: Component) -> Literal["inductor", "capacitor"] | None:
    """What the part is, if it starts as a steady L or C and then has few resonances."""
    reactive = np.isfinite(part.z) & (abs(part.z.imag) > abs(part.z.real))
    f, x = part.f[reactive], part.z.imag[reactive]
    if not len(f) or f[-1] < 2 * f[0] or np.count_nonzero(np.diff(np.sign(x))) > _MOST_RESONANCES:
        return None
    value = (x / f if x[0] > 0 else -x * f)[f <= 2 * f[0]]
    if value.max() > _STEADY * value.min():
        return None
    return "inductor" if x[0] > 0 else "capacitor"
