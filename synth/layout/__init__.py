"""A design of version 2 as a board: its files for making it, and its response in the solver openEMS."""

from synth.layout.board import save_layout
from synth.layout.simulation import FullWave, full_wave

__all__ = ["FullWave", "full_wave", "save_layout"]
