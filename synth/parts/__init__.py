"""Named circuits: the few positive parts that an engineer would draw for an inductor, a crystal or a line."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synth.arrays import transposed, undriven_ports
from synth.data.paths import pair_in
from synth.data.shaping import shape, steps_of
from synth.errors import InputError, warn
from synth.lines.checks import doubt_length
from synth.parts.band import widest
from synth.parts.bandpass.circuit import MOST_ORDER, filter_circuit
from synth.parts.kinds import capacitor, choke, crystal, inductor, line, resistor, transformer
from synth.parts.named import NamedCircuit
from synth.parts.recognition import kind_of
from synth.parts.samples import FEWEST, Samples, samples_of
from synth.parts.verdict import concluded
from synth.reading.unmeasured import unmeasured_note
from synth.threads import one_thread
from synth.units import format_quantity, parse_quantity

if TYPE_CHECKING:
    from skrf import Network

    from synth.files import FilePath

__all__ = ["KINDS", "NamedCircuit", "extract"]

_PLANS = {
    "inductor": inductor.plan,
    "capacitor": capacitor.plan,
    "choke": choke.plan,
    "crystal": crystal.plan,
    "transformer": transformer.plan,
    "line": line.plan,
    "resistor": resistor.plan,
}
KINDS = (*_PLANS, "filter")
_FASTEST = 0.9  # eps_eff: that of air, less the error of a rule
_MOST_GAIN = 1.2  # more is no error of calibration
_MOST_ONE_WAY = 0.1  # of the transmission


def extract(
    data: "Network | FilePath",
    *,
    circuit: str | None = None,
    length: float | str | None = None,
    band: str | Sequence[float | str] | None = None,
    order: int | None = None,
) -> NamedCircuit:
    """The circuit of the fewest positive, named parts that `data` supports.

    circuit: "resistor", "inductor", "capacitor", "choke", "crystal", "transformer" or "line". By default,
        as the data. Or "filter", for the coupling matrix of a band-pass of `order` resonators.
    length: that of a line, in metres or as "25mm", for its R, L, G and C per length.
    band: use all of this band, such as "1GHz:3GHz". By default, the widest in which the circuit holds.

    >>> from skrf import Network
    >>> f = np.linspace(1e8, 2e9, 20)
    >>> z = 0.5 + 2j * np.pi * f * 10e-9
    >>> coil = extract(Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50), z0=50))
    >>> coil.kind, round(coil.values["Ls"] * 1e9, 3), round(coil.values["Rs"], 3)
    ('inductor', 10.0, 0.5)
    """
    metres = checked_request(circuit, length, order)
    network = shape(data, band=band) if band is not None else shape(data)
    return extracted(network, circuit, metres, whole=band is not None, order=order)


def checked_request(
    circuit: str | None, length: float | str | None, order: int | None = None
) -> float | None:
    """The length in metres, if the three make sense together."""
    if circuit is not None and circuit not in KINDS:
        raise InputError(f"unknown circuit {circuit!r}; choose from {', '.join(KINDS)}")
    if circuit != "filter" and order is not None:
        raise InputError("only a filter has an order; add --circuit filter")
    if circuit == "filter" and not (isinstance(order, int | np.integer) and 2 <= order <= MOST_ORDER):
        raise InputError(f"a filter needs --order, the number of its resonators, from 2 to {MOST_ORDER}")
    if length is None:
        return None
    if circuit not in (None, "line"):
        raise InputError(f"only a line has a length, so leave it out for this {circuit}")
    if (metres := parse_quantity(length, "m")) <= 0:
        raise InputError(f"the length must be positive, not {length}")
    return metres


def extracted(
    network: "Network", circuit: str | None, metres: float | None, *, whole: bool, order: int | None = None
) -> NamedCircuit:
    """`extract`, for a request that is checked and data that is shaped."""
    with one_thread(), np.errstate(all="ignore"):  # a trial step may overflow, and is then not taken
        data = _samples(network)
        notes = [f"Source: {network.name}"] if network.name else []
        notes += [f"Shaped: {step}" for step in steps_of(network)]
        if order:
            return filter_circuit(data, order, notes, whole=whole)
        if circuit is None and metres is None:
            _point_to_pair(network)
        try:
            kind = circuit or ("line" if metres else kind_of(data))
            plan = line.plan(data, metres) if kind == "line" else _PLANS[kind](data)
            if not all(0 < abs(value) < np.inf for value in plan.start.values()):
                raise np.linalg.LinAlgError
            part = concluded(kind, plan, widest(plan, data, whole), data, notes)
        except np.linalg.LinAlgError:
            raise InputError("the data is too far from any named circuit to fit one; use synth fit") from None
    if metres and (eps_eff := part.figures["eps_eff"]):
        doubt_length(eps_eff, _FASTEST, f"the length of {format_quantity(metres, 'm')}")
    return part


def _point_to_pair(network: "Network") -> None:
    """Any 4-port is taken for a transformer, which two lines are only while they are short."""
    renumbered = steps_of(network) and network.port_names  # the option counts ports as the file does
    if renumbered or not (pair := pair_in(network.f, network.s, network.z0[0].real)):
        return
    mode = shape(network, differential=str(pair))
    is_long = np.ptp(np.unwrap(np.angle(mode.s[:, 1, 0]))) > 2 * np.pi  # coupled windings make a short line
    if is_long and line.is_line(samples_of(mode.f, mode.s, mode.z0[0].real)[0]):
        warn(
            f"this looks like a pair of lines; --differential {pair} gives the line of its differential mode"
        )


def _samples(network: "Network") -> Samples:
    f, s, z0 = np.asarray(network.f, float), np.asarray(network.s, complex), network.z0[0].real
    if (count := np.count_nonzero(f > 0)) < FEWEST:
        raise InputError(f"a named circuit needs {FEWEST} frequencies above 0 Hz, and the data has {count}")
    if not (np.isfinite(f).all() and np.isfinite(s).all() and f[0] >= 0 and (z0 > 0).all()):
        raise InputError("the data holds NaN or infinity, or a frequency or reference below 0")
    if len(z0) > transformer.MOST_PORTS:
        cause = f"no named circuit has {len(z0)} ports; choose some with --ports or --differential"
        raise InputError(f"{cause}, or use synth fit")
    if undriven_ports(s):
        raise InputError(unmeasured_note(s))
    data, wild = samples_of(f, s, z0)
    skew = np.linalg.norm(s - transposed(s), axis=(1, 2)).mean()
    skew -= 4 * np.linalg.norm(data.noise.mean(axis=0))
    transmission = np.linalg.norm(s * (1 - np.eye(len(z0))), axis=(1, 2)).mean()
    if skew > _MOST_ONE_WAY * transmission or np.median(np.linalg.norm(s, 2, axis=(1, 2))) > _MOST_GAIN:
        raise InputError("the data has gain or is not reciprocal, unlike any R, L and C; use synth fit")
    if wild:
        first = format_quantity(wild[0], "Hz", 7)
        warn(f"{len(wild)} wild sample{'s' * (len(wild) > 1)} left out, the first at {first}")
    return data
