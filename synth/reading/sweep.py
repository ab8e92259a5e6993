"""What a file says, and the steps from there to a network that every later stage can rely on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from skrf import Network

from synth.arrays import Array, blank_entries, undriven_ports
from synth.errors import InputError
from synth.limits import check_samples
from synth.network.noise import Noise, set_noise
from synth.reading.unmeasured import SYMMETRY, Symmetry, other_ends, symmetry_of, unmeasured_note
from synth.reading.waves import (
    Mode,
    immittance_states,
    mode_references,
    scattering,
    single_ended,
    wave_states,
)
from synth.units import format_quantity

DEFAULT_REFERENCE = 50.0

_ENTRIES_AT_ONCE = 100_000
_LARGEST_VALUE = 1e30  # analysers write 9.9e37 for "no reading"


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Matrices as a file gives them. Nothing has been checked but the syntax."""

    f: Array  # Hz, in file order
    matrices: Array
    lines: Array  # where each frequency starts
    parameter: str = "s"  # or y, z, h, g
    z0: Array | None = None  # (1 or samples, ports), if the file states it
    waves: str = "power"
    normalised: bool = False  # Y, Z, H or G in multiples of z0
    scale_doubt: str = ""  # a note, if the values may be in ohms and siemens although `normalised`
    zeros: Array | None = None  # the rows written as nothing but 0, if not just those whose matrix is 0
    modes: Sequence[Mode] = ()
    port_names: Sequence[str] = ()
    comments: str = ""
    noise: Noise | None = None
    symmetry: Symmetry | None = None


def to_network(sweep: Sweep, reference: Sequence[float] | None, notes: list[str]) -> Network:
    """S at rising frequencies, for one real reference a port. What was changed goes to `notes`."""
    check_samples(len(sweep.f))
    _require(np.isfinite(sweep.f), sweep, "the frequency is NaN or infinite")
    _require(sweep.f >= 0, sweep, "the frequency is negative")
    _require(sweep.f < _LARGEST_VALUE, sweep, "the frequency is too large to be true")
    _require((sweep.f == 0) | (sweep.f > 1 / _LARGEST_VALUE), sweep, "the frequency is too small to be true")
    sweep = _without_padding(sweep, notes)
    _require(np.isfinite(sweep.matrices), sweep, "a value is NaN or infinite; mend or remove this frequency")
    if sweep.parameter == "s" and (note := unmeasured_note(sweep.matrices)):
        notes.append(note)
    z0 = _real_reference(sweep, reference, notes)
    s = _as_s(sweep, z0)
    _require(np.isfinite(s), sweep, "these values have no S matrix in this reference impedance")
    _require(abs(s) < _LARGEST_VALUE, sweep, "a value is too large to be a reading")
    f, s = _rising(sweep, s, notes)
    network = Network(f=f, f_unit="Hz", comments=sweep.comments)
    network.s = s
    network.z0 = np.broadcast_to(z0, s.shape[:2])
    set_noise(network, sweep.noise)
    if sweep.port_names:
        network.port_names = list(sweep.port_names)
    if sweep.symmetry:
        network.params = {SYMMETRY: sweep.symmetry}
    return network


def with_symmetry(sweep: Sweep) -> Sweep:
    """`sweep` with each entry that was not measured taken from the other end of the network."""
    blank, ends = blank_entries(sweep.matrices), other_ends(sweep.matrices)
    if ends is None:
        if undriven_ports(sweep.matrices):
            raise InputError("--assume-symmetry needs one driven port at the far end of each that is not")
        return sweep
    lacking = blank & blank[np.ix_(ends, ends)]
    if (sweep.matrices[:, lacking] == 1).any():
        pair = "S11 nor S22" if lacking[0, 0] else "S21 nor S12"
        raise InputError(f"neither {pair} was measured, so --assume-symmetry has nothing to copy")
    if not (blank & ~lacking).any():
        return sweep
    if sweep.parameter != "s" or (sweep.z0 is not None and not _same_at_both_ends(sweep.z0, ends)):
        raise InputError("--assume-symmetry needs S-parameters with the same reference at both ports")
    mirrored = sweep.matrices[:, ends][:, :, ends]
    filled = np.where(blank & ~lacking, mirrored, sweep.matrices)
    return replace(sweep, matrices=filled, symmetry=symmetry_of(blank, ends))


def _same_at_both_ends(z0: Array, ends: Array) -> bool:
    return z0.shape[-1] == 1 or bool((z0 == z0[:, ends]).all())


def _without_padding(sweep: Sweep, notes: list[str]) -> Sweep:
    """`sweep` without the rows of zeros with which a potentiostat fills up its table."""
    zeros = sweep.f == 0
    zeros[zeros] = ~sweep.matrices[zeros].any(axis=(1, 2)) if sweep.zeros is None else sweep.zeros[zeros]
    if not zeros.any() or _is_true_dc(sweep, zeros):
        return sweep
    if zeros.all():
        raise InputError("every row is zero, its frequency too", line=int(sweep.lines[0]))
    notes.append(
        f"rows whose frequency and values are all 0 were dropped as padding: {zeros.sum()}, from line "
        f"{sweep.lines[zeros][0]} on"
    )
    z0 = sweep.z0[~zeros] if sweep.z0 is not None and len(sweep.z0) > 1 else sweep.z0
    kept = {name: getattr(sweep, name)[~zeros] for name in ("f", "matrices", "lines")}
    return replace(sweep, **kept, z0=z0, zeros=None)


def _is_true_dc(sweep: Sweep, zeros: Array) -> bool:
    """Whether the row of zeros is in its place, and Y or Z falls towards it, as a coil's does."""
    steps = np.diff(sweep.f)
    if zeros.sum() > 1 or not ((steps >= 0).all() or (steps <= 0).all()):
        return False
    if sweep.parameter == "s" or len(sweep.f) < 3:
        return sweep.parameter == "s"
    if sweep.matrices[zeros].any():  # 0 dB, or a Q of 0
        return False
    lowest = np.argsort(sweep.f, kind="stable")[1:3]
    (f1, f2), (size1, size2) = sweep.f[lowest], abs(sweep.matrices[lowest]).max(axis=(1, 2))
    return bool(size1 < size2 * (f1 / f2) ** 0.25)


def _require(good: Array, sweep: Sweep, cause: str) -> None:
    if not good.all():
        first = np.argmin(good.reshape(len(good), -1).all(1))
        raise InputError(cause, line=int(sweep.lines[first]))


def _real_reference(sweep: Sweep, wanted: Sequence[float] | None, notes: list[str]) -> Array:
    ports, stated = sweep.matrices.shape[-1], sweep.z0
    if stated is not None:
        # A guide below cut-off has an imaginary impedance, which only traveling waves allow.
        usable = (stated.real > 0) | ((stated.real == 0) & (stated != 0) & (sweep.waves == "traveling"))
        _require(usable & (abs(stated) < _LARGEST_VALUE), sweep, "a reference impedance is not positive")
    if wanted is not None:
        if len(wanted) not in (1, ports):
            raise InputError(f"--reference gives {len(wanted)} impedances, but this is a {ports}-port")
        return np.broadcast_to(wanted, ports)
    if stated is not None and (stated == stated[0].real).all():
        return stated[0].real
    if stated is not None:
        kind = "are complex" if (stated == stated[0]).all() else "change with frequency"
        notes.append(
            f"the reference impedances {kind}, so the data was renormalised to {DEFAULT_REFERENCE:g} ohm "
            f"from {sweep.waves} waves; --reference chooses another impedance, and --waves another definition"
        )
    elif sweep.parameter == "s":
        notes.append(
            f"the file states no reference impedance, so {DEFAULT_REFERENCE:g} ohm was assumed; "
            "--reference gives another"
        )
    return np.full(ports, DEFAULT_REFERENCE)


def _as_s(sweep: Sweep, z0: Array) -> Array:
    stated = z0[None] if sweep.z0 is None else sweep.z0
    if sweep.parameter == "s" and not sweep.modes and (stated == z0).all():
        return sweep.matrices
    stated = np.broadcast_to(stated, sweep.matrices.shape[:2])
    s = np.empty_like(sweep.matrices)
    step = 1 + _ENTRIES_AT_ONCE // len(z0) ** 2
    for start in range(0, len(s), step):
        part = slice(start, start + step)
        references = mode_references(stated[part], sweep.modes) if sweep.modes else stated[part]
        if sweep.parameter == "s":
            states = wave_states(sweep.matrices[part], references, sweep.waves)
        else:
            unit = references if sweep.normalised else np.ones(len(z0))
            states = immittance_states(sweep.matrices[part], sweep.parameter, unit)
        if sweep.modes:
            states = single_ended(*states, sweep.modes)
        s[part] = scattering(*states, z0)
    return s


def _rising(sweep: Sweep, s: Array, notes: list[str]) -> tuple[Array, Array]:
    """The samples in order of frequency, with one for each."""
    steps = np.diff(sweep.f)
    if (steps > 0).all():
        return sweep.f, s
    order = np.argsort(sweep.f, kind="stable")
    f, s = sweep.f[order], s[order]
    firsts = np.flatnonzero(np.diff(f, prepend=-1))
    repeats = np.flatnonzero(np.diff(f) == 0) + 1
    gaps = abs(s[repeats] - s[repeats - 1]).max(axis=(1, 2))
    if np.count_nonzero(gaps) > max(2, len(f) / 3):
        first = repeats[np.argmax(gaps > 0)]
        raise InputError(
            f"{format_quantity(f[first], 'Hz')} comes again with other values, as many frequencies do: "
            "the file holds several sweeps, or its frequencies were rounded; save one sweep in full digits",
            line=int(sweep.lines[order[first]]),
        )
    if (steps > 0).any() and (steps < 0).any():
        line = sweep.lines[np.argmax(steps < 0) + 1]
        notes.append(f"the frequencies are out of order, first at line {line}, and were sorted")
    if not len(repeats):
        return f, s
    worst = repeats[np.argmax(gaps)]
    place = f"{format_quantity(f[worst], 'Hz')} (line {sweep.lines[order[worst]]})"
    if not gaps.any():
        notes.append(f"rows that repeat another were dropped, the first at {place}")
        return f[firsts], s[firsts]
    notes.append(
        f"rows of the same frequency were averaged; they differ by up to {gaps.max():.2g}, at {place}"
    )
    return f[firsts], np.add.reduceat(s, firsts) / np.diff(firsts, append=len(f))[:, None, None]
