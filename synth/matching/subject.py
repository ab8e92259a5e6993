"""What is to be matched: a file, a saved model, or a typed impedance."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Number
from pathlib import Path

import numpy as np

from synth.arrays import Array
from synth.components.block import Block
from synth.components.data import Data
from synth.components.ending import Ending
from synth.components.lumped import Shunt
from synth.errors import InputError
from synth.files import FilePath, kind_of
from synth.ladders.sheet import Table, written
from synth.model import Model, load_model
from synth.reading import read
from synth.units import format_band, format_quantity

Band = tuple[float, float]

_SLACK = 1e-9  # files round their frequencies
_ACTIVE = 1.05  # the largest singular value of S from which a two-port counts as an amplifier
_MODEL_POINTS = 401


@dataclass(frozen=True, kw_only=True)
class Subject:
    """`block` is the two-port, or the load as an `Ending`; `tables` stand for it in a design.

    It is known at the `samples`, and between them. A typed impedance has none, and its `resistance` is the
    design's second port.
    """

    name: str
    block: Block
    tables: Sequence[Table]
    samples: Array
    resistance: float | None = None

    @property
    def is_two_port(self) -> bool:
        return not isinstance(self.block, Ending)

    @property
    def known(self) -> Band:
        return (float(self.samples[0]), float(self.samples[-1])) if len(self.samples) else (0.0, math.inf)

    def check(self, bands: Sequence[Band], f: Array, z0: float) -> None:
        """Refuse bands that it cannot be matched in. `f` has frequencies across them."""
        first, last = self.known
        for low, high in bands:
            if low < first * (1 - _SLACK) or high > last * (1 + _SLACK):
                band = format_band((low, high)) if low < high else format_quantity(low, "Hz")
                raise InputError(
                    f"the band {band} is outside the data, which covers {format_band(self.known)}", self.name
                )
        s = self.block.s(f, z0=z0)
        if self.is_two_port and np.linalg.norm(s, 2, axis=(1, 2)).max() < _ACTIVE:
            cause = "this two-port has no gain in the band, so it is no amplifier"
            raise InputError(f"{cause}; to match the load at one of its ports, add --port 1", self.name)
        worst = abs(s[:, 0, 0]).argmax()
        if not self.is_two_port and (size := abs(s[worst, 0, 0])) > 1 - _SLACK:
            where = f"|S11| is {size:.4g} at {format_quantity(f[worst], 'Hz')}"
            cause = "has gain" if size > 1 + _SLACK else "takes no power"
            raise InputError(
                f"the load {cause}, so it cannot be matched: {where}; check its calibration", self.name
            )


def subject_of(load: FilePath | complex, port: int | None, frequency: float) -> Subject:
    """A typed impedance is taken at `frequency`. `port` picks one port of a file; the others are matched."""
    if isinstance(load, Number):
        if port is not None:
            raise InputError("a typed impedance has no ports to choose from")
        return _typed(complex(load), frequency)
    if not isinstance(load, str | Path):
        raise InputError(f"the load is a file's name or an impedance in ohms, not a {type(load).__name__}")
    path, is_model = Path(load), kind_of(load) == "a saved model"
    source = load_model(path) if is_model else read(path)
    if isinstance(source, Model):
        count, samples = (
            source.ports,
            np.linspace(*source.origin.band, _MODEL_POINTS) if source.origin else np.zeros(0),
        )
    else:
        count, samples = source.nports, source.f
    if port is None and count > 2:
        raise InputError(f"this is a {count}-port; choose the one to match, as with --port 1", path)
    if port is not None and port not in range(1, count + 1):
        raise InputError(f"the port must be from 1 to {count}, not {port}", path)
    ports = None if port is None else (port,)
    data = Data(source, ports=ports)
    table = {"type": "model" if is_model else "touchstone", "file": path.as_posix(), "ports": ports}
    return Subject(
        name=str(path), block=Ending(data) if data._is_one_port else data, tables=[table], samples=samples
    )


def _typed(z: complex, frequency: float) -> Subject:
    """A resistor in series with the inductor or the capacitor that has this reactance."""
    name = f"{z.real:g} {'−' if z.imag < 0 else '+'} j{abs(z.imag):g} Ω"
    if not (cmath.isfinite(z) and z.real > 0):
        cause = "has gain" if z.real < 0 else "takes no power"
        raise InputError(f"the load {name} {cause}, so it cannot be matched; its resistance must be above 0")
    omega = 2 * math.pi * frequency
    inductance, capacitance = (
        z.imag / omega if z.imag > 0 else None,
        -1 / (omega * z.imag) if z.imag < 0 else None,
    )
    part = {"l": inductance and written(inductance, "H"), "c": capacitance and written(capacitance, "F")}
    return Subject(
        name=name,
        block=Ending(Shunt(r=z.real, l=inductance, c=capacitance)),
        tables=[{"type": "series", **part}] * bool(z.imag),
        samples=np.zeros(0),
        resistance=z.real,
    )
