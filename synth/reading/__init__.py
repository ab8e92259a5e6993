"""Files to networks, and what is odd about their data."""

from synth.reading.diagnosis import Finding, diagnose, explain_poor_fit
from synth.reading.formats import read, read_data_or_model
from synth.reading.writing import csv_text, touchstone_text

__all__ = [
    "Finding",
    "csv_text",
    "diagnose",
    "explain_poor_fit",
    "read",
    "read_data_or_model",
    "touchstone_text",
]
