"""A layout as DXF, Gerber or SVG, in millimetres and seen from above, with the same bytes on each run."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from synth.errors import InputError
from synth.layout.shapes import Layout, Point, Polygon, Via

# From the bottom up, as they are drawn: each layer's colour in SVG, and its colour number in DXF.
_COLOURS = {
    "outline": ("#dfe8d8", 7),
    "apertures": ("#ffffff", 4),
    "inner": ("#2b6cb0", 5),
    "top": ("#c8641e", 1),
    "vias": ("#222222", 3),
}
_PEN = 0.05  # in mm: the outline is the centre of a line this wide


def layout_paths(layout: Layout, path: Path) -> list[Path]:
    """The files that `layout_files` makes. Gerber has the top copper at `path`, and the rest beside it."""
    if _suffix(path) != ".gbr":
        return [path]
    layers = [*(name for name in _copper(layout) if name != "top"), "ground", "outline"]
    gerbers = [path.with_name(f"{path.stem}-{name}{path.suffix}") for name in layers]
    return [path, *gerbers, *(path.with_name(f"{path.stem}-{name}.drl") for name in _drilled(layout))]


def layout_files(layout: Layout, path: Path) -> dict[Path, str | bytes]:
    """The contents of each file, in the format that the extension of `path` names."""
    suffix = _suffix(path)
    texts = _gerbers(layout) if suffix == ".gbr" else [(_dxf if suffix == ".dxf" else _svg)(layout)]
    return dict(zip(layout_paths(layout, path), texts, strict=True))


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in (".dxf", ".gbr", ".svg"):
        raise InputError("a layout is written as .dxf, .gbr (Gerber) or .svg; use one of these", path)
    return path.suffix.lower()


def _copper(layout: Layout) -> list[str]:
    """The names of the layers of strips, from the top down."""
    return ["top", "inner"] if "inner" in layout.copper else ["top"]


def _drilled(layout: Layout) -> list[str]:
    return [name for name in _copper(layout) if any(via.layer == name for via in layout.vias)]


def _polygons(layout: Layout) -> dict[str, tuple[Polygon, ...]]:
    """The layers that have polygons, from the bottom up."""
    layers = {"outline": (layout.outline,), "apertures": layout.apertures, **layout.copper}
    return {name: layers[name] for name in _COLOURS if layers.get(name)}


def _mm(metres: float) -> float:
    """To the nanometre, so that corners which abut stay together."""
    return round(float(metres) * 1e3, 6) + 0.0


def _corners(polygon: Polygon) -> list[Point]:
    return [(_mm(x), _mm(y)) for x, y in polygon]


def _dxf(layout: Layout) -> str:
    import ezdxf

    # The option's name is for tests, but it is the one way to leave out the time and random identifiers.
    options: Any = ezdxf.options
    before, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        drawing = ezdxf.filemanagement.new("R2000", units=4)  # millimetres
        space, text = drawing.modelspace(), io.StringIO()
        for name in [*_polygons(layout), *(["vias"] if layout.vias else [])]:
            drawing.layers.add(name, color=_COLOURS[name][1])
        for name, polygons in _polygons(layout).items():
            for polygon in polygons:
                space.add_lwpolyline(_corners(polygon), close=True, dxfattribs={"layer": name})
        for via in layout.vias:
            space.add_circle((_mm(via.x), _mm(via.y)), _mm(via.diameter / 2), dxfattribs={"layer": "vias"})
        drawing.write(text)
    finally:
        options.write_fixed_meta_data_for_testing = before
    return text.getvalue()


def _svg(layout: Layout) -> str:
    xs, ys = zip(*_corners(layout.outline), strict=True)
    width, height = round(max(xs) - min(xs), 6), round(max(ys) - min(ys), 6)
    frame = {
        "width": f"{width}mm",
        "height": f"{height}mm",
        "viewBox": f"{min(xs)} {-max(ys)} {width} {height}",
    }
    root = ElementTree.Element("svg", frame, xmlns="http://www.w3.org/2000/svg")

    def group(name: str) -> ElementTree.Element:
        covers = name == "top" and "inner" in layout.copper
        return ElementTree.SubElement(
            root, "g", id=name, fill=_COLOURS[name][0], opacity="0.8" if covers else "1"
        )

    # In SVG, y runs down the page.
    for name, polygons in _polygons(layout).items():
        layer = group(name)
        for polygon in polygons:
            ElementTree.SubElement(
                layer, "polygon", points=" ".join(f"{_mm(x)},{_mm(-y)}" for x, y in polygon)
            )
    if layout.vias:
        layer = group("vias")
        for x, y, diameter, _ in layout.vias:
            ElementTree.SubElement(layer, "circle", cx=str(_mm(x)), cy=str(_mm(-y)), r=str(_mm(diameter / 2)))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _gerbers(layout: Layout) -> list[str]:
    """The files in the order of `layout_paths`."""
    from gerber_writer import DataLayer

    def copper(function: str, dark: Iterable[Polygon], clear: Iterable[Polygon] = ()) -> Any:
        layer = DataLayer(f"Copper,{function}")
        for polygons, negative in ((dark, False), (clear, True)):
            for polygon in polygons:
                layer.add_region(_gerber_path(polygon), "Conductor", negative)
        return layer

    names = _copper(layout)
    layers = [
        copper(function, layout.copper.get(name, ()))
        for name, function in zip(names, ("L1,Top", "L2,Inr"), strict=False)
    ]
    layers += [copper(f"L{len(names) + 1},Bot", [layout.outline], layout.apertures), DataLayer("Profile,NP")]
    layers[-1].add_traces_path(_gerber_path(layout.outline), _PEN, "Profile")
    undated = [re.sub(r".*TF\.CreationDate.*\n", "", layer.dumps_gerber()) + "\n" for layer in layers]
    return undated + [
        _excellon([via for via in layout.vias if via.layer == name]) for name in _drilled(layout)
    ]


def _gerber_path(polygon: Polygon) -> Any:
    import gerber_writer

    path, corners = gerber_writer.Path(), _corners(polygon)
    path.moveto(corners[-1])
    for corner in corners:
        path.lineto(corner)
    return path


def _excellon(vias: list[Via]) -> str:
    """A drill file, with one tool for each diameter."""
    tools = dict(enumerate(sorted({_mm(via.diameter) for via in vias}), 1))
    lines = ["M48", "METRIC", *(f"T{n:02}C{diameter:.4f}" for n, diameter in tools.items()), "%", "G05"]
    for n, diameter in tools.items():
        holes = [f"X{_mm(via.x):.4f}Y{_mm(via.y):.4f}" for via in vias if _mm(via.diameter) == diameter]
        lines += [f"T{n:02}", *holes]
    return "\n".join([*lines, "M30", ""])
