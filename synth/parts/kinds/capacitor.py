"""A capacitor: Cs with cells of R and C for the dielectric's loss, in series with Rs (ESR) and Ls (ESL)."""

from dataclasses import replace

import numpy as np

from synth.parts import sheet
from synth.parts.arms import Values, impedance, parallel, series
from synth.parts.mounting import mounted
from synth.parts.plan import Figure, Plan, across, along, tops_around
from synth.parts.samples import Samples
from synth.parts.views import Trace

_DIELECTRIC = across("Rd", "Cd", most=7)
_SKIN = along("Rskin", "Lskin", most=6)
_MODES = along("Rt", "Lt", "Ct", most=3, rare=True)  # the parallel resonances of a stack of plates
_PLATES = parallel("Cs", *_DIELECTRIC.cells, "Rleak")
_PART = parallel(series("Rs", "Ls", *_SKIN.cells, *_MODES.cells, _PLATES), "Cw")
_OPTIONS = (along("Rs"), along("Ls"), across("Cw", needs="Ls", rare=True))


def plan(data: Samples) -> Plan:
    mounting = mounted(data, "capacitor", -1)
    trace = mounting.trace
    leaks = trace.conducts and abs(trace.z[0]) > 2 * trace.z.real.min()
    # Without these limits, each could pass for the other, or for the ESR.
    middle = trace.resonance or 10 * data.f[-1]
    cells = [replace(_DIELECTRIC, within=(0, middle / 3)), replace(_MODES, within=(middle, np.inf))]
    cells.append(replace(_SKIN, within=(min(middle, data.f[-1]) / 10, np.inf)))

    def figures(values: Values, band: Samples) -> list[Figure]:
        def own(f: float) -> complex:
            return complex(mounting.own(_PART, values, np.array([f])).z[0])

        f = sheet.grid(band, 10)
        resonance = mounting.own(_PART, values, f).resonance
        if (sampled := trace.resonance) and sampled > band.f[-1]:
            resonance = sampled
        farads = (1 / impedance(parallel(_PLATES, "Cw"), values, 2j * np.pi * f[:1])[0]).imag / (
            2 * np.pi * f[0]
        )
        rated, first = min(resonance or np.inf, band.f[-1]), own(f[0])
        esl = 1 / ((2 * np.pi * resonance) ** 2 * farads) if resonance else values.get("Ls")
        return [
            Figure("capacitance", farads, "F", f[0]),
            Figure("q", -first.imag / first.real if first.real > 0 else None, "", f[0]),
            Figure("esr", own(rated).real, "Ω", rated),
            Figure("esl", esl, "H"),
            Figure("self_resonance", resonance, "Hz"),
        ]

    return Plan(
        form=mounting.form,
        network=mounting.around(_PART),
        views=mounting.views,
        start=_estimates(trace, leaks) | mounting.pads,
        options=[*_OPTIONS, *cells, across("Rleak", leak=not leaks), *mounting.options],
        trace=trace,
        tops=tops_around(trace.resonance, data.f[-1]),
        main=["capacitance"],
        figures=figures,
        most_parts=30,  # a ceramic one is swept over eight decades
    )


def _estimates(trace: Trace, leaks: bool) -> dict[str, float]:
    """Cs from well below the self-resonance, Ls from that resonance, and Rs from the least resistance."""
    low = trace.below((trace.resonance or np.inf) / 3)
    reactance = 1 / abs((1 / low.z).imag + 1e-30) if leaks else abs(low.z.imag) + 1e-30
    start = {"Cs": low.typical(1 / (2 * np.pi * low.f * reactance), (low.z.imag / abs(low.z)) ** 2 + 1e-9)}
    near = trace.below(1.5 * (trace.resonance or np.inf))
    start["Rs"] = max(near.typical(near.z.real, abs(near.z) ** -2.0), 1e-4 * abs(near.z).min())
    if trace.resonance:
        start["Ls"] = 1 / ((2 * np.pi * trace.resonance) ** 2 * start["Cs"])
    return start | ({"Rleak": abs(trace.z[0])} if leaks else {})
