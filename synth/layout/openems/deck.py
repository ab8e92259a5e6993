"""The XML file that openEMS reads."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from synth.board.runs import Span
from synth.board.shapes import Face, strip_line
from synth.components.block import quietly
from synth.layout.board import Board
from synth.layout.openems.mesh import Mesh, boxes
from synth.lines.materials import permittivity
from synth.lines.substrate import C0, EPS0, Substrate, foil_thickness

# Along each feed, towards the chain: voltages on three lines of the grid, and the currents between them.
PROBES = tuple(f"port{port}_{kind}{n}" for port in (1, 2) for kind, n in zip("viviv", range(5), strict=True))


def deck(board: Board, mesh: Mesh, top: float, middle: float, driven: int, steps: int) -> str:
    """A run of at most `steps`, with a pulse up to `top` Hz on the port of index `driven`.

    The dielectric has one permittivity and one conductivity, which are the board's at `middle` Hz.
    """
    root = Element("openEMS")
    run = _child(root, "FDTD", NumberOfTimesteps=steps, endCriteria=1e-30, f_max=top, OverSampling=6)
    _child(run, "Excitation", Type=0, f0=0, fc=top)
    # Matched layers would treble the time. What Mur's walls send back along a feed is measured and removed.
    walls = dict.fromkeys(("xmin", "xmax", "ymin", "ymax", "zmax"), "MUR")
    speeds = {f"MUR_PhaseVelocity_{end}": _speed(board, n) for n, end in enumerate(("xmin", "xmax"))}
    _child(run, "BoundaryCond", **walls, zmin="MUR" if board.chain.apertures else "PEC", **speeds)
    structure = _child(root, "ContinuousStructure", CoordSystem=0)
    grid = _child(structure, "RectilinearGrid", DeltaUnit=1e-3, CoordSystem=0)
    for name, lines in zip("XYZ", (mesh.x, mesh.y, mesh.z), strict=True):
        _child(grid, f"{name}Lines").text = ",".join(map(_mm, lines))
    properties = _child(structure, "Properties")

    sheet = _child(properties, "Material", Name="substrate")
    er = complex(board.slab.er * (1 - 1j * board.substrate.tand))
    if board.substrate.causal:
        er = complex(permittivity(board.substrate, np.array([middle]))[0])
    _child(sheet, "Property", Epsilon=er.real, Kappa=2 * math.pi * middle * EPS0 * abs(er.imag))
    _boxes(sheet, [(tuple(mesh.x[[0, -1]]), tuple(mesh.y[[0, -1]]), (0, board.slab.thickness))], priority=0)
    _metal(properties, board, mesh)
    for index in (0, 1):
        _port(properties, board, mesh, index, index == driven)
    return tostring(root, encoding="unicode", xml_declaration=True)


def _speed(board: Board, index: int) -> float:
    """That of the wave on a port's feed."""
    port = board.ports[index]
    face = Face(port.width, board.height(port.layer), board.slab)
    with quietly():
        line = strip_line(face, Substrate(face.height, board.slab.er), port.width)
        return C0 / math.sqrt(line.eps_eff())


def _metal(properties: Element, board: Board, mesh: Mesh) -> None:
    """Thin strips have the metal's loss. Thick ones are perfect conductors, as the ground and vias are."""
    copper = board.substrate
    if copper.thickness or copper.conductivity == math.inf:
        strips = _child(properties, "Metal", Name="strips")
    else:
        loss = {"Conductivity": copper.conductivity, "Thickness": foil_thickness(copper)}
        strips = _child(properties, "ConductingSheet", Name="strips", **loss)
    layers = board.fed(mesh.x[0], mesh.x[-1]).copper
    spans = {layer: (board.height(layer), board.height(layer) + copper.thickness) for layer in layers}
    _boxes(strips, [(*box, spans[layer]) for layer in layers for box in boxes(layers[layer], mesh)])
    if board.chain.apertures:
        ground = _child(properties, "Metal", Name="ground")
        _boxes(ground, [(*box, (0, 0)) for box in boxes(board.chain.apertures, mesh, holes=True)])
    if board.chain.vias:
        posts = _child(_child(properties, "Metal", Name="vias"), "Primitives")
        for via in board.chain.vias:
            post = _child(posts, "Cylinder", Priority=10, Radius=_mm(via.diameter / 2))
            for name, z in (("P1", 0.0), ("P2", board.height(via.layer))):
                _child(post, name, X=_mm(via.x), Y=_mm(via.y), Z=_mm(z))


def _port(properties: Element, board: Board, mesh: Mesh, index: int, driven: bool) -> None:
    port, way = board.ports[index], 1 - 2 * index
    height, across = board.height(port.layer), (port.y - port.width / 2, port.y + port.width / 2)
    if driven:
        source = _child(properties, "Excitation", Name="source", Type=0, Excite="0,0,-1")
        _boxes(source, [((mesh.x[mesh.sources[index]],) * 2, across, (0, height))])
    middle = mesh.y[abs(mesh.y - port.y).argmin()]
    loop = _around(mesh.y, across), _around(mesh.z, (height, height + board.substrate.thickness))
    for n, name in enumerate(PROBES[5 * index : 5 * index + 5]):
        x = float(np.interp(mesh.probes[index] + way * (n / 2 - 1), range(len(mesh.x)), mesh.x))
        if n % 2:
            probe = _child(properties, "ProbeBox", Name=name, Type=1, Weight=way, NormDir=0)
            _boxes(probe, [((x, x), *loop)])
        else:
            probe = _child(properties, "ProbeBox", Name=name, Type=0, Weight=-1)
            _boxes(probe, [((x, x), (middle, middle), (0, height))])


def _around(lines: np.ndarray, span: Span) -> Span:
    """The middles of the cells just outside `span`."""
    low, high = np.searchsorted(lines, [span[0] - 1e-9, span[1] + 1e-9])
    return (lines[low - 1] + lines[low]) / 2, (lines[high - 1] + lines[high]) / 2


def _boxes(owner: Element, spans: Sequence[Sequence[Sequence[float]]], priority: int = 10) -> None:
    primitives = _child(owner, "Primitives")
    for x, y, z in spans:
        box = _child(primitives, "Box", Priority=priority)
        for end in (0, 1):
            _child(box, f"P{end + 1}", X=_mm(x[end]), Y=_mm(y[end]), Z=_mm(z[end]))


def _child(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})


def _mm(metres: float) -> str:
    return f"{1e3 * metres:.7f}"
