"""A design's copper, read back from the files that the command writes."""

import numpy as np
import pytest
from pytest import approx

from synth.cascade import load_design
from synth.layout import save_layout

from support import ROOT, module

HEAD = """version = 2
sweep = { start = "1GHz", stop = "3GHz", points = 5 }
substrate = { height = "0.76mm", er = 2.17 }
"""
FEED = 2.36  # mm: 50 Ω on this board


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, *blocks, head=HEAD):
    (folder / "a.toml").write_text(f"{head}block = [{', '.join(f'{{ {block} }}' for block in blocks)}]")


def boxes(path, layer):
    """Left, bottom, right and top of each polygon, in order."""
    entities = [each for each in module("dxfgrabber").readfile(path).entities if each.layer == layer]
    return np.array(sorted([*np.min(each.points, axis=0), *np.max(each.points, axis=0)] for each in entities))


def test_a_stub_takes_its_width_and_counts_from_the_wider_line(cli, folder):
    line = 'type = "line", width = "{}mm", length = "5mm"'
    stub = 'type = "short_stub", width = "1mm", length = "7mm", via = "0.4mm", side = "right"'
    write(folder, line.format(4), stub, line.format(0.5))
    assert cli("cascade", "a.toml", "--layout", "a.dxf", "--json").json["layout"] == ["a.dxf"]
    half = FEED / 2
    feeds = [-3.8, -half, 0, half], [11, -half, 14.8, half]
    chain = [[0, -2, 5, 2], [5, -9.5, 6, -2], [5, -2, 6, 2], [6, -0.25, 11, 0.25]]
    assert boxes("a.dxf", "top") == approx(np.array([feeds[0], *chain, feeds[1]]), abs=0.01)
    (via,) = [each for each in module("dxfgrabber").readfile("a.dxf").entities if each.layer == "vias"]
    assert [*via.center[:2], via.radius] == approx([5.5, -9, 0.2])


def test_coupled_sections_form_a_stair_whose_gaps_are_kept(folder):
    pair = 'type = "coupled", width = "{}mm", gap = "{}mm", length = "20mm"'
    write(folder, pair.format(1, 0.2), pair.format(1.4, 0.6))
    save_layout(load_design("a.toml"), "a.dxf")
    _, second, first, fourth, third, _ = boxes("a.dxf", "top")
    assert [first[1] - second[3], third[1] - fourth[3], second[3] - third[3]] == approx([0.2, 0.6, 0])


def test_the_defected_ground_filter_has_two_layers_and_two_apertures(cli, folder):
    design = ROOT / "tests/cascade/boards/dgs_filter.toml"
    run = cli("cascade", design, "--layout", "a.dxf", "--layout", "a.gbr", "--report", "a.html")
    assert (run.status, "a-inner.gbr" in run.out) == (0, True)
    low, high = -1.1455 / 2, 1.1455 / 2
    assert boxes("a.dxf", "apertures") == approx(
        np.array([[0, low, 9.698, high], [13.192, low, 22.89, high]])
    )
    assert boxes("a.dxf", "top")[:, 3].max() == approx(0.5466 / 2 + 1.49)
    assert boxes("a.dxf", "inner")[:, 1].min() == approx(-0.5466 / 2 - 1.6788)
    assert "inner copper" in (folder / "a.html").read_text("utf-8")


LINE = 'type = "line", width = "1mm", length = "5mm"'


@pytest.mark.parametrize(
    ("blocks", "head", "name", "cause"),
    [
        ([LINE], HEAD.replace("= 2\n", "= 1\n"), "a.svg", "write version = 2"),
        (['type = "series", c = "1pF"'], HEAD.replace("= 2\n", "= 1\n"), "a.svg", "block 1 has no geometry"),
        ([LINE, 'type = "series", c = "1pF"'], HEAD, "a.svg", "block 2 has no geometry"),
        ([LINE, f"{LINE}, substrate = {{ er = 3 }}"], HEAD, "a.svg", "the boards differ"),
        ([LINE], f"z0 = 5000\n{HEAD}", "a.svg", "no feed line on this board has 5000"),
        ([LINE], HEAD, "a.png", ".dxf, .gbr"),
        ([LINE], HEAD, "lost/a.gbr", "does not exist"),
    ],
)
def test_no_layout_means_no_files(cli, folder, blocks, head, name, cause):
    write(folder, *blocks, head=head)
    run = cli("cascade", "a.toml", "--layout", name, "-o", "a.s2p")
    assert (run.status, cause in run.err) == (2, True), run.err
    assert [path.name for path in folder.iterdir()] == ["a.toml"]
