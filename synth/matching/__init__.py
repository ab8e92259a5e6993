"""From a load or a transistor to a design file: the best matching network of a few parts."""

from synth.matching.design import design_match

__all__ = ["design_match"]
