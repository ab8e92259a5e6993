"""Files to networks, and back."""

from importlib import import_module
from typing import Any

from synth.reading.formats import read, read_data_or_model
from synth.reading.writing import csv_text, touchstone_text

__all__ = ["csv_text", "diagnose", "explain_poor_fit", "read", "read_data_or_model", "touchstone_text"]


def __getattr__(name: str) -> Any:
    """The manual offers the diagnosis here too. It lives in a later stage, so it loads on first use."""
    if name in ("Finding", "diagnose", "explain_poor_fit"):
        return getattr(import_module("synth.data.diagnosis"), name)
    raise AttributeError(f"module 'synth.reading' has no attribute {name!r}")
