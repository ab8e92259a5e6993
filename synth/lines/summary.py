"""The figures of a line at one frequency, by name and in SI units."""

import math
from typing import Any

import numpy as np

from synth.lines.field import solve_field
from synth.lines.guides import Guide
from synth.lines.line import Line
from synth.lines.printed import Pair, Printed
from synth.lines.substrate import C0

Figures = dict[str, Any]

_DIMENSIONS = ("width", "aperture", "gap", "via_diameter", "via_pitch")
_DB_PER_NEPER = 20 / math.log(10)


def summary(line: Line | Pair, f: float | None) -> Figures:
    """The dimensions and the impedance, and with `f` the loss and phase too.

    Without `f`, a printed line is taken at DC, and a guide at 1.5 times its cutoff.
    """
    dimensions = {name: getattr(line, name) for name in _DIMENSIONS if hasattr(line, name)}
    if isinstance(line, Guide):
        return dimensions | _guide(line, f)
    figures = _pair(line, f) if isinstance(line, Pair) else _mode(line, f)
    return dimensions | figures | (_field(line) if isinstance(line, Printed) else {})


def _field(printed: Printed) -> Figures:
    if printed.method != "field":
        return {}
    field = solve_field(printed.cross_section)
    modes = {"modes": [mode._asdict() for mode in field.modes]} if isinstance(printed, Pair) else {}
    return {"capacitance": field.capacitance, "inductance": field.inductance, **modes}


def _mode(line: Line, f: float | None) -> Figures:
    figures = _impedance(line, f) | _wave(line, f)
    return figures | _per_metre(figures)


def _per_metre(mode: Figures) -> Figures:
    """L and C, and at a frequency R and G. A real impedance stands for loss that is taken to first order."""
    z0, slowness = complex(mode["z0"], mode.get("z0_imag", 0)), math.sqrt(mode["eps_eff"]) / C0
    if not mode["frequency"]:
        return {"l": slowness * z0.real, "c": slowness / z0.real}
    omega, gamma = 2 * math.pi * mode["frequency"], complex(mode["alpha"], mode["beta"])
    return {
        "r": 2 * mode["alpha_conductor"] * z0.real,
        "l": (gamma * z0).imag / omega,
        "g": 2 * mode["alpha_dielectric"] * z0.real / abs(z0) ** 2,
        "c": (gamma / z0).imag / omega,
    }


def _impedance(line: Any, f: float | None) -> Figures:
    z0 = line.z0(f)
    reactive = {"z0_imag": float(z0.imag)} if np.iscomplexobj(z0) else {}
    return {"frequency": f or 0.0, "z0": float(z0.real), **reactive, "eps_eff": float(line.eps_eff(f))}


def _wave(line: Line, f: float | None) -> Figures:
    if f is None:
        return {}
    gamma, (conductor, dielectric) = complex(line.gamma(f)), line.losses(f)
    figures = {
        "alpha": gamma.real,
        "beta": gamma.imag,
        "alpha_conductor": float(conductor),
        "alpha_dielectric": float(dielectric),
        "wavelength": 2 * math.pi / gamma.imag if gamma.imag > gamma.real else math.inf,
    }
    if line.length is None:
        return figures
    total = gamma * line.length
    return figures | {"length": line.length, "phase": total.imag, "loss_db": total.real * _DB_PER_NEPER}


def _guide(guide: Guide, f: float | None) -> Figures:
    at = 1.5 * guide.cutoff if f is None else f
    z0 = complex(guide.z0(at))
    return {
        "equivalent_width": guide.equivalent_width,
        "cutoff": guide.cutoff,
        "single_mode_band": guide.single_mode_band,
        **_impedance(guide, at),
        "z0_power_voltage": z0.real * 2 * guide.substrate.height / guide.equivalent_width,
        **_wave(guide, f),
    }


def _pair(pair: Pair, f: float | None) -> Figures:
    """`z0` is the impedance that matches the pair as a coupler. The rest is the mean wave's."""
    even, odd = (_impedance(mode, f) | _wave(mode, f) for mode in (pair.even, pair.odd))
    figures = {name: (even[name] + odd[name]) / 2 for name in even} | {
        "z0": math.sqrt(even["z0"] * odd["z0"]),
        "eps_eff": (math.sqrt(even["eps_eff"]) + math.sqrt(odd["eps_eff"])) ** 2 / 4,
        "z_differential": 2 * odd["z0"],
        "coupling": (even["z0"] - odd["z0"]) / (even["z0"] + odd["z0"]),
    }
    for name, mode in (("even", even), ("odd", odd)):
        figures |= {f"z_{name}": mode["z0"], f"eps_{name}": mode["eps_eff"]}
        figures |= {f"{key}_{name}": mode[key] for key in ("alpha", "beta") if key in mode}
        figures |= {f"{key}_{name}": value for key, value in _per_metre(mode).items()}
    if math.isfinite(figures.get("wavelength", math.inf)):
        figures["wavelength"] = 2 * math.pi / figures["beta"]
    return figures
