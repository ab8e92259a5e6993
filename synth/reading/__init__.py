"""Files to networks, and what is odd about their data."""

from pathlib import Path
from typing import Any

import numpy as np
from skrf import Network

from synth.decoding import read_text
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.model import Model, load_model
from synth.reading.writing import csv_text, touchstone_text

__all__ = ["csv_text", "read", "read_data_or_model", "touchstone_text"]


def read(
    path: FilePath,
    *,
    columns: str | None = None,
    frequency_unit: str | None = None,
    reference: str | float | None = None,
    assume_symmetry: bool = False,
    conjugate: bool = False,
) -> Network:
    """The network in a Touchstone file."""
    if columns or frequency_unit or reference:
        raise InputError("only Touchstone files with their own units and references can be read", path)
    network = Network()
    try:
        network.read_touchstone(str(path))
    except (OSError, ValueError, IndexError, TypeError) as error:
        raise InputError(f"cannot be read as Touchstone: {error}", path) from error
    if not len(network.f):
        raise InputError("the file holds no data", path)
    if np.any(network.z0 != network.z0[0].real):
        warn(f"{path}: complex or frequency-dependent references were renormalised to 50 Ω")
        network.renormalize(50)
    if assume_symmetry and network.nports == 2:
        network.s[:, :, 1] = network.s[:, ::-1, 0]
    if conjugate:
        network.s = network.s.conj()
    network.name = Path(path).name
    return network


def read_data_or_model(path: FilePath, **options: Any) -> Network | Model:
    """A saved model, or else the data as `read` gives it with these options."""
    return load_model(path) if read_text(path).lstrip().startswith("{") else read(path, **options)
