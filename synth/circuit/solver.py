"""AC analysis by modified nodal equations."""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Array
from synth.circuit.elements import (
    GROUND,
    Capacitor,
    Coupling,
    Element,
    IdealLine,
    Inductor,
    Port,
    Resistor,
    Vccs,
)
from synth.network.nodal import Equations, solutions

# Below this many ohms a resistor's current is an unknown: its conductance would drown its neighbours'.
SMALL_RESISTANCE = 0.5


def scattering(elements: Sequence[Element], ports: Sequence[Port], f: Array) -> Array:
    """The S matrix at each of `f` (Hz)."""
    system = equations(elements, ports)
    pins = [system.nodes[port.node] for port in ports]
    root_z0 = np.sqrt([[port.z0] for port in ports])
    waves = np.empty((len(f), len(ports), len(ports)), complex)
    for part, x in solutions(system, system.drive, f):
        waves[part] = x[:, pins] / root_z0
    return waves - np.eye(len(ports))


def resistor_powers(
    elements: Sequence[Element], ports: Sequence[Port], f: Array, driven: int
) -> dict[str, Array]:
    """The watts in each resistor at each of `f`, for 1 W available at the port of index `driven`."""
    system = equations(elements, ports)
    resistors = [element for element in elements if isinstance(element, Resistor)]
    high, low, weights = [], [], []
    for resistor in resistors:
        by_current = resistor.name in system.currents
        high.append(system.currents[resistor.name] if by_current else system.nodes[resistor.a])
        low.append(system.size if by_current else system.nodes[resistor.b])
        weights.append(resistor.value if by_current else 1 / resistor.value)
    powers = np.empty((len(f), len(resistors)))
    for part, x in solutions(system, system.drive[:, [driven]], f):
        with_ground = np.pad(x[..., 0], ((0, 0), (0, 1)))
        powers[part] = abs(with_ground[:, high] - with_ground[:, low]) ** 2 * weights
    return {resistor.name: power for resistor, power in zip(resistors, powers.T, strict=True)}


def equations(elements: Sequence[Element], ports: Sequence[Port]) -> Equations:
    """The equations of a circuit. The unknowns are its node voltages, then some of its currents."""
    wired = [element for element in elements if not isinstance(element, Coupling)]
    names = dict.fromkeys([port.node for port in ports] + [n for e in wired for n in (e.a, e.b)])
    nodes = {name: index for index, name in enumerate(name for name in names if name != GROUND)}
    carriers = {e.name: e for e in wired if _needs_current(e)}
    waves = [f"{e.name} {end}" for e in wired if isinstance(e, IdealLine) for end in "ab"]
    currents = {name: index for index, name in enumerate([*carriers, *waves], len(nodes))}
    size = ground = nodes[GROUND] = len(nodes) + len(currents)

    # Each stamp adds (g + sc)(x[plus] − x[minus]) to one row, and takes it from another.
    stamps = [(nodes[p.node], ground, nodes[p.node], ground, 1 / p.z0, 0.0) for p in ports]
    late: dict[int, float] = {}
    for e in elements:
        if isinstance(e, Coupling):
            mutual = e.value * np.sqrt(carriers[e.first].value * carriers[e.second].value)
            i, j = currents[e.first], currents[e.second]
            stamps += [(i, ground, j, ground, 0.0, -mutual), (j, ground, i, ground, 0.0, -mutual)]
            continue
        a, b = nodes[e.a], nodes[e.b]
        if isinstance(e, Vccs):
            stamps.append((a, b, nodes[e.control_a], nodes[e.control_b], e.value, 0.0))
        elif isinstance(e, IdealLine):
            # The wave w that arrives at an end draws (v − 2w) / z0, and is the v − w that left the other.
            common, (i, j) = nodes[e.common], (currents[f"{e.name} {end}"] for end in "ab")
            for here, wave, there, other in ((a, i, b, j), (b, j, a, i)):
                late |= dict.fromkeys((len(stamps), len(stamps) + 1), e.value)
                stamps += [
                    (wave, ground, there, common, -1.0, 0.0),
                    (wave, ground, other, ground, 1.0, 0.0),
                    (wave, ground, wave, ground, 1.0, 0.0),
                    (here, common, here, common, 1 / e.z0, 0.0),
                    (here, common, wave, ground, -2 / e.z0, 0.0),
                ]
        elif e.name in currents:
            i = currents[e.name]
            drop = (0.0, -e.value) if isinstance(e, Inductor) else (-e.value, 0.0)
            stamps += [
                (a, b, i, ground, 1.0, 0.0),
                (i, ground, a, b, 1.0, 0.0),
                (i, ground, i, ground, *drop),
            ]
        else:
            stamps.append((a, b, a, b, *((0.0, e.value) if isinstance(e, Capacitor) else (1 / e.value, 0.0))))

    table = np.array(stamps)
    rows, columns = table[:, [0, 0, 1, 1]].astype(int), table[:, [2, 3, 2, 3]].astype(int)
    kept, signs = (rows != ground) & (columns != ground), np.array([1, -1, -1, 1])
    g, c = (table[:, [4]] * signs)[kept], (table[:, [5]] * signs)[kept]
    drive = np.eye(size, len(ports)) * [2 / np.sqrt(port.z0) for port in ports]
    delays = np.zeros(rows.shape)
    delays[list(late)] = np.reshape(list(late.values()), (-1, 1))
    return Equations(size, nodes, currents, rows[kept], columns[kept], g, c, delays[kept], drive)


def _needs_current(element: Element) -> bool:
    small = isinstance(element, Resistor) and abs(element.value) < SMALL_RESISTANCE
    return small or isinstance(element, Inductor)
