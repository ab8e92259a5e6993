"""Each format is read back by a library that did not write it."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from synth import InputError
from synth.files import write_files
from synth.layout.shapes import Layout, Via
from synth.layout.writing import layout_files, layout_paths

from support import ROOT, module


def box(left, bottom, right, top):
    return tuple((x / 1e3, y / 1e3) for x, y in ((left, bottom), (right, bottom), (right, top), (left, top)))


TAPER = ((3e-3, -0.5e-3), (9.1234e-3, -0.1e-3), (9.1234e-3, 0.1e-3), (3e-3, 0.5e-3))
BOARD = Layout(
    copper={"top": (box(-2, -0.5, 3, 0.5), TAPER, box(1, 0.5, 1.4, 4)), "inner": (box(4, -3, 5, -1),)},
    apertures=(box(3, -0.7, 8, 0.7),),
    vias=(Via(1.2e-3, 3.8e-3, 0.3e-3, "top"), Via(4.5e-3, -2.5e-3, 0.4e-3, "inner")),
    outline=box(-2, -4, 12, 6),
)
LAYERS = {**BOARD.copper, "apertures": BOARD.apertures, "outline": (BOARD.outline,)}
HOLES = np.array([[1.2, 3.8, 0.3], [4.5, -2.5, 0.4]])


def written(path, layout=BOARD):
    write_files(layout_files(layout, path))
    return path


def same(found, polygons):
    """Whether polygons in millimetres have the corners of these in metres, in any rotation."""
    corners = [sorted({(round(x, 4), round(y, 4)) for x, y in polygon}) for polygon in found]
    return np.array(corners) == approx(np.array([sorted(polygon) for polygon in polygons]) * 1e3, abs=1e-4)


def test_dxf(tmp_path):
    drawing = module("dxfgrabber").readfile(written(tmp_path / "a.DXF"))
    assert drawing.header["$INSUNITS"] == 4
    for name, polygons in LAYERS.items():
        shapes = [shape for shape in drawing.entities if shape.layer == name]
        assert same([shape.points for shape in shapes], polygons) and all(s.is_closed for s in shapes)
    holes = [[*hole.center[:2], 2 * hole.radius] for hole in drawing.entities if hole.layer == "vias"]
    assert np.array(holes) == approx(HOLES)


def test_svg_is_true_to_size_and_not_mirrored(tmp_path):
    picture = module("svgelements").SVG.parse(str(written(tmp_path / "a.svg")), ppi=25.4)
    groups = {group.id: group for group in picture}
    assert (picture.width, picture.height) == approx((14, 10), rel=1e-5)
    for name, polygons in LAYERS.items():
        assert same([[(p.x - 2, 6 - p.y) for p in shape.points] for shape in groups[name]], polygons)
    assert np.array([[c.cx - 2, 6 - c.cy, 2 * c.rx] for c in groups["vias"]]) == approx(HOLES, abs=1e-4)


@pytest.mark.filterwarnings("error::SyntaxWarning")
def test_gerber_and_drills(tmp_path):
    gerbonara = module("gerbonara")
    written(tmp_path / "a.gbr")
    top, inner, ground, outline = (
        gerbonara.GerberFile.open(tmp_path / f"a{name}.gbr") for name in ("", "-inner", "-ground", "-outline")
    )
    for file, polygons in (
        (top, LAYERS["top"]),
        (inner, LAYERS["inner"]),
        (ground, (BOARD.outline, *BOARD.apertures)),
    ):
        assert same([region.outline for region in file.objects], polygons)
        assert {str(region.unit) for region in file.objects} == {"mm"}
    assert [region.polarity_dark for region in ground.objects] == [True, False]
    assert same([[(line.x1, line.y1) for line in outline.objects]], LAYERS["outline"])
    drills = [gerbonara.ExcellonFile.open(tmp_path / f"a-{name}.drl").objects for name in ("top", "inner")]
    assert np.array([[hole.x, hole.y, hole.tool.diameter] for (hole,) in drills]) == approx(HOLES)
    assert [(tmp_path / f"a-{name}.drl").read_text().splitlines()[1] for name in ("top", "inner")] == [
        "; #@! TF.FileFunction,Plated,1,3,PTH",
        "; #@! TF.FileFunction,Plated,2,3,Blind",
    ]
    for name, side, openings in (("top", "Top", "outline"), ("ground", "Bot", "apertures")):
        mask = gerbonara.GerberFile.open(tmp_path / f"a-{name}-mask.gbr")
        text = (tmp_path / f"a-{name}-mask.gbr").read_text()
        assert f"TF.FileFunction,Soldermask,{side}" in text and "TF.FilePolarity,Negative" in text
        assert same([region.outline for region in mask.objects], LAYERS[openings])


def test_a_plain_board_has_no_empty_files():
    plain = replace(BOARD, copper={"top": BOARD.copper["top"]}, vias=(), apertures=())
    names = [path.name for path in layout_files(plain, Path("a.b.gbr"))]
    assert names == [
        "a.b.gbr",
        "a.b-ground.gbr",
        "a.b-outline.gbr",
        "a.b-top-mask.gbr",
        "a.b-ground-mask.gbr",
    ]


def test_another_extension_is_refused():
    with pytest.raises(InputError, match=r"\.dxf, \.gbr"):
        layout_paths(BOARD, Path("a.s2p"))


def test_another_run_gives_the_same_bytes(tmp_path):
    program = f"""
from pathlib import Path
from synth.layout.shapes import Layout, Via
from synth.layout.writing import layout_files
print(ascii([layout_files({BOARD!r}, Path(name)) for name in ("a.dxf", "a.gbr", "a.svg")]))
"""
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert run.stdout.strip() == ascii(
        [layout_files(BOARD, Path(name)) for name in ("a.dxf", "a.gbr", "a.svg")]
    )
