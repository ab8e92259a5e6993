"""How a part with two terminals sits in its file: across one port, or in series or in shunt between two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, convert
from synth.circuit import GROUND
from synth.errors import InputError
from synth.parts.arms import Arm, Tree, Values, impedance, parallel, series
from synth.parts.plan import Option, across, along
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, OPEN, SHORT, Trace, View, view
from synth.parts.wiring import Wiring, pin

_MIDDLE = "mid"


@dataclass(frozen=True, eq=False)
class Mounting:
    """The part lies between `ends`, and has the impedance `trace`. `arms` and `options` surround it.

    Its figures are those of the first of `views`.
    """

    form: str
    data: Samples
    ends: tuple[str, str]
    trace: Trace
    views: Sequence[View]
    arms: Sequence[Arm] = ()
    options: Sequence[Option] = ()

    @property
    def resonance(self) -> float | None:
        """The first that the data has, with what surrounds the part."""
        return self.views[0].trace(self.data).resonance

    @property
    def pads(self) -> dict[str, float]:
        """Estimates of the capacitance from each end of a part in series to ground, where it shows."""
        sample = self.data.up_to(max((self.resonance or np.inf) / 3, self.data.f[1]))[np.array([-1])]
        found = convert(sample.s, "s", "y", sample.z0)[0].sum(axis=1).imag
        least = max(4 * CLEAR * sample.noise.max(), 1e-3) / sample.z0.min()
        farads = {
            f"Cp{k}": float(b / (2 * np.pi * sample.f[0]))
            for k, b in enumerate(found, 1)
            if least < b < np.inf
        }
        return farads if self.form == "in series" else {}

    def own(self, part: Tree, values: Values, f: Array) -> Trace:
        """The circuit's counterpart of `trace`, with no capacitance to ground."""
        leads = series("Llead1", "Llead2") if self.form == "in series" else series()
        return Trace(f, impedance(series(part, leads), values, 2j * np.pi * f), 0 * f)

    def trace_of(self, data: Samples) -> Trace:
        """The counterpart of `trace` in other samples."""
        return (
            self.views[0].trace(data)
            if data.ports == 1
            else _own(data, 1 if self.form == "in series" else -1)
        )

    def around(self, part: Tree) -> Wiring:
        return Wiring((Arm(*self.ends, part, wire=True), *self.arms), self.data.z0)


def mountings(data: Samples) -> list[Mounting]:
    """The ways in which the part may sit, the likeliest first."""
    if data.ports > 2:
        cause = f"this kind of part has one or two ports, and the data has {data.ports}"
        raise InputError(f"{cause}; choose them with --ports, --terminate or --differential")
    if data.ports == 1:
        seen = view("port 1", data.z0, [1])
        return [Mounting("across one port", data, (pin(0), GROUND), seen.trace(data), [seen])]
    # A part in series leaves the even mode open, and one in shunt leaves the odd mode shorted.
    even = abs(1 - view("even", data.z0, 1 / data.z0).waves(data.s)[0])
    odd = abs(1 + view("odd", data.z0, [1, -1]).waves(data.s)[0])
    clear = np.flatnonzero(abs(even - odd) > CLEAR * data.noise.max(axis=(1, 2)))
    first = clear[: 3 + len(clear) // 10]
    both = [_in_series(data), _in_shunt(data)]
    return both if np.sign(odd - even)[first].sum() >= 0 else both[::-1]


def mounted(data: Samples, kind: str, sign: int) -> Mounting:
    """The likeliest way in which the part starts as inductive (`sign` 1) or as capacitive (−1)."""
    likeliest, *others = mountings(data)
    if likeliest.trace.first_sign == sign:
        return likeliest
    for other in others:  # a short line is an inductor in series as much as a capacitor in shunt
        if other.trace.first_sign == sign and abs(data.ac.s[0, 0, 1]) > 0.9:
            return other
    found = {1: "inductive", -1: "capacitive", 0: "resistive, or lost in noise,"}[
        int(likeliest.trace.first_sign)
    ]
    raise InputError(f"the part is {found} at the lowest frequencies, so it is no {kind}; try synth fit")


def inside(port: int) -> str:
    """The node behind a port's lead."""
    return f"in{port + 1}"


def lead(port: int) -> tuple[Arm, list[Option]]:
    """Inductance outside the capacitance to ground. It is the first sign that a part is distributed."""
    option = along(f"Llead{port + 1}", rare=True)
    return Arm(pin(port), inside(port), f"Llead{port + 1}", wire=True), [option]


def substrate(node: str, port: int, leaks: bool) -> tuple[Arm, list[Option]]:
    """From a port's node to ground: a capacitor, in series with the R ‖ C of a substrate that conducts."""
    pad, ohms, bulk, leak = (f"{name}{port + 1}" for name in ("Cp", "Rsub", "Csub", "Rleak"))

    def recast(values: Values, cell: Values) -> Values:
        """The pad beside R and C in series, which the search can size, as the same in the usual form."""
        total = values[pad] + cell[bulk]
        share = cell[bulk] / total
        return {pad: total, ohms: cell[ohms] * share**2, bulk: values[pad] / share}

    options = [across(pad), along(ohms, needs=pad), across(bulk, needs=ohms), across(leak, leak=not leaks)]
    options.append(Option((ohms, bulk), False, needs=pad, recast=recast))
    return Arm(node, GROUND, parallel(series(pad, parallel(ohms, bulk)), leak)), options


def _in_series(data: Samples) -> Mounting:
    views = [view(f"port {k + 1}", data.z0, np.eye(2)[k], [(np.eye(2)[1 - k], SHORT)]) for k in range(2)]
    views.append(view("differential", data.z0, [1, -1], [(1 / data.z0, OPEN)]))
    leaks = view("even", data.z0, 1 / data.z0).trace(data).conducts
    around = [each for k in range(2) for each in (lead(k), substrate(inside(k), k, leaks))]
    arms, options = [arm for arm, _ in around], [option for _, more in around for option in more]
    return Mounting("in series", data, (inside(0), inside(1)), _own(data, 1), views, arms, options)


def _in_shunt(data: Samples) -> Mounting:
    views = [view(f"port {k + 1}", data.z0, np.eye(2)[k], [(np.eye(2)[1 - k], OPEN)]) for k in range(2)]
    leads = [(f"Rlead{k + 1}", f"Llead{k + 1}") for k in range(2)]
    arms = [Arm(pin(k), _MIDDLE, series(*names), wire=True) for k, names in enumerate(leads)]
    options = [along(name) for names in leads for name in names]
    return Mounting("in shunt", data, (_MIDDLE, GROUND), _own(data, -1), views, arms, options)


def _own(data: Samples, sign: int) -> Trace:
    """−1/Y21 (`sign` 1), which a pi's shunts leave alone, or Z21 (−1), which a tee's leads do."""
    first, second = 1 + sign * data.s[:, 0, 0], 1 + sign * data.s[:, 1, 1]
    through = data.s[:, 0, 1] + 1e-30
    cross = first * second - through**2 + 1e-30
    slopes = [second / cross, 2 * through / cross + 1 / through, first / cross]
    noise = np.linalg.norm(np.array(slopes).T * data.noise[:, [0, 0, 1], [0, 1, 1]], axis=1)
    return Trace(data.f, np.sqrt(data.z0.prod()) * (cross / (2 * through)) ** sign, noise)
