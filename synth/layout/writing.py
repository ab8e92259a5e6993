"""A layout as DXF, Gerber, KiCad or SVG, in millimetres and from above, with the same bytes on each run."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from synth.errors import InputError
from synth.layout.kicad import check_footprint, footprint
from synth.layout.shapes import Layout, Point, Polygon, extent, millimetres, rectangle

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
    if _suffix(path) == ".kicad_mod":
        check_footprint(layout)
    if _suffix(path) != ".gbr":
        return [path]
    layers = [*_copper(layout)[1:], "ground", "outline", "top-mask", "ground-mask"]
    return [path, *_beside(path, layers, path.suffix), *_beside(path, _drilled(layout), ".drl")]


def layout_files(layout: Layout, path: Path) -> dict[Path, str | bytes]:
    """The contents of each file, in the format that the extension of `path` names."""
    suffix = _suffix(path)
    if suffix == ".kicad_mod":
        return {path: footprint(layout, path.stem)}
    texts = _gerbers(layout) if suffix == ".gbr" else [(_dxf if suffix == ".dxf" else _svg)(layout)]
    return dict(zip(layout_paths(layout, path), texts, strict=True))


def remove_leftovers(layout: Layout, path: Path, kept: Iterable[Path]) -> list[Path]:
    """Remove the files of an earlier Gerber set at `path` that this one lacks, but none that is to be `kept`.

    A board house would drill the old holes into the new copper.
    """
    if _suffix(path) != ".gbr":
        return []
    own = {each.resolve() for each in (*layout_paths(layout, path), *kept)}
    optional = [*_beside(path, ["inner"], path.suffix), *_beside(path, ["top", "inner"], ".drl")]
    leftovers = [each for each in optional if each.is_file() and each.resolve() not in own]
    for each in leftovers:
        try:
            each.unlink()
        except OSError as error:
            cause = f"this file is left from an earlier board, and cannot be removed: {error.strerror}"
            raise InputError(f"{cause}; do not send it with the new set", each) from error
    return leftovers


def _beside(path: Path, layers: Iterable[str], suffix: str) -> list[Path]:
    return [path.with_name(f"{path.stem}-{name}{suffix}") for name in layers]


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in (".dxf", ".gbr", ".svg", ".kicad_mod"):
        raise InputError(
            "a layout is written as .dxf, .gbr (Gerber), .kicad_mod or .svg; use one of these", path
        )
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


def _corners(polygon: Polygon) -> list[Point]:
    return [(millimetres(x), millimetres(y)) for x, y in polygon]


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
            space.add_circle(
                (millimetres(via.x), millimetres(via.y)),
                millimetres(via.diameter / 2),
                dxfattribs={"layer": "vias"},
            )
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
                layer, "polygon", points=" ".join(f"{millimetres(x)},{millimetres(-y)}" for x, y in polygon)
            )
    if layout.vias:
        layer = group("vias")
        for x, y, diameter, *_ in layout.vias:
            ElementTree.SubElement(
                layer,
                "circle",
                cx=str(millimetres(x)),
                cy=str(millimetres(-y)),
                r=str(millimetres(diameter / 2)),
            )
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
    # The prediction is for bare copper. Below, the mask is open at the apertures and for edge connectors.
    for side, openings in (("Top", [layout.outline]), ("Bot", [*layout.apertures, *_under_feeds(layout)])):
        layers.append(DataLayer(f"Soldermask,{side}", negative=True))
        for polygon in openings:
            layers[-1].add_region(_gerber_path(polygon), "")
    undated = [re.sub(r".*TF\.CreationDate.*\n", "", layer.dumps_gerber()) + "\n" for layer in layers]
    return undated + [_excellon(layout, name) for name in _drilled(layout)]


def _under_feeds(layout: Layout) -> list[Polygon]:
    ends, across = extent([layout.outline])
    spans = (sorted((end, port.x)) for end, port in zip(ends, layout.ports, strict=False))
    return [rectangle(((left, right), across)) for left, right in spans]


def _gerber_path(polygon: Polygon) -> Any:
    import gerber_writer

    path, corners = gerber_writer.Path(), _corners(polygon)
    path.moveto(corners[-1])
    for corner in corners:
        path.lineto(corner)
    return path


def _excellon(layout: Layout, layer: str) -> str:
    """The drill file of the vias from `layer`, with their plating and span, and a tool for each diameter."""
    vias, names = [via for via in layout.vias if via.layer == layer], _copper(layout)
    function = f"Plated,{names.index(layer) + 1},{len(names) + 1},{'PTH' if layer == 'top' else 'Blind'}"
    tools = dict(enumerate(sorted({millimetres(via.diameter) for via in vias}), 1))
    lines = ["M48", f"; #@! TF.FileFunction,{function}", "METRIC"]
    lines += [*(f"T{n:02}C{diameter:.4f}" for n, diameter in tools.items()), "%", "G05"]
    for n, diameter in tools.items():
        holes = [
            f"X{millimetres(via.x):.4f}Y{millimetres(via.y):.4f}"
            for via in vias
            if millimetres(via.diameter) == diameter
        ]
        lines += [f"T{n:02}", *holes]
    return "\n".join([*lines, "M30", ""])
