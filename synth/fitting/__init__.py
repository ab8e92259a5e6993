"""Vector fitting with common poles: the order search, the weights, and DC."""

from synth.fitting.pipeline import fit

__all__ = ["fit"]
