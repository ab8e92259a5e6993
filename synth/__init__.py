"""Passive circuit models and netlists from network data.

Names load on first use, so that importing the package, and `synth --help`, stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from synth.errors import InputError, SynthError, SynthWarning

if TYPE_CHECKING:
    from synth.circuit import Circuit
    from synth.data.shaping import shape
    from synth.dialects import export
    from synth.fitting import fit
    from synth.model import Model, load_model
    from synth.parts import extract
    from synth.passivity import check_passivity
    from synth.reading import read
    from synth.synthesis import synthesize

__all__ = [
    "Circuit",
    "InputError",
    "Model",
    "SynthError",
    "SynthWarning",
    "check_passivity",
    "export",
    "extract",
    "fit",
    "load_model",
    "read",
    "shape",
    "synthesize",
]

_HOMES = {
    "Circuit": "circuit",
    "Model": "model",
    "check_passivity": "passivity",
    "export": "dialects",
    "extract": "parts",
    "fit": "fitting",
    "load_model": "model",
    "read": "reading",
    "shape": "data.shaping",
    "synthesize": "synthesis",
}


_PACKAGES = (
    "antennas",
    "cascade",
    "circuit",
    "filters",
    "layout",
    "lines",
    "matching",
    "reading",
    "report",
    "resonators",
    "responses",
)


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"synth.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
    return getattr(import_module(f"synth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
