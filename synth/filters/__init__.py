"""From a specification to a design file: filters of inductors and capacitors, or on a printed board."""

from synth.filters.design import design_filter, design_lumped_filter

__all__ = ["design_filter", "design_lumped_filter"]
