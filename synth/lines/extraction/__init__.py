"""The propagation constant of a line from samples of different length, and the parts of its loss."""

from synth.lines.extraction.propagation import Propagation, multiline
from synth.lines.extraction.split import LossSplit, split_by_runs, split_by_slope

__all__ = ["LossSplit", "Propagation", "multiline", "split_by_runs", "split_by_slope"]
