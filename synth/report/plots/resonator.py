"""The field of a dielectric resonator's mode, on a plane through its axis."""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from synth.arrays import Array
from synth.report.plots.axes import INK, draw_view, require
from synth.resonators import Mode
from synth.resonators.body import extent
from synth.resonators.field import PHI, RHO, Z, centres

_UNITS = ((1, "m"), (1e3, "mm"), (1e6, "µm"), (1e9, "nm"))
_SHADES = ListedColormap(colormaps["YlOrRd"](np.linspace(0, 0.7, 256)))  # light enough for dark arrows
_MARGIN = 0.25  # of the body's size
_PIXELS, _ARROWS = 240, 26  # along the longer side


def plot_mode(mode: Mode, view: str = "e", *, ax: Axes | None = None) -> Axes:
    """The field "e" or "h": its greatest strength round the axis, and arrows for the part in the plane."""
    require(mode, Mode, "plot_mode")
    return draw_view({which: partial(_field, which=which) for which in "eh"}, view, mode, ax)


def _field(ax: Axes, mode: Mode, which: str) -> None:
    box = extent(mode._body)
    reach = box.radius + _MARGIN * box.size, box.top - box.middle + _MARGIN * box.size
    scale, unit = next(pair for pair in _UNITS if box.size * pair[0] > 0.5)

    def sampled(count: int) -> tuple[Array, Array, Array]:
        across, up = (max(2, round(count / 2 * side / max(reach))) for side in reach)
        rho, z = centres(0, reach[0], across), box.middle + centres(-reach[1], reach[1], 2 * up)
        right = getattr(mode._field(rho, z), which)
        left = right[:, ::-1] * np.array([-1, -1, 1])[:, None, None] * (-1) ** mode._order
        return np.r_[-rho[::-1], rho] * scale, z * scale, np.concatenate([left, right], axis=1)

    x, z, field = sampled(_PIXELS)
    # With m > 0, the part in the plane and the part round the axis peak at different angles.
    strength = np.maximum(np.hypot(abs(field[RHO]), abs(field[Z])), abs(field[PHI]))
    peak = np.quantile(strength, 0.999)  # the field at a sharp edge has no bound
    image = ax.pcolormesh(x, z, strength.T / peak, cmap=_SHADES, vmin=0, vmax=1, rasterized=True)
    ax.figure.colorbar(image, ax=ax, shrink=0.7, label="of the peak")

    x, z, field = sampled(_ARROWS)
    arrows = field[[RHO, Z]] / peak
    arrows = (arrows * np.exp(-0.5j * np.angle((arrows**2).sum()))).real
    length = np.hypot(*arrows)
    if (shown := length > 0.03).any():
        places = np.array(np.meshgrid(x, z, indexing="ij"))[:, shown]
        steps = arrows[:, shown] / length[shown] * np.minimum(length[shown], 1) ** 0.4 * (x[1] - x[0])
        ax.quiver(*places, *steps, color=INK, pivot="middle", angles="xy", scale_units="xy", scale=1.05)
    for region, _ in mode._body._layers:
        rho, height = np.vstack([region.points(), region.points()[:1]]).T * scale
        for side in np.flatnonzero((rho[1:] + rho[:-1]) < 1e-9 * rho.max())[::-1]:  # the axis is no surface
            rho, height = np.insert(rho, side + 1, np.nan), np.insert(height, side + 1, np.nan)
        ax.plot(rho, height, -rho, height, color=INK, linewidth=1)
    ax.set(aspect="equal", xlabel=f"x ({unit})", ylabel=f"z ({unit})")
    title = f"{mode.name}: {'electric' if which == 'e' else 'magnetic'} field"
    ax.set_title(title + ", round the axis" * (not shown.any()), loc="left", fontsize=10, fontweight="bold")
