"""A coupling matrix as a circuit of coupled tanks, and what it says about the filter's tuning."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.circuit import GROUND, Capacitor, Coupling, Element, Inductor, Port, Resistor
from synth.errors import InputError
from synth.model import Caution
from synth.parts.arms import Arm, parallel
from synth.parts.bandpass.matrix import Matrix, Pair, deviations, fitted
from synth.parts.bandpass.search import CLOSE, Found, fewest_samples, scale_of, searched
from synth.parts.named import NamedCircuit, figure_fields, percent, value_fields, verdict_fields
from synth.parts.plan import Figure
from synth.parts.samples import Samples
from synth.parts.wiring import pin
from synth.units import format_band, format_quantity

MOST_ORDER = 12
_POOR = 2.5 * CLOSE
_NEEDED = 0.5  # of the misfit with a resonator fewer: the most that may be left if every resonator is real
_IN_BAND = 1.5  # in Ω: a resonator that is further out only stands in for a leak or for a line
_IN_TUNE = 0.02  # of the mean coupling: an offset that costs a Chebyshev filter little of its return loss
_LOSSLESS = 1e7  # a Q that no resonator has
_CLEAR = 3  # standard uncertainties


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FilterCircuit(NamedCircuit):
    """The resonators without their cables. If the data is no such band-pass, it has no `values`.

    `offsets` has each resonator's frequency less the median of them all, in Hz.
    """

    offsets: Mapping[str, float]
    tuning: Sequence[str]
    _matrix: Mapping[str, float]

    @property
    def values(self) -> dict[str, float]:
        """Each resonator's own frequency, the couplings, and the external and the unloaded Q."""
        return dict(self._matrix)

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"offsets": dict(self.offsets), "tuning": list(self.tuning)}

    def fields(self) -> list[tuple[str, str]]:
        cautions = [("caution", str(caution)) for caution in self.cautions]
        if not self.values:
            return cautions
        tuning = [("tuning", line) for line in self.tuning]
        return [*verdict_fields(self), *figure_fields(self), *value_fields(self), *tuning, *cautions]


def filter_circuit(data: Samples, order: int, notes: Sequence[str], *, whole: bool) -> FilterCircuit:
    """Fit `order` resonators to the pass band of `data`, or to the `whole` of it."""
    if data.ports != 2:
        raise InputError(f"a filter is a two-port, and this data has {data.ports}; choose two with --ports")
    f, s = data.ac.f, data.ac.s
    scale, has_skirts = scale_of(f, s)
    found = searched(f, s, scale, order, whole=whole)
    if found is None:
        least = f"{order} resonators need {fewest_samples(order)} frequencies in and beside the pass band"
        raise InputError(f"{least}, with both reflections; sweep the band more finely")
    matrix, fault = found.fit.matrix, _fault(found, has_skirts)
    values, doubts = ({}, {}) if fault else _values(found)
    offsets = (
        {} if fault else dict(zip(values, matrix.frequencies - np.median(matrix.frequencies), strict=False))
    )
    # Tanks across the ports have the same load at every frequency, so they are fitted as such.
    elements, arms = _tanks(fitted(matrix, found.f, found.s, has_flat_loads=True).matrix, data.z0)
    cables = [
        Figure(f"delay_{n}", round(float(delay), 15) + 0.0, "s") for n, delay in enumerate(matrix.delays, 1)
    ]
    centre = scale.centre if fault else float(np.median(matrix.frequencies))
    circuit = FilterCircuit(
        elements=elements,
        ports=[Port(pin(k), float(z0)) for k, z0 in enumerate(data.z0)],
        topology="filter",
        kind="filter",
        form=f"of {order} coupled resonators, without its cables",
        uncertainties=doubts,
        band=(float(found.f[0]), float(found.f[-1])),
        rms=found.fit.rms,
        errors={"s": max(float(abs(matrix.s(found.f) - found.s).max()) - 4 * found.fit.noise, 0.0)},
        beyond=None,
        cautions=(Caution("accuracy", fault),) if fault else tuple(_cautions(found, values, doubts)),
        falls_short=bool(fault),
        offsets={name: float(offset) for name, offset in offsets.items()},
        tuning=() if fault else tuple(_tuning(matrix, doubts)),
        _matrix=values,
        _sheet=[Figure("centre", centre, "Hz"), *([] if fault else cables)],
        _arms=() if fault else arms,
        _views=(),
        _remark="",
        _response=matrix.s,
    )
    strays = float(abs(abs(circuit.s(found.f)) - abs(matrix.without_cables().s(found.f))).max())
    if not fault and strays > CLOSE:
        cause = "since its parts change with frequency as the couplings do not"
        caution = Caution("netlist", f"the circuit's |S| is up to {strays:.2g} from the matrix's, {cause}")
        circuit = replace(circuit, cautions=(*circuit.cautions, caution))
    lines = [f"{name}: {text}".replace("±", "+/-") for name, text in circuit.fields()]
    return replace(circuit, notes=[*notes, *lines])


def _fault(found: Found, has_skirts: bool) -> str | None:
    """Why the data is no band-pass of this order."""
    matrix, misfit = found.fit.matrix, found.fit.misfit
    order, opening = matrix.order, f"the data is no band-pass of order {matrix.order}"
    if not has_skirts:
        return f"{opening}: it does not stop on both sides of a band; sweep wider, or use synth fit"

    def misfit_of(other: int) -> float:
        rival = (
            searched(found.f, found.s, matrix.scale, other, whole=True) if 2 <= other <= MOST_ORDER else None
        )
        is_filter = rival and abs(matrix.scale.omega(rival.fit.matrix.frequencies)).max() < _IN_BAND
        return rival.fit.misfit if rival and is_filter else np.inf

    # One resonator more can always mend a little, but one that the data lacks mends nearly all.
    if not found.fit.is_exact and misfit > CLOSE / 4 and misfit_of(order + 1) < min(misfit / 10, CLOSE):
        return f"{opening}: S is off by {misfit:.2g} RMS; try --order {order + 1}, which fits"
    if (fewer := misfit_of(order - 1)) < _POOR and _NEEDED * fewer < misfit + found.fit.noise / 2 + 1e-6:
        return f"{opening}: {order - 1} resonators describe it as well; try --order {order - 1}"
    if misfit > _POOR:
        return f"{opening}: S is off by {misfit:.2g} RMS; try another --order or --band, or use synth fit"
    if lost := [n for n, own in enumerate(matrix.frequencies, 1) if not found.f[0] < own < found.f[-1]]:
        return f"{opening}: resonator {lost[0]} would lie outside {format_band((found.f[0], found.f[-1]))}"
    return None


def _signed(matrix: Matrix) -> Array:
    """The couplings, with the resonators' polarities chosen so that the main line is positive."""
    signs = np.cumprod([1, *np.where(matrix.whole.diagonal(1) < 0, -1, 1)])
    return matrix.whole * np.outer(signs, signs) * matrix.scale.width


def _name(pair: Pair) -> str:
    return f"k{pair[0] + 1}{'_' * (pair[1] >= 9)}{pair[1] + 1}"


def _values(found: Found) -> tuple[dict[str, float], dict[str, float]]:
    """The values by name, and their standard uncertainties."""
    matrix, spread = found.fit.matrix, iter(deviations(found.fit, found.f))
    width, k, loss = matrix.scale.width, _signed(matrix), matrix.rest.loss
    rows = [(f"f{n}", own, own * width / 2) for n, own in enumerate(matrix.frequencies, 1)]
    rows += [(_name(pair), k[pair], width) for pair in matrix.pairs]
    rows += [(f"Qe{n}", q, q) for n, q in enumerate(np.exp(-matrix.rest.log_loads) / width, 1)]
    rows += [("Qu", 1 / (loss * width), 1 / (loss**2 * width))]
    values = {name: float(value) for name, value, _ in rows}
    return values, {name: float(slope * next(spread)) for name, _, slope in rows}


def _tuning(matrix: Matrix, doubts: Mapping[str, float]) -> Iterator[str]:
    own, middle = matrix.frequencies, float(np.median(matrix.frequencies))
    least = _IN_TUNE * middle * float(_signed(matrix).diagonal(1).mean())
    off = [
        n
        for n in np.argsort(-abs(own - middle))
        if abs(own[n] - middle) > max(least, _CLEAR * doubts[f"f{n + 1}"])
    ]
    for n in off:
        amount = f"{format_quantity(abs(own[n] - middle), 'Hz', 3)} ({percent(abs(own[n] / middle - 1))})"
        side = "above" if own[n] > middle else "below"
        yield f"resonator {n + 1} is {amount} {side} the median, {format_quantity(middle, 'Hz', 6)}"
    if not off:
        yield f"no resonator is clearly off: at most {format_quantity(abs(own - middle).max(), 'Hz', 2)}"
    elif triplets := [_name(pair) for pair in matrix.cross if (pair[1] - pair[0]) % 2 == 0]:
        yield f"with {', '.join(triplets)}, the resonators differ by design; compare them with the design's"


def _cautions(found: Found, values: Mapping[str, float], doubts: Mapping[str, float]) -> Iterator[Caution]:
    if found.fit.misfit > CLOSE / 2:
        off = f"S is off by {found.fit.misfit:.2g} RMS beyond the noise"
        yield Caution("accuracy", f"{off}, as in a wide band of lines, so the values are rough")
    if found.others:
        own, *others = (" and ".join(map(_name, fit.matrix.cross)) for fit in (found.fit, *found.others))
        alike = f"the data is as well described with {', or '.join(others)} in place of {own}"
        yield Caution("values", f"{alike}, and other values; these hold only if the filter is built so")
    elif len(found.fit.matrix.cross) > 1:
        yield Caution(
            "values", "other cross-couplings may give the same response; check these against the filter's"
        )
    if doubts["Qu"] > values["Qu"] / _CLEAR or values["Qu"] > _LOSSLESS:
        yield Caution("loss", "the data does not show the resonators' loss, so it does not fix Qu")


def _tanks(matrix: Matrix, z0: Array) -> tuple[list[Element], list[Arm]]:
    """A parallel tank for each resonator. The outer two lie across the ports, and their size sets Qe.

    A coupling is a capacitor and a mutual inductance, in the shares that give its tilt. A negative one is
    all inductance, so that no part is negative.
    """
    order, (centre, width), rest = matrix.order, matrix.scale, matrix.rest
    nodes = [pin(0), *(f"r{n}" for n in range(2, order)), pin(1)]
    first, last = np.exp(-rest.log_loads) / width / z0
    slopes = np.geomspace(first, last, order)  # of each tank's susceptance, in siemens
    k, omegas, omega = _signed(matrix), 2 * np.pi * matrix.frequencies, 2 * np.pi * centre
    mutual = (k - np.diag(k.diagonal())) * np.sqrt(np.outer(slopes, slopes))
    electric = mutual.clip(0) * (1 + rest.tilt) / 2
    # Couplings so strong that they leave a tank no capacitance of its own are all inductance too.
    electric *= bool((electric.sum(axis=1) / omega < slopes / omegas).all())
    inductance = np.linalg.inv(np.diag(slopes * omegas) + (mutual - electric) * omega)
    if np.linalg.eigvalsh(inductance).min() <= 0:  # only where the data is no band-pass
        inductance = np.diag(1 / (slopes * omegas))
    own = slopes / omegas - electric.sum(axis=1) / omega
    elements, arms = list[Element](), list[Arm]()
    for n, node in enumerate(nodes):
        names = [f"{letter}{n + 1}" for letter in "LCR"]
        elements += [
            Inductor(names[0], node, GROUND, float(inductance[n, n])),
            Capacitor(names[1], node, GROUND, float(own[n])),
            Resistor(names[2], node, GROUND, float(1 / (rest.loss * width * slopes[n]))),
        ]
        arms.append(Arm(node, GROUND, parallel(*names)))
    for a, b in combinations(range(order), 2):
        if electric[a, b] > 1e-6 * abs(mutual[a, b]):
            elements.append(Capacitor(f"C{a + 1}_{b + 1}", nodes[a], nodes[b], float(electric[a, b] / omega)))
            arms.append(Arm(nodes[a], nodes[b], elements[-1].name))
        if abs(share := inductance[a, b] / np.sqrt(inductance[a, a] * inductance[b, b])) > 1e-9:
            elements.append(Coupling(f"K{a + 1}_{b + 1}", f"L{a + 1}", f"L{b + 1}", float(share)))
    return elements, arms
