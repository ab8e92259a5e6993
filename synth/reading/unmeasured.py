"""Entries that an analyser or a solver did not measure, and filled with 0, 1 or −200 dB."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array, blank_entries, undriven_ports

SYMMETRY = "rf-synth symmetry"  # a key of Network.params


class Symmetry(NamedTuple):
    """Only the `driven` columns of S were measured. The rest came from each port's other end, in `ends`."""

    driven: tuple[int, ...]
    ends: tuple[int, ...]


def symmetry_of(blank: Array, ends: Array) -> Symmetry | None:
    """The record for filling in the `blank` entries, if that makes up the reflections of half the ports."""
    driven = np.flatnonzero(~blank.any(axis=0))
    if 2 * len(driven) != len(ends) or not blank.diagonal()[ends[driven]].all():
        return None
    return Symmetry(tuple(driven.tolist()), tuple(ends.tolist()))


def unmeasured_note(s: Array) -> str:
    """What to tell the user of such entries, with the flag that mends them; or else nothing."""
    undriven, ports = undriven_ports(s), s.shape[-1]
    if not undriven and ports != 2:
        return ""
    blank = blank_entries(s)
    filler = "1 (0 dB)" if (s[:, blank] == 1).any() else "zero"
    offer = "If the device is the same from both ends, --assume-symmetry copies"
    if undriven and ports == 2:
        missing, measured = ("S12 and S22", "S21 and S11") if undriven[0] else ("S21 and S11", "S12 and S22")
        return (
            f"{missing} are {filler} at every frequency, as a NanoVNA or another one-path analyser writes "
            f"them. {offer} them from {measured}"
        )
    if undriven:
        driven = ",".join(str(port + 1) for port in np.flatnonzero(~blank.all(axis=0)))
        *others, last = (str(port + 1) for port in undriven)
        subject = f"ports {', '.join(others)} and {last} were" if others else f"port {last} was"
        mirror = f". {offer} them from the driven ports" * (other_ends(s) is not None)
        return (
            f"{subject} not driven: those columns of S are {filler} at every frequency{mirror}; "
            f"--ports {driven} keeps only what was measured"
        )
    if np.count_nonzero(~blank) != 1:
        return ""
    ((row, column),) = np.argwhere(~blank) + 1
    return (
        f"only S{row}{column} holds data, and the other entries are {filler} at every frequency, as an "
        "analyser writes those that it did not measure"
    ) + f". {offer} it to S{column}{row}" * bool(row != column and filler == "zero")


def other_ends(s: Array) -> Array | None:
    """For each port, the one at the far end: an undriven one pairs with the driven one that sends it most."""
    ports, undriven = s.shape[-1], np.array(undriven_ports(s), int)
    if ports == 2:
        return np.array([1, 0])
    if 2 * len(undriven) != ports:
        return None
    driven = np.setdiff1d(range(ports), undriven)
    # The low end counts most: at the top of a sweep, crosstalk can outgrow a line's own signal.
    power = np.tensordot(1 / np.arange(1, len(s) + 1), abs(s[:, undriven][:, :, driven]) ** 2, 1)
    partners, ends = driven[power.argmax(axis=1)], np.empty(ports, int)
    if len(set(partners)) < len(partners):
        return None
    ends[undriven], ends[partners] = partners, undriven
    return ends
