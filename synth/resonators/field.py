"""A mode's field over the cross-section, and the symmetry that sets it apart from other modes."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from synth.arrays import Array

RHO, PHI, Z = range(3)


class Symmetry(NamedTuple):
    """Modes that differ in any of these do not mix, so each kind is solved on its own."""

    order: int  # m, the periods round the axis
    family: Literal["TE", "TM", "HEM"]  # only with m = 0 is a mode purely TE or TM to the axis
    wall: Literal["electric", "magnetic"] | None  # what the middle plane of a mirrored body acts as


@dataclass(frozen=True, eq=False)
class Field:
    """E and η₀H as arrays (component, ρ, z), to a common scale and a quarter period apart.

    Eρ, Ez and Hφ vary as cos mφ, and the others as sin mφ, or not at all if m = 0.
    """

    rho: Array
    z: Array
    e: Array
    h: Array

    def at(self, rho: Array, z: Array) -> "Field":
        """The field on another grid."""
        values = np.moveaxis(np.concatenate([self.e, self.h]), 0, -1)
        between = RegularGridInterpolator((self.rho, self.z), values, bounds_error=False, fill_value=None)
        e, h = np.split(np.moveaxis(between(tuple(np.meshgrid(rho, z, indexing="ij"))), -1, 0), 2)
        return Field(rho, z, e, h)


def centres(start: float, stop: float, count: int) -> Array:
    """The middles of `count` equal steps."""
    return start + (stop - start) * (np.arange(count) + 0.5) / count
