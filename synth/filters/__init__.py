"""From a specification to a design file: Butterworth and Chebyshev filters on a printed board."""

from synth.filters.printed.design import design_filter

__all__ = ["design_filter"]
