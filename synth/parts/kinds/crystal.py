"""A crystal or ceramic resonator, after Butterworth and Van Dyke: C0 beside Rm, Lm and Cm for each mode."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from synth.arrays import Array
from synth.errors import InputError
from synth.parts.arms import Values, impedance, parallel, series
from synth.parts.mounting import Mounting, mountings
from synth.parts.plan import Figure, Option, Plan, across, along
from synth.parts.samples import Samples
from synth.parts.views import CLEAR, Trace

_FURTHER = [(f"Rm{k}", f"Lm{k}", f"Cm{k}") for k in range(2, 10)]
_PLATE = parallel(series("Rm", "Lm", "Cm"), *(series(*mode) for mode in _FURTHER), series("R0", "C0"))
_PART = series("Rs", "Ls", _PLATE)
_LOWEST_Q = 15.0
_DAMPED_Q = 1.5  # down to this, as in a loaded transducer, if the mode explains nearly all of the sweep
_PLAINLY_A_CRYSTAL = 2000.0  # a Q that no coil has
_WIDTHS = 8  # to each side of a mode, within which it is estimated
_STRONG = 100.0  # the most resistance of a further mode that is, over the main mode's
_ROUGHLY = 1e-5  # the error in S that a lone mode is allowed, in data without noise
_MOST_SAMPLES = 4000


def is_crystal(mounting: Mounting) -> bool:
    """Whether there is a series resonance of a small share of the capacitance."""
    if (start := _estimates(mounting)) is None:
        return False
    q = np.sqrt(start["Lm"] / start["Cm"]) / start["Rm"]
    f, resonance = mounting.data.f, 1 / (2 * np.pi * np.sqrt(start["Lm"] * start["Cm"]))
    if f[-1] < 1.1 * f[0]:
        return bool(q > _PLAINLY_A_CRYSTAL or (q > _LOWEST_Q and start["Cm"] < start["C0"]))
    # In a wide sweep, noise on a capacitor's slope could pass for a mode, but would explain little of it.
    y, ports = 1 / mounting.trace.z, 1 / (2 * mounting.data.z0[0])
    guesses = (1 / impedance(tree, start, 2j * np.pi * f) for tree in (_PLATE, "C0"))
    with_mode, without = (np.linalg.norm(1 / (y + ports) - 1 / (guess + ports)) for guess in guesses)
    is_mode = q > _DAMPED_Q and start["Cm"] < start["C0"] and f[0] < resonance < f[-1]
    if q > _LOWEST_Q:
        return bool(is_mode and with_mode < 0.8 * without)
    # Up to its parallel resonance, a damped mode looks like a capacitor's own series resonance.
    is_passed = resonance * np.sqrt(1 + start["Cm"] / start["C0"]) < f[-1]
    return bool(is_mode and is_passed and with_mode < 0.3 * without)


def plan(data: Samples) -> Plan:
    mounting = mountings(data)[0]
    if (start := _estimates(mounting)) is None:
        raise InputError("the data shows no series resonance, so it is no crystal; sweep across one, finely")

    def further(values: Values) -> list[float] | None:
        z = mounting.trace.z - impedance(series("Rs", "Ls"), values, 2j * np.pi * data.f)
        mode = _strongest(
            replace(mounting.trace, z=z), 1 / impedance(_PLATE, values, 2j * np.pi * data.f), data
        )
        return mode and mode[:3]

    # A strong mode that is left out would draw the others astray, so those are found first.
    main = list(start)
    for names in _FURTHER:
        mode = further(start)
        if mode is None or mode[0] > _STRONG * start["Rm"] or _is_known(mode, start):
            break
        start |= dict(zip(names, mode, strict=True))
    modes = [
        Option(mode, False, needs=before[0], guess=further)
        for before, mode in zip([("Rm",), *_FURTHER], _FURTHER, strict=False)
    ]
    return Plan(
        form=mounting.form,
        network=mounting.around(_PART),
        views=mounting.views,
        start=start,
        options=[*modes, *(along(name, rare=True) for name in ("Rs", "Ls", "R0")), *_pads(mounting)],
        trace=mounting.trace,
        tops=[data.f[-1]],
        narrows=False,
        main=main,
        figures=_figures,
        most_parts=36,
        samples=_MOST_SAMPLES,
    )


def _is_known(mode: list[float], values: Values) -> bool:
    """Whether `mode` lies within the width of one in `values`, and so is only the error of that."""
    omega = (mode[1] * mode[2]) ** -0.5
    known = [
        [values[name] for name in names] for names in (("Rm", "Lm", "Cm"), *_FURTHER) if names[0] in values
    ]
    return any(abs(omega * henries - 1 / (omega * farads)) < 5 * ohms for ohms, henries, farads in known)


def _pads(mounting: Mounting) -> list[Option]:
    """A holder has capacitance, but no substrate."""
    return [across("Cp1"), across("Cp2")] if mounting.form == "in series" else list(mounting.options)


def _figures(values: Values, band: Samples) -> list[Figure]:
    ohms, henries, farads = values["Rm"] + values.get("Rs", 0), values["Lm"], values["Cm"]
    resonance = 1 / (2 * np.pi * np.sqrt(henries * farads))
    return [
        Figure("series_resonance", resonance, "Hz"),
        Figure("parallel_resonance", resonance * np.sqrt(1 + farads / values["C0"]), "Hz"),
        Figure("q", np.sqrt(henries / farads) / ohms),
        Figure("esr", ohms, "Ω"),
        Figure("capacitance_ratio", values["C0"] / farads),
    ]


def _estimates(mounting: Mounting) -> dict[str, float] | None:
    trace, data = mounting.trace, mounting.data
    omega = 2 * np.pi * trace.f
    plain = max(float(np.median((1 / trace.z).imag / omega)), 0.0)
    mode = _strongest(trace, 1j * omega * plain, data)
    if mode is None:
        return None
    ohms, henries, farads, more = mode
    return {"Rm": ohms, "Lm": henries, "Cm": farads, "C0": max(plain + more, 1e-2 * farads)}


def _strongest(trace: Trace, known: Array, data: Samples) -> list[float] | None:
    """R, L and C of the mode that stands out most from the admittance `known`, and the further capacitance.

    Y/jω = C + r/(x − p) in x = f², so a linear fit finds it, even if no sample lies on the peak itself.
    """
    omega, y, ports = 2 * np.pi * trace.f, 1 / trace.z, 1 / (2 * data.z0[0])
    rest, doubt = (
        (y - known) / (1j * omega),
        np.hypot(abs(y) * trace.noise, _ROUGHLY * (abs(y) + ports) ** 2 / ports) / omega,
    )
    # What the ports see of it: a mode's admittance counts only until it outgrows theirs.
    seen = abs(y - known) / (abs(y) + abs(known) + ports)
    seen[: int(data.dc)] = 0
    signal = uniform_filter1d(abs(rest / doubt) ** 2, 3)
    peak = int(np.argmax(np.where(signal > CLEAR**2 / 4, seen, 0)))
    if not (seen[peak] > 0 and CLEAR**2 / 4 < signal[peak] < np.inf and np.isfinite(rest / doubt).all()):
        return None
    faint = np.flatnonzero(seen < seen[peak] / 2)
    edges = faint[faint < peak].max(initial=0), faint[faint > peak].min(initial=len(y) - 1)
    x = (trace.f / trace.f[peak]) ** 2 - 1
    span = min(_WIDTHS * (x[edges[1]] - x[edges[0]]) / 2, 0.5)
    near = (abs(x) <= span) | (abs(np.arange(len(x)) - peak) <= 2)
    near[: int(data.dc)] = False
    x, rest, doubt, pole = x[near] / span, rest[near], doubt[near], 1j / _WIDTHS
    unit = abs(rest).max()
    for _ in range(8):
        weights = unit / (doubt * (abs(x - pole) + 1e-12))
        rows = np.column_stack([rest / unit, x, np.ones(len(x))]) * weights[:, None]
        pole, more, constant = np.linalg.lstsq(rows, rest / unit * x * weights)[0]
    residue, centre = (constant + more * pole) * unit * span, 1 + pole.real * span
    if residue.real >= -abs(residue.imag) or centre <= 0 or not x[0] - 1 < pole.real < x[-1] + 1:
        return None
    farads, resonance = -residue.real / centre, omega[peak] * np.sqrt(centre)
    ohms = max(abs(pole.imag) * span / centre, 1e-9) / (resonance * farads)
    return [float(value) for value in (ohms, 1 / (resonance**2 * farads), farads, more.real * unit)]
