"""The kind of `synth coupler`: a branch-line coupler, with its microstrip if there is a board."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from synth.calculator.board import ER, HEIGHT, THICKNESS, substrate_of
from synth.calculator.drawing import Drawing, across, box, dot, upright
from synth.calculator.kind import Figure, Form, Input, Kind, Values
from synth.errors import InputError, warn
from synth.lines import Microstrip
from synth.lines.inverse import length_for
from synth.lines.substrate import C0
from synth.units import format_quantity

_MATCHED = 0.1  # the most reflection, and leak to the isolated port, within the bandwidth
_FLOOR = 1e-6  # ideal lines give a perfect null, which is shown as 120 dB


class Coupler(NamedTuple):
    """A `BranchLine`, and the widths and lengths of its microstrip by their keys."""

    design: Any
    sizes: dict[str, float]


def _made(values: Values) -> Coupler:
    from synth.cascade import design_branch_line

    wanted = {name: values[name] for name in ("coupling", "z0") if name in values}
    design = design_branch_line(frequency=values["freq"], degrees=values.get("degrees", 90.0), **wanted)
    if "height" not in values:
        return Coupler(design, {})
    board, sizes = substrate_of(values), {}
    for name, z0 in (("main", design.z_main), ("branch", design.z_branch), ("port", design.z0)):
        try:
            line = Microstrip.for_z0(z0, board, f=design.frequency)
        except InputError as error:
            raise InputError(f"this board cannot make the {name} lines: {error}") from error
        sizes[f"width_{name}"] = line.width
        if name != "port":
            sizes[f"length_{name}"] = length_for(line, design.degrees, design.frequency)
    if max(sizes["width_main"] / sizes["length_branch"], sizes["width_branch"] / sizes["length_main"]) > 0.25:
        warn("the lines are over a quarter as wide as they are long, so the junctions, left out here, count")
    if (least := min(sizes["width_main"], sizes["width_branch"])) < 1e-4:
        warn(
            f"a line is only {format_quantity(least, 'm', 3)} wide; longer lines or a thicker board widen it"
        )
    return Coupler(design, sizes)


def _described(coupler: Coupler, values: Values) -> dict[str, Any]:
    design = coupler.design
    waves = design.s(values["freq"])[0, :, 0]
    levels = -20 * np.log10(np.maximum(abs(waves), _FLOOR))
    return {
        "frequency": values["freq"],
        **{name: getattr(design, name) for name in ("z0", "z_main", "z_branch", "degrees", "capacitance")},
        **coupler.sizes,
        **dict(zip(("return_loss", "through", "coupling", "isolation"), levels.tolist(), strict=True)),
        "phase_difference": float(np.angle(waves[1] * waves[2].conjugate())),
        **_band(design),
    }


def _band(design: Any) -> dict[str, float]:
    """The stretch around the centre that is matched and isolated. A weak coupler's may have no end."""
    from scipy.optimize import brentq

    def excess(ratios: Any) -> Any:
        return abs(design.s(ratios * design.frequency)[:, [0, 3], 0]).max(axis=1) - _MATCHED

    edges = []
    for ratios in 1 + np.outer([-1, 1], np.geomspace(1e-12, 0.999, 300)):
        outside = np.flatnonzero(excess(ratios) > 0)
        if not (len(outside) and outside[0]):
            return {}
        edges.append(brentq(lambda at: excess(at)[0], *ratios[outside[0] - 1 : outside[0] + 1]))
    low, high = edges
    return {"band_low": low * design.frequency, "band_high": high * design.frequency, "bandwidth": high - low}


def _drawn(coupler: Coupler) -> Drawing:
    """Without a board the lines are strokes, as long as they are in air."""
    design, sizes = coupler
    in_air = C0 / design.frequency * design.degrees / 360
    x, y = (sizes.get(f"length_{name}", in_air) / 2 for name in ("main", "branch"))
    main, branch, port = (sizes.get(f"width_{name}", 0) / 2 for name in ("main", "branch", "port"))
    end = 1.8 * x
    shapes = [box("dielectric", -end, end, -1.4 * y - main, 1.4 * y + main)] if sizes else []
    for side in (-1, 1):
        shapes.append(box("metal", -x - branch, x + branch, side * y - main, side * y + main))
        shapes.append(box("metal", side * x - branch, side * x + branch, -y, y))
        for row in (-y, y):
            shapes.append(box("metal", side * x, side * end, row - port, row + port))
            if design.capacitance:
                middle, half = side * (1.2 * x + branch), max(1.2 * port, 0.06 * x)
                shapes.append(box("part", middle - 0.08 * x, middle + 0.08 * x, row - half, row + half))
    marks = (across("length_main", -x, x, 1.6 * y + main), upright("length_branch", 1.1 * end, -y, y))
    return Drawing("From above", (*shapes, dot("feed", -end, y)), marks if sizes else ())


COUPLER = Kind(
    name="coupler",
    title="Branch-line coupler",
    group="Couplers",
    summary="A square of four lines. With lines shorter than 90°, each port has a capacitor in series.",
    words=("coupler",),
    inputs=(
        Input("freq", "Centre frequency", "Hz", "2.4GHz", is_required=True),
        Input("coupling", "Coupling", "dB", default="3.0103dB"),
        Input("degrees", "Length of the lines", "deg", default="90deg"),
        Input("z0", "Impedance of the ports", "Ω", default="50"),
        replace(HEIGHT, is_required=False),
        replace(ER, is_required=False),
        THICKNESS,
    ),
    forms=(Form("In microstrip", ("height", "er", "thickness"), ("thickness",)), Form("Impedances only", ())),
    figures=(
        Figure("z_main", "main lines", "Ω"),
        Figure("z_branch", "branches", "Ω"),
        Figure("degrees", "length of each", "deg"),
        Figure("capacitance", "capacitor at each port", "F"),
        Figure("width_main", "width, main lines", "m"),
        Figure("length_main", "length, main lines", "m"),
        Figure("width_branch", "width, branches", "m"),
        Figure("length_branch", "length, branches", "m"),
        Figure("width_port", "width, ports", "m"),
        Figure("frequency", "at", "Hz"),
        Figure("through", "through loss", "dB"),
        Figure("coupling", "coupling", "dB"),
        Figure("return_loss", "return loss", "dB"),
        Figure("isolation", "isolation", "dB"),
        Figure("phase_difference", "through, less coupled phase", "rad"),
        Figure("band_low", "matched and isolated by 20 dB from", "Hz"),
        Figure("band_high", "matched and isolated by 20 dB to", "Hz"),
        Figure("bandwidth", "bandwidth", "share"),
    ),
    make=_made,
    describe=_described,
    draw=_drawn,
)
