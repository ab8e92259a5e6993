"""Pictures of results: plots on a matplotlib axis, and schematics as SVG.

Each `plot_` function draws one `view` on `ax` and returns it. Without `ax` it opens a pyplot figure.
"""

from synth.report.drawing import schematic
from synth.report.plots.antenna import plot_power, plot_study
from synth.report.plots.cascade import plot_cascade, plot_yield
from synth.report.plots.fit import plot_fit
from synth.report.plots.resonator import plot_mode

__all__ = ["plot_cascade", "plot_fit", "plot_mode", "plot_power", "plot_study", "plot_yield", "schematic"]
