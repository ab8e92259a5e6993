"""Footprints, as KiCad itself reads and checks them; and a Gerber set that is written again."""

import json
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from synth import InputError
from synth.cascade import Design, load_design
from synth.layout import save_layout

from support import ROOT, program

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

LINE = {"type": "line", "width": "1mm", "length": "6mm"}
SHORT = {"type": "short_stub", "width": "1.2mm", "length": "8mm", "side": "left"}
SLOT = LINE | {"kind": "aperture", "aperture": "5mm"}
COMB = {"width": "1.2mm", "lengths": ["20mm"] * 3, "gaps": ["0.4mm"] * 2, "tap": "3mm"}
BLIND = SHORT | {"kind": "buried"}


def board(*blocks):
    sweep, substrate = {"start": 1e9, "stop": 3e9, "points": 3}, {"height": "0.8mm", "er": 4.2}
    return Design({"version": 2, "sweep": sweep, "substrate": substrate, "block": list(blocks)})


def test_footprints_pass_kicads_check_as_net_ties(tmp_path):
    program("pcbnew")
    designs = {
        "stub": board(LINE, SHORT, LINE, LINE),
        "slot": board(LINE, SHORT, LINE, SLOT),
        "hairpin": board(COMB | {"type": "hairpin", "spacing": "2mm"}),
        "interdigital": board(COMB | {"type": "interdigital"}),
        "two_layers": load_design(ROOT / "examples" / "dgs_filter_tuned.toml"),
    }
    for name, design in designs.items():
        save_layout(design, tmp_path / f"{name}.kicad_mod")
    (tmp_path / "untied.kicad_mod").write_text(
        (tmp_path / "stub.kicad_mod").read_text().replace("net tie", "")
    )
    command = [
        "/usr/bin/python3",
        "-I",
        Path(__file__).with_name("kicad_check.py"),
        tmp_path,
        *designs,
        "untied",
    ]
    run = subprocess.run(command, capture_output=True, text=True, check=True, env={"HOME": str(tmp_path)})
    found = json.loads(run.stdout)
    assert {name: found[name]["faults"] for name in designs} == {name: ["track_dangling"] for name in designs}
    assert "clearance" in found["untied"]["faults"]
    assert found["stub"]["pads"][2] == ["3", approx(6.6), approx(8.5)]
    assert [pad[0] for pad in found["interdigital"]["pads"]] == list("12333")
    assert found["stub"]["bare"][0] > 19.2 * 17  # no ground is poured beside the lines
    assert found["slot"]["bare"][1] - found["stub"]["bare"][1] == approx(
        5 * 6, rel=0.1
    )  # the board is larger too


def test_a_footprint_keeps_its_name_as_text_and_refuses_a_blind_via(tmp_path):
    (path,) = save_layout(board(LINE), tmp_path / "a) (pad ${X}.kicad_mod")
    assert path.read_text().startswith('(footprint "a) (pad _{X}" ')
    with pytest.raises(InputError, match="blind via"):
        save_layout(board(BLIND), tmp_path / "b.kicad_mod")


def test_a_gerber_set_that_is_written_again_keeps_no_old_layer(tmp_path, cli):
    assert tmp_path / "a-inner.drl" in save_layout(board(BLIND), tmp_path / "a.gbr")
    files = save_layout(board(SHORT), tmp_path / "a.gbr")
    assert set(tmp_path.iterdir()) == set(files) and tmp_path / "a-top.drl" in files
    board(LINE).save(tmp_path / "line.toml")
    run = cli("cascade", tmp_path / "line.toml", "--layout", tmp_path / "a.gbr")
    assert "a-top.drl, which was of an earlier board" in run.out and not list(tmp_path.glob("*.drl"))
