"""A uniform line: R, L, G and C, with cells for the skin effect and the dielectric, built as a ladder.

The values that are fitted are those of the whole line, in its exact equations, so they do not depend on the
number of sections. A launch at each end may add an inductance and a capacitance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.constants import c as LIGHT

from synth.arrays import Array
from synth.circuit import GROUND
from synth.errors import InputError
from synth.parts.arms import Arm, Tree, Values, impedance, parallel, present, series, wired, with_slopes
from synth.parts.plan import Figure, Plan, across, along
from synth.parts.samples import Samples
from synth.parts.views import Trace, view
from synth.parts.wiring import Built, Slopes, pin

_SKIN, _DIELECTRIC = along("Rskin", "Lskin", most=7), across("Rd", "Cd", most=7)
_SERIES, _SHUNT = series("Rs", "Ls", *_SKIN.cells), parallel("Cs", *_DIELECTRIC.cells, "Rleak")
_LAUNCHES = ("Cp1", "Llead1", "Llead2", "Cp2")
_LADDER_ERROR = 0.003  # radians of phase, and the share by which its impedance is off
_MOST_SECTIONS = 300
_LONGEST = (24 * _LADDER_ERROR * _MOST_SECTIONS**2) ** (1 / 3)  # radians, which are three wavelengths


@dataclass(frozen=True, eq=False)
class _Line:
    z0: Array

    def scattering(self, values: Values, f: Array, slopes: bool = False) -> tuple[Array, Slopes]:
        own = [self._immittance(tree, values, f, slopes) for tree in (_SERIES, _SHUNT, *_LAUNCHES)]
        sizes = np.array([size for size, _ in own])
        found: Slopes = {}
        for k, (size, by) in enumerate(own):
            if by:  # S is analytic in each, so a small real step gives the complex derivative
                step = 1 + 1e-5 * np.eye(len(own))[k, :, None]
                change = (self._of(sizes * step) - self._of(sizes / step))[:, [0, 0, 1], [0, 1, 1]]
                found |= {name: change * (slope / size / 2e-5)[:, None] for name, slope in by.items()}
        return self._of(sizes), found

    def passive(self, values: Values) -> bool:
        return True

    def response(self, values: Values, top: float, f: Array) -> Array:
        sizes = np.array([self._immittance(tree, values, f)[0] for tree in (_SERIES, _SHUNT, *_LAUNCHES)])
        return self._of(sizes, _sections(values, top))

    def built(self, values: Values, top: float) -> Built:
        """Pi sections, so each end has half of a section's shunt."""
        count = _sections(values, top)
        nodes = [f"n{k}" for k in range(count + 1)]
        nodes[0], nodes[-1] = (nodes[-k] if f"Llead{k + 1}" in values else pin(k) for k in range(2))
        ends = [Arm(pin(0), nodes[0], "Llead1"), Arm(nodes[-1], pin(1), "Llead2")]
        ends = [
            arm
            for arm in (*ends, *(Arm(pin(k), GROUND, f"Cp{k + 1}") for k in range(2)))
            if arm.tree in values
        ]
        elements = [element for arm in ends for element in wired(arm.tree, arm.a, arm.b, values)]
        along_line, to_ground = present(_SERIES, values), present(_SHUNT, values)
        assert along_line and to_ground
        arms = []
        for k, node in enumerate(nodes):
            pieces = [(Arm(nodes[k - 1], node, along_line), 1 / count)] if k else []
            pieces += [(Arm(node, GROUND, to_ground), count * (1 + (k in (0, count))))]
            for arm, factor in pieces:
                scaled = {n: v / factor if n[0] == "C" else v * factor for n, v in values.items()}
                elements += wired(arm.tree, arm.a, arm.b, scaled, f"_{k}")
                arms += [Arm(arm.a, arm.b, _suffixed(arm.tree, "_1"))] * (k == 1)
        origins = {name + "_1" * (name not in _LAUNCHES): name for name in values}
        remark = f"section 1 of {count}, which are alike; each end has half a shunt"
        return Built(tuple(elements), (*arms, *ends), origins, remark)

    @staticmethod
    def _immittance(tree: Tree, values: Values, f: Array, slopes: bool = False) -> tuple[Array, Slopes]:
        """The impedance of what lies along the line, or the admittance of what lies across it."""
        if (left := present(tree, values)) is None:
            return 0j * f, {}
        z, by = with_slopes(left, values, 2j * np.pi * f, slopes)
        if tree in (_SHUNT, "Cp1", "Cp2"):
            return 1 / z, {name: -slope / z**2 for name, slope in by.items()}
        return z, by

    def _of(self, sizes: Array, sections: int | None = None) -> Array:
        """S of the line between its launches. A ladder is a line too, with another γ and impedance."""
        z, y, left_y, left_z, right_z, right_y = sizes
        turn, ohms = np.sqrt(z) * np.sqrt(y), np.sqrt(z) / np.sqrt(y)
        if sections:
            half = np.arcsinh(turn / (2 * sections))
            turn, ohms = 2 * sections * half, ohms / np.cosh(half)
        # The ABCD matrix times exp(−γl), which cannot overflow.
        through = np.exp(-turn)
        sinh = -np.expm1(-2 * turn) / 2
        a, b, c, d = 1 - sinh, ohms * sinh, sinh / ohms, 1 - sinh
        a, b = a + left_z * c, b + left_z * d
        c, d = c + left_y * a, d + left_y * b
        b, d = b + right_z * a, d + right_z * c
        a, c = a + right_y * b, c + right_y * d
        first, second = self.z0
        a, c, d, across_ = a * second, c * first * second, d * first, 2 * np.sqrt(first * second) * through
        s = np.array([[a + b - c - d, across_], [across_, d + b - c - a]]) / (a + b + c + d)
        return np.moveaxis(s, 2, 0)


def is_line(data: Samples) -> bool:
    """Whether delay and impedance are steady, and the line is either long or nearly matched."""
    if data.ports != 2 or data.f[-1] < 2 * data.f[0]:
        return False
    data = data.ac
    early = int(np.sum(np.maximum.accumulate(_waves(data)[0].imag) < _LONGEST))
    data = data[np.arange(min(max(early, 8), len(data.f)))]  # far up, connectors spoil a line
    turn, ohms, weights = _waves(data)
    delay = turn.imag / data.f

    def spread(values: Array) -> float:
        return weights.typical(abs(values / (weights.typical(values) + 1e-300) - 1))

    if turn.imag[-1] <= 0 or spread(delay) > 0.05 or spread(abs(ohms)) > 0.1:
        return False
    matched = 0.6 < weights.typical(abs(ohms)) / np.sqrt(data.z0.prod()) < 1.5
    return bool(turn.imag[-1] > 1.5 * np.pi or (matched and weights.typical(abs(np.angle(ohms))) < 0.3))


def plan(data: Samples, length: float | None = None) -> Plan:
    if data.ports != 2:
        cause = f"a line has two ports, and the data has {data.ports}"
        raise InputError(cause + "; choose them with --ports or --differential" * (data.ports > 2))
    f = data.ac.f
    turn, ohms, weights = _waves(data.ac)
    z, y, omega = turn * ohms, turn / ohms, 2 * np.pi * f
    start = {"Ls": weights.typical(z.imag / omega), "Cs": weights.typical(y.imag / omega)}
    if not (start["Cs"] > 0 and np.isfinite(z).all()):
        raise InputError("the data has no capacitance along a path from port 1 to 2, so it is no line")
    ohms_at_dc = max(weights.typical(z.real, f**-2.0), 1e-4 * weights.typical(abs(ohms)))
    start |= {"Rs": ohms_at_dc, "Ls": max(start["Ls"], 1e-3 * ohms_at_dc / omega[-1])}
    radian = 1 / (2 * np.pi * np.sqrt(start["Ls"] * start["Cs"]))  # the frequency at which it is so long
    if f[0] > _LONGEST * radian / 2:
        cause = f"the line is {f[0] / radian / (2 * np.pi):.3g} wavelengths long at the first sample"
        raise InputError(f"{cause}, which is too long for a ladder; use synth fit")
    highest = min(f[-1], _LONGEST * radian)
    leaks = view("even", data.z0, 1 / data.z0).trace(data).conducts

    def figures(values: Values, band: Samples) -> list[Figure]:
        at = band.f[-1] / 2 if band.ac.f[0] < band.f[-1] / 2 else band.ac.f[0]
        s = 2j * np.pi * np.array([at])
        z, y = impedance(_SERIES, values, s)[0], 1 / impedance(_SHUNT, values, s)[0]
        turn, radians = np.sqrt(z * y + 0j), s[0].imag
        totals = {"resistance": (z.real, "Ω"), "inductance": (z.imag / radians, "H")}
        totals |= {"conductance": (y.real, "S"), "capacitance": (y.imag / radians, "F")}
        delay = abs(turn.imag) / radians
        return [
            *(
                Figure(f"{key}_per_length", length and total / length, f"{unit}/m", at)
                for key, (total, unit) in totals.items()
            ),
            *(Figure(key, total, unit, at) for key, (total, unit) in totals.items()),
            Figure("dc_resistance", values.get("Rs", 0.0), "Ω"),
            Figure("z0", np.sqrt(z / y).real, "Ω", at),
            Figure("delay", delay, "s", at),
            Figure("eps_eff", length and (LIGHT * delay / length) ** 2, "", at),
            Figure("sections", _sections(values, band.f[-1])),
        ]

    launches = [along(name) if name[0] == "L" else across(name) for name in _LAUNCHES]
    return Plan(
        form="as a ladder",
        network=_Line(data.z0),
        views=[],
        start=start,
        options=[along("Rs"), _SKIN, _DIELECTRIC, across("Rleak", leak=not leaks), *launches],
        trace=Trace(f, np.full(len(f), np.sqrt(start["Ls"] / start["Cs"])), weights.noise),
        tops=[
            *(top for top in radian * np.array([4.0, 8.0, 12.0]) if 2 * f[0] < top < highest / 1.2),
            highest,
        ],
        conductors={"dc_resistance": _series_trace},
        main=["capacitance"],
        figures=figures,
        most_parts=24,
        worthwhile=1e-4,  # only a reflection of about 1e-3 tells R from G
    )


def _waves(data: Samples) -> tuple[Array, Array, Trace]:
    """γl and the impedance at each sample, and a trace whose noise says how well the sample shows them."""
    (s11, s21), (_, s22), (first, second) = *np.moveaxis(data.s, 0, 2), data.z0
    s21, root = s21 + 1e-30, np.sqrt(first * second)
    b = root * ((1 + s11) * (1 + s22) - s21**2) / (2 * s21) + 1e-30
    c = ((1 - s11) * (1 - s22) - s21**2) / (2 * s21 * root) + 1e-30
    a = np.sqrt(first / second) * ((1 + s11) * (1 - s22) + s21**2) / (2 * s21)
    d = np.sqrt(second / first) * ((1 - s11) * (1 + s22) + s21**2) / (2 * s21)
    ohms = np.sqrt(b / c)
    growth = (a + d) / 2 + b / ohms + 1e-30
    # The phase of S21 unwraps safely, and stays within a quarter of a turn of the line's own.
    phase = -np.unwrap(np.angle(s21))
    phase -= (
        2
        * np.pi
        * np.round(np.polyfit(data.f / data.f[-1], phase, 1)[1] / (2 * np.pi))
        * (data.f[0] > data.f[-1] / 50)
    )
    turn = np.log(abs(growth)) + 1j * (phase + np.angle(growth * np.exp(-1j * phase)))
    noise = np.hypot(data.noise.max(axis=(1, 2)), 1e-3) / abs(b / ohms * s21)
    return turn, ohms, Trace(data.f, ohms, noise)


def _series_trace(data: Samples) -> Trace:
    """R + jωL of the whole line."""
    turn, ohms, _ = _waves(data)
    return Trace(data.f, turn * ohms, 2 * data.noise.max(axis=(1, 2)) / abs(turn * data.s[:, 0, 1]))


def _sections(values: Values, top: float) -> int:
    """N sections of a line of θ radians err by θ³/24N² in phase, and by θ²/8N² in impedance."""
    s = 2j * np.pi * np.array([top])
    turn = float(np.sqrt(abs(impedance(_SERIES, values, s) / impedance(_SHUNT, values, s)))[0])
    needed = turn * np.sqrt(max(turn / 24, 1 / 8) / _LADDER_ERROR)
    return int(np.clip(np.ceil(needed), 2, _MOST_SECTIONS))


def _suffixed(tree: Tree, suffix: str) -> Tree:
    if isinstance(tree, str):
        return tree + suffix
    return (series if tree.in_series else parallel)(*(_suffixed(member, suffix) for member in tree.members))
