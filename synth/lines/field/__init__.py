"""A 2-D quasi-static field solver for strips and grounds on layered dielectrics."""

from synth.lines.field.section import CrossSection, Layer, Strip, ground_plane
from synth.lines.field.solution import FieldSolution, solve_field

__all__ = ["CrossSection", "FieldSolution", "Layer", "Strip", "ground_plane", "solve_field"]
