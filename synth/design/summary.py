"""What the command and the report both say of a design."""

from synth.components.block import quietly
from synth.design.design import Design
from synth.design.figures import Analysis
from synth.units import format_quantity

_VERSION_1 = "ideal; version = 2 adds a board's open ends, steps, tees and vias, and its layout"


def fields_of(design: Design, analysis: Analysis) -> list[tuple[str, str]]:
    """Labelled lines of text."""
    fields = analysis.fields()
    if design._ends_in_load:
        best = design.f[[analysis.insertion_loss.argmin()]]
        with quietly():
            reflected, lost, accepted = (max(watts.sum(), 0) for watts in design._power(best))
        shares = f"{accepted:.3f} W into the load, {reflected:.3f} W reflected, {lost:.3f} W lost on the way"
        fields += [("power", f"of 1 W, at best: {shares}, at {format_quantity(best[0], 'Hz')}")]
    return fields + [("junctions", _VERSION_1)] * (design._table.version == 1)
