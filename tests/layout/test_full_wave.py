"""One coarse run of openEMS itself; and the steps around it, on stand-ins whose answers are known."""

import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
import skrf
from pytest import approx

from synth.cascade import Cascade, Data, Design, Shunt
from synth.layout import full_wave, simulation
from synth.layout.openems.waves import Record, spectra

from support import ROOT, program

STUB = ROOT / "tests/cascade/boards/open_stub.toml"
NOTCH = """version = 2
sweep = { start = "4GHz", stop = "6GHz", points = 41 }
substrate = { height = "0.76mm", er = 2.17 }
block = [{ type = "open_stub", width = "1mm", length = { value = "8mm", min = "5mm", max = "15mm" } }]
goal = [{ type = "stop", band = ["4.98GHz", "5.02GHz"], rejection = "30dB" }]
"""
posix = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    return tmp_path


@pytest.fixture
def fake(folder, monkeypatch):
    """Put a script in the place of openEMS."""

    def install(script):
        (folder / "openEMS").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "openEMS").chmod(0o755)
        monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    return install


def test_a_stub_in_openems_has_the_notch_of_a_run_that_was_set_up_apart(cli, folder):
    program("openEMS")
    run = cli("cascade", STUB, "--full-wave", "-o", "a.s2p", "--report", "a.html", "--json")
    solved, s = run.json["full_wave"], skrf.Network("a.s2p").s
    assert solved["zeros"] == approx([5.333e9], rel=0.005)
    assert solved["under_3db"][0][1] == approx(3.809e9, rel=0.005)
    assert -20 * np.log10(abs(s[:, 1, 0])) == approx(solved["insertion_loss"])
    assert (abs(s[:, :, 0]) ** 2).sum(axis=1) == approx(0.98, abs=0.03)
    assert "predicted" in (folder / "a.html").read_text("utf-8")


def test_ringing_beyond_the_record_is_added():
    step, f = 0.05, np.linspace(0.8, 1.2, 81)
    poles = 2j * np.pi * np.array([0.97, 1.03]) - 0.02
    samples = np.exp(np.outer(poles, step * np.arange(300))).real.sum(axis=0)
    found = spectra(Record(np.tile(samples, (10, 1)), np.zeros(10), step), 1.0, f)[0]
    terms = np.exp(np.append(poles, poles.conj())[:, None] * step - 2j * np.pi * f * step)
    assert found == approx((0.5 / (1 - terms)).sum(axis=0), rel=1e-4)


def test_space_mapping_meets_a_goal_on_a_board_that_the_fast_model_has_wrong(monkeypatch):
    def true_board(design):
        slower = Design(design.text_for(design.path).replace("2.17", "2.4"), "true.toml")
        return Cascade([Shunt(c=0.1e-12), slower.cascade])

    def simulated(design, *_):
        return Data(true_board(design).network(np.linspace(4e9, 6e9, 401))), SimpleNamespace(cells=1, cell=1)

    monkeypatch.setattr(simulation, "simulated", simulated)
    monkeypatch.setattr(simulation, "prepared", lambda *_: None)
    result = full_wave(Design(NOTCH, "notch.toml"), tune=True)
    assert len(result.margins) == 2
    assert result.margins[0] < 0 < result.margins[1]
    assert abs(true_board(result.design).s([4.98e9, 5.02e9])[:, 1, 0]).max() < 10 ** (-30 / 20)
    assert not result.design.check()[0].met


def test_without_openems_the_command_says_how_to_get_it(cli, folder, monkeypatch):
    monkeypatch.setenv("PATH", str(folder))
    run = cli("cascade", STUB, "--full-wave", "-o", "a.s2p")
    assert (run.status, "apt-get install openems" in run.err, list(folder.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("flags", "cause"), [("--mesh 2", "add --full-wave"), ("--full-wave --mesh nan", "from 0.5 to 8")]
)
def test_a_wrong_mesh(cli, flags, cause):
    assert cause in cli("cascade", STUB, *flags.split()).err


@posix
def test_a_solver_that_fails_is_quoted(cli, fake):
    fake("echo out of memory; exit 3")
    assert "openEMS stopped early, with status 3: out of memory" in cli("cascade", STUB, "--full-wave").err


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_command_stops_the_solver_and_removes_its_files(fake, folder, stop):
    fake(f'echo $$ "$PWD" > "{folder}/new"; mv "{folder}/new" "{folder}/started"; exec sleep 60')
    start = "import signal as s, synth.cli as c; s.signal(s.SIGINT, s.default_int_handler); exit(c.main())"
    command = [sys.executable, "-c", start, "cascade", STUB, "--full-wave", "-o", folder / "a.s2p"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (folder / "started").exists():
            time.sleep(0.05)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    solver, place = (folder / "started").read_text().strip().split(" ", 1)
    with pytest.raises(ProcessLookupError):
        os.kill(int(solver), 0)
    assert (process.returncode, (folder / place).exists(), (folder / "a.s2p").exists()) == (
        128 + stop,
        False,
        False,
    )
