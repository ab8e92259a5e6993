"""A transformer: two coupled windings, each between two ports or from one to ground, and perhaps tapped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from scipy.linalg import null_space

from synth.arrays import Array
from synth.circuit import GROUND
from synth.errors import InputError
from synth.parts import sheet
from synth.parts.arms import Arm, Values, impedance, series
from synth.parts.mounting import inside, lead, substrate
from synth.parts.plan import Figure, Option, Plan, across, along, tops_around
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, OPEN, SHORT, View, view
from synth.parts.wiring import Wiring

MOST_PORTS = 6
Winding = tuple[int | None, ...]  # its ports from end to end; None is ground
_FLOATING = 0.1  # the most that a winding without a ground may conduct to it, times z0
_LEAST_LEAKAGE = 1e-5


@dataclass(frozen=True)
class _Coil:
    """A winding, or one side of its tap."""

    label: str
    a: int | None
    b: int | None

    @property
    def skin(self) -> Option:
        return along(f"Rskin{self.label}_", f"Lskin{self.label}_", most=4)

    @property
    def arm(self) -> Arm:
        tree = series(f"Rs{self.label}", f"Ls{self.label}", *self.skin.cells)
        return Arm(_node(self.a), _node(self.b), tree, wire=True)


def plan(data: Samples) -> Plan:
    windings = _windings(data.ac)
    first = _open_view(data.z0, windings, 0).trace(data.ac)
    resonance = min(
        _open_view(data.z0, windings, k).trace(data).resonance or np.inf for k in range(len(windings))
    )
    if first.first_sign <= 0:
        raise InputError(
            "no winding is inductive at the lowest frequencies, so this is no transformer; try synth fit"
        )
    # The estimates come from the one sample that shows the inductance best.
    low = first.below(resonance / 4)
    best = data.ac[
        np.array([np.argmax(np.sin(np.angle(low.z)) / np.hypot(low.noise, 0.01) - low.f / resonance)])
    ]
    if len(windings) == 2 and _impedances(best, windings).imag[0, 1] < 0:
        windings[1] = windings[1][::-1]
    coils = [
        _Coil(f"{k}{'ab'[half] * (len(winding) > 2)}", *ends)
        for k, winding in enumerate(windings, 1)
        for half, ends in enumerate(pairwise(winding))
    ]
    couplings = {f"K{a.label}{b.label}": (f"Ls{a.label}", f"Ls{b.label}") for a, b in combinations(coils, 2)}
    arms, options = zip(*_surroundings(data, windings), strict=True)
    network = Wiring((*(coil.arm for coil in coils), *arms), data.z0, couplings)
    views = [_open_view(data.z0, windings, k) for k in range(len(windings))]

    def figures(values: Values, band: Samples) -> list[Figure]:
        f, found = sheet.grid(band), []
        peaks = [
            sheet.peak_q(f"peak_q_{k}", sheet.traced(network, values, v, f)) for k, v in enumerate(views, 1)
        ]
        at = sheet.rated_frequency(peaks[0], band)
        z = _of_windings(coils, values, at)
        for k, peak in enumerate(peaks):
            z[k, k] += 2j * np.pi * at * sum(values.get(name, 0) for name in _leads(windings[k]))
            ohms = sum(values.get(f"Rs{coil.label}", 0.0) for coil in coils if coil.label[0] == str(k + 1))
            found += [
                sheet.inductance(f"inductance_{k + 1}", z[k, k], at),
                Figure(f"dc_resistance_{k + 1}", ohms, "Ω"),
                peak,
            ]
        if len(windings) == 2:
            (own, mutual), (_, other) = z.imag
            found += [
                Figure("k", mutual / np.sqrt(own * other), "", at),
                Figure("turns_ratio", np.sqrt(other / own)),
                sheet.inductance("leakage_inductance", 1j * (own - mutual**2 / other), at),
            ]
        return [
            *found,
            Figure("self_resonance", sheet.self_resonance(network, values, views[0], band, data), "Hz"),
        ]

    shorted = [_open_view(data.z0, windings, k, SHORT) for k in range(2)] if len(windings) == 2 else []
    return Plan(
        form=_described(windings, data.ports),
        network=network,
        views=views + shorted,
        start=_estimates(best, coils),
        options=[
            *(option for coil in coils for option in (along(f"Rs{coil.label}"), coil.skin)),
            *(option for more in options for option in more),
        ],
        trace=first,
        tops=tops_around(resonance if resonance < np.inf else None, data.f[-1]),
        conductors={f"dc_resistance_{k}": seen.trace for k, seen in enumerate(views, 1)},
        main=["inductance_1", "inductance_2", "k"],
        figures=figures,
        most_parts=10 * data.ports,
        samples=60,
    )


def _node(port: int | None) -> str:
    return GROUND if port is None else inside(port)


def _leads(winding: Winding) -> list[str]:
    return [f"Llead{port + 1}" for port in (winding[0], winding[-1]) if port is not None]


def _currents(ports: int, ends: Sequence[Winding]) -> Array:
    """A row for each winding: a unit current in at one end and out at the other."""
    return np.array([[(port == w[0]) - (port == w[-1]) for port in range(ports)] for w in ends], float)


def _open_view(z0: Array, windings: Sequence[Winding], k: int, other: float = OPEN) -> View:
    """Winding `k` from end to end, with the other winding ending in `other`, and all else open."""
    currents = _currents(len(z0), windings)
    rest = null_space(currents * np.sqrt(z0)).T / np.sqrt(z0)
    ends = [*((row, other) for row in np.delete(currents, k, axis=0)), *((row, OPEN) for row in rest)]
    return view(f"winding {k + 1}" + ", the other shorted" * (other == SHORT), z0, currents[k], ends)


def _impedances(sample: Samples, ends: Sequence[Winding]) -> Array:
    """The open-circuit impedances between these pairs of ends, at one sample."""
    waves, eye = _currents(sample.ports, ends) * np.sqrt(sample.z0), np.eye(sample.ports)
    return waves @ np.linalg.solve(eye - OPEN * sample.s[0], eye + sample.s[0]) @ waves.T


def _windings(data: Samples) -> list[Winding]:
    """Ports that conduct to each other but not, together, to ground are one winding.

    Failing that, so are two ports that look like the ends of a winding whose tap is grounded.
    """
    if not 2 <= data.ports <= MOST_PORTS:
        raise InputError(f"a transformer has 2 to {MOST_PORTS} ports, and the data has {data.ports}")
    low = data.up_to(1.5 * data.f[0])

    def admittance(ports: Sequence[int]) -> complex:
        """Times z0, of these ports joined, with the rest matched."""
        reflection = view("", low.z0, np.isin(range(low.ports), ports) / low.z0).waves(low.s)[0].mean()
        return (1 - reflection) / (1 + reflection + 1e-12)

    def conduction(ports: Sequence[int]) -> float:
        y = admittance(ports)
        return abs(y.real) + max(-y.imag, 0)

    def is_loose(port: int) -> bool:
        return conduction([port]) < max(admittance([port]).imag / 2, CLEAR * low.noise.max())

    wound = [port for port in range(data.ports) if not is_loose(port)]
    splits = [
        [group for group in (first, tuple(port for port in wound if port not in first)) if group]
        for size in (1, 2, 3)
        for first in combinations(wound, size)
        if first[0] == wound[0] and len(wound) - size <= 3 and (size < len(wound) or size == 3)
    ]

    def wound_as(group: tuple[int, ...]) -> tuple[float, Winding]:
        """The winding, after a measure of the doubt that it is one."""
        if len(group) == 1:
            return 0.0, (group[0], None)
        if (leak := conduction(group)) < _FLOATING:
            return leak, _ordered(low, group)
        if len(group) == 3:
            return np.inf, group
        (first, mutual), (_, second) = _impedances(low, [(port, None) for port in group]).imag
        unlike = (abs(first - second) + abs(first + second + 2 * mutual)) / (abs(first) + abs(second) + 1e-30)
        return _FLOATING * (1 + unlike / 4), (group[0], None, group[1])

    choices = [[wound_as(group) for group in split] for split in splits]
    costs = [sum(doubt for doubt, _ in choice) for choice in choices]
    if min(costs, default=np.inf) == np.inf:
        cause = "the ports do not form two windings at the lowest frequencies, so this is no transformer"
        raise InputError(f"{cause}; try synth fit")
    return [winding for _, winding in choices[int(np.argmin(costs))]]


def _ordered(low: Samples, ports: tuple[int, ...]) -> Winding:
    """Of three ports, the ends are the two between which the impedance is highest."""
    if len(ports) < 3:
        return ports
    pairs = list(combinations(ports, 2))
    a, b = pairs[int(abs(_impedances(low, pairs).diagonal()).argmax())]
    return a, *(port for port in ports if port not in (a, b)), b


def _estimates(sample: Samples, coils: Sequence[_Coil]) -> dict[str, float]:
    z = _impedances(sample, [(coil.a, coil.b) for coil in coils])
    sizes, directions = np.linalg.eigh(z.imag / (2 * np.pi * sample.f[0]))
    henries = directions * np.maximum(abs(sizes), _LEAST_LEAKAGE * abs(sizes).max()) @ directions.T
    # A core's loss is coupled as the inductance is, so a wire's is what remains with the others shorted.
    wires = abs((1 / np.linalg.pinv(z).diagonal()).real) / 2
    start: dict[str, float] = {}
    for i, coil in enumerate(coils):
        start |= {f"Rs{coil.label}": max(wires[i], 1e-6 * abs(z[i, i])), f"Ls{coil.label}": henries[i, i]}
    for (i, a), (j, b) in combinations(enumerate(coils), 2):
        start[f"K{a.label}{b.label}"] = henries[i, j] / np.sqrt(henries[i, i] * henries[j, j])
    return {name: float(value) for name, value in start.items()}


def _surroundings(data: Samples, windings: Sequence[Winding]) -> Iterator[tuple[Arm, list[Option]]]:
    """The core's loss across each winding, a capacitor between any two ports, and the substrate."""
    for k, winding in enumerate(windings, 1):
        yield Arm(_node(winding[0]), _node(winding[-1]), f"Rp{k}"), [across(f"Rp{k}")]
    for a, b in combinations(range(data.ports), 2):
        farads, ohms = f"Cw{a + 1}{b + 1}", f"Rw{a + 1}{b + 1}"
        yield Arm(inside(a), inside(b), series(ohms, farads)), [across(farads), along(ohms, needs=farads)]
    for port in range(data.ports):
        group = next((winding for winding in windings if port in winding), (port,))
        joined = view("", data.z0, np.isin(range(data.ports), [p for p in group if p is not None]) / data.z0)
        yield lead(port)
        yield substrate(inside(port), port, None not in group and joined.trace(data).conducts)


def _of_windings(coils: Sequence[_Coil], values: Values, f: float) -> Array:
    """The impedance matrix of the whole windings, without what surrounds them."""
    s = 2j * np.pi * np.array([f])
    z = np.diag([impedance(coil.arm.tree, values, s)[0] for coil in coils])
    for (i, a), (j, b) in combinations(enumerate(coils), 2):
        mutual = values[f"K{a.label}{b.label}"] * np.sqrt(values[f"Ls{a.label}"] * values[f"Ls{b.label}"])
        z[i, j] = z[j, i] = s[0] * mutual
    belongs = np.array([[coil.label[0] == k for coil in coils] for k in "12"], float)
    return belongs @ z @ belongs.T


def _described(windings: Sequence[Winding], ports: int) -> str:
    def end(port: int | None) -> str:
        return "ground" if port is None else f"port {port + 1}"

    words = [
        f"winding {k} from {end(w[0])} to {end(w[-1])}" + f", tapped at {end(w[1])}" * (len(w) > 2)
        for k, w in enumerate(windings, 1)
    ]
    loose = [port for port in range(ports) if not any(port in winding for winding in windings)]
    return "with " + "; ".join([*words, *(f"{end(port)} on no winding" for port in loose)])
