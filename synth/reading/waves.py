"""Any network matrix as S, by way of the voltages and currents at the ports.

Each column of `volts` and `amps` is one state of the network. That needs no Z or Y matrix to exist.
"""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Array

Mode = tuple[str, tuple[int, ...]]  # "s", "d" or "c", and the ports that it spans, from 0

WAVES = {"power": "power", "pseudo": "pseudo", "traveling": "traveling", "travelling": "traveling"}


def wave_states(s: Array, z0: Array, waves: str) -> tuple[Array, Array]:
    """The voltages and currents that `s` describes, for references `z0` of shape (samples, ports).

    The three definitions of `waves` agree where `z0` is real:
    "traveling" a = (V + z·I) / 2√z, b = (V − z·I) / 2√z, as field solvers use;
    "pseudo" has the factor √Re z / 2|z| in place of 1 / 2√z;
    "power" a = (V + z·I) / 2√Re z, b = (V − z*·I) / 2√Re z.
    """
    z, eye = z0[..., None].astype(complex), np.eye(s.shape[-1])
    if waves == "power":
        return (z.conj() * eye + z * s) / np.sqrt(z.real), (eye - s) / np.sqrt(z.real)
    scale = np.sqrt(z) if waves == "traveling" else abs(z) / np.sqrt(z.real)
    return (eye + s) * scale, (eye - s) * scale / z


def immittance_states(matrices: Array, parameter: str, unit: Array) -> tuple[Array, Array]:
    """The voltages and currents of Y, Z, H or G `matrices`, whose impedances are multiples of `unit`."""
    rows = {"z": [True], "y": [False], "h": [True, False], "g": [False, True]}[parameter]
    gives_voltage = np.array(rows)[:, None]
    eye, root = np.eye(matrices.shape[-1]), np.sqrt(unit[..., None])
    volts, amps = np.where(gives_voltage, matrices, eye), np.where(gives_voltage, eye, matrices)
    return volts * root, amps / root


def mode_references(z0: Array, modes: Sequence[Mode]) -> Array:
    """The reference impedance of each mode, from those of the single-ended ports."""
    factors = [{"s": 1, "d": 2, "c": 0.5}[kind] for kind, _ in modes]
    return z0[:, [ports[0] for _, ports in modes]] * factors


def single_ended(volts: Array, amps: Array, modes: Sequence[Mode]) -> tuple[Array, Array]:
    """Mixed-mode states as those of the ports: V± = Vc ± Vd / 2, and I± = Ic / 2 ± Id."""
    shares = {"s": [[1.0], [1.0]], "d": [[0.5, -0.5], [1.0, -1.0]], "c": [[1.0, 1.0], [0.5, 0.5]]}
    to_ports = np.zeros((2, len(modes), len(modes)))
    for column, (kind, ports) in enumerate(modes):
        to_ports[:, list(ports), column] = shares[kind]
    return to_ports[0] @ volts, to_ports[1] @ amps


def scattering(volts: Array, amps: Array, z0: Array) -> Array:
    """S for one real reference a port; NaN where there is none."""
    root = np.sqrt(z0)[:, None]
    incident, reflected = (volts / root + amps * root).mT, (volts / root - amps * root).mT
    try:
        return np.linalg.solve(incident, reflected).mT
    except np.linalg.LinAlgError:
        incident[np.linalg.slogdet(incident).sign == 0] = np.nan
        return np.linalg.solve(incident, reflected).mT
