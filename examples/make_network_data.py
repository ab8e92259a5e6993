"""Write the transistor, the plane and the capacitor of docs/networks.md into measurements/. All are computed.

Run it from the top of the repository.
"""

from itertools import product
from pathlib import Path

import numpy as np
from scipy.constants import epsilon_0, mu_0
from skrf import Frequency, Network
from skrf.network import z2s

from synth.reading import touchstone_text


def network(f: np.ndarray, z: np.ndarray, decimals: int) -> Network:
    return Network(f=f, f_unit="Hz", s=z2s(z, 50).round(decimals))


def transistor() -> Network:
    """A FET's small-signal circuit. Its resistors have thermal noise, and the channel's is at 2500 K."""
    f = np.linspace(0.5e9, 6e9, 56)
    s, one = 2j * np.pi * f, np.ones(len(f))
    r_gs, c_gs, c_gd, c_ds, g_m, r_ds = 3.0, 0.9e-12, 0.06e-12, 0.15e-12, 0.09, 160.0
    gate = 1 / (r_gs + 1 / (s * c_gs))
    gain = g_m * gate / (s * c_gs)
    y = np.array([[gate + s * c_gd, -s * c_gd], [gain - s * c_gd, 1 / r_ds + s * (c_ds + c_gd)]])
    inner = np.linalg.inv(np.moveaxis(y, -1, 0))
    leads = np.moveaxis(np.array([[2 + s * 1e-9, 0 * s], [0 * s, 2 + s * 0.5e-9]]) + 0.6 + s * 0.15e-9, -1, 0)
    z = inner + leads

    # Correlations over 4kT₀: of the short-circuit currents inside, and of the open-circuit voltages outside.
    currents = np.moveaxis(np.array([[gate * r_gs**0.5, 0 * s], [gain * r_gs**0.5, one]]), -1, 0)
    voltages = inner @ (currents * [1, (2500 / 290 / r_ds) ** 0.5])
    at_ports = voltages @ voltages.conj().mT + leads.real
    to_input = np.moveaxis(np.array([[one, -z[:, 0, 0] / z[:, 1, 0]], [0 * s, -1 / z[:, 1, 0]]]), -1, 0)
    chain = to_input @ at_ports @ to_input.conj().mT
    rn, cross = chain[:, 0, 0].real, chain[:, 0, 1]
    best = (np.sqrt(rn * chain[:, 1, 1].real - cross.imag**2) + 1j * cross.imag) / rn
    least = 10 * np.log10(1 + 2 * (cross.real + rn * best.real))
    result = network(f, z, 6)
    result.set_noise_a(Frequency.from_f(f, unit="Hz"), least, (1 - 50 * best) / (1 + 50 * best), rn)
    return result


def plane() -> Network:
    """A pair of planes, 80 × 50 mm and 0.1 mm apart, as a sum of cavity modes.

    Port 1 is the load, ports 2 to 4 are places for capacitors, and port 5 is the regulator's.
    """
    f = np.geomspace(1e3, 500e6, 115).round()
    omega, size, height, via = 2 * np.pi * f, np.array([80e-3, 50e-3]), 0.1e-3, 1e-3
    places = np.array([[55, 25], [51, 22], [60, 32], [20, 35], [6, 8]]) * 1e-3
    # The copper's resistance and the dielectric's loss, each for one square.
    series = 1e-3 + 1j * omega * mu_0 * height
    shunt = 1 / (1 / (1j * omega * 4.2 * epsilon_0 / height) + 1e-4)
    modes = np.array(list(product(range(120), repeat=2)))
    k = np.pi * modes / size
    weights = np.where(modes, 2**0.5, 1) * np.sinc(k * via / (2 * np.pi))
    shapes = (np.cos(k * places[:, None]) * weights).prod(axis=2)
    each = series[:, None] / ((k**2).sum(axis=1) + (series * shunt)[:, None]) / size.prod()
    return network(f, np.einsum("im,fm,jm->fij", shapes, each, shapes), 11)


def capacitor() -> Network:
    """47 µF with 4 mΩ and 0.9 nH, in series between two ports, as vendors give a part."""
    f = np.geomspace(1e3, 500e6, 115).round()
    z = 4e-3 + 2j * np.pi * f * 0.9e-9 + 1 / (2j * np.pi * f * 47e-6)
    s = np.moveaxis(np.array([[z, 100 + 0 * z], [100 + 0 * z, z]]) / (z + 100), -1, 0)
    return Network(f=f, f_unit="Hz", s=s.round(11))


if __name__ == "__main__":
    for name, make in (("fet.s2p", transistor), ("plane.s5p", plane), ("capacitor.s2p", capacitor)):
        text = touchstone_text(make(), ["Computed by examples/make_network_data.py, and not measured"])
        Path("measurements", name).write_text(text, encoding="ascii")
