"""An inductor: Rs, Ls and cells of R ‖ L for the skin effect, bridged by the winding's capacitance Cw."""

import numpy as np

from synth.parts import sheet
from synth.parts.arms import Values, parallel, series
from synth.parts.mounting import mounted
from synth.parts.plan import Bound, Figure, Plan, across, along, tops_around
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, Trace

_SKIN = along("Rskin", "Lskin", most=7)
_COIL = series("Rs", "Ls", *_SKIN.cells)
_OPTIONS = (along("Rs"), _SKIN, across("Cw"), along("Rw", needs="Cw"), across("Rp"))


def plan(data: Samples) -> Plan:
    mounting = mounted(data, "inductor", 1)
    part, options = parallel(_COIL, series("Rw", "Cw"), "Rp"), [*_OPTIONS, *mounting.options]
    if data.ports == 1:  # a spiral with one end grounded still has a substrate under the other
        part, options = parallel(part, series("Cp1", "Rsub1")), [*options, across("Rsub1", "Cp1", rare=True)]
    network, seen = mounting.around(part), mounting.views[0]

    def figures(values: Values, band: Samples) -> list[Figure]:
        peak = sheet.peak_q("peak_q", sheet.traced(network, values, seen, sheet.grid(band)))
        at = sheet.rated_frequency(peak, band)
        return [
            sheet.inductance("inductance", mounting.own(_COIL, values, np.array([at])).z[0], at),
            Figure("dc_resistance", dc_resistance(values), "Ω"),
            peak,
            Figure("self_resonance", sheet.self_resonance(network, values, seen, band, data), "Hz"),
        ]

    return Plan(
        form=mounting.form,
        network=network,
        views=mounting.views,
        start=coil_estimates(mounting.trace) | mounting.pads,
        options=options,
        trace=mounting.trace,
        tops=tops_around(mounting.resonance, data.f[-1]),
        limits=[dc_limit(mounting.trace)],
        conductors={"dc_resistance": mounting.trace_of},
        main=["inductance"],
        figures=figures,
    )


def coil_estimates(trace: Trace) -> dict[str, float]:
    """Ls and Rs, from well below the self-resonance."""
    low = trace.below((trace.resonance or np.inf) / 3)
    inductive = np.maximum(np.sin(np.angle(low.z)), 1e-3) ** 2
    henries = low.typical(abs(low.z.imag) / (2 * np.pi * low.f), inductive / low.f)
    ohms = low.typical(low.z.real, abs(low.z) ** -2.0 / low.f)
    return {"Rs": max(ohms, 1e-4 * abs(low.z).min()), "Ls": henries}


def dc_limit(trace: Trace) -> Bound:
    """A coil's resistance only rises with frequency. The margin is for Rp, which lies across it."""
    most = 1.02 * abs(trace.z.real) + CLEAR * trace.noise * abs(trace.z)
    return Bound({"Rs": 1}, high=float(most[0]), rate=False)


def dc_resistance(values: Values) -> float:
    ohms = values.get("Rs", 0.0)
    return ohms / (1 + ohms / values.get("Rp", np.inf))
