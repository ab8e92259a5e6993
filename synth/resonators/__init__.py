"""Dielectric resonators in free space: the frequency, radiation Q and name of each mode, in SI units."""

from synth.resonators.body import Body
from synth.resonators.modes import Mode, find_modes

__all__ = ["Body", "Mode", "find_modes"]
