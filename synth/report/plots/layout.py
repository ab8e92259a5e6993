"""A board from above, to scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path

from synth.layout.shapes import Layout
from synth.report.plots.axes import GREY, INK, finish

_STYLES: dict[str, dict[str, Any]] = {
    "ground": {"facecolor": "#dfe8d8"},
    "aperture": {"facecolor": "white", "edgecolor": GREY, "linewidth": 0.5},
    "inner copper": {"facecolor": "#2b6cb0"},
    "top copper": {"facecolor": "#c8641e", "alpha": 0.8},
}


def draw_layout(ax: Axes, layout: Layout) -> None:
    layers = [(layout.outline,), layout.apertures, layout.copper.get("inner"), layout.copper["top"]]
    keys = []
    for (label, style), polygons in zip(_STYLES.items(), layers, strict=True):
        if polygons:
            # One path a layer, so that no seam shows where polygons abut.
            outlines = [Path(1e3 * np.array([*polygon, polygon[0]]), closed=True) for polygon in polygons]
            ax.add_patch(PathPatch(Path.make_compound_path(*outlines), **{"linewidth": 0, **style}))
            keys.append(Patch(label=label, **style))
    for via in layout.vias:
        ax.add_patch(Circle((1e3 * via.x, 1e3 * via.y), 1e3 * via.diameter / 2, color=INK, linewidth=0))
    keys += [Patch(label="via", color=INK)] * bool(layout.vias)
    ax.margins(0.01)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_xlabel("mm, from port 1")
    finish(ax, "Layout, from above", "mm", keys)
    ax.grid(False)
