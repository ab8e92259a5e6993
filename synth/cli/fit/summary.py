"""What `synth fit` says about a model: the verdict of its fit, as lines and as keys."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from skrf import Network

from synth.limits import falls_short
from synth.model import Model, Origin
from synth.passivity.gain import ROUNDING
from synth.units import format_band, format_quantity

Fields = list[tuple[str, str]]


def summarise(
    data: Network, model: Model, options: Mapping[str, Any]
) -> tuple[dict[str, Any], Fields, Fields]:
    """The keys for --json, the lines of the summary, and the lines of caution."""
    fit, tol = model.origin, options["tol"]
    assert fit is not None
    short = falls_short(fit.rms, tol)
    verdict = f"; MISSES the tolerance of {tol:g}" if tol is not None and fit.rms > tol else "; POOR" * short
    fields = [
        ("data", f"{fit.source}: {model.ports}-port, {len(data.f)} samples, {format_band(fit.band)}"),
        ("model", f"order {model.order}{_delays(model)}, stable, fitted to {model.parameter.upper()}"),
        ("error", f"RMS {fit.rms:.2e}, worst {fit.max_error:.2e}, in S{verdict}"),
        *([("worst", "; ".join(fit.accuracy))] if fit.accuracy else []),
        ("passivity", _passivity(fit)),
        ("DC", fit.dc),
    ]
    summary = {
        "source": fit.source,
        "ports": model.ports,
        "band": fit.band,
        "parameter": model.parameter,
        "order": model.order,
        "delays": [term.delay for term in model.delayed],
        "rms": fit.rms,
        "max_error": fit.max_error,
        "accuracy": list(fit.accuracy),
        "passive": fit.passive,
        "proved": fit.proved,
        "gain_before": fit.gain_before,
        "gain": fit.gain,
        "dc": fit.dc,
        "falls_short": short,
        "notes": list(fit.notes),
        "cautions": [asdict(caution) for caution in fit.cautions],
    }
    return summary, fields, [("caution", str(caution)) for caution in fit.cautions]


def _delays(model: Model) -> str:
    if not model.delayed:
        return ""
    longest, count = format_quantity(max(term.delay for term in model.delayed), "s", 3), len(model.delayed)
    return f", a delay of {longest}" if count == 1 else f", {count} delays up to {longest}"


def _passivity(fit: Origin) -> str:
    if not fit.passive:
        return f"{fit.verdict}; not repaired"
    if fit.gain_before <= 1 + ROUNDING:
        return f"{fit.verdict}; needed no repair, largest gain {_gain(fit.gain)}"
    return f"{fit.verdict}; largest gain {_gain(fit.gain_before)} before repair, {_gain(fit.gain)} after"


def _gain(value: float) -> str:
    return f"1 + {value - 1:.0e}" if ROUNDING < value - 1 < 1e-6 else f"{value:.7g}"
