"""A layout as a KiCad footprint.

It has the format of KiCad 6, where tags that start with "net tie" let copper graphics join the pads' nets.
"""

from synth.errors import InputError
from synth.layout.shapes import Layout, Polygon, Port, extent, millimetres, rectangle

_LAYERS = {"top": "F.Cu", "inner": "In1.Cu"}
_GROUND_PAD = 3
_PAD_ROOM = 1e-3  # a pad is this much longer than wide, so that the round end of a track clears the graphics
_OVERLAP = 2e-5  # of the graphics and a pad


def check_footprint(layout: Layout) -> None:
    if any(via.layer != "top" for via in layout.vias):
        raise InputError("a KiCad footprint cannot hold the blind via of the inner layer; write .gbr or .dxf")


def footprint(layout: Layout, name: str) -> str:
    """Pads 1 and 2 are the ports, and every via is pad 3. The origin is where port 1 meets the chain."""
    check_footprint(layout)
    first, last = layout.ports
    _, across = extent([layout.outline])
    pads = [_pad_span(port, way) for port, way in ((first, -1), (last, 1))]
    chain, whole = rectangle(((first.x, last.x), across)), rectangle(((pads[0][0], pads[1][1]), across))
    middle, signal_layers = (first.x + last.x) / 2, [_LAYERS[layer] for layer in layout.copper]
    items = [
        '(layer "F.Cu")',
        '(descr "Printed RF copper. It needs the board of its design, with ground on B.Cu.")',
        '(tags "net tie")',
        "(attr exclude_from_pos_files exclude_from_bom)",
        _text("reference", "REF**", middle, across[1]),
        _text("value", name, middle, across[0]),
        _polygon(chain, "F.Mask"),
        _polygon(whole, "F.CrtYd", is_filled=False),
    ]
    for layer, polygons in layout.copper.items():
        # The pads take the place of the feed lines.
        own = [each for each in polygons if first.x < sum(extent([each])[0]) / 2 < last.x]
        items += [_polygon(each, _LAYERS[layer]) for each in own]
    for number, (port, (left, right)) in enumerate(zip(layout.ports, pads, strict=True), 1):
        tab = (port.x - _OVERLAP, port.x) if number == 1 else (port.x, port.x + _OVERLAP)
        items.append(
            _polygon(
                rectangle((tab, (port.y - port.width / 2, port.y + port.width / 2))), _LAYERS[port.layer]
            )
        )
        place = f"(at {_point((left + right) / 2, port.y)}) (size {_size(right - left)} {_size(port.width)})"
        items.append(f'(pad "{number}" smd rect {place} (layers "{_LAYERS[port.layer]}"))')
    for via in layout.vias:
        land = _size(max(via.land, via.diameter))
        place = f"(at {_point(via.x, via.y)}) (size {land} {land}) (drill {_size(via.diameter)})"
        items.append(f'(pad "{_GROUND_PAD}" thru_hole circle {place} (layers *.Cu) (zone_connect 2))')
    items += [_keep_out(chain, layer, "beside the lines") for layer in signal_layers]
    items += [_keep_out(whole, layer, "beside the feeds", tracks="allowed") for layer in signal_layers]
    items += [_keep_out(each, "B.Cu", "aperture") for each in layout.apertures]
    items += [_polygon(each, "B.Mask") for each in layout.apertures]
    return (
        "\n  ".join([f"(footprint {_quoted(name)} (version 20211014) (generator rf-synth)", *items]) + "\n)\n"
    )


def _pad_span(port: Port, way: int) -> tuple[float, float]:
    end = port.x + way * (port.width + _PAD_ROOM)
    return min(port.x, end), max(port.x, end)


def _polygon(polygon: Polygon, layer: str, *, is_filled: bool = True) -> str:
    style = "(width 0) (fill solid)" if is_filled else "(width 0.05) (fill none)"
    return f'(fp_poly {_corners(polygon)} (layer "{layer}") {style})'


def _keep_out(polygon: Polygon, layer: str, name: str, tracks: str = "not_allowed") -> str:
    rules = (
        f"(tracks {tracks}) (vias not_allowed) (pads allowed) (copperpour not_allowed) (footprints allowed)"
    )
    head = f'(net 0) (net_name "") (layer "{layer}") (name "{name}") (hatch edge 0.5)'
    return f"(zone {head} (keepout {rules}) (polygon {_corners(polygon)}))"


def _text(kind: str, text: str, x: float, y: float) -> str:
    """Ink on the lines would detune them, so text is only in the drawing."""
    font = "(effects (font (size 1 1) (thickness 0.15)))"
    return f'(fp_text {kind} {_quoted(text)} (at {_point(x, y)}) (layer "F.Fab") {font})'


def _corners(polygon: Polygon) -> str:
    return f"(pts {' '.join(f'(xy {_point(x, y)})' for x, y in polygon)})"


def _point(x: float, y: float) -> str:
    """In KiCad, y runs down the page."""
    return f"{_size(x)} {_size(-y)}"


def _size(metres: float) -> str:
    return f"{millimetres(metres):.6f}"


def _quoted(text: str) -> str:
    """Quotes would end the text, and KiCad expands ${NAME}."""
    return '"' + "".join(c if c.isprintable() and c not in '"\\$:' else "_" for c in text) + '"'
