"""A resistor: Rs in series with Ls, bridged by the capacitance Cw of its ends, behind a lead."""

import numpy as np

from synth.errors import InputError
from synth.parts import sheet
from synth.parts.arms import Values, parallel, series
from synth.parts.mounting import Mounting, mountings
from synth.parts.plan import Figure, Plan, across, along
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, Trace

_SKIN = along("Rskin", "Lskin", most=3, rare=True)
_BODY = across("Rd", "Cd", most=3, rare=True)  # the capacitance along a film, by which a high value falls
_PART = series("Llead", parallel(series("Rs", "Ls", *_SKIN.cells), "Cw", *_BODY.cells))
_OPTIONS = (along("Ls"), across("Cw"), along("Llead", needs="Cw", rare=True), _SKIN, _BODY)
_MOST_RISE = 3.0  # of the impedance, which in a coil or a bead soon dwarfs the resistance at DC
_MOST_NOISE = 0.5  # relative, in one sample: more does not average out of an impedance
_SKEW = 0.02  # radians: what a fair calibration leaves


def is_resistor(mounting: Mounting) -> bool:
    """Whether it settles to a resistance towards DC, and never rises far above that."""
    trace = mounting.trace.below(np.inf)
    if (ohms := _resistance(trace)) is None:
        return False
    # A lossy capacitor also starts as its ESR, but its phase grows towards DC.
    later = min(np.searchsorted(trace.f, 3 * trace.f[0]), len(trace.f) - 1)
    first, second = abs(np.angle(trace.z[[0, later]]))
    settles = first < second + _SKEW + CLEAR * trace.noise[0]
    return bool(settles and (abs(trace.z) * (1 - CLEAR * trace.noise)).max() < _MOST_RISE * ohms)


def plan(data: Samples) -> Plan:
    mounting = mountings(data)[0]
    trace = mounting.trace
    if (ohms := _resistance(trace)) is None:
        cause = "the part is not plainly resistive at the lowest frequencies, so it is no resistor"
        raise InputError(f"{cause}; sweep from lower, or try synth fit")

    def figures(values: Values, band: Samples) -> list[Figure]:
        own = mounting.own(_PART, values, sheet.grid(band))
        return [
            Figure("resistance", values["Rs"], "Ω"),
            Figure("inductance", values.get("Ls", 0) + values.get("Llead", 0) or None, "H"),
            Figure("capacitance", values.get("Cw"), "F"),
            Figure("impedance", abs(own.z[-1]), "Ω", own.f[-1]),
        ]

    return Plan(
        form=mounting.form,
        network=mounting.around(_PART),
        views=mounting.views,
        start={"Rs": ohms} | mounting.pads,
        options=[*_OPTIONS, *mounting.options],
        trace=trace,
        tops=[data.f[-1]],
        main=["resistance"],
        figures=figures,
    )


def _resistance(trace: Trace) -> float | None:
    """That of the first samples, if it outweighs their reactance and their noise."""
    trace = trace.below(np.inf)
    # Far from 50 ohms, it takes several samples to outweigh the noise.
    needed = (2 * CLEAR * np.median(trace.noise[:3])) ** 2
    low = trace.below(max(2 * trace.f[0], trace.f[int(min(np.nan_to_num(needed), len(trace.f) // 4))]))
    ohms, reactance = low.typical(low.z.real), abs(low.typical(low.z.imag))
    is_clear = CLEAR * np.median(low.noise) < min(np.sqrt(len(low.f)), _MOST_NOISE * CLEAR)
    return ohms if ohms > reactance and is_clear else None
