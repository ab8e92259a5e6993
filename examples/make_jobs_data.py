"""Write the coil, the power rail and the pair of docs/jobs.md into measurements/. All three are computed.

Run it from the top of the repository.
"""

import runpy
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from skrf import Network
from skrf.network import y2s, z2s

from synth import read
from synth.reading import touchstone_text


def coil() -> tuple[np.ndarray, np.ndarray]:
    """47 nH in series, with 0.2 Ω at DC, skin effect from 10 MHz, and 60 fF across it."""
    f = np.geomspace(1e6, 4e9, 201).round()
    s = 2j * np.pi * f
    y = 1 / (0.2 * np.sqrt(1 + 2j * f / 10e6) + s * 47e-9) + s * 60e-15
    return f, y2s(y[:, None, None] * [[1, -1], [-1, 1]], 50)


def rail() -> tuple[np.ndarray, np.ndarray]:
    """Two loads on a plane, with a regulator and a bulk capacitor at one end and ceramics at each."""
    f = np.geomspace(1e3, 1e9, 241).round()
    s = 2j * np.pi * f

    def capacitors(count: int, farads: float, ohms: float, henries: float) -> np.ndarray:
        return count / (ohms + s * henries + 1 / (s * farads))

    half_plane = 1 / (0.02 + 1 / (s * 1e-9))
    near = 1 / (1e-3 + s * 20e-9) + capacitors(1, 330e-6, 9e-3, 2e-9) + capacitors(4, 10e-6, 4e-3, 0.8e-9)
    far = capacitors(8, 100e-9, 25e-3, 0.6e-9)
    spreading = 1 / (1.5e-3 + s * 0.2e-9)
    y = np.array([[near + half_plane + spreading, -spreading], [-spreading, far + half_plane + spreading]])
    vias = (0.3e-3 + s * 50e-12)[:, None, None] * np.eye(2)
    return f, z2s(np.linalg.inv(np.moveaxis(y, -1, 0)) + vias, 50)


def pair() -> tuple[np.ndarray, np.ndarray]:
    """That of make_channel.py."""
    maker = Path("examples/make_channel.py").absolute()
    with TemporaryDirectory() as scratch, chdir(scratch):
        runpy.run_path(str(maker))
        network = read("pair.s4p")
    return network.f, network.s


for name, make, decimals in (("coil.s2p", coil, 9), ("rail.s2p", rail, 11), ("pair.s4p", pair, 6)):
    f, s = make()
    network = Network(f=f, f_unit="Hz", s=s.round(decimals))
    text = touchstone_text(network, ["Computed by examples/make_jobs_data.py, and not measured"])
    Path("measurements", name).write_text(text, encoding="ascii")
