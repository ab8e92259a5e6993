"""From a specification to a design file: Butterworth and Chebyshev filters on a printed board."""

from synth.filters.design import design_filter

__all__ = ["design_filter"]
