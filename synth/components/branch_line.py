"""The branch-line coupler with short lines and a capacitor in series with each port [kawai2006]."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from skrf import Network

from synth.arrays import Array
from synth.components.block import as_network
from synth.components.checks import given
from synth.errors import InputError
from synth.lines.checks import require_positive, sweep
from synth.units import format_quantity

EQUAL_SPLIT = 10 * math.log10(2)

# The sign of each port (rows) in the four excitations (columns) that the square's symmetry keeps apart.
_EXCITATIONS = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])


@dataclass(frozen=True, kw_only=True)
class BranchLine:
    """A square of four lossless lines, each `degrees` long at `frequency`.

    Port 1 is the input, 2 the through port, 3 the coupled port and 4 the isolated one. Lines of `z_main`
    ohms join 1 to 2 and 4 to 3, and lines of `z_branch` join 1 to 4 and 2 to 3. Each port, of `z0` ohms,
    has `capacitance` in series, or no capacitor if that is None.
    """

    frequency: float
    z_main: float
    z_branch: float
    degrees: float = 90.0
    capacitance: float | None = None
    z0: float = 50.0

    def __post_init__(self) -> None:
        require_positive(**given(**vars(self)))

    def s(self, f: ArrayLike) -> Array:
        """The S matrices at `f` (Hz), as an array (len(f), 4, 4)."""
        hertz = sweep(f)
        half = np.radians(self.degrees) / 2 * hertz / self.frequency
        sin, cos = np.sin(half), np.cos(half)
        main, branch = self.z0 / self.z_main, self.z0 / self.z_branch
        # Each excitation cuts every line in half with an open or a short, which leaves two stubs on a port.
        current = 1j * np.stack(
            [
                (main + branch) * sin,
                main * sin**2 - branch * cos**2,
                -(main + branch) * cos,
                branch * sin**2 - main * cos**2,
            ]
        )
        voltage = np.stack([cos, sin * cos, sin, sin * cos])
        if self.capacitance is not None:
            capacitor = 2j * np.pi * hertz * self.capacitance * self.z0
            voltage, current = np.where(hertz == 0, 1, voltage * capacitor + current), current * capacitor
        reflections = (voltage - current) / (voltage + current)
        return np.einsum("ie,ef,je->fij", _EXCITATIONS, reflections, _EXCITATIONS) / 4

    def network(self, f: ArrayLike) -> Network:
        """The S matrices as a scikit-rf network, which `synth.fit` takes."""
        return as_network(f, self.s(f), [self.z0] * 4, "coupler")

    def __str__(self) -> str:
        lines = f"main lines {self.z_main:.4g} Ω, branches {self.z_branch:.4g} Ω"
        text = f"{lines}, {self.degrees:g}° long at {format_quantity(self.frequency, 'Hz')}"
        return f"{text}, {format_quantity(self.capacitance, 'F')} at each port" if self.capacitance else text


def design_branch_line(
    *, frequency: float, degrees: float, coupling: float = EQUAL_SPLIT, z0: float = 50.0
) -> BranchLine:
    """The coupler with lines of `degrees` that is matched and isolated at `frequency`.

    `coupling` is the loss from port 1 to port 3, in dB. A line of admittance Y and length θ acts as a
    quarter-wave line of Y / sin θ with −jY cot θ at each end. So the square is an ordinary coupler with an
    inductance at each corner, which a series capacitor matches to the port. With k = |S31|:

        1 / (ωC·z0) = x = cos θ · √((1 + k) / (1 − k))
        z_main = z0 · (1 + x²) · √(1 − k²) / sin θ,    z_branch = z_main / k

    >>> print(design_branch_line(frequency=3e9, degrees=60))
    main lines 100.3 Ω, branches 141.9 Ω, 60° long at 3 GHz, 879 fF at each port
    """
    require_positive(frequency=frequency, degrees=degrees, coupling=coupling, z0=z0)
    if degrees > 90:
        raise InputError(f"lines of {degrees:g}° would need inductors, not capacitors; use 90° or less")
    k, theta = 10 ** (-coupling / 20), math.radians(degrees)
    if not 0 < k < 1:
        raise InputError(f"no coupler has a coupling of {coupling:g} dB")
    x = 0 if degrees == 90 else math.cos(theta) * math.sqrt((1 + k) / (1 - k))
    z_main = z0 * (1 + x**2) * math.sqrt(1 - k**2) / math.sin(theta)
    return BranchLine(
        frequency=frequency,
        z_main=z_main,
        z_branch=z_main / k,
        degrees=degrees,
        capacitance=1 / (2 * math.pi * frequency * z0 * x) if x else None,
        z0=z0,
    )
