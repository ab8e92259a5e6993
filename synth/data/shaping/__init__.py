"""Shaping data before it is used: a band, no fixtures, loads, chosen ports, and the modes of pairs."""

from collections.abc import Sequence

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.data.paths import pair_in
from synth.data.shaping.fixtures import without_fixtures
from synth.data.shaping.grids import SAME_FREQUENCY, resampled
from synth.data.shaping.request import (
    Delays,
    Element,
    Loads,
    Pairs,
    Shaping,
    Source,
    network_of,
    port_uses,
    requested,
)
from synth.data.shaping.transmission import from_s21 as part_from_s21
from synth.errors import InputError, warn
from synth.network.multiport import as_modes, network
from synth.network.multiport import terminate as terminated
from synth.network.noise import Noise, noise_in, set_noise
from synth.reading.unmeasured import SYMMETRY
from synth.units import format_band, format_quantity

_RECORD = "rf-synth shaping"  # a key of Network.params, which copies and slices of a network keep


def shape(
    data: Source,
    *,
    band: str | Sequence[float | str] | None = None,
    extend: Delays | None = None,
    left: Source | None = None,
    right: Source | None = None,
    thru: Source | None = None,
    open: Source | None = None,
    short: Source | None = None,
    terminate: Loads | None = None,
    ports: str | Sequence[int] | None = None,
    differential: Pairs | None = None,
    mixed_mode: Pairs | None = None,
    from_s21: str | None = None,
) -> Network:
    """A new network from `data`, by these steps in this order. Ports count from 1, as in `data`, throughout.

    band: keep the samples from one frequency to another, ends included: (1e9, 3e9) or "1GHz:3GHz".
    extend: remove a matched line of this one-way delay from each port: {1: 1.5e-9} or "1=1.5ns".
    left, right: remove these fixtures, each a network or a path. `data` is left, the part, then right.
    thru: or split this 2x-thru into both, as IEEE 370 does.
    open, short: remove what these dummies show: a wafer's pads and leads, or a cable before a one-port.
    terminate: end ports in loads, and take them away: {4: "short", 1: "2pF"}. A load is "short", "open",
        ohms, a value in H or F, or a one-port.
    ports: keep these ports, in this order. The rest are matched.
    differential: keep the differential mode of these pairs, at twice the reference: [(1, 3), (2, 4)] or
        "1,3:2,4". A port in no pair is matched, unless `ports` names it: then it follows the pairs.
    mixed_mode: the same, and then the common modes, at half the reference.
    from_s21: "series" or "shunt": the one-port of a part that is mounted so in a two-port, from S21 alone.

    The result's `port_names` say which port is which.

    >>> wires = Network(f=[1e9], f_unit="Hz", s=[np.eye(4)[[1, 0, 3, 2]]])
    >>> pair = shape(wires, differential="1,3:2,4")
    >>> pair.port_names, pair.z0[0].real.tolist(), round(float(pair.s[0, 1, 0].real), 9)
    (['differential 1,3', 'differential 2,4'], [100.0, 100.0], 1.0)
    """
    shaping = requested(
        band=band,
        extend=extend,
        left=left,
        right=right,
        thru=thru,
        open=open,
        short=short,
        terminate=terminate,
        ports=ports,
        differential=differential,
        mixed_mode=mixed_mode,
        from_s21=from_s21,
    )
    source = network_of(data)
    result = shaped(source, shaping)
    return source.copy() if result is source else result


def shaped(data: Network, shaping: Shaping) -> Network:
    """`data` after the steps of `shaping`, with a record of them for `steps_of`."""
    if not shaping:
        return data
    _check_ports(shaping, data.nports)
    kept, steps = _in_band(data.f, shaping.band)
    f, z0 = data.f[kept], data.z0[0].real
    params = dict(data.params or {})
    s, removed = without_fixtures(f, data.s[kept], z0, shaping, params.get(SYMMETRY))
    steps += removed
    _check_pairs(f, s, z0, shaping)
    present = list(range(1, data.nports + 1))
    for port, load in shaping.loads:
        reflection = _reflection(load, f, z0[port - 1])
        s = terminated(s.transpose(1, 2, 0), present.index(port), reflection).transpose(2, 0, 1)
        present.remove(port)
        steps.append(f"port {port} ends in {_described(load)}")
    paired = [port for pair in shaping.pairs for port in pair]
    single = [port for port in shaping.ports or ([] if paired else present) if port not in paired]
    if matched := sorted({*present} - {*paired, *single}):
        steps.append(f"{_listed(matched)} matched")
    order = [present.index(port) for port in paired + single]
    s, z0 = s[:, order][:, :, order], z0[np.subtract(paired + single, 1)]
    if not (finite := np.isfinite(s).all(axis=(1, 2))).all():
        where = format_quantity(f[finite.argmin()], "Hz")
        raise InputError(f"with these loads the network oscillates at {where}, so it has no S matrix")
    result = as_modes(network(f, s, z0), len(shaping.pairs), shaping.common)
    if paired + single == list(range(1, data.nports + 1)) and not paired:
        result.port_names = data.port_names
    else:
        result.port_names = _port_names(shaping, single, data.port_names)
        pins = (f"{number} = {name}" for number, name in enumerate(result.port_names, 1))
        steps.append(f"the ports, by the data's numbers, are {'; '.join(pins)}")
    if shaping.from_s21:
        z0 = result.z0[0].real
        result = network(f, part_from_s21(result.s, z0, shaping.from_s21), z0[:1])
        steps.append(f"the one-port is the part in {shaping.from_s21}, from S21 alone")
    if removed or paired or single != list(range(1, data.nports + 1)) or shaping.from_s21:
        params.pop(SYMMETRY, None)  # its columns are no longer those that were measured
    if noise := noise_in(data):
        inside = (noise.f >= f[0] * (1 - SAME_FREQUENCY)) & (noise.f <= f[-1] * (1 + SAME_FREQUENCY))
        if removed or paired or single != [1, 2] or shaping.from_s21:
            warn("the noise parameters were left out: they hold for the two-port as it was")
        elif inside.any():
            set_noise(result, Noise(noise.f[inside], noise.chain[inside]))
        else:
            warn("the noise parameters were left out: none of them lies in the band")
    result.name, result.comments = data.name, data.comments
    result.params = {**params, _RECORD: (*steps_of(data), *steps)}
    return result


def steps_of(data: Network) -> tuple[str, ...]:
    """What was done to `data`, in words. One says which port is which, if that has changed."""
    return tuple((data.params or {}).get(_RECORD, ()))


def _check_ports(shaping: Shaping, count: int) -> None:
    for option, ports in port_uses(shaping).items():
        for port in ports:
            if not 1 <= port <= count:
                having = f"ports 1 to {count}" if count > 1 else "only port 1"
                raise InputError(f"{option} names port {port}, but the data has {having}")
    if len(shaping.loads) == count:
        raise InputError("--terminate leaves no port")


def _check_pairs(f: Array, s: Array, z0: Array, shaping: Shaping) -> None:
    """Files number a pair in two ways, and the other way's option joins the two ends of one line."""
    if not shaping.pairs or not (pair := pair_in(f, s, z0)):
        return
    for near, far in zip(*pair, strict=True):
        # The ends of a winding go through as well, and are a pair; but their phase does not turn.
        turned = -np.angle(s[1:, far, near] * s[:-1, far, near].conj()).sum()
        if turned > np.pi and any({near + 1, far + 1} == set(given) for given in shaping.pairs):
            warn(
                f"port {near + 1} goes through to {far + 1}, so they look like the two ends of one line, and "
                f"not like a pair; did you mean {shaping.pair_option} {pair}?"
            )
            return


def _in_band(f: Array, band: tuple[float, float] | None) -> tuple[Array, list[str]]:
    if band is None:
        return np.ones(len(f), bool), []
    kept = (f >= band[0] * (1 - SAME_FREQUENCY)) & (f <= band[1] * (1 + SAME_FREQUENCY))
    whole = format_band((f[0], f[-1]))
    if not kept.any():
        raise InputError(
            f"--band: no sample lies from {format_band(band)}; the data has {len(f)} from {whole}"
        )
    return kept, [f"the band keeps {kept.sum()} of the {len(f)} samples from {whole}"]


def _reflection(load: Element | Network, f: Array, z0: float) -> Array:
    if not isinstance(load, Element):
        if load.nports != 1:
            raise InputError(
                f"--terminate: {load.name or 'the load'} is a {load.nports}-port, not a one-port"
            )
        return resampled(load, f, np.array([z0]))[:, 0, 0]
    size = load.value * (np.ones(len(f)) if load.unit == "Ω" else 2j * np.pi * f)
    return (1 - size * z0) / (1 + size * z0) if load.unit == "F" else (size - z0) / (size + z0)


def _described(load: Element | Network) -> str:
    if not isinstance(load, Element):
        return str(load.name or "a one-port")
    if load.value == 0:
        return "an open" if load.unit == "F" else "a short"
    return format_quantity(load.value, load.unit.replace("Ω", "ohm"), 6)


def _listed(ports: list[int]) -> str:
    return f"port {ports[0]} is" if len(ports) == 1 else f"ports {', '.join(map(str, ports))} are"


def _port_names(shaping: Shaping, single: list[int], own: Sequence[str] | None) -> list[str]:
    def named(kind: str, ports: Sequence[int]) -> str:
        labels = f" ({', '.join(own[port - 1] for port in ports)})" if own else ""
        return f"{kind} {','.join(map(str, ports))}{labels}"

    modes = ["differential", "common"][: 1 + shaping.common]
    return [named(mode, pair) for mode in modes for pair in shaping.pairs] + [
        named("port", [k]) for k in single
    ]
