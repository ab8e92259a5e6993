"""What `synth fit` says about a model: its figures, what it does at DC, and what to try if it is poor."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from skrf import Network

from synth.data.diagnosis import explain_poor_fit
from synth.limits import DEFAULT_TOL, falls_short
from synth.model import Model, Origin
from synth.passivity.gain import ROUNDING
from synth.units import format_band, format_quantity

Fields = list[tuple[str, str]]

_WORTH_EXPLAINING = 3 * DEFAULT_TOL
_OPEN_OHMS = 1e9


def summarise(
    data: Network, model: Model, options: Mapping[str, Any]
) -> tuple[dict[str, Any], Fields, Fields]:
    """The keys for --json, the lines of the summary, and the lines of advice."""
    fit, tol = model.origin, options["tol"]
    assert fit is not None
    missed = tol is not None and fit.rms > tol
    short = falls_short(fit.rms, tol)
    causes = explain_poor_fit(data, fit.rms) if missed or fit.rms > _WORTH_EXPLAINING else []
    advice = [("cause", str(cause)) for cause in causes]
    advice += [("try", hint) for hint in _hints(model, options, bool(causes))] if short else []
    verdict = f"; MISSES the tolerance of {tol:g}" if missed else "; POOR" if short else ""
    dc = _dc(data, model, options["dc"])
    fields = [
        ("data", f"{fit.source}: {model.ports}-port, {len(data.f)} samples, {format_band(fit.band)}"),
        ("model", f"order {model.order}, stable, fitted to {model.parameter.upper()}"),
        ("error", f"RMS {fit.rms:.2e}, worst {fit.max_error:.2e}, in S{verdict}"),
        ("passivity", _passivity(fit)),
        ("DC", dc),
    ]
    summary = {
        "source": fit.source,
        "ports": model.ports,
        "band": fit.band,
        "parameter": model.parameter,
        "order": model.order,
        "rms": fit.rms,
        "max_error": fit.max_error,
        "passive": fit.passive,
        "proved": fit.proved,
        "gain_before": fit.gain_before,
        "gain": fit.gain,
        "dc": dc,
        "falls_short": short,
        "notes": [*fit.notes, *(text for _, text in advice)],
    }
    return summary, fields, advice


def _passivity(fit: Origin) -> str:
    if not fit.passive:
        return f"{fit.verdict}; not repaired"
    if fit.gain_before <= 1 + ROUNDING:
        return f"{fit.verdict}; needed no repair, largest gain {_gain(fit.gain)}"
    return f"{fit.verdict}; largest gain {_gain(fit.gain_before)} before repair, {_gain(fit.gain)} after"


def _gain(value: float) -> str:
    return f"1 + {value - 1:.0e}" if ROUNDING < value - 1 < 1e-6 else f"{value:.7g}"


def _dc(data: Network, model: Model, choice: str) -> str:
    if choice not in ("auto", "free"):
        origin = f"held as stated ({choice})"
    elif data.f[0] == 0:
        origin = "held from the data" if choice == "auto" else "released from the data"
    else:
        origin = f"extrapolated from {format_quantity(data.f[0], 'Hz')} (--dc states it)"
    if model.ports > 2:
        return origin
    s, z0 = model.s([0.0])[0].real, model.z0
    if model.ports == 1:
        return f"{origin}: {_ohms(z0[0] * (1 + s[0, 0]), 1 - s[0, 0])}"
    # The element that a pi network has in series, or else the one that a tee has in shunt.
    through = 2 * s[1, 0] / np.sqrt(z0.prod())
    if s.trace() >= 0:
        return f"{origin}: {_ohms(np.linalg.det(np.eye(2) + s), through)} from port 1 to port 2"
    return f"{origin}: {_ohms(through * z0.prod(), np.linalg.det(np.eye(2) - s))} common to ground"


def _ohms(numerator: float, denominator: float) -> str:
    if abs(numerator) >= _OPEN_OHMS * abs(denominator):
        return "open"
    if abs(numerator) < abs(denominator) / _OPEN_OHMS:
        return "short"
    return format_quantity(abs(numerator / denominator), "ohm")


def _hints(model: Model, options: Mapping[str, Any], explained: bool) -> list[str]:
    fit = model.origin
    assert fit is not None
    hints = []
    if options["reciprocal"] and model.ports > 1:
        hints.append("without --reciprocal, unless S12 and S21 should be equal")
    if options["order"] is not None or options["starting_poles"] is not None:
        hints.append("more poles, or leave out --order and --starting-poles to have the order chosen")
    elif options["max_order"] is not None and model.order >= options["max_order"] - 1:
        hints.append("a higher --max-order")
    elif not explained:
        hints.append(f"--order {2 * model.order + 4}; more poles did not seem worth their price")
    if fit.passive and fit.gain_before > 1 + fit.rms:
        hints.append("--no-passive, to see how much of the error is the price of passivity")
    if model.parameter != "s":
        hints.append("--parameter s, which suits most data best")
    return [*hints, "synth check on the data, and --report to see where the error is"]
