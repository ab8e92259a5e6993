"""Files to networks, and back."""

from synth.reading.formats import read, read_data_or_model
from synth.reading.writing import csv_text, touchstone_text

__all__ = ["csv_text", "read", "read_data_or_model", "touchstone_text"]
