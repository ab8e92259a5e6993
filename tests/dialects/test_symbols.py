"""A symbol's pins are in the subcircuit's order, as the programs that read it see them."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from skrf import Network

from support import module, program

OHMS = np.array([[60.0, 20, 10], [20, 90, 30], [10, 30, 120]])  # the Z of a three-port with no symmetry
LABELS = {"ground": "1 2 3", "reference": "1 2 3 ref", "pairs": "1+ 1- 2+ 2- 3+ 3-"}


@pytest.fixture
def pins_of(cli, tmp_path, monkeypatch):
    """Write a netlist and its symbol, with `fit` or `export`, and give the subcircuit's pins."""
    monkeypatch.chdir(tmp_path)
    Path("my models").mkdir()
    Network(f=np.arange(1, 9), f_unit="GHz", z=[OHMS] * 8, z0=50).write_touchstone("star")

    def run(command, symbol, pins):
        flags = ["-o", "my models/star.cir", "--symbol", symbol, "--pins", pins]
        if command == "export":
            assert cli("fit", "star.s3p", "--model", "star.json").status == 0
        assert cli(command, "star.s3p" if command == "fit" else "star.json", *flags).status == 0
        return re.search(r"^\.subckt star (.*)", Path("my models/star.cir").read_text(), re.M)[1].split()

    return run


@pytest.mark.parametrize(("command", "pins"), [("fit", "ground"), ("export", "reference"), ("fit", "pairs")])
def test_xschem_netlists_a_schematic_that_ngspice_runs(pins_of, command, pins):
    pins_of(command, "star.sym", pins)
    text, here = Path("star.sym").read_text(), Path.cwd()
    # Wire by what a person sees: the label that is written beside each pin.
    spots = re.findall(r"^B 5 (\S+) (\S+) .*\nT \{(.*?)\}", text, re.M)
    assert [label for *_, label in spots] == LABELS[pins].split()
    nets = {label: "0" if label[-1] in "-f" else f"n{label[0]}" for *_, label in spots}
    Path("net.sym").write_text('G {type=label\nformat="*.alias @lab"}\nB 5 -1 -1 1 1 {name=p dir=in}\n')
    bench = "i1 0 n2 1\n.control\nop\nprint v(n1) v(n2) v(n3)\n.endc"
    placed = [
        f"C {{net.sym}} {float(x) + 2.5} {float(y) + 2.5} 0 0 {{name=l{k} lab={nets[label]}}}"
        for k, (x, y, label) in enumerate(spots)
    ]
    lines = ["G {}", "V {}", f"S {{\n{bench}\n}}", "E {}", "C {star.sym} 0 0 0 0 {name=x1}", *placed, ""]
    Path("top.sch").write_text("\n".join(lines))
    Path("runs").mkdir()
    Path("rc").write_text(f"set netlist_dir {{{here}/runs}}\nset XSCHEM_LIBRARY_PATH {{{here}}}\n")
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True, "timeout": 60}
    netlisting = [program("xschem"), "-x", "-q", "-n", "-s", "-r", "--rcfile", "rc", "top.sch"]
    subprocess.run(netlisting, env=os.environ | {"HOME": str(here)}, **options)
    printed = subprocess.run([program("ngspice"), "-b", "top.spice"], cwd="runs", **options).stdout
    assert [float(v) for v in re.findall(r"^v\(n\d\) = (\S+)", printed, re.M)] == pytest.approx(
        OHMS[1], rel=1e-3
    )


@pytest.mark.parametrize("pins", LABELS)
def test_kicad_maps_each_pin_to_its_node(pins_of, pins):
    nodes = pins_of("fit", "star.kicad_sym", pins)
    (symbol,) = module("kiutils.symbol").SymbolLib.from_file("star.kicad_sym").symbols
    fields, drawn = {field.key: field.value for field in symbol.properties}, symbol.units[0].pins
    assert Path(fields["Sim.Library"]).is_file() and fields["Sim.Name"] == "star"
    mapped = dict(pair.split("=") for pair in fields["Sim.Pins"].split())
    assert [mapped[pin.number] for pin in drawn] == nodes
    assert [pin.name for pin in drawn] == LABELS[pins].split()
    assert len({(pin.position.X, pin.position.Y) for pin in drawn}) == len(nodes)


def test_ltspice_pins_are_on_its_grid_in_order(pins_of):
    pins_of("export", "my models/star.asy", "pairs")
    text = Path("my models/star.asy").read_text()
    found = re.findall(r"^PIN (\S+) (\S+) .*\nPINATTR PinName (.*)\nPINATTR SpiceOrder (.*)", text, re.M)
    assert [(name, int(order)) for *_, name, order in found] == list(
        zip(LABELS["pairs"].split(), range(1, 7), strict=True)
    )
    assert all(int(x) % 16 == int(y) % 16 == 0 for x, y, *_ in found) and len({pin[:2] for pin in found}) == 6
    assert "SYMATTR Prefix X\nSYMATTR Value star\nSYMATTR ModelFile star.cir\n" in text
