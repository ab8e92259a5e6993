"""The files of a vendor's folder as pieces of a matching network."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Block, quietly
from synth.components.vendor import SeriesPart, ShuntPart, part_data
from synth.errors import InputError, warn
from synth.files import kind_of
from synth.ladders.parts import UNITS
from synth.ladders.sheet import NOUNS, Entry, Sheet
from synth.matching.topologies import Piece, Step, index
from synth.reading import read
from synth.units import format_band

_GAIN = 1.02  # the largest singular value of S that a measured part may have
_BELOW = 10  # a part's value is read this many times below the band, away from its self-resonance


class Stocked(NamedTuple):
    """A part's file, the band that it covers, and its blocks by place."""

    path: Path
    kind: str
    value: float
    known: tuple[float, float]
    blocks: dict[str, Block]


@dataclass(frozen=True, eq=False)
class Vendor(Piece):
    """One of `stock`, whose parts are of one kind and in the order of their values."""

    mounted: str
    stock: Sequence[Stocked]
    _chains: dict[bytes, Array] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return self.mounted

    @property
    def counts(self) -> tuple[int, ...]:
        return (len(self.stock),)

    def at(self, f: Array) -> Step:
        if (key := f.tobytes()) not in self._chains:  # a library may have thousands of parts
            with quietly():
                self._chains[key] = np.array([part.blocks[self.mounted].abcd(f) for part in self.stock])
        (a, b), (c, d) = np.moveaxis(self._chains[key], (2, 3), (0, 1))

        def step(genes: Array, voltage: Array, current: Array) -> tuple[Array, Array]:
            at = index(genes[..., 0], len(self.stock))
            return d[at] * voltage + b[at] * current, c[at] * voltage + a[at] * current

        return step

    def known(self, genes: Array) -> tuple[float, float]:
        return self._part(genes).known

    def _part(self, genes: Array) -> Stocked:
        return self.stock[int(index(genes[0], len(self.stock)))]

    def add_to(self, sheet: Sheet, genes: Array) -> None:
        part = self._part(genes)
        name, kind = sheet.name(part.kind.upper()), part.kind
        entry = Entry(
            name, NOUNS[kind], self.mounted, len(sheet.blocks), part.value, UNITS[kind], file=part.path.name
        )
        sheet.add({"type": self.mounted, "file": part.path.as_posix()}, entry)


def library_files(folder: Path) -> list[Path]:
    """Every file in `folder` and below it, but for hidden ones."""
    if not folder.is_dir():
        raise InputError("the library must be a folder of parts' Touchstone files", folder)
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [
        path for path in paths if not any(name.startswith(".") for name in path.relative_to(folder).parts)
    ]


def library_pieces(folder: Path, f: Array) -> list[Piece]:
    """Its inductors and capacitors, for the bands' frequencies `f`. Any other file is named and left out."""
    stock = []
    for path in library_files(folder):
        try:
            with quietly():
                stock.append(_stocked(path, f))
        except InputError as error:
            cause = error.cause.partition("; use type")[0]  # that hint is for a design file
            warn(f"{path} is left out of the library: {cause}")
    if not stock:
        raise InputError("this library has no inductor or capacitor for the band", folder)
    kinds = [
        sorted((part for part in stock if part.kind == kind), key=lambda part: part.value) for kind in "lc"
    ]
    return [Vendor(place, parts) for place in ("series", "shunt") for parts in kinds if parts]


def _stocked(path: Path, f: Array) -> Stocked:
    if kind_of(path) != "Touchstone":
        raise InputError("it is not a Touchstone file")
    data = read(path)
    data.name, known = "it", (float(data.f[0]), float(data.f[-1]))
    alone, along = part_data(data, grounded=True), part_data(data, grounded=False)
    if not known[0] <= f[0] <= f[-1] <= known[1]:
        raise InputError(f"it covers {format_band(known)}, and not {format_band((f[0], f[-1]))}")
    series = SeriesPart(along) if along._is_one_port else along
    blocks: dict[str, Block] = {"series": series, "shunt": ShuntPart(alone)}
    if max(np.linalg.norm(block.s(f), 2, axis=(1, 2)).max() for block in blocks.values()) > _GAIN:
        raise InputError("it has gain in the band")
    if not all(np.isfinite(block.abcd(f)).all() for block in blocks.values()):
        raise InputError("it is an open or a short circuit in the band")
    low = max(f[0] / _BELOW, known[0])
    z = series.abcd([low, f[0]])[:, 0, 1]
    if (abs(z.imag) <= abs(z.real)).all() or not z[0].imag:
        raise InputError("it is more a resistor than an inductor or a capacitor")
    omega, reactance = 2 * np.pi * low, float(z[0].imag)
    kind, value = ("l", reactance / omega) if reactance > 0 else ("c", -1 / (omega * reactance))
    return Stocked(path, kind, float(f"{value:.3g}"), known, blocks)
