"""A ferrite choke or bead: Rs, then Ls ‖ Rp ‖ Cw, with cells of R ‖ L for a core that relaxes."""

from dataclasses import replace

import numpy as np

from synth.parts import sheet
from synth.parts.arms import Values, parallel, series
from synth.parts.kinds.inductor import coil_estimates, dc_limit
from synth.parts.mounting import Mounting, mounted
from synth.parts.plan import Figure, Plan, across, along, tops_around
from synth.parts.samples import Samples

_CORE = along("Rcore", "Lcore", most=7)
_DIELECTRIC = across("Rd", "Cd", most=3)
_MODES = along("Rt", "Lt", "Ct", most=3, rare=True)  # the resonances of a long winding
_COIL = parallel(series("Ls", *_CORE.cells), "Rp")
_PART = series("Rs", parallel(_COIL, "Cw", *_DIELECTRIC.cells), *_MODES.cells, "Llead")
_OPTIONS = (along("Rs"), _CORE, across("Rp"), across("Cw"), _DIELECTRIC, along("Llead", needs="Cw"))
_RATED_AT = 100e6  # as beads are sold
_DAMPED = 3.0


def is_choke(mounting: Mounting) -> bool:
    """Whether loss, rather than a resonance, ends the rise of the impedance."""
    start, end = coil_estimates(mounting.trace), mounting.trace.below(mounting.resonance or np.inf)
    last = (1 / end.z[-3:]).real.mean()
    reactance = 2 * np.pi * end.f[-1] * start["Ls"]
    return bool(_DAMPED * last * reactance > 1 and end.z[-3:].real.mean() > 5 * start["Rs"])


def plan(data: Samples) -> Plan:
    mounting = mounted(data, "choke", 1)
    network, trace = mounting.around(_PART), mounting.trace
    start = coil_estimates(trace)
    if (end := trace.below(trace.resonance or np.inf)).z[-1].real > 2 * start["Rs"]:
        start["Rp"] = 1 / (1 / end.z[-1]).real
        low = end.below(start["Rp"] / (2 * np.pi * start["Ls"]))
        start["Ls"] = low.typical(
            1 / (2 * np.pi * low.f * abs((1 / low.z).imag)), abs(low.z.imag / low.z) ** 2
        )
        start["Rs"] = min(start["Rs"], 0.1 * abs(trace.z[0]))

    def figures(values: Values, band: Samples) -> list[Figure]:
        f = sheet.grid(band)
        own = mounting.own(_PART, values, f)
        peak, best = int(abs(own.z).argmax()), sheet.peak_q("peak_q", own)
        rated = float(np.interp(_RATED_AT, f, abs(own.z))) if f[0] <= _RATED_AT <= f[-1] else None
        at = sheet.rated_frequency(best, band)
        admittance = 1 / mounting.own(_COIL, values, np.array([at])).z[0]
        return [
            sheet.inductance("inductance", -1j / admittance.imag, at),
            Figure("dc_resistance", values.get("Rs", 0.0), "Ω"),
            Figure("impedance", rated, "Ω", _RATED_AT),
            Figure("peak_impedance", abs(own.z[peak]), "Ω", f[peak]),
            best,
            Figure("self_resonance", mounting.own(_PART, values, sheet.grid(band, 10)).resonance, "Hz"),
        ]

    return Plan(
        form=mounting.form,
        network=network,
        views=mounting.views,
        start=start | mounting.pads,
        options=[
            *_OPTIONS,
            replace(_MODES, within=(mounting.resonance or data.f[-1] / 10, np.inf)),
            *mounting.options,
        ],
        trace=trace,
        tops=tops_around(mounting.resonance, data.f[-1]),
        limits=[dc_limit(trace)],
        conductors={"dc_resistance": mounting.trace_of},
        main=["inductance"],
        figures=figures,
    )
