"""The wrong file, the wrong unit, and a run that is stopped: each is told, and leaves nothing behind."""

import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from synth.cli import output
from synth.reading import touchstone_text

from support import ROOT, program
from support.networks import lossy_line, one_port

F = np.linspace(1e7, 1e9, 40)
FILES = {
    "coil.s1p": ("network data", "synth fit"),
    "pifa.json": ("a saved model", "synth export"),
    "wilkinson.toml": ("a design", "synth cascade"),
    "pifa_rlcg.cir": ("a SPICE netlist", "synth verify"),
    "pifa_rlcg.scs": ("a netlist for ADS, Spectre", "export the model as .cir"),
}
COMMANDS = {
    "fit": "coil.s1p",
    "extract": "coil.s1p",
    "convert -o out.ts": "coil.s1p",
    "check": "coil.s1p pifa.json",
    "power": "coil.s1p pifa.json wilkinson.toml",
    "export -o out.cir": "pifa.json",
    "cascade": "wilkinson.toml",
    "verify": "pifa_rlcg.cir",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("coil.s1p").write_text(touchstone_text(one_port(F, 2 + 2j * np.pi * F * 1e-8)))
    for name in list(FILES)[1:]:
        shutil.copy(ROOT / ("examples" if name.endswith("toml") else "netlists") / name, name)


@pytest.mark.parametrize("command", COMMANDS)
def test_another_commands_file_is_named_with_its_command(cli, command):
    if command == "verify":
        program("ngspice")
    for name in FILES.keys() - COMMANDS[command].split():
        run, (kind, advice) = cli(*command.split(), name), FILES[name]
        assert (run.status, f"this is {kind}" in run.err, advice in run.err) == (2, True, True), run.err


def test_lengths_in_the_wrong_unit(cli):
    for name, delay in (("a.s2p", 5e-10), ("b.s2p", 1e-9)):
        Path(name).write_text(touchstone_text(lossy_line(F, delay, 50, 0.01)))
    assert "too long" in cli("extract", "a.s2p", "--length", "100m", "--band", ":200MHz").err
    assert "units of the lengths" in cli("multiline", "a.s2p", "b.s2p", "--lengths", "100m,200m").err
    for lengths, words in (("100um,200um", "too short"), ("100mm,200mm", "")):
        for run in (
            cli("multiline", "a.s2p", "b.s2p", "--lengths", lengths),
            cli("extract", "a.s2p", "--length", lengths.split(",")[0], "--band", ":200MHz"),
        ):
            assert (run.err.count("eps_eff is"), words in run.err) == (bool(words), True)


def test_a_wheeler_cap_that_is_the_antennas_own_file(cli):
    run = cli("power", "coil.s1p", "--wheeler-cap", "coil.s1p")
    assert (run.status, "the antenna's own" in run.err) == (2, True)


def test_roughness_above_the_height_is_told_once(cli):
    board = "--height", "0.5mm", "--er", "4", "--roughness", "1mm"
    assert (
        cli("line", "microstrip", "--z0", "50", "--freq", "1GHz", *board).err.count("exceeds the board's")
        == 1
    )


def test_a_resonator_that_is_a_foil(cli):
    run = cli("resonator", "cylinder", "--radius", "5mm", "--height", "10um", "--er", "38")
    assert (run.status, "1000 times as wide" in run.err) == (2, True)


def test_a_failed_run_leaves_no_new_folder(cli):
    Path("empty.s1p").touch()
    Path("old").mkdir()
    for inputs in (["empty.s1p"], ["empty.s1p", "wilkinson.toml"]):
        assert cli("fit", *inputs, "-o", "old/new/deep/").status == 2
        assert list(Path("old").iterdir()) == []


def test_a_netlist_is_not_written_over_a_layout(cli):
    Path("board.dxf").write_text("copper")
    assert cli("export", "pifa.json", "-o", "board.dxf").status == 2
    assert Path("board.dxf").read_text() == "copper"


def test_a_batch_warns_before_it_replaces_the_output_of_another_source(cli):
    for folder, ohms in (("monday", 2), ("tuesday", 3)):
        Path(folder).mkdir()
        Path(folder, "coil.s1p").write_text(touchstone_text(one_port(F, ohms + 2j * np.pi * F * 1e-8)))
    assert cli("fit", "monday", "-o", "out").err == ""
    assert "monday" in cli("fit", "tuesday", "-o", "out").err


def test_long_work_says_once_how_long(monkeypatch, capsys):
    monkeypatch.setattr(output, "monotonic", count(0, 0.25).__next__)
    for total, said in ((1_000_000, ["about 3 days"]), (100, [])):
        with output.progress_bar(total) as step:
            for _ in range(50):
                step("yield", 1)
        assert [line[-12:] for line in capsys.readouterr().err.splitlines()] == said


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
def test_sigterm_ends_the_simulator_and_clears_its_folder(tmp_path):
    Path("scratch").mkdir()
    stand_in = tmp_path / "ngspice"
    stand_in.write_text(
        f"#!/bin/sh\necho $$ > {tmp_path}/new; mv {tmp_path}/new {tmp_path}/pid\nexec sleep 100\n"
    )
    stand_in.chmod(0o755)
    env = os.environ | {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "TMPDIR": str(tmp_path / "scratch"),
    }
    with subprocess.Popen([sys.executable, "-m", "synth", "verify", "pifa_rlcg.cir"], env=env) as process:
        while not Path("pid").exists():
            assert process.poll() is None
            time.sleep(0.05)
        process.terminate()
    assert (process.returncode, list(Path("scratch").iterdir())) == (128 + signal.SIGTERM, [])
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_a_report_is_no_data(cli):
    cli("extract", "coil.s1p", "--report", "coil.html")
    assert "this is a report" in cli("fit", "coil.html").err
